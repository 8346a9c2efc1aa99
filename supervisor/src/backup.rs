//! The retained values and the recipes to and from the text of a backup.

use lineshaft_config::backup::{self, Backup, Entry};
use lineshaft_config::{Address, Error, Source};
use tonic::Status;

use crate::Keeper;
use crate::settings::{self, Change, Unapplied};
use crate::store::StoredValue;

fn text(stored: &StoredValue) -> String {
    // Every digit, so that a restore gives the same bits.
    if stored.word.is_empty() {
        format!("{} {}", stored.number, stored.unit).trim_end().to_owned()
    } else {
        stored.word.clone()
    }
}

impl Keeper {
    pub(crate) async fn backup(&self) -> String {
        let shelf = self.library.shelf().await;
        let (nodes, retained) = (&self.nodes, self.settings.retained().await);
        let applied = retained.values.iter().map(|(&address, &value)| Entry {
            name: nodes.directory.name(address),
            value: text(&settings::record(nodes, address, value)),
            left_out_because: None,
        });
        let unapplied = retained.unapplied.iter().map(|((node, signal), (stored, why))| Entry {
            name: format!("{node}.{signal}"),
            value: text(stored),
            left_out_because: Some(why.clone()),
        });
        let recipes: Vec<_> = shelf.recipes().map(|recipe| (&recipe.name[..], &recipe.text[..])).collect();
        let last = shelf.applied().map(|applied| applied.name.as_str());
        backup::write(&nodes.machine.name, applied.chain(unapplied).collect(), &recipes, last)
    }

    /// Makes the retained values and the recipes those of `source`, and returns the settings whose values change,
    /// each with its old value.
    pub(crate) async fn restore(&self, source: &Source) -> Result<Vec<(Change, f64)>, Status> {
        let nodes = &self.nodes;
        let invalid = |error: Error| Status::invalid_argument(error.to_string());
        let Backup { values: wanted, recipes, applied_recipe } =
            backup::read(source, &nodes.directory).map_err(invalid)?;
        let mut shelf = self.library.shelf().await;
        let retained = self.settings.retained().await;
        let mut changes = Vec::new();
        for node in nodes.controllers() {
            let change = |address: Address| {
                let given = wanted.get(&address);
                let value = *given.unwrap_or(&nodes.directory.signal(address).default);
                Change { address, value, to_default: given.is_none() }
            };
            let all: Vec<Change> = nodes.settings(node).map(change).collect();
            let differs =
                |change: &Change| wanted.get(&change.address) != retained.values.get(&change.address);
            // A limit switch erases the setpoints that a write leaves out when their scale changes, so it
            // gets every setting. A drive gets only what differs, which it can take while it runs.
            let whole = !nodes.is_drive(node) && all.iter().any(differs);
            changes.extend(all.into_iter().filter(|change| whole || differs(change)));
        }
        let writes: Vec<_> = changes.iter().map(|change| (change.address, change.value)).collect();
        let suits = retained.line(nodes).check_web(&writes);
        suits.map_err(|why| invalid(source.file_error(why, "correct `line.web`, or that value")))?;
        let records = recipes.map(|recipes| shelf.restoring(recipes, applied_recipe)).unwrap_or_default();
        self.write_with_recipes(&mut shelf, &changes, records, Unapplied::Forget).await?;
        let with_old = changes.into_iter().map(|change| (change, retained.value(nodes, change.address)));
        Ok(with_old.filter(|(change, old)| change.value != *old).collect())
    }
}

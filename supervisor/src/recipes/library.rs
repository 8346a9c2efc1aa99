//! The recipes in the store, and a copy of them in memory.

use std::collections::BTreeMap;

use lineshaft_config::recipe::Heading;
use lineshaft_control::names;
use tokio::sync::{Mutex, MutexGuard};
use tonic::Status;

use crate::settings::{Change, Unapplied};
use crate::store::{Key, Store, StoredRecipe};
use crate::{Keeper, unix_millis};

const KEPT: &str = "kept";
/// Every write copies them all into the store's snapshot, and a backup must fit in one request.
const MOST_BYTES: usize = 2 << 20;

/// A record to store, or with `None` to remove.
pub(crate) type Record = (Key, Option<StoredRecipe>);

/// Held through a whole change, so that a recipe is applied to the line that it was read for.
pub(crate) struct Library(Mutex<Shelf>);

impl Library {
    pub(crate) async fn new(store: Store) -> Result<Self, Status> {
        Ok(Self(Mutex::new(Shelf(store.run(Store::recipes).await?.into_iter().collect()))))
    }

    pub(crate) async fn shelf(&self) -> MutexGuard<'_, Shelf> {
        self.0.lock().await
    }
}

#[derive(Clone)]
pub(crate) struct Shelf(BTreeMap<Key, StoredRecipe>);

pub(super) fn key(name: &str) -> Key {
    (KEPT.to_owned(), names::normal(name))
}

fn applied_key() -> Key {
    ("applied".to_owned(), "last".to_owned())
}

fn stamped(name: String, who: &str) -> StoredRecipe {
    StoredRecipe { name, unix_millis: unix_millis(), who: who.to_owned(), ..StoredRecipe::default() }
}

/// A recipe that `who` stores now.
pub(super) fn stored(Heading { name, description, text }: Heading, who: &str) -> StoredRecipe {
    StoredRecipe { description, text, ..stamped(name, who) }
}

/// The note that `who` applies the recipe `name` now.
pub(super) fn applying(name: &str, who: &str) -> Record {
    (applied_key(), Some(stamped(name.to_owned(), who)))
}

impl Shelf {
    /// Sorted by name.
    pub(crate) fn recipes(&self) -> impl Iterator<Item = &StoredRecipe> {
        self.0.iter().filter(|((shelf, _), _)| shelf == KEPT).map(|(_, recipe)| recipe)
    }

    pub(crate) fn applied(&self) -> Option<&StoredRecipe> {
        self.0.get(&applied_key())
    }

    pub(super) fn get(&self, name: &str) -> Option<&StoredRecipe> {
        self.0.get(&key(name))
    }

    pub(super) fn find(&self, name: &str) -> Result<&StoredRecipe, Status> {
        Heading::check_name(name).map_err(Status::invalid_argument)?;
        self.get(name).ok_or_else(|| {
            let advice = names::advice(name, self.recipes().map(|recipe| &recipe.name));
            Status::not_found(format!("unknown recipe `{name}`; {advice}"))
        })
    }

    /// The records that leave just these recipes. What is there already keeps its date.
    pub(crate) fn restoring(&self, recipes: Vec<Heading>, applied: Option<String>) -> Vec<Record> {
        const WHO: &str = "a restore";
        let kept = recipes.into_iter().map(|recipe| (key(&recipe.name), stored(recipe, WHO)));
        let wanted: BTreeMap<_, _> =
            kept.chain(applied.map(|name| (applied_key(), stamped(name, WHO)))).collect();
        let gone = self.0.keys().filter(|key| !wanted.contains_key(key)).map(|key| (key.clone(), None));
        let is_new = |(key, new): &(&Key, &StoredRecipe)| {
            self.0.get(key).is_none_or(|old| (&old.name, &old.text) != (&new.name, &new.text))
        };
        gone.chain(wanted.iter().filter(is_new).map(|(key, new)| (key.clone(), Some(new.clone())))).collect()
    }
}

impl Keeper {
    /// Makes `changes` and stores `records`, all or none, and returns the value that each change replaced.
    pub(crate) async fn write_with_recipes(
        &self,
        shelf: &mut Shelf,
        changes: &[Change],
        records: Vec<Record>,
        unapplied: Unapplied,
    ) -> Result<Vec<f64>, Status> {
        let mut next = shelf.clone();
        for (key, record) in &records {
            next.0.remove(key);
            next.0.extend(record.clone().map(|record| (key.clone(), record)));
        }
        if next.recipes().map(|recipe| recipe.text.len()).sum::<usize>() > MOST_BYTES {
            return Err(Status::resource_exhausted(format!(
                "the recipes would take more than {} MiB together; export and delete some",
                MOST_BYTES >> 20
            )));
        }
        let replaced = self.settings.write_with(&self.nodes, changes, records, unapplied).await?;
        *shelf = next;
        self.load_plant().await;
        Ok(replaced)
    }
}

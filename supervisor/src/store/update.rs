//! A write to the retained values and the recipes.

use std::collections::BTreeMap;

use super::snapshot::Snapshot;
use super::{Key, RECIPES, REVISION_KEY, Store, StoreError, StoredRecipe, StoredValue, VALUES, path, record};

const UNFINISHED: &str = "unfinished/";

/// Records to store, or with `None` to remove, all or none.
#[derive(Default)]
pub(crate) struct Update {
    pub(crate) values: Vec<(Key, Option<StoredValue>)>,
    pub(crate) recipes: Vec<(Key, Option<StoredRecipe>)>,
    /// Each node that has yet to be given its share, with the names of those signals.
    pub(crate) unfinished: Vec<(String, Vec<String>)>,
}

/// Puts `changes` into the batch and into the snapshot's `records`, and returns what would undo them.
fn stage<T: prost::Message + Clone>(
    prefix: &str,
    changes: &[(Key, Option<T>)],
    batch: &mut sled::Batch,
    records: &mut BTreeMap<String, T>,
) -> Vec<(Key, Option<T>)> {
    let mut undo = Vec::new();
    for (key, new) in changes {
        let path = path(prefix, key);
        let old = records.remove(&path);
        match new {
            Some(new) => {
                batch.insert(path.as_str(), record::encode(new));
                records.insert(path, new.clone());
            }
            None if old.is_some() => batch.remove(path.as_str()),
            None => continue,
        }
        undo.push((key.clone(), old));
    }
    // A key may come twice, and must then get its first value back.
    undo.reverse();
    undo
}

impl Store {
    /// Makes `update`, and returns the one that would undo it.
    pub(crate) fn update(&self, update: &Update) -> Result<Update, StoreError> {
        let (mut batch, mut next) = (sled::Batch::default(), self.snapshot()?);
        let undo = Update {
            values: stage(VALUES, &update.values, &mut batch, &mut next.values),
            recipes: stage(RECIPES, &update.recipes, &mut batch, &mut next.recipes),
            unfinished: Vec::new(),
        };
        for (node, signals) in &update.unfinished {
            batch.insert(format!("{UNFINISHED}{node}").as_str(), signals.join("\n").as_str());
        }
        next.revision += 1;
        batch.insert(REVISION_KEY, next.revision.to_string().as_str());
        next.prepare(&self.folder).map_err(|error| self.error(error))?;
        self.commit(batch)?;
        if let Err(error) = Snapshot::adopt(&self.folder) {
            tracing::error!(%error, "the store's snapshot is one write behind");
        }
        Ok(undo)
    }

    /// Each node that may lack values that the store holds, with the names of those signals.
    pub(crate) fn unfinished(&self) -> Result<Vec<(String, Vec<String>)>, StoreError> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let read = |(key, signals): (sled::IVec, sled::IVec)| {
            (text(&key[UNFINISHED.len()..]), text(&signals).lines().map(str::to_owned).collect())
        };
        let marks = self.db.scan_prefix(UNFINISHED).map(|mark| mark.map(read));
        marks.collect::<Result<_, _>>().map_err(|error| StoreError::damaged(&self.folder, error))
    }

    /// Notes that `nodes` have all that the store holds.
    pub(crate) fn finish(&self, nodes: &[String]) -> Result<(), StoreError> {
        let mut batch = sled::Batch::default();
        nodes.iter().for_each(|node| batch.remove(format!("{UNFINISHED}{node}").as_str()));
        self.commit(batch)
    }
}

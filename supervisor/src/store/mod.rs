//! The sled store of retained values and events. `docs/operations.md` describes its format.

mod record;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub(crate) use record::{StoredEvent, StoredValue};

const FORMAT_KEY: &str = "format";
const FORMAT: &str = "1";
const VALUES: &str = "value/";
const EVENTS: &str = "event/";
/// Each node's queue holds this many events.
const QUEUE_LENGTH: usize = 16;
/// A process that was just killed may hold the lock a moment longer.
const LOCK_PATIENCE: Duration = Duration::from_secs(2);

/// Why the store cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("the store in {}: {cause}", folder.display())]
pub struct StoreError {
    folder: PathBuf,
    cause: String,
}

impl From<StoreError> for tonic::Status {
    fn from(error: StoreError) -> Self {
        Self::unavailable(error.to_string())
    }
}

/// A signal's node and name.
pub(crate) type Key = (String, String);

/// An open store. Its calls wait for the disk.
#[derive(Clone)]
pub struct Store {
    db: sled::Db,
    folder: PathBuf,
}

impl Store {
    /// Opens the store in `folder`, or makes one there.
    pub fn open(folder: &Path) -> Result<Self, StoreError> {
        let failed = |cause: String| StoreError { folder: folder.to_owned(), cause };
        let config = sled::Config::new().path(folder).cache_capacity(4 << 20);
        let started = Instant::now();
        let db = loop {
            match config.open() {
                Ok(db) => break db,
                Err(error) if !error.to_string().contains("could not acquire lock") => {
                    return Err(failed(error.to_string()));
                }
                Err(_) if started.elapsed() < LOCK_PATIENCE => std::thread::sleep(LOCK_PATIENCE / 20),
                Err(_) => {
                    return Err(failed(
                        "another process has it open; stop that one, or give another --state".to_owned(),
                    ));
                }
            }
        };
        let store = Self { db, folder: folder.to_owned() };
        store.check_format()?;
        Ok(store)
    }

    /// sled opens a file that it cannot read as an empty store. A file beside it tells the two apart.
    fn check_format(&self) -> Result<(), StoreError> {
        let marker = self.folder.join("in-use");
        match self.db.get(FORMAT_KEY).map_err(|error| self.error(error))? {
            Some(format) if format == FORMAT.as_bytes() => {}
            Some(format) => {
                let format = String::from_utf8_lossy(&format);
                return Err(self.error(format!(
                    "it has format {format}, and this release reads {FORMAT}; use a later release"
                )));
            }
            None if marker.exists() || !self.db.is_empty() => {
                return Err(self.error("it is damaged, or not Lineshaft's; put a copy back, or move the folder away to start from the line file"));
            }
            None => {
                let mut batch = sled::Batch::default();
                batch.insert(FORMAT_KEY, FORMAT);
                self.commit(batch)?;
            }
        }
        File::create(marker).map_err(|error| self.error(error))?;
        // Windows cannot open a folder, and needs no such step.
        File::open(&self.folder).map_or(Ok(()), |folder| folder.sync_all()).map_err(|error| self.error(error))
    }

    fn error(&self, cause: impl ToString) -> StoreError {
        StoreError { folder: self.folder.clone(), cause: cause.to_string() }
    }

    /// Applies `batch` whole, and returns once it would survive a power cut.
    fn commit(&self, batch: sled::Batch) -> Result<(), StoreError> {
        self.db.apply_batch(batch).and_then(|()| self.db.flush()).map_err(|error| self.error(error))?;
        // On Linux sled's flush hands the data to the disk's cache but does not sync it.
        File::options()
            .write(true)
            .open(self.folder.join("db"))
            .and_then(|file| file.sync_all())
            .map_err(|error| self.error(error))
    }

    /// Every record under `prefix`, with the two parts of its key that follow.
    fn scan<T: prost::Message + Default>(&self, prefix: &str) -> Result<Vec<(Key, T)>, StoreError> {
        let read = |entry: sled::Result<(sled::IVec, sled::IVec)>| {
            let (key, bytes) = entry.map_err(|error| self.error(error))?;
            let key = String::from_utf8_lossy(&key);
            let unreadable = |why: &str| self.error(format!("the record `{key}` {why}"));
            let (node, rest) = key
                .split_once('/')
                .and_then(|(_, rest)| rest.split_once('/'))
                .ok_or_else(|| unreadable("has no node"))?;
            Ok(((node.to_owned(), rest.to_owned()), record::decode(&bytes).map_err(unreadable)?))
        };
        self.db.scan_prefix(prefix).map(read).collect()
    }

    pub(crate) fn values(&self) -> Result<Vec<(Key, StoredValue)>, StoreError> {
        self.scan(VALUES)
    }

    /// Stores or removes values, all or none, and returns the change that would undo it.
    pub(crate) fn put_values(
        &self,
        changes: &[(Key, Option<StoredValue>)],
    ) -> Result<Vec<(Key, Option<StoredValue>)>, StoreError> {
        let (mut batch, mut undo) = (sled::Batch::default(), Vec::new());
        for (name, value) in changes {
            let key = format!("{VALUES}{}/{}", name.0, name.1);
            let before = self.db.get(&key).map_err(|error| self.error(error))?;
            undo.push((name.clone(), before.and_then(|bytes| record::decode(&bytes).ok())));
            match value {
                Some(value) => batch.insert(key.as_str(), record::encode(value)),
                None => batch.remove(key.as_str()),
            }
        }
        self.commit(batch).map(|()| undo)
    }

    /// Every event, with its node, oldest first.
    pub(crate) fn events(&self) -> Result<Vec<(String, StoredEvent)>, StoreError> {
        let mut events = self.scan::<StoredEvent>(EVENTS)?;
        events.sort_by(|((_, a), _), ((_, b), _)| a.cmp(b));
        Ok(events.into_iter().map(|((node, _), event)| (node, event)).collect())
    }

    /// Adds events, given oldest first, and drops those that they push out of their nodes' queues.
    pub(crate) fn add_events(&self, events: &[(String, StoredEvent)]) -> Result<(), StoreError> {
        let mut keys: Vec<Key> = self.scan::<StoredEvent>(EVENTS)?.into_iter().map(|(key, _)| key).collect();
        let last: u64 = keys.iter().filter_map(|(_, number)| number.parse().ok()).max().unwrap_or(0);
        let mut batch = sled::Batch::default();
        for (number, (node, event)) in (last + 1..).zip(events) {
            let number = format!("{number:020}");
            batch.insert(format!("{EVENTS}{node}/{number}").as_str(), record::encode(event));
            keys.push((node.clone(), number));
        }
        keys.sort();
        for queue in keys.chunk_by(|a, b| a.0 == b.0) {
            for (node, number) in &queue[..queue.len().saturating_sub(QUEUE_LENGTH)] {
                batch.remove(format!("{EVENTS}{node}/{number}").as_str());
            }
        }
        self.commit(batch)
    }

    /// Runs `work` on a thread that may wait for the disk.
    pub(crate) async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, StoreError> {
        let store = self.clone();
        tokio::task::spawn_blocking(move || work(&store)).await.map_err(|error| self.error(error))?
    }
}

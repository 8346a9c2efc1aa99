//! The sled store of retained values, recipes, events and the audit log. `docs/store.md` describes its format.

mod audit;
mod record;
mod snapshot;
#[cfg(test)]
mod tests;
mod update;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub(crate) use audit::AuditKey;
pub(crate) use record::{StoredEvent, StoredRecipe, StoredValue};
pub(crate) use update::Update;

use self::snapshot::Snapshot;

const FORMAT_KEY: &str = "format";
const FORMAT: &str = "1";
const REVISION_KEY: &str = "revision";
const VALUES: &str = "value/";
const RECIPES: &str = "recipe/";
const EVENTS: &str = "event/";
/// Each node's queue holds this many events.
const QUEUE_LENGTH: usize = 16;
/// A process that was just killed may hold the lock a moment longer.
const LOCK_PATIENCE: Duration = Duration::from_secs(2);
/// sled is given no write without this much room, since one failed write disables it until a restart.
const LEAST_ROOM: usize = 128 << 10;

/// Why the store cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("the store in {}: {cause}", folder.display())]
pub struct StoreError {
    folder: PathBuf,
    cause: String,
    damaged: bool,
}

impl StoreError {
    fn new(folder: &Path, cause: impl ToString) -> Self {
        Self { folder: folder.to_owned(), cause: cause.to_string(), damaged: false }
    }

    fn damaged(folder: &Path, sign: impl std::fmt::Display) -> Self {
        let way_back = match Snapshot::read(folder) {
            Some(_) => {
                format!("`lineshaft restore --state {}` rebuilds it from its last snapshot", folder.display())
            }
            None => "it has no sound snapshot, so move the folder away, start again and restore a backup"
                .to_owned(),
        };
        Self { damaged: true, ..Self::new(folder, format!("it is damaged ({sign}); {way_back}")) }
    }
}

impl From<StoreError> for tonic::Status {
    fn from(error: StoreError) -> Self {
        Self::unavailable(error.to_string())
    }
}

/// The two parts of a record's key: a signal's node and name, or a recipe's shelf and name.
pub(crate) type Key = (String, String);

/// An open store. Its calls wait for the disk.
#[derive(Clone)]
pub struct Store {
    db: sled::Db,
    folder: PathBuf,
}

impl Store {
    /// Opens the store in `folder`, or makes one there. It checks every record.
    pub fn open(folder: &Path) -> Result<Self, StoreError> {
        let store = Self::open_sled(folder)?;
        match store.text(FORMAT_KEY)? {
            Some(format) if format == FORMAT => {}
            Some(format) => {
                return Err(store.error(format!(
                    "it has format {format}, and this release reads {FORMAT}; use a later release"
                )));
            }
            None if Snapshot::exists(folder) || !store.db.is_empty() => {
                return Err(StoreError::damaged(folder, "it has no format mark"));
            }
            None => store.fill(&Snapshot::default())?,
        }
        store.events()?;
        store.audit_entries()?;
        let now = store.snapshot()?;
        // The snapshot is adopted after sled's write, so it may be one write behind but never ahead.
        match Snapshot::read(folder) {
            Some(last) if last == now => Ok(store),
            Some(last) if last.revision >= now.revision => {
                Err(StoreError::damaged(folder, "it has lost writes"))
            }
            _ => now
                .prepare(folder)
                .and_then(|()| Snapshot::adopt(folder))
                .map_err(|error| store.error(error))
                .map(|()| store.clone()),
        }
    }

    /// Rebuilds a damaged store from its snapshot. Returns the count of values, and where the damaged files now are.
    pub fn rebuild(folder: &Path) -> Result<(usize, PathBuf), StoreError> {
        let snapshot =
            Snapshot::read(folder).ok_or_else(|| StoreError::new(folder, "it has no sound snapshot"))?;
        match Self::open(folder) {
            Ok(_) => return Err(StoreError::new(folder, "it is not damaged")),
            Err(error) if !error.damaged => return Err(error),
            Err(_) => {}
        }
        let aside = (1..)
            .map(|number| folder.join(format!("damaged-{number}")))
            .find(|path| !path.exists())
            .unwrap_or_default();
        let move_aside = || {
            std::fs::create_dir(&aside)?;
            for name in std::fs::read_dir(folder)?
                .map(|entry| Ok(entry?.file_name()))
                .collect::<std::io::Result<Vec<_>>>()?
            {
                if name
                    .to_str()
                    .is_some_and(|name| ["db", "conf", "blobs"].contains(&name) || name.starts_with("snap."))
                {
                    std::fs::rename(folder.join(&name), aside.join(&name))?;
                }
            }
            std::io::Result::Ok(())
        };
        move_aside().map_err(|error| StoreError::new(folder, error))?;
        Self::open_sled(folder)?.fill(&snapshot)?;
        Ok((snapshot.values.len(), aside))
    }

    fn open_sled(folder: &Path) -> Result<Self, StoreError> {
        let config = sled::Config::new().path(folder).cache_capacity(4 << 20);
        let started = Instant::now();
        loop {
            // sled asserts on some kinds of damage.
            let opened = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| config.open()));
            match opened.map_err(|_| StoreError::damaged(folder, "sled cannot read it"))? {
                Ok(db) => return Ok(Self { db, folder: folder.to_owned() }),
                Err(sled::Error::Io(error)) if error.to_string().contains("could not acquire lock") => {
                    if started.elapsed() > LOCK_PATIENCE {
                        return Err(StoreError::new(
                            folder,
                            "another process has it open; stop that one, or give another --state",
                        ));
                    }
                    std::thread::sleep(LOCK_PATIENCE / 20);
                }
                Err(sled::Error::Io(error)) if error.raw_os_error().is_some() => {
                    return Err(StoreError::new(folder, error));
                }
                Err(error) => return Err(StoreError::damaged(folder, error)),
            }
        }
    }

    /// Makes an empty sled a store that holds `snapshot`.
    fn fill(&self, snapshot: &Snapshot) -> Result<(), StoreError> {
        let mut batch = sled::Batch::default();
        batch.insert(FORMAT_KEY, FORMAT);
        batch.insert(REVISION_KEY, snapshot.revision.to_string().as_str());
        snapshot.values.iter().for_each(|(key, value)| batch.insert(key.as_str(), record::encode(value)));
        snapshot.recipes.iter().for_each(|(key, recipe)| batch.insert(key.as_str(), record::encode(recipe)));
        self.commit(batch)
    }

    fn error(&self, cause: impl ToString) -> StoreError {
        StoreError::new(&self.folder, cause)
    }

    fn text(&self, key: &str) -> Result<Option<String>, StoreError> {
        let bytes = self.db.get(key).map_err(|error| StoreError::damaged(&self.folder, error))?;
        Ok(bytes.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()))
    }

    fn snapshot(&self) -> Result<Snapshot, StoreError> {
        Ok(Snapshot {
            revision: self.text(REVISION_KEY)?.and_then(|revision| revision.parse().ok()).unwrap_or(0),
            values: self.values()?.into_iter().map(|(key, value)| (path(VALUES, &key), value)).collect(),
            recipes: self.recipes()?.into_iter().map(|(key, recipe)| (path(RECIPES, &key), recipe)).collect(),
        })
    }

    /// Applies `batch` whole, and returns once it would survive a power cut.
    fn commit(&self, batch: sled::Batch) -> Result<(), StoreError> {
        tempfile::tempfile_in(&self.folder)
            .and_then(|mut probe| std::io::Write::write_all(&mut probe, &vec![0; LEAST_ROOM]))
            .map_err(|error| self.error(error))?;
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
            let (key, bytes) = entry.map_err(|error| StoreError::damaged(&self.folder, error))?;
            let key = String::from_utf8_lossy(&key);
            let unreadable =
                |why: &str| StoreError::damaged(&self.folder, format!("the record `{key}` {why}"));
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

    pub(crate) fn recipes(&self) -> Result<Vec<(Key, StoredRecipe)>, StoreError> {
        self.scan(RECIPES)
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

fn path(prefix: &str, (first, second): &Key) -> String {
    format!("{prefix}{first}/{second}")
}

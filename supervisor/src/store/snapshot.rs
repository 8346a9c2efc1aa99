//! A checksummed copy of the retained values and the recipes, in a plain file beside sled's.
//!
//! sled has no way to repair a damaged file, and may open one as an empty or an older store. The
//! snapshot shows when that has happened, and is the way back.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use prost::Message;

use super::record::{self, StoredRecipe, StoredValue};

const FILE: &str = "snapshot";
const NEXT_FILE: &str = "snapshot.new";

#[derive(Clone, PartialEq, Message)]
pub(super) struct Snapshot {
    /// Counts the writes to the store.
    #[prost(uint64, tag = "1")]
    pub(super) revision: u64,
    /// By their keys in sled.
    #[prost(btree_map = "string, message", tag = "2")]
    pub(super) values: BTreeMap<String, StoredValue>,
    #[prost(btree_map = "string, message", tag = "3")]
    pub(super) recipes: BTreeMap<String, StoredRecipe>,
}

impl Snapshot {
    pub(super) fn exists(folder: &Path) -> bool {
        folder.join(FILE).exists()
    }

    /// The snapshot in `folder`, if there is a sound one.
    pub(super) fn read(folder: &Path) -> Option<Self> {
        let bytes = std::fs::read(folder.join(FILE)).ok()?;
        let (record, checksum) = bytes.split_last_chunk()?;
        (crc32fast::hash(record) == u32::from_le_bytes(*checksum)).then(|| record::decode(record).ok())?
    }

    /// Writes it to disk beside the present one.
    pub(super) fn prepare(&self, folder: &Path) -> io::Result<()> {
        let record = record::encode(self);
        let mut file = File::create(folder.join(NEXT_FILE))?;
        file.write_all(&[&record[..], &crc32fast::hash(&record).to_le_bytes()].concat())?;
        file.sync_all()
    }

    /// Makes the prepared one the present one.
    pub(super) fn adopt(folder: &Path) -> io::Result<()> {
        std::fs::rename(folder.join(NEXT_FILE), folder.join(FILE))?;
        // Windows cannot open a folder, and needs no such step.
        File::open(folder).map_or(Ok(()), |folder| folder.sync_all())
    }
}

//! The audit log's records, under `audit/QUEUE/NUMBER`.

use lineshaft_proto::AuditEntry;

use super::{Store, StoreError, record};

const AUDIT: &str = "audit/";

/// An entry's queue, and its number among all entries.
pub(crate) type AuditKey = (String, u64);

fn path((queue, number): &AuditKey) -> String {
    format!("{AUDIT}{queue}/{number:020}")
}

impl Store {
    /// Every entry, in the order that they were stored.
    pub(crate) fn audit_entries(&self) -> Result<Vec<(AuditKey, AuditEntry)>, StoreError> {
        let mut entries = Vec::new();
        for ((queue, number), entry) in self.scan(AUDIT)? {
            let unnumbered = |_| StoreError::damaged(&self.folder, "an audit entry has no number");
            entries.push(((queue, number.parse().map_err(unnumbered)?), entry));
        }
        entries.sort_by_key(|((_, number), _)| *number);
        Ok(entries)
    }

    /// Adds entries and then removes some, all or none.
    pub(crate) fn change_audit(
        &self,
        add: &[(AuditKey, AuditEntry)],
        remove: &[AuditKey],
    ) -> Result<(), StoreError> {
        let mut batch = sled::Batch::default();
        add.iter().for_each(|(key, entry)| batch.insert(path(key).as_str(), record::encode(entry)));
        remove.iter().for_each(|key| batch.remove(path(key).as_str()));
        self.commit(batch)
    }
}

//! The records of the store: a version byte, then a protobuf message. Fields may be added, never changed.

use prost::Message;

const VERSION: u8 = 1;

/// A retained value. It is kept by name and with its unit, so it means the same after the line file changes.
#[derive(Clone, PartialEq, Message)]
pub(crate) struct StoredValue {
    #[prost(double, tag = "1")]
    pub(crate) number: f64,
    #[prost(string, tag = "2")]
    pub(crate) unit: String,
    /// For a choice or a link, the name that counts in place of the number.
    #[prost(string, tag = "3")]
    pub(crate) word: String,
}

/// A recipe, or without its text the note that it was applied.
#[derive(Clone, PartialEq, Message)]
pub(crate) struct StoredRecipe {
    #[prost(string, tag = "1")]
    pub(crate) name: String,
    /// When that was done, and by whom.
    #[prost(int64, tag = "2")]
    pub(crate) unix_millis: i64,
    #[prost(string, tag = "3")]
    pub(crate) who: String,
    #[prost(string, tag = "4")]
    pub(crate) description: String,
    /// Its file, which has a format number of its own.
    #[prost(string, tag = "5")]
    pub(crate) text: String,
}

#[derive(Clone, PartialEq, Message)]
pub(crate) struct StoredEvent {
    #[prost(int64, tag = "1")]
    pub(crate) unix_millis: i64,
    /// A `lineshaft.v1.Severity`.
    #[prost(int32, tag = "2")]
    pub(crate) severity: i32,
    #[prost(string, tag = "3")]
    pub(crate) name: String,
    #[prost(string, tag = "4")]
    pub(crate) detail: String,
    #[prost(string, tag = "5")]
    pub(crate) advice: String,
    /// The node's power-up, and the event's number within it.
    #[prost(fixed64, tag = "6")]
    pub(crate) boot: u64,
    #[prost(uint64, tag = "7")]
    pub(crate) sequence: u64,
}

pub(super) fn encode(record: &impl Message) -> Vec<u8> {
    [vec![VERSION], record.encode_to_vec()].concat()
}

pub(super) fn decode<T: Message + Default>(bytes: &[u8]) -> Result<T, &'static str> {
    match bytes.split_first() {
        Some((&VERSION, message)) => T::decode(message).map_err(|_| "is damaged"),
        _ => Err("has a version that this release does not read"),
    }
}

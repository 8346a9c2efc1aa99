//! The audit log. Each service puts entries in its [`Outbox`], which never waits and cannot fail, and
//! they travel from there to the [`Log`] in the supervisor's store.

mod log;
mod outbox;

pub(crate) use self::log::Log;
pub(crate) use self::outbox::{Deed, Outbox};

/// Apart from the keeper's service, so that no write queues behind the log's use of the disk.
const SERVICE: &str = "audit";
/// A message that overfills the router's queue makes it close the link, which would stop the line.
const MOST_BYTES_ON_THE_BUS: usize = 128 << 10;

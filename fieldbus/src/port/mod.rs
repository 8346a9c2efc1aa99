//! A node as every server sees it.

mod bench;
mod commands;
mod connection;
mod ledger;
mod watchdog;

use std::fmt::Display;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lineshaft_config::Address;
use lineshaft_config::line::fieldbus::Listen;
use lineshaft_control::node::{Capture, EventReport, Reply, Request};

pub use self::bench::Bench;
use self::commands::CommandWord;
pub use self::connection::Connection;
use self::ledger::Ledger;
pub use self::ledger::{ConnectionStatus, Counters, PortStatus};
use crate::Station;

/// Why a read, a write or a command was refused. Nothing has changed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Refused {
    /// The port is not writable, or its role is too low.
    #[error("{0}")]
    Denied(String),
    /// The signal cannot be written by anyone.
    #[error("{0}")]
    ReadOnly(String),
    /// The value would be wrong at any time.
    #[error("{0}")]
    Invalid(String),
    /// It is wrong in the present state.
    #[error("{0}")]
    NotNow(String),
    /// The node or the store does not answer, or the node runs no cycles.
    #[error("{0}")]
    Unavailable(String),
}

/// An answer that is on its way.
pub type Pending<'a, T> = Pin<Box<dyn Future<Output = Result<T, Refused>> + Send + 'a>>;

/// Whether a command is news.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Repetition {
    /// It has just been given.
    First,
    /// It is a stop that a client holds. It is audited only if it changes something.
    Held,
}

/// The running line behind a port. `who` names the client in the audit log.
pub trait Reach: Send + Sync {
    /// The values of `addresses`. Those of one node are from one cycle.
    fn read<'a>(&'a self, addresses: &'a [Address]) -> Pending<'a, Vec<f64>>;
    /// Makes all of `values` or none. Those that are unchanged do not touch the disk.
    fn write<'a>(&'a self, who: &'a str, values: &'a [(Address, f64)]) -> Pending<'a, ()>;
    /// Gives `node` a command.
    fn command<'a>(&'a self, who: &'a str, node: usize, name: &'a str, how: Repetition) -> Pending<'a, ()>;
    /// Puts a request to the port's own node, with no role and no audit.
    fn ask<'a>(&'a self, request: &'a Request) -> Pending<'a, Reply>;
    /// Writes safe values to the port's own node, whatever the port's role.
    fn make_safe<'a>(&'a self, who: &'a str, values: &'a [(Address, f64)]) -> Pending<'a, ()>;
}

/// One server's way to its node.
#[derive(Clone)]
pub struct Port(Arc<Shared>);

struct Shared {
    station: Station,
    listen: Listen,
    reach: Arc<dyn Reach>,
    ledger: Mutex<Ledger>,
    command_word: Mutex<CommandWord>,
    /// Held through a safe action, so that the writes of a client that returns come after it.
    acting: tokio::sync::RwLock<()>,
}

/// The data behind these locks is plain values, which a panic elsewhere cannot leave unsound.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Port {
    /// A port without clients. Poll [`Port::watch`] for as long as it is served.
    pub fn new(station: Station, listen: Listen, reach: Arc<dyn Reach>) -> Self {
        let (ledger, command_word, acting) = Default::default();
        Self(Arc::new(Shared { station, listen, reach, ledger, command_word, acting }))
    }

    /// Its node.
    pub fn station(&self) -> &Station {
        &self.0.station
    }

    /// Its settings.
    pub fn listen(&self) -> &Listen {
        &self.0.listen
    }

    /// Reads signals, of other nodes too. It never waits for a scan.
    pub(crate) async fn read(&self, addresses: &[Address]) -> Result<Vec<f64>, Refused> {
        self.0.reach.read(addresses).await
    }

    /// The events in the node's queue, oldest first. It waits for the gap between two cycles.
    pub(crate) async fn events(&self) -> Result<Vec<EventReport>, Refused> {
        match self.0.reach.ask(&Request::Events { after: 0 }).await? {
            Reply::Events(events) => Ok(events),
            _ => Ok(Vec::new()),
        }
    }

    /// The node's finished recording called `name`.
    pub(crate) async fn capture(&self, name: &str) -> Result<Capture, Refused> {
        match self.0.reach.ask(&Request::Capture(name.to_owned())).await? {
            Reply::Capture(capture) => Ok(capture),
            _ => Err(Refused::NotNow(format!("there is no recording `{name}`"))),
        }
    }

    /// Sets an input of the node by which the port shows its own state. It is not audited.
    pub(crate) async fn feed(&self, input: Address, value: f64) -> Result<(), Refused> {
        self.0.reach.ask(&Request::Feed(vec![(input.slot, value)])).await.map(drop)
    }

    /// Lists a client in status until the result is dropped. `peer` is a socket address or a station's
    /// number, and `kind` is what the connection is within its protocol.
    pub fn connect(&self, peer: impl Display, kind: &'static str) -> Connection {
        let peer = peer.to_string();
        let who = format!("{}://{peer}", self.listen().protocol.name());
        Connection::new(self.clone(), self.ledger().open(peer, kind), who)
    }

    /// Counts a connection that was refused.
    pub(crate) fn turn_away(&self, why: impl Display) {
        self.ledger().status.turned_away += 1;
        self.note_error(why);
    }

    /// Counts something that was not understood, and belongs to no connection.
    pub(crate) fn malformed(&self, why: impl Display) {
        self.ledger().status.totals.malformed += 1;
        self.note_error(why);
    }

    /// Shows `why` in status as the port's last error.
    pub(crate) fn note_error(&self, why: impl Display) {
        self.ledger().status.last_error = why.to_string();
    }

    /// Its counters, and those of each open connection.
    pub fn status(&self) -> PortStatus {
        self.ledger().status()
    }

    /// The position among `ids` of the connection that would be missed least, unless all are at work.
    pub(crate) fn most_dispensable(&self, ids: impl Iterator<Item = u64>) -> Option<usize> {
        self.ledger().most_dispensable(ids, self.listen().timeout)
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        lock(&self.0.ledger)
    }
}

#[cfg(test)]
pub(crate) mod tests;

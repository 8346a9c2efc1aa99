//! The counters of one end of an exchange.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex};

use tokio::time::Instant;

use crate::port::lock;
use crate::{ConnectionStatus, PortStatus};

#[derive(Default)]
struct Counts {
    status: PortStatus,
    /// The other end, what this end is, and when the first and the last sample passed.
    peer: Option<(SocketAddr, &'static str, Instant, Instant)>,
}

/// Shows an exchange in status as a port, with one connection once a sample has passed.
#[derive(Clone, Default)]
pub struct Tally(Arc<Mutex<Counts>>);

impl Tally {
    pub(super) fn count(&self, change: impl FnOnce(&mut PortStatus)) {
        change(&mut lock(&self.0).status);
    }

    pub(super) fn passed(&self, peer: SocketAddr, kind: &'static str) {
        let (known, now) = (&mut lock(&self.0).peer, Instant::now());
        *known = Some((peer, kind, known.map_or(now, |(_, _, first, _)| first), now));
    }

    /// The counters now.
    pub fn status(&self) -> PortStatus {
        let Counts { status, peer } = &*lock(&self.0);
        let connection = peer.map(|(peer, kind, first, last)| ConnectionStatus {
            peer: peer.to_string(),
            kind,
            counters: status.totals,
            in_control: false,
            age: first.elapsed(),
            silence: last.elapsed(),
        });
        PortStatus { connections: Vec::from_iter(connection), ..status.clone() }
    }
}

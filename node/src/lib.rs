//! Runs nodes as actix actors that talk over Zenoh.
//!
//! One actor type serves every kind of device, and only ferries data. A [`Host`] owns the actors of
//! a process, and something in [`clock`] steps them. A [`Client`] reaches any node by Zenoh queries.

mod actor;
mod bus;
mod client;
pub mod clock;
mod exchange;
mod host;
mod membership;
mod service;
mod tap;
pub mod telemetry;
#[cfg(test)]
mod tests;
mod wire;

pub use bus::{Bus, LineId, Router, Tls, use_one_link_thread};
pub use client::Client;
pub use exchange::{Inlet, Outlet};
pub use host::{Host, PowerUp};
pub use membership::Membership;
pub use tap::Tap;
pub use wire::{link_to_wire, severity_to_wire};

use std::hash::{BuildHasher, RandomState};
use std::sync::{Mutex, MutexGuard, PoisonError};

use lineshaft_control::node::Refusal;

/// Why a node could not be started or asked.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The node said no.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// The node did not answer, or has stopped.
    #[error("{0} does not answer")]
    Silent(String),
    /// This process may not join the line.
    #[error("{0}")]
    Conflict(String),
    /// Zenoh failed.
    #[error("Zenoh: {0}")]
    Transport(String),
}

impl From<zenoh::Error> for Error {
    fn from(error: zenoh::Error) -> Self {
        // Zenoh ends its messages with a place in its own source, which tells a user nothing.
        let message = error.to_string();
        Self::Transport(message.split(" at /").next().unwrap_or_default().to_owned())
    }
}

/// The data behind these locks is plain values, which a panic elsewhere cannot leave unsound.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A number other than 0 that no other call is likely to give.
fn fresh_id() -> u64 {
    RandomState::new().hash_one(()) | 1
}

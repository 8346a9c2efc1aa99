//! Runs nodes as actix actors that talk over Zenoh.
//!
//! One actor type serves every kind of device, and only ferries data. A [`Host`] owns the actors of
//! a process and steps them, either as fast as it is called or in real time. A [`Client`] reaches
//! any node by Zenoh queries.

mod actor;
mod bus;
mod client;
mod host;
mod pacer;
mod service;
mod wire;

pub use bus::Bus;
pub use client::{Client, Reading};
pub use host::Host;
pub use pacer::Pacer;
pub use wire::{link_to_wire, severity_to_wire};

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
    /// Zenoh failed.
    #[error("Zenoh: {0}")]
    Transport(String),
}

impl From<zenoh::Error> for Error {
    fn from(error: zenoh::Error) -> Self {
        Self::Transport(error.to_string())
    }
}

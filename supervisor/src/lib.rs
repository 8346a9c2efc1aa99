//! The supervisor's side of a running line: what is kept on disk, and the gRPC API.
//!
//! The sequencing itself is a state machine in `lineshaft-control`, and runs in an actor like every
//! other node. This crate reaches all nodes alike, by Zenoh queries, in this process or another.

mod access;
mod api;
mod audit;
mod backup;
pub mod console;
pub mod gateway;
mod journal;
mod keeper;
mod nodes;
mod recipes;
mod rolls;
mod settings;
mod store;
#[cfg(test)]
mod tests;

pub use access::{Guard, Role, Tokens};
pub use api::Api;
pub use keeper::Keeper;
pub use nodes::Nodes;
pub use store::{Store, StoreError};

use std::time::{SystemTime, UNIX_EPOCH};

fn unix_millis() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis() as i64
}

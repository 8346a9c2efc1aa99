//! Modbus TCP: a codec for both ends, each node's register map, and the server.

mod codec;
mod layout;
mod map;
mod server;

pub use codec::{Exception, Frame, Junk, Reply, Request, Table};
pub use map::Map;
pub use server::Server;

#[cfg(test)]
mod tests;

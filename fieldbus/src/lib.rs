//! One module for each protocol: a pure codec and a thin server.
//!
//! A server knows its node only through a [`Port`], which gives each client a [`Connection`] to read, write
//! and command through. The port counts for status, and takes the safe action when a client is lost.

pub mod csp;
pub mod egd;
pub mod enip;
mod map;
pub mod modbus;
mod pccc;
mod port;
pub mod profibus;
pub mod remote;
mod station;
pub mod tcp;
#[cfg(test)]
mod testing;

pub use map::MapRow;
pub use port::{
    Bench, Connection, ConnectionStatus, Counters, Pending, Port, PortStatus, Reach, Refused, Repetition,
};
pub use station::Station;

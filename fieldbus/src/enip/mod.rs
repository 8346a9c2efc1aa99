//! EtherNet/IP, as an adapter.
//!
//! The protocol itself opens no socket and reads no clock: an `Adapter` stands for a port and keeps its class 1
//! connections, and each TCP connection has a `Session`. `device` says what a node shows through them, and
//! `server` and `cyclic` move the bytes.

pub(crate) mod activity;
mod adapter;
pub(crate) mod conversation;
mod cyclic;
mod device;
mod eds;
mod encapsulation;
mod forward;
mod io;
mod message;
pub(crate) mod reader;
mod router;
mod server;
mod session;

pub use self::activity::Activity;
pub use self::device::{eds, map};
pub use self::server::{Sockets, Target};

/// The UDP port of class 1 data, unless a connection names another.
const IO_PORT: u16 = 2222;

/// The class of the assemblies.
const ASSEMBLY_CLASS: u16 = 4;
/// The assembly that the device produces.
const INPUT_ASSEMBLY: u32 = 100;
/// The assembly that the device consumes.
const OUTPUT_ASSEMBLY: u32 = 150;
/// The empty assembly that the EDS file names for configuration. Any other number does as well.
const CONFIGURATION_ASSEMBLY: u32 = 151;
/// The connection point that a connection without outputs sends its heartbeat to.
const HEARTBEAT_POINT: u32 = 198;

/// Packet intervals of class 1, in microseconds.
const INTERVALS: std::ops::RangeInclusive<u32> = 2_000..=10_000_000;

#[cfg(test)]
mod tests;

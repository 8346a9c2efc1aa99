//! Everything that decides what a line does, as state machines: no I/O, no clock, no async.
//!
//! - [`signal`]: every value of a device is a slot in one flat table, described by a catalog.
//! - [`node`]: wraps any device with its exchanges, requests, forces and event queue.
//! - [`block`] and [`program`]: control blocks, and diagrams of them compiled to a flat program.
//! - [`drive`] and [`line`]: the drive of one section, and the sequence of the whole line.
//! - [`pls`], [`interface`] and [`profidrive`]: the limit switch, the interface module, and an AC drive's words.

pub mod block;
pub mod drive;
pub mod fault;
pub mod interface;
pub mod line;
pub mod names;
pub mod node;
pub mod pls;
pub mod profidrive;
pub mod program;
pub mod signal;
pub mod time;
mod word;

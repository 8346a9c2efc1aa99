//! The client of a rack of Modbus TCP remote I/O.
//!
//! The scan swaps values with an image, and never waits for the network. Each swap sets off one round of
//! requests, whose readings the next swap takes.

mod image;
mod link;
mod round;

pub use link::Link;

#[cfg(test)]
mod tests;

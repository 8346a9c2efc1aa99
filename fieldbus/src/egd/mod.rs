//! GE Ethernet Global Data: a codec, and the two ends of an exchange.

mod codec;
mod consumer;
mod producer;
mod tally;

pub use codec::Sample;
pub use consumer::{Consumer, Inlet};
pub use producer::Producer;
pub use tally::Tally;

#[cfg(test)]
mod tests;

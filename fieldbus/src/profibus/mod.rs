//! A PROFIBUS DP-V0 slave for the AC drive: telegrams, the slave's state machine, and a serial port.

mod gsd;
mod ppo;
#[cfg_attr(not(unix), path = "no_serial.rs")]
mod serial;
mod server;
mod slave;
mod telegram;

pub use gsd::gsd;
pub use ppo::rows;
pub(crate) use ppo::{INPUT_WORDS, OUTPUT_WORDS, is_signed};
pub use server::Server;
pub use slave::{Drive, Slave};
pub use telegram::{Receiver, Telegram};

#[cfg(test)]
mod tests;

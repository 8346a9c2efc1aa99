//! The interface module and the drive's end of a port, joined by their real exchanges.

mod mapping;
mod registers;
mod rig;
mod transfer;
mod watchdogs;

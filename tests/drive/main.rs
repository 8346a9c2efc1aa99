//! The drive, through the binary.

#[path = "../support/mod.rs"]
mod support;

mod analyzer;
mod applications;
mod blocks;
mod exchanges;
mod feedback;
mod forcing;
mod parameters;
mod protections;
mod reference;
mod script;
mod terminals;
mod tune;

//! The line's states and commands, and what it does when parts of it fail.

#[path = "../support/mod.rs"]
mod support;

mod commands;
mod drives;
mod faults;
mod script;
mod shake;
mod supervisor;

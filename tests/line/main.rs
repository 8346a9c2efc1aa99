//! A whole line, through the binary.

#[path = "../support/mod.rs"]
mod support;

mod files;
mod input;
mod outputs;
mod running;
mod scenarios;
#[cfg(target_os = "linux")]
mod scheduling;
mod signals;
mod store;
mod tutorial;

const REWINDER: &str = include_str!("../../lines/rewinder/line.toml");

//! What a line file says about fieldbuses, and the maps that follow. `tests/outside/` has the traffic.

#[path = "../support/mod.rs"]
mod support;

mod files;
mod maps;
mod real_io;

const CONVERTER: &str = include_str!("../../lines/converter/line.toml");

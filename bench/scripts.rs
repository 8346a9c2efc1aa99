//! The benchmarks that need other people's clients, which are Python scripts. Each prints its rows of the table.

use std::path::Path;
use std::process::Command;

use crate::report::note;
use crate::support::{finish, path};

fn run(script: &str) {
    let python = std::env::var("PYTHON").unwrap_or_else(|_| path("target/python/bin/python"));
    if Path::new(&python).is_absolute() && !Path::new(&python).exists() {
        return note(script, "not run: it needs `.ci/install`");
    }
    let output =
        finish(Command::new(python).arg(path(script)).env("LINESHAFT", env!("CARGO_BIN_EXE_lineshaft")));
    match output.stdout.lines().find(|line| line.starts_with('|')) {
        Some(row) => println!("{row}"),
        None => note(script, &format!("failed: {}", output.stderr.lines().last().unwrap_or_default())),
    }
}

pub(crate) fn modbus() {
    run("bench/modbus.py");
}

pub(crate) fn consoles() {
    run("bench/consoles.py");
}

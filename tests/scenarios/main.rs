//! The scenario format and its results, through the binary.
//!
//! Most tests judge a setpoint that their own steps write, so the right verdict is known by arithmetic.

#[path = "../support/mod.rs"]
mod support;

mod judging;
mod recipes;
mod report;
mod sweeps;
mod waiting;

use serde_json::Value;

use self::support::{Folder, Output};

const REWINDER: &str = include_str!("../../lines/rewinder/line.toml");

/// Plays `scenario` on the rewinder, and gives what was printed and the scenario's part of `--json`.
fn play(scenario: &str, options: &[&str]) -> (Output, Value) {
    let folder = Folder::new();
    let output = folder.test(REWINDER, scenario, &[&["--json", &folder.path("out.json")], options].concat());
    let json = std::fs::read_to_string(folder.path("out.json")).unwrap_or_default();
    (output, serde_json::from_str::<Value>(&json).unwrap_or_default()["scenarios"][0].clone())
}

#[track_caller]
fn assert_number(found: &Value, expected: f64) {
    assert!(found.as_f64().is_some_and(|found| (found - expected).abs() < 1e-9), "{found} is not {expected}");
}

//! The limit switch, the interface module and the AC drive, through the binary.

#[path = "../support/mod.rs"]
mod support;

mod ac_drive;
mod bad_files;
mod edges;
mod glue;
mod interface;
mod live;
mod script;

use script::Script;
use support::{Folder, lineshaft, path, read};

const CONVERTER: &str = "lines/converter/line.toml";

fn converter() -> String {
    read(CONVERTER)
}

/// The rewinder with a limit switch on `pull` that turns at 2.5 rpm for each m/min.
fn rewinder_with(pls: &str) -> String {
    let head = "\n[[pls]]\nname = \"gluer\"\nfollows = \"pull\"\nrepeat = \"400 mm\"\n";
    read("lines/rewinder/line.toml") + head + pls
}

#[test]
fn the_converter_passes_its_scenarios() {
    support::assert_scenarios_pass("converter");
}

#[test]
fn both_transports_give_the_same_trace_and_edges() {
    let scenario = Script::new(7.0)
        .record(&["dim.port_1.loopback_out", "pull.status_word", "gluer.position"])
        .host_takes_control(0.2)
        .command(0.5, "run")
        .near("plant.pull.speed", 7.0..=7.0, "60 m/min", "30 m/min");
    let folder = Folder::new();
    let scenario = folder.write("scenario.toml", scenario.text());
    let [direct, zenoh] = ["direct", "zenoh"].map(|transport| {
        let [csv, edges] = ["csv", "edges"].map(|kind| folder.path(&format!("{transport}.{kind}")));
        let options = ["--transport", transport, "--csv", &csv, "--edges", &edges];
        lineshaft(&[&["test", &path(CONVERTER), &scenario][..], &options].concat()).ok();
        [csv, edges].map(|file| std::fs::read_to_string(file).unwrap())
    });
    assert!(direct[1].lines().count() > 8, "{}", direct[1]);
    assert!(direct == zenoh);
}

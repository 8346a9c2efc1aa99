//! The tables of `docs/signals.md` are the supervisor's and the plant's own declarations.

use lineshaft_config::{Directory, Line};
use lineshaft_control::signal::Access;
use lineshaft_sim_plant::Simulation;

use crate::support::{assert_doc, path, read};

const HEAD: &str = "| Signal | Unit | May change | Meaning |\n|---|---|---|---|\n";

/// A row for each signal of `node`, in which like signals of different drives or numbers are one.
fn table(directory: &Directory, node: &str) -> String {
    let general = |part: &str| match part.trim_end_matches(|c: char| c.is_ascii_digit()) {
        _ if directory.node(part).is_ok() => "SECTION".to_owned(),
        stem if stem != part => format!("{stem}N"),
        _ => part.to_owned(),
    };
    let mut rows = Vec::new();
    for (_, signal) in directory.nodes()[directory.node(node).unwrap()].catalog.listed() {
        let name = signal.name.split('.').map(general).collect::<Vec<_>>().join(".");
        let change = match signal.access {
            Access::Live => "any time",
            Access::Stopped => "stopped",
            Access::Volatile => "not kept",
            _ => "",
        };
        let row = format!("| `{node}.{name}` | {} | {change} | {} |\n", signal.unit, signal.about);
        if !rows.contains(&row) {
            rows.push(row);
        }
    }
    rows.concat()
}

#[test]
fn the_signal_reference_is_current() {
    // It has dancers, traction and winders with two spindles.
    let directory = Simulation::new(Line::load(path("lines/film/line.toml").as_ref()).unwrap()).directory;
    let page = read("docs/signals.md").replace('\r', "");
    let [start, line, plant] = page.split(HEAD).collect::<Vec<_>>()[..] else {
        panic!("it needs two tables")
    };
    let fill = |part: &str, node| {
        let prose: String = part.split_inclusive('\n').skip_while(|row| row.starts_with('|')).collect();
        table(&directory, node) + &prose
    };
    assert_doc(
        "docs/signals.md",
        &[start, &fill(line, Directory::LINE), &fill(plant, Directory::PLANT)].join(HEAD),
    );
}

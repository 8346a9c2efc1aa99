//! Each example line's `accuracy.toml`, on plants that differ from the line file.

use std::collections::BTreeMap;
use std::fmt::Write;

use lineshaft_config::Line;
use serde_json::Value;

use crate::support::{self, Folder, lineshaft, path};

const LINES: [&str; 6] = ["rewinder", "converter", "film", "paper-machine", "laminator", "coater"];
const ERRORS: [(&str, f64); 3] = [("inertia", 20.0), ("friction", 50.0), ("modulus", 30.0)];
const PHASES: [&str; 3] = ["steady", "ramps", "quick stop"];

/// The worst error in percent, by the kind of zone and the phase.
type Figures = BTreeMap<(String, String), f64>;

/// The settings for one of 16 plants. Bits 0 to 2 of `corner` are the signs of the errors, and bit 3
/// turns them round at every other section.
fn plant(name: &str, corner: usize) -> Vec<String> {
    let machine = Line::load(path(&format!("lines/{name}/line.toml")).as_ref()).unwrap().machine;
    let mut settings = Vec::new();
    for (position, section) in machine.sections.iter().enumerate() {
        for (bit, (error, size)) in ERRORS.into_iter().enumerate() {
            let sign = if (corner >> bit ^ corner >> 3 & position) & 1 == 0 { 1.0 } else { -1.0 };
            if error != "modulus" || position != machine.master {
                settings.push(format!("plant.{}.{error}_error={} %", section.name, sign * size));
            }
        }
    }
    settings
}

/// `None` if the line faulted or did not get to the end.
fn measure(name: &str, settings: &[String]) -> Option<Figures> {
    let folder = Folder::new();
    let files = ["line.toml", "scenarios/accuracy.toml"].map(|file| path(&format!("lines/{name}/{file}")));
    let results = folder.path("results.json");
    let mut arguments = vec!["test", &files[0], &files[1], "--json", &results];
    arguments.extend(settings.iter().flat_map(|setting| ["--set", setting]));
    let output = lineshaft(&arguments);
    assert!(matches!(output.code, Some(0 | 1)), "{}", output.stderr);

    let results: Value = serde_json::from_str(&std::fs::read_to_string(results).unwrap()).unwrap();
    let (no_fault, zones) =
        results["scenarios"][0]["expectations"].as_array().unwrap().split_first().unwrap();
    let figure = |expectation: &Value| {
        let (zone, phase) = expectation["name"].as_str()?.split_once(", ")?;
        Some(((zone.to_owned(), phase.to_owned()), expectation["worst"]["value"].as_f64()?))
    };
    zones.iter().map(figure).collect::<Option<_>>().filter(|_| no_fault["passed"] == true)
}

/// The worst of these plants, which must be within 3 % steady and 10 % in ramps.
fn measure_mismatched(name: &str, corners: impl IntoIterator<Item = usize>) -> Figures {
    let mut worst = Figures::new();
    for corner in corners {
        let figures =
            measure(name, &plant(name, corner)).unwrap_or_else(|| panic!("{name} {corner} faulted"));
        for ((zone, phase), error) in figures {
            let limit = match (zone.as_str(), phase.as_str()) {
                // The tension of a draw follows the modulus.
                ("draw", _) => continue,
                (_, "steady") => 3.0,
                (_, "ramps") => 10.0,
                _ => f64::INFINITY,
            };
            assert!(error <= limit, "{name}, plant {corner}: {zone}, {phase}: {error} %");
            let known = worst.entry((zone, phase)).or_default();
            *known = known.max(error);
        }
    }
    assert!(!worst.is_empty());
    worst
}

/// Light rolls on a stiff web are the nearest to unstable, and unlike neighbours the worst in a ramp.
#[test]
fn tension_holds_on_the_hardest_plants() {
    for name in LINES {
        measure_mismatched(name, [0b0011, 0b1000]);
    }
}

fn rows(name: &str) -> String {
    let runs = [
        measure(name, &[]),
        Some(measure_mismatched(name, 0..16)),
        measure(name, &["*.feed_forward=off".to_owned()]),
    ];
    let mut text = String::new();
    for zone in ["load cell", "dancer", "torque", "draw"] {
        let cell = |run: &Option<Figures>| {
            let Some(run) = run else { return "faults".to_owned() };
            let figures = PHASES.map(|phase| run.get(&(zone.to_owned(), phase.to_owned())));
            figures.into_iter().flatten().map(|error| format!("{error:.1}")).collect::<Vec<_>>().join(" / ")
        };
        if let [matched, ..] = runs.each_ref().map(cell).as_slice()
            && !matched.is_empty()
        {
            writeln!(text, "| `{name}` | {zone} | {} |", runs.each_ref().map(cell).join(" | ")).unwrap();
        }
    }
    text
}

#[test]
#[ignore = "plays 108 runs"]
fn the_table_of_accuracy_is_current() {
    const RULE: &str = "|---|---|---|---|---|\n";
    let table: String = std::thread::scope(|scope| {
        LINES.map(|name| scope.spawn(move || rows(name))).map(|thread| thread.join().unwrap()).concat()
    });
    let page = support::read("docs/accuracy.md").replace('\r', "");
    let (before, rest) = page.split_once(RULE).unwrap();
    let after = &rest[rest.find("\n\n").unwrap() + 1..];
    support::assert_doc("docs/accuracy.md", &[before, RULE, &table, after].concat());
}

//! PLC programs depend on the Modbus addresses and codes, so none may move.

use std::collections::BTreeSet;

use crate::CONVERTER;
use crate::support::{Csv, Folder, edit, lineshaft, path, read};

const PINS: &str = "tests/fixtures/modbus-map.txt";
const DRIVES: [&str; 3] = ["pull", "outfeed", "rewind"];

/// Whether `signal` is beyond the second of a numbered family, whose addresses follow by rule.
fn follows_by_rule(signal: &str) -> bool {
    signal
        .split(|c: char| !c.is_ascii_digit())
        .any(|digits| digits.parse().is_ok_and(|number: u32| number > 2))
}

/// A line for each address of `node`, and one for each code of its command word, state and fault.
fn facts(node: &str) -> Vec<String> {
    let map = Csv::parse(&lineshaft(&["map", &path("lines/converter/line.toml"), node]).ok());
    let [tables, addresses, types, signals, values] =
        ["table", "address", "type", "signal", "values"].map(|column| map.words(column));
    let mut facts = Vec::new();
    for (row, signal) in signals.iter().enumerate().filter(|(_, signal)| !follows_by_rule(signal)) {
        facts.push(format!("{node} {} {} {} {signal}", tables[row], addresses[row], types[row]));
        if ["command", "state", "fault"].iter().any(|name| *signal == format!("{node}.{name}")) {
            facts.extend(values[row].split("; ").map(|code| format!("{signal} {code}").trim().to_owned()));
        }
    }
    facts
}

/// New addresses pass. `UPDATE_PINS=1` pins them too.
#[test]
fn no_pinned_address_or_code_has_moved() {
    let now: Vec<String> = ["line", "gluer", "dim"].into_iter().chain(DRIVES).flat_map(facts).collect();
    if std::env::var_os("UPDATE_PINS").is_some() {
        // What drives have in common is pinned once.
        let mut seen = BTreeSet::new();
        let is_new = |fact: &&String| {
            seen.insert(DRIVES.iter().fold(fact.to_string(), |fact, name| fact.replace(name, "")))
        };
        std::fs::write(
            path(PINS),
            now.iter().filter(is_new).map(|fact| format!("{fact}\n")).collect::<String>(),
        )
        .unwrap();
    }
    let (pinned, now) = (read(PINS), now.iter().map(String::as_str).collect::<BTreeSet<_>>());
    let moved: Vec<&str> = pinned.lines().filter(|fact| !now.contains(fact)).collect();
    assert!(moved.is_empty(), "these have moved or gone; add only at the end of a list: {moved:#?}");
}

#[test]
fn a_block_of_the_users_moves_nothing() {
    let block = "[[section.block]]\nname = \"extra\"\ntype = \"ABS\"\n\n[[section]]\nname = \"outfeed\"";
    let line = edit(CONVERTER, "[[section]]\nname = \"outfeed\"", block);
    let before = lineshaft(&["map", &path("lines/converter/line.toml"), "pull"]).ok();
    let folder = Folder::new();
    let after = lineshaft(&["map", &folder.write("line.toml", line), "pull"]).ok();
    let after: BTreeSet<&str> = after.lines().collect();
    assert_eq!(before.lines().find(|row| !after.contains(row)), None);
    assert!(after.len() > before.lines().count());
}

#[test]
fn a_node_without_the_protocol_has_no_map() {
    let line = path("lines/converter/line.toml");
    lineshaft(&["map", &line, "plant"]).says(2, &["the plant has no fieldbus"]);
    lineshaft(&["map", &line, "outfeed", "--protocol", "profibus"]).says(2, &["only an AC drive"]);
    let words =
        ["PPO 3 output,0,UINT,read-write,pull.control_word", "PPO 5 input,26,INT,read,pull.process_out_8"];
    lineshaft(&["map", &line, "pull", "--protocol", "profibus"]).says(0, &words);
}

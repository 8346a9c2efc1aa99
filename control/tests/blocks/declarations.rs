//! Names, pins and the reference text.

use std::collections::BTreeSet;

use lineshaft_control::block::{Spec, reference_page};
use lineshaft_control::names::normal;

/// The contents of section IV of the drive's manual, one title a line.
const CONTENTS: &str = include_str!("contents.txt");

#[test]
fn every_title_in_the_manual_is_a_block_of_its_own() {
    let mut found = BTreeSet::new();
    for title in CONTENTS.lines() {
        let spec = Spec::find(title).unwrap_or_else(|| panic!("no block {title}"));
        assert!(title.starts_with(spec.name), "{title} finds {}", spec.name);
        assert_eq!(Spec::find(&title.to_lowercase().replace(' ', "-")).unwrap().name, spec.name);
        if let Some((_, short)) = title.split_once('(') {
            assert_eq!(Spec::find(short.trim_end_matches(')')).unwrap().name, spec.name);
        }
        found.insert(spec.name);
    }
    assert_eq!(found.len(), 78);
}

fn assert_unique<'a>(names: impl Iterator<Item = &'a str>) {
    let mut seen = BTreeSet::new();
    for name in names {
        assert!(seen.insert(normal(name)), "{name} is used twice");
    }
}

#[test]
fn names_are_unique() {
    assert_unique(Spec::all().into_iter().flat_map(|spec| spec.aliases.iter().copied().chain([spec.name])));
    for spec in Spec::all() {
        assert_unique(spec.inputs.iter().map(|pin| pin.name));
        assert_unique(spec.outputs.iter().map(|pin| pin.name));
    }
}

#[test]
fn defaults_are_allowed_and_out_comes_first() {
    for spec in Spec::all() {
        for pin in spec.inputs {
            assert_eq!(pin.check(pin.default), Ok(()), "{} {}", spec.name, pin.name);
        }
        assert_eq!(spec.output("OUT").unwrap_or(0), 0, "{}", spec.name);
    }
}

#[test]
fn an_entry_has_names_text_and_an_aligned_table() {
    let expected = "\
## ABSOLUTE VALUE

Also called `ABS`, `ABSOLUTE VALUE (ABS)`.

Drops the sign of a signal.

`OUT = |INP|` while EN is high, otherwise `OUT = INP`.

| Pin | Direction | Type   | Default | Range | Meaning              |
| --- | --------- | ------ | ------- | ----- | -------------------- |
| INP | in        | analog | 0       | any   | The signal.          |
| EN  | in        | bit    | 1       | 0, 1  | High drops the sign. |
| OUT | out       | analog |         |       | The result.          |
";
    assert_eq!(Spec::find("abs").unwrap().reference(), expected);
}

#[test]
fn the_page_indexes_and_describes_every_block() {
    let page = reference_page();
    assert!(page.contains("- [LEAD/LAG](#leadlag): "));
    for spec in Spec::all() {
        let summary = spec.summary();
        assert!(summary.ends_with('.') && !summary.contains(". "), "{}: not one sentence", spec.name);
        assert!(
            page.contains(&format!("): {summary}\n")) && page.contains(&spec.reference()),
            "{}",
            spec.name
        );
        for pin in spec.inputs.iter().chain(spec.outputs) {
            assert!(!pin.about.contains('|'), "{} {} would break the table", spec.name, pin.name);
        }
    }
}

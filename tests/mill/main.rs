//! Lines as awkward as a mill's, through the binary.

#[path = "../support/mod.rs"]
mod support;

mod accuracy;
mod files;
mod modes;
mod restart;
mod troubles;

use support::{Folder, Output, edit, read};

fn line(name: &str) -> String {
    read(&format!("lines/{name}/line.toml"))
}

/// An example line, with `keys` added to one of its sections.
#[track_caller]
fn line_with(name: &str, section: &str, keys: &str) -> String {
    let heading = format!("[[section]]\nname = {section:?}");
    edit(&line(name).replace('\r', ""), &heading, &format!("[[section]]\n{keys}\nname = {section:?}"))
}

fn play(line: &str, scenario: &str) -> Output {
    Folder::new().test(line, scenario, &[])
}

#[test]
fn the_film_line_passes_its_scenarios() {
    support::assert_scenarios_pass("film");
}

#[test]
fn the_paper_machine_passes_its_scenarios() {
    support::assert_scenarios_pass("paper-machine");
}

//! `lineshaft shake`.

use crate::script::starter;
use crate::support::{Folder, edit, lineshaft, path};

#[test]
fn the_starter_line_keeps_every_rule_through_300_seeds() {
    let output = lineshaft(&["shake", &path("lines/starter/line.toml"), "--seeds", "300"]);
    output.says(0, &["300 of 300 seeds passed"]);
    assert_eq!(output.stderr, "");
}

#[test]
fn a_seed_tells_the_same_story_every_time_and_another_seed_a_different_one() {
    let story = |seed| lineshaft(&["shake", &path("lines/rewinder/line.toml"), "--seed", seed]).ok();
    assert!(story("7").contains("0.100 s  command run"));
    assert_eq!(story("7"), story("7"));
    assert_ne!(story("7"), story("8"));
}

/// Shakes the starter line with these parameters given to its master or its supervisor.
#[track_caller]
fn breaks(rule: &str, after: &str, parameters: &str) {
    let folder = Folder::new();
    let line = folder
        .write("line.toml", edit(&starter(), after, &format!("{after}\nparameters = {{ {parameters} }}")));
    let output = lineshaft(&["shake", &line, "--seeds", "20"]);
    output.says(1, &[&format!("broke `{rule}`"), &format!("replay it with: lineshaft shake {line} --seed ")]);

    let seed = output.stderr.trim_end().rsplit(' ').next().unwrap();
    let verdict = output.stdout.lines().next().unwrap();
    lineshaft(&["shake", &line, "--seed", seed]).says(1, &["command run", verdict]);
}

#[test]
fn a_failed_seed_is_named_with_the_command_that_replays_it() {
    breaks("the line can run again", "name = \"starter\"", "tension_timeout = '1 s'");
    breaks("every stop completes", "control = \"master\"", "quick_stop_time = '60 s', decel_time = '60 s'");
}

#[test]
fn zero_seeds_are_refused() {
    lineshaft(&["shake", &path("lines/starter/line.toml"), "--seeds", "0"]).says(2, &["--seeds"]);
}

//! The scenarios of the mills' troubles pass with the example lines' own. These show that each would
//! catch its trouble: it fails when the cure is taken out.

use crate::support::{edit, read};
use crate::{line, line_with, play};

#[track_caller]
fn fails(line: &str, scenario: &str, symptom: &str) {
    let output = play(line, &read(&format!("lines/{scenario}.toml")));
    output.says(1, &[]);
    assert!(
        output.stdout.lines().any(|row| row.contains("FAIL") && row.contains(symptom)),
        "{}",
        output.stdout
    );
}

#[test]
fn a_winder_that_restarts_from_its_core() {
    let forgetful = line_with("rewinder", "rewind", r#"rewire = { "diameter.PREL" = "core_diameter" }"#);
    fails(&forgetful, "rewinder/scenarios/restart-half-full", "rewind.diameter");
}

#[test]
fn a_dancer_whose_gain_suits_one_diameter() {
    let fixed = r#"rewire = { "speed_gain.INERTIA" = 0.3 }"#;
    fails(&line_with("film", "unwind", fixed), "film/scenarios/dancer-every-diameter", "dancer_position");
}

#[test]
fn a_tension_arm_whose_trim_is_a_share_of_the_speed() {
    let by_ratio = r#"
        rewire = { "dancer.BW" = "by_speed" }
        block = [{ name = "by_speed", type = "GAIN", inputs = { INP = "reference_speed", GAIN = 5, OFF = 2 } }]"#;
    fails(&line_with("film", "rewind", by_ratio), "film/scenarios/dancer-every-speed", "plant.rewind");
}

#[test]
fn a_winder_that_believes_its_preset() {
    let trusting = line_with("rewinder", "unwind", r#"rewire = { "diameter.LEARN" = false }"#);
    fails(&trusting, "rewinder/scenarios/wrong-diameter", "unwind.tension");
}

#[test]
fn a_winder_whose_torque_starts_from_nothing() {
    let unfed = r#"rewire = { "force.BIT5" = "loops.by_speed" }"#;
    fails(&line_with("rewinder", "rewind", unfed), "rewinder/scenarios/speed-to-torque", "it never backs up");
}

#[test]
fn a_spool_with_no_speed_loop_behind_its_torque() {
    let free = r#"rewire = { "overspeed.OVER" = 100, "span_watch.TIME" = 60 }"#;
    fails(&line_with("rewinder", "rewind", free), "rewinder/scenarios/empty-spool", "plant.rewind.speed");
}

#[test]
fn a_nip_whose_loop_runs_on_while_it_is_open() {
    let unaware = r#"rewire = { "loops.FREE" = false, "tension_target.MERGE" = false, "nip.OUTER" = "tension_demand" }"#;
    fails(&line_with("film", "infeed", unaware), "film/scenarios/nip", "plant.infeed.tension");
}

#[test]
fn a_cut_without_speed_compensation() {
    let late = edit(&line("converter"), "end_on\" = 500", "end_on\" = 0");
    fails(&late, "converter/scenarios/cut-length", "mark_1.pitch");
}

//! Each kind of expectation, on both sides of its limit.

use crate::support::{Csv, Folder};
use crate::{REWINDER, assert_number, play};

/// From 300 N to 400 N: 20 N too far at 1.5 s, and within 2 % from 2 s.
const RESPONSE: &str = r#"
duration = "4 s"
step = [
  { at = "1 s", name = "raise" },
  { at = "raise + 0.5 s", set = { "pull.tension_setpoint" = "420 N" } },
  { at = "raise + 1 s", set = { "pull.tension_setpoint" = "404 N" } },
]
[[expect]]
signal = "pull.tension_setpoint"
from = "raise"
near = "400 N"
"#;

#[test]
fn settling_is_timed_from_the_step_to_the_last_cycle_outside() {
    let (output, json) = play(&format!("{RESPONSE}within = \"2 %\"\nsettles_in = \"1 s\""), &[]);
    output.says(0, &["settled in 1.000 s"]);
    assert_number(&json["expectations"][0]["worst"]["value"], 1.0);
    let (late, _) = play(&format!("{RESPONSE}within = \"2 %\"\nsettles_in = \"0.99 s\""), &[]);
    late.says(1, &["was 420 N (+5.000 %) at 1.992 s"]);
    let (never, _) = play(&format!("{RESPONSE}within = \"0.5 %\"\nsettles_in = \"3.5 s\""), &[]);
    never.says(1, &["had not settled"]);
}

#[test]
fn overshoot_is_a_share_of_the_step() {
    let (output, json) = play(&format!("{RESPONSE}overshoot = \"20.1 %\""), &[]);
    output.says(0, &["overshoot 20.000 %"]);
    assert_number(&json["expectations"][0]["worst"]["time"], 1.5);
    play(&format!("{RESPONSE}overshoot = \"19.9 %\""), &[]).0.says(1, &["was 420 N at 1.500 s"]);
    play(&format!("{RESPONSE}overshoot = \"19 N\""), &[]).0.says(1, &["overshoot 20 N"]);
    let no_step = RESPONSE.replace("near = \"400 N\"", "near = \"300 N\"") + "overshoot = \"5 %\"";
    play(&no_step, &[]).0.says(1, &["made no step"]);
}

#[test]
fn a_percentage_is_a_share_however_it_is_spelt() {
    for within in ["1.1 percent", "1.1％"] {
        play(&format!("{RESPONSE}within = \"{within}\"\nsettles_in = \"1 s\""), &[])
            .0
            .says(0, &["400 N ± 4.4 N"]);
    }
}

#[test]
fn a_step_that_must_be_refused_must_do_something() {
    let scenario = "duration = '1 s'\nstep = [{ at = '0 s', name = 'start', refused = 'give `reset`' }]";
    play(scenario, &[]).0.says(2, &["scenario.toml:2:", "no action"]);
}

#[test]
fn a_true_step_response_is_measured_as_its_trace_shows() {
    let folder = Folder::new();
    let scenario = r#"
        duration = "20 s"
        step = [
          { at = "0 s", command = "run" },
          { at = "12 s", name = "raise", set = { "pull.tension_setpoint" = "400 N" } },
        ]
        [[expect]]
        signal = "plant.pull.tension"
        from = "raise"
        near = "400 N"
        within = "2 %"
        settles_in = "7 s"
        overshoot = "50 %""#;
    let (output, json) = play(scenario, &["--csv", &folder.path("run.csv")]);
    output.ok();
    let tensions = Csv::read(folder.path("run.csv")).numbers("plant.pull.tension").split_off(12 * 120);
    let last_outside = tensions.iter().rposition(|tension| (tension - 400.0).abs() > 8.0).unwrap();
    let peak = tensions.iter().copied().fold(400.0, f64::max);
    assert_number(&json["cases"][0]["worst"][0], (last_outside + 1) as f64 / 120.0);
    assert_number(&json["cases"][0]["worst"][1], 100.0 * (peak - 400.0) / (400.0 - tensions[0]));
}

#[test]
fn results_are_told_in_the_unit_of_the_limit_and_json_in_si() {
    // The setpoints are 200 fpm, and 300 N on 1.2 m.
    let scenario = r#"
        duration = "1 s"
        set = { "line.speed_setpoint" = "1.016 m/s" }
        expect = [
          { signal = "line.speed_setpoint", below = "150 fpm" },
          { signal = "pull.tension_setpoint", near = "240 N/m", within = "6 N" },
        ]"#;
    let (output, json) = play(scenario, &[]);
    output
        .says(1, &["was 200 fpm at 0.000 s; limit at most 150 fpm", "was 250 N/m", "limit 240 N/m ± 5 N/m"]);
    assert_number(&json["expectations"][0]["worst"]["value"], 1.016);
}

#[test]
fn states_faults_and_events_are_judged() {
    let test = |expectation: &str| {
        // The cut slackens the unwind's span for a moment too.
        let steps = r#"[{ at = "0 s", set = { "unwind.break_time" = "1 s" }, command = "run" }, { at = "9 s", name = "cut", fault = "web-break", on = "pull" }]"#;
        Folder::new().test(
            REWINDER,
            &format!("duration = \"11 s\"\nstep = {steps}\nexpect = [{expectation}]"),
            &[],
        )
    };
    test(
        r#"{ signal = "line.state", at = "8 s", is = ["running", "holding"] },
           { signal = "line.fault", from = "cut", is = "web-break", settles_in = "0.5 s" },
           { signal = "*.fault", to = "cut", is = "none" },
           { event = "web-break", on = "pull", from = "cut", count = 1 },
           { severity = "fault", to = "cut", count = 0 }"#,
    )
    .ok();
    test(
        r#"{ signal = "line.state", at = "8 s", is = "off" },
           { signal = "line.fault", is = "none" },
           { event = "web-break", count = 0 },
           { event = "overspeed" }"#,
    )
    .says(
        1,
        &[
            "FAIL  line.state was running at 8.000 s; limit off",
            "FAIL  line.fault was web-break at 9.",
            "FAIL  the event `web-break` came once",
            "FAIL  the event `overspeed` never came",
        ],
    );
    test(r#"{ event = "web-brake", count = 0 }"#).says(2, &["did you mean `web-break`?"]);
}

#[test]
fn only_the_cycles_of_while_count_and_there_must_be_some() {
    let test = |gate: &str| {
        let scenario = format!(
            r#"duration = "3 s"
            step = [
              {{ at = "1 s", set = {{ "unwind.tension_setpoint" = "200 N" }} }},
              {{ at = "1.5 s", set = {{ "pull.tension_setpoint" = "400 N" }} }},
            ]
            [[expect]]
            signal = "pull.tension_setpoint"
            above = "350 N"
            while = {{ signal = "unwind.tension_setpoint", below = {gate}"#
        );
        play(&scenario, &[]).0
    };
    test("\"210 N\" }\nafter = \"0.5 s\"").ok();
    test("\"210 N\" }\nafter = \"0.4 s\"").says(1, &["was 300 N at 1.400 s"]);
    test("\"100 N\" }").says(1, &["that was never so"]);
}

/// An event that is not in the scenario reader's list could be neither expected nor waited for.
#[test]
fn every_event_in_the_source_can_be_expected() {
    let (mut folders, mut names) =
        (["control/src", "sim-plant/src"].map(crate::support::path).to_vec(), Vec::new());
    while let Some(path) = folders.pop() {
        if let Ok(entries) = std::fs::read_dir(&path) {
            folders.extend(entries.map(|entry| entry.unwrap().path().display().to_string()));
        } else if !path.ends_with("tests.rs") {
            let text = std::fs::read_to_string(path).unwrap();
            let calls = text.split("::new(").filter_map(|call| call.trim_start().strip_prefix("Severity::"));
            let quoted = calls.filter_map(|call| call.split_once(',')?.1.trim_start().strip_prefix('"'));
            names.extend(quoted.map(|rest| rest.split('"').next().unwrap().to_owned()));
        }
    }
    assert!(names.len() > 10, "{names:?}");
    let entries: String =
        names.iter().map(|name| format!("{{ event = \"{name}\", at_most = 99 }},\n")).collect();
    play(&format!("duration = \"0.1 s\"\nexpect = [{entries}]"), &[]).0.ok();
}

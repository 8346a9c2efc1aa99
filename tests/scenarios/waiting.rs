//! Steps that wait for a condition.

use crate::support::{Folder, read};
use crate::{assert_number, play};

fn waiting(wait: &str) -> String {
    format!(
        r#"duration = "10 s"
        step = [
          {{ at = "1 s", set = {{ "pull.tension_setpoint" = "400 N" }} }},
          {{ at = "0 s", name = "raised", {wait} }},
          {{ at = "raised + 1 s", end = true }},
        ]"#
    )
}

#[test]
fn a_wait_ends_in_the_cycle_after_its_condition_has_held() {
    let wait = r#"when = { signal = "pull.tension_setpoint", above = "350 N" }, after = "2 s""#;
    let (output, json) = play(&waiting(wait), &[]);
    output.ok();
    assert_number(&json["cases"][0]["steps"]["raised"], 3.0 + 1.0 / 120.0);
    assert_number(&json["cases"][0]["duration"], 4.0 + 1.0 / 120.0);
}

#[test]
fn a_wait_that_never_ends_fails_and_says_what_it_lacked() {
    let wait = r#"when = { signal = "pull.tension_setpoint", above = "450 N" }"#;
    let lack = "pull.tension_setpoint is 400 N, not at least 450 N";
    play(&waiting(wait), &[]).0.says(1, &["had not happened when the run ended at 10.000 s", lack]);
    let (output, json) = play(&waiting(&format!("{wait}, timeout = \"2 s\"")), &[]);
    output.says(1, &["`raised` timed out at 2.000 s", lack]);
    assert_number(&json["cases"][0]["duration"], 2.0);
    play(&waiting(r#"when = { event = "web-break" }"#), &[]).0.says(1, &["`web-break` has not come"]);
}

#[test]
fn waits_give_the_same_results_on_both_transports() {
    let scenario = r#"
        duration = "30 s"
        step = [
          { at = "0 s", command = "run" },
          { name = "moving", when = { signal = "line.speed", above = "20 m/min" }, fault = "web-break", on = "pull" },
          { name = "seen", when = { event = "web-break", on = "pull" }, timeout = "1 s", end = true },
        ]"#;
    let [direct, zenoh] = ["direct", "zenoh"].map(|transport| {
        let (output, mut json) = play(scenario, &["--transport", transport]);
        output.ok();
        json["cases"].take()
    });
    assert!(direct[0]["steps"]["seen"].as_f64() > direct[0]["steps"]["moving"].as_f64());
    assert_eq!(direct, zenoh);
}

/// `lineshaft run` opens its port after the same time.
#[test]
fn a_line_with_every_kind_of_node_takes_a_command_at_once() {
    let scenario = "duration = \"1 s\"\nstep = [{ at = \"0 s\", command = \"run\" }]\nexpect = [{ severity = \"fault\", count = 0 }]";
    Folder::new().test(&read("lines/converter/line.toml"), scenario, &[]).ok();
}

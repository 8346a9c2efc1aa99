//! Seeds and values in every combination.

use serde_json::json;

use crate::support::Folder;
use crate::{REWINDER, assert_number, play};

const SWEEP: &str = r#"
duration = "1 s"
expect = [{ name = "near 300", signal = "pull.tension_setpoint", near = "300 N", within = "10 %" }]
[sweep]
seeds = "1 to 2"
"pull.tension_setpoint" = ["285 N", "360 N", "306 N"]
"#;

#[test]
fn a_sweep_names_the_cases_that_failed_and_the_worst() {
    let (output, json) = play(SWEEP, &[]);
    output.says(1, &["4 of 6 cases passed", "case 3: seed 1, pull.tension_setpoint = 360 N", "--case 3"]);
    let passed: Vec<_> = json["cases"].as_array().unwrap().iter().map(|case| &case["passed"]).collect();
    assert_eq!(json!(passed), json!([true, true, false, false, true, true]));
    assert_number(&json["expectations"][0]["worst"]["value"], 20.0);
    assert_eq!(json["expectations"][0]["worst"]["case"], 3);

    play(SWEEP, &["--case", "5"]).0.says(0, &["306 N"]);
    play(SWEEP, &["--case", "7"]).0.says(2, &["give 1 to 6"]);
    play(SWEEP, &["--set", "pull.tension_setpoint=310 N"]).0.says(0, &["2 of 2 cases passed"]);
    play(SWEEP, &["--seed", "9"]).0.says(1, &["2 of 3 cases passed", "seed 9"]);
}

#[test]
fn seeds_and_plant_values_change_the_run_and_the_number_of_threads_does_not() {
    let scenario = r#"
        duration = "8 s"
        step = [{ at = "0 s", command = "run" }]
        expect = [{ signal = "plant.pull.tension", from = "6 s", near = "300 N", within = "50 %" }]
        sweep = { seeds = [1, 2], "plant.pull.load_torque" = ["0 N*m", "2 N*m"] }"#;
    let [alone, together] = ["1", "4"].map(|jobs| play(scenario, &["--jobs", jobs]).1["cases"].take());
    assert_eq!(alone, together);
    let mut worst: Vec<f64> = (0..4).map(|case| alone[case]["worst"][0].as_f64().unwrap()).collect();
    worst.sort_by(f64::total_cmp);
    worst.dedup();
    assert_eq!(worst.len(), 4);
}

#[test]
fn each_case_has_its_own_trace_and_no_output_replaces_an_input() {
    let folder = Folder::new();
    folder.test(REWINDER, SWEEP, &["--csv", &folder.path("run.csv")]).says(1, &[]);
    assert!(std::fs::read_to_string(folder.path("run-case-3.csv")).unwrap().contains(",360,"));
    folder.test(REWINDER, SWEEP, &["--junit", &folder.path("scenario.toml")]).says(2, &["is an input"]);
    let both = ["--junit", &folder.path("out"), "--report", &folder.path("out")];
    folder.test(REWINDER, SWEEP, &both).says(2, &["name the same file"]);
}

//! `lineshaft test`.

use crate::REWINDER;
use crate::support::{Csv, Folder, assert_scenarios_pass, edit, read};

#[test]
fn the_rewinder_passes_its_scenarios() {
    assert_scenarios_pass("rewinder");
}

#[test]
fn the_laminator_passes_its_scenarios() {
    assert_scenarios_pass("laminator");
}

/// Webs from 80 times softer than the rewinder's paper to 4 times stiffer, with no gain set.
#[test]
fn other_webs_hold_their_tension_too() {
    let scenario =
        read("lines/rewinder/scenarios/every-span.toml").replace("from = \"5 s\"", "from = \"8 s\"");
    for (caliper, modulus, weight) in
        [("25.4 um", "0.2 GPa", "23 g/m2"), ("293 um", "4 GPa", "205 g/m2"), ("25.4 um", "69 GPa", "69 g/m2")]
    {
        let line = edit(&edit(&edit(REWINDER, "100 um", caliper), "4 GPa", modulus), "75 g/m2", weight);
        let line = line.replace("30 kW", "75 kW").replace("4096", "16384");
        Folder::new().test(&line, &scenario, &[]).ok();
    }
}

#[test]
fn one_seed_gives_one_trace_on_both_transports() {
    let folder = Folder::new();
    let scenario = read("lines/rewinder/scenarios/start-run-stop.toml");
    let trace = |scenario: &str, transport| {
        folder.test(REWINDER, scenario, &["--csv", &folder.path("trace.csv"), "--transport", transport]).ok();
        std::fs::read_to_string(folder.path("trace.csv")).unwrap()
    };
    let first = trace(&scenario, "direct");
    assert!(first == trace(&scenario, "direct") && first == trace(&scenario, "zenoh"));
    assert!(first != trace(&edit(&scenario, "seed = 1", "seed = 2"), "direct"));

    let table = Csv::parse(&first);
    let times = table.numbers("time");
    assert_eq!((times.len(), times[0], times[120], times[14_400]), (14_401, 0.0, 1.0, 120.0));
    let at_a_minute = |name: &str| table.numbers(name)[7200];
    assert_eq!((table.words("line.state")[7200], table.words("pull.fault")[7200]), ("running", "none"));
    assert_eq!((at_a_minute("line.speed_setpoint"), at_a_minute("pull.tension_setpoint")), (10.0, 300.0));
    // What leaves the unwind's cross-section arrives on the rewind's, and the drives have counted it.
    let [unwound, wound] = [
        1.0 - at_a_minute("plant.unwind.diameter").powi(2),
        at_a_minute("plant.rewind.diameter").powi(2) - 0.17_f64.powi(2),
    ];
    assert!((unwound / wound - 1.0).abs() < 1e-3);
    for winder in ["unwind", "rewind"] {
        assert!(
            (at_a_minute(&format!("{winder}.diameter")) - at_a_minute(&format!("plant.{winder}.diameter")))
                .abs()
                < 1e-4
        );
    }
}

#[test]
fn a_break_in_any_span_is_named_first_and_no_roll_runs_away() {
    let laminator = read("lines/laminator/line.toml");
    let of_laminator = ["unwind", "infeed", "preheat", "chill", "treater", "outfeed", "rewind"]
        .map(|section| (laminator.as_str(), section, "1200 fpm", "1236 fpm"));
    let of_rewinder =
        ["unwind", "pull", "rewind"].map(|section| (REWINDER, section, "600 m/min", "618 m/min"));
    for (line, section, speed, limit) in of_rewinder.into_iter().chain(of_laminator) {
        let scenario = format!(
            r#"
            duration = "55 s"
            step = [
              {{ at = "0.5 s", set = {{ "line.speed_setpoint" = "{speed}" }}, command = "run" }},
              {{ at = "35 s", fault = "web-break", on = "{section}" }},
            ]
            expect = [
              {{ signal = "line.fault", from = "35.2 s", is = "web-break" }},
              {{ signal = "line.fault_section", from = "35.2 s", is = "{section}" }},
              {{ signal = "plant.unwind.speed", above = "-0.2 m/s", below = "{limit}" }},
              {{ signal = "plant.rewind.speed", above = "-0.2 m/s", below = "{limit}" }},
              {{ signal = "plant.unwind.speed", from = "52 s", is = "0 m/s" }},
              {{ signal = "plant.rewind.speed", from = "52 s", is = "0 m/s" }},
            ]"#
        );
        Folder::new().test(line, &scenario, &[]).ok();
    }
}

#[test]
fn a_failed_expectation_prints_signal_time_value_and_limit() {
    let scenario = "duration = \"2 s\"\nexpect = [{ signal = \"plant.pull.tension\", from = \"1 s\", near = \"300 N\", within = \"2 %\" }]";
    Folder::new()
        .test(REWINDER, scenario, &[])
        .says(1, &["FAIL  plant.pull.tension was 0 N (-100.000 %) at 1.000 s; limit 300 N ± 6 N"]);
}

#[test]
fn a_refused_step_fails_the_scenario_unless_it_says_so() {
    let test = |more| {
        Folder::new().test(
            REWINDER,
            &format!("duration = \"2 s\"\nstep = [{{ at = \"1 s\", command = \"hold\"{more} }}]"),
            &[],
        )
    };
    test("").says(1, &["the step at 1.000 s was refused: cannot `hold`"]);
    test(", refused = \"no ramp\"").ok();
}

#[test]
fn a_line_can_be_commanded_at_time_zero() {
    let scenario = "duration = \"8 s\"\nstep = [{ at = \"0 s\", command = \"run\" }]\nexpect = [{ signal = \"line.state\", at = \"8 s\", is = \"running\" }]";
    Folder::new().test(REWINDER, scenario, &[]).ok();
}

#[test]
fn a_wrong_scenario_is_refused_with_its_line() {
    for (entry, cause) in [
        ("[[step]]\nat = \"1 s\"\ncommand = \"rnu\"", "did you mean `run`?"),
        ("[[step]]\ncommand = \"run\"\nat = \"11 s\"", "0 to 10 s"),
        ("[[step]]\nat = \"1 s\"\nset = { \"pull.tension_setpoint\" = \"9 kN\" }", "allowed: 42 to 2100 N"),
        ("[[step]]\nat = \"1 s\"\nset = { \"pull.tension\" = \"9 N\" }", "read-only"),
        ("[[step]]\nfault = \"web-break\"\non = \"lead\"\nat = \"1 s\"", "use one of: unwind, pull, rewind"),
        ("[[expect]]\nabove = \"1 N\"\nsignal = \"pull.tensoin\"", "did you mean `tension`?"),
        ("[[expect]]\nsignal = \"pull.tension\"\nabove = \"1 m\"", "a force is needed"),
        ("[[expect]]\nnear = \"1 N\"\nsignal = \"pull.tension\"", "give `near` with `within`"),
    ] {
        Folder::new()
            .test(REWINDER, &format!("duration = \"10 s\"\n{entry}"), &[])
            .says(2, &["scenario.toml:4:", cause]);
    }
    Folder::new().test(REWINDER, "duration = \"9e6 h\"", &[]).says(2, &["out of range"]);
}

#[test]
fn a_stop_of_the_line_also_ends_a_self_tune_and_a_section_that_runs_alone() {
    let scenario = r#"
        duration = "20 s"
        threaded = false
        step = [
          { at = "0 s", set = { "lead.run_input" = "loc_bit_1" } },
          { at = "1 s", set = { "lead.loc_bit_1" = 1 }, command = "rotating-tune", on = "pull" },
          { at = "5 s", command = "stop" },
        ]
        expect = [
          { signal = "plant.lead.speed", at = "5 s", near = "30 m/min", within = "1 %" },
          { signal = "plant.pull.speed", at = "5 s", above = "0.05 m/s" },
          { signal = "pull.tune_state", from = "5.1 s", is = "failed" },
          { signal = "plant.lead.contact", from = "9 s", is = 0 },
          { signal = "plant.pull.speed", from = "12 s", is = "0 m/s" },
        ]"#;
    Folder::new().test(REWINDER, scenario, &[]).ok();
}

//! The modes of control, and the parts of the plant that they meet.

use crate::support::{Csv, Folder, edit};
use crate::{line, line_with, play};

const HELD: &str = r#"signal = "plant.*.tension", near = { signal = "*.tension_target" }"#;

/// A scenario that starts the line at 1 s with these settings, and ends at 60 s.
fn running(settings: &str, steps: &str, expectations: &str) -> String {
    format!(
        r#"duration = "60 s"
        set = {{ {settings} }}
        step = [{{ at = "1 s", command = "run" }}, {steps}]
        expect = [{expectations}]"#
    )
}

/// The rewinder at 300 m/min, which must not fault.
#[track_caller]
fn holds(line: &str, settings: &str, steps: &str, expectations: &str) {
    let settings = format!(r#""line.speed_setpoint" = "300 m/min", {settings}"#);
    let expectations = format!(r#"{{ signal = "line.fault", is = "none" }}, {expectations}"#);
    play(line, &running(&settings, steps, &expectations)).ok();
}

#[test]
fn every_mode_holds_on_a_roll_and_on_both_winders() {
    let dancer = r#"dancer = { travel = "400 mm", mass = "10 kg" }"#;
    for section in ["unwind", "pull", "rewind"] {
        for mode in ["draw", "load-cell", "load-cell-torque", "torque", "dancer"] {
            let expect = format!(r#"{{ {HELD}, from = "20 s", to = "30 s", within = "2 %" }},"#);
            // The draw of a winder is only as good as its diameter.
            let ramps = if mode == "draw" { "10 %" } else { "5 %" };
            let expect = expect + &format!(r#"{{ {HELD}, from = "8 s", within = "{ramps}" }}"#);
            let (setting, stop) =
                (format!(r#""{section}.mode" = "{mode}""#), r#"{ at = "30 s", command = "stop" }"#);
            holds(&line_with("rewinder", section, dancer), &setting, stop, &expect);
        }
    }
}

#[test]
fn a_break_is_seen_and_named_in_every_mode() {
    let dancer = r#"dancer = { travel = "400 mm", mass = "10 kg" }"#;
    for section in ["unwind", "pull", "rewind"] {
        for mode in ["draw", "load-cell", "load-cell-torque", "torque", "dancer"] {
            // A roll that knows only its torque runs into the next span, and slackens that first.
            let named = if (section, mode) == ("pull", "torque") { "rewind" } else { section };
            let scenario = running(
                &format!(r#""line.speed_setpoint" = "300 m/min", "{section}.mode" = "{mode}""#),
                &format!(
                    r#"{{ at = "20 s", fault = "web-break", on = "{section}" }}, {{ at = "30 s", end = true }}"#
                ),
                &format!(
                    r#"{{ signal = "line.fault", from = "21 s", is = "web-break" }},
                    {{ signal = "line.fault_section", from = "21 s", is = "{named}" }},
                    {{ signal = "{section}.fault", from = "21 s", is = "web-break" }},
                    {{ signal = "plant.*.speed", below = "330 m/min" }}"#
                ),
            );
            play(&line_with("rewinder", section, dancer), &scenario).ok();
        }
    }
}

#[test]
fn a_dancer_hands_over_to_the_load_cell_and_back_without_a_bump() {
    let steps = r#"{ at = "30 s", set = { "rewind.mode" = "load-cell" } }, { at = "40 s", set = { "rewind.mode" = "dancer" } },
        { at = "45 s", set = { "rewind.mode" = "torque" } }, { at = "50 s", set = { "rewind.mode" = "dancer" } }"#;
    holds(&line("film"), "", steps, &format!(r#"{{ {HELD}, from = "29 s", within = "3 %" }}"#));
}

#[test]
fn a_section_without_a_dancer_refuses_that_mode() {
    let scenario = running(r#""pull.mode" = "dancer""#, "", "");
    play(&line("rewinder"), &scenario)
        .says(2, &["pull.mode", "allowed: draw, load-cell, load-cell-torque, torque"]);
}

/// T = (EA + T_up) × v_out / v_in − EA, with EA = 480 kN. The rewind's ratio rides on the pull roll's.
#[test]
fn a_draw_gives_its_tension_and_leaves_the_next_span_alone() {
    holds(
        &line("rewinder"),
        r#""pull.mode" = "draw""#,
        r#"{ at = "25 s", set = { "pull.draw" = "0.05 %" } }"#,
        r#"{ signal = "plant.pull.tension", from = "45 s", near = "500.13 N", within = "0.3 %" },
        { signal = "plant.rewind.tension", from = "20 s", near = "240 N", within = "2 %" }"#,
    );
}

#[test]
fn each_law_of_taper_sets_the_tension_at_half_a_roll() {
    let table = r#""rewind.table_3_x0" = 0.2, "rewind.table_3_y0" = 1, "rewind.table_3_x1" = 1.17, "rewind.table_3_y1" = 0.5"#;
    // 240 N × (1 − 0.4 × 0.5); × (1 − 0.4 × (1 − 170/685) / (1 − 170/1200)); and × 0.75.
    for (law, tension) in [("linear", 192.0), ("hyperbolic", 155.9), ("table", 180.0)] {
        let scenario = format!(
            r#"duration = "10 s"
            set = {{ "rewind.taper" = "40 %", "rewind.taper_law" = "{law}", {table} }}
            step = [
              {{ at = "0.5 s", set = {{ "plant.rewind.new_roll" = "685 mm", "rewind.entered_diameter" = "685 mm" }} }},
              {{ at = "1 s", command = "tension-on" }},
            ]
            expect = [{{ signal = "plant.rewind.tension", from = "8 s", near = "{tension} N", within = "1.5 %" }}]"#
        );
        play(&line("rewinder"), &scenario).ok();
    }
}

#[test]
fn slack_is_taken_up_without_a_snap() {
    let slack = line_with("rewinder", "rewind", r#"slack = "100 mm""#);
    holds(
        &slack,
        "",
        "",
        r#"{ signal = "plant.rewind.tension", below = "264 N" }, { signal = "line.state", from = "25 s", is = "running" }"#,
    );
}

#[test]
fn the_line_jogs_backwards_under_tension() {
    let scenario = format!(
        r#"duration = "30 s"
        set = {{ "*.jog_ref" = "-12 m/min", "line.jog_time" = "15 s" }}
        step = [{{ at = "0.5 s", set = {{ "plant.rewind.new_roll" = "400 mm", "rewind.entered_diameter" = "400 mm" }} }}, {{ at = "1 s", command = "jog" }}]
        expect = [
          {{ signal = "plant.*.speed", at = "15 s", near = "-12 m/min", within = "1 %" }},
          {{ {HELD}, from = "6 s", within = "5 %" }},
        ]"#
    );
    play(&line("rewinder"), &scenario).ok();
}

const HELPER: &str = r#"helper = [{ name = "aid", share = "25 %", motor = { power = "15 kW", base_speed = "1750 rpm", inertia = "0.1 kg*m2", ratio = 2.5 } }]"#;

/// The mean of a signal over the last 5 s of a run in which the master drags 60 N·m.
fn loaded(line: &str, signals: [&str; 2]) -> [f64; 2] {
    let (folder, load) =
        (Folder::new(), r#"{ at = "20 s", fault = "load-torque", on = "lead", value = "60 N*m" }"#);
    let scenario =
        running(r#""line.speed_setpoint" = "300 m/min""#, load, r#"{ signal = "line.fault", is = "none" }"#);
    let scenario = edit(&scenario, "60 s", "180 s");
    folder.test(line, &format!("record = {signals:?}\n{scenario}"), &["--csv", &folder.path("run.csv")]).ok();
    let run = Csv::read(folder.path("run.csv"));
    signals.map(|signal| run.numbers(signal).iter().rev().take(600).sum::<f64>() / 600.0)
}

#[test]
fn a_helper_takes_its_share_of_the_load_with_or_without_droop() {
    for keys in [HELPER.to_owned(), format!("{HELPER}\ndroop = \"1 %\"")] {
        let [lead, aid] =
            loaded(&line_with("rewinder", "lead", &keys), ["plant.lead.current", "plant.aid.current"]);
        // Like motors that droop alike take like currents.
        let share = if keys.contains("droop") { 0.5 } else { 0.25 };
        assert!((aid / (lead + aid) - share).abs() < 0.005, "{lead} A and {aid} A");
    }
}

#[test]
fn droop_gives_up_speed_in_proportion_to_current() {
    let [speed, current] = loaded(
        &line_with("rewinder", "lead", r#"droop = "1 %""#),
        ["plant.lead.speed", "plant.lead.current"],
    );
    let rated = 15_000.0 / 475.0;
    assert!(
        current > 5.0 && (speed - 5.0 * (1.0 - 0.01 * current / rated)).abs() < 2e-4,
        "{speed} m/s at {current} A"
    );
}

#[test]
fn a_winder_on_a_shaft_with_backlash_holds_through_a_reversal_of_torque() {
    let shaft = r#"ratio = 2.0, shaft = { stiffness = "2e5 N*m/rad", backlash = "0.02 deg" },"#;
    let line = edit(&line("rewinder"), "diameter = \"1.0 m\"", "diameter = \"0.6 m\"").replacen(
        "ratio = 2.0,",
        shaft,
        1,
    );
    let expect = format!(r#"{{ {HELD}, from = "8 s", within = "10 %" }}"#);
    holds(&line, "", r#"{ at = "30 s", command = "quick-stop" }"#, &expect);
}

#[test]
fn a_load_cell_that_reads_wrong_sets_the_true_tension_wrong() {
    let line =
        line_with("rewinder", "pull", r#"plant = { load_cell_error = "10 %", load_cell_offset = "-30 N" }"#);
    // It reads 1.1 × T − 30 N, and then 1.1 × T + 25 N.
    holds(
        &line,
        "",
        r#"{ at = "30 s", fault = "load-cell-offset", on = "pull", value = "25 N" }"#,
        r#"{ signal = "plant.pull.tension", from = "20 s", to = "30 s", near = "300 N", within = "0.5 %" },
        { signal = "plant.pull.tension", from = "40 s", near = "250 N", within = "0.5 %" }"#,
    );
}

#[test]
fn a_dead_load_cell_stops_the_line_before_the_web_parts() {
    let scenario = running(
        r#""line.speed_setpoint" = "300 m/min""#,
        r#"{ at = "20 s", fault = "load-cell-loss", on = "pull" }"#,
        r#"{ signal = "line.fault", from = "20.3 s", is = "web-break" }, { event = "web-parted", count = 0 }"#,
    );
    play(&line("rewinder"), &scenario).ok();
}

#[test]
fn a_roll_that_loses_its_grip_slips() {
    let scenario = running(
        "",
        r#"{ at = "30 s", fault = "slip", on = "coat", value = "5 %" }"#,
        r#"{ signal = "plant.coat.slip", from = "5 s", to = "30 s", is = "0 m/s" },
        { signal = "plant.coat.slip", from = "30.5 s", to = "31 s", below = "-0.1 mm/s" }"#,
    );
    play(&line("film"), &scenario).ok();
}

#[test]
fn a_jammed_dancer_keeps_its_place_whatever_the_tension() {
    let scenario = running(
        "",
        r#"{ at = "30 s", fault = "dancer-jam", on = "rewind" }, { at = "32 s", end = true },
        { at = "30 s", set = { "rewind.dancer_setpoint" = "40 %" } }"#,
        r#"{ signal = "plant.rewind.dancer_position", from = "30 s", near = "50 %", within = "0.1 %" },
        { signal = "plant.rewind.tension", at = "30.5 s", above = "400 N" }"#,
    );
    play(&line("film"), &scenario).ok();
}

#[test]
fn a_stuck_sensor_keeps_its_reading() {
    let scenario = running(
        "",
        r#"{ at = "30 s", fault = "load-cell-stuck", on = "treater" },
        { at = "30 s", fault = "dancer-sensor-stuck", on = "rewind" }, { at = "34 s", end = true },
        { at = "31 s", set = { "treater.tension_setpoint" = "360 N", "rewind.dancer_setpoint" = "50.5 %" } }"#,
        r#"{ signal = "treater.tension", from = "30 s", near = "320 N", within = "2 %" },
        { signal = "plant.treater.tension", from = "33 s", above = "330 N" },
        { signal = "rewind.dancer_position", from = "30 s", near = "50 %", within = "0.2 %" },
        { signal = "plant.rewind.dancer_position", from = "33.9 s", above = "53 %" }"#,
    );
    play(&line("film"), &scenario).ok();
}

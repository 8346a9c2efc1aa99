//! Where the glue lands, and when there must be none.

use crate::script::Script;
use crate::support::{Folder, edit, read};
use crate::{converter, rewinder_with};

const GLUE: &str = "plant.gluer.mark_1.active";

/// The converter with output 3 on for all but a count of each turn, so that only a stop turns it off.
fn with_steady_output() -> String {
    let line = edit(&converter(), "outputs = [1, 2]", "outputs = [1, 2, 3]");
    let line = edit(&line, "output = [\n", "output = [{ number = 3, dwells = [[0, 2500], [2500, 0]] },\n");
    edit(&line, "actuator = [", "actuator = [{ output = 3 }, ")
}

#[test]
fn without_compensation_the_glue_is_late_by_the_actuators_delay() {
    let line =
        edit(&edit(&converter(), "end_on\" = 500", "end_on\" = 0"), "end_off\" = 500", "end_off\" = 0");
    let scenario = read("lines/converter/scenarios/glue-in-register.toml");
    Folder::new().test(&line, &scenario, &[]).says(1, &["plant.gluer.mark_1.past_print was"]);
    // 8 ms at 5 m/s.
    let late = Script::new(30.0).run_at(0.5, 300.0);
    late.near("plant.gluer.mark_1.past_print", 25.0..=30.0, "240 mm", "0.2 mm").passes(&line);
}

#[test]
fn unequal_delays_take_unequal_compensation() {
    let pls = r#"group = [{ scale = 4000, outputs = [1] }]
        output = [{ number = 1, dwells = [[1000, 3000]] }]
        actuator = [{ output = 1, on_delay = "8 ms", off_delay = "4 ms" }]
        [pls.parameters]
        "output_1.compensation.end_speed" = "1500 rpm"
        "output_1.compensation.end_on" = 800
        "output_1.compensation.end_off" = 400"#;
    let script = Script::new(55.0).command(0.5, "thread").run_at(10.0, 600.0).command(40.0, "quick-stop");
    script
        .near("plant.gluer.mark_1.start", 8.0..=55.0, "100 mm", "1 mm")
        .near("plant.gluer.mark_1.end", 8.0..=55.0, "300 mm", "1 mm")
        .passes(&rewinder_with(pls));
}

#[test]
fn without_its_reset_the_glue_walks_off_the_print() {
    let script = Script::new(30.0).set(0.1, "gluer.input_1.mode", "none").run_at(0.5, 300.0);
    let run =
        script.record(&["plant.gluer.mark_1.past_print", "plant.gluer.mark_1.count"]).play(&converter());
    let [place, count] =
        ["past_print", "count"].map(|name| run.trace.numbers(&format!("plant.gluer.mark_1.{name}")));
    let (early, late) = (20 * 120, 30 * 120);
    let bags = count[late] - count[early];
    assert!(bags >= 99.0 && (place[early] - place[late] - bags * 0.4e-3).abs() < 0.2e-3);
}

#[test]
fn an_eye_enables_the_glue_only_where_there_is_a_product() {
    let pls = r#"output = [{ number = 1, dwells = [[180, 270]] }]
        actuator = [{ output = 1 }]
        sensor = [{ input = 1, at = "50 mm", length = "10 mm", pitch = "1200 mm" }]
        parameters = { "input_1.mode" = "group-enable-single-shot", "input_1.window_on" = 20, "input_1.window_off" = 70 }"#;
    let script = Script::new(25.0).run_at(0.5, 240.0);
    script
        .near("plant.gluer.mark_1.pitch", 10.0..=25.0, "1200 mm", "0.2 mm")
        .near("plant.gluer.mark_1.past_print", 10.0..=25.0, "150 mm", "0.2 mm")
        .passes(&rewinder_with(pls));
}

#[test]
fn the_glue_is_off_on_a_web_that_stands_within_the_dwell() {
    let script = Script::new(20.0)
        .command(0.5, "tension-on")
        .set(10.0, "gluer.home_position", 2700)
        .command_on(10.0, "home", "gluer")
        .is(GLUE, 0.0..=15.0, 0)
        .set(15.0, "gluer.group_1.min_speed", "0 rpm")
        .is(GLUE, 15.1..=16.0, 1)
        .command(16.0, "off")
        .is(GLUE, 16.1..=20.0, 0);
    script.passes(&converter());
}

#[test]
fn a_gun_can_be_purged_and_tested_while_the_line_is_off() {
    let script = Script::new(5.0)
        .set(1.0, "gluer.host_force_1", 1)
        .is(GLUE, 1.1..=2.0, 1)
        .set(2.0, "gluer.host_force_1", 0)
        .set(3.0, "gluer.add_on.speed", "300 rpm")
        .set(3.0, "gluer.add_on.time", "1 s")
        .set(3.0, "gluer.add_on.outputs", 1)
        .set(3.0, "gluer.host_control", 0b11)
        .is("plant.gluer.mark_1.count", 4.5..=5.0, 1 + 5);
    script.passes(&converter());
}

#[test]
fn an_emergency_stop_turns_every_output_off_even_a_forced_one() {
    let script = Script::new(25.0)
        .run_at(0.5, 60.0)
        .set(10.0, "gluer.host_force_1", 0b0100)
        .is("gluer.high_speed_outputs", 12.05..=20.0, 0)
        .is("gluer.output_2", 10.1..=12.0, 1)
        .is("plant.gluer.mark_3.active", 10.0..=12.0, 1)
        .command(12.0, "estop")
        .command(20.0, "reset")
        .is("gluer.output_3", 21.0..=25.0, 1)
        .is(GLUE, 12.05..=25.0, 0);
    script.passes(&with_steady_output());
}

#[test]
fn an_output_drops_with_the_first_frame_that_a_dead_switch_fails_to_send() {
    let script = Script::new(3.0)
        .is("plant.gluer.mark_3.active", 0.5..=1.0, 1)
        .fault(1.0..=3.0, "exchange-loss", "gluer.edges")
        .is("plant.gluer.mark_3.active", 1.01..=3.0, 0);
    script.passes(&with_steady_output());
}

#[test]
fn a_switch_that_fails_stops_the_line_until_it_is_mended_and_the_line_is_reset() {
    for (fault, on) in
        [("resolver-loss", "gluer"), ("exchange-loss", "plant.gluer"), ("exchange-loss", "gluer.relay")]
    {
        let script = Script::new(40.0)
            .run_at(0.5, 60.0)
            .fault(10.0..=22.0, fault, on)
            .is("line.fault", 10.2..=17.0, "limit-switch")
            .is("line.fault_section", 10.2..=17.0, "pull")
            .command(17.5, "reset")
            .command(19.0, "run")
            .is("line.state", 19.2..=25.0, "faulted")
            .is(GLUE, 10.2..=27.0, 0)
            .command(25.5, "reset")
            .command(27.0, "run")
            .is("gluer.fault", 26.0..=40.0, "none")
            .near("plant.gluer.mark_1.pitch", 38.0..=40.0, "500.4 mm", "0.2 mm")
            .is("line.state", 38.0..=40.0, "running");
        script.passes(&converter());
    }
}

#[test]
fn by_default_the_line_runs_on_without_its_switch() {
    let script = Script::new(15.0)
        .run_at(0.5, 60.0)
        .fault(10.0..=11.0, "resolver-loss", "gluer")
        .is("gluer.fault", 10.1..=12.0, "resolver-fault")
        .is("gluer.high_speed_outputs", 10.1..=12.0, 0)
        .command_on(12.1, "reset", "gluer")
        .is("gluer.output_3", 12.2..=15.0, 1)
        .is("line.state", 9.0..=15.0, "running");
    script.passes(&edit(&with_steady_output(), "stops_line = true", ""));
}

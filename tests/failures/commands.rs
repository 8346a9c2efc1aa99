//! Every command in every state, and the permissives.

use crate::script::{END, QUICK_STOP, RAMP, SPEED, Script, assert_near, slope};

const COMMANDS: [&str; 10] =
    ["tension-on", "thread", "jog", "run", "hold", "stop", "quick-stop", "estop", "off", "reset"];
const NOW: f64 = 6.0;
const LATER: f64 = 17.0;

const NO_RAMP: &str = "!there is no ramp to hold";
const NOT_STANDING: &str = "!a jog starts from standstill";
const RESET_FIRST: &str = "!give `reset` first";

/// Gives each of [`COMMANDS`] to a line that `script` has brought to `state`. An outcome is the state
/// that follows, then after `>` the one that the line ends in; or after `!` the reason for a refusal.
#[track_caller]
fn answers(state: &str, script: impl Fn(Script) -> Script, outcomes: [&str; 10]) {
    let before = script(Script::new(LATER)).state(NOW - 0.02..NOW - 0.01, state);
    for (command, outcome) in COMMANDS.into_iter().zip(outcomes) {
        if let Some(why) = outcome.strip_prefix('!') {
            let refusal = format!("cannot `{command}` while the line is {state}: {why}");
            before.clone().refused(NOW, command, &refusal).state(NOW..NOW, state).passes();
            continue;
        }
        let (next, last) = outcome.split_once(" > ").unwrap_or((outcome, outcome));
        let script = before.clone().command(NOW, command).state(NOW..NOW, next).state(LATER..END, last);
        match last {
            "off" | "faulted" | "estopped" => script.dead(LATER..END),
            "stopped" => script.speed(LATER..END, 0.0).taut(LATER..END, 5.0),
            "threading" => script.speed(LATER..END, 20.0 / 60.0).taut(LATER..END, 5.0),
            _ => script,
        }
        .passes();
    }
}

#[test]
#[rustfmt::skip]
fn off() {
    answers("off", |script| script, [
        "tensioning > stopped", "tensioning > threading", "tensioning > stopped", "tensioning > running", NO_RAMP,
        "off", "off", "estopped", "off", "off",
    ]);
}

#[test]
#[rustfmt::skip]
fn tensioning_for_a_run() {
    answers("tensioning", |script| script.command(5.5, "run"), [
        "tensioning > running", "tensioning > threading", "tensioning > stopped", "tensioning > running", NO_RAMP,
        "tensioning > stopped", "tensioning > stopped", "estopped", "releasing > off", "tensioning > running",
    ]);
}

#[test]
#[rustfmt::skip]
fn stopped() {
    answers("stopped", |script| script.command(0.1, "tension-on"), [
        "stopped", "threading", "jogging > stopped", "running", NO_RAMP,
        "stopped", "stopped", "estopped", "releasing > off", "stopped",
    ]);
}

#[test]
#[rustfmt::skip]
fn threading_running_and_holding() {
    for (state, start, then) in [("threading", "thread", "thread"), ("running", "run", "run"), ("holding", "run", "hold")] {
        answers(state, |script| script.command(0.1, start).command(5.0, then), [
            state, "threading", NOT_STANDING, "running", "holding",
            "stopping > stopped", "quick-stopping > stopped", "estopped", "stopping > off", state,
        ]);
    }
}

#[test]
#[rustfmt::skip]
fn jogging() {
    answers("jogging", |script| script.command(0.1, "jog"), [
        "jogging > stopped", "threading", "jogging > stopped", "running", NO_RAMP,
        "stopping > stopped", "quick-stopping > stopped", "estopped", "stopping > off", "jogging > stopped",
    ]);
}

#[test]
#[rustfmt::skip]
fn stopping_on_the_way_to_off() {
    answers("stopping", |script| script.command(0.1, "run").command(5.9, "off"), [
        "stopping > stopped", "threading", NOT_STANDING, "running", NO_RAMP,
        "stopping > off", "quick-stopping > off", "estopped", "stopping > off", "stopping > off",
    ]);
}

#[test]
#[rustfmt::skip]
fn quick_stopping() {
    let (wait, stops) = ("!wait until it has stopped", "quick-stopping > stopped");
    answers("quick-stopping", |script| script.command(0.1, "run").command(5.9, "quick-stop"), [
        wait, wait, wait, wait, NO_RAMP,
        stops, stops, "estopped", "quick-stopping > off", stops,
    ]);
}

#[test]
#[rustfmt::skip]
fn releasing() {
    let off = "releasing > off";
    answers("releasing", |script| script.command(0.1, "tension-on").command(4.0, "off"), [
        "releasing > stopped", "releasing > threading", "releasing > stopped", "releasing > running", NO_RAMP,
        off, off, "estopped", off, off,
    ]);
}

#[test]
#[rustfmt::skip]
fn faulted_and_estopped() {
    let outcomes = |state| [
        RESET_FIRST, RESET_FIRST, RESET_FIRST, RESET_FIRST, NO_RAMP,
        state, state, "estopped", state, "releasing > off",
    ];
    let taut = |script: Script| script.command(0.1, "tension-on");
    answers("faulted", |script| taut(script).during(3.0..3.5, "control-power", "pull"), outcomes("faulted"));
    answers("estopped", |script| taut(script).command(3.0, "estop"), outcomes("estopped"));
}

#[test]
#[rustfmt::skip]
fn listening() {
    let (wait, stops) = ("!wait until it has heard the drives", "listening > faulted");
    answers("listening", |script| script.fault(5.0, "partition", "line").during(5.0..5.5, "crash", "line"), [
        wait, wait, wait, wait, wait,
        stops, stops, "estopped", stops, wait,
    ]);
}

#[test]
fn nothing_moves_until_every_span_is_at_tension() {
    let trace = Script::running(5.0).trace(&["lead.ramp_speed"]);
    let start = trace.numbers("lead.ramp_speed").iter().position(|speed| *speed > 0.0).unwrap();
    assert!(trace.numbers("time")[start] > 2.0, "tension takes 2 s to build");
    for (section, tension) in [("unwind", 170.0), ("pull", 200.0), ("rewind", 180.0)] {
        assert_near(trace.numbers(&format!("plant.{section}.tension"))[start], tension, 5.0);
    }
}

#[test]
fn a_line_that_cannot_build_tension_never_moves() {
    Script::running(25.0)
        .fault(0.0, "web-break", "rewind")
        .state(0.1..20.0, "tensioning")
        .first_out(20.2..END, "no-tension", "rewind")
        .near(0.0..END, "lead.ramp_speed", 0.0, 0.0, "m/s")
        .dead(24.0..END)
        .passes();
}

#[test]
fn each_stop_has_its_own_rate_and_keeps_the_web_taut() {
    for (command, rate) in [("stop", RAMP), ("quick-stop", QUICK_STOP)] {
        let script = Script::running(26.0).command(14.0, command).taut(3.0..END, 5.0);
        let trace = script.speed(25.0..END, 0.0).trace(&[]);
        assert_near(slope(&trace, "plant.lead.speed", 15.5..16.5), -rate, 1.0);
    }
}

#[test]
fn a_hold_levels_off_and_run_carries_on() {
    let script = Script::running(22.0).command(6.0, "hold").command(12.0, "run").taut(3.0..END, 5.0);
    let trace = script.speed(21.0..END, SPEED).trace(&[]);
    assert!(slope(&trace, "plant.lead.speed", 7.5..12.0).abs() < 1e-3);
}

#[test]
fn a_jog_lasts_its_time_from_the_last_command() {
    let script = Script::new(14.0).command(0.1, "tension-on").command(3.0, "jog").command(6.0, "jog");
    script.speed(5.0..11.0, 8.0 / 60.0).state(11.1..11.2, "stopping").speed(13.0..END, 0.0).passes();
}

#[test]
fn a_stop_that_is_repeated_without_pause_still_ends() {
    let repeated =
        (60..160).fold(Script::running(16.0), |script, tenth| script.command(f64::from(tenth) / 10.0, "off"));
    repeated.state(15.0..END, "off").passes();
}

#[test]
fn a_longer_ramp_time_in_mid_ramp_does_not_overshoot() {
    let script =
        Script::running(30.0).set(11.0, "lead.accel_time", "600 s").set(11.0, "lead.decel_time", "600 s");
    script.near(11.0..END, "plant.lead.speed", 0.9 * SPEED, 0.1 * SPEED + 0.01, "m/s").passes();
}

#[test]
fn a_refused_start_names_the_drive_and_what_it_lacks() {
    let refused = |script: Script, why| script.refused(2.0, "run", why).state(0.0..END, "off").passes();
    let idle = || Script::new(3.0);
    refused(idle().fault(1.0, "crash", "rewind"), "rewind does not answer");
    refused(idle().fault(1.0, "exchange-loss", "plant.pull"), "pull is not ready");
    refused(idle().fault(1.0, "exchange-loss", "line.orders"), "unwind is not ready");
    refused(idle().set(0.5, "pull.run_input", "one_bit"), "pull is running on its own");
    let unthreaded = idle().fault(0.0, "web-break", "rewind");
    refused(unthreaded.step(1.0, "force = { 'rewind.speed' = '1 m/s' }"), "rewind still turns");
}

#[test]
fn a_start_that_waits_for_the_line_to_go_off_is_dropped_if_the_drives_stop_hearing() {
    let script = Script::new(9.0).command(0.1, "tension-on").command(3.0, "off").command(3.5, "run");
    let printed = script.during(5.3..7.0, "exchange-loss", "line.orders").dead(7.5..END).passes();
    assert!(printed.contains("start-dropped"), "{printed}");
}

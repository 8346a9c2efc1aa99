//! The real drive on an AC motor: under a fieldbus host, and in a line.

use crate::converter;
use crate::script::Script;
use crate::support::{edit, read};

const WORD: &str = "pull.control_word";
const STATE: &str = "pull.fieldbus_state";
const CONTACT: &str = "plant.pull.contact";

/// The first steps of the manual's start-up test. The drive is at 25 Hz by 12 s.
fn started(duration: f64, drive: &str) -> Script {
    let signal = |name| format!("{drive}.{name}");
    Script::unthreaded(duration)
        .set(0.1, &signal("control_place"), "fieldbus")
        .set(0.5, &signal("control_word"), 0)
        .set(1.0, &signal("control_word"), "0x47F")
        .set(2.0, &signal("fieldbus_reference"), 5000)
}

#[test]
fn the_drive_passes_the_manuals_start_up_test() {
    // The motor makes 1460 rpm of 50 Hz, and turns a 250 mm roll through 4 to 1.
    let web_speed = 730.0 / 4.0 * std::f64::consts::PI * 0.25;
    let script = started(20.0, "pull")
        .is("pull.status_word", 1.5..=1.9, 0x3337)
        .near("pull.actual_value", 12.0..=14.0, 5000, 1)
        .near("pull.process_out_1", 12.0..=14.0, 2500, 1)
        .is("pull.process_out_2", 12.0..=14.0, 730)
        .near("plant.pull.speed", 12.0..=14.0, format!("{web_speed} m/min"), "0.02 %")
        .is("pull.status_word", 12.0..=14.0, 0x3337)
        .set(14.1, WORD, "0x477")
        .is("pull.status_word", 14.2..=20.0, 0x2233)
        .is("plant.pull.current", 14.2..=20.0, "0 A")
        .is("pull.actual_value", 19.0..=20.0, 0)
        .is("line.fault", 0.0..=20.0, "none");
    script.passes(&converter());
}

#[test]
fn a_held_run_command_does_not_restart_the_drive_after_a_reset() {
    let by_host = |script: Script| script.set(18.0, WORD, "0x4FF");
    let by_line = |script: Script| script.command(18.0, "reset");
    let trip = || started(26.0, "pull").fault(12.0..=13.0, "control-power", "pull");
    for script in [by_host(trip()), by_line(trip()), by_line(started(26.0, "pull").command(12.0, "estop"))] {
        let script = script
            .is(STATE, 12.1..=17.9, "fault")
            .is(STATE, 18.1..=22.0, "switch-on-inhibited")
            .is("pull.fault", 18.1..=26.0, "none")
            .is(CONTACT, 12.1..=22.0, 0)
            .set(22.1, WORD, "0x47E")
            .set(22.1, WORD, "0x47F")
            .is(CONTACT, 22.2..=26.0, 1);
        script.passes(&converter());
    }
}

#[test]
fn the_stops_take_their_ramps_and_a_negative_reference_reverses() {
    // From 143 of 300 m/min, with a tenth of the ramp for rounding.
    let (ramp, quick) = (15.0 * (0.478 + 0.1), 6.0 * (0.478 + 0.1));
    for (profile, word, time) in
        [("accel500", "0x47E", ramp), ("accel500", "0x47B", ramp), ("standard", "0x47B", quick)]
    {
        let script = started(23.0, "pull")
            .set(0.2, "pull.fieldbus_profile", profile)
            .set(2.0, "pull.fieldbus_reference", -5000)
            .near("pull.actual_value", 11.5..=12.0, -5000, 1)
            .set(12.0, WORD, word)
            .is(CONTACT, 12.0..=11.5 + time, 1)
            .is(CONTACT, 12.2 + time..=23.0, 0)
            .is("pull.fault", 0.0..=23.0, "none");
        script.passes(&converter());
    }
}

#[test]
fn a_drive_that_was_let_go_is_caught_while_it_turns() {
    let script = started(20.0, "pull")
        .set(12.0, WORD, "0x477")
        .set(12.5, WORD, "0x47F")
        .near("pull.actual_value", 12.0..=20.0, 4500, 600)
        .near("pull.actual_value", 18.0..=20.0, 5000, 1);
    script.passes(&converter());
}

#[test]
fn a_silent_host_gets_the_response_that_is_set() {
    for (response, fault, powered_until) in
        [("fault-ramp", "fieldbus-lost", 20.0), ("fault-coast", "fieldbus-lost", 12.45)]
    {
        let script = started(25.0, "pull")
            .set(12.0, WORD, "0x47F")
            .set(12.0, "pull.fieldbus_watchdog", "0.5 s")
            .set(12.0, "pull.fieldbus_fault_response", response)
            .is("pull.fault", 12.55..=25.0, fault)
            .is("pull.process_out_8", 12.55..=25.0, 53)
            .is(CONTACT, 2.0..=powered_until, 1)
            .is(CONTACT, powered_until + 1.5..=25.0, 0);
        script.passes(&converter());
    }
}

#[test]
fn a_winders_frequency_is_that_of_its_motor_at_any_diameter() {
    // 150 m/min off a 900 mm roll, through 4 to 1, on a motor that makes 980 rpm of 50 Hz.
    let hertz = 150.0 / (std::f64::consts::PI * 0.9) * 4.0 / 980.0 * 50.0;
    let script = started(15.0, "unwind").near("plant.unwind.speed", 13.0..=15.0, "150 m/min", "0.1 %").near(
        "unwind.fieldbus_frequency",
        13.0..=15.0,
        format!("{hertz} Hz"),
        "0.1 %",
    );
    script.passes(&converter());
}

#[test]
fn the_parameter_channel_answers_and_refuses_as_the_manual_says() {
    let (read, write, value, error) = (0x1000, 0x2000, 0x1000, 0x7000);
    let (max_frequency, accel_time, speed, unused) = (102, 1012, 3, 2047);
    let requests = [
        (read | max_frequency, 0, value, 5000),
        (write | accel_time, 1200, value, 1200),
        (read | accel_time, 0, value, 1200),
        (read | unused, 0, error, 0),
        (write | speed, 1, error, 1),
        (write | accel_time, 1, error, 2),
        (write | max_frequency, 4000, error, 17),
        (0x9000 | accel_time, 0, error, 101),
    ];
    let times = (3..).map(f64::from);
    let script = times.zip(requests).fold(started(12.0, "pull"), |script, (at, (id, sent, kind, reply))| {
        script
            .set(at, "pull.request_value", sent)
            .set(at, "pull.request_id", id)
            .is("pull.reply_id", at..=at + 0.9, kind | id & 0x7FF)
            .is("pull.reply_value", at..=at + 0.9, reply)
    });
    script.is("pull.accel_time", 4.0..=12.0, "12 s").passes(&converter());
}

#[test]
fn a_drive_under_the_fieldbus_keeps_the_line_from_starting() {
    started(3.0, "pull").command(0.7, "run").refused("pull is not ready").passes(&converter());
}

#[test]
fn every_application_holds_its_tension_on_an_ac_motor() {
    let line = read("lines/rewinder/line.toml").replace("motor = { ", "motor = { kind = \"ac\", ");
    // 40 N on a web of 480 kN.
    let draw = edit(&line, "tension = \"300 N\"", "draw = \"0.008333 %\"");
    let draw = edit(&draw, "control = \"load-cell\"    # with", "control = \"draw\"    # with");
    // Near the core, both winders run far above their base speed of 1150 rpm.
    let small = edit(&line, "diameter = \"1.0 m\"", "diameter = \"340 mm\"");
    for line in [line, draw, small] {
        let mut script = Script::new(70.0)
            .run_at(1.0, 600.0)
            .command(42.0, "stop")
            .near("rewind.fieldbus_speed", 28.0..=42.0, "1800 rpm", "450 rpm")
            .near("rewind.field_current", 28.0..=42.0, "65 %", "15 %")
            .is("rewind.status_word", 28.0..=42.0, 0x3137);
        for (section, tension) in [("unwind", "260 N"), ("pull", "300 N"), ("rewind", "240 N")] {
            let signal = format!("plant.{section}.tension");
            script =
                script.near(&signal, 30.0..=42.0, tension, "2 %").near(&signal, 10.0..=70.0, tension, "5 %");
        }
        script.passes(&line);
    }
}

#[test]
fn an_emergency_stop_does_not_tear_a_web_between_ac_and_dc_sections() {
    let mut script = Script::new(35.0).run_at(0.5, 300.0).command(25.0, "estop").command(34.0, "reset");
    for section in ["unwind", "pull", "outfeed", "rewind"] {
        script = script.is(&format!("plant.{section}.web_break"), 0.0..=35.0, 0);
    }
    script.passes(&converter());
}

#[test]
fn an_ac_motor_has_only_the_rotating_tune() {
    let script = Script::unthreaded(60.0)
        .command_on(1.0, "self-tune", "pull")
        .refused("rotating-tune")
        .command_on(2.0, "rotating-tune", "pull")
        .command_on(59.0, "accept-tune", "pull")
        .near("pull.fixed_inertia", 59.5..=60.0, format!("{} kg*m2", 1.2 + 0.03 * 16.0), "3 %");
    script.passes(&edit(&converter(), "{ max_frequency", "{ fixed_inertia = \"1 kg*m2\", max_frequency"));
}

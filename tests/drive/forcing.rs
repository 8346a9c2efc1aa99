//! Inputs held at a value for commissioning.

use crate::script::{Script, coater, folder, start};
use crate::support::wait_for;

#[test]
fn a_force_reaches_what_reads_the_input_until_it_is_released() {
    for (input, value, reader, forced, free) in [
        ("coat.user_1", "1", "coat.not_user_1", "0", "1"),
        ("coat.analog_volts_1", "4 V", "coat.analog_in_1", "4", "0"),
        ("coat.analog_in_2", "7", "coat.analog_in_2", "7", "0"),
        ("coat.motor_speed", "25.6 rad/s", "coat.speed", "1 m/s", "0 m/s"),
        ("coat.dig_out_1", "1", "coat.contact_out_1", "1", "0"),
        ("chill.winding.taper_share", "0.5", "chill.matched_tension", "130 N", "260 N"),
        ("chill.matched_tension.inpa", "100", "chill.matched_tension", "100 N", "260 N"),
    ] {
        Script::lasting(3)
            .force(1.0, input, value)
            .release(2.0, input)
            .is(reader, 0.5..=0.99, free)
            .is(reader, 1.0..=1.99, forced)
            .is(reader, 2.0..=3.0, free)
            .passes()
            .logs(&[": forced (", ": force-released ("]);
    }
}

#[test]
fn only_inputs_are_forced_within_their_range_and_16_at_a_time() {
    let inputs =
        (1..=14).map(|n| format!("coat.user_{n}")).chain((1..=2).map(|n| format!("coat.dig_out_{n}")));
    inputs
        .fold(Script::lasting(3), |script, input| script.force(2.0, &input, "1"))
        .force(1.0, "coat.torque_reference", "1 N*m")
        .refused("only an input")
        .force(1.0, "coat.user_1", "2")
        .refused("0 or 1")
        .release(1.0, "coat.user_1")
        .refused("is not forced")
        .force(3.0, "coat.dig_out_3", "1")
        .refused("16 inputs")
        .set(3.0, &[("coat.dig_out_1", "runx")])
        .refused("is forced; release it first")
        .is("coat.force_count", 2.0..=3.0, "16")
        .passes();
}

#[test]
fn a_force_is_shown_and_logged_and_gone_after_a_restart() {
    let folder = folder();
    let (mut process, line) = start(&folder, &coater());
    line.call(&["force", "chill.tension", "123 N"]).ok();
    line.call(&["force", "chill.matched_tension.inpa", "100"]).ok();
    line.call(&["force", "coat.user_1", "1"]).ok();
    line.call(&["release", "coat"]).ok();
    let status = line.call(&["status"]);
    status.says(0, &["FORCED chill.tension = 123 N", "FORCED chill.matched_tension.inpa = 100"]);
    assert!(!status.stdout.contains("user_1"));
    line.call(&["parameters", "chill", "--search", "A006"]).says(0, &["123 N FORCED"]);
    process.wait_for_text("tension = 123 N");
    wait_for("the events", || line.call(&["faults"]).ok().contains("force-released").then_some(()));
    drop(process);

    let (_process, line) = start(&folder, &coater());
    assert!(!line.call(&["status"]).ok().contains("FORCED"));
    assert_eq!(line.get("chill.matched_tension.inpa"), "tension_setpoint");
    assert!(line.number("chill.tension") < 10.0);
    line.call(&["faults", "chill"]).says(0, &["forced", "tension = 123 N"]);
}

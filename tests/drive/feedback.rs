//! Tach inputs, their counters, and what happens when a tach fails.

use crate::script::{Script, assert_near, coater, coater_with};
use crate::support::edit;

/// The surface speed of `coat` at 1200 rpm: 250 mm × π × 1200 / 3.2.
const AT_1200_RPM: &str = "294.5243 m/min";

fn with_pulses(pulses: u32) -> String {
    edit(&coater(), "ratio = 3.2 }", &format!("ratio = 3.2, encoder_ppr = {pulses} }}"))
}

#[test]
fn each_tach_type_gives_the_manuals_2500_fpm_from_4800_hz() {
    for (kind, edges, ripple) in [
        ("two-phase", 4.0, 1.0),
        ("1-phase-2x", 2.0, 1.0),
        ("1-phase-1x", 1.0, 1.0),
        // A direct count may be out by one edge in a cycle.
        ("two-phase-s", 4.0, 16.0),
        ("1-phase-2xs", 2.0, 32.0),
        ("1-phase-1xs", 1.0, 63.0),
    ] {
        let cal = format!("{} rad", 0.1302 * 4.0 / edges);
        let trace = Script::lasting(20)
            .on(with_pulses(240))
            .coat_alone(AT_1200_RPM)
            .recording(&["coat.speed_in_2"])
            .set(0.0, &[("coat.TACH 2 TYPE", kind), ("coat.TACH 2 CAL", &cal)])
            .near("coat.SPEED IN 2", 16.0..=20.0, "2500 rad/s", &format!("{ripple} rad/s"))
            .passes()
            .table("trace");
        assert_near(trace.numbers("coat.speed_in_2")[1920..2400].iter().sum::<f64>() / 480.0, 2499.84, 0.2);
    }
}

#[test]
fn tach_zero_is_taken_from_the_edge_rate() {
    Script::lasting(1)
        .set(0.0, &[("coat.tach_zero_2", "100 Hz"), ("coat.tach_cal_2", "0.5 rad")])
        .near("coat.speed_in_2", 0.1..=1.0, "-50 rad/s", "0.001 %")
        .passes();
}

#[test]
fn a_tach_type_in_the_line_file_brings_its_scaling_and_one_phase_follows_a_reversal() {
    Script::lasting(12)
        .on(coater_with("parameters = { tach_type_1 = \"1-phase-1x\", jog_input = \"user_2\" }"))
        .unthreaded()
        .set(0.0, &[("coat.jog_ref", "-100 m/min")])
        .set(1.0, &[("plant.coat.user_2", "1")])
        .near("plant.coat.speed", 8.0..=12.0, "-100 m/min", "0.1 %")
        .passes();
}

#[test]
fn a_counter_gives_the_manuals_inches_and_can_be_held_and_reset() {
    // At 0.004 for each of 4 edges, 750 pulses make 12 inches. The motor makes 20 such turns a second.
    let trace = Script::lasting(25)
        .on(with_pulses(750))
        .coat_alone(AT_1200_RPM)
        .recording(&["coat.footage_2"])
        .set(
            0.0,
            &[("coat.COUNT 2 CAL", "0.004"), ("coat.CTR 2 RESET", "user_3"), ("coat.CTR 2 HOLD", "user_2")],
        )
        .set(16.0, &[("plant.coat.user_3", "1")])
        .is("coat.footage_2", 16.1..=17.0, "0")
        .set(17.0, &[("plant.coat.user_3", "0")])
        .set(22.0, &[("plant.coat.user_2", "1")])
        .passes()
        .table("trace");
    let footage = trace.numbers("coat.footage_2");
    assert_near(footage[2650], 5.0 * 20.0 * 12.0, 0.1);
    assert_eq!(footage[2650], footage[3000]);
}

#[test]
fn a_standby_tach_is_judged_by_the_manuals_20_and_5_percent() {
    // Top speed is 400 m/min. At 300 m/min, 5 % of it is 6.67 % of the pulses.
    for (speed, from, pulses, failed) in [
        ("78 m/min", 0.0, "0 %", "0"),
        ("82 m/min", 0.0, "0 %", "1"),
        ("300 m/min", 15.0, "7 %", "0"),
        ("300 m/min", 15.0, "6.3 %", "1"),
        ("300 m/min", 15.0, "-100 %", "1"),
    ] {
        Script::lasting(20)
            .coat_alone(speed)
            .set(0.0, &[("coat.fall_back_to_tach", "1")])
            .fault(from, "coat", "tach-2-loss")
            .of(pulses)
            .is("coat.tach_warn_2", 15.1..=20.0, failed)
            .is("coat.feedback", 0.0..=20.0, "tach-1")
            .is("coat.fault", 0.0..=20.0, "none")
            .passes();
    }
}

fn running() -> Script {
    Script::lasting(60).command(1.0, "line", "run")
}

#[test]
fn every_section_rides_through_on_its_second_tach_or_its_armature_voltage() {
    let ways = [("fall_back_to_tach", "tach-2", "5 %"), ("fall_back_to_cemf", "cemf", "10 %")];
    for (section, span, tension) in [
        ("unwind", "unwind", "220 N"),
        ("coat", "chill", "260 N"),
        ("chill", "chill", "260 N"),
        ("rewind", "rewind", "240 N"),
    ] {
        for (setting, feedback, within) in ways {
            running()
                .set(0.0, &[(&format!("{section}.{setting}"), "1")])
                .fault(20.0, section, "tach-loss")
                .command(35.0, "line", "stop")
                .is(&format!("{section}.feedback"), 20.1..=60.0, feedback)
                .near(&format!("plant.{span}.tension"), 6.0..=60.0, tension, within)
                .is("line.fault", 0.0..=60.0, "none")
                .is("line.state", 55.0..=60.0, "stopped")
                .passes()
                .logs(&[&format!("{section}: tach-failed (speed_in_1")]);
        }
    }
}

#[test]
fn the_drive_trips_when_its_last_feedback_is_gone() {
    running()
        .set(0.0, &[("chill.fall_back_to_tach", "1")])
        .fault(20.0, "chill", "tach-2-loss")
        .fault(25.0, "chill", "tach-loss")
        .is("chill.fault", 0.0..=25.04, "none")
        .is("chill.fault", 25.1..=60.0, "tach-loss")
        .passes();
    running()
        .set(0.0, &[("chill.fall_back_to_cemf", "1")])
        .fault(20.0, "chill", "tach-loss")
        .set(25.0, &[("chill.fall_back_to_cemf", "0")])
        .is("chill.fault", 25.0..=60.0, "tach-loss")
        .passes();
}

#[test]
fn a_reset_goes_back_to_a_failed_tach_only_with_the_drive_off() {
    running()
        .set(0.0, &[("chill.fall_back_to_tach", "1")])
        .fault(15.0, "chill", "tach-loss")
        .command(16.0, "line", "thread")
        .command(35.0, "chill", "reset")
        .command(40.0, "line", "off")
        .command(55.0, "line", "reset")
        .is("chill.feedback", 15.1..=55.0, "tach-2")
        .is("chill.feedback", 55.1..=60.0, "tach-1")
        .is("line.fault", 0.0..=60.0, "none")
        .passes();
}

#[test]
fn a_tach_that_fails_at_thread_speed_is_caught_before_the_web_feels_it() {
    let threading = || Script::lasting(20).command(1.0, "line", "thread").fault(10.0, "chill", "tach-loss");
    threading().is("line.fault", 10.1..=20.0, "tach-loss").passes();
    threading()
        .set(0.0, &[("chill.fall_back_to_tach", "1")])
        .is("chill.feedback", 0.0..=10.0, "tach-1")
        .near("plant.chill.tension", 6.0..=20.0, "260 N", "5 %")
        .is("line.fault", 0.0..=20.0, "none")
        .passes();
}

#[test]
fn a_tach_that_is_dead_from_the_start_is_caught_at_the_level_set() {
    for (level, failed) in [("5.5 %", "0"), ("4.5 %", "1")] {
        Script::lasting(8)
            .coat_alone("20 m/min")
            .set(0.0, &[("coat.tach_loss_level", level), ("coat.fall_back_to_tach", "1")])
            .fault(0.0, "coat", "tach-2-loss")
            .is("coat.tach_warn_2", 6.0..=8.0, failed)
            .passes();
    }
}

#[test]
fn a_jam_is_not_taken_for_a_failed_tach() {
    for speed in ["20 m/min", "100 m/min", "400 m/min"] {
        Script::lasting(25)
            .coat_alone(speed)
            .fault(20.0, "coat", "jam")
            .is("coat.tach_warn_1", 0.0..=25.0, "0")
            .passes();
    }
}

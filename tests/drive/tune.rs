//! Self tune, against the values that the line file gives the plant.

use std::f64::consts::PI;

use crate::script::{Script, coater};
use crate::support::edit;

/// 5 % of 500 V at 15.79 A, and a time constant of 30 ms.
const RESISTANCE: &str = "1.58333 ohm";
const INDUCTANCE: &str = "0.0475 H";

/// Inertia without web, and friction: 1 % of rated torque at base speed.
fn truth(section: &str) -> (f64, f64) {
    let (shaft, rotor, ratio, power, rpm): (f64, f64, f64, f64, f64) = match section {
        "coat" | "chill" => (1.0, 0.05, 3.2, 7500.0, 1750.0),
        _ => (0.4, 0.3, 2.5, 22_000.0, 850.0),
    };
    (shaft + rotor * ratio * ratio, 0.01 * power / (rpm * PI / 30.0).powi(2) * ratio * ratio)
}

#[test]
fn the_locked_rotor_test_finds_the_armature_and_applies_it_when_accepted() {
    Script::lasting(12)
        .set(0.0, &[("coat.ARM RESIST", "3 ohm"), ("coat.arm_induct", "0.01 H")])
        .fault(0.0, "coat", "jam")
        .command(0.5, "coat", "accept-tune")
        .refused("no self tune has passed")
        .command(1.0, "coat", "self-tune")
        .is("coat.tune_state", 1.0..=6.4, "locked-rotor")
        .is("coat.tune_state", 6.6..=12.0, "passed")
        .is("plant.coat.contact", 6.6..=12.0, "0")
        .near("coat.tuned_resist", 7.0..=12.0, RESISTANCE, "1 %")
        .near("coat.tuned_induct", 7.0..=12.0, INDUCTANCE, "5 %")
        .is("coat.arm_resist", 0.0..=9.9, "3 ohm")
        .command(10.0, "coat", "accept-tune")
        .near("coat.arm_resist", 10.0..=12.0, RESISTANCE, "1 %")
        .near("coat.arm_induct", 10.0..=12.0, INDUCTANCE, "5 %")
        .passes()
        .logs(&["coat: tune-pass"]);
}

#[test]
fn a_test_that_is_disturbed_fails_opens_the_contact_and_offers_nothing() {
    let started = |test| Script::lasting(50).unthreaded().command(1.0, "coat", test);
    for script in [
        started("self-tune").fault(0.0, "coat", "field-stuck"),
        started("self-tune").fault(3.0, "coat", "load-torque").of("5 N*m"),
        started("self-tune").force(0.0, "coat.armature_volts", "0 V"),
        started("self-tune").command(4.0, "coat", "abort-tune"),
        started("rotating-tune").command(6.0, "line", "estop"),
        started("rotating-tune").fault(0.0, "coat", "jam"),
        started("rotating-tune").fault(0.0, "coat", "tach-loss"),
        started("rotating-tune").fault(6.0, "coat", "field-loss").is("coat.fault", 6.7..=30.0, "field-loss"),
    ] {
        script
            .is("coat.tune_state", 45.0..=50.0, "failed")
            .is("plant.coat.contact", 45.0..=50.0, "0")
            .command(49.0, "coat", "accept-tune")
            .refused("no self tune has passed")
            .passes()
            .logs(&["coat: tune-fail"]);
    }
}

#[test]
fn a_test_and_the_line_keep_each_other_out() {
    Script::lasting(15)
        .command(1.0, "coat", "self-tune")
        .command(2.0, "coat", "rotating-tune")
        .refused("a test runs already")
        .command(3.0, "line", "run")
        .refused("coat")
        .command(8.0, "line", "tension-on")
        .command(14.0, "coat", "self-tune")
        .refused("give `off` first")
        .command(14.0, "coat", "accept-tune")
        .refused("cannot change while running")
        .passes();
}

#[test]
fn the_rotating_test_finds_inertia_and_friction_whatever_the_drive_was_told() {
    for section in ["coat", "rewind", "unwind"] {
        for (inertia_told, friction_told) in [(1.0, 1.0), (0.2, 10.0), (5.0, 0.0)] {
            let (inertia, friction) = truth(section);
            let signal = |name| format!("{section}.{name}");
            let told = [
                format!("{} kg*m2", inertia * inertia_told),
                format!("{} N*m*s/rad", friction * friction_told),
            ];
            Script::lasting(60)
                .unthreaded()
                .set(0.0, &[(&signal("fixed_inertia"), &told[0]), (&signal("friction"), &told[1])])
                .command(1.0, section, "rotating-tune")
                .is(&signal("tune_state"), 60.0..=60.0, "passed")
                .near(&signal("tuned_inertia"), 60.0..=60.0, &format!("{inertia} kg*m2"), "5 %")
                .near(&signal("tuned_friction"), 60.0..=60.0, &format!("{friction} N*m*s/rad"), "15 %")
                .passes();
        }
    }
}

#[test]
fn gains_change_only_when_the_result_is_accepted() {
    // The gain is inertia / radius² × bandwidth.
    let gain = |inertia: f64| format!("{} N*s/m", inertia / 0.125_f64.powi(2) * 10.0);
    let (inertia, friction) = truth("coat");
    Script::lasting(30)
        .unthreaded()
        .set(0.0, &[("coat.fixed_inertia", "3 kg*m2"), ("coat.friction", "0 N*m*s/rad")])
        .set(0.0, &[("coat.speed_bandwidth", "10 rad/s")])
        .command(1.0, "coat", "rotating-tune")
        .near("coat.tuned_speed_gain", 24.0..=30.0, &gain(inertia), "5 %")
        .near("coat.speed_gain", 0.1..=24.9, &gain(3.0), "0.001 %")
        .is("coat.friction", 0.0..=24.9, "0 N*m*s/rad")
        .command(25.0, "coat", "accept-tune")
        .near("coat.speed_gain", 25.1..=30.0, &gain(inertia), "5 %")
        .near("coat.friction", 25.0..=30.0, &format!("{friction} N*m*s/rad"), "15 %")
        .passes();
}

#[test]
fn the_rotating_test_gives_up_on_a_threaded_section_and_leaves_the_web_whole() {
    let loose = coater().replace("span = \"3.5 m\"", "span = \"3.5 m\"\nslack = \"300 mm\"");
    let loose = edit(&loose, "span = \"12 m\"", "slack = \"300 mm\"\nspan = \"12 m\"");
    for line in [coater(), loose] {
        for section in ["unwind", "coat", "chill", "rewind"] {
            // Never more than a third of the 3000 N that break it, nor a loop of a metre.
            let gentle = |script: Script, span| {
                let script = script.near(&format!("plant.{span}.tension"), 0.0..=20.0, "0 N", "1000 N");
                script.near(&format!("plant.{span}.slack"), 0.0..=20.0, "0 m", "1 m")
            };
            ["unwind", "chill", "rewind"]
                .into_iter()
                .fold(Script::lasting(20).on(line.clone()), gentle)
                .command(1.0, section, "rotating-tune")
                .is(&format!("{section}.tune_state"), 15.0..=20.0, "failed")
                .passes();
        }
    }
}

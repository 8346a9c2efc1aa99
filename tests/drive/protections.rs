//! Each protection trips just beyond its level, and not just short of it.

use crate::script::{Script, assert_near, coater, folder, start};
use crate::support::{self, Csv, Folder, finish, wait_for};

/// Plays `provoked` with the first of `levels`, which must not trip, and the second, which must by `by`.
#[track_caller]
fn assert_level(fault: &str, levels: [&str; 2], by: f64, provoked: impl Fn(Script, &str) -> Script) {
    let script = |level| provoked(Script::lasting(30), level);
    script(levels[0]).is("coat.fault", 0.0..=30.0, "none").passes();
    script(levels[1]).is("coat.fault", by..=30.0, fault).is("plant.coat.contact", 29.0..=30.0, "0").passes();
}

/// From 5 s on, the converter drives `current` through a rotor that cannot turn.
fn locked(script: Script, current: &str) -> Script {
    script.coat_alone("0 m/min").fault(0.0, "coat", "jam").fault(5.0, "coat", "current-error").of(current)
}

#[test]
fn every_example_trips_the_fault_that_it_is_named_for() {
    let examples = std::fs::read_dir(support::path("lines/coater/faults")).unwrap();
    let examples: Vec<_> = examples.map(|entry| entry.unwrap().path()).collect();
    let output =
        finish(support::command(&["test", &support::path("lines/coater/line.toml")]).args(&examples));
    for example in examples {
        output.says(0, &[&format!("first out: {} (", example.file_stem().unwrap().display())]);
    }
}

#[test]
fn the_supply_and_the_converter_are_watched() {
    for (fault, cause, levels, delay) in [
        ("line-frequency-high", "supply-frequency", ["62.9 Hz", "63.1 Hz"], 0.1),
        ("line-frequency-low", "supply-frequency", ["47.1 Hz", "46.9 Hz"], 0.1),
        ("undervoltage", "supply-voltage", ["80.5 %", "79.5 %"], 0.1),
        ("heat-sink", "heat-sink", ["89.5 degC", "90.5 degC"], 0.02),
        // The field takes 4.6 lags of 0.1 s to pass 50 % on its way to 49.5 %.
        ("field-loss", "field-loss", ["50.5 %", "49.5 %"], 0.46 + 0.5),
    ] {
        assert_level(fault, levels, 10.02 + delay, |script, level| {
            script.coat_alone("100 m/min").fault(10.0, "coat", cause).of(level).is(
                "coat.fault",
                0.0..=9.99 + delay,
                "none",
            )
        });
    }
}

#[test]
fn control_power_may_fail_for_two_scans_but_not_three() {
    assert_level("control-power", ["10.017", "10.025"], 10.03, |script, until| {
        let script = script.coat_alone("100 m/min").fault(10.0, "coat", "control-power");
        script.clear(until.parse().unwrap(), "coat", "control-power")
    });
}

#[test]
fn overspeed_is_110_percent_of_the_motors_highest_speed() {
    // 165 rad/s is 386.7 m/min.
    assert_level("overspeed", ["385 m/min", "388 m/min"], 16.0, |script, speed| {
        script.coat_alone(speed).set(0.0, &[("coat.max_speed", "150 rad/s")])
    });
}

#[test]
fn overvoltage_is_120_percent_of_the_rated_voltage() {
    // The motor makes 475 V at 1750 rpm, so 360 V at 325.5 m/min.
    assert_level("overvoltage", ["322 m/min", "327 m/min"], 14.0, |script, speed| {
        script.coat_alone(speed).set(0.0, &[("coat.MOTOR VARM", "300 V")])
    });
}

#[test]
fn overcurrent_is_225_percent_in_either_direction() {
    for levels in [["224 %", "226 %"], ["-224 %", "-226 %"]] {
        assert_level("overcurrent", levels, 5.06, |script, current| {
            locked(script, current).clear(6.0, "coat", "current-error")
        });
    }
}

#[test]
fn a_stall_is_120_percent_current_below_2_percent_speed_for_5_s() {
    assert_level("stall", ["119 %", "121 %"], 10.1, |script, current| {
        locked(script, current).is("coat.MOTOR STALL", 0.0..=10.0, "0")
    });
    assert_level("stall", ["9.9", "10.1"], 10.1, |script, until| {
        locked(script, "130 %").clear(until.parse().unwrap(), "coat", "current-error")
    });
    // 2 % of 1750 rpm is 8.59 m/min, and 165 N*m take 126 % of rated current.
    assert_level("stall", ["8.9 m/min", "8.3 m/min"], 10.5, |script, speed| {
        script.coat_alone(speed).fault(5.0, "coat", "load-torque").of("165 N*m")
    });
    assert_level("stall", ["0", "1"], 10.1, |script, on| {
        locked(script, "130 %").set(0.0, &[("coat.STALL PROT", on)])
    });
}

#[test]
fn an_overload_trips_at_the_time_that_its_square_gives() {
    // It takes THERMAL TC × (1.5² − 1) / (current² − 1). 95 % of the motor's current is 150 % of 10 A.
    for (fault, current, setting, time) in [
        ("motor-overload", "150 %", ("coat.THERMAL TC", "60 s"), 60.0),
        ("motor-overload", "200 %", ("coat.THERMAL TC", "30 s"), 12.5),
        ("motor-overload", "110 %", ("coat.THERMAL TC", "10 s"), 59.52),
        ("converter-overload", "95 %", ("coat.converter_current", "10 A"), 60.0),
    ] {
        locked(Script::lasting(70), current)
            .set(0.0, &[("coat.stall_prot", "0"), setting])
            .is("coat.fault", 0.0..=4.9 + time, "none")
            .is("coat.fault", 5.15 + time..=70.0, fault)
            .passes();
    }
    locked(Script::lasting(70), "99 %")
        .set(0.0, &[("coat.THERMAL TC", "1 s")])
        .is("coat.fault", 0.0..=70.0, "none")
        .passes();
}

#[test]
fn the_overload_integrator_warns_and_counts_down_again() {
    // With no current it falls by 100 / 1.25 in each THERMAL TC.
    locked(Script::lasting(90), "150 %")
        .set(0.0, &[("coat.stall_prot", "0")])
        .clear(53.0, "coat", "current-error")
        .near("coat.IIR INTEGR", 53.0..=53.0, "80 %", "0.2 %")
        .near("coat.IIR INTEGR", 83.0..=83.0, "40 %", "0.2 %")
        .is("coat.fault", 0.0..=90.0, "none")
        .passes()
        .logs(&["coat: motor-hot"]);
}

#[test]
fn a_speed_error_is_10_percent_of_top_speed_for_a_second() {
    for (speed, fault) in [("39.5 m/min", "none"), ("40.5 m/min", "speed-error")] {
        Script::lasting(14)
            .coat_alone(speed)
            .fault(10.0, "coat", "jam")
            .is("coat.fault", 0.0..=11.0, "none")
            .is("coat.fault", 11.1..=14.0, fault)
            .passes();
    }
}

#[test]
fn a_web_break_is_30_percent_of_the_demand() {
    for (tension, fault) in [("80 N", "none"), ("70 N", "web-break")] {
        Script::lasting(22)
            .command(1.0, "line", "run")
            .force(20.0, "chill.tension", tension)
            .release(20.3, "chill.tension")
            .is("chill.fault", 20.3..=22.0, fault)
            .passes();
    }
}

#[test]
fn each_user_fault_follows_its_own_bit() {
    for n in 1..=8 {
        Script::lasting(2)
            .set(0.0, &[(&format!("coat.USR FAULT {n}"), "LOC BIT 1")])
            .set(1.0, &[("coat.D096", "1")])
            .is("coat.fault", 0.0..=0.99, "none")
            .is("coat.fault", 1.0..=2.0, &format!("user-{n}"))
            .passes();
    }
}

#[test]
fn the_capture_of_a_fault_shows_its_cause_without_being_armed() {
    let folder = Folder::new();
    let files =
        ["line.toml", "faults/field-loss.toml"].map(|file| support::path(&format!("lines/coater/{file}")));
    support::lineshaft(&["test", &files[0], &files[1], "--captures", &folder.path("")]).ok();
    let capture = Csv::read(folder.path("chill-fault.csv"));
    let (time, field) = (capture.numbers("time"), capture.numbers("chill.field_current"));
    assert_eq!((time.len(), time[0], time[900]), (1000, -7.5, 0.0));
    assert_eq!(capture.words("chill.fault")[899..=900], ["none", "field-loss"]);
    // The field halves 0.5 s before the trip, while its reference stays.
    assert_near(time[field.iter().position(|field| *field < 50.0).unwrap()], -0.5, 0.001);
    assert!(capture.numbers("chill.field_reference").iter().all(|reference| *reference == 100.0));
}

#[test]
fn the_last_16_events_outlive_a_restart_with_their_times() {
    let folder = folder();
    let (process, line) = start(&folder, &coater());
    line.call(&["capture", "coat"]).says(1, &["no fault since it started"]);
    let is_event = |row: &&str| row.contains(" coat ") && !row.starts_with("FIRST OUT");
    let events = |line: &support::Server| -> Vec<String> {
        line.call(&["faults", "coat"]).ok().lines().filter(is_event).map(str::to_owned).collect()
    };
    line.set("coat.usr_fault_1", "loc_bit_1");
    for _ in 0..9 {
        for (level, fault) in [("1", "user-1"), ("0", "none")] {
            line.set("coat.loc_bit_1", level);
            if fault == "none" {
                line.call(&["command", "reset", "--on", "coat"]).ok();
            }
            line.wait_until("coat.fault", fault);
        }
    }
    line.set("plant.coat.heat_sink", "99 degC");
    let before = wait_for("the last event", || {
        Some(events(&line)).filter(|events| events.concat().contains("heat_sink = 99 degC"))
    });
    assert_eq!(before.len(), 16, "{before:#?}");
    assert_eq!(before.iter().filter(|event| event.contains("faults-cleared")).count(), 8);
    assert!(before.iter().all(|event| event.starts_with("20") && event.contains("Z  coat")), "{before:#?}");
    let capture = Csv::parse(&line.call(&["capture", "coat"]).ok());
    assert_eq!(capture.numbers("coat.heat_sink").last(), Some(&99.0));
    drop(process);

    let (_process, line) = start(&folder, &coater());
    assert_eq!(events(&line), before);
    assert_eq!(line.get("coat.fault"), "none");
}

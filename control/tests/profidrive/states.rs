//! The state machine, and its control and status words.

use lineshaft_control::profidrive::{Motion, Ramp, Response};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::rig::Rig;

const INHIBITED: &str = "switch-on-inhibited";

#[test]
fn the_manuals_start_up_test_passes() {
    let mut rig = Rig::fieldbus();
    rig.command(0x0000);
    rig.command(0x047F);
    assert_eq!((rig.state(), rig.get("contact")), ("operating", 1.0));
    rig.set("fieldbus_reference", 5000.0);
    rig.run(1.0);
    assert_eq!((rig.get("actual_value"), rig.get("fieldbus_frequency")), (5000.0, 25.0));
    assert_eq!(rig.status(), 0x3337);
    rig.command(0x0477);
    assert_eq!((rig.status(), rig.get("contact")), (0x2233, 0.0));
}

/// A drive in `state`, turning if that state drives the motor.
fn reach(state: &str) -> Rig {
    let mut rig = Rig::fieldbus();
    if matches!(state, "operating" | "stop-1" | "stop-3" | "fault") {
        rig = rig.running();
    }
    match state {
        "not-ready" => rig.command(0x0000),
        "ready" => rig.command(0x047E),
        "switched-on" => [0x047E, 0x0477].into_iter().for_each(|word| rig.command(word)),
        "enabled" => [0x047E, 0x040F].into_iter().for_each(|word| rig.command(word)),
        "stop-1" => rig.command(0x047E),
        "stop-3" => rig.command(0x047B),
        "fault" => rig.set("fault", 7.0),
        _ => {}
    }
    rig.step();
    assert_eq!(rig.state(), state);
    rig
}

#[test]
fn every_command_leads_from_every_state_where_the_table_says() {
    let [i, n, r, s, e, o, s1, s3, f] =
        [INHIBITED, "not-ready", "ready", "switched-on", "enabled", "operating", "stop-1", "stop-3", "fault"];
    let words = [0x0000, 0x047E, 0x0477, 0x040F, 0x047F, 0x047D, 0x047B, 0x007F, 0x0479, 0x047A];
    for (from, next) in [
        (i, [n, r, i, i, i, i, i, i, i, n]),
        (n, [n, r, s, e, o, i, i, i, i, n]),
        (r, [n, r, s, e, o, i, i, i, i, n]),
        (s, [n, r, s, e, o, i, i, i, i, n]),
        (e, [n, r, s, e, o, i, i, i, i, n]),
        (o, [n, s1, s, o, o, i, s3, s3, i, s3]),
        (s1, [n, s1, s, s1, o, i, s3, s3, i, s3]),
        (s3, [n, s3, i, s3, s3, i, s3, s3, i, s3]),
        (f, [f; 10]),
    ] {
        for (word, next) in words.into_iter().zip(next) {
            let mut rig = reach(from);
            rig.command(word);
            let motion = match next {
                "operating" => Motion::Run,
                "stop-1" | "stop-3" => Motion::RampStop,
                _ => Motion::Coast,
            };
            assert_eq!((rig.state(), rig.demand().motion), (next, motion), "{word:04X} from {from}");
        }
    }
}

#[test]
fn each_state_has_its_status_word() {
    for (state, status) in [
        (INHIBITED, 0x2240),
        ("not-ready", 0x2200),
        ("ready", 0x2231),
        ("switched-on", 0x2233),
        ("enabled", 0x2237),
        ("operating", 0x3337),
        ("stop-1", 0x3233),
        ("stop-3", 0x3213),
        ("fault", 0x0238),
    ] {
        let mut rig = reach(state);
        rig.step();
        assert_eq!(rig.status(), status, "{state}");
    }
}

#[test]
fn the_status_word_shows_a_warning_and_a_speed_on_its_way() {
    let mut rig = reach("operating");
    rig.set("warning", 1.0);
    rig.set("fieldbus_reference", 5200.0);
    rig.step();
    assert_eq!(rig.status(), 0x32B7);
}

#[test]
fn a_stop_ends_at_zero_speed() {
    for (stop, end, status) in [("stop-1", "ready", 0x2231), ("stop-3", INHIBITED, 0x2250)] {
        let mut rig = reach(stop);
        rig.run(0.45);
        assert_eq!(rig.state(), stop);
        rig.run(0.1);
        assert_eq!((rig.state(), rig.status(), rig.get("speed")), (end, status, 0.0));
    }
}

#[test]
fn a_held_run_command_does_not_restart_the_drive_after_a_fault_reset() {
    let mut rig = reach("fault");
    let runs = rig.count(|demand| demand.motion == Motion::Run);
    for word in [0x04FF, 0x047F] {
        rig.command(word);
        rig.run(1.0);
        assert_eq!((rig.state(), rig.status(), rig.get("fault")), (INHIBITED, 0x2270, 0.0));
    }
    assert_eq!(rig.count(|demand| demand.motion == Motion::Run), runs);
    rig.running();
}

#[test]
fn a_held_run_command_starts_nothing_after_any_other_interruption() {
    for cause in ["fault", "estop", "drop_out"] {
        let mut rig = reach("operating");
        for value in [1.0, 0.0] {
            rig.set(cause, value);
            rig.run(0.1);
            rig.command(0x047F);
        }
        assert_eq!((rig.state(), rig.get("contact")), (INHIBITED, 0.0), "{cause}");
    }
    let mut restarted = Rig::fieldbus();
    restarted.run(1.0);
    restarted.command(0x047F);
    assert_eq!(restarted.state(), INHIBITED);
}

#[test]
fn only_a_rising_bit_7_with_bit_10_resets() {
    let mut rig = Rig::fieldbus();
    rig.set("fault", 7.0);
    for (word, resets) in [(0x04FE, 0), (0x007E, 0), (0x00FE, 0), (0x047E, 0), (0x04FE, 1), (0x04FE, 1)] {
        rig.command(word);
        assert_eq!(rig.count(|demand| demand.fault_reset), resets, "{word:04X}");
    }
    assert_eq!(rig.state(), "ready");
}

#[test]
fn control_words_between_two_scans_all_count() {
    let mut rig = Rig::fieldbus();
    for (first, state) in [(0x0000, "operating"), (0x047D, INHIBITED)] {
        rig.set("control_word", f64::from(first));
        rig.command(0x047F);
        assert_eq!(rig.state(), state);
    }
}

#[test]
fn the_standard_profile_has_a_quick_stop_and_ramp_bits() {
    let mut rig = Rig::fieldbus();
    rig.choose("fieldbus_profile", "standard");
    let mut rig = rig.running();
    for (word, motion, ramp, reference) in [
        (0x045F, Motion::Run, Ramp::Hold, 0.5),
        (0x043F, Motion::Run, Ramp::Follow, 0.0),
        (0x046F, Motion::Run, Ramp::Zero, 0.5),
        (0x047B, Motion::QuickStop, Ramp::Follow, 0.0),
    ] {
        rig.command(word);
        let demand = rig.demand();
        assert_eq!((demand.motion, demand.ramp, demand.reference), (motion, ramp, reference), "{word:04X}");
    }
}

#[test]
fn in_line_control_the_words_mirror_the_drive_and_command_nothing() {
    let mut rig = Rig::line();
    [0x047E, 0x04FF].into_iter().for_each(|word| rig.command(word));
    assert_eq!((rig.state(), rig.status()), ("ready", 0x2031));
    rig.choose("line", "run");
    rig.run(1.0);
    assert_eq!((rig.state(), rig.status(), rig.get("actual_value")), ("operating", 0x3137, 5000.0));
    for (motion, status) in [("ramp-stop", 0x3033), ("quick-stop", 0x3013), ("coast", 0x2031)] {
        rig.choose("line", motion);
        rig.step();
        assert_eq!(rig.status(), status, "{motion}");
    }
    for (cause, state, status) in [("estop", "not-ready", 0x0020), ("fault", "fault", 0x0028)] {
        rig.set(cause, 1.0);
        rig.step();
        assert_eq!((rig.state(), rig.status()), (state, status));
    }
    assert_eq!(rig.count(|demand| *demand != Default::default()), 0);
}

#[test]
fn control_changes_place_only_at_standstill_and_starts_nothing() {
    assert!(reach("operating").try_set("control_place", 0.0).is_err());
    let mut rig = Rig::line();
    [0x047E, 0x047F].into_iter().for_each(|word| rig.command(word));
    rig.choose("control_place", "fieldbus");
    assert_eq!((rig.state(), rig.demand().motion), (INHIBITED, Motion::Coast));
}

#[test]
fn a_silent_host_gets_the_response_that_is_set() {
    for (name, response, motion, status) in [
        ("none", Response::None, Motion::Run, 0x3337),
        ("warning", Response::Warning, Motion::Run, 0x33B7),
        ("fault-ramp", Response::FaultRamp, Motion::RampStop, 0x1238),
        ("fault-coast", Response::FaultCoast, Motion::Coast, 0x1238),
    ] {
        let mut rig = reach("operating");
        rig.choose("fieldbus_fault_response", name);
        rig.set("fieldbus_watchdog", 0.3);
        rig.set("control_word", f64::from(0x047F));
        rig.run(0.3);
        assert_eq!(rig.get("fieldbus_lost"), 0.0);
        rig.step();
        assert_eq!((rig.demand().host_lost, rig.demand().motion, rig.status()), (response, motion, status));
        if response.trips() {
            rig.step();
            assert_eq!(rig.get("process_out_8"), 53.0);
            rig.command(0x047F);
            assert_eq!((rig.state(), rig.demand().motion), ("fault", motion), "the stop goes on as it began");
            rig.run(2.0);
            [0x047F, 0x04FF].into_iter().for_each(|word| rig.command(word));
            assert_eq!((rig.state(), rig.get("contact")), (INHIBITED, 0.0));
        }
    }
}

#[test]
fn no_sequence_runs_the_drive_without_an_off_command_since_it_last_stopped_by_force() {
    let words = [0x0000, 0x047E, 0x047F, 0x047F, 0x04FF, 0x0477, 0x047D, 0x047B, 0x007F, 0x040F];
    let (mut rig, mut random, mut armed) = (Rig::fieldbus(), Pcg64::seed_from_u64(1), false);
    rig.set("fieldbus_reference", 1000.0);
    for round in 0..20_000 {
        if random.random_ratio(1, 13) {
            rig.set("fault", 1.0);
        }
        let (word, faulted) = (words[random.random_range(0..words.len())], rig.get("fault") != 0.0);
        rig.command(word);
        let forced_stop = faulted || word & 0x0406 != 0x0406;
        armed = word & 1 == 0 || armed && !forced_stop;
        assert!(armed && !faulted || rig.demand().motion != Motion::Run, "round {round}");
    }
    assert!(rig.count(|demand| demand.motion == Motion::Run) > 1000);
}

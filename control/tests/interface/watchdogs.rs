//! Dead drives, dead modules and dead hosts, and the way back from each.

use lineshaft_control::interface::Ports;

use crate::rig::Rig;

/// Resets drive 1 with the run bit still held, and checks that only a new command starts it.
fn assert_needs_a_reset_and_a_new_command(rig: &mut Rig) {
    rig.until("drive_1.host_in_control", 1.0);
    rig.run(0.5);
    assert_eq!((rig.get("drive_1.faulted"), rig.get("drive_1.running")), (1.0, 0.0));
    rig.set("dim.port_1.drive_command", 5.0);
    rig.run(0.5);
    assert_eq!((rig.get("drive_1.faulted"), rig.get("drive_1.running")), (0.0, 0.0));
    rig.hold("dim.port_1.drive_command", 0.0);
    rig.set("dim.port_1.drive_command", 1.0);
    rig.until("drive_1.running", 1.0);
}

#[test]
fn a_dead_drive_is_a_high_speed_fault() {
    // One port: 5 ms is less than a cycle, so it is the first frame missed. Four ports: 17.52 ms.
    for (ports, limit) in [(Ports::One, 8.34), (Ports::Four, 17.52)] {
        let mut rig = Rig::running(ports);
        rig.silence("drive_1", true);
        rig.step();
        assert_eq!(rig.get("dim.port_1.status"), 1.0, "the last frame has just come");
        let took = rig.until("dim.port_1.status", f64::from(0x0102));
        assert!(took <= limit, "{took} ms");
        assert_eq!(rig.events("dim"), ["port-fault port_1.fault = high-speed-data"]);
    }
}

#[test]
fn a_packet_that_never_comes_is_a_low_speed_fault_and_the_first_code_stays() {
    for (ports, sweep, limit) in [(Ports::One, 4, 250.0), (Ports::Four, 23, 1000.0)] {
        let mut rig = Rig::started(ports);
        // Lets one-port mode miss single frames, and lengthens the slow limit by the same cycle.
        let grace = if ports == Ports::One { 1000.0 / 120.0 } else { 0.0 };
        rig.set("dim.link_grace", grace / 1000.0);
        let last_good = rig.cycle + 1 - sweep;
        let unlucky = rig.cycle % sweep;
        while rig.get("dim.port_1.status") == 1.0 && rig.cycle < last_good + 500 {
            rig.silence("drive_1", rig.cycle % sweep == unlucky);
            rig.step();
        }
        let took = (rig.cycle - 1 - last_good) as f64 * 1000.0 / 120.0;
        assert!((took - limit - grace).abs() < 1e-6, "{took} ms");
        rig.silence("drive_1", true);
        rig.run(0.1);
        assert_eq!(rig.get("dim.port_1.status"), f64::from(0x0202));
    }
}

#[test]
fn the_grace_rides_through_a_gap_at_both_ends() {
    let mut rig = Rig::running(Ports::One);
    rig.hold("dim.link_grace", 0.1);
    for (gap, status, lost) in [(0.1, 1, 0.0), (0.11, 0x0103, 1.0)] {
        for (silent, seconds) in [(true, gap), (false, 0.5)] {
            rig.silence("dim", silent);
            rig.silence("drive_1", silent);
            rig.run(seconds);
        }
        assert_eq!((rig.get("dim.port_1.status"), rig.get("drive_1.host_lost")), (f64::from(status), lost));
    }
}

#[test]
fn a_port_fault_clears_on_a_rising_enable_once_data_is_received() {
    let mut rig = Rig::running(Ports::Four);
    rig.silence("drive_1", true);
    rig.until("drive_1.host_lost", 1.0);
    rig.hold("dim.port_1.control", 0.0);
    rig.hold("dim.port_1.control", 1.0);
    assert_eq!(rig.get("dim.port_1.status"), f64::from(0x0102));
    rig.silence("drive_1", false);
    rig.run(1.0);
    assert_eq!(rig.get("dim.port_1.status"), f64::from(0x0103));
    rig.hold("dim.port_1.control", 0.0);
    rig.hold("dim.port_1.control", 1.0);
    assert_eq!(rig.get("dim.port_1.status"), 1.0);
    assert_needs_a_reset_and_a_new_command(&mut rig);
}

#[test]
fn the_loop_back_word_doubles_and_starts_again_from_one() {
    let mut rig = Rig::started(Ports::One);
    rig.until("dim.port_1.loopback_out", 1.0);
    for step in 1..=33 {
        let last = rig.get("dim.port_1.loopback_out");
        rig.time("a new word", |rig| rig.get("dim.port_1.loopback_out") != last);
        assert_eq!(rig.get("dim.port_1.loopback_out"), f64::from(1_i16 << (step % 16)));
    }
}

#[test]
fn a_dead_host_trips_the_drive_after_a_second_whatever_word_it_died_on() {
    for bit in 0..16 {
        let mut rig = Rig::running(Ports::One);
        rig.until("dim.port_1.loopback_in", f64::from(1_i16 << bit));
        rig.host_alive = false;
        rig.step();
        let took = rig.until("drive_1.host_lost", 1.0);
        assert!(took > 1000.0 && took < 1009.0, "{took} ms");
        assert_eq!((rig.get("drive_1.host_run"), rig.get("drive_1.running")), (0.0, 0.0));
        rig.run(2.0);
        assert_eq!(rig.get("dim.port_1.drive_status"), f64::from(0x090C));
        assert_eq!(rig.events("drive_1"), ["host-silent"]);
        rig.host_alive = true;
        assert_needs_a_reset_and_a_new_command(&mut rig);
    }
}

#[test]
fn the_loop_back_time_can_be_the_later_firmwares_three_seconds() {
    let mut rig = Rig::started(Ports::One);
    rig.set("drive_1.host_loopback_time", 3.0);
    rig.host_alive = false;
    assert!((rig.until("drive_1.host_lost", 1.0) - 3000.0).abs() < 30.0);
}

#[test]
fn a_wrong_loop_back_word_trips_the_drive_at_once() {
    let mut rig = Rig::running(Ports::One);
    rig.host_alive = false;
    rig.set("dim.port_1.loopback_in", 3.0);
    assert!(rig.until("drive_1.host_lost", 1.0) < 20.0);
    assert_eq!(rig.events("drive_1"), ["host-loopback-wrong"]);
}

#[test]
fn the_module_can_stand_in_for_a_host_and_says_so() {
    let mut rig = Rig::running(Ports::One);
    rig.host_alive = false;
    rig.set("dim.port_1.auto_loopback", 1.0);
    rig.run(3.0);
    assert_eq!(rig.get("drive_1.running"), 1.0);
    assert_eq!(rig.events("dim"), ["auto-loopback port_1.auto_loopback"]);
    rig.set("dim.port_1.auto_loopback", 0.0);
    rig.until("drive_1.host_lost", 1.0);
}

#[test]
fn a_dead_module_trips_the_drive_and_its_return_starts_nothing() {
    let mut rig = Rig::running(Ports::Four);
    rig.silence("dim", true);
    rig.step();
    assert!(rig.until("drive_1.host_lost", 1.0) <= 17.52);
    assert_eq!(rig.events("drive_1"), ["host-link-lost"]);
    rig.silence("dim", false);
    assert_needs_a_reset_and_a_new_command(&mut rig);
}

#[test]
fn a_drive_can_be_taken_back_from_a_module_that_stays_dead() {
    let mut rig = Rig::running(Ports::One);
    rig.silence("dim", true);
    rig.run(2.0);
    assert_eq!(rig.get("drive_1.host_lost"), 1.0);
    rig.hold("drive_1.host_allowed", 0.0);
    assert_eq!(rig.get("drive_1.host_lost"), 0.0);
}

#[test]
fn a_restart_of_either_end_leaves_the_drive_stopped() {
    for node in ["dim", "drive_1"] {
        let mut rig = Rig::running(Ports::One);
        rig.restart(node);
        rig.run(2.0);
        assert_eq!(rig.get("drive_1.running"), 0.0, "{node}");
    }
}

#[test]
fn disabling_the_port_trips_a_running_drive_and_releases_a_stopped_one() {
    for (mut rig, faulted) in [(Rig::running(Ports::Four), 1.0), (Rig::started(Ports::Four), 0.0)] {
        rig.set("dim.port_1.control", 0.0);
        rig.run(2.0);
        let state = ["faulted", "running", "host_in_control"].map(|name| rig.get(&format!("drive_1.{name}")));
        assert_eq!(state, [faulted, 0.0, 0.0]);
    }
}

#[test]
fn a_reset_takes_60_ms_and_acts_once() {
    let mut rig = Rig::started(Ports::One);
    for (held, faulted) in [(0.05, 1.0), (0.06, 0.0)] {
        rig.hold("drive_1.trip", 1.0);
        rig.set("drive_1.trip", 0.0);
        rig.set("dim.port_1.drive_command", 4.0);
        rig.run(held);
        rig.set("dim.port_1.drive_command", 0.0);
        rig.run(0.1);
        assert_eq!(rig.get("drive_1.faulted"), faulted, "{held} s");
    }
    rig.set("dim.port_1.drive_command", 4.0);
    rig.run(0.1);
    rig.hold("drive_1.trip", 1.0);
    rig.set("drive_1.trip", 0.0);
    rig.run(1.0);
    assert_eq!(rig.get("dim.port_1.drive_status"), f64::from(0x0505));
}

#[test]
fn a_host_that_has_never_returned_the_loop_back_word_cannot_reset() {
    let mut rig = Rig::new(Ports::One);
    rig.host_alive = false;
    rig.hold("drive_1.trip", 1.0);
    rig.set("drive_1.trip", 0.0);
    rig.set("dim.port_1.control", 1.0);
    rig.until("drive_1.host_in_control", 1.0);
    rig.set("dim.port_1.drive_command", 4.0);
    rig.run(0.5);
    assert_eq!(rig.get("drive_1.fault_code"), 5.0);
}

#[test]
fn jog_follows_its_bit_but_not_through_a_trip() {
    let mut rig = Rig::started(Ports::One);
    rig.set("dim.port_1.drive_command", 2.0);
    rig.until("dim.port_1.drive_status", 3.0);
    assert_eq!((rig.get("drive_1.host_jog"), rig.get("drive_1.host_run")), (1.0, 0.0));
    rig.hold("drive_1.trip", 1.0);
    rig.set("drive_1.trip", 0.0);
    rig.set("dim.port_1.drive_command", 6.0);
    rig.run(0.5);
    assert_eq!(rig.get("dim.port_1.drive_status"), 1.0);
}

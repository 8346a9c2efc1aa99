//! Registers as parameters: taking and releasing control, ranges, and what a line file may map.

use lineshaft_control::interface::{DrivePort, InterfaceDesign, Mapping, PortError, Ports, connect};
use lineshaft_control::node::Blueprint;
use lineshaft_control::signal::Slot;

use crate::rig::{Rig, drive_blueprint};

#[test]
fn the_hosts_values_stand_until_it_releases_control() {
    let mut rig = Rig::started(Ports::One);
    assert_eq!((rig.get("drive_1.tension"), rig.get("drive_1.changes")), (400.0, 1.0));
    rig.set("dim.port_1.control", 0.0);
    rig.until("drive_1.tension", 300.0);
    rig.set("dim.port_1.control", 1.0);
    rig.until("drive_1.tension", 400.0);
    rig.hold("drive_1.tension", 250.0);
    assert_eq!(rig.get("drive_1.tension"), 400.0);
    rig.set("dim.port_1.control", 0.0);
    rig.until("drive_1.tension", 250.0);
}

#[test]
fn control_comes_with_every_register_at_once_and_none_left_from_before() {
    let mut rig = Rig::started(Ports::Four);
    rig.hold("dim.port_1.control", 0.0);
    (2..=245).for_each(|n| rig.set(&format!("dim.port_1.slow_output_{n}"), 7.0));
    rig.set("dim.port_1.control", 1.0);
    rig.until("drive_1.host_in_control", 0.0);
    rig.until("drive_1.host_in_control", 1.0);
    assert!((1..=244).all(|n| rig.get(&format!("drive_1.spare_{n}")) == 7.0));
}

#[test]
fn parameters_change_hands_only_at_standstill() {
    let mut rig = Rig::new(Ports::One);
    rig.set("dim.port_1.slow_output_1", 4000.0);
    for (enable, while_running, once_stopped) in [(1.0, 300.0, 400.0), (0.0, 400.0, 300.0)] {
        rig.hold("drive_1.keep_running", 1.0);
        rig.set("dim.port_1.control", enable);
        rig.run(2.0);
        assert_eq!(rig.get("drive_1.tension"), while_running);
        rig.set("drive_1.keep_running", 0.0);
        rig.until("drive_1.tension", once_stopped);
    }
}

#[test]
fn a_value_out_of_range_is_reported_once_and_not_applied() {
    let mut rig = Rig::started(Ports::One);
    for (counts, tension, rejected) in
        [(20000, 2000.0, 0.0), (20001, 2000.0, 15.0), (-1, 2000.0, 15.0), (500, 50.0, 0.0)]
    {
        rig.set("dim.port_1.slow_output_1", f64::from(counts));
        rig.run(0.1);
        assert_eq!(
            (rig.get("drive_1.tension"), rig.get("drive_1.host_rejected_register")),
            (tension, rejected)
        );
        assert_eq!(rig.get("dim.port_1.drive_status"), if rejected == 0.0 { 1.0 } else { 17.0 });
    }
    assert_eq!(rig.events("drive_1"), ["host-value-rejected tension = 2000.1 N"]);
}

#[test]
fn an_input_stops_at_the_ends_of_a_word() {
    let mut rig = Rig::new(Ports::One);
    for (value, counts) in [(40000.0, 32767.0), (-40000.0, -32768.0)] {
        rig.set("drive_1.spare_1", value);
        rig.run(0.1);
        assert_eq!(rig.get("dim.port_1.slow_input_2"), counts);
    }
}

#[test]
fn a_wrong_mapping_is_refused_with_its_position_and_cause() {
    let (mut drive, own, status) = drive_blueprint("pull");
    let free = "this port's free registers are outputs 522 to 771 and inputs 774 to 1023";
    for (register, slot, scale, why) in [
        (528, own.gear, 1.0, "pull.gear cannot change while running"),
        (528, own.running, 1.0, "pull.running is read-only; map it to an input register"),
        (528, own.source, 1.0, "pull.source is a link, which no register can carry"),
        (780, own.source, 1.0, "pull.source is a link, which no register can carry"),
        (528, own.trip, 0.5, "pull.trip takes whole numbers, so its scale must be whole"),
        (528, own.speed, 0.0, "a scale of 0 is of no use; give the value of one count"),
        (528, own.speed, f64::NAN, "a scale of NaN is of no use; give the value of one count"),
        (528, own.tension, 1.0, "register 527 writes pull.tension already"),
        (528, Slot(9999), 1.0, "pull has no such signal"),
        (527, own.speed, 1.0, "it is mapped twice"),
        (15, own.speed, 1.0, free),
        (521, own.speed, 1.0, free),
        (772, own.speed, 1.0, free),
        (1024, own.speed, 1.0, free),
    ] {
        let mappings =
            [Mapping { register: 527, slot: own.tension, scale: 1.0 }, Mapping { register, slot, scale }];
        assert_eq!(
            DrivePort::declare(&mut drive, 2, status, &mappings).unwrap_err(),
            PortError::Mapping { position: 1, why: format!("register {register}: {why}") }
        );
    }
    assert_eq!(drive.catalog.find("host_run"), None);
}

#[test]
fn a_port_must_exist_and_be_free() {
    let mut module = Blueprint::new("dim");
    let design = InterfaceDesign::declare(&mut module, Ports::One);
    let mut join = |name, number| {
        let (mut drive, _, status) = drive_blueprint(name);
        let port = DrivePort::declare(&mut drive, number, status, &[]);
        port.and_then(|port| connect(&design, &mut module, &port, &mut drive)).map_err(|why| why.to_string())
    };
    assert_eq!(join("pull", 0).unwrap_err(), "there is no port 0; ports are numbered 1 to 4");
    assert_eq!(join("pull", 2).unwrap_err(), "dim has only one port, so no port 2");
    assert_eq!(join("pull", 1), Ok(()));
    assert_eq!(join("lead", 1).unwrap_err(), "port 1 of dim is taken by pull");
}

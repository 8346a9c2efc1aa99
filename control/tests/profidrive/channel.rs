//! The parameter channel.

use lineshaft_control::node::Request;

use crate::rig::Rig;

fn read(rig: &mut Rig, id: u16) -> Result<u16, u16> {
    outcome(id, rig.ask([0x1000 | id, 0, 0, 0]))
}

fn write(rig: &mut Rig, id: u16, value: u16) -> Result<u16, u16> {
    outcome(id, rig.ask([0x2000 | id, 0, 0, value]))
}

fn outcome(id: u16, reply: [u16; 4]) -> Result<u16, u16> {
    match reply {
        [head, 0, 0, value] if head == 0x1000 | id => Ok(value),
        [head, 0, 0, error] if head == 0x7000 | id => Err(error),
        _ => panic!("{reply:04X?} is no reply about {id}"),
    }
}

#[test]
fn the_manuals_two_examples_get_their_replies() {
    let mut rig = Rig::fieldbus();
    rig.command(0x0000);
    rig.set("control_word", f64::from(0x047F));
    rig.set("fieldbus_reference", f64::from(0x1388));
    assert_eq!(rig.ask([0x1066, 0, 0, 0]), [0x1066, 0, 0, 0x1388]);
    assert_eq!(rig.get("actual_value"), 0.0);

    rig.set("fieldbus_reference", f64::from(0x1D4C));
    assert_eq!(rig.ask([0x22BC, 0, 0, 2]), [0x12BC, 0, 0, 2]);
    assert_eq!(rig.demand().written, Some((rig.slot("reference_fault_response"), 2.0)));
    rig.run(1.0);
    assert_eq!(rig.get("fieldbus_frequency"), 37.5);
    assert_eq!(rig.ask([0, 0, 0, 0]), [0; 4]);
}

#[test]
fn ids_and_steps_are_those_of_the_reference() {
    let rig = Rig::line();
    for (name, id, step) in [
        ("A000", 1, 0.001),
        ("A042", 43, 0.001),
        ("A098", 1900, 0.001),
        ("X040", 240, 0.01),
        ("Y000", 400, 1.0),
        ("C010", 1010, 1.0),
        ("C011", 1011, 0.0001),
        ("D096", 1596, 1.0),
        ("fieldbus_fault_code", 99, 1.0),
        ("min_frequency", 101, 0.01),
        ("fieldbus_fault_response", 733, 1.0),
        ("slot_fault_response", 734, 1.0),
        ("process_out_source_8", 888, 1.0),
        ("fieldbus_dc_link", 897, 1.0),
    ] {
        assert_eq!(rig.front.parameter(rig.slot(name)), Some((id, step)), "{name}");
    }
    assert_eq!(rig.front.parameter(rig.slot("strength")), None);
}

#[test]
fn values_go_both_ways_up_to_their_limits() {
    let mut rig = Rig::line();
    let minus_500 = (-500_i16).cast_unsigned();
    for (id, counts, name, value) in [
        (240, 60000, "X040", 600.0),
        (240, 10, "X040", 0.1),
        (1011, minus_500, "C011", -0.05),
        (1596, 1, "D096", 1.0),
    ] {
        assert_eq!(write(&mut rig, id, counts), Ok(counts));
        assert_eq!((rig.get(name), read(&mut rig, id)), (value, Ok(counts)));
    }
    assert_eq!(rig.ask([0x2000 | 1011, 0, 0xFFFF, 0xFFFF]), [0x1000 | 1011, 0, 0, 0xFFFF]);
    assert_eq!(rig.get("draw"), -0.0001);
}

#[test]
fn each_error_has_the_manuals_number_and_changes_nothing() {
    let mut rig = Rig::fieldbus().running();
    for id in [0, 100, 900, 1000, 1299, 2047] {
        assert_eq!((read(&mut rig, id), write(&mut rig, id, 1)), (Err(0), Err(0)), "{id}");
    }
    for (id, value, error) in [
        (1, 0, 1),
        (99, 0, 1),
        (1010, 49, 2),
        (1010, 2001, 2),
        (733, 4, 2),
        (1596, 2, 2),
        (240, 500, 17),
        (102, 4000, 17),
    ] {
        assert_eq!(write(&mut rig, id, value), Err(error), "{id} = {value}");
    }
    assert_eq!(outcome(1010, rig.ask([0x2000 | 1010, 0, 1, 400])), Err(2));
    assert_eq!(read(&mut rig, 1900), Err(18));
    for request_type in 3..16 {
        assert_eq!(rig.ask([request_type << 12 | 102, 0, 0, 0]), [0x7066, 0, 0, 101]);
    }
    assert_eq!(rig.count(|demand| demand.written.is_some()), 0);
    assert_eq!(["tension", "stall_time", "max_frequency"].map(|name| rig.get(name)), [300.0, 10.0, 50.0]);
}

#[test]
fn rules_that_span_settings_hold_here_too() {
    let mut rig = Rig::line();
    assert_eq!((write(&mut rig, 101, 5000), rig.get("min_frequency")), (Err(2), 0.0));
    for _ in 0..2 {
        assert_eq!((write(&mut rig, 1010, 1600), rig.get("tension")), (Err(18), 300.0));
    }
}

#[test]
fn a_held_write_acts_once_and_a_held_read_keeps_up() {
    let mut rig = Rig::line();
    assert_eq!(write(&mut rig, 1010, 400), Ok(400));
    rig.set("tension", 250.0);
    assert_eq!((write(&mut rig, 1010, 400), rig.get("tension")), (Ok(400), 250.0));
    assert_eq!(rig.count(|demand| demand.written.is_some()), 1);
    for code in [0, 9] {
        rig.set("fault", f64::from(code));
        assert_eq!(read(&mut rig, 99), Ok(code));
    }
}

#[test]
fn a_write_refused_while_running_is_not_made_when_the_drive_stops() {
    let mut rig = Rig::fieldbus().running();
    assert_eq!(write(&mut rig, 240, 500), Err(17));
    rig.command(0x0477);
    assert_eq!((write(&mut rig, 240, 500), rig.get("stall_time")), (Err(17), 10.0));
    rig.ask([0; 4]);
    assert_eq!(write(&mut rig, 240, 500), Ok(500));
}

#[test]
fn a_link_is_the_id_of_its_source() {
    let mut rig = Rig::line();
    assert_eq!((read(&mut rig, 881), write(&mut rig, 881, 1010)), (Ok(891), Ok(1010)));
    assert_eq!(rig.get("process_out_1"), 300.0);
    assert_eq!((read(&mut rig, 400), write(&mut rig, 400, 1596)), (Ok(1505), Ok(1596)));
    for wrong in [1010, 400, 100, 60000] {
        assert_eq!(write(&mut rig, 400, wrong), Err(2), "{wrong}");
    }
    rig.choose("run_input", "estop");
    assert_eq!(read(&mut rig, 400), Err(18));
    rig.node.request(&Request::Force(rig.slot("run_input"), 1.0)).unwrap();
    assert_eq!(write(&mut rig, 400, 1505), Err(17));
}

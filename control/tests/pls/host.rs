//! The scheduled words, the add-on test and the faults.

use lineshaft_control::node::Request;
use lineshaft_control::time::CYCLE;

use crate::rig::{Rig, setup, worst_error};

const ON: &[[f64; 2]] = &[[90.0, 120.0]];
const OFF: &[[f64; 2]] = &[[200.0, 250.0]];

fn write_host_words(rig: &mut Rig, words: [u16; 7]) {
    let values = rig.design.host_words().into_iter().zip(words.map(f64::from)).collect();
    rig.node.request(&Request::Write(values)).unwrap();
    rig.settle();
}

fn status_words(rig: &Rig) -> Vec<f64> {
    let produced = &rig.node.blueprint().produced;
    let (_, frame) = rig.node.frames().find(|(i, _)| produced[*i] == *rig.design.status()).unwrap();
    frame.values.clone()
}

#[test]
fn the_seventeen_words_are_in_the_manuals_order() {
    let mut rig = Rig::new(&setup(&[ON, OFF]), |time| 100.5 - 720.0 * (time - 62.0 * CYCLE));
    rig.set("group_2.scale=1000 group_8.offset=7");
    rig.pulse(2, &[[0.1, 9.0]]);
    rig.run(0.5);
    rig.try_set("group_2.scale=1").unwrap_err();
    write_host_words(&mut rig, [1, 0, 0, 0b0100, 0, 0, 0x80]);
    let expected = [100, 279, 100, 100, 100, 100, 100, 107, 120, 0, 1, 2, 0x8002, 0, 1, 1, 7];
    assert_eq!(status_words(&rig), expected.map(f64::from));
    assert!((rig.get("speed") + 120.0).abs() < 0.2);
}

#[test]
fn force_pairs_override_the_cams_and_group_pairs_override_them() {
    let mut rig = Rig::standing(&[ON, OFF], 100.0);
    rig.set("group_1.outputs=3 group_8.outputs=12");
    for (words, outputs) in [
        ([1, 0, 0, 0, 0, 0, 0], [1, 0]),
        ([1, 0b01_10, 0, 0, 0, 0, 0], [2, 0]),
        ([1, 0b11_11, 0, 0, 0, 0, 0], [1, 0]),
        ([1, 0, 0x0001, 0x0001, 0x4000, 0, 0], [0x101, 0x8001]),
        ([1, 0b10_00_01_01, 0, 0, 0, 0x4002, 0], [12, 0]),
        ([0, 0b01_01, 0, 0, 0, 0x4000, 0], [0, 0]),
    ] {
        write_host_words(&mut rig, words);
        assert_eq!(status_words(&rig)[10..12], outputs.map(f64::from), "{words:?}");
    }
}

#[test]
fn the_error_words_stay_until_the_acknowledge_bit_rises() {
    let mut rig = Rig::standing(&[], 0.0);
    rig.set("host_control=5");
    rig.settle();
    rig.try_set("add_on.speed=3000").unwrap_err();
    for (control, words) in [(5, [1.0, 35.0, 1.0]), (1, [1.0, 35.0, 1.0]), (5, [0.0; 3])] {
        write_host_words(&mut rig, [control, 0, 0, 0, 0, 0, 0]);
        assert_eq!(status_words(&rig)[14..], words);
    }
}

#[test]
fn the_manuals_add_on_test_fires_four_outputs_at_1000_rpm_for_a_minute() {
    let mut rig = Rig::standing(&[ON; 5], 0.0);
    rig.set("add_on.outputs=15 add_on.speed=1000 add_on.time=60 host_control=3");
    let start = rig.now() + CYCLE;
    rig.run(1.0);
    rig.set("host_control=1");
    rig.run(61.0);
    assert_eq!([1, 2, 3, 4, 5].map(|output| rig.times(output).len()), [2000, 2000, 2000, 2000, 0]);
    assert!(worst_error(&rig.times(4), &[0.015, 0.02, 0.075].map(|time| start + time)) < 1e-5);
    assert_eq!((rig.get("add_on_running"), rig.get("position")), (0.0, 0.0));
}

#[test]
fn an_add_on_test_without_a_time_runs_while_its_bit_is_set() {
    let mut rig = Rig::standing(&[ON], 0.0);
    rig.set("add_on.outputs=1 add_on.speed=600 group_1.min_speed=100 group_1.min_speed_outputs=1");
    rig.set("input_1.mode=group-enable-level host_control=3");
    rig.run(2.0);
    assert_eq!(rig.get("add_on_running"), 1.0);
    rig.set("host_control=1");
    rig.run(1.0);
    assert_eq!(rig.times(1).len(), 40);
}

#[test]
fn the_add_on_test_ends_when_the_machine_moves_and_does_not_resume() {
    let mut rig = Rig::new(&setup(&[ON]), |time| 30.0 * (time - 0.98).clamp(0.0, 1.0));
    rig.settle();
    rig.set("add_on.outputs=1 add_on.speed=600 host_control=3");
    rig.run(3.0);
    assert_eq!((rig.times(1).len(), rig.events()), (20, vec!["add-on-stopped".to_owned()]));
}

#[test]
fn nothing_is_on_before_the_plant_is_heard() {
    let mut rig = Rig::new(&setup(&[&[[350.0, 10.0]]]), |_| 0.0);
    rig.connected = false;
    rig.set("host_force_1=4");
    rig.run(1.0);
    assert_eq!((rig.edges.len(), rig.get("healthy"), rig.word("fault")), (0, 0.0, "none"));
    rig.connected = true;
    rig.settle();
    assert_eq!((rig.get("high_speed_outputs"), rig.get("healthy")), (3.0, 1.0));
}

#[test]
fn a_lost_plant_turns_the_outputs_off_until_it_is_back_and_reset() {
    let mut rig = Rig::standing(&[ON], 100.0);
    rig.lose_plant();
    rig.command("reset").unwrap();
    rig.settle();
    rig.connected = true;
    rig.run(0.5);
    assert_eq!((rig.get("output_1"), rig.word("fault")), (0.0, "plant-lost"));
    rig.node
        .request(&Request::Force(rig.node.blueprint().catalog.find("fault_reset").unwrap(), 1.0))
        .unwrap();
    rig.settle();
    assert_eq!((rig.get("output_1"), rig.word("fault")), (1.0, "none"));
}

#[test]
fn a_broken_resolver_is_a_fault_until_it_is_mended_and_acknowledged() {
    let mut rig = Rig::standing(&[ON], 100.0);
    for (broken, control, fault) in [(true, 1, 1.0), (true, 5, 1.0), (false, 1, 1.0), (false, 5, 0.0)] {
        rig.resolver_broken = broken;
        write_host_words(&mut rig, [control, 0, 0, 0, 0, 0, 0]);
        assert_eq!(status_words(&rig)[9..11], [fault, 1.0 - fault]);
    }
}

#[test]
fn an_impossible_speed_is_a_resolver_fault() {
    let mut rig = Rig::new(&setup(&[ON]), |time| if time < 0.5 { 0.0 } else { 150.0 });
    rig.run(1.0);
    assert_eq!((rig.edges.len(), rig.events()), (0, vec!["resolver-fault".to_owned()]));
}

//! Defaults, stored programs, and what a restart brings back.

use lineshaft_control::node::{Blueprint, Request};
use lineshaft_control::pls::{GroupSetup, OutputSetup, PlsDesign, PlsSetup};
use lineshaft_control::signal::{Kind, Slot};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::rig::{Rig, setup};

const DWELL: &[[f64; 2]] = &[[90.0, 270.0]];

fn retained(rig: &Rig) -> Vec<(Slot, f64)> {
    let settings = rig.node.blueprint().catalog.listed().filter(|(_, signal)| signal.access.is_retained());
    settings.map(|(slot, _)| (slot, rig.node.table()[slot])).collect()
}

#[test]
fn programs_are_saved_restored_and_initialized() {
    let mut rig = Rig::new(&PlsSetup { programs: 2, ..setup(&[DWELL]) }, |time| 360.0 * time);
    let shown =
        |rig: &Rig| ["group_1.scale", "group_1.offset", "output_1.dwell_1.on"].map(|name| rig.get(name));
    rig.step();
    rig.set("group_1.scale=1000 group_1.offset=50 output_1.dwell_1.on=300 output_1.dwell_1.off=800");
    rig.set("selected_program=2");
    rig.command("save").unwrap();
    rig.command("initialize").unwrap();
    assert_eq!((shown(&rig), rig.get("group_1.outputs")), ([360.0, 0.0, 0.0], 0.0));
    for (program, values) in [(1, [360.0, 0.0, 90.0]), (2, [1000.0, 50.0, 300.0])] {
        rig.set(&format!("selected_program={program}"));
        rig.command("restore").unwrap();
        assert_eq!(shown(&rig), values);
    }
    rig.run(1.0);
    rig.expect(1, &[90.0, 270.0]);
    assert!(rig.try_set("selected_program=3").is_err());
}

#[test]
fn a_new_scale_erases_the_setpoints_that_do_not_come_with_it() {
    let mut rig = Rig::standing(&[DWELL, DWELL], 0.0);
    rig.set("group_1.scale=360");
    assert_eq!((rig.get("output_1.dwell_count"), rig.get("settings_changes")), (1.0, 0.0));
    rig.set("group_1.scale=100 output_2.dwell_1.off=95");
    let names = ["output_1.dwell_count", "output_1.dwell_1.off", "output_2.dwell_1.on", "settings_changes"];
    assert_eq!(names.map(|name| rig.get(name)), [0.0, 0.0, 90.0, 1.0]);
    rig.step();
    assert_eq!(rig.events(), ["setpoints-erased"]);
}

#[test]
fn a_restart_keeps_the_setpoints_that_fit_the_retained_scale() {
    let mut rig = Rig::turning(&[DWELL, &[[10.0, 20.0]]], 0.0);
    rig.set("group_1.scale=100 output_1.dwell_1.off=300");
    assert_eq!((rig.get("output_1.dwell_count"), rig.get("output_2.dwell_1.off")), (0.0, 20.0));
}

#[test]
fn whatever_writes_reach_runs_and_is_restored_by_one_batch() {
    let values = [0.0, 1.0, 2.0, 3.0, 8.0, 90.0, 359.0, 1000.0, 65535.0, -5.0, 0.5, 1e15];
    for seed in 0..6 {
        let (mut rig, mut random) = (Rig::turning(&[DWELL, DWELL], 500.0), Pcg64::seed_from_u64(seed));
        let mut pick = |count: usize| random.random_range(0..count);
        let blueprint = rig.node.blueprint().clone();
        let families = ["group_1.", "group_2.", "output_1.", "output_2.", "input_9.", "input_10.", "add_on."];
        let open: Vec<_> = (blueprint.catalog.listed())
            .filter(|(_, signal)| families.iter().any(|family| signal.name.starts_with(family)))
            .filter(|(_, signal)| signal.access.is_writable())
            .collect();
        let mut taken = 0;
        for _ in 0..1500 {
            let (slot, signal) = open[pick(open.len())];
            let value = if let Kind::Choice(names) = &signal.kind {
                pick(names.len()) as f64
            } else {
                values[pick(values.len())]
            };
            taken += usize::from(rig.node.request(&Request::Write(vec![(slot, value)])).is_ok());
            rig.set(&format!("host_inputs={} host_control={}", pick(4), 1 + 4 * pick(2)));
            rig.step();
        }
        rig.command("save").unwrap();
        let mut restarted = Rig::turning(&[DWELL, DWELL], 0.0);
        restarted.node.request(&Request::Write(retained(&rig))).unwrap();
        assert!(taken > 500 && retained(&restarted) == retained(&rig), "seed {seed}");
    }
}

#[test]
fn a_bad_setup_names_its_setting_and_leaves_the_blueprint_alone() {
    let group = |outputs: &[usize]| GroupSetup { outputs: outputs.to_vec(), ..GroupSetup::default() };
    let groups = |groups| PlsSetup { groups, ..setup(&[DWELL]) };
    let outputs = |numbers: &[usize]| PlsSetup {
        outputs: numbers.iter().map(|&number| OutputSetup { number, dwells: vec![] }).collect(),
        ..PlsSetup::default()
    };
    for (bad, setting, reason) in [
        (setup(&[&[[90.0, 360.0]]]), "output_1.dwell_1.off", "allowed: 0 to 359 (error code 1"),
        (setup(&[&[[f64::NAN, 9.0]]]), "output_1.dwell_1.on", "out of range"),
        (setup(&[&[[1.0, 2.0]; 9]]), "output_1.dwell_count", "allowed: 0 to 8 (error code 1"),
        (groups(vec![GroupSetup { scale: 1.0, ..group(&[1]) }]), "group_1.scale", "error code 1"),
        (groups(vec![group(&[1]), group(&[1])]), "group_2.outputs", "error code 2"),
        (groups(vec![group(&[2])]), "output_1.dwell_count", "in no group"),
        (groups(vec![group(&[0])]), "group_1.outputs", "1 to 32"),
        (groups(vec![group(&[]); 9]), "group", "1 to 8"),
        (outputs(&[33]), "output_33", "1 to 32"),
        (outputs(&[2, 2]), "output_2", "twice"),
        (PlsSetup { programs: 0, ..PlsSetup::default() }, "programs", "1 to 8"),
    ] {
        let mut blueprint = Blueprint::new("gluer");
        let error = PlsDesign::declare(&mut blueprint, &bad).unwrap_err();
        assert!(error.setting == setting && error.reason.contains(reason), "{error}");
        assert!(blueprint.catalog.find("position").is_none() && blueprint.produced.is_empty());
    }
}

#[test]
fn further_defaults_pass_the_same_rules_and_reach_the_stored_program() {
    let mut blueprint = Blueprint::new("gluer");
    let mut design = PlsDesign::declare(&mut blueprint, &setup(&[DWELL])).unwrap();
    let [speed, stored, scale] = ["group_1.min_speed", "program_1.group_1.min_speed", "group_1.scale"]
        .map(|name| blueprint.catalog.find(name).unwrap());
    let error = design.set_defaults(&mut blueprint, &[(speed, 20.0), (scale, 100.0)]).unwrap_err();
    assert_eq!((error.setting.as_str(), blueprint.catalog[speed].default), ("output_1.dwell_1.off", 0.0));
    design.set_defaults(&mut blueprint, &[(speed, 20.0)]).unwrap();
    assert_eq!([speed, stored].map(|slot| blueprint.catalog[slot].default), [20.0; 2]);
}

#[test]
fn every_signal_has_its_own_name_and_the_table_is_modest() {
    fn shared<T: Clone + Send + Sync>(_: &T) {}
    let rig = Rig::turning(&[], 0.0);
    shared(&rig.design);
    for (slot, signal) in rig.node.blueprint().catalog.listed() {
        assert!(rig.slot(&signal.name) == slot && signal.about.ends_with('.'), "{}", signal.name);
    }
    let slots = rig.node.table().values().len();
    println!("{slots} slots");
    assert!(slots < 3500);
}

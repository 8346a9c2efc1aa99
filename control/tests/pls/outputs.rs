//! Setpoints, groups, offsets and what depends on speed. At 60 rpm a turn takes a second.

use lineshaft_control::pls::{GroupSetup, PlsSetup};

use crate::rig::{Rig, repeated, setup};

#[test]
fn the_manuals_single_and_multiple_dwells() {
    let mut rig = Rig::turning(&[&[[180.0, 270.0]], &[[20.0, 80.0], [100.0, 180.0], [200.0, 270.0]]], 60.0);
    rig.run(2.0);
    rig.expect(1, &repeated(&[180.0, 270.0], 2));
    rig.expect(2, &repeated(&[20.0, 80.0, 100.0, 180.0, 200.0, 270.0], 2));
}

#[test]
fn dwells_wrap_through_zero_and_join_where_they_meet() {
    let joined = [[100.0, 150.0], [50.0, 100.0], [120.0, 200.0], [130.0, 140.0]];
    let mut rig = Rig::new(&setup(&[&[[350.0, 10.0]], &joined, &[[90.0, 90.0]]]), |time| 20.0 + 360.0 * time);
    rig.run(2.0);
    rig.expect(1, &repeated(&[350.0, 370.0], 2));
    rig.expect(2, &repeated(&[50.0, 200.0], 2));
    rig.expect(3, &[]);
}

#[test]
fn only_the_counted_dwells_are_used_or_checked() {
    let dwells: Vec<[f64; 2]> = (1..=8).map(|i| [40.0 * f64::from(i), 40.0 * f64::from(i) + 9.0]).collect();
    let mut rig = Rig::turning(&[&dwells, &dwells], 60.0);
    rig.set("output_1.dwell_count=5 output_1.dwell_6.on=9999 output_2.mode=none");
    rig.run(1.0);
    rig.expect(1, dwells[..5].as_flattened());
    rig.expect(2, &[]);
}

#[test]
fn a_stitch_repeats_within_the_first_dwell_beside_plain_ones() {
    let mut rig = Rig::turning(&[&[[100.0, 133.0], [200.0, 210.0]]], 300.0);
    rig.set("output_1.mode=stitch output_1.stitch_on=4 output_1.stitch_off=6");
    rig.run(0.4);
    rig.expect(1, &repeated(&[100.0, 104.0, 110.0, 114.0, 120.0, 124.0, 130.0, 133.0, 200.0, 210.0], 2));
}

#[test]
fn a_stitch_round_the_whole_turn_is_an_incremental_output() {
    let mut rig = Rig::turning(&[&[[0.0, 359.0]]], 600.0);
    rig.set("output_1.mode=stitch output_1.stitch_on=1 output_1.stitch_off=1");
    rig.run(0.5);
    let before = rig.get("output_1.pulses");
    rig.run(1.0);
    assert!((rig.get("output_1.pulses") - before - 1800.0).abs() <= 1.0);
    let angles = &rig.angles(1)[100..];
    assert!(angles.windows(2).all(|pair| (pair[1] - pair[0] - 1.0).abs() < 0.05));
}

#[test]
fn a_timed_output_lasts_its_time_at_any_speed() {
    for (rpm, time) in [(60.0, 0.001), (60.0, 0.25), (600.0, 0.02), (-60.0, 0.1)] {
        let mut rig = Rig::turning(&[&[[180.0, 0.0]]], rpm);
        rig.set(&format!("output_1.mode=timed output_1.time={time}"));
        rig.run(120.0 / rpm.abs());
        let on = [180.0 * rpm.signum(), 540.0 * rpm.signum()];
        rig.expect(1, on.map(|on| [on, on + 6.0 * rpm * time]).as_flattened());
        assert!(rig.times(1).chunks(2).all(|pulse| (pulse[1] - pulse[0] - time).abs() < 1e-8));
    }
}

#[test]
fn a_timed_output_ends_though_the_shaft_has_stopped() {
    let mut rig = Rig::new(&setup(&[&[[90.0, 0.0]]]), |time| 100.0 * time.min(1.0));
    rig.set("output_1.mode=timed output_1.time=65.535");
    rig.run(70.0);
    let times = rig.times(1);
    assert!(times.len() == 2 && (times[1] - times[0] - 65.535).abs() < 1e-6, "{times:?}");
}

/// Up to 120 rpm in 4 s and down again, so that 60 rpm is passed at 2 s and 6 s.
fn up_and_down(time: f64) -> f64 {
    90.0 * time.powi(2) - 180.0 * (time - 4.0).max(0.0).powi(2)
}

#[test]
fn a_motion_output_is_on_from_its_speed_in_either_direction() {
    for sign in [1.0, -1.0] {
        let mut rig = Rig::new(&setup(&[]), move |time| sign * up_and_down(time));
        rig.set("output_20.mode=motion output_20.motion_speed=60");
        rig.run(8.0);
        let times = rig.times(20);
        assert!(
            times.len() == 2 && (times[0] - 2.0).abs() < 0.05 && (times[1] - 6.0).abs() < 0.05,
            "{times:?}"
        );
    }
}

#[test]
fn a_speed_that_just_meets_the_limit_counts_and_does_not_chatter() {
    for (rpm, edges) in [(59.0, 0), (60.0, 1)] {
        let mut rig = Rig::turning(&[], rpm);
        rig.set("output_1.mode=motion output_1.motion_speed=60");
        rig.run(3.0);
        assert_eq!(rig.times(1).len(), edges);
    }
}

#[test]
fn chosen_outputs_are_off_below_the_minimum_speed() {
    // The angle is 360 at 2 s, 2520 at 6 s and 2880 at 8 s.
    let mut rig = Rig::new(&setup(&[&[[90.0, 180.0]], &[[90.0, 180.0]]]), up_and_down);
    rig.set("group_1.min_speed=60 group_1.min_speed_outputs=1");
    rig.run(8.0);
    rig.expect(1, &repeated(&[450.0, 540.0], 6));
    rig.expect(2, &repeated(&[90.0, 180.0], 8));
}

#[test]
fn compensation_is_linear_between_its_points_held_above_and_absent_below() {
    // The manual's gluer: from 50 to 150 rpm the on edge gains 10 degrees and the off edge 5.
    for (rpm, expected) in [
        (40.0, [90.0, 270.0]),
        (100.0, [85.0, 267.5]),
        (150.0, [80.0, 265.0]),
        (300.0, [80.0, 265.0]),
        (-100.0, [-90.0, -270.0]),
    ] {
        let mut rig = Rig::turning(&[&[[90.0, 270.0]]], rpm);
        rig.set("output_1.compensation.end_speed=150 output_1.compensation.start_speed=50");
        rig.set("output_1.compensation.end_on=10 output_1.compensation.end_off=5");
        rig.run(60.0 / f64::abs(rpm));
        rig.expect(1, &expected);
    }
}

#[test]
fn compensation_starts_from_its_start_counts() {
    for (rpm, expected) in [(45.0, [90.0, 270.0]), (100.0, [83.0, 267.0])] {
        let mut rig = Rig::turning(&[&[[90.0, 270.0]]], rpm);
        for (end, speed, on, off) in [("end", 150, 10, 4), ("start", 50, 4, 2)] {
            let point = format!("output_1.compensation.{end}");
            rig.set(&format!("{point}_speed={speed} {point}_on={on} {point}_off={off}"));
        }
        rig.run(60.0 / rpm);
        rig.expect(1, &expected);
    }
}

#[test]
fn each_group_has_its_own_scale_offset_and_outputs() {
    let groups = vec![
        GroupSetup { outputs: vec![1, 7, 11], ..GroupSetup::default() },
        GroupSetup { scale: 1000.0, offset: 100.0, outputs: vec![2, 17], inputs: vec![] },
    ];
    let mut rig =
        Rig::new(&PlsSetup { groups, ..setup(&[&[[90.0, 180.0]], &[[350.0, 999.0]]]) }, |t| 360.0 * t);
    rig.set("output_17.dwell_count=1 output_17.dwell_1.on=600 output_17.dwell_1.off=850");
    rig.run(1.0);
    rig.expect(1, &[90.0, 180.0]);
    rig.expect(2, &[90.0, 323.64]);
    rig.expect(17, &[180.0, 270.0]);
}

#[test]
fn a_scale_of_ten_thousand_counts_from_0_to_9999() {
    for (degrees, position) in [(-0.03, 0.0), (89.97, 2500.0), (359.96, 9999.0)] {
        let mut rig = Rig::standing(&[], degrees);
        rig.set("group_1.scale=10000");
        rig.settle();
        assert_eq!(rig.get("position"), position);
    }
}

#[test]
fn the_manuals_home_absolute_and_relative_offsets() {
    let after = |degrees, settings: &str, command: Option<&str>| {
        let mut rig = Rig::standing(&[&[[100.0, 101.0]]], degrees);
        rig.set(settings);
        command.into_iter().for_each(|command| rig.command(command).unwrap());
        rig.settle();
        ["group_1.position", "group_1.offset", "output_1"].map(|name| rig.get(name))
    };
    assert_eq!(after(10.0, "home_position=100", Some("home")), [100.0, 90.0, 1.0]);
    assert_eq!(after(10.0, "group_1.offset=80", None), [90.0, 80.0, 0.0]);
    assert_eq!(after(50.0, "tune_step=-10", Some("tune-offset")), [40.0, 350.0, 0.0]);
    assert_eq!(after(0.0, "group_1.offset=10 tune_step=3", Some("tune-offset")), [13.0, 13.0, 0.0]);
}

#[test]
fn tuning_an_output_moves_all_its_setpoints() {
    let mut rig = Rig::standing(&[&[[10.0, 20.0]], &[[10.0, 20.0], [300.0, 358.0]]], 0.0);
    rig.set("selected_output=2 tune_step=5");
    rig.command("tune-output").unwrap();
    let names = ["1.dwell_1.on", "2.dwell_1.on", "2.dwell_1.off", "2.dwell_2.off", "2.dwell_3.on"];
    assert_eq!(names.map(|name| rig.get(&format!("output_{name}"))), [10.0, 15.0, 25.0, 3.0, 0.0]);
}

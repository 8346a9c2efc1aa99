//! The input modes. The shaft turns at 60 rpm, and sensors are given by the angles that they see.

use lineshaft_control::node::Request;
use lineshaft_control::time::CYCLE;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::rig::{Rig, repeated, setup};

const DWELL: &[[f64; 2]] = &[[90.0, 120.0]];

/// Outputs 1 and 2 have `dwells`. Input 1 has output 1 in its mask, and pulses briefly at `angles`.
fn sensing(dwells: &[[f64; 2]], settings: &str, angles: &[f64]) -> Rig {
    let mut rig = Rig::turning(&[dwells, dwells], 60.0);
    rig.set(&format!("input_1.outputs=1 input_1.{}", settings.replace(' ', " input_1.")));
    rig.pulse(1, &angles.iter().map(|angle| [angle / 360.0, (angle + 0.5) / 360.0]).collect::<Vec<_>>());
    rig
}

/// Checks four turns of a mode on its masked output, and of its group form on both outputs.
#[track_caller]
fn check_mode(dwells: &[[f64; 2]], mode: &str, angles: &[f64], expected: &[f64]) {
    let mut masked = sensing(dwells, &format!("mode={mode}"), angles);
    masked.run(4.0);
    masked.expect(1, expected);
    masked.expect(2, &repeated(dwells.as_flattened(), 4));
    let mut group = sensing(dwells, &format!("mode=group-{mode}"), angles);
    group.run(4.0);
    group.expect(1, expected);
    group.expect(2, expected);
}

#[test]
fn a_reset_moves_the_pattern_until_the_next() {
    let expected = [90.0, 120.0, 280.0, 310.0, 640.0, 670.0, 1000.0, 1030.0, 1180.0, 1210.0];
    check_mode(DWELL, "reset preset=10", &[200.0, 1100.0], &expected);
}

#[test]
fn a_single_shot_reset_fires_for_one_turn() {
    check_mode(DWELL, "reset-single-shot", &[50.0, 1000.0], &[140.0, 170.0, 1090.0, 1120.0]);
}

#[test]
fn an_averaging_reset_follows_the_mean_of_its_last_pulses() {
    // The pulses come at 10, 350, 30 and 50 degrees, so the means of two are 10, 0, 10 and 40.
    let expected = [100.0, 130.0, 450.0, 480.0, 820.0, 850.0, 1210.0, 1240.0];
    check_mode(DWELL, "reset-average average=2", &[10.0, 350.0, 750.0, 1130.0], &expected);
}

#[test]
fn a_window_reset_ignores_pulses_outside_its_window() {
    let mode = "reset-window window_on=340 window_off=60";
    check_mode(DWELL, mode, &[50.0, 430.0, 1070.0], &[140.0, 170.0, 1160.0, 1190.0]);
}

#[test]
fn a_single_shot_enable_lasts_from_its_pulse_to_the_next_window() {
    let (dwells, mode) = ([[10.0, 30.0], [90.0, 120.0]], "enable-single-shot window_on=20 window_off=60");
    let expected = [90.0, 120.0, 370.0, 380.0, 1170.0, 1200.0];
    check_mode(&dwells, mode, &[40.0, 430.0, 1120.0], &expected);
}

#[test]
fn the_manuals_advanced_enable_runs_a_turn_from_its_position() {
    let mode = "enable-advanced window_on=100 window_off=200 enable_at=150";
    check_mode(&[[130.0, 160.0]], mode, &[120.0], &[150.0, 160.0, 490.0, 510.0]);
    check_mode(&[[130.0, 160.0]], mode, &[120.0, 480.0], &[150.0, 160.0, 490.0, 520.0, 850.0, 870.0]);
    check_mode(&[[130.0, 160.0]], mode, &[170.0, 940.0], &[510.0, 520.0, 850.0, 870.0]);
}

#[test]
fn a_level_enable_is_an_and_of_either_polarity() {
    for (settings, first, second) in [
        ("mode=enable-level", &[450.0, 480.0][..], &repeated(&[90.0, 120.0], 3)[..]),
        ("mode=group-enable-level", &[450.0, 480.0], &[450.0, 480.0]),
        ("mode=group-enable-level active_high=0", &[90.0, 120.0, 810.0, 840.0], &[90.0, 120.0, 810.0, 840.0]),
    ] {
        let mut rig = sensing(DWELL, settings, &[]);
        rig.pulse(1, &[[1.0, 2.0]]);
        rig.run(3.0);
        rig.expect(1, first);
        rig.expect(2, second);
    }
}

#[test]
fn a_level_enable_cuts_a_dwell_within_two_cycles() {
    let mut rig = sensing(DWELL, "mode=enable-level", &[]);
    rig.pulse(1, &[[0.1, 0.27]]);
    rig.run(1.0);
    assert!((0.27..0.27 + 2.0 * CYCLE).contains(&rig.times(1)[1]));
}

#[test]
fn two_enables_must_both_allow_an_output() {
    let mut rig = sensing(DWELL, "mode=enable-single-shot window_off=60", &[40.0, 400.0]);
    rig.set("input_2.mode=group-enable-level");
    rig.pulse(2, &[[1.0, 3.0]]);
    rig.run(3.0);
    rig.expect(1, &[450.0, 480.0]);
}

#[test]
fn a_missed_window_warns_until_the_next_pulse_in_one() {
    let mut rig = sensing(DWELL, "mode=enable-single-shot window_on=20 window_off=60", &[40.0, 430.0, 760.0]);
    let warnings = [0.5, 1.1, 1.5, 2.1, 2.5].map(|time| {
        rig.run_to(time);
        rig.get("input_warnings")
    });
    assert_eq!(warnings, [0.0, 0.0, 1.0, 1.0, 0.0]);
}

#[test]
fn three_heads_each_follow_their_own_sensor() {
    let mut rig = Rig::turning(&[DWELL; 3], 60.0);
    for (head, time) in [(1, 0.1), (2, 0.35), (3, 0.8)] {
        rig.set(&format!("input_{head}.mode=reset-single-shot input_{head}.outputs={}", 1 << (head - 1)));
        rig.pulse(head, &[[time, time + 0.05]]);
    }
    rig.run(3.0);
    for (head, seen_at) in [(1, 36.0), (2, 126.0), (3, 288.0)] {
        rig.expect(head, &[seen_at + 90.0, seen_at + 120.0]);
    }
}

#[test]
fn a_dwell_just_after_the_sensor_comes_once_for_each_product() {
    for mode in ["reset", "reset-single-shot", "enable-single-shot window_on=350 window_off=10"] {
        let mut random = Pcg64::seed_from_u64(3);
        let products: Vec<f64> =
            (1..=40).map(|i| 360.0 * f64::from(i) + random.random_range(-4.0..4.0)).collect();
        let mut rig = sensing(&[[5.0, 6.0]], &format!("mode=group-{mode}"), &products);
        rig.set("output_2.mode=timed output_2.time=0.001");
        // Ten times as fast, so that the dwell has passed before the sensor is heard of.
        rig.shaft = Box::new(|time| 3600.0 * time);
        rig.sensors[0].iter_mut().for_each(|time| *time /= 10.0);
        rig.run(4.05);
        assert_eq!([1, 2].map(|output| rig.times(output).len()), [80; 2], "{mode}");
    }
}

#[test]
fn a_group_reset_shows_in_the_position_and_a_masked_one_does_not() {
    for (mode, position) in [("group-reset", 25.0), ("reset", 100.0)] {
        let mut rig = Rig::standing(&[&[[25.0, 26.0]], &[[20.0, 25.0]]], 100.0);
        rig.set(&format!("input_9.mode={mode} input_9.outputs=3 input_9.preset=25 host_inputs=1"));
        rig.settle();
        assert_eq!(
            ["position", "input_9.offset", "output_1"].map(|name| rig.get(name)),
            [position, 285.0, 1.0]
        );
        assert_eq!((rig.times(2).len(), rig.get("settings_changes")), (0, 0.0));
        rig.set("input_9.mode=none");
        rig.settle();
        assert_eq!(["position", "input_9.offset", "output_1"].map(|name| rig.get(name)), [100.0, 0.0, 0.0]);
    }
}

#[test]
fn tuning_inputs_step_the_setpoints_or_the_offset_and_are_counted() {
    let mut rig = sensing(DWELL, "mode=tune-setpoints step=-4", &[10.0, 30.0]);
    rig.set("input_2.mode=tune-offset input_2.step=7");
    rig.pulse(2, &[[0.9, 1.5]]);
    rig.run(2.0);
    rig.expect(1, &[82.0, 112.0, 435.0, 465.0]);
    rig.expect(2, &[90.0, 120.0, 443.0, 473.0]);
    let names = ["output_1.dwell_1.on", "group_1.offset", "settings_changes"];
    assert_eq!(names.map(|name| rig.get(name)), [82.0, 7.0, 3.0]);
}

#[test]
fn an_input_that_is_high_at_power_up_is_no_pulse() {
    let mut rig = sensing(DWELL, "mode=tune-offset step=1", &[]);
    rig.pulse(1, &[[0.0, 9.0]]);
    rig.run(0.5);
    assert_eq!((rig.get("input_1"), rig.get("group_1.offset")), (1.0, 0.0));
}

#[test]
fn a_forced_level_acts_without_its_times() {
    let mut rig = Rig::standing(&[], 0.0);
    rig.set("input_3.mode=tune-offset input_3.step=2 input_3.active_high=0");
    for (level, offset) in [(1.0, 0.0), (0.0, 2.0)] {
        rig.node.request(&Request::Force(rig.slot("input_3"), level)).unwrap();
        rig.settle();
        assert_eq!(rig.get("group_1.offset"), offset);
    }
}

#[test]
fn inputs_force_outputs_and_groups_and_the_group_wins() {
    let mut rig = Rig::standing(&[DWELL], 100.0);
    rig.set("input_9.mode=force input_9.outputs=3 input_9.force_active=on input_9.force_inactive=off");
    rig.set("input_10.mode=group-force input_10.force_active=off");
    for (inputs, outputs) in [(0, 0.0), (1, 3.0), (3, 0.0), (1, 3.0)] {
        rig.set(&format!("host_inputs={inputs}"));
        rig.settle();
        assert_eq!(rig.get("high_speed_outputs"), outputs, "{inputs}");
    }
    rig.set("input_9.force_active=none");
    rig.settle();
    assert_eq!(rig.get("high_speed_outputs"), 1.0);
}

#[test]
fn captured_positions_are_shown_in_pairs_at_the_chosen_moment() {
    for (capture, shown) in [
        ("zero", [[0.0, 0.0], [0.0, 0.0], [100.0, 200.0]]),
        ("leading", [[100.0, 0.0], [100.0, 0.0], [100.0, 0.0]]),
        ("trailing", [[0.0, 0.0], [100.0, 200.0], [100.0, 200.0]]),
    ] {
        let mut rig = Rig::new(&setup(&[]), |time| 360.0 * time);
        rig.set(&format!("input_1.mode=enable-level input_1.capture={capture}"));
        (1..=2).for_each(|input| rig.pulse(input, &[[100.5 / 360.0, 200.5 / 360.0]]));
        for ((time, transitions), shown) in [(0.5, 1.0), (0.9, 3.0), (1.1, 0.0)].into_iter().zip(shown) {
            rig.run_to(time);
            assert_eq!([rig.get("input_1.leading"), rig.get("input_1.trailing")], shown, "{capture} {time}");
            assert_eq!((rig.get("input_1.transitions"), rig.get("input_2.transitions")), (transitions, 0.0));
        }
    }
}

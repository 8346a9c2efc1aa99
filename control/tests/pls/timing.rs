//! Where the edges fall on the true angle, and that there are never too many or too few.

use std::f64::consts::{PI, TAU};

use lineshaft_control::pls::EdgeWindow;
use lineshaft_control::time::{CYCLE, TICK};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::rig::{Rig, repeated, setup, worst_error};

const COUNT: f64 = 360.0 / 16384.0;

/// The worst error of a wide dwell and of one far shorter than a tick, over three turns.
fn steady_error(rpm: f64, start: f64) -> f64 {
    let mut rig = Rig::new(&setup(&[&[[90.0, 200.0], [270.0, 271.0]]]), move |t| start + 6.0 * rpm * t);
    rig.run(180.0 / rpm.abs() - 3.0 * CYCLE);
    let pattern = [90.0, 200.0, 270.0, 271.0];
    let backwards: Vec<f64> = pattern.iter().rev().map(|angle| 360.0 - angle).collect();
    let reverse = repeated(&backwards, 3).iter().map(|angle| -angle).collect();
    rig.expect(1, &if rpm > 0.0 { repeated(&pattern, 3) } else { reverse })
}

#[test]
fn at_constant_speed_every_edge_is_within_a_tenth_of_a_degree() {
    let mut random = Pcg64::seed_from_u64(1);
    // Near a whole number of counts a tick, the rounding of the count does not average out.
    let in_step = [30.0, 100.001, 300.01, 454.98].map(|counts| counts * COUNT / TICK / 6.0);
    let any: Vec<f64> = (0..200).map(|_| random.random_range(20.0..600.0)).collect();
    let mut worst = 0.0_f64;
    for rpm in [2.0, 37.5, 600.0].into_iter().chain(in_step).chain(any) {
        worst = worst.max(steady_error(rpm, random.random())).max(steady_error(-rpm, random.random()));
    }
    println!("worst edge error up to 600 rpm: {worst:.4} degree");
}

#[test]
fn all_dwells_of_all_outputs_fit_at_top_speed() {
    let dwells: Vec<[f64; 2]> =
        (0..8).map(|i| [300.0 + 2.0 * f64::from(i), 301.0 + 2.0 * f64::from(i)]).collect();
    let mut rig = Rig::turning(&[&dwells[..]; 32], 2048.0);
    rig.run_to(119.0 * CYCLE);
    let worst = (1..=32).map(|output| rig.expect(output, &repeated(dwells.as_flattened(), 34)));
    println!("worst edge error at 2048 rpm: {:.4} degree", worst.fold(0.0, f64::max));
    assert_eq!((rig.word("fault"), rig.get("rpm"), rig.get("output_32.pulses")), ("none", 2048.0, 272.0));
}

#[test]
fn too_many_edges_are_a_fault_that_turns_the_outputs_off() {
    let mut rig = Rig::turning(&[&[[0.0, 0.0]], &[[0.0, 359.0]]], 600.0);
    rig.set("group_1.scale=65535 output_2.dwell_1.off=65534 output_1.dwell_1.on=30000");
    rig.set("output_1.mode=stitch output_1.stitch_on=1 output_1.stitch_off=1");
    rig.run(0.2);
    assert_eq!((rig.word("fault"), rig.get("healthy"), rig.get("output_2")), ("edge-overflow", 0.0, 0.0));
    assert_eq!(rig.events(), ["edge-overflow"]);
}

/// Metres of web at a time: 15 m/min, up to 300 m/min and down again at 0.5 m/s2, with rounded corners.
fn web(time: f64) -> f64 {
    const CORNER: f64 = 0.5;
    let cubed = |from: f64| (time - from).max(0.0).powi(3) / 6.0;
    let ramp = |from: f64| {
        let end = from + (5.0 - 0.25) / 0.5;
        0.5 / CORNER * (cubed(from) - cubed(from + CORNER) - cubed(end) + cubed(end + CORNER))
    };
    0.25 * time + ramp(4.0) - ramp(17.0)
}

/// The worst error in mm of the marks that an actuator with a delay of 8 ms makes on a 400 mm repeat.
fn mark_error(settings: &str) -> f64 {
    let mut rig = Rig::new(&setup(&[&[[90.0, 270.0]]]), |time| web(time) / 0.4 * 360.0);
    rig.set(settings);
    rig.run(32.0);
    let marks: Vec<f64> = rig.times(1).iter().map(|time| web(time + 0.008)).collect();
    let wanted: Vec<f64> = (0..).map(|i| 0.1 + 0.2 * f64::from(i)).take_while(|at| *at < web(32.0)).collect();
    assert_eq!(marks.len(), wanted.len());
    1000.0 * worst_error(&marks, &wanted)
}

#[test]
fn compensation_holds_the_mark_within_a_millimetre_through_the_ramps() {
    // At 750 rpm the shaft turns 36 degrees in 8 ms.
    let error = mark_error(
        "output_1.compensation.end_speed=750 output_1.compensation.end_on=36 output_1.compensation.end_off=36",
    );
    println!("worst mark error: {error:.3} mm");
    assert!(error < 1.0, "{error} mm");
}

#[test]
fn without_compensation_the_mark_is_late_by_the_delay() {
    assert!((mark_error("") - 5.0 * 8.0).abs() < 0.2);
}

/// A dwell of a tenth of a degree from 180, and an output timed from there.
fn short_dwell(shaft: impl Fn(f64) -> f64 + 'static) -> Rig {
    let mut rig = Rig::new(&setup(&[&[[0.0, 0.0]], &[[0.0, 0.0]]]), shaft);
    rig.set("group_1.scale=3600 output_1.dwell_1.on=1800 output_1.dwell_1.off=1801");
    rig.set("output_2.mode=timed output_2.time=0.001 output_2.dwell_1.on=1800");
    rig
}

#[test]
fn a_short_dwell_fires_once_a_turn_through_sudden_changes_of_speed() {
    for seed in 0..60 {
        let mut random = Pcg64::seed_from_u64(seed);
        let sign = if seed % 2 == 0 { 1.0 } else { -1.0 };
        // Steps between standstill and 600 rpm, then half a second's crawl to a whole turn.
        let speeds: Vec<f64> =
            (0..20).map(|_| random.random_range(-0.3..0.7_f64).max(0.0) / 0.7 * 3600.0).collect();
        let total: f64 = speeds.iter().sum::<f64>() * 0.11;
        let turns = (total / 360.0).ceil();
        let mut rig = short_dwell(move |time| {
            let steps =
                (1..).zip(&speeds).map(|(i, speed)| speed * (time - 0.11 * f64::from(i)).clamp(0.0, 0.11));
            sign * (steps.sum::<f64>() + (360.0 * turns - total) * (2.0 * (time - 2.5)).clamp(0.0, 1.0))
        });
        rig.run(3.2);
        assert_eq!([1, 2].map(|output| rig.times(output).len()), [2 * turns as usize; 2], "seed {seed}");
    }
}

#[test]
fn a_short_dwell_fires_at_every_pass_of_a_swinging_shaft() {
    for (amplitude, period) in [(0.5, 2.0), (5.0, 1.0), (170.0, 0.5)] {
        let mut rig = short_dwell(move |time| 180.05 - amplitude * (TAU * time / period).cos());
        rig.run(4.0 * period);
        assert_eq!([1, 2].map(|output| rig.times(output).len()), [16; 2], "amplitude {amplitude}");
    }
}

#[test]
fn dither_at_rest_on_a_setpoint_does_not_repeat_it() {
    for seed in 0..80 {
        let mut random = Pcg64::seed_from_u64(seed);
        let sign = if seed % 2 == 0 { 1.0 } else { -1.0 };
        let rest = 180.0 + random.random_range(-4.0..8.0) * COUNT;
        let noise: Vec<f64> = (0..1500).map(|_| random.random_range(-2.0..2.0) * COUNT).collect();
        let mut rig = short_dwell(move |time| {
            let eased = |from: f64| (1.0 - (PI * (time - from).clamp(0.0, 1.0)).cos()) / 2.0;
            let dither = noise[(time / TICK).round() as usize];
            rest + sign * 40.0 * (eased(0.0) + eased(3.0) - 1.0) + dither
        });
        rig.run(2.9);
        assert_eq!(rig.get("speed"), 0.0);
        rig.run(1.1);
        assert_eq!([1, 2].map(|output| rig.times(output).len()), [2; 2], "seed {seed}");
    }
}

#[test]
fn the_step_at_the_start_of_compensation_does_not_repeat_a_dwell() {
    // The speed swings about 100 rpm, where the advance jumps by 20 degrees.
    let mut rig = Rig::new(&setup(&[&[[180.0, 181.0]]]), |time| 600.0 * time + (29.0 * time).sin());
    for end in ["end", "start"] {
        let point = format!("output_1.compensation.{end}");
        rig.set(&format!("{point}_speed=100 {point}_on=20 {point}_off=20"));
    }
    rig.run(30.0);
    assert_eq!(rig.times(1).len(), 100);
}

#[test]
fn tuning_while_running_neither_loses_nor_repeats_a_dwell() {
    for command in ["tune-offset", "tune-output"] {
        let mut rig = Rig::turning(&[&[[180.0, 181.0]]], 97.0);
        while rig.now() < 20.0 * 60.0 / 97.0 {
            rig.set(if rig.get("tune_step") > 0.0 { "tune_step=-10" } else { "tune_step=10" });
            rig.command(command).unwrap();
            rig.step();
        }
        assert_eq!(rig.times(1).len(), 40, "{command}");
    }
}

#[test]
fn lost_frames_from_the_plant_do_not_move_an_edge() {
    let (mut rig, mut random) = (Rig::turning(&[&[[90.0, 91.0]]], 600.0), Pcg64::seed_from_u64(7));
    while rig.now() < 3.0 - 3.0 * CYCLE {
        rig.connected = rig.now() < 0.1 || random.random_bool(0.7);
        rig.step();
    }
    rig.expect(1, &repeated(&[90.0, 91.0], 30));
}

#[test]
fn values_that_are_no_frame_of_edges_do_not_decode() {
    let length = Rig::turning(&[], 0.0).design.edges().sources.len();
    let with = |count: f64, edge: f64| [&[5.0, 0.0, count, edge][..], &vec![0.0; length - 4]].concat();
    assert_eq!(EdgeWindow::decode(&with(1.0, 1.0)).unwrap().edges().count(), 1);
    for values in [vec![], vec![0.0; 17], with(1e6, 1.0), with(1.0, -1.0), with(1.0, f64::NAN)] {
        assert!(EdgeWindow::decode(&values).is_none());
    }
}

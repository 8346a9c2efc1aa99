//! What holds for any input. The inputs are random, from fixed seeds.

use lineshaft_control::block::{Spec, TABLE_VALUES};
use lineshaft_control::signal::{UNBOUNDED, Wire};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::rig::{Rig, rig};

const SEEDS: std::ops::Range<u64> = 0..8;

fn hostile(random: &mut Pcg64) -> f64 {
    const EDGES: [f64; 8] = [0.0, 5e-324, 1e-300, 1e-9, 0.001, 1.0, 100.0, UNBOUNDED];
    let magnitude = match random.random_range(0..3) {
        0 => EDGES[random.random_range(0..EDGES.len())],
        1 => 10f64.powf(random.random_range(-15.0..15.0)),
        _ => random.random_range(0.0..10.0),
    };
    if random.random_bool(0.3) { -magnitude } else { magnitude }
}

/// Changes some of the block's inputs to hostile values, and runs a scan.
fn shake(block: &mut Rig, spec: &Spec, random: &mut Pcg64) {
    for pin in spec.inputs {
        if random.random_bool(0.3) {
            // Bits keep mostly to their defaults, so that resets do not hide what builds up.
            let value = match pin.wire {
                Wire::Analog => hostile(random),
                Wire::Bit => f64::from((pin.default != 0.0) != random.random_bool(0.15)),
            };
            block.put(pin.name, value);
        }
    }
    block.scans(1);
}

#[test]
fn hostile_inputs_give_bounded_outputs() {
    for spec in Spec::all() {
        for (seed, period) in SEEDS.zip([1e-6, 1.0 / 360.0, 1.0 / 60.0, 10.0].into_iter().cycle()) {
            let (mut block, mut random) = (Rig::new(spec.name, period), Pcg64::seed_from_u64(seed));
            for _ in 0..500 {
                block.table(random.random_range(0..TABLE_VALUES), &[hostile(&mut random)]);
                shake(&mut block, spec, &mut random);
                for pin in spec.outputs {
                    assert_eq!(
                        pin.check(block.get(pin.name)),
                        Ok(()),
                        "{} {}, seed {seed}",
                        spec.name,
                        pin.name
                    );
                }
            }
        }
    }
}

/// Checks that a shaken block comes to agree with a new one. The engine hides a NaN behind the last
/// output, so this is how a poisoned memory shows.
fn assert_recovers(spec: &Spec, seed: u64, use_bits: bool) {
    let mut random = Pcg64::seed_from_u64(seed);
    let mut pair = [rig(spec.name), rig(spec.name)];
    (0..300).for_each(|_| shake(&mut pair[0], spec, &mut random));
    for block in &mut pair {
        spec.inputs.iter().fold(block, |block, pin| block.put(pin.name, pin.default)).run("", 100.0);
    }
    for scan in 0..600 {
        for pin in spec.inputs {
            let value = match pin.wire {
                Wire::Analog => random.random_range(0.5..5.0),
                Wire::Bit if use_bits => f64::from(random.random_bool(0.5)),
                Wire::Bit => pin.default,
            };
            for block in &mut pair {
                block.put(pin.name, value);
            }
        }
        let [shaken, fresh] = pair.each_mut().map(|block| block.scans(1));
        for pin in spec.outputs.iter().filter(|_| scan >= 500) {
            let (actual, expected) = (shaken.get(pin.name), fresh.get(pin.name));
            assert!(
                (actual - expected).abs() < 1e-6,
                "{} {} is {actual}, not {expected}, seed {seed}",
                spec.name,
                pin.name
            );
        }
    }
}

#[test]
fn every_block_recovers_from_hostile_inputs() {
    for spec in Spec::all() {
        SEEDS.for_each(|seed| assert_recovers(spec, seed, true));
    }
}

#[test]
fn ramps_and_regulators_recover_without_a_reset() {
    for name in ["RAMP", "RMP2", "RRAMP3", "PI", "PI2", "SETPOINT", "BUMPLESS SWITCH"] {
        SEEDS.for_each(|seed| assert_recovers(Spec::find(name).unwrap(), seed, false));
    }
}

#[test]
fn limits_hold_and_the_upper_one_wins() {
    let cases: [(&str, &[&str], [&str; 2], &str); 8] = [
        ("CLAMPING", &["OUT"], ["MINL", "MAXL"], ""),
        ("PI", &["OUT", "IERR"], ["MINL", "MAXL"], ""),
        ("PI2", &["OUT", "IERR"], ["MINL", "MAXL"], ""),
        ("SETPOINT", &["DIF"], ["MINL", "MAXL"], ""),
        ("RATIO", &["BIOUT", "UNOUT"], ["MIN", "MAX"], "RES=0, HLD=0, TACH2=0.001"),
        ("TYPE 2 DIA", &["DIA"], ["MIN", "MAX"], "RES=0"),
        ("TYPE 3 DIA", &["DIA"], ["MIN DIA", "MAX DIA"], "RESET=0"),
        ("SBXDIA4", &["DIA2"], ["MIN DIA2", "MAX DIA2"], ""),
    ];
    for (name, outputs, [min_pin, max_pin], running) in cases {
        let (mut block, mut random) = (rig(name), Pcg64::seed_from_u64(1));
        for _ in 0..3000 {
            shake(&mut block, Spec::find(name).unwrap(), &mut random);
            let (min, max) = (hostile(&mut random), hostile(&mut random));
            block.put(min_pin, min).put(max_pin, max).set(running).scans(1);
            for output in outputs {
                let value = block.get(output);
                assert!(
                    (min.min(max)..=max).contains(&value),
                    "{name} {output} is {value}, limits {min} and {max}"
                );
            }
        }
    }
}

#[test]
fn ramps_keep_to_their_rates_and_never_overshoot() {
    let unrounded = f64::INFINITY;
    for (name, input, settings, rounding) in [
        ("RATE CHANGE", "INP", "RATE=20", unrounded),
        ("RAMP", "REF", "UP=20, DWN=10, RND=0.3", unrounded),
        ("RMP2", "REF", "UP=20, DWN=10, RND=15", 15.0),
        ("RRAMP3", "REF", "AF=20, DF=5, AR=10, DR=15, RND=15", 15.0),
    ] {
        for seed in SEEDS {
            let (mut ramp, mut random) = (rig(name), Pcg64::seed_from_u64(seed));
            ramp.check(settings, "OUT=0");
            let (mut out, mut slope, mut target) = (0.0, 0.0, 0.0);
            for _ in 0..30 {
                target = if random.random_bool(0.5) { 30.0 } else { -30.0 };
                ramp.put(input, target);
                for _ in 0..random.random_range(1..600) {
                    let next = ramp.scans(1).get("OUT");
                    let next_slope = (next - out) / 0.01;
                    assert!(next.abs() < 30.0 + 1e-6, "{name} overshoots to {next}, seed {seed}");
                    assert!(next_slope.abs() < 20.0 + 1e-6, "{name} moves at {next_slope}, seed {seed}");
                    assert!(
                        f64::abs(next_slope - slope) / 0.01 < rounding + 1e-3,
                        "{name} jerks, seed {seed}"
                    );
                    (out, slope) = (next, next_slope);
                }
            }
            ramp.run("", 30.0).is("OUT", target);
        }
    }
}

/// How an input gets from one random level to the next, half a second later.
#[derive(Clone, Copy)]
enum Path {
    Step,
    Line,
}

/// A block's main output every tenth of a second.
fn curve(
    (name, settings, input, path): (&str, &str, &str, Path),
    seed: u64,
    scans_a_second: u32,
) -> Vec<f64> {
    let (mut block, mut random) =
        (Rig::new(name, 1.0 / f64::from(scans_a_second)), Pcg64::seed_from_u64(seed));
    let output = Spec::find(name).unwrap().outputs[0].name;
    block.scans(1).set(settings);
    let (mut samples, mut from) = (Vec::new(), 0.0);
    for _ in 0..20 {
        let to = random.random_range(-10.0..10.0);
        for scan in 1..=scans_a_second / 2 {
            let share = match path {
                Path::Step => 1.0,
                Path::Line => f64::from(2 * scan) / f64::from(scans_a_second),
            };
            block.put(input, from + (to - from) * share).scans(1);
            if scan % (scans_a_second / 10) == 0 {
                samples.push(block.get(output));
            }
        }
        from = to;
    }
    samples
}

#[test]
fn time_based_blocks_give_the_same_curve_at_any_period() {
    use Path::{Line, Step};
    const EXACT: f64 = 1e-9;
    // These blocks cannot know what their target does within a scan. The inputs span 20.
    const ONE_PERCENT: f64 = 0.2;
    for (case, tolerance) in [
        (("LOWPASS FILTER", "TC=0.2", "INP", Step), EXACT),
        (("LEAD/LAG", "LEAD=2, LAG=9", "INP", Step), EXACT),
        (("D/DT", "LP=0.05", "INP", Line), EXACT),
        (("RATE CHANGE", "RATE=17", "INP", Step), EXACT),
        (("RAMP", "UP=17, DWN=23, RND=0.2", "REF", Step), EXACT),
        (("RRAMP3", "AF=17, DF=23, AR=7, DR=31", "REF", Step), EXACT),
        (("RMP2", "RND=40", "REF", Step), 1e-6),
        (("RMP2", "UP=7, DWN=9, RND=40", "REF", Step), ONE_PERCENT),
        (("NOTCH FILTER", "FREQ=3", "INP", Line), ONE_PERCENT),
        (("PI", "P=0.2, I=0.5, MAXL=6, MINL=-6", "ERR", Step), EXACT),
        (("PI2", "P=0, I=0.5, MAXL=6, MINL=-6", "ERR", Step), EXACT),
        (("IIT", "STPT=4, IGN=0.1", "IA", Step), EXACT),
        (("SETPOINT", "ABS=1, INC=1", "INCR", Step), EXACT),
        (("BUMPLESS SWITCH", "REF2=1000, SW=0", "RAT2", Step), EXACT),
        (("RATIO", "TACH2=1, RT=13", "TACH1", Step), EXACT),
    ] {
        for seed in SEEDS {
            let finest = curve(case, seed, 360);
            assert!(finest.iter().any(|out| (out - finest[0]).abs() > 1.0), "{} does not move", case.0);
            for scans_a_second in [60, 100, 120] {
                for (fine, coarse) in finest.iter().zip(curve(case, seed, scans_a_second)) {
                    assert!(
                        (fine - coarse).abs() < tolerance,
                        "{} gives {coarse} at {scans_a_second} Hz, not {fine}, seed {seed}",
                        case.0
                    );
                }
            }
        }
    }
}

#[test]
fn watchdogs_trip_after_the_same_time_at_any_period() {
    for (name, output, seconds) in
        [("COM WD", "TRIP", 1.0), ("COM LOSS", "TRIP", 1.0), ("EIP TOUT", "EIP GENL TO", 5.0)]
    {
        for scans_a_second in [60.0, 90.0, 120.0, 360.0] {
            Rig::new(name, 1.0 / scans_a_second).run("", seconds).is(output, 0.0).scans(1).is(output, 1.0);
        }
    }
}

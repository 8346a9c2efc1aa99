//! Closed forms. The base case: EA = 400 kN, spans of 3 m, 5 m/s, and 200 N coming in.

mod motors;
mod rolls;
mod spans;

use std::f64::consts::{PI, TAU};

use lineshaft_config::Source;
use lineshaft_config::line::{self, Line, Web};

use super::*;

const STEP: f64 = 1e-4;
const EA: f64 = 400e3;
const WEB: Web = Web {
    width: 1.0,
    caliper: 100e-6,
    modulus: 4e9,
    basis_weight: 0.075,
    breaking_tension: 3500.0,
    damping: 0.0,
};

const PLAIN: line::Span =
    line::Span { length: 3.0, slack: 0.0, tension: 0.0, draw: 0.0, modulus: 1.0, idlers: None, dancer: None };

/// A span of 3 m at 200 N.
fn span() -> Span {
    taut(&PLAIN, &WEB)
}

/// A span with 200 N in every leg.
fn taut(data: &line::Span, web: &Web) -> Span {
    let mut span = Span::threaded(
        &line::Span { slack: data.path() / (1.0 + 200.0 / EA) - data.path(), ..*data },
        web,
        true,
    );
    span.feed(0.0, 0.0, STEP);
    if let Some(dancer) = &mut span.dancer {
        (dancer.load, dancer.wanted_load) = (200.0, 200.0);
    }
    span
}

fn impose(spans: &mut [Span], speeds: &[f64], upstream_tension: f64, time: f64) {
    for _ in 0..(time / STEP).round() as usize {
        spans.iter_mut().for_each(|span| span.pull(STEP));
        carry(spans, speeds.iter().copied(), upstream_tension / EA, STEP);
    }
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}

/// The frequency and damping ratio of a swing about zero, which `next` gives a step at a time.
fn ringing(time: f64, next: impl FnMut() -> f64) -> (f64, f64) {
    let values: Vec<f64> = std::iter::repeat_with(next).take((time / STEP) as usize).collect();
    let is_peak = |&i: &usize| values[i] > values[i - 1] && values[i] >= values[i + 1];
    let peaks: Vec<usize> = (1..values.len() - 1).filter(is_peak).collect();
    let (first, last) = (peaks[0], peaks[peaks.len() - 1]);
    let phase = TAU * (peaks.len() - 1) as f64;
    (phase / ((last - first) as f64 * STEP), (values[first] / values[last]).ln() / phase)
}

const DC: &str = r#"{ power = "9.5 kW", base_speed = "1425 rpm", voltage = "100 V", resistance = "0.05 ohm", inductance = "1.5 mH" }"#;
const AC: &str = r#"{ kind = "ac", power = "10 kW", base_speed = "1500 rpm" }"#;

/// A master of 300 mm with these `keys`, and a reel.
fn machine(keys: &str) -> line::Machine {
    let text = format!(
        r#"
        name = "test"
        top_speed = "5 m/s"
        web = {{ width = "1 m", caliper = "100 um", modulus = "4 GPa", basis_weight = "75 g/m2", strength = "3.5 kN/m" }}
        section = [
          {{ name = "lead", kind = "roll", control = "master", diameter = "0.3 m", friction = "0 N*m*s/rad", {keys} }},
          {{ name = "reel", kind = "rewind", control = "load-cell", tension = "200 N", span = "3 m", diameter = "0.1 m", core = "0.1 m", full = "1.2 m", inertia = "1 kg*m2", motor = {AC} }},
        ]"#
    );
    Line::parse(Source::new("test.toml", text)).unwrap().machine
}

fn driven_by(motor: &str) -> line::Machine {
    machine(&format!("inertia = \"1 kg*m2\", motor = {motor}"))
}

/// A section's roll, with its brake off and no current.
fn roll(machine: &line::Machine, section: usize) -> Roll {
    let section = &machine.sections[section];
    let mut roll = Roll::new(section, section.diameter, machine);
    roll.refit(section, machine, STEP);
    roll.drivetrains[0].motor.supply = Supply { contact: true, mains: 1.0, ..Supply::default() };
    roll
}

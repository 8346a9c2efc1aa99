//! Closed forms. The base case: EA = 400 kN, spans of 3 m, 5 m/s, and 200 N coming in.

use std::f64::consts::TAU;

use lineshaft_config::Source;
use lineshaft_config::line::{self, Line, Web};

use super::motor::Circuit;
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

/// A span of 3 m at 200 N.
fn span() -> Span {
    let mut span = Span::threaded(&line::Span { length: 3.0, slack: 0.0, tension: 0.0 }, &WEB);
    span.feed(3.0 / (1.0 + 200.0 / EA) - 3.0, 1.0);
    span
}

fn impose(spans: &mut [Span], speeds: &[f64], upstream_tension: f64, time: f64) {
    for _ in 0..(time / STEP).round() as usize {
        carry(spans, speeds.iter().copied(), upstream_tension / EA, STEP);
    }
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}

#[test]
fn a_draw_sets_the_tension() {
    let mut spans = [span()];
    impose(&mut spans, &[5.0, 5.0 * 1.0005], 200.0, 10.0);
    assert_near(spans[0].tension(), 400.10, 0.005);
}

#[test]
fn a_span_answers_in_its_length_over_its_speed() {
    let mut spans = [span()];
    impose(&mut spans, &[5.0, 5.0 * 1.0005], 200.0, 0.6);
    assert_near((spans[0].tension() - 200.0) / 200.10, 0.632, 0.001);
}

#[test]
fn tension_travels_downstream_by_one_lag_a_span() {
    let mut spans = [span(), span()];
    impose(&mut spans, &[5.0; 3], 300.0, 0.6);
    assert_near(spans[0].tension(), 263.2, 0.1);
    assert_near(spans[1].tension(), 226.4, 0.1);
}

#[test]
fn a_pull_at_standstill_stretches_the_span() {
    let mut spans = [span()];
    impose(&mut spans, &[0.0, 1e-3], 200.0, 1.0);
    assert_near(spans[0].tension(), 333.42, 0.005);
}

#[test]
fn slack_grows_at_the_difference_of_the_flows_and_must_be_pulled_out_again() {
    let mut spans = [span()];
    impose(&mut spans, &[5.0, 4.95], 200.0, 1.0);
    let before = spans[0].slack();
    impose(&mut spans, &[5.0, 4.95], 200.0, 1.0);
    assert_near(spans[0].slack() - before, 47.5e-3, 0.005e-3);

    let time_to_taut = spans[0].slack() / 0.01;
    impose(&mut spans, &[0.0, 0.01], 200.0, time_to_taut - 0.01);
    assert_eq!(spans[0].tension(), 0.0);
    impose(&mut spans, &[0.0, 0.01], 200.0, 0.02);
    assert!(spans[0].tension() > 0.0);
}

#[test]
fn a_span_breaks_at_its_strength_and_stays_broken() {
    let travel_to_break = 3.0 * ((EA + 3500.0) / (EA + 200.0)).ln();
    let mut spans = [span()];
    impose(&mut spans, &[0.0, 0.01], 200.0, 0.999 * travel_to_break / 0.01);
    assert!(!spans[0].is_broken());
    impose(&mut spans, &[0.0, 0.01], 200.0, 1.0);
    assert_eq!((spans[0].is_broken(), spans[0].tension()), (true, 0.0));
}

fn machine(motor: &str) -> line::Machine {
    let text = format!(
        r#"
        name = "test"
        top_speed = "5 m/s"
        web = {{ width = "1 m", caliper = "100 um", modulus = "4 GPa", basis_weight = "75 g/m2", strength = "3.5 kN/m" }}
        section = [
          {{ name = "lead", kind = "roll", control = "master", diameter = "0.3 m", inertia = "1 kg*m2", friction = "0 N*m*s/rad", motor = {motor} }},
          {{ name = "reel", kind = "rewind", control = "load-cell", tension = "200 N", span = "3 m", diameter = "0.1 m", core = "0.1 m", full = "1.2 m", inertia = "1 kg*m2", motor = {motor} }},
        ]"#
    );
    Line::parse(Source::new("test.toml", text)).unwrap().machine
}

const MOTOR: &str = r#"{ power = "9.5 kW", base_speed = "1425 rpm", voltage = "100 V", resistance = "0.05 ohm", inductance = "1.5 mH" }"#;

#[test]
fn ten_kilometres_build_a_roll_of_the_right_size_and_inertia() {
    let machine = machine(MOTOR);
    let mut roll = Roll::new(&machine.sections[1], &machine, 1e-3);
    for _ in 0..2_000_000 {
        roll.speed = 5.0 / (roll.diameter / 2.0);
        roll.turn(true, 1e-3);
    }
    assert_near(roll.diameter / 2.0, 0.56640, 0.000005);
    assert_near(roll.angle / TAU, 5164.0, 0.5);
    let wound_inertia = roll.inertia() - 1.0;
    assert_near(wound_inertia, 121.24, 0.005);
    assert_near(2.0 * wound_inertia / (roll.diameter.powi(2) / 4.0 + 0.05_f64.powi(2)), 750.0, 0.05);
}

#[test]
fn a_dc_motor_started_on_full_voltage_rings_as_a_second_order_system() {
    const STEP: f64 = 1e-6;
    let data = machine(MOTOR).sections[0].motor;
    assert_near(data.current, 100.0, 1e-9);
    let (armature, constant) = (Circuit::new(data.resistance, data.inductance, STEP), data.torque_constant());
    let (mut current, mut speed, mut peak_current, mut peak) = (0.0, 0.0, 0.0_f64, (0.0, 0.0));
    for step in 1..=1_000_000 {
        current = armature.next_current(current, 100.0 - constant * speed);
        speed += constant * current / 0.15 * STEP;
        peak_current = peak_current.max(current);
        if speed > peak.0 {
            peak = (speed, f64::from(step) * STEP);
        }
    }
    assert_near(speed * 60.0 / TAU, 1500.0, 0.01);
    assert_near(peak.0 / speed - 1.0, 0.261, 0.0005);
    assert_near(peak.1, 80.5e-3, 0.05e-3);
    assert_near(peak_current, 954.0, 0.5);
}

/// The torque of a motor held at `share` of base speed, `time` after a step to rated current.
fn torque(motor: &str, share: f64, field: f64, time: f64) -> f64 {
    let data = machine(motor).sections[0].motor;
    let mut motor = motor::Motor::new(&data, 1.0, 1e-5);
    motor.supply = Supply { contact: true, current: 0.0, field, field_limits: (0.0, 1.0), mains: 1.0 };
    let run = |motor: &mut motor::Motor, time: f64| {
        (0..(time / 1e-5) as usize).map(|_| motor.step(share * data.base_speed, 1e-5)).last()
    };
    run(&mut motor, 2.0);
    motor.supply.current = data.current;
    run(&mut motor, time).unwrap() / data.rated_torque()
}

#[test]
fn an_induction_motor_is_a_lagging_torque_source_with_a_constant_power_range() {
    let motor = r#"{ kind = "ac", power = "10 kW", base_speed = "1500 rpm", top_speed = "4500 rpm", current_lag = "3 ms" }"#;
    assert_near(torque(motor, 0.5, 1.0, 3e-3), 0.632, 0.005);
    assert_near(torque(motor, 0.5, 1.0, 0.1), 1.0, 1e-6);
    assert_near(torque(motor, 2.5, 1.0, 0.1), 1.0 / 2.5, 1e-6);
}

#[test]
fn a_dc_motor_needs_a_weakened_field_above_base_speed() {
    assert_near(torque(MOTOR, 2.0, 0.5, 0.5), 0.5, 1e-6);
    // 130 V against an EMF of 190 V, through 0.05 ohm.
    assert_near(torque(MOTOR, 2.0, 1.0, 0.5), (130.0 - 190.0) / 0.05 / 100.0, 1e-4);
}

#[test]
fn a_brake_stops_its_roll_and_holds_it() {
    let machine = machine(r#"{ kind = "ac", power = "10 kW", base_speed = "1500 rpm" }"#);
    let mut roll = Roll::new(&machine.sections[0], &machine, 1e-3);
    roll.speed = 5.0 / 0.15;
    let steps = (0..).take_while(|_| {
        roll.step(0.0, true, 1e-3);
        roll.speed > 0.0
    });
    assert_near(steps.count() as f64 * 1e-3, machine.estop_time, 2e-3);
    roll.step(-10.0, true, 1e-3);
    assert_eq!(roll.speed, 0.0);
}

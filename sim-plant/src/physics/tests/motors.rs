use super::*;
use crate::physics::motor::{Circuit, Motor};

#[test]
fn a_dc_motor_started_on_full_voltage_rings_as_a_second_order_system() {
    const STEP: f64 = 1e-6;
    let data = driven_by(DC).sections[0].motor;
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
    let data = driven_by(motor).sections[0].motor;
    let mut motor = Motor::new(&data, 1.0, 1e-5);
    motor.supply = Supply { contact: true, current: 0.0, field, field_limits: (0.0, 1.0), mains: 1.0 };
    let run = |motor: &mut Motor, time: f64| {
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
    assert_near(torque(DC, 2.0, 0.5, 0.5), 0.5, 1e-6);
    // 130 V against an EMF of 190 V, through 0.05 ohm.
    assert_near(torque(DC, 2.0, 1.0, 0.5), (130.0 - 190.0) / 0.05 / 100.0, 1e-4);
}

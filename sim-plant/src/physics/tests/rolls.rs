use super::*;

#[test]
fn ten_kilometres_build_a_roll_of_the_right_size_and_inertia() {
    let mut roll = roll(&driven_by(AC), 1);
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
fn a_roll_under_constant_torque_bounces_on_its_span() {
    let (mut roll, mut spans) =
        (roll(&machine(&format!("inertia = \"4.5 kg*m2\", motor = {AC}")), 0), [span()]);
    (roll.speed, roll.load.torque) = (5.001 / 0.15, -200.0 * 0.15);
    let (frequency, damping) = ringing(3.0, || {
        roll.step(-spans[0].tension(), true, STEP);
        impose(&mut spans, &[5.0, roll.surface_speed()], 200.0, STEP);
        spans[0].tension() - 200.0
    });
    assert_near(frequency, 25.8, 0.05);
    assert_near(damping, 0.0323, 0.0001);
}

fn on_shaft(backlash: &str) -> Roll {
    let shaft = format!(r#"{{ stiffness = "2e4 N*m/rad", backlash = "{backlash}", damping = "0.5 %" }}"#);
    let motor = AC.replace(" }", &format!(r#", ratio = 5, inertia = "0.15 kg*m2", shaft = {shaft} }}"#));
    roll(&machine(&format!("inertia = \"10 kg*m2\", motor = {motor}")), 0)
}

#[test]
fn a_rotor_swings_against_its_roll_on_a_shaft() {
    let mut roll = on_shaft("0 deg");
    roll.drivetrains[0].twist = 1e-3;
    let (frequency, _) = ringing(2.0, || {
        roll.step(0.0, false, STEP);
        roll.drivetrains[0].twist
    });
    assert_near(frequency, 85.63, 0.01);
}

#[test]
fn a_shaft_passes_nothing_until_its_backlash_is_taken_up() {
    let mut roll = on_shaft("2 deg");
    roll.drivetrains[0].speed = 0.1;
    let free = (0..).take_while(|_| {
        roll.step(0.0, false, STEP);
        roll.speed == 0.0
    });
    assert_near(free.count() as f64 * STEP, 1_f64.to_radians() / 0.1, 2.0 * STEP);
}

#[test]
fn dry_friction_holds_a_roll_until_the_pull_is_greater() {
    let mut roll =
        roll(&machine(&format!("inertia = \"1 kg*m2\", dry_friction = \"3 N*m\", motor = {AC}")), 0);
    (0..10_000).for_each(|_| roll.step(19.9, true, STEP));
    assert_eq!(roll.speed, 0.0);
    (0..10_000).for_each(|_| roll.step(-30.0, true, STEP));
    assert_near(roll.speed, -1.5, 1e-6);
}

#[test]
fn a_brake_stops_its_roll_and_holds_it() {
    let machine = driven_by(AC);
    let mut roll = roll(&machine, 0);
    (roll.speed, roll.drivetrains[0].motor.supply.contact) = (5.0 / 0.15, false);
    let steps = (0..).take_while(|_| {
        roll.step(0.0, true, STEP);
        roll.speed > 0.0
    });
    assert_near(steps.count() as f64 * STEP, machine.estop_time, 2.0 * STEP);
    roll.step(-10.0, true, STEP);
    assert_eq!(roll.speed, 0.0);
}

#[test]
fn a_roll_that_is_out_of_round_swings_its_surface_speed_once_a_turn() {
    let keys = format!("inertia = \"1 kg*m2\", plant = {{ out_of_round = \"1 %\" }}, motor = {AC}");
    let mut roll = roll(&machine(&keys), 0);
    roll.speed = 1.0;
    for share in [1.01, 1.0, 0.99, 1.0] {
        roll.turn(true, PI / 2.0);
        assert_near(roll.surface_speed(), share * 0.15, 1e-12);
    }
}

#[test]
fn the_step_follows_the_fastest_mode() {
    // 4 × 0.001 / 0.3² kg on 400 kN / 3 m bounce at 1732 rad/s, which is 0.3 rad in a 16th of a tick.
    let steps = |inertia| {
        Physics::new(&machine(&format!("inertia = \"{inertia} kg*m2\", motor = {AC}"))).steps_per_tick
    };
    assert_eq!((steps("1"), steps("0.001")), (1, 17));
}

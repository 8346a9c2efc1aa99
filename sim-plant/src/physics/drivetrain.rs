//! A motor, its gearbox, and the shaft to its roll. Speeds and torques are those at the roll.

use lineshaft_config::line::{self, Shaft};

use super::motor::Motor;

pub(crate) struct Drivetrain {
    pub(crate) motor: Motor,
    ratio: f64,
    shaft: Option<Shaft>,
    /// The inertia of the rotor as the line file gives it, and as it is.
    stated_inertia: f64,
    inertia: f64,
    /// The shaft's viscosity.
    viscosity: f64,
    pub(super) speed: f64,
    pub(super) twist: f64,
    angle: f64,
}

impl Drivetrain {
    pub(super) fn new(data: &line::Motor, motor: Motor) -> Self {
        let inertia = data.inertia_at_roll();
        let viscosity =
            data.shaft.map_or(0.0, |shaft| 2.0 * shaft.damping * (shaft.stiffness * inertia).sqrt());
        let (ratio, shaft) = (data.ratio, data.shaft);
        Self {
            motor,
            ratio,
            shaft,
            stated_inertia: inertia,
            inertia,
            viscosity,
            speed: 0.0,
            twist: 0.0,
            angle: 0.0,
        }
    }

    pub(super) fn refit(&mut self, inertia_error: f64, step: f64) {
        self.inertia = self.stated_inertia * (1.0 + inertia_error);
        self.motor.retime(step);
    }

    /// The angle that the motor has turned, which is what its encoders see.
    pub(crate) fn motor_angle(&self) -> f64 {
        self.angle * self.ratio
    }

    /// Advances the motor one step, and returns the torque on the roll.
    pub(super) fn drive(&mut self, roll_speed: f64, step: f64) -> f64 {
        let Some(shaft) = self.shaft else {
            return self.ratio * self.motor.step(roll_speed * self.ratio, step);
        };
        let torque = self.ratio * self.motor.step(self.speed * self.ratio, step);
        let wound = self.twist - self.twist.clamp(-shaft.backlash / 2.0, shaft.backlash / 2.0);
        let passed = shaft.stiffness * wound + self.viscosity * (self.speed - roll_speed);
        // Teeth push, but never pull.
        let passed = if shaft.backlash > 0.0 && passed * wound <= 0.0 { 0.0 } else { passed };
        self.speed += (torque - passed) / self.inertia * step;
        passed
    }

    /// Ends the step, once the roll has its new speed.
    pub(super) fn turn(&mut self, roll_speed: f64, step: f64) {
        match self.shaft {
            Some(_) => self.twist += (self.speed - roll_speed) * step,
            None => self.speed = roll_speed,
        }
        self.angle += self.speed * step;
    }
}

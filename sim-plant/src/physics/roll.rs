//! A roll on a rigid gearbox, with its motor and brake. A winder's roll grows or shrinks.

use std::f64::consts::PI;

use lineshaft_config::line::{Kind, Machine, Section, Web};

use super::motor::Motor;

/// What acts on a roll besides its motor and the web.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Load {
    /// At the roll's shaft, against forward motion.
    pub(crate) torque: f64,
    pub(crate) jammed: bool,
}

pub(crate) struct Roll {
    section: Section,
    web: Web,
    /// The brake holds whenever the run contact is open.
    brake_torque: f64,
    pub(crate) motor: Motor,
    pub(crate) load: Load,
    pub(crate) diameter: f64,
    /// In rad/s.
    pub(crate) speed: f64,
    /// In radians.
    pub(crate) angle: f64,
    /// How far its surface has moved.
    pub(crate) travel: f64,
}

impl Roll {
    pub(super) fn new(section: &Section, machine: &Machine, step: f64) -> Self {
        // Brakes and braking resistors are sized so that all sections slow alike as the line starts out.
        let inertia = section.inertia(section.diameter, &machine.web);
        let braking_slope = inertia / section.motor.ratio.powi(2) / (2.0 * machine.estop_time);
        Self {
            section: section.clone(),
            web: machine.web,
            brake_torque: inertia * 2.0 * machine.top_speed / section.diameter / machine.estop_time,
            motor: Motor::new(&section.motor, braking_slope, step),
            load: Load::default(),
            diameter: section.diameter,
            speed: 0.0,
            angle: 0.0,
            travel: 0.0,
        }
    }

    pub(crate) fn surface_speed(&self) -> f64 {
        self.speed * self.diameter / 2.0
    }

    pub(crate) fn inertia(&self) -> f64 {
        self.section.inertia(self.diameter, &self.web)
    }

    /// Whether it is an unwind with no web left.
    pub(super) fn has_run_out(&self) -> bool {
        matches!(self.section.kind, Kind::Unwind(build) if self.diameter < build.core - self.web.caliper)
    }

    /// Advances one step, with the web pulling forwards by `pull`.
    pub(super) fn step(&mut self, pull: f64, threaded: bool, step: f64) {
        let ratio = self.section.motor.ratio;
        let inertia = self.inertia();
        let torque =
            ratio * self.motor.step(self.speed * ratio, step) + pull * self.diameter / 2.0 - self.load.torque;
        // Web joins a roll at surface speed, so a changing inertia adds no torque. Friction is taken
        // at the new speed, which is stable however great it is.
        let free = (self.speed + torque / inertia * step) / (1.0 + self.section.friction / inertia * step);
        // A brake takes speed away but never reverses it, so it also holds the roll at rest.
        let braked = if self.motor.supply.contact { 0.0 } else { self.brake_torque / inertia * step };
        self.speed = if self.load.jammed { 0.0 } else { free - free.clamp(-braked, braked) };
        self.turn(threaded, step);
    }

    pub(super) fn turn(&mut self, threaded: bool, step: f64) {
        let growth = match self.section.kind {
            Kind::Rewind(build) if threaded && (self.speed > 0.0 || self.diameter > build.core) => 1.0,
            Kind::Unwind(_) if threaded => -1.0,
            _ => 0.0,
        };
        self.angle += self.speed * step;
        self.travel += self.surface_speed() * step;
        self.diameter += growth * self.web.caliper * self.speed / PI * step;
    }
}

//! A roll with its motors and brake. A winder's roll grows or shrinks.

use std::f64::consts::PI;

use lineshaft_config::line::{Kind, Machine, Mismatch, Section, Traction};
use lineshaft_control::time::TICK;

use super::after_friction;
use super::drivetrain::Drivetrain;
use super::motor::Motor;
use super::span::Grip;

/// The time that a nip takes to go from open to its full load.
const NIP_STROKE: f64 = 0.5;

/// What acts on a roll besides its motors and the web.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Load {
    /// At the roll's shaft, against forward motion.
    pub(crate) torque: f64,
    /// A speed in rad/s that it has whatever acts on it. A jam makes this zero.
    pub(crate) imposed: Option<f64>,
    pub(crate) nip_lifted: bool,
    /// The share of its coefficient of friction that has been lost.
    pub(crate) grip_lost: f64,
}

/// A roll's constants as they truly are.
#[derive(Debug, Clone, Copy, Default)]
struct Body {
    /// Of all that turns rigidly with it, but for wound web.
    inertia: f64,
    /// Wound web has this times the difference of the fourth powers of its diameters.
    web_inertia: f64,
    viscous_friction: f64,
    dry_friction: f64,
    nip_drag: f64,
    caliper: f64,
}

pub(crate) struct Roll {
    kind: Kind,
    traction: Option<Traction>,
    body: Body,
    mismatch: Mismatch,
    /// The torque of each drive's brake, which holds whenever its run contact is open.
    brakes: Vec<f64>,
    pub(crate) drivetrains: Vec<Drivetrain>,
    pub(crate) load: Load,
    pub(crate) diameter: f64,
    /// As a share of its closed load.
    pub(crate) nip_load: f64,
    /// In rad/s.
    pub(crate) speed: f64,
    /// In radians.
    pub(crate) angle: f64,
    /// Its radius where the web meets it, over its mean radius.
    lobe: f64,
}

impl Roll {
    /// At rest, with the `diameter` that the line file states. [`Roll::refit`] comes before its first step.
    pub(super) fn new(section: &Section, diameter: f64, machine: &Machine) -> Self {
        // Brakes and braking resistors are sized so that all sections slow alike as the line starts out.
        let slowing = section.inertia(diameter, &machine.web) / machine.estop_time;
        let brake = section.brake.unwrap_or(slowing * 2.0 * machine.top_speed / diameter);
        let drivetrains = section.motors().zip(section.shares()).map(|(data, share)| {
            Drivetrain::new(data, Motor::new(data, share * slowing / 2.0 / data.ratio.powi(2), TICK))
        });
        Self {
            kind: section.kind,
            traction: section.traction,
            body: Body::default(),
            mismatch: Mismatch::default(),
            brakes: section.shares().map(|share| share * brake).collect(),
            drivetrains: drivetrains.collect(),
            load: Load::default(),
            diameter,
            nip_load: 1.0,
            speed: 0.0,
            angle: 0.0,
            lobe: 1.0,
        }
    }

    pub(super) fn refit(&mut self, section: &Section, machine: &Machine, step: f64) {
        let (web, mismatch) = (&machine.web, section.mismatch);
        let (heavier, stickier) = (1.0 + mismatch.inertia_error, 1.0 + mismatch.friction_error);
        let thicker = 1.0 + mismatch.caliper_error;
        self.body = Body {
            inertia: heavier * section.rigid_inertia(0.0, web),
            web_inertia: heavier * web.inertia_factor() / thicker,
            viscous_friction: stickier * section.friction,
            dry_friction: stickier * section.dry_friction,
            nip_drag: stickier * section.nip().map_or(0.0, |nip| nip.drag),
            caliper: thicker * web.caliper,
        };
        self.diameter *= (1.0 + mismatch.diameter_error) / (1.0 + self.mismatch.diameter_error);
        self.mismatch = mismatch;
        self.drivetrains.iter_mut().for_each(|drivetrain| drivetrain.refit(mismatch.inertia_error, step));
    }

    /// The diameter that a gauge with the line file's error reads.
    pub(crate) fn gauged_diameter(&self) -> f64 {
        self.diameter / (1.0 + self.mismatch.diameter_error)
    }

    /// Puts on a roll that the gauge takes for this diameter.
    pub(super) fn load_gauged(&mut self, diameter: f64) {
        self.diameter = diameter * (1.0 + self.mismatch.diameter_error);
    }

    fn radius(&self) -> f64 {
        self.lobe * self.diameter / 2.0
    }

    pub(crate) fn surface_speed(&self) -> f64 {
        self.speed * self.radius()
    }

    pub(super) fn inertia(&self) -> f64 {
        match self.kind {
            Kind::Roll => self.body.inertia,
            Kind::Unwind(build) | Kind::Rewind(build) => {
                self.body.inertia
                    + self.body.web_inertia * (self.diameter.powi(4) - build.core.powi(4)).max(0.0)
            }
        }
    }

    /// Whether it is an unwind with no web left.
    pub(super) fn has_run_out(&self) -> bool {
        let smaller = (1.0 + self.mismatch.diameter_error).min(1.0);
        matches!(self.kind, Kind::Unwind(build) if self.diameter < smaller * build.core - self.body.caliper)
    }

    /// What it can hold, unless the web cannot slip on it.
    pub(super) fn grip(&self) -> Option<Grip> {
        let traction = self.traction?;
        let friction = traction.friction * (1.0 - self.load.grip_lost);
        let pressing = self.nip_load * traction.nip.map_or(0.0, |nip| nip.load);
        Some(Grip { capstan: (friction * traction.wrap).exp(), nip: friction * pressing })
    }

    /// Moves its nip through one tick.
    pub(super) fn stroke(&mut self) {
        let towards = if self.load.nip_lifted { -1.0 } else { 1.0 };
        self.nip_load = (self.nip_load + towards * TICK / NIP_STROKE).clamp(0.0, 1.0);
    }

    /// Advances one step, with the web pulling forwards by `pull`.
    pub(super) fn step(&mut self, pull: f64, threaded: bool, step: f64) {
        let (body, radius) = (&self.body, self.radius());
        let mut torque = pull * radius - self.load.torque;
        let mut holding = body.dry_friction + body.nip_drag * self.nip_load * radius;
        for (drivetrain, brake) in self.drivetrains.iter_mut().zip(&self.brakes) {
            torque += drivetrain.drive(self.speed, step);
            holding += if drivetrain.motor.supply.contact { 0.0 } else { *brake };
        }
        // Web joins a roll at surface speed, so a changing inertia adds no torque. Viscous friction is
        // taken at the new speed, which is stable however great it is.
        let inertia = self.inertia();
        let per_impulse = 1.0 / (inertia + body.viscous_friction * step);
        let free = (self.speed * inertia + torque * step) * per_impulse;
        self.speed = self.load.imposed.unwrap_or(after_friction(free, holding * step * per_impulse));
        self.turn(threaded, step);
    }

    pub(super) fn turn(&mut self, threaded: bool, step: f64) {
        let growth = match self.kind {
            Kind::Rewind(build) if threaded && (self.speed > 0.0 || self.diameter > build.core) => 1.0,
            Kind::Unwind(_) if threaded => -1.0,
            _ => 0.0,
        };
        self.angle += self.speed * step;
        self.diameter += growth * self.body.caliper * self.speed / PI * step;
        self.drivetrains.iter_mut().for_each(|drivetrain| drivetrain.turn(self.speed, step));
        let out_of_round = self.mismatch.out_of_round;
        self.lobe = if out_of_round > 0.0 { 1.0 + out_of_round * self.angle.sin() } else { 1.0 };
    }
}

//! A driven roll.

use std::f64::consts::PI;

use super::{Mismatch, Motor, Web};

/// What a section is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    /// A roll that the web passes over.
    Roll,
    /// A roll of web that shrinks.
    Unwind(Build),
    /// A roll of web that grows.
    Rewind(Build),
}

/// The range of a winder's diameter.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Build {
    /// The empty core.
    pub core: f64,
    /// A full roll.
    pub full: f64,
}

/// How a section is regulated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Control {
    /// It sets the line's speed.
    Master,
    /// It runs faster than its neighbour on the master's side by a set share.
    Draw,
    /// It trims its speed to hold its span's load cell at a tension.
    LoadCell,
    /// It does so by trimming its torque.
    LoadCellTorque,
    /// It gives the torque that should make the tension, and measures none.
    Torque,
    /// It trims its speed to hold a dancer, whose load makes the tension.
    Dancer,
}

impl Control {
    /// The master, and then the modes in the order of the ZONE MODE block's MODE.
    pub(crate) const WORDS: [(&str, Self); 6] = [
        ("master", Self::Master),
        ("draw", Self::Draw),
        ("load-cell", Self::LoadCell),
        ("load-cell-torque", Self::LoadCellTorque),
        ("torque", Self::Torque),
        ("dancer", Self::Dancer),
    ];

    /// Its name in a line file.
    pub fn word(self) -> &'static str {
        Self::WORDS[self as usize].0
    }
}

/// One driven roll.
#[derive(Debug, Clone)]
pub struct Section {
    /// Its name, which is also its drive's.
    pub name: String,
    /// What it is.
    pub kind: Kind,
    /// How it is regulated.
    pub control: Control,
    /// Its diameter at the start.
    pub diameter: f64,
    /// Inertia at its shaft, with the motors but without wound web.
    pub fixed_inertia: f64,
    /// Viscous friction at its shaft.
    pub friction: f64,
    /// Dry friction at its shaft.
    pub dry_friction: f64,
    /// The torque of its brake, unless that is sized for the line's emergency stop.
    pub brake: Option<f64>,
    /// The share of their speed that its drives give up at rated current.
    pub droop: f64,
    /// On an unwind, the tension that its roll was wound at.
    pub wound_tension: f64,
    /// Its motor.
    pub motor: Motor,
    /// The load cell of the span that it holds.
    pub load_cell: LoadCell,
    /// Its grip. Without it, the web never slips.
    pub traction: Option<Traction>,
    /// Its further motors.
    pub helpers: Vec<Helper>,
    /// A winder's second spindle.
    pub spindle: Option<Spindle>,
    /// A winder's taper.
    pub taper: Taper,
    /// How the simulated plant differs from all this.
    pub mismatch: Mismatch,
}

impl Section {
    /// The range of its diameter, if it is a winder.
    pub fn build(&self) -> Option<Build> {
        match self.kind {
            Kind::Roll => None,
            Kind::Unwind(build) | Kind::Rewind(build) => Some(build),
        }
    }

    /// Its kind and control in words.
    pub fn role(&self) -> &'static str {
        match self.kind {
            Kind::Unwind(_) => "unwind",
            Kind::Rewind(_) => "rewind",
            Kind::Roll => self.control.word(),
        }
    }

    /// Its nip.
    pub fn nip(&self) -> Option<Nip> {
        self.traction?.nip
    }

    /// The motors on its roll: its own, then its helpers'.
    pub fn motors(&self) -> impl Iterator<Item = &Motor> {
        std::iter::once(&self.motor).chain(self.helpers.iter().map(|helper| &helper.motor))
    }

    /// The share of the torque that each of [`Section::motors`] gives.
    pub fn shares(&self) -> impl Iterator<Item = f64> {
        std::iter::once(self.lead_share()).chain(self.helpers.iter().map(|helper| helper.share))
    }

    pub(super) fn lead_share(&self) -> f64 {
        1.0 - self.helpers.iter().map(|helper| helper.share).sum::<f64>()
    }

    /// Inertia at its shaft at this diameter.
    pub fn inertia(&self, diameter: f64, web: &Web) -> f64 {
        let wound = self.build().map_or(0.0, |build| (diameter.powi(4) - build.core.powi(4)).max(0.0));
        self.fixed_inertia + web.inertia_factor() * wound
    }

    /// Its inertia as the web feels it.
    fn mass(&self, diameter: f64, web: &Web) -> f64 {
        4.0 * self.inertia(diameter, web) / diameter.powi(2)
    }

    /// The most web that passes between two edges of its coarsest encoder.
    pub(crate) fn web_per_edge(&self) -> f64 {
        let edges = self.motors().map(|motor| 4.0 * motor.encoder_pulses * motor.ratio);
        PI * self.largest_diameter() / edges.fold(f64::INFINITY, f64::min)
    }

    pub(crate) fn largest_diameter(&self) -> f64 {
        self.build().map_or(self.diameter, |build| build.full)
    }

    /// Diameters that cover its whole range closely.
    pub(crate) fn diameters(&self) -> impl Iterator<Item = f64> {
        const STEPS: u32 = 64;
        let (core, full) =
            self.build().map_or((self.diameter, self.diameter), |build| (build.core, build.full));
        (0..=STEPS).map(move |step| core * (full / core).powf(f64::from(step) / f64::from(STEPS)))
    }

    /// Its least and greatest mass over the range of its diameter.
    pub fn mass_range(&self, web: &Web) -> (f64, f64) {
        let masses = self.diameters().map(|diameter| self.mass(diameter, web));
        masses.fold((f64::INFINITY, 0.0), |(least, most), mass| (least.min(mass), most.max(mass)))
    }
}

/// A load cell, scaled to read web tension.
#[derive(Debug, Clone, Copy)]
pub struct LoadCell {
    /// The highest tension that it reads.
    pub range: f64,
    /// The standard deviation of a reading.
    pub noise: f64,
}

/// A further motor on a section's roll.
#[derive(Debug, Clone)]
pub struct Helper {
    /// The name of its drive.
    pub name: String,
    /// Its motor.
    pub motor: Motor,
    /// Its share of the torque on the roll.
    pub share: f64,
}

/// The second spindle of a winder, which is built like the first, and what changes rolls between them.
#[derive(Debug, Clone)]
pub struct Spindle {
    /// The name of its drive.
    pub name: String,
    /// The diameter of each fresh roll or core.
    pub diameter: f64,
    /// Seconds from the output until the paste roll presses.
    pub paste_delay: f64,
    /// Seconds from the output until the knife cuts.
    pub knife_delay: f64,
    /// Old web to leave behind the glue line.
    pub(crate) tail: f64,
    /// Seconds from when a spent spindle stands until it has a fresh roll.
    pub reload_time: f64,
}

/// How well a roll grips the web.
#[derive(Debug, Clone, Copy)]
pub struct Traction {
    /// The coefficient of friction.
    pub friction: f64,
    /// The angle of wrap, in radians.
    pub wrap: f64,
    /// Its nip.
    pub nip: Option<Nip>,
}

/// A roller that presses the web on a roll.
#[derive(Debug, Clone, Copy)]
pub struct Nip {
    /// The force with which it presses when closed.
    pub load: f64,
    /// The pull that it then takes at the roll's surface.
    pub drag: f64,
}

/// How a winder's tension falls towards a full roll.
#[derive(Debug, Clone, Copy, Default)]
pub struct Taper {
    /// How much less it is on a full roll, as a share.
    pub share: f64,
    /// Its position in [`Taper::LAWS`].
    pub law: usize,
}

impl Taper {
    /// The laws, in the order of the TAPER block's LAW.
    pub(crate) const LAWS: [&str; 3] = ["linear", "hyperbolic", "table"];
}

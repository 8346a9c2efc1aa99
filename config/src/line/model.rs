//! The machine, in SI units: what the plant simulates and the tuning is derived from.

use std::f64::consts::PI;

/// A line as a machine.
#[derive(Debug, Clone)]
pub struct Machine {
    /// The line's name.
    pub name: String,
    /// Its highest web speed.
    pub top_speed: f64,
    /// Seconds from standstill to top speed.
    pub ramp_time: f64,
    /// Seconds from top speed to standstill in a quick stop.
    pub quick_stop_time: f64,
    /// The same on the brakes alone, which are sized for it.
    pub estop_time: f64,
    /// The web.
    pub web: Web,
    /// The sections, in the order that the web meets them.
    pub sections: Vec<Section>,
    /// Span `i` lies between sections `i` and `i + 1`.
    pub spans: Vec<Span>,
    /// The position of the master among the sections.
    pub master: usize,
}

impl Machine {
    /// The span that `section` holds: the one on the master's side of it.
    pub fn held_span(&self, section: usize) -> Option<usize> {
        match section.cmp(&self.master) {
            std::cmp::Ordering::Less => Some(section),
            std::cmp::Ordering::Equal => None,
            std::cmp::Ordering::Greater => Some(section - 1),
        }
    }

    /// The section that holds `span`.
    pub fn holder(&self, span: usize) -> usize {
        if span < self.master { span } else { span + 1 }
    }

    /// The spans that enter and leave `section`.
    pub fn spans_beside(&self, section: usize) -> [Option<usize>; 2] {
        [section.checked_sub(1), (section < self.spans.len()).then_some(section)]
    }

    /// The tension that the web brings into `span`.
    pub fn upstream_tension(&self, span: usize) -> f64 {
        span.checked_sub(1).map_or(self.sections[0].wound_tension, |upstream| self.spans[upstream].tension)
    }

    /// An upper bound on the frequency, in rad/s, at which the rolls bounce on the web.
    pub fn highest_mode(&self) -> f64 {
        let masses: Vec<f64> = self.sections.iter().map(|section| section.mass_range(&self.web).0).collect();
        let mut rows = vec![0.0; masses.len()];
        // Gershgorin's bound on the symmetric form of the chain of masses and springs.
        for (i, span) in self.spans.iter().enumerate() {
            let stiffness = self.web.stiffness() / span.length;
            let coupling = stiffness / (masses[i] * masses[i + 1]).sqrt();
            rows[i] += stiffness / masses[i] + coupling;
            rows[i + 1] += stiffness / masses[i + 1] + coupling;
        }
        rows.into_iter().fold(0.0, f64::max).sqrt()
    }
}

/// The material.
#[derive(Debug, Clone, Copy)]
pub struct Web {
    /// Its width.
    pub width: f64,
    /// Its thickness.
    pub caliper: f64,
    /// Young's modulus along the web.
    pub modulus: f64,
    /// Mass per area.
    pub basis_weight: f64,
    /// The tension at which it breaks, in newtons over the whole width.
    pub breaking_tension: f64,
    /// Viscosity over modulus, in seconds.
    pub damping: f64,
}

impl Web {
    /// EA: the tension that would double its length.
    pub fn stiffness(&self) -> f64 {
        self.modulus * self.width * self.caliper
    }

    /// The inertia of wound web is this times the difference of the fourth powers of its diameters.
    pub fn inertia_factor(&self) -> f64 {
        PI / 32.0 * self.basis_weight / self.caliper * self.width
    }
}

/// The web between two sections.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    /// The length of its path.
    pub length: f64,
    /// The extra web that hangs in it when it is threaded.
    pub slack: f64,
    /// The tension that the line file sets, or that its draw gives.
    pub tension: f64,
}

/// What a section is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    /// A roll that the web passes over without slipping.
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
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Control {
    /// It sets the line's speed.
    Master,
    /// It holds its span at a tension.
    LoadCell,
    /// It runs faster than its neighbour on the master's side by this share.
    Draw(f64),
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
    /// Inertia at its shaft, with the motor but without wound web.
    pub fixed_inertia: f64,
    /// Viscous friction at its shaft.
    pub friction: f64,
    /// On an unwind, the tension that its roll was wound at.
    pub wound_tension: f64,
    /// Its motor.
    pub motor: Motor,
    /// The load cell of the span that it holds.
    pub load_cell: LoadCell,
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
        match (self.kind, self.control) {
            (Kind::Unwind(_), _) => "unwind",
            (Kind::Rewind(_), _) => "rewind",
            (Kind::Roll, Control::Master) => "master",
            (Kind::Roll, Control::LoadCell) => "load-cell",
            (Kind::Roll, Control::Draw(_)) => "draw",
        }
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

    /// The most web that passes between two edges of its encoder.
    pub(super) fn web_per_edge(&self) -> f64 {
        PI * self.build().map_or(self.diameter, |build| build.full)
            / (4.0 * self.motor.encoder_pulses * self.motor.ratio)
    }

    /// Diameters that cover its whole range closely.
    pub(super) fn diameters(&self) -> impl Iterator<Item = f64> {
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

/// The kind of a motor and its converter.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum MotorKind {
    /// Separately excited, behind a thyristor converter.
    Dc,
    /// An induction motor under vector control, with this frequency at base speed.
    Ac(f64),
}

/// A motor with its converter, gearbox and encoder.
#[derive(Debug, Clone, Copy)]
pub struct Motor {
    /// Its kind.
    pub kind: MotorKind,
    /// Rated power.
    pub power: f64,
    /// The speed up to which it gives its rated torque.
    pub base_speed: f64,
    /// Its highest speed.
    pub top_speed: f64,
    /// Motor turns per turn of the roll.
    pub ratio: f64,
    /// Encoder pulses per motor turn.
    pub encoder_pulses: f64,
    /// Rated voltage.
    pub voltage: f64,
    /// Rated current.
    pub current: f64,
    /// Armature resistance.
    pub resistance: f64,
    /// Armature inductance.
    pub inductance: f64,
    /// The time constant of the converter's current loop.
    pub current_lag: f64,
}

impl Motor {
    /// Its torque up to base speed.
    pub fn rated_torque(&self) -> f64 {
        self.power / self.base_speed
    }

    /// Torque per ampere at full field.
    pub fn torque_constant(&self) -> f64 {
        self.rated_torque() / self.current
    }

    /// The share of full field that it runs with at `speed`.
    pub fn field_at(&self, speed: f64) -> f64 {
        (self.base_speed / speed.abs()).min(1.0)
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

/// The machinery around a limit switch.
#[derive(Debug, Clone)]
pub struct CamShaft {
    /// The limit switch's name.
    pub name: String,
    /// The section whose web turns the resolver.
    pub follows: usize,
    /// Web per turn of the resolver.
    pub repeat: f64,
    /// What its outputs work.
    pub actuators: Vec<Actuator>,
    /// What feeds its inputs.
    pub sensors: Vec<MarkSensor>,
}

/// Something that marks the web, such as a glue gun or a knife.
#[derive(Debug, Clone, Copy)]
pub struct Actuator {
    /// The output that works it, from 1.
    pub output: usize,
    /// Seconds from the output's on edge until it marks.
    pub on_delay: f64,
    /// Seconds from the off edge until it stops.
    pub off_delay: f64,
}

/// An eye that sees printed marks on the web.
#[derive(Debug, Clone, Copy)]
pub struct MarkSensor {
    /// The input that it feeds, from 1.
    pub input: usize,
    /// Web that passes before the first mark.
    pub at: f64,
    /// The length of a mark.
    pub length: f64,
    /// Web from one mark to the next.
    pub pitch: f64,
}

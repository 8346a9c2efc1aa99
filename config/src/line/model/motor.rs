//! Motors, and what joins them to their rolls.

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
    /// The inertia of its rotor.
    pub inertia: f64,
    /// Its shaft, unless that is rigid.
    pub shaft: Option<Shaft>,
}

impl Motor {
    /// Its torque up to base speed.
    pub fn rated_torque(&self) -> f64 {
        self.power / self.base_speed
    }

    /// The inertia of its rotor, as the roll feels it.
    pub fn inertia_at_roll(&self) -> f64 {
        self.inertia * self.ratio.powi(2)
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

/// A shaft that twists, between a gearbox and its roll. Its values are those at the roll.
#[derive(Debug, Clone, Copy)]
pub struct Shaft {
    /// Torque per radian of twist.
    pub stiffness: f64,
    /// The whole of its free play, in radians.
    pub backlash: f64,
    /// The damping ratio of the rotor's swing on it, with the roll held.
    pub damping: f64,
}

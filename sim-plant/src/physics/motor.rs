//! A motor behind its converter.
//!
//! A DC motor is an armature circuit and a field. A vector-controlled induction motor behaves as
//! one too, with a negligible inductance and a flux that its inverter weakens by itself, so it is a
//! torque source with a lag and a constant-power range.

use lineshaft_config::line::{self, MotorKind};
use lineshaft_control::time::lag_share;

/// A converter's highest output, over the motor's rated voltage.
const VOLTAGE_CEILING: f64 = 1.3;
const DC_FIELD_LAG: f64 = 0.1;
const AC_FLUX_LAG: f64 = 0.04;
/// The braking resistor passes at most this multiple of rated current.
const MOST_BRAKING_CURRENT: f64 = 1.5;

/// What the converter is told, and what it has to work with. Shares are of rated values.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Supply {
    pub(crate) contact: bool,
    pub(crate) current: f64,
    pub(crate) field: f64,
    /// The least and greatest field that the field supply can give.
    pub(crate) field_limits: (f64, f64),
    pub(crate) mains: f64,
}

/// A resistance and an inductance in series.
#[derive(Debug, Clone, Copy)]
pub(super) struct Circuit {
    resistance: f64,
    share: f64,
}

impl Circuit {
    pub(super) fn new(resistance: f64, inductance: f64, step: f64) -> Self {
        Self { resistance, share: lag_share(step, inductance / resistance) }
    }

    /// The current after one step with `volts` across the circuit.
    pub(super) fn next_current(self, current: f64, volts: f64) -> f64 {
        current + self.share * (volts / self.resistance - current)
    }

    fn volts_to_reach(self, current: f64, next: f64) -> f64 {
        self.resistance * (current + (next - current) / self.share)
    }
}

pub(crate) struct Motor {
    data: line::Motor,
    braking_slope: f64,
    torque_constant: f64,
    armature: Circuit,
    /// The armature with the braking resistor in series.
    braking: Circuit,
    current_share: f64,
    field_share: f64,
    pub(crate) supply: Supply,
    pub(crate) current: f64,
    pub(crate) field: f64,
    /// The integral of terminal voltage since it was last taken.
    pub(crate) volt_seconds: f64,
}

impl Motor {
    /// `braking_slope` is the torque per unit of speed that the braking resistor is sized for.
    pub(super) fn new(data: &line::Motor, braking_slope: f64, step: f64) -> Self {
        let torque_constant = data.torque_constant();
        let braking = (torque_constant.powi(2) / braking_slope)
            .max(data.voltage / (MOST_BRAKING_CURRENT * data.current));
        let is_dc = data.kind == MotorKind::Dc;
        Self {
            data: *data,
            braking_slope,
            torque_constant,
            armature: Circuit::new(data.resistance, data.inductance, step),
            braking: Circuit::new(braking, data.inductance, step),
            current_share: lag_share(step, data.current_lag),
            field_share: lag_share(step, if is_dc { DC_FIELD_LAG } else { AC_FLUX_LAG }),
            supply: Supply::default(),
            current: 0.0,
            field: 0.0,
            volt_seconds: 0.0,
        }
    }

    /// Prepares it for steps of another length.
    pub(super) fn retime(&mut self, step: f64) {
        let Self { supply, current, field, volt_seconds, .. } = *self;
        *self =
            Self { supply, current, field, volt_seconds, ..Self::new(&self.data, self.braking_slope, step) };
    }

    /// Advances one step at `speed`, and returns the mean torque over it.
    pub(super) fn step(&mut self, speed: f64, step: f64) -> f64 {
        let supply = self.supply;
        let wanted_field = match self.data.kind {
            MotorKind::Dc => supply.field,
            MotorKind::Ac(_) if supply.contact => self.data.field_at(speed),
            MotorKind::Ac(_) => 0.0,
        };
        self.field += self.field_share
            * (wanted_field.max(supply.field_limits.0).min(supply.field_limits.1) - self.field);
        let constant = self.torque_constant * self.field;
        let emf = constant * speed;
        let unlimited = match (supply.contact, self.data.kind) {
            (true, _) => self.current + self.current_share * (supply.current - self.current),
            (false, MotorKind::Dc) => self.braking.next_current(self.current, -emf),
            (false, MotorKind::Ac(_)) => 0.0,
        };
        let mut volts = emf + self.armature.volts_to_reach(self.current, unlimited);
        if supply.contact {
            let ceiling = VOLTAGE_CEILING * self.data.voltage * supply.mains;
            volts = volts.clamp(-ceiling, ceiling);
        }
        let next = self.armature.next_current(self.current, volts - emf);
        self.volt_seconds += volts * step;
        constant * (std::mem::replace(&mut self.current, next) + next) / 2.0
    }
}

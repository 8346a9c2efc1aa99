//! The `motor` table, and the helpers that have one of their own.

use std::f64::consts::TAU;

use super::{Reader, whole};
use crate::line::file::{MotorEntry, SectionEntry, ShaftEntry};
use crate::line::model::{Helper, Motor, MotorKind, Shaft};
use crate::source::Error;
use crate::spanned::Spanned;

/// The least share of its roll's torque that a drive may have, in percent.
const LEAST_SHARE: f64 = 2.0;
/// Each with whether it is AC.
pub(in crate::line) const MOTOR_KINDS: [(&str, bool); 2] = [("dc", false), ("ac", true)];

impl Reader<'_> {
    pub(super) fn motor(&mut self, entry: &MotorEntry) -> Result<Motor, Error> {
        let source = self.source;
        let is_ac = source.pick_or(&entry.kind, false, &MOTOR_KINDS)?;
        self.ignore(&entry.frequency, !is_ac, "only an AC motor has a `frequency`");
        self.ignore(&entry.inductance, is_ac, "only a DC motor has an `inductance`");
        let power = source.measure(&entry.power, "W", 1.0..=2e7)?;
        let base_rpm = source.measure(&entry.base_speed, "rpm", 10.0..=30_000.0)?;
        let per_second = TAU / 60.0;
        let voltage =
            source.measure_or(&entry.voltage, if is_ac { 400.0 } else { 500.0 }, "V", 6.0..=15_000.0)?;
        // By default the armature drops 5 % of the voltage. At most it may drop 20 %.
        let ohms = |drop: f64| drop * (1.0 - drop) * voltage * voltage / power;
        let resistance = source.measure_or(&entry.resistance, ohms(0.05), "ohm", ohms(0.002)..=ohms(0.2))?;
        let inductance = source.measure_or(
            &entry.inductance,
            0.03 * resistance,
            "H",
            1e-3 * resistance..=0.3 * resistance,
        )?;
        let inertia = source.measure_or(&entry.inertia, 0.0, "kg*m2", 0.0..=1e5)?;
        Ok(Motor {
            kind: if is_ac {
                MotorKind::Ac(source.measure_or(&entry.frequency, 50.0, "Hz", 1.0..=1000.0)?)
            } else {
                MotorKind::Dc
            },
            base_speed: base_rpm * per_second,
            top_speed: source.measure_or(
                &entry.top_speed,
                base_rpm,
                "rpm",
                base_rpm..=(6.0 * base_rpm).min(60_000.0),
            )? * per_second,
            ratio: source.measure_or(&entry.ratio, 1.0, "", 0.01..=1000.0)?,
            encoder_pulses: whole(source, &entry.encoder_ppr, 4096, 16..=10_000_000)? as f64,
            // The smaller root of power = (voltage − resistance × current) × current.
            current: (voltage - (voltage * voltage - 4.0 * resistance * power).sqrt()) / (2.0 * resistance),
            inductance: if is_ac { 1e-9 } else { inductance },
            current_lag: source.measure_or(
                &entry.current_lag,
                if is_ac { 3e-3 } else { 6e-3 },
                "s",
                5e-4..=0.05,
            )?,
            power,
            voltage,
            resistance,
            inertia,
            shaft: entry.shaft.as_ref().map(|shaft| self.shaft(shaft, inertia)).transpose()?,
        })
    }

    fn shaft(&self, entry: &Spanned<ShaftEntry>, rotor: f64) -> Result<Shaft, Error> {
        let (source, shaft) = (self.source, entry.get_ref());
        if rotor == 0.0 {
            let fix = "give the motor its `inertia`";
            return Err(source.error(entry.span(), "a shaft needs a rotor to swing on it", fix));
        }
        Ok(Shaft {
            stiffness: source.measure(&shaft.stiffness, "N*m/rad", 0.01..=1e11)?,
            backlash: source.measure_or(&shaft.backlash, 0.0, "deg", 0.0..=20.0)?.to_radians(),
            damping: source.measure_or(&shaft.damping, 5.0, "%", 0.5..=100.0)? / 100.0,
        })
    }

    /// Unless told otherwise, motors share a load by their rated torque.
    pub(super) fn helpers(&mut self, entry: &SectionEntry, lead: &Motor) -> Result<Vec<Helper>, Error> {
        let motors = entry.helper.iter().map(|helper| self.motor(helper.motor.get_ref()));
        let motors = motors.collect::<Result<Vec<_>, _>>()?;
        let rated = |motor: &Motor| motor.rated_torque() * motor.ratio;
        let all = rated(lead) + motors.iter().map(rated).sum::<f64>();
        let (mut helpers, mut left) = (Vec::new(), 100.0);
        for (helper, motor) in entry.helper.iter().zip(motors) {
            let share = self.source.measure_or(
                &helper.share,
                100.0 * rated(&motor) / all,
                "%",
                LEAST_SHARE..=100.0,
            )?;
            left -= share;
            if left < LEAST_SHARE {
                let cause =
                    format!("the helpers leave `{}` under {LEAST_SHARE} % of the load", entry.name.get_ref());
                return Err(self.source.error(helper.name.span(), cause, "give them a smaller `share`"));
            }
            helpers.push(Helper { name: helper.name.get_ref().clone(), motor, share: share / 100.0 });
        }
        Ok(helpers)
    }
}

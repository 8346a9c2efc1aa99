//! A roll's signals.

use std::f64::consts::TAU;

use lineshaft_config::line::Section;
use lineshaft_control::drive::terminals::Sensors;
use lineshaft_control::signal::{Catalog, Signal, Slot, Table};
use lineshaft_control::signals;

use crate::physics::{Load, Roll};

/// No motor turns faster, in rad/s.
pub(super) const FASTEST: f64 = 1e4;

signals! {
    /// A roll as it truly is, and what can be done to it.
    struct RollSignals {
        /// Surface speed of the roll.
        speed = Signal::analog("m/s"),
        /// Diameter of the roll.
        diameter = Signal::analog("m"),
        /// The roll cannot turn.
        jammed = Signal::bit().volatile(0.0),
        /// Torque on the roll's shaft against forward motion. A negative one overhauls the motor.
        load_torque = Signal::analog("N*m").volatile(0.0),
        /// The roll turns at `imposed_speed`, whatever acts on it.
        is_imposed = Signal::bit().volatile(0.0),
        /// The speed of its motor while `is_imposed`.
        imposed_speed = Signal::analog("rad/s").volatile(0.0).range(-FASTEST, FASTEST),
    }
}

signals! {
    struct WinderSignals {
        /// Write a diameter to put a roll of that size on the stand. Enter it in the drive as well.
        new_roll = Signal::analog("m").volatile(0.0),
    }
}

signals! {
    struct TractionSignals {
        /// The share of its coefficient of friction that the roll has, as when it is wet or worn.
        grip = Signal::analog("%").volatile(100.0).range(0.0, 100.0),
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct RollSlots {
    signals: RollSignals,
    ratio: f64,
    pub(super) new_roll: Option<Slot>,
    grip: Option<Slot>,
}

impl RollSlots {
    /// `name` is that of the roll's drive, and `diameter` its size at the start.
    pub(super) fn declare(catalog: &mut Catalog, name: &str, section: &Section, diameter: f64) -> Self {
        let signals = catalog.within(name, RollSignals::declare);
        let most_load = 20.0 * section.motor.rated_torque() * section.motor.ratio;
        (catalog[signals.load_torque].min, catalog[signals.load_torque].max) = (-most_load, most_load);
        let new_roll = section.build().map(|build| {
            let slot = catalog.within(name, WinderSignals::declare).new_roll;
            (catalog[slot].default, catalog[slot].min, catalog[slot].max) =
                (diameter, build.core, build.full);
            slot
        });
        let grip = section.traction.map(|_| catalog.within(name, TractionSignals::declare).grip);
        Self { signals, ratio: section.motor.ratio, new_roll, grip }
    }

    /// Has its motor turn at `speed`, or else as the model would.
    pub(super) fn impose(&self, table: &mut Table, speed: Option<f64>) {
        table.set_bit(self.signals.is_imposed, speed.is_some());
        table[self.signals.imposed_speed] = speed.unwrap_or(0.0);
    }

    /// Loads the roll for this cycle, and shows it as it is at the cycle's start.
    pub(super) fn load(&self, table: &mut Table, roll: &mut Roll, nip_lifted: bool) {
        let s = &self.signals;
        let imposed = table.bit(s.is_imposed).then(|| table[s.imposed_speed] / self.ratio);
        roll.load = Load {
            torque: table[s.load_torque],
            imposed: if table.bit(s.jammed) { Some(0.0) } else { imposed },
            grip_lost: self.grip.map_or(0.0, |grip| 1.0 - table[grip] / 100.0),
            nip_lifted,
        };
        table[s.speed] = roll.surface_speed();
        table[s.diameter] = roll.diameter;
    }
}

/// What the drive of a spindle sees of its stand.
pub(super) fn sample_spindle(table: &mut Table, sensors: &Sensors, roll: &Roll, carries: bool, fresh: bool) {
    table.set_bit(sensors.carries_web, carries);
    table.set_bit(sensors.roll_ready, fresh);
    table[sensors.roll_diameter] = roll.gauged_diameter();
    table[sensors.roll_angle] = roll.angle.rem_euclid(TAU);
}

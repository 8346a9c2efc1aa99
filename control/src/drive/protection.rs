//! The protections of motor, converter and web.

use super::Common;
use super::faults::Latch;
use crate::fault::Fault;
use crate::node::{Event, Scan, Severity};
use crate::signal::{Signal, Slot, Table, Wire};
use crate::time::{CYCLE, Dwell, Edge};

/// Rides out a single bad sample.
const DEBOUNCE: f64 = 0.02;
/// The supply and the armature voltage may stray for a few mains periods.
const SUPPLY_TIME: f64 = 0.1;
/// Lets the field come up from economy.
const FIELD_TIME: f64 = 0.5;
const LINE_FREQUENCY: std::ops::RangeInclusive<f64> = 47.0..=63.0;
/// An overload integrator fills in its time at this multiple of rated current.
const RATED_OVERLOAD: f64 = 1.5;
const CONVERTER_THERMAL_TIME: f64 = 60.0;
const THERMAL_WARNING: f64 = 75.0;

const RUNNING_HOT: Event =
    Event::new(Severity::Warning, "motor-hot", "The motor is near its overload trip. Lighten the load.");

crate::signals! {
    /// The trip levels.
    pub(super) struct ProtectionSignals {
        /// The motor's overload integrator. It trips at 100.
        iir_integr: A037 = Signal::analog("%"),
        /// The converter's overload integrator. It trips at 100.
        bridge_integr: A038 = Signal::analog("%"),
        /// The motor is stalled.
        motor_stall: D019 = Signal::bit(),
        /// Motor speed that trips, as a share of `max_speed`.
        overspeed_level: X020 = Signal::analog("%").live(110.0).range(1.0, 125.0),
        /// Armature current that trips at once, as a share of the rated current.
        overcurrent_level: X021 = Signal::analog("%").live(225.0).range(10.0, 300.0),
        /// Armature voltage that trips, as a share of the rated voltage.
        overvoltage_level: X022 = Signal::analog("%").live(120.0).range(10.0, 150.0),
        /// Supply voltage below which the drive trips.
        undervoltage_level: X023 = Signal::analog("%").live(80.0).range(50.0, 100.0),
        /// Field current below which the drive trips, as a share of the field reference.
        field_loss_level: X024 = Signal::analog("%").live(50.0).range(10.0, 90.0),
        /// Heat sink temperature that trips.
        heat_sink_level: X025 = Signal::analog("degC").live(90.0).range(40.0, 120.0),
        /// How long the motor may carry 150 % of its rated current.
        thermal_tc: X026 = Signal::analog("s").live(60.0).range(1.0, 3000.0),
        /// A stall is below this share of `max_speed`.
        stall_speed: X027 = Signal::analog("%").live(2.0).range(0.0, 50.0),
        /// A stall is above this share of the rated current.
        stall_amp: X028 "STALL % AMP" = Signal::analog("%").live(120.0).range(10.0, 200.0),
        /// How long a stall lasts before it trips.
        stall_time: X029 = Signal::analog("s").live(5.0).range(0.1, 600.0),
        /// Speed error that stops the line, as a share of its top speed.
        speed_error_level: X030 = Signal::analog("%").live(10.0).range(0.1, 300.0),
        /// How long that error lasts before it does.
        speed_error_time: X031 = Signal::analog("s").live(1.0).range(0.0, 600.0),
        /// A stall trips the drive.
        stall_prot: Y019 = Signal::bit().live(1.0),
        /// Trips the drive while high.
        usr_fault[8]: Y020 = Signal::link(Wire::Bit).to("zero_bit"),
    }
}

/// A condition that raises a fault once it has lasted.
struct Rule {
    fault: Fault,
    cause: Slot,
    broken: bool,
    delay: f64,
}

const RULES: usize = 15;

pub(super) struct Protections {
    signals: ProtectionSignals,
    dwells: [Dwell; RULES],
    stalling: Dwell,
    hot: Edge,
}

impl Protections {
    pub(super) fn new(signals: ProtectionSignals) -> Self {
        Self { signals, dwells: Default::default(), stalling: Dwell::default(), hot: Edge::default() }
    }

    pub(super) fn scan(&mut self, scan: &mut Scan<'_>, common: &Common, latch: &mut Latch) {
        let s = self.signals;
        let measured = scan.table.bit(common.neighbours.converter_ok);
        if measured {
            self.integrate(scan.table, common);
        } else if scan.table.bit(common.status.runx) {
            latch.raise(scan, Fault::ConverterLost, common.neighbours.converter_ok);
        }
        if self.hot.rose(scan.table[s.iir_integr] >= THERMAL_WARNING) {
            scan.record(RUNNING_HOT.with_value(s.iir_integr, scan.table[s.iir_integr]));
        }
        for (rule, dwell) in rules(&s, scan.table, common).iter().zip(&mut self.dwells) {
            if dwell.held(measured && rule.broken, rule.delay) {
                latch.raise(scan, rule.fault, rule.cause);
            }
        }
        for (fault, link) in Fault::USER.into_iter().zip(s.usr_fault) {
            if scan.table.linked_bit(link) {
                latch.raise(scan, fault, link);
            }
        }
    }

    fn integrate(&mut self, table: &mut Table, common: &Common) {
        let (s, machine) = (self.signals, &common.machine);
        let current = table[common.sensors.current].abs();
        let thermals = [
            (s.iir_integr, table[machine.rated_current], table[s.thermal_tc]),
            (s.bridge_integr, table[machine.converter_current], CONVERTER_THERMAL_TIME),
        ];
        for (integrator, rated, time) in thermals {
            let heating = ((current / rated).powi(2) - 1.0) / (RATED_OVERLOAD.powi(2) - 1.0);
            table[integrator] = (table[integrator] + 100.0 * heating * CYCLE / time).clamp(0.0, 100.0);
        }
        let stalling = table.bit(s.stall_prot)
            && current > table[s.stall_amp] / 100.0 * table[machine.rated_current]
            && table[common.status.motor_speed].abs()
                < table[s.stall_speed] / 100.0 * table[machine.max_speed];
        let stalled = self.stalling.held(stalling, table[s.stall_time]);
        table.set_bit(s.motor_stall, stalled);
    }
}

fn rules(s: &ProtectionSignals, table: &Table, common: &Common) -> [Rule; RULES] {
    let Common { machine, sensors, status, application, references, .. } = common;
    let share = |level: Slot, of: Slot| table[level] / 100.0 * table[of];
    let rule = |fault, cause, broken, delay| Rule { fault, cause, broken, delay };
    let above = |fault, cause: Slot, limit: f64, delay| rule(fault, cause, table[cause].abs() > limit, delay);
    let full = |fault, cause: Slot| rule(fault, cause, table[cause] >= 100.0, 0.0);
    let regulating = table.bit(status.arm_enable);
    // A self tune closes the contact without `arm_enable`.
    let closed = table.bit(references.m_contactor);
    let field_lost = table[sensors.field_current] < share(s.field_loss_level, references.field_reference);
    let speed_error = (table[application.speed_reference] - table[status.speed]).abs();
    let strays = speed_error > share(s.speed_error_level, machine.top_speed);
    let frequency = table[sensors.line_freq];
    [
        above(Fault::Overcurrent, sensors.current, share(s.overcurrent_level, machine.rated_current), 0.0),
        above(Fault::Overspeed, status.motor_speed, share(s.overspeed_level, machine.max_speed), DEBOUNCE),
        above(
            Fault::Overvoltage,
            sensors.armature_volts,
            share(s.overvoltage_level, machine.rated_volts),
            SUPPLY_TIME,
        ),
        rule(Fault::FieldLoss, sensors.field_current, closed && field_lost, FIELD_TIME),
        rule(Fault::Stall, sensors.current, table.bit(s.motor_stall), 0.0),
        full(Fault::MotorOverload, s.iir_integr),
        full(Fault::ConverterOverload, s.bridge_integr),
        rule(
            Fault::Undervoltage,
            sensors.supply_volts,
            table[sensors.supply_volts] < table[s.undervoltage_level],
            SUPPLY_TIME,
        ),
        rule(Fault::LineFrequencyHigh, sensors.line_freq, frequency > *LINE_FREQUENCY.end(), SUPPLY_TIME),
        rule(Fault::LineFrequencyLow, sensors.line_freq, frequency < *LINE_FREQUENCY.start(), SUPPLY_TIME),
        rule(Fault::ControlPower, sensors.control_power, !table.bit(sensors.control_power), DEBOUNCE),
        rule(
            Fault::HeatSink,
            sensors.heat_sink,
            table[sensors.heat_sink] > table[s.heat_sink_level],
            DEBOUNCE,
        ),
        rule(Fault::SpeedError, status.speed, regulating && strays, table[s.speed_error_time]),
        rule(Fault::WebBreak, sensors.tension, table.bit(application.web_break), 0.0),
        rule(Fault::RollEnd, application.diameter, table.bit(application.roll_end), 0.0),
    ]
}

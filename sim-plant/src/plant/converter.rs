//! What one drive is wired to: its converter, its encoders and its terminals.

use std::collections::VecDeque;

use lineshaft_config::line::Motor;
use lineshaft_control::drive::terminals::{ANALOG_INPUTS, DIGITAL_INPUTS, References, Sensors, TACHS};
use lineshaft_control::drive::{Common, Core};
use lineshaft_control::node::{Blueprint, Produced};
use lineshaft_control::signal::{Signal, Slot, Table};
use lineshaft_control::signals;
use lineshaft_control::time::CYCLE;

use crate::physics::{Drivetrain, Supply};
use crate::sensors::{Encoder, Noise};

/// The converter's current and voltage inputs: range and noise, over the motor's rated values.
const CURRENT_INPUT: (f64, f64) = (4.0, 5e-4);
const VOLTAGE_INPUT: (f64, f64) = (2.0, 1e-4);

signals! {
    /// A converter as it truly is, and what can be done to it.
    struct ConverterSignals {
        /// Armature current.
        current = Signal::analog("A"),
        /// The run contact is closed.
        contact = Signal::bit(),
        /// The share of this encoder's pulses that arrive. A negative one swaps its phases.
        tach_gain[TACHS] = Signal::analog("%").volatile(100.0).range(-200.0, 200.0),
        /// The most field that the field supply gives.
        field_most = Signal::analog("%").volatile(100.0).range(0.0, 100.0),
        /// The least field that it gives.
        field_least = Signal::analog("%").volatile(0.0).range(0.0, 100.0),
        /// Current that the converter adds to its reference, as a share of the motor's rated current.
        current_error = Signal::analog("%").volatile(0.0).range(-500.0, 500.0),
        /// Supply voltage, as a share of its nominal value.
        supply_volts = Signal::analog("%").volatile(100.0).range(0.0, 150.0),
        /// Supply frequency.
        line_freq = Signal::analog("Hz").volatile(60.0).range(0.0, 100.0),
        /// The converter has control power.
        control_power = Signal::bit().volatile(1.0),
        /// Temperature of the converter's heat sink.
        heat_sink = Signal::analog("degC").volatile(45.0).range(-40.0, 200.0),
        /// The level at this digital input of the drive.
        user[DIGITAL_INPUTS] = Signal::bit().volatile(0.0),
        /// The voltage at this analog input of the drive.
        analog_volts[ANALOG_INPUTS] = Signal::analog("V").volatile(0.0).range(-10.0, 10.0),
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Converter {
    motor: Motor,
    signals: ConverterSignals,
    pub(crate) sensors: Sensors,
    pub(crate) references: References,
    drive_ok: Slot,
    /// The converter's watchdog. It opens the contact when the drive's frames stop, and keeps it open
    /// until the drive itself has asked for that.
    dropped: Slot,
    encoders: [Encoder; TACHS],
    /// The motor's angle at the last sample.
    angle: f64,
    /// The speed of the real motor, if there is one and it is known.
    pub(super) real_speed: Option<f64>,
    /// Current references on their way through remote I/O, one for each cycle of its delay.
    under_way: VecDeque<f64>,
}

impl Converter {
    /// Adds it to `plant`, and wires it to `drive` both ways.
    pub(crate) fn declare(
        plant: &mut Blueprint,
        drive: &mut Blueprint,
        common: &Common,
        motor: &Motor,
    ) -> Self {
        let catalog = &mut plant.catalog;
        let converter = Self {
            motor: *motor,
            signals: catalog.within(&drive.name, ConverterSignals::declare),
            sensors: catalog.mirror(Sensors::declare),
            references: catalog.mirror(References::declare),
            drive_ok: catalog.mirror(|catalog| catalog.add(Signal::bit())),
            dropped: catalog.mirror(|catalog| catalog.add(Signal::bit())),
            encoders: std::array::from_fn(|_| Encoder::new(motor.encoder_pulses)),
            angle: 0.0,
            real_speed: None,
            under_way: VecDeque::new(),
        };
        let readings = Produced::new(&plant.name, &drive.name, 1, catalog, converter.sensors.slots());
        let sensors = converter.sensors.slots().into_iter().zip(common.sensors.slots());
        drive.consumed.push(readings.subscribe(common.neighbours.converter_ok, sensors).in_speed_loop());
        plant.produced.push(readings);
        let references = common.references.slots().into_iter().zip(converter.references.slots());
        let from_drive = drive.produced[Core::CONVERTER].subscribe(converter.drive_ok, references);
        plant.consumed.push(from_drive.in_speed_loop());
        converter
    }

    /// Whether its drive's outputs can be believed.
    pub(super) fn hears_drive(&self, table: &Table) -> bool {
        table.bit(self.drive_ok)
    }

    /// Makes the model as late to act as it would be through remote I/O.
    pub(crate) fn delay_by(&mut self, seconds: f64) {
        self.under_way.resize((seconds / CYCLE).round() as usize, 0.0);
    }

    /// Whether the run contact may be closed in this cycle.
    fn watch(&self, table: &mut Table) -> bool {
        let asked = table.bit(self.references.m_contactor);
        let is_lost = !table.bit(self.drive_ok) || table.bit(self.sensors.io_lost);
        table.set_bit(self.dropped, is_lost || (table.bit(self.dropped) && asked));
        asked && !table.bit(self.dropped)
    }

    /// What a real converter gets for `reference`. The watchdog stands before it too.
    pub(super) fn output(&self, table: &mut Table, reference: Slot) -> f64 {
        let drives_motor =
            [self.references.m_contactor, self.references.current_reference].contains(&reference);
        if drives_motor && !self.watch(table) { 0.0 } else { table[reference] }
    }

    /// Supplies the motor for this cycle, and shows it as it is at the cycle's start.
    pub(super) fn supply(&mut self, table: &mut Table, drivetrain: &mut Drivetrain) {
        let mut current = table[self.references.current_reference];
        if let Some(arrived) = self.under_way.pop_front() {
            self.under_way.push_back(std::mem::replace(&mut current, arrived));
        }
        let (s, references, motor) = (&self.signals, &self.references, &mut drivetrain.motor);
        motor.supply = Supply {
            contact: self.watch(table) && table.bit(s.control_power),
            current: current + table[s.current_error] / 100.0 * self.motor.current,
            field: table[references.field_reference] / 100.0,
            field_limits: (table[s.field_least] / 100.0, table[s.field_most] / 100.0),
            mains: table[s.supply_volts] / 100.0,
        };
        table[s.current] = motor.current;
        table.set_bit(s.contact, motor.supply.contact);
    }

    pub(super) fn sample(&mut self, table: &mut Table, drivetrain: &mut Drivetrain, noise: &mut Noise) {
        let (s, sensors, angle) = (&self.signals, &self.sensors, drivetrain.motor_angle());
        let turned = angle - std::mem::replace(&mut self.angle, angle);
        for (tach, encoder) in self.encoders.iter_mut().enumerate() {
            // No injected fault may falsify the feedback of a real motor.
            let seen =
                self.real_speed.map_or(turned * table[s.tach_gain[tach]] / 100.0, |speed| speed * CYCLE);
            encoder.turn(seen, table[self.references.tach_edges[tach]]);
            table[sensors.tach_count[tach]] = encoder.count;
            table[sensors.tach_edge_age[tach]] = encoder.edge_age;
        }
        let motor = &mut drivetrain.motor;
        let mut read = |value, rated: f64, (range, deviation): (f64, f64)| {
            noise.read(value, range * rated, deviation * rated)
        };
        table[sensors.current] = read(motor.current, self.motor.current, CURRENT_INPUT);
        table[sensors.armature_volts] =
            read(std::mem::take(&mut motor.volt_seconds) / CYCLE, self.motor.voltage, VOLTAGE_INPUT);
        table[sensors.field_current] = 100.0 * motor.field;
        let conditions = [
            (sensors.supply_volts, s.supply_volts),
            (sensors.line_freq, s.line_freq),
            (sensors.heat_sink, s.heat_sink),
            (sensors.control_power, s.control_power),
            (sensors.contact_closed, s.contact),
        ];
        let terminals =
            sensors.user.iter().zip(&s.user).chain(sensors.analog_volts.iter().zip(&s.analog_volts));
        conditions.iter().for_each(|(sensor, value)| table[*sensor] = table[*value]);
        terminals.for_each(|(sensor, value)| table[*sensor] = table[*value]);
    }
}

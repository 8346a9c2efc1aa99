//! The plant as a device: references in, physics, sensors out.

use lineshaft_config::line::{Machine, Section};
use lineshaft_control::drive::terminals::{ANALOG_INPUTS, DIGITAL_INPUTS, References, Sensors, TACHS};
use lineshaft_control::drive::{Common, Core};
use lineshaft_control::node::{Blueprint, Device, Event, Produced, Scan, Severity};
use lineshaft_control::signal::{Signal, Slot, Table};
use lineshaft_control::signals;
use lineshaft_control::time::{CYCLE, TICKS_PER_CYCLE};

use crate::cams::{Cam, CamSlots, Travel};
use crate::physics::{Load, Physics, Roll, Supply};
use crate::sensors::{Encoder, Noise};

/// The converter's current and voltage inputs: range and noise, over the motor's rated values.
const CURRENT_INPUT: (f64, f64) = (4.0, 5e-4);
const VOLTAGE_INPUT: (f64, f64) = (2.0, 1e-4);

const WEB_BROKE: Event = Event::new(Severity::Notice, "web-parted", "");

signals! {
    /// A section as it truly is, and what can be done to it.
    struct SectionSignals {
        /// Surface speed of the roll.
        speed = Signal::analog("m/s"),
        /// Tension of the span that the section holds. The master holds none.
        tension = Signal::analog("N"),
        /// The loop of slack in that span.
        slack = Signal::analog("m"),
        /// Diameter of the roll.
        diameter = Signal::analog("m"),
        /// Armature current.
        current = Signal::analog("A"),
        /// The run contact is closed.
        contact = Signal::bit(),
        /// The roll cannot turn.
        jammed = Signal::bit().volatile(0.0),
        /// Torque on the roll's shaft against forward motion. A negative one overhauls the motor.
        load_torque = Signal::analog("N*m").volatile(0.0),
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

signals! {
    struct SpanSignals {
        /// The span that the section holds is broken. Write 1 to break it, and 0 to rethread it.
        web_break = Signal::bit().volatile(0.0),
    }
}

signals! {
    struct WinderSignals {
        /// Write a diameter to put a roll of that size on the stand. Enter it in the drive as well.
        new_roll = Signal::analog("m").volatile(0.0),
    }
}

/// Everything in the plant's table that belongs to one section.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SectionSlots {
    signals: SectionSignals,
    /// The span that it holds, and the bit that breaks it.
    pub(crate) held: Option<(usize, Slot)>,
    new_roll: Option<Slot>,
    sensors: Sensors,
    references: References,
    drive_ok: Slot,
    /// The converter's watchdog. It opens the contact when the drive's frames stop, and keeps it open
    /// until the drive itself has asked for that.
    dropped: Slot,
}

impl SectionSlots {
    /// Adds the section to `plant`, and wires it to `drive` both ways.
    pub(crate) fn declare(
        plant: &mut Blueprint,
        drive: &mut Blueprint,
        common: &Common,
        machine: &Machine,
        position: usize,
    ) -> Self {
        let (section, catalog) = (&machine.sections[position], &mut plant.catalog);
        let slots = Self {
            signals: catalog.within(&section.name, SectionSignals::declare),
            held: machine
                .held_span(position)
                .map(|span| (span, catalog.within(&section.name, SpanSignals::declare).web_break)),
            new_roll: section.build().map(|build| {
                let slot = catalog.within(&section.name, WinderSignals::declare).new_roll;
                (catalog[slot].default, catalog[slot].min, catalog[slot].max) =
                    (section.diameter, build.core, build.full);
                slot
            }),
            sensors: catalog.mirror(Sensors::declare),
            references: catalog.mirror(References::declare),
            drive_ok: catalog.mirror(|catalog| catalog.add(Signal::bit())),
            dropped: catalog.mirror(|catalog| catalog.add(Signal::bit())),
        };
        let most_load = 20.0 * section.motor.rated_torque() * section.motor.ratio;
        (catalog[slots.signals.load_torque].min, catalog[slots.signals.load_torque].max) =
            (-most_load, most_load);

        let readings = Produced::new(&plant.name, &section.name, 1, catalog, slots.sensors.slots());
        drive.consumed.push(
            readings
                .subscribe(
                    common.neighbours.converter_ok,
                    slots.sensors.slots().into_iter().zip(common.sensors.slots()),
                )
                .in_speed_loop(),
        );
        plant.produced.push(readings);
        let references = common.references.slots().into_iter().zip(slots.references.slots());
        plant
            .consumed
            .push(drive.produced[Core::CONVERTER].subscribe(slots.drive_ok, references).in_speed_loop());
        slots
    }

    fn take_inputs(&self, table: &mut Table, section: &Section, roll: &mut Roll) {
        let (s, references) = (&self.signals, &self.references);
        let asked = table.bit(references.m_contactor);
        table.set_bit(self.dropped, !table.bit(self.drive_ok) || (table.bit(self.dropped) && asked));
        roll.load = Load { torque: table[s.load_torque], jammed: table.bit(s.jammed) };
        roll.motor.supply = Supply {
            contact: asked && !table.bit(self.dropped) && table.bit(s.control_power),
            current: table[references.current_reference]
                + table[s.current_error] / 100.0 * section.motor.current,
            field: table[references.field_reference] / 100.0,
            field_limits: (table[s.field_least] / 100.0, table[s.field_most] / 100.0),
            mains: table[s.supply_volts] / 100.0,
        };
    }
}

pub(crate) struct Plant {
    sections: Vec<(Section, SectionSlots)>,
    physics: Physics,
    encoders: Vec<[Encoder; TACHS]>,
    /// Each roll's angle at the last sample.
    angles: Vec<f64>,
    cams: Vec<(Cam, Travel)>,
    noise: Noise,
}

impl Plant {
    pub(crate) fn new(machine: &Machine, slots: &[SectionSlots], cams: &[CamSlots], seed: u64) -> Self {
        let encoders =
            |section: &Section| std::array::from_fn(|_| Encoder::new(section.motor.encoder_pulses));
        Self {
            sections: machine.sections.iter().cloned().zip(slots.iter().copied()).collect(),
            physics: Physics::new(machine),
            encoders: machine.sections.iter().map(encoders).collect(),
            angles: vec![0.0; slots.len()],
            cams: cams.iter().map(|slots| (Cam::new(slots.clone()), Travel::default())).collect(),
            noise: Noise::new(seed),
        }
    }

    /// The true values are those at the start of the cycle, which is when the drives' were sampled.
    fn show_truth(&self, table: &mut Table) {
        for ((_, slots), roll) in self.sections.iter().zip(&self.physics.rolls) {
            let s = &slots.signals;
            table[s.speed] = roll.surface_speed();
            table[s.diameter] = roll.diameter;
            table[s.current] = roll.motor.current;
            table.set_bit(s.contact, roll.motor.supply.contact);
            if let Some((span, _)) = slots.held {
                table[s.tension] = self.physics.spans[span].tension();
                table[s.slack] = self.physics.spans[span].slack();
            }
        }
    }

    fn sample(&mut self, table: &mut Table) {
        for (i, ((section, slots), roll)) in self.sections.iter().zip(&mut self.physics.rolls).enumerate() {
            let (s, sensors, motor) = (&slots.signals, &slots.sensors, &section.motor);
            let turned = (roll.angle - std::mem::replace(&mut self.angles[i], roll.angle)) * motor.ratio;
            for (tach, encoder) in self.encoders[i].iter_mut().enumerate() {
                encoder.turn(
                    turned * table[s.tach_gain[tach]] / 100.0,
                    table[slots.references.tach_edges[tach]],
                );
                table[sensors.tach_count[tach]] = encoder.count;
                table[sensors.tach_edge_age[tach]] = encoder.edge_age;
            }
            let mut read = |value, rated: f64, (range, noise): (f64, f64)| {
                self.noise.read(value, range * rated, noise * rated)
            };
            table[sensors.current] = read(roll.motor.current, motor.current, CURRENT_INPUT);
            table[sensors.armature_volts] =
                read(std::mem::take(&mut roll.motor.volt_seconds) / CYCLE, motor.voltage, VOLTAGE_INPUT);
            table[sensors.field_current] = 100.0 * roll.motor.field;
            if let Some((span, _)) = slots.held {
                table[sensors.tension] =
                    self.noise.read_load_cell(self.physics.spans[span].tension(), section.load_cell);
            }
            let conditions = [
                (sensors.supply_volts, s.supply_volts),
                (sensors.line_freq, s.line_freq),
                (sensors.heat_sink, s.heat_sink),
                (sensors.control_power, s.control_power),
                (sensors.contact_closed, s.contact),
            ];
            let terminals = sensors
                .user
                .into_iter()
                .zip(s.user)
                .chain(sensors.analog_volts.into_iter().zip(s.analog_volts));
            for (sensor, value) in conditions.into_iter().chain(terminals) {
                table[sensor] = table[value];
            }
        }
    }
}

impl Device for Plant {
    fn scan(&mut self, scan: &mut Scan<'_>) {
        for ((section, slots), roll) in self.sections.iter().zip(&mut self.physics.rolls) {
            slots.take_inputs(scan.table, section, roll);
        }
        self.show_truth(scan.table);
        for tick in 0..=TICKS_PER_CYCLE as usize {
            if tick > 0 {
                self.physics.tick();
            }
            for (cam, travel) in &mut self.cams {
                travel[tick] = self.physics.rolls[cam.follows()].travel;
            }
        }
        self.sample(scan.table);
        for (cam, travel) in &mut self.cams {
            cam.scan(travel, scan.table, scan.cycle);
        }
        for (span, web_break) in self.sections.iter().filter_map(|(_, slots)| slots.held) {
            if self.physics.spans[span].is_broken() && !scan.table.bit(web_break) {
                scan.table.set_bit(web_break, true);
                scan.record(WEB_BROKE.about(web_break));
            }
        }
    }

    fn settings_changed(&mut self, table: &mut Table, changed: &[(Slot, f64)]) {
        for ((_, slots), roll) in self.sections.iter().zip(&mut self.physics.rolls) {
            if let Some(&(_, diameter)) = changed.iter().find(|(slot, _)| Some(*slot) == slots.new_roll) {
                roll.diameter = diameter;
            }
            if let Some((span, web_break)) = slots.held {
                let span = &mut self.physics.spans[span];
                match (table.bit(web_break), span.is_broken()) {
                    (true, false) => span.cut(),
                    (false, true) => span.rethread(),
                    _ => {}
                }
            }
        }
    }
}

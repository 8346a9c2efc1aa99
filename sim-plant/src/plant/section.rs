//! A section's signals: the web at its roll, the span that it holds, and how it differs from its line file.

use lineshaft_config::line::{LoadCell, MISMATCH_KEYS, Machine, Mismatch, MismatchKey, Part};
use lineshaft_control::drive::terminals::Sensors;
use lineshaft_control::signal::{Catalog, Signal, Slot, Table};
use lineshaft_control::signals;

use super::converter::Converter;
use crate::physics::{Physics, Turret};
use crate::sensors::Noise;

/// The noise of a dancer's position sensor, in percent of its travel.
const DANCER_NOISE: f64 = 0.01;

signals! {
    struct WebSignals {
        /// Tension of the span that the section holds, in the leg next to it. The master holds none.
        tension = Signal::analog("N"),
        /// The loop of slack in that span.
        slack = Signal::analog("m"),
        /// The web's speed less the roll's.
        slip = Signal::analog("m/s"),
        /// The web that has passed.
        length = Signal::analog("m"),
    }
}

signals! {
    struct SpanSignals {
        /// The span that the section holds is broken. Write 1 to break it, and 0 to rethread it.
        web_break = Signal::bit().volatile(0.0),
        /// The load cell keeps its last reading.
        load_cell_stuck = Signal::bit().volatile(0.0),
    }
}

signals! {
    struct DancerSignals {
        /// The dancer's place between its stops. It rises as the dancer stores web.
        dancer_position = Signal::analog("%"),
        /// The dancer cannot move.
        dancer_jammed = Signal::bit().volatile(0.0),
        /// Its position sensor keeps its last reading.
        dancer_sensor_stuck = Signal::bit().volatile(0.0),
    }
}

signals! {
    struct TurretSignals {
        /// The changes of roll so far.
        roll_changes = Signal::whole(),
        /// At the last paste, how much faster the fresh roll was than the web.
        speed_match = Signal::analog("%"),
        /// At the last change, the old web behind the glue line.
        tail = Signal::analog("m"),
        /// The glue does not hold.
        paste_fails = Signal::bit().volatile(0.0),
    }
}

#[derive(Debug, Clone)]
pub(super) struct SectionSlots {
    position: usize,
    web: WebSignals,
    held: Option<(usize, SpanSignals)>,
    load_cell: LoadCell,
    dancer: Option<DancerSignals>,
    turret: Option<TurretSignals>,
    mismatch: Vec<(MismatchKey, Slot)>,
}

impl SectionSlots {
    pub(super) fn declare(catalog: &mut Catalog, machine: &Machine, position: usize) -> Self {
        let (section, held) = (&machine.sections[position], machine.held_span(position));
        let applies = |key: &&MismatchKey| match key.part {
            Part::Roll => true,
            Part::Winder => section.build().is_some(),
            Part::Span => held.is_some(),
        };
        let signal = |key: &MismatchKey| {
            let (value, (least, most)) = (key.get(section.mismatch), key.range);
            Signal::analog(key.unit).volatile(value).range(least, most).named(key.name).about(key.about)
        };
        catalog.within(&section.name, |catalog| Self {
            position,
            web: WebSignals::declare(catalog),
            held: held.map(|span| (span, SpanSignals::declare(catalog))),
            load_cell: section.load_cell,
            dancer: held.and_then(|span| machine.spans[span].dancer).map(|_| DancerSignals::declare(catalog)),
            turret: section.spindle.as_ref().map(|_| TurretSignals::declare(catalog)),
            mismatch: MISMATCH_KEYS
                .iter()
                .filter(applies)
                .map(|key| (*key, catalog.add(signal(key))))
                .collect(),
        })
    }

    /// The span that it holds, and the bit that breaks it.
    pub(super) fn web_break(&self) -> Option<(usize, Slot)> {
        self.held.map(|(span, signals)| (span, signals.web_break))
    }

    pub(super) fn read_mismatch(&self, table: &Table, mismatch: &mut Mismatch) {
        self.mismatch.iter().for_each(|(key, slot)| key.set(mismatch, table[*slot]));
    }

    /// Loads the dancer for this cycle, and shows the web as it is at the cycle's start.
    pub(super) fn load(&self, table: &mut Table, physics: &mut Physics, converter: &Converter) {
        let references = &converter.references;
        let contact = physics.contacts[self.position];
        (table[self.web.slip], table[self.web.length]) = (contact.slip, contact.passed);
        let Some((span, _)) = self.held else { return };
        let span = &mut physics.spans[span];
        (table[self.web.tension], table[self.web.slack]) = (span.tension(), span.slack());
        if let (Some(s), Some(dancer)) = (self.dancer, &mut span.dancer) {
            // Its cylinder vents when the drive falls silent, or it would drag the rolls through their brakes.
            dancer.wanted_load =
                if converter.hears_drive(table) { table[references.dancer_load] } else { 0.0 };
            dancer.held = table.bit(references.dancer_lock) || table.bit(s.dancer_jammed);
            table[s.dancer_position] = 100.0 * dancer.position();
        }
    }

    pub(super) fn load_turret(&self, table: &mut Table, turret: &mut Turret) {
        let Some(s) = self.turret else { return };
        turret.paste_fails = table.bit(s.paste_fails);
        table[s.roll_changes] = f64::from(turret.changes);
        (table[s.speed_match], table[s.tail]) = (100.0 * turret.speed_match, turret.tail);
    }

    pub(super) fn sample(
        &self,
        table: &mut Table,
        physics: &Physics,
        sensors: &Sensors,
        mismatch: &Mismatch,
        noise: &mut Noise,
    ) {
        table[sensors.nip_load] = 100.0 * physics.rolls[self.position].nip_load;
        let Some((span, s)) = self.held else { return };
        let span = &physics.spans[span];
        if !table.bit(s.load_cell_stuck) {
            let felt = span.tension() * (1.0 + mismatch.load_cell_error) + mismatch.load_cell_offset;
            table[sensors.tension] = noise.read_load_cell(felt, self.load_cell);
        }
        if let (Some(s), Some(dancer)) = (self.dancer, &span.dancer)
            && !table.bit(s.dancer_sensor_stuck)
        {
            table[sensors.dancer_position] = noise.read(100.0 * dancer.position(), 100.0, DANCER_NOISE);
        }
    }
}

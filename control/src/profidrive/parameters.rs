//! The drive's signals as the host knows them: by ID, and in whole counts.
//!
//! Neither depends on the order of the catalog, so a host's program outlives changes to the line.

use super::ProfidriveSignals;
use crate::signal::{Access, Catalog, Kind, Number, Signal, Slot, Wire};
use crate::word::{self, Limits};

/// IDs have eleven bits.
pub(super) const ID_COUNT: u16 = 1 << 11;

/// Runs of parameter numbers: the first number, its ID, and how many follow from there.
const NUMBERED: [(Number, u16, u16); 8] = [
    (Number::new('A', 0), 1, 98),
    (Number::new('X', 0), 200, 200),
    (Number::new('Y', 0), 400, 200),
    (Number::new('T', 0), 750, 128),
    (Number::new('C', 1), 1001, 299),
    (Number::new('P', 0), 1300, 200),
    (Number::new('D', 0), 1500, 400),
    (Number::new('A', 98), 1900, 100),
];

/// The front end's own IDs. 99, 102, 700, 733 and 734 are the manual's.
fn own_ids(signals: &ProfidriveSignals) -> impl Iterator<Item = (u16, Slot)> {
    let (settings, [measures @ .., fault_code]) = (signals.settings, signals.monitors.in_order());
    let single = [
        (99, fault_code),
        (101, settings.min_frequency),
        (102, settings.max_frequency),
        (700, settings.reference_fault_response),
        (733, settings.fieldbus_fault_response),
        (734, settings.slot_fault_response),
    ];
    single.into_iter().chain((881..).zip(settings.process_out_source)).chain((891..).zip(measures))
}

fn counts_per_unit(signal: &Signal) -> f64 {
    match signal.unit.as_str() {
        _ if signal.kind != Kind::Analog => 1.0,
        "W" => 0.01,
        "N" | "rpm" => 1.0,
        "A" | "V" | "%" | "N*m" | "rad/s" => 10.0,
        "Hz" | "s" | "kg*m2" => 100.0,
        "" if signal.min >= -1.0 && signal.max <= 1.0 => 10_000.0,
        _ => 1000.0,
    }
}

/// One signal, as far as a scan needs to know it.
#[derive(Debug, Clone)]
pub(super) struct Parameter {
    pub(super) id: Option<u16>,
    pub(super) access: Access,
    pub(super) kind: Kind,
    pub(super) limits: Limits,
    pub(super) wire: Option<Wire>,
    counts_per_unit: f64,
    signed: bool,
}

impl Parameter {
    fn of(signal: &Signal) -> Self {
        Self {
            id: None,
            access: signal.access,
            kind: signal.kind.clone(),
            limits: Limits::of(signal),
            wire: signal.wire(),
            counts_per_unit: counts_per_unit(signal),
            signed: signal.min < 0.0,
        }
    }

    pub(super) fn step(&self) -> f64 {
        1.0 / self.counts_per_unit
    }

    fn counts(&self, value: f64) -> f64 {
        (value * self.counts_per_unit).round()
    }

    /// `value` in counts, stopping at the ends of a word.
    pub(super) fn nearest_counts(&self, value: f64) -> f64 {
        let counts = self.counts(value);
        if self.signed { f64::from(counts as i16) } else { f64::from(counts as u16) }
    }

    /// `value` as a word, if it fits one.
    pub(super) fn word(&self, value: f64) -> Option<u16> {
        let counts = self.nearest_counts(value);
        (counts == self.counts(value)).then_some(word::bits(counts))
    }

    /// What two data words stand for, if the first is 0 or the sign of the second.
    pub(super) fn value(&self, high: u16, low: u16) -> Option<f64> {
        let counts = if self.signed { word::signed(low) } else { f64::from(low) };
        (high == 0 || high == u16::MAX && counts < 0.0).then_some(counts / self.counts_per_unit)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Parameters {
    by_slot: Vec<Parameter>,
    by_id: Vec<Option<Slot>>,
}

impl Parameters {
    pub(super) fn new(signals: &ProfidriveSignals, catalog: &Catalog) -> Self {
        let mut by_slot: Vec<_> =
            (0..).map_while(|slot| catalog.get(Slot(slot))).map(Parameter::of).collect();
        // The one value whose step in the manual is not that of its unit.
        by_slot[signals.monitors.fieldbus_dc_link.index()].counts_per_unit = 1.0;
        let numbered = NUMBERED.into_iter().flat_map(|(first, first_id, count)| {
            (0..count).filter_map(move |step| {
                let number = first.plus(step.into());
                let slot = catalog.find(&number.to_string())?;
                (catalog[slot].number == Some(number)).then_some((first_id + step, slot))
            })
        });
        let mut by_id = vec![None; ID_COUNT.into()];
        for (id, slot) in numbered.chain(own_ids(signals)) {
            by_id[usize::from(id)] = Some(slot);
            by_slot[slot.index()].id = Some(id);
        }
        Self { by_slot, by_id }
    }

    pub(super) fn at(&self, slot: Slot) -> Option<&Parameter> {
        self.by_slot.get(slot.index())
    }

    pub(super) fn with_id(&self, id: u16) -> Option<(Slot, &Parameter)> {
        let slot = (*self.by_id.get(usize::from(id))?)?;
        Some((slot, self.at(slot)?))
    }
}

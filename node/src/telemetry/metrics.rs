//! What is measured at each scan. Attributes are made beforehand, so that a scan only records.

use std::sync::OnceLock;
use std::time::Instant;

use lineshaft_control::node::{Blueprint, Consumed, Node};
use lineshaft_control::signal::{Kind, Slot};
use lineshaft_control::time::seconds;
use opentelemetry::KeyValue;
use opentelemetry::metrics::{Counter, Histogram, Meter};

use super::node_attribute;

/// From a short scan, past one cycle, to the lateness at which simulated time slips.
const TIME_BOUNDS: [f64; 13] =
    [10e-6, 25e-6, 50e-6, 100e-6, 250e-6, 500e-6, 1e-3, 2e-3, 4e-3, 8e-3, 16e-3, 50e-3, 100e-3];
/// In cycles: a sound link, the limit in a speed loop, and so on past the timeout.
const AGE_BOUNDS: [u64; 7] = [1, 2, 3, 6, Consumed::STANDARD_TIMEOUT, 30, 125];

pub(super) static METER: OnceLock<Meter> = OnceLock::new();

/// Has the nodes that start from now on report to `meter`.
pub fn record_metrics(meter: Meter) {
    METER.get_or_init(|| meter);
}

/// A node's signal of this name and its words, if it is a choice.
pub(super) fn choice<'a>(blueprint: &'a Blueprint, name: &str) -> Option<(Slot, &'a [String])> {
    let slot = blueprint.catalog.find(name)?;
    match &blueprint.catalog[slot].kind {
        Kind::Choice(words) => Some((slot, words)),
        _ => None,
    }
}

struct Link {
    attributes: [KeyValue; 3],
    lost: u64,
}

struct Faults {
    slot: Slot,
    /// For each fault in order, without the first word, which is for none.
    attributes: Vec<[KeyValue; 2]>,
    present: usize,
}

/// The instruments of one node.
pub(crate) struct ScanMeters {
    node: [KeyValue; 1],
    links: Vec<Link>,
    faults: Option<Faults>,
    duration: Histogram<f64>,
    lateness: Histogram<f64>,
    age: Histogram<f64>,
    lost: Counter<u64>,
    tripped: Counter<u64>,
}

impl ScanMeters {
    /// There are none while metrics are off.
    pub(crate) fn new(blueprint: &Blueprint) -> Option<Self> {
        let meter = METER.get()?;
        let histogram = |name, about, bounds: &[f64]| {
            let histogram = meter.f64_histogram(name).with_unit("s").with_description(about);
            histogram.with_boundaries(bounds.to_vec()).build()
        };
        let counter =
            |name, unit, about| meter.u64_counter(name).with_unit(unit).with_description(about).build();
        let node = node_attribute(&blueprint.name);
        let link = |Consumed { exchange, .. }: &Consumed| Link {
            attributes: [
                KeyValue::new("lineshaft.exchange", exchange.name.clone()),
                node.clone(),
                KeyValue::new("lineshaft.producer", exchange.producer.clone()),
            ],
            lost: 0,
        };
        let fault = |word: &String| [KeyValue::new("lineshaft.fault", word.clone()), node.clone()];
        let meters = Self {
            links: blueprint.consumed.iter().map(link).collect(),
            faults: choice(blueprint, "fault").map(|(slot, words)| Faults {
                slot,
                attributes: words.iter().skip(1).map(fault).collect(),
                present: 0,
            }),
            node: [node],
            duration: histogram(
                "lineshaft.scan.duration",
                "The time to consume, scan and send frames.",
                &TIME_BOUNDS,
            ),
            lateness: histogram(
                "lineshaft.scan.lateness",
                "How long after it was due a scan began.",
                &TIME_BOUNDS,
            ),
            age: histogram(
                "lineshaft.frame.age",
                "The age of the values that a scan used.",
                &AGE_BOUNDS.map(seconds),
            ),
            lost: counter("lineshaft.frame.lost", "{frame}", "Frames that never arrived in time."),
            tripped: counter("lineshaft.faults", "{fault}", "Faults that the node has tripped on."),
        };
        // A series that starts at zero shows its first count as a rise.
        meters.links.iter().for_each(|link| meters.lost.add(0, &link.attributes));
        let faults = meters.faults.iter().flat_map(|faults| &faults.attributes);
        faults.for_each(|attributes| meters.tripped.add(0, attributes));
        Some(meters)
    }

    /// Records the scan of `node` that has just ended. In a scenario no scan is `due` at any time.
    pub(crate) fn record(&mut self, node: &Node, began: Instant, due: Option<Instant>) {
        self.duration.record(began.elapsed().as_secs_f64(), &self.node);
        if let Some(due) = due {
            self.lateness.record(began.saturating_duration_since(due).as_secs_f64(), &self.node);
        }
        for (link, (age, lost)) in self.links.iter_mut().zip(node.ages_and_losses()) {
            if let Some(age) = age {
                self.age.record(seconds(age), &link.attributes);
            }
            // A node that powers up again counts from zero.
            let newly_lost = lost.saturating_sub(std::mem::replace(&mut link.lost, lost));
            if newly_lost > 0 {
                self.lost.add(newly_lost, &link.attributes);
            }
        }
        if let Some(faults) = &mut self.faults {
            let fault = node.table()[faults.slot] as usize;
            if std::mem::replace(&mut faults.present, fault) != fault
                && let Some(attributes) = fault.checked_sub(1).and_then(|fault| faults.attributes.get(fault))
            {
                self.tripped.add(1, attributes);
            }
        }
    }
}

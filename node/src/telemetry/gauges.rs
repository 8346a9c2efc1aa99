//! What the exporter's thread reads from a node's snapshot when it collects. A scan has no part in it.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use lineshaft_control::node::Blueprint;
use lineshaft_control::signal::Slot;
use opentelemetry::KeyValue;

use super::metrics::{METER, choice};
use super::node_attribute;
use crate::actor::Snapshot;
use crate::host::Vitals;
use crate::lock;

/// The values of a node that has run no cycle for this long are history, and are left out.
const MOST_IDLE: Duration = Duration::from_secs(2);

/// The metric, the signal behind it, its unit and its description.
const MEASURES: [(&str, &str, &str, &str); 3] = [
    ("lineshaft.speed", "speed", "m/s", "The speed of the line, or of a section's surface."),
    ("lineshaft.tension", "tension", "N", "The tension of the span that a drive holds."),
    ("lineshaft.tension.setpoint", "tension_setpoint", "N", "The tension that a drive is to hold."),
];

/// Reports a node's values for as long as the process lives, if metrics are on.
pub(crate) fn observe(
    blueprint: &Blueprint,
    holds_span: bool,
    snapshot: &Arc<Mutex<Snapshot>>,
    vitals: &Arc<Vitals>,
) {
    let Some(meter) = METER.get() else { return };
    let node = node_attribute(&blueprint.name);
    let reader = |slot: Slot| {
        let snapshot = Arc::clone(snapshot);
        move || {
            let Snapshot { reading, last_cycle_at } = &*lock(&snapshot);
            last_cycle_at.filter(|time| time.elapsed() <= MOST_IDLE).map(|_| reading.values[slot.0 as usize])
        }
    };

    let catalog = &blueprint.catalog;
    for (name, signal, unit, about) in MEASURES {
        let applies = |slot: &Slot| catalog[*slot].unit == unit && (unit != "N" || holds_span);
        if let Some(slot) = catalog.find(signal).filter(applies) {
            let (read, attributes) = (reader(slot), [node.clone()]);
            let gauge = meter.f64_observable_gauge(name).with_unit(unit).with_description(about);
            gauge
                .with_callback(move |gauge| {
                    read().into_iter().for_each(|value| gauge.observe(value, &attributes))
                })
                .build();
        }
    }

    if let Some((slot, words)) = choice(blueprint, "state") {
        let state = |word: &String| [node.clone(), KeyValue::new("lineshaft.state", word.clone())];
        let (read, states): (_, Vec<_>) = (reader(slot), words.iter().map(state).collect());
        meter
            .u64_observable_gauge("lineshaft.state")
            .with_description("1 for the state that the node is in, and 0 for the others.")
            .with_callback(move |gauge| {
                let Some(present) = read() else { return };
                for (state, attributes) in states.iter().enumerate() {
                    gauge.observe(u64::from(state == present as usize), attributes);
                }
            })
            .build();
    }

    let (vitals, attributes) = (Arc::clone(vitals), [node]);
    meter
        .u64_observable_counter("lineshaft.scan.overruns")
        .with_unit("{cycle}")
        .with_description("Cycles that the node's process finished late.")
        .with_callback(move |counter| counter.observe(vitals.overruns.load(Ordering::Relaxed), &attributes))
        .build();
}

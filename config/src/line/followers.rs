//! The exchanges between a section's own drive and its helpers or second spindle.

use lineshaft_control::node::Produced;
use lineshaft_control::signal::{Access, Signal, Slot};

use super::drive::Draft;
use super::model::{Duty, Machine};

/// What a section's own drive sends its followers, and what a second spindle sends back.
pub(super) const LEADER: &str = "leader";
pub(super) const PARTNER: &str = "partner";

const TO_HELPERS: [&str; 4] = ["speed_ratio", "speed_trim", "force", "arm_enable"];
const TO_SPINDLE: [&str; 8] = [
    "speed_ratio",
    "speed_trim",
    "web_speed",
    "winding",
    "sound",
    "zone_by_speed",
    "zone_by_pull",
    "zone_limit",
];
const FROM_SPINDLE: [&str; 3] = ["diameter", "driven_mass", "speed_error"];

/// Joins every follower to its leader. The error is a leader's position and a signal that it lacks.
pub(super) fn join(machine: &Machine, drafts: &mut [Draft]) -> Result<(), (usize, &'static str)> {
    for (position, drive) in machine.drives().into_iter().enumerate() {
        let mut send = |from: usize, to: usize, name, signals: &[&'static str]| {
            let [from, to] = drafts.get_disjoint_mut([from, to]).expect("a follower is not its own leader");
            send(from, to, name, signals).map_err(|lacked| (drive.section, lacked))
        };
        match drive.duty {
            Duty::Lead => {}
            Duty::Helper(_) => send(drive.section, position, LEADER, &TO_HELPERS)?,
            Duty::Spindle => {
                send(drive.section, position, LEADER, &TO_SPINDLE)?;
                send(position, drive.section, PARTNER, &FROM_SPINDLE)?;
            }
        }
    }
    Ok(())
}

/// Gives `to` each of the `signals` of `from` as `NAME.SIGNAL`, and `NAME.ok`.
fn send(from: &mut Draft, to: &mut Draft, name: &str, signals: &[&'static str]) -> Result<(), &'static str> {
    let (producer, catalog) = (&mut from.blueprint, &mut to.blueprint.catalog);
    let mut pairs: Vec<(Slot, Slot)> = Vec::new();
    for signal in signals {
        let slot = producer.catalog.find(signal).ok_or(*signal)?;
        let theirs = &producer.catalog[slot];
        let mut copy = Signal::analog(&theirs.unit).named(*signal).about(&theirs.about).access(Access::Input);
        (copy.kind, copy.default) = (theirs.kind.clone(), theirs.default);
        pairs.push((slot, catalog.within(name, |catalog| catalog.add(copy))));
    }
    if let (Some(theirs), Some(ours)) = (&from.spindle, &to.spindle) {
        pairs.extend(theirs.told.slots().into_iter().zip(ours.heard.slots()));
    }
    let ok = Signal::bit().input().named("ok").about(format!("Frames arrive from {}.", producer.name));
    let ok = catalog.within(name, |catalog| catalog.add(ok));

    let sources = pairs.iter().map(|(theirs, _)| *theirs).collect();
    let produced = Produced::new(&producer.name, name, 1, &producer.catalog, sources);
    to.blueprint.consumed.push(produced.subscribe(ok, pairs));
    // All helpers of a section read one exchange.
    if !producer.produced.iter().any(|earlier| earlier.exchange.name == name) {
        producer.produced.push(produced);
    }
    Ok(())
}

//! The events that a scenario can wait for and count.

use lineshaft_control::fault::Fault;
use lineshaft_control::node::Severity;

use super::condition::ConditionEntry;
use super::{Context, Word};
use crate::source::Error;

/// Every event that is not a [`Fault`]. Without the list, a misspelt event would pass for one that never came.
const EVENTS: &[&str] = &[
    "add-on-stopped",
    "auto-loopback",
    "edge-overflow",
    "faults-cleared",
    "force-released",
    "forced",
    "host-link-lost",
    "host-loopback-wrong",
    "host-silent",
    "host-value-rejected",
    "layout-mismatch",
    "line-adopted",
    "motor-hot",
    "plant-lost",
    "port-fault",
    "resolver-fault",
    "roll-changed",
    "setpoints-erased",
    "splice-missed",
    "start-dropped",
    "stopping-at-diameter",
    "stopping-at-length",
    "tach-failed",
    "tune-fail",
    "tune-pass",
    "web-parted",
];

pub(super) const SEVERITIES: [(&str, Severity); 3] =
    [("notice", Severity::Notice), ("warning", Severity::Warning), ("fault", Severity::Fault)];

/// Which events are meant. What is left out may be anything.
#[derive(Debug, Clone, PartialEq)]
pub struct EventFilter {
    /// The event's name.
    pub name: Option<&'static str>,
    /// The position of the node that records it.
    pub node: Option<usize>,
    /// How much it matters.
    pub severity: Option<Severity>,
}

pub(super) fn names() -> Vec<&'static str> {
    Fault::ALL.iter().map(|fault| fault.name()).chain(EVENTS.iter().copied()).collect()
}

pub(super) fn read(context: &Context<'_>, entry: &ConditionEntry) -> Result<EventFilter, Error> {
    let source = context.source;
    if let Some(span) = entry.signal_key() {
        return Err(source.error(
            span,
            "this key is about a signal, not an event",
            "give each an entry of its own",
        ));
    }
    let known = names();
    let name =
        |word: &Word| source.position(word, "event", known.iter().copied()).map(|position| known[position]);
    Ok(EventFilter {
        name: entry.event.as_ref().map(name).transpose()?,
        node: entry.on.as_ref().map(|on| context.node(on.get_ref(), on.span())).transpose()?,
        severity: entry.severity.as_ref().map(|word| source.pick(word, &SEVERITIES)).transpose()?,
    })
}

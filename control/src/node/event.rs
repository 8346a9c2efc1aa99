//! The queue of faults and other events.

use std::collections::VecDeque;

use crate::signal::{Catalog, Slot};

/// How much an event matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    /// Something was done, such as a reset.
    Notice,
    /// Something needs attention, but the line runs on.
    Warning,
    /// The line stops.
    Fault,
    /// The supervisor's record of the fault that came first in a stop.
    FirstOut,
}

/// Something that happened in a device. It is `Copy`, so a scan records it without allocating.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Event {
    severity: Severity,
    name: &'static str,
    advice: &'static str,
    subject: Subject,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Subject {
    None,
    Signal(Slot),
    Value(Slot, f64),
    Number(Slot, f64),
}

impl Event {
    pub(super) const FORCED: Self =
        Self::new(Severity::Warning, "forced", "Release it when commissioning is done.");
    pub(super) const RELEASED: Self = Self::new(Severity::Notice, "force-released", "");

    /// An event called `name`, such as `web-break`, with a sentence on what to check.
    pub const fn new(severity: Severity, name: &'static str, advice: &'static str) -> Self {
        Self { severity, name, advice, subject: Subject::None }
    }

    /// Names the signal that the event concerns.
    pub fn about(self, slot: Slot) -> Self {
        Self { subject: Subject::Signal(slot), ..self }
    }

    /// Names the signal that the event concerns, and the value it had.
    pub(crate) fn with_value(self, slot: Slot, value: f64) -> Self {
        Self { subject: Subject::Value(slot, value), ..self }
    }

    /// As [`Event::with_value`], for a value that is a plain number even if the signal is a link.
    pub(super) fn with_number(self, slot: Slot, value: f64) -> Self {
        Self { subject: Subject::Number(slot, value), ..self }
    }
}

/// An event in words.
#[derive(Debug, Clone, PartialEq)]
pub struct EventReport {
    /// Counts the node's events from 1.
    pub sequence: u64,
    /// When it happened.
    pub cycle: u64,
    /// How much it matters.
    pub severity: Severity,
    /// What happened, such as `web-break`.
    pub name: String,
    /// The signal and value behind it, such as `tension = 3.2 N`.
    pub detail: String,
    /// What to check.
    pub advice: String,
}

/// The latest events of one node. It only has to bridge the time until the supervisor reads them.
pub(super) struct EventQueue {
    latest: VecDeque<(u64, Event)>,
    count: u64,
}

impl EventQueue {
    const LENGTH: usize = 64;

    pub(super) fn new() -> Self {
        Self { latest: VecDeque::with_capacity(Self::LENGTH), count: 0 }
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    pub(super) fn push(&mut self, cycle: u64, event: Event) {
        if self.latest.len() == Self::LENGTH {
            self.latest.pop_front();
        }
        self.latest.push_back((cycle, event));
        self.count += 1;
    }

    /// Dates every event to `cycle`.
    pub(super) fn redate(&mut self, cycle: u64) {
        self.latest.iter_mut().for_each(|(when, _)| *when = cycle);
    }

    pub(super) fn after(&self, seen: u64, catalog: &Catalog) -> Vec<EventReport> {
        let oldest = self.count - self.latest.len() as u64 + 1;
        (oldest..)
            .zip(&self.latest)
            .filter(|(sequence, _)| *sequence > seen)
            .map(|(sequence, &(cycle, event))| EventReport {
                sequence,
                cycle,
                severity: event.severity,
                name: event.name.to_owned(),
                detail: match event.subject {
                    Subject::None => String::new(),
                    Subject::Signal(slot) => catalog[slot].name.clone(),
                    Subject::Value(slot, value) => {
                        format!("{} = {}", catalog[slot].name, catalog.show(slot, value))
                    }
                    Subject::Number(slot, value) => {
                        format!("{} = {}", catalog[slot].name, catalog[slot].measure(value))
                    }
                },
                advice: event.advice.to_owned(),
            })
            .collect()
    }
}

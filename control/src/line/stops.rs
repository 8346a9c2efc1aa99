//! What the supervisor does by the length of web and by the clock: planned stops, and stall tension.

use super::{Sequencer, State};
use crate::node::{Event, Scan, Severity};
use crate::signal::Table;
use crate::time::{CYCLE, cycles};

/// A stop can begin only with a cycle. This centres the error.
const LATENCY: f64 = 0.5 * CYCLE;
/// A stop that ended this near its place has reached it, in metres.
pub(super) const ARRIVED: f64 = 1.0;

const AT_LENGTH: Event = Event::new(Severity::Notice, "stopping-at-length", "");
const AT_DIAMETER: Event = Event::new(Severity::Notice, "stopping-at-diameter", "");

impl Sequencer {
    /// The web until `stop_length`, if one is set.
    fn length_to_go(&self, table: &Table) -> Option<f64> {
        let s = &self.signals;
        (table[s.stop_length] > 0.0).then(|| table[s.stop_length] - table[s.length])
    }

    /// A `run` after a stop at the length begins the next length.
    pub(super) fn begin_length(&self, table: &mut Table) {
        let standing = self.drives.ramp_has_ended(table);
        if standing && self.length_to_go(table).is_some_and(|to_go| to_go < ARRIVED) {
            table[self.signals.length] = 0.0;
        }
    }

    /// Counts the web, and gives a `stop` where the ramp will end at the length or diameter.
    pub(super) fn stop_as_planned(&mut self, scan: &mut Scan<'_>) {
        let s = self.signals;
        if self.state.holds_tension() || self.state == State::Faulted {
            scan.table.set_bounded(s.length, scan.table[s.length] + scan.table[s.speed_reference] * CYCLE);
        }
        if !matches!(self.state, State::Running | State::Holding) {
            return;
        }
        let table = &*scan.table;
        let needed = table[s.stop_distance] + table[s.speed_reference] * LATENCY;
        let event = if self.length_to_go(table).is_some_and(|to_go| to_go <= needed) {
            AT_LENGTH.with_value(s.stop_length, table[s.stop_length])
        } else if self.drives.first_ending_within(table, needed).is_some() {
            AT_DIAMETER
        } else {
            return;
        };
        scan.record(event);
        self.enter(State::Stopping, None, scan);
    }

    /// Whether the line has stood for long enough to hold its stall tension.
    pub(super) fn is_stalled(&self, table: &Table, cycle: u64) -> bool {
        let s = &self.signals;
        self.state == State::Stopped
            && table[s.stall_tension] < 100.0
            && cycle.saturating_sub(self.since) >= cycles(table[s.stall_delay])
    }
}

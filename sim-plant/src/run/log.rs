//! The events of a run, gathered from every node.

use std::collections::BTreeMap;

use lineshaft_config::scenario::{Action, EventFilter, Outage};
use lineshaft_config::{Address, Directory};
use lineshaft_control::node::{EventReport, Refusal, Reply, Request, Severity};
use lineshaft_control::time::CYCLES_PER_SECOND;

use super::Rig;
use crate::Simulation;

/// Enough for any story, and a bound on a run in which something keeps repeating.
const MOST: usize = 10_000;

pub(crate) struct EventLog {
    /// Each node's count of its events, and how many of them have been gathered.
    counters: Vec<(Address, u64)>,
    events: Vec<(usize, EventReport)>,
    /// Those gathered since the last call of [`EventLog::age`], however many came before.
    fresh: Vec<Fresh>,
    /// The latest cycle of each fault that a node has recorded.
    faults: BTreeMap<String, u64>,
}

struct Fresh {
    node: usize,
    name: String,
    severity: Severity,
    /// It is the supervisor's record of a fault that another event has already told of.
    is_echo: bool,
}

impl EventLog {
    pub(crate) fn new(directory: &Directory) -> Self {
        let nodes = directory.nodes().iter().enumerate();
        let counters =
            nodes.map(|(node, blueprint)| (Address { node, slot: blueprint.signals().event_count }, 0));
        Self { counters: counters.collect(), events: Vec::new(), fresh: Vec::new(), faults: BTreeMap::new() }
    }

    pub(crate) fn gather(&mut self, rig: &mut dyn Rig) {
        for (counter, seen) in &mut self.counters {
            let count = rig.read(*counter) as u64;
            let after = std::mem::replace(seen, count);
            if count > after
                && let Ok(Reply::Events(new)) = rig.request(counter.node, &Request::Events { after })
            {
                for event in new {
                    let is_first_out = event.severity == Severity::FirstOut;
                    let is_echo = is_first_out
                        && self
                            .faults
                            .get(&event.name)
                            .is_some_and(|cycle| cycle + CYCLES_PER_SECOND >= event.cycle);
                    if event.severity == Severity::Fault {
                        self.faults.insert(event.name.clone(), event.cycle);
                    }
                    let severity = if is_first_out { Severity::Fault } else { event.severity };
                    if self.fresh.len() < MOST {
                        self.fresh.push(Fresh {
                            node: counter.node,
                            name: event.name.clone(),
                            severity,
                            is_echo,
                        });
                    }
                    if self.events.len() < MOST {
                        self.events.push((counter.node, event));
                    }
                }
            }
        }
    }

    /// How many fresh events `filter` means. A fault and its first-out record are one event.
    pub(super) fn count_fresh(&self, filter: &EventFilter) -> u64 {
        let is_meant = |event: &&Fresh| {
            filter.node.map_or(!event.is_echo, |node| node == event.node)
                && filter.name.is_none_or(|name| name == event.name)
                && filter.severity.is_none_or(|severity| severity == event.severity)
        };
        self.fresh.iter().filter(is_meant).count() as u64
    }

    /// Ends a cycle: no event is fresh any more.
    pub(super) fn age(&mut self) {
        self.fresh.clear();
    }

    /// Takes an action without losing the events of a node that it crashes or restarts.
    pub(crate) fn act(
        &mut self,
        simulation: &Simulation,
        action: &Action,
        rig: &mut dyn Rig,
    ) -> Result<(), Refusal> {
        if matches!(action, Action::Fail(_, Outage::Crash)) {
            self.gather(rig);
        }
        super::act(simulation, action, rig)?;
        if let Action::Restore(node, Outage::Crash) = action {
            self.restarted(*node);
        }
        Ok(())
    }

    pub(crate) fn restarted(&mut self, node: usize) {
        self.counters[node].1 = 0;
    }

    /// Each event with its node's position in the directory, in order of time.
    pub(crate) fn in_order(mut self) -> Vec<(usize, EventReport)> {
        self.events.sort_by_key(|(_, event)| event.cycle);
        self.events
    }
}

//! The events of a run, gathered from every node.

use lineshaft_config::scenario::{Action, Outage};
use lineshaft_config::{Address, Directory};
use lineshaft_control::node::{EventReport, Refusal, Reply, Request};

use super::Rig;
use crate::Simulation;

/// Enough for any story, and a bound on a run in which something keeps repeating.
const MOST: usize = 10_000;

pub(crate) struct EventLog {
    /// Each node's count of its events, and how many of them have been gathered.
    counters: Vec<(Address, u64)>,
    events: Vec<(usize, EventReport)>,
}

impl EventLog {
    pub(crate) fn new(directory: &Directory) -> Self {
        let nodes = directory.nodes().iter().enumerate();
        let counters =
            nodes.map(|(node, blueprint)| (Address { node, slot: blueprint.signals().event_count }, 0));
        Self { counters: counters.collect(), events: Vec::new() }
    }

    pub(crate) fn gather(&mut self, rig: &mut dyn Rig) {
        for (counter, seen) in &mut self.counters {
            let count = rig.read(*counter) as u64;
            let after = std::mem::replace(seen, count);
            if count > after
                && self.events.len() < MOST
                && let Ok(Reply::Events(new)) = rig.request(counter.node, &Request::Events { after })
            {
                self.events.extend(new.into_iter().map(|event| (counter.node, event)));
            }
        }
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

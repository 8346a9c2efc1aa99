//! The way to a node of this process that takes no query.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use lineshaft_control::node::Frame;
use lineshaft_control::signal::Slot;

use crate::actor::{Inbox, Snapshot};
use crate::lock;

/// Reads a node's snapshot from any thread. It never waits for a scan, and no scan waits for it.
#[derive(Clone)]
pub struct Tap {
    pub(crate) snapshot: Arc<Mutex<Snapshot>>,
    pub(crate) inboxes: Vec<Arc<Mutex<Inbox>>>,
}

impl Tap {
    /// The values of `slots`, all from one cycle. There are none unless the node runs in real time and has
    /// run a cycle within `most_idle`.
    pub fn read(&self, slots: impl ExactSizeIterator<Item = Slot>, most_idle: Duration) -> Option<Vec<f64>> {
        let mut values = Vec::with_capacity(slots.len());
        let Snapshot { reading, last_cycle_at } = &*lock(&self.snapshot);
        if reading.lockstep || !reading.restored || (*last_cycle_at)?.elapsed() > most_idle {
            return None;
        }
        for slot in slots {
            values.push(*reading.values.get(slot.index())?);
        }
        Some(values)
    }

    /// Hands the node `frame`, of the exchange at this position among those that it consumes, for its next
    /// cycle. It is dated and numbered here. A node in lockstep gets nothing, nor does one cycle get two.
    pub fn deliver(&self, position: usize, frame: &mut Frame) {
        let cycle = {
            let reading = &lock(&self.snapshot).reading;
            Some(reading.cycle).filter(|cycle| !reading.lockstep && *cycle != frame.cycle)
        };
        if let Some((cycle, inbox)) = cycle.zip(self.inboxes.get(position)) {
            (frame.cycle, frame.sequence) = (cycle, frame.sequence + 1);
            lock(inbox).mailbox.deliver(frame);
        }
    }
}

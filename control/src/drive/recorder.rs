//! A ring of samples that stops a set number of rows after a trigger.

use crate::node::Capture;
use crate::signal::{Slot, Table};

/// Rows in a full recording.
pub(super) const ROWS: usize = 1000;

#[derive(Clone)]
pub(super) struct Recorder {
    signals: Vec<Slot>,
    ring: Vec<f64>,
    /// Rows taken since the start, including those overwritten.
    rows: usize,
    last_cycle: u64,
    cycles_per_row: u64,
    /// The cycle of the trigger, and the rows still to take.
    trigger: Option<(u64, usize)>,
}

impl Recorder {
    pub(super) fn new(signals: Vec<Slot>) -> Self {
        let ring = vec![0.0; ROWS * signals.len()];
        Self { signals, ring, rows: 0, last_cycle: 0, cycles_per_row: 1, trigger: None }
    }

    /// Starts afresh on one signal.
    pub(super) fn restart(&mut self, signal: Slot, cycles_per_row: u64) {
        self.signals[0] = signal;
        self.cycles_per_row = cycles_per_row;
        self.rows = 0;
        self.trigger = None;
    }

    /// Takes over `other`'s rows, so that `other` can run on.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.ring.copy_from_slice(&other.ring);
        (self.rows, self.last_cycle, self.trigger) = (other.rows, other.last_cycle, other.trigger);
    }

    /// Keeps `preview` of the rows so far, and fills the rest from now on.
    pub(super) fn trigger(&mut self, cycle: u64, preview: usize) {
        self.trigger = Some((cycle, ROWS - preview));
    }

    pub(super) fn is_triggered(&self) -> bool {
        self.trigger.is_some()
    }

    pub(super) fn is_done(&self) -> bool {
        matches!(self.trigger, Some((_, 0)))
    }

    pub(super) fn sample(&mut self, table: &Table, cycle: u64) {
        if self.is_done() || !cycle.is_multiple_of(self.cycles_per_row) {
            return;
        }
        let start = self.rows % ROWS * self.signals.len();
        for (value, signal) in self.ring[start..].iter_mut().zip(&self.signals) {
            *value = table[*signal];
        }
        self.rows += 1;
        self.last_cycle = cycle;
        if let Some((_, remaining)) = &mut self.trigger {
            *remaining -= 1;
        }
    }

    /// The row at `position` from the oldest one kept.
    pub(super) fn row(&self, position: usize) -> Option<&[f64]> {
        let row = self.rows.saturating_sub(ROWS) + position;
        (row < self.rows).then(|| &self.ring[row % ROWS * self.signals.len()..][..self.signals.len()])
    }

    /// The rows so far, once there has been a trigger.
    pub(super) fn capture(&self) -> Option<Capture> {
        let (trigger_cycle, _) = self.trigger?;
        let kept = self.rows.min(ROWS) as u64;
        Some(Capture {
            signals: self.signals.clone(),
            first_cycle: self.last_cycle.saturating_sub(kept.saturating_sub(1) * self.cycles_per_row),
            trigger_cycle,
            cycles_per_row: self.cycles_per_row,
            values: (0..).map_while(|position| self.row(position)).flatten().copied().collect(),
        })
    }
}

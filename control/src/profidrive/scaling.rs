//! Reference and actual value: 10000 counts span the frequencies from minimum to maximum.

use super::ProfidriveSignals;
use crate::signal::Table;

pub(super) const FULL_SCALE: f64 = 10_000.0;

/// The minimum and maximum frequency, as shares of top speed.
pub(super) struct Span {
    min: f64,
    max: f64,
}

impl Span {
    pub(super) fn of(signals: &ProfidriveSignals, table: &Table) -> Self {
        let share = |slot| table[slot] / signals.top_frequency;
        Self { min: share(signals.settings.min_frequency), max: share(signals.settings.max_frequency) }
    }

    pub(super) fn is_open(&self) -> bool {
        self.min < self.max
    }

    /// The share of top speed that a reference asks for. Zero counts as forward.
    pub(super) fn share(&self, counts: f64) -> f64 {
        let share = (self.min + (self.max - self.min) * counts.abs() / FULL_SCALE).min(self.max);
        if counts < 0.0 { -share } else { share }
    }

    /// The actual value at a share of top speed.
    pub(super) fn counts(&self, share: f64) -> f64 {
        let part = ((share.abs() - self.min) / (self.max - self.min)).clamp(0.0, 1.0);
        // The cast makes 0 of a speed that is no number.
        f64::from((part.copysign(share) * FULL_SCALE).round() as i16)
    }
}

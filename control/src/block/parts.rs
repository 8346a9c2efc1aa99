//! The small pieces that several families of blocks are made of.

use crate::time::lag_share;

/// The relative slack in a comparison that rounding errors must not make a scan late.
pub(super) const SLACK: f64 = 1e-9;

/// `value` within `min` and `max`. Where they cross, `max` wins.
pub(super) fn limit(value: f64, min: f64, max: f64) -> f64 {
    value.max(min).min(max)
}

/// A value after its limits, and which of them acted.
pub(super) struct Limited {
    pub(super) value: f64,
    pub(super) at_max: bool,
    pub(super) at_min: bool,
}

impl Limited {
    pub(super) fn new(value: f64, min: f64, max: f64) -> Self {
        let at_max = value.max(min) > max;
        Self { value: limit(value, min, max), at_max, at_min: value < min && !at_max }
    }
}

/// `dividend / divisor`, or zero for a divisor of zero.
pub(super) fn quotient(dividend: f64, divisor: f64) -> f64 {
    if divisor == 0.0 { 0.0 } else { dividend / divisor }
}

/// The line between two points, level beyond them. Points out of order make a step at the first.
pub(super) fn interpolate(x: f64, (x0, y0): (f64, f64), (x1, y1): (f64, f64)) -> f64 {
    if x <= x0 {
        y0
    } else if x >= x1 {
        y1
    } else {
        y0 + (y1 - y0) * ((x - x0) / (x1 - x0))
    }
}

/// `from`, moved toward `to` at the magnitude of `rate` for `time`.
pub(super) fn slew(from: f64, to: f64, rate: f64, time: f64) -> f64 {
    let (gap, reach) = (to - from, rate.abs() * time);
    if gap.abs() <= reach * (1.0 + SLACK) { to } else { from + reach.copysign(gap) }
}

/// The magnitude of a rate for which zero means no limit.
pub(super) fn rate_or_unlimited(rate: f64) -> f64 {
    if rate == 0.0 { f64::INFINITY } else { rate.abs() }
}

/// What is left of a first-order lag's `error` after `time`.
pub(super) fn decay(error: f64, time: f64, time_constant: f64) -> f64 {
    decay_by(error, || lag_share(time, time_constant))
}

/// What is left of `error` once a lag has covered `share` of it.
pub(super) fn decay_by(error: f64, share: impl FnOnce() -> f64) -> f64 {
    // Without an end, the tail would settle among the subnormal numbers, where arithmetic is slow.
    const NEGLIGIBLE: f64 = 1e-18;
    if error.abs() < NEGLIGIBLE { 0.0 } else { error * (1.0 - share()) }
}

/// The number that `bits` spell, least significant first.
pub(super) fn binary(bits: &[bool]) -> u32 {
    bits.iter().rev().fold(0, |number, &bit| 2 * number + u32::from(bit))
}

/// Finds the edges of a bit, which counts as low before power-up. Ask it once in every scan.
#[derive(Default, Clone, Copy)]
pub(super) struct Edge(bool);

impl Edge {
    pub(super) fn changed(&mut self, bit: bool) -> bool {
        std::mem::replace(&mut self.0, bit) != bit
    }

    pub(super) fn rose(&mut self, bit: bool) -> bool {
        self.changed(bit) && bit
    }

    pub(super) fn fell(&mut self, bit: bool) -> bool {
        self.changed(bit) && !bit
    }
}

/// Counts the scans for which a condition has held without a break.
#[derive(Default)]
pub(super) struct Streak(f64);

impl Streak {
    /// The count, this scan included.
    pub(super) fn count(&mut self, condition: bool) -> f64 {
        self.0 = if condition { self.0 + 1.0 } else { 0.0 };
        self.0
    }
}

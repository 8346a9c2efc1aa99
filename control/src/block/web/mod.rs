//! Lineshaft's own blocks, which the standard applications need and the ADDvantage-32 lacks.
//!
//! They work in SI units. A SIDE pin is 1 after the master, where more speed means more tension, and -1
//! before it.

pub(super) mod roll;
pub(super) mod span;
pub(super) mod trim;
pub(super) mod winding;

use super::parts::limit;

/// A speed too small to matter, which keeps a quotient finite.
const TINY: f64 = 1e-9;

/// `value` within `±bound`.
fn within(value: f64, bound: f64) -> f64 {
    limit(value, -bound.abs(), bound.abs())
}

/// One scan of a first-order lag. The implicit step is stable at any period, and needs no exponential.
fn follow(value: &mut f64, target: f64, period: f64, time_constant: f64) {
    *value += (target - *value) * period / (period + time_constant.max(0.0));
    if value.abs() < TINY * TINY {
        *value = 0.0;
    }
}

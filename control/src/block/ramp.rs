//! Limits on how fast a reference may change.

use super::parts::{decay, decay_by, rate_or_unlimited, slew};
use super::{Block, Scan, Spec};
use crate::signal::{Table, UNBOUNDED};
use crate::time::LagShare;

pub(super) const BLOCKS: &[&Spec] = &[RateChange::SPEC, Ramp::SPEC];

block! {
    /// Limits how fast a signal may change.
    ///
    /// OUT follows INP at no more than RATE in either direction, so a RATE of 0 freezes it. OUT starts at
    /// INP.
    RateChange = "RATE CHANGE";
    inputs {
        /// The signal.
        inp "INP": f64 = 0;
        /// The fastest change, units/s. Its sign is ignored.
        rate "RATE": f64 = UNBOUNDED;
    }
    outputs {
        /// The limited signal.
        out "OUT": f64;
    }
}

impl Block for RateChange {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        output.out =
            if scan.power_up { input.inp } else { slew(output.out, input.inp, input.rate, scan.period) };
    }
}

/// The value that a ramp is forced to in this scan, if any. `zero` is active low.
pub(super) fn preset(reference: f64, zero: bool, reset: bool, scan: &Scan) -> Option<f64> {
    if zero { (reset || scan.power_up).then_some(reference) } else { Some(0.0) }
}

block! {
    /// Ramps to a reference, with corners rounded by a lag.
    ///
    /// A straight ramp follows REF, rising at UP and falling at DWN whatever its sign. OUT is that ramp
    /// after a first-order lag of RND. ZERO outranks RES, which outranks HLD. A hold stops the straight
    /// ramp, and OUT settles on it. OUT starts at REF.
    Ramp = "RAMP";
    memory {
        straight: f64,
        /// How far OUT trails the straight ramp.
        behind: f64,
        of_scan: LagShare,
        of_move: LagShare,
    }
    inputs {
        /// The target.
        reference "REF": f64 = 0;
        /// The rising rate, units/s; 0 for no limit. Its sign is ignored.
        up "UP": f64 = 0;
        /// The falling rate, likewise.
        down "DWN": f64 = 0;
        /// The time constant of the rounding, s; none below 0.005.
        rounding "RND": f64 = 0;
        /// High sets OUT to REF.
        reset "RES": bool = 0;
        /// Low holds the ramp.
        run "HLD": bool = 1;
        /// Low sets OUT to 0.
        zero "ZERO": bool = 1;
    }
    outputs {
        /// The ramped reference.
        out "OUT": f64;
        /// The straight ramp is on its way to REF.
        ramping "RMP": bool;
    }
}

impl Block for Ramp {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        if let Some(value) = preset(input.reference, input.zero, input.reset, scan) {
            (self.straight, self.behind) = (value, 0.0);
            (output.out, output.ramping) = (value, false);
            return;
        }
        let target = if input.run { input.reference } else { self.straight };
        let rate = rate_or_unlimited(if target > self.straight { input.up } else { input.down });
        let next = slew(self.straight, target, rate, scan.period);
        self.behind = if input.rounding < 0.005 {
            0.0
        } else {
            self.trail(next - self.straight, rate, input.rounding, scan.period)
        };
        self.straight = next;
        (output.out, output.ramping) = (next - self.behind, next != target);
    }
}

impl Ramp {
    /// How far the lag trails after a scan in which the straight ramp moves `distance` at `rate`, then rests.
    fn trail(&mut self, distance: f64, rate: f64, time_constant: f64, period: f64) -> f64 {
        let left = decay_by(self.behind, || self.of_scan.of(period, time_constant));
        if distance == 0.0 {
            return left;
        }
        let moving = (distance.abs() / rate).min(period);
        let elapsed = moving / time_constant;
        let unfollowed = if elapsed > 0.0 { self.of_move.of(elapsed, 1.0) / elapsed } else { 1.0 };
        left + decay(distance * unfollowed, period - moving, time_constant)
    }
}

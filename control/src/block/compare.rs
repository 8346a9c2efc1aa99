//! Turning analog signals into bits.

use super::parts::{Streak, quotient};
use super::{Block, Scan, Spec};
use crate::signal::{Table, UNBOUNDED};

pub(super) const BLOCKS: &[&Spec] =
    &[Comparator::SPEC, HiLowComparator::SPEC, WindowCompare::SPEC, PercentDifference::SPEC, DiffTrip::SPEC];

block! {
    /// Tells whether one signal is above another, with hysteresis.
    ///
    /// OUT goes high when `INP+` is more than HYS above `INP-`, and low when it is HYS or more below. In
    /// between it holds. It starts low.
    Comparator = "COMPARATOR";
    inputs {
        /// The signal.
        plus "INP+": f64 = 0;
        /// The threshold.
        minus "INP-": f64 = 0;
        /// The hysteresis on each side. Its sign is ignored.
        hys "HYS": f64 = 0;
    }
    outputs {
        /// The signal is above the threshold.
        out "OUT": bool;
    }
}

impl Block for Comparator {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let margin = if output.out { input.hys.abs() } else { -input.hys.abs() };
        output.out = input.plus + margin > input.minus;
    }
}

block! {
    /// Tells whether a signal is above a high level or below a low one, both in percent of a setpoint.
    ///
    /// The HI bit goes high when INP reaches `HI + HYS` percent of STPT, and low below `HI - HYS`. The LOW
    /// bit goes high below `LOW - HYS`, and low when INP reaches `LOW + HYS`. Both start low.
    HiLowComparator = "HI/LOW COMPARATOR" | "HI/LO COMPARATOR";
    inputs {
        /// The high level, % of STPT.
        high "HI": f64 = UNBOUNDED;
        /// The low level, % of STPT.
        low "LOW": f64 = -UNBOUNDED;
        /// The signal.
        inp "INP": f64 = 0;
        /// The hysteresis on each side, % of STPT. Its sign is ignored.
        hys "HYS": f64 = 0;
        /// The value of 100 %.
        stpt "STPT": f64 = 100;
    }
    outputs {
        /// The signal is high.
        high "HI": bool;
        /// The signal is low.
        low "LOW": bool;
    }
}

impl Block for HiLowComparator {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let level = |percent: f64| input.stpt * percent / 100.0;
        let hys = level(input.hys).abs();
        let above = |percent, was_above| input.inp + if was_above { hys } else { -hys } >= level(percent);
        output.high = above(input.high, output.high);
        output.low = !above(input.low, !output.low);
    }
}

block! {
    /// Tells whether a signal lies outside or inside a window.
    ///
    /// IN is high while `LOW ≤ INP ≤ HI`, and OUT is its opposite. With ABS high the three magnitudes are
    /// compared instead, and an unwired LOW counts as 0.
    WindowCompare = "WINDOW COMPARE";
    inputs {
        /// The signal.
        inp "INP": f64 = 0;
        /// The top of the window.
        high "HI": f64 = UNBOUNDED;
        /// The bottom of the window.
        low "LOW": f64 = -UNBOUNDED;
        /// High ignores all signs.
        abs "ABS": bool = 0;
    }
    outputs {
        /// The signal is outside the window.
        outside "OUT": bool;
        /// The signal is inside the window.
        inside "IN": bool;
    }
}

impl Block for WindowCompare {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.inside = if input.abs {
            let low = if input.low == -UNBOUNDED { 0.0 } else { input.low.abs() };
            (low..=input.high.abs()).contains(&input.inp.abs())
        } else {
            (input.low..=input.high).contains(&input.inp)
        };
        output.outside = !output.inside;
    }
}

block! {
    /// Tells how far a feedback is from its reference in percent, as for detecting a web break.
    ///
    /// `DIF = (1 - FDBK / REF) × 100`, or 0 when REF is 0.
    PercentDifference = "PERCENT DIFFERENCE";
    inputs {
        /// The reference.
        reference "REF": f64 = 0;
        /// The feedback.
        feedback "FDBK": f64 = 0;
        /// The greatest difference allowed, %.
        stpt "STPT": f64 = UNBOUNDED;
    }
    outputs {
        /// The difference, %.
        dif "DIF": f64;
        /// The magnitude of DIF is above STPT.
        trip "TRIP": bool;
    }
}

impl Block for PercentDifference {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.dif = quotient((input.reference - input.feedback) * 100.0, input.reference);
        output.trip = output.dif.abs().min(UNBOUNDED) > input.stpt;
    }
}

block! {
    /// Trips when two signals differ for too long.
    ///
    /// `OUT = INPA - INPB`. TRP goes high in the scan that makes TICS in a row with `|OUT| > LMT`, and low
    /// as soon as the difference is back within LMT.
    DiffTrip = "DIFF TRIP";
    memory {
        beyond: Streak,
    }
    inputs {
        /// The reference.
        a "INPA": f64 = 0;
        /// The feedback.
        b "INPB": f64 = 0;
        /// The delay, in scans, rounded to a whole number.
        tics "TICS": f64 = 0;
        /// The greatest difference allowed.
        limit "LMT": f64 = UNBOUNDED;
    }
    outputs {
        /// The difference.
        out "OUT": f64;
        /// It has been too great for too long.
        trip "TRP": bool;
    }
}

impl Block for DiffTrip {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = input.a - input.b;
        output.trip = self.beyond.count(output.out.abs() > input.limit) >= input.tics.round().max(1.0);
    }
}

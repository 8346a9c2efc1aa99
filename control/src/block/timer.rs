//! Delays, counted in scans.

use super::parts::Streak;
use super::{Block, Scan, Spec};
use crate::signal::Table;

pub(super) const BLOCKS: &[&Spec] = &[OnTimer::SPEC, OffTimer::SPEC, Timer::SPEC];

block! {
    /// Delays the rise of a bit.
    ///
    /// After REF goes high, OUT stays low for TICS scans and then goes high. It falls with REF, which also
    /// restarts the count.
    OnTimer = "ON TIMER";
    memory {
        high: Streak,
    }
    inputs {
        /// The delay, in scans, rounded to a whole number.
        tics "TICS": f64 = 0;
        /// The bit.
        reference "REF": bool = 0;
    }
    outputs {
        /// The delayed bit.
        out "OUT": bool;
    }
}

impl Block for OnTimer {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = self.high.count(input.reference) > input.tics.round().max(0.0);
    }
}

block! {
    /// Delays the fall of a bit.
    ///
    /// After REF goes low, OUT stays high for TICS scans and then goes low. It rises with REF, which also
    /// restarts the count. OUT starts at REF.
    OffTimer = "OFF TIMER";
    memory {
        low: Streak,
    }
    pins of OnTimer;
}

impl Block for OffTimer {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        let waiting = self.low.count(!input.reference) <= input.tics.round();
        output.out = input.reference || (output.out && waiting && !scan.power_up);
    }
}

block! {
    /// Counts scans up while a bit is high and down while it is low, and latches at a count.
    ///
    /// VAL moves by one each scan, between 0 and CNT. SET goes high when VAL reaches CNT, and stays high
    /// until a reset. RES outranks HLD. VAL starts at 0, or with RET high at its retained value.
    Timer = "TIMER";
    inputs {
        /// High freezes VAL.
        hold "HLD": bool = 0;
        /// Low clears VAL and SET.
        run "RES": bool = 1;
        /// High counts up, low counts down.
        reference "REF": bool = 0;
        /// High keeps a retained VAL at power-up.
        retain "RET": bool = 0;
        /// The count, in scans. It is rounded, and limited to between 1 and 1000000.
        count "CNT": f64 = 1;
    }
    outputs {
        /// VAL has reached CNT.
        set "SET": bool;
        /// VAL is 0.
        zero "ZERO": bool;
        /// The present count.
        val "VAL": f64;
    }
}

impl Block for Timer {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        let count = input.count.round().clamp(1.0, 1e6);
        if !input.run || (scan.power_up && !input.retain) {
            (output.val, output.set) = (0.0, false);
        }
        let before = output.val;
        if input.run && !input.hold {
            if !input.reference {
                output.val = (before - 1.0).max(0.0);
            } else if before < count {
                output.val = before + 1.0;
            }
        }
        output.set |= before.max(output.val) >= count;
        output.zero = output.val == 0.0;
    }
}

//! Peaks and averages.

use super::parts::quotient;
use super::{Block, Scan, Spec};
use crate::signal::Table;

pub(super) const BLOCKS: &[&Spec] = &[PeakDetect::SPEC, SnapAverage::SPEC];

block! {
    /// Keeps the highest or lowest value of a signal.
    ///
    /// The search starts from 0, at power-up and after a reset, so a highest value is never negative and a
    /// lowest never positive. RES outranks HLD.
    PeakDetect = "PEAK DETECT";
    inputs {
        /// The signal.
        inp "INP": f64 = 0;
        /// High ignores INP.
        hold "HLD": bool = 0;
        /// High sets OUT to 0.
        reset "RES": bool = 0;
        /// High keeps the highest value, low the lowest.
        highest "POS": bool = 1;
    }
    outputs {
        /// The peak.
        out "OUT": f64;
    }
}

impl Block for PeakDetect {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        if input.reset || scan.power_up {
            output.out = 0.0;
        }
        if !input.reset && !input.hold {
            output.out = if input.highest { output.out.max(input.inp) } else { output.out.min(input.inp) };
        }
    }
}

block! {
    /// Averages a signal over a long time, window by window.
    ///
    /// A window closes when it holds more than TICS samples, that is after `TICS + 1` scans. Its mean is
    /// then added to TTL, CNT grows by one, and `OUT = TTL / CNT`. RES outranks HLD. The outputs start at 0,
    /// or with RET high go on from the retained TTL and CNT.
    SnapAverage = "SNAPAVG";
    memory {
        sum: f64,
        samples: f64,
    }
    inputs {
        /// The signal.
        inp "INP": f64 = 0;
        /// The window, in scans, less one. It is rounded, and at least 1.
        tics "TICS": f64 = 1;
        /// High clears everything.
        reset "RES": bool = 0;
        /// High ignores INP.
        hold "HLD": bool = 0;
        /// High keeps a retained TTL and CNT at power-up.
        retain "RET": bool = 0;
    }
    outputs {
        /// The average of all closed windows.
        out "OUT": f64;
        /// The sum of their means.
        total "TTL": f64;
        /// How many there are.
        count "CNT": f64;
    }
}

impl Block for SnapAverage {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        if input.reset || (scan.power_up && !input.retain) {
            *self = Self::default();
            (output.total, output.count) = (0.0, 0.0);
        }
        if !input.reset && !input.hold {
            self.sum += input.inp;
            self.samples += 1.0;
            if self.samples > input.tics.round().max(1.0) {
                output.total += self.sum / self.samples;
                output.count += 1.0;
                *self = Self::default();
            }
        }
        output.out = quotient(output.total, output.count);
    }
}

//! Sums and products.

use super::{Block, Scan, Spec};
use crate::signal::Table;

pub(super) const BLOCKS: &[&Spec] = &[Gain::SPEC];

block! {
    /// Scales and offsets a signal.
    ///
    /// `OUT = INP × GAIN + OFF`
    Gain = "GAIN";
    inputs {
        /// The signal.
        inp "INP": f64 = 0;
        /// The factor.
        gain "GAIN": f64 = 1;
        /// Added after scaling.
        off "OFF": f64 = 0;
    }
    outputs {
        /// The result.
        out "OUT": f64;
    }
}

impl Block for Gain {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = input.inp * input.gain + input.off;
    }
}

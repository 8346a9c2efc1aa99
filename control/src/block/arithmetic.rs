//! Sums and products.

use super::parts::quotient;
use super::{Block, Scan, Spec};
use crate::signal::Table;

pub(super) const BLOCKS: &[&Spec] = &[
    Gain::SPEC,
    Difference::SPEC,
    Multiply::SPEC,
    Divide::SPEC,
    PercentMultiply::SPEC,
    AbsoluteValue::SPEC,
    AnalogInvert::SPEC,
    SummingJunction::SPEC,
    FiveSummer::SPEC,
    UnityScale::SPEC,
];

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

block! {
    /// Subtracts one signal from another.
    ///
    /// `OUT = INPA - INPB`
    Difference = "ERROR";
    inputs {
        /// The reference.
        a "INPA": f64 = 0;
        /// The feedback.
        b "INPB": f64 = 0;
    }
    outputs {
        /// The difference.
        out "OUT": f64;
    }
}

impl Block for Difference {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = input.a - input.b;
    }
}

block! {
    /// Multiplies two signals.
    ///
    /// `OUT = INPA × INPB`
    Multiply = "MULTIPLY";
    inputs {
        /// The factors.
        factors "INPA" "INPB": [f64; 2] = 1;
    }
    outputs {
        /// The product.
        out "OUT": f64;
    }
}

impl Block for Multiply {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = input.factors[0] * input.factors[1];
    }
}

block! {
    /// Divides one signal by another.
    ///
    /// `OUT = INPA / INPB`, or 0 when INPB is 0.
    Divide = "DIVIDE";
    inputs {
        /// The dividend.
        a "INPA": f64 = 1;
        /// The divisor.
        b "INPB": f64 = 1;
    }
    outputs {
        /// The quotient.
        out "OUT": f64;
    }
}

impl Block for Divide {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = quotient(input.a, input.b);
    }
}

block! {
    /// Takes a percentage of a signal.
    ///
    /// `OUT = PER × INP / 100`
    PercentMultiply = "PERCENT MULTIPLY" | "PER MULT" | "PERCENT MULTIPLY (Per Mult)";
    inputs {
        /// The percentage.
        per "PER": f64 = 100;
        /// The value of 100 %.
        inp "INP": f64 = 1;
    }
    outputs {
        /// The result.
        out "OUT": f64;
    }
}

impl Block for PercentMultiply {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = input.per * input.inp / 100.0;
    }
}

block! {
    /// Drops the sign of a signal.
    ///
    /// `OUT = |INP|` while EN is high, otherwise `OUT = INP`.
    AbsoluteValue = "ABSOLUTE VALUE" | "ABS" | "ABSOLUTE VALUE (ABS)";
    inputs {
        /// The signal.
        inp "INP": f64 = 0;
        /// High drops the sign.
        en "EN": bool = 1;
    }
    outputs {
        /// The result.
        out "OUT": f64;
    }
}

impl Block for AbsoluteValue {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = if input.en { input.inp.abs() } else { input.inp };
    }
}

block! {
    /// Reverses the sign of a signal.
    ///
    /// `OUT = -INP` while EN is high, otherwise `OUT = INP`.
    AnalogInvert = "ANALOG INVERT";
    inputs {
        /// The signal.
        inp "INP": f64 = 0;
        /// High reverses the sign.
        en "EN": bool = 1;
    }
    outputs {
        /// The result.
        out "OUT": f64;
    }
}

impl Block for AnalogInvert {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = if input.en { -input.inp } else { input.inp };
    }
}

fn selected_sum(terms: &[f64], bits: &[bool]) -> f64 {
    terms.iter().zip(bits).fold(0.0, |sum, (term, &on)| if on { sum + term } else { sum })
}

block! {
    /// Adds up to three signals, each switched by a bit.
    ///
    /// `OUT = INPA × BIT1 + INPB × BIT2 + INPC × BIT3`
    SummingJunction = "SUMMING JUNCTION, SELECTABLE 3 INPUT" | "SUMMING JUNCTION" | "SUMMING" | "3 SUMMER";
    inputs {
        /// The terms.
        terms "INPA" "INPB" "INPC": [f64; 3] = 0;
        /// High includes the matching term.
        bits "BIT1" "BIT2" "BIT3": [bool; 3] = 1;
    }
    outputs {
        /// The sum.
        out "OUT": f64;
    }
}

impl Block for SummingJunction {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = selected_sum(&input.terms, &input.bits);
    }
}

block! {
    /// Adds up to five signals, each switched by a bit.
    ///
    /// `OUT = INPA × BIT1 + INPB × BIT2 + INPC × BIT3 + INPD × BIT4 + INPE × BIT5`
    FiveSummer = "5 SUMMER" | "FIVE SUMMER";
    inputs {
        /// The terms.
        terms "INPA" "INPB" "INPC" "INPD" "INPE": [f64; 5] = 0;
        /// High includes the matching term.
        bits "BIT1" "BIT2" "BIT3" "BIT4" "BIT5": [bool; 5] = 1;
    }
    outputs {
        /// The sum.
        out "OUT": f64;
    }
}

impl Block for FiveSummer {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = selected_sum(&input.terms, &input.bits);
    }
}

block! {
    /// Rescales a signal so that MIN gives 0 and MAX gives 1.
    ///
    /// `OUT = (INP - MIN) / (MAX - MIN)`, or 0 when MIN equals MAX. OUT is not clamped.
    UnityScale = "UNITY SCALE";
    inputs {
        /// The signal.
        inp "INP": f64 = 0;
        /// The input that gives 0.
        min "MIN": f64 = 0;
        /// The input that gives 1.
        max "MAX": f64 = 1;
    }
    outputs {
        /// The fraction.
        out "OUT": f64;
    }
}

impl Block for UnityScale {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = quotient(input.inp - input.min, input.max - input.min);
    }
}

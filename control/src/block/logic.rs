//! Gates: bits in, and no memory of edges.

use super::parts::binary;
use super::{Block, Scan, Spec};
use crate::signal::Table;

pub(super) const BLOCKS: &[&Spec] = &[
    TwoAnd::SPEC,
    FiveAnd::SPEC,
    TwoOr::SPEC,
    DigitalOr::SPEC,
    BitInvert::SPEC,
    EightBitInvert::SPEC,
    BitSelect::SPEC,
    Demux::SPEC,
    BitConvert::SPEC,
];

block! {
    /// Is high when both of two bits are.
    TwoAnd = "2 AND";
    inputs {
        /// The bits.
        bits "INPA" "INPB": [bool; 2] = 1;
    }
    outputs {
        /// Both are high.
        out "OUT": bool;
    }
}

impl Block for TwoAnd {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = input.bits == [true; 2];
    }
}

block! {
    /// Is high when all of five bits are.
    FiveAnd = "5 AND";
    inputs {
        /// The bits.
        bits "INPA" "INPB" "INPC" "INPD" "INPE": [bool; 5] = 1;
    }
    outputs {
        /// All are high.
        out "OUT": bool;
    }
}

impl Block for FiveAnd {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = input.bits == [true; 5];
    }
}

block! {
    /// Is high when either of two bits is.
    TwoOr = "2 OR";
    inputs {
        /// The bits.
        bits "INPA" "INPB": [bool; 2] = 0;
    }
    outputs {
        /// At least one is high.
        out "OUT": bool;
    }
}

impl Block for TwoOr {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = input.bits != [false; 2];
    }
}

block! {
    /// Is high when any of four bits is.
    DigitalOr = "DIGITAL OR" | "4 OR";
    inputs {
        /// The bits.
        bits "INPA" "INPB" "INPC" "INPD": [bool; 4] = 0;
    }
    outputs {
        /// At least one is high.
        out "OUT": bool;
    }
}

impl Block for DigitalOr {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = input.bits != [false; 4];
    }
}

block! {
    /// Inverts a bit.
    BitInvert = "BIT INVERT";
    inputs {
        /// The bit.
        inp "INP": bool = 0;
    }
    outputs {
        /// Its opposite.
        out "OUT": bool;
    }
}

impl Block for BitInvert {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = !input.inp;
    }
}

block! {
    /// Inverts eight bits.
    EightBitInvert = "8 BIT INVERT";
    inputs {
        /// The bits.
        bits "INP" "INP2" "INP3" "INP4" "INP5" "INP6" "INP7" "INP8": [bool; 8] = 0;
    }
    outputs {
        /// Their opposites.
        out "OUT" "OUT2" "OUT3" "OUT4" "OUT5" "OUT6" "OUT7" "OUT8": [bool; 8];
    }
}

impl Block for EightBitInvert {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = input.bits.map(|bit| !bit);
    }
}

block! {
    /// Chooses one of two bits.
    ///
    /// `OUT = INPA` while SEL A is high, otherwise `OUT = INPB`.
    BitSelect = "BIT SELECT";
    inputs {
        /// Chosen while SEL A is high.
        a "INPA": bool = 0;
        /// Chosen while SEL A is low.
        b "INPB": bool = 0;
        /// The choice.
        sel_a "SEL A": bool = 1;
    }
    outputs {
        /// The chosen bit.
        out "OUT": bool;
    }
}

impl Block for BitSelect {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = if input.sel_a { input.a } else { input.b };
    }
}

block! {
    /// Routes a bit to one of four outputs.
    ///
    /// The output numbered `BIT1 + 2 × BIT2` follows INP. The others are low.
    Demux = "DEMUX";
    inputs {
        /// The output's number, least significant bit first.
        address "BIT1" "BIT2": [bool; 2] = 0;
        /// The bit to route.
        inp "INP": bool = 1;
    }
    outputs {
        /// INP when addressed, otherwise low.
        out "OUT0" "OUT1" "OUT2" "OUT3": [bool; 4];
    }
}

impl Block for Demux {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = [false; 4];
        output.out[binary(&input.address) as usize] = input.inp;
    }
}

block! {
    /// Turns four bits into a number from 0 to 15.
    ///
    /// `OUT = INPA + 2 × INPB + 4 × INPC + 8 × INPD` while ENABLE is high. OUT is 0 at power-up.
    BitConvert = "BIT CONVERT";
    inputs {
        /// The bits, least significant first.
        bits "INPA" "INPB" "INPC" "INPD": [bool; 4] = 0;
        /// High converts, low holds.
        enable "ENABLE": bool = 1;
    }
    outputs {
        /// The number.
        out "OUT": f64;
    }
}

impl Block for BitConvert {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        if input.enable {
            output.out = f64::from(binary(&input.bits));
        } else if scan.power_up {
            output.out = 0.0;
        }
    }
}

//! Blocks that remember an event.

use super::parts::Edge;
use super::{Block, Scan, Spec};
use crate::signal::Table;

pub(super) const BLOCKS: &[&Spec] = &[Latch::SPEC, QuadLatch::SPEC, OneShot::SPEC];

block! {
    /// Remembers that a bit was high, until a hold bit drops.
    ///
    /// With EDGE low, OUT is set while either latch bit is high, and cleared while either hold bit is low.
    /// With EDGE high, it is set when a latch bit rises, whatever the hold bits are, and cleared when a hold
    /// bit falls. In both modes clearing wins. A latch bit that is high at power-up counts as rising.
    Latch = "LATCH";
    memory {
        latch: [Edge; 2],
        hold: [Edge; 2],
    }
    inputs {
        /// High sets OUT.
        latch "LTCH1" "LTCH2": [bool; 2] = 0;
        /// Low clears OUT.
        hold "HLD1" "HLD2": [bool; 2] = 1;
        /// High acts on edges, low on levels.
        edge "EDGE": bool = 0;
    }
    outputs {
        /// The latched bit.
        out "OUT": bool;
    }
}

impl Block for Latch {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let rose = [0, 1].map(|i| self.latch[i].rose(input.latch[i]));
        let fell = [0, 1].map(|i| self.hold[i].fell(input.hold[i]));
        let (set, clear) = if input.edge { (rose, fell) } else { (input.latch, input.hold.map(|bit| !bit)) };
        output.out = (output.out || set.contains(&true)) && !clear.contains(&true);
    }
}

block! {
    /// Samples four bits when EN rises.
    ///
    /// At power-up the bits are sampled if EN is high. Otherwise the outputs start low.
    QuadLatch = "QUAD LTCH" | "QUAD LATCH";
    memory {
        en: Edge,
    }
    inputs {
        /// The bits.
        bits "BIT1" "BIT2" "BIT3" "BIT4": [bool; 4] = 0;
        /// A rising edge takes the sample.
        en "EN": bool = 1;
    }
    outputs {
        /// The last sample.
        out "OUT1" "OUT2" "OUT3" "OUT4": [bool; 4];
    }
}

impl Block for QuadLatch {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        if self.en.rose(input.en) {
            output.out = input.bits;
        } else if scan.power_up {
            output.out = [false; 4];
        }
    }
}

block! {
    /// Is high for the one scan in which a bit rises.
    ///
    /// A bit that is high at power-up counts as rising.
    OneShot = "ONE SHOT";
    memory {
        inp: Edge,
    }
    inputs {
        /// The bit.
        inp "INP": bool = 0;
    }
    outputs {
        /// The pulse.
        out "OUT": bool;
    }
}

impl Block for OneShot {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = self.inp.rose(input.inp);
    }
}

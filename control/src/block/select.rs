//! Choosing among analog signals, and moving them.

use super::parts::binary;
use super::{Block, Scan, Spec};
use crate::signal::{Table, UNBOUNDED};

pub(super) const BLOCKS: &[&Spec] = &[
    CopyValue::SPEC,
    AnalogSwitch::SPEC,
    AnalogSelect::SPEC,
    FourAnalogSelect::SPEC,
    MostWin::SPEC,
    LeastWin::SPEC,
    Move8::SPEC,
    Recipe::SPEC,
];

block! {
    /// Copies a signal.
    ///
    /// `OUT = INP`
    CopyValue = "COPY";
    inputs {
        /// The signal.
        inp "INP": f64 = 0;
    }
    outputs {
        /// The copy.
        out "OUT": f64;
    }
}

impl Block for CopyValue {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = input.inp;
    }
}

block! {
    /// Passes or blocks a signal.
    ///
    /// `OUT = INP` while EN is high, otherwise 0.
    AnalogSwitch = "ANALOG SWITCH";
    inputs {
        /// The signal.
        inp "INP": f64 = 0;
        /// High passes it.
        en "EN": bool = 1;
    }
    outputs {
        /// The signal, or 0.
        out "OUT": f64;
    }
}

impl Block for AnalogSwitch {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = if input.en { input.inp } else { 0.0 };
    }
}

block! {
    /// Chooses one of two signals.
    ///
    /// `OUT = INPA` while SELA is high, otherwise `OUT = INPB`.
    AnalogSelect = "ANALOG SELECT";
    inputs {
        /// Chosen while SELA is high.
        a "INPA": f64 = 0;
        /// Chosen while SELA is low.
        b "INPB": f64 = 0;
        /// The choice.
        sel_a "SELA": bool = 1;
    }
    outputs {
        /// The chosen signal.
        out "OUT": f64;
    }
}

impl Block for AnalogSelect {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = if input.sel_a { input.a } else { input.b };
    }
}

block! {
    /// Chooses one of four signals.
    ///
    /// OUT is INPA with both bits low, INPB with only CNTL2 high, INPC with only CNTL1 high, and INPD with
    /// both high.
    FourAnalogSelect = "4 ANALOG SELECT";
    inputs {
        /// The signals.
        choices "INPA" "INPB" "INPC" "INPD": [f64; 4] = 0;
        /// The more significant bit of the choice.
        high "CNTL1": bool = 0;
        /// The less significant bit of the choice.
        low "CNTL2": bool = 0;
    }
    outputs {
        /// The chosen signal.
        out "OUT": f64;
    }
}

impl Block for FourAnalogSelect {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = input.choices[binary(&[input.low, input.high]) as usize];
    }
}

block! {
    /// Passes the highest of three signals.
    ///
    /// Signs count: 1 beats -5.
    MostWin = "MOST WIN";
    inputs {
        /// The signals. An unwired one never wins.
        rivals "INPA" "INPB" "INPC": [f64; 3] = -UNBOUNDED;
    }
    outputs {
        /// The highest.
        out "OUT": f64;
    }
}

impl Block for MostWin {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let [a, b, c] = input.rivals;
        output.out = a.max(b).max(c);
    }
}

block! {
    /// Passes the lowest of three signals.
    ///
    /// Signs count: -5 beats 1.
    LeastWin = "LEAST WIN";
    inputs {
        /// The signals. An unwired one never wins.
        rivals "INPA" "INPB" "INPC": [f64; 3] = UNBOUNDED;
    }
    outputs {
        /// The lowest.
        out "OUT": f64;
    }
}

impl Block for LeastWin {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let [a, b, c] = input.rivals;
        output.out = a.min(b).min(c);
    }
}

block! {
    /// Copies eight signals while enabled, and holds them otherwise.
    ///
    /// `OUTn = INn` while EN is high.
    Move8 = "MOV8";
    inputs {
        /// The signals.
        values "IN1" "IN2" "IN3" "IN4" "IN5" "IN6" "IN7" "IN8": [f64; 8] = 0;
        /// High copies, low holds.
        en "EN": bool = 1;
    }
    outputs {
        /// The copies.
        out "OUT1" "OUT2" "OUT3" "OUT4" "OUT5" "OUT6" "OUT7" "OUT8": [f64; 8];
    }
}

impl Block for Move8 {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        if input.en {
            output.out = input.values;
        }
    }
}

block! {
    /// Chooses one of three sets of ten values.
    ///
    /// While EN is high the outputs take set A, B or C, as ENA, ENB and ENC say. A outranks B, B outranks C,
    /// and A is used when none is chosen. While EN is low, all outputs hold. At power-up they hold set A.
    Recipe = "RECIPE";
    inputs {
        /// Set A.
        a "RECA" "RECA2" "RECA3" "RECA4" "RECA5" "RECA6" "RECA7" "RECA8" "RECA9" "RECA10": [f64; 10] = 0;
        /// Set B.
        b "RECB" "RECB2" "RECB3" "RECB4" "RECB5" "RECB6" "RECB7" "RECB8" "RECB9" "RECB10": [f64; 10] = 0;
        /// Set C.
        c "RECC" "RECC2" "RECC3" "RECC4" "RECC5" "RECC6" "RECC7" "RECC8" "RECC9" "RECC10": [f64; 10] = 0;
        /// High chooses that set.
        chosen "ENA" "ENB" "ENC": [bool; 3] = 0;
        /// High follows the choice, low holds.
        en "EN": bool = 1;
    }
    outputs {
        /// The chosen set.
        out "OUT" "OUT2" "OUT3" "OUT4" "OUT5" "OUT6" "OUT7" "OUT8" "OUT9" "OUT10": [f64; 10];
        /// No set is chosen, or more than one.
        flt "FLT": bool;
    }
}

impl Block for Recipe {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        if input.en {
            output.out = match input.chosen {
                [false, true, _] => input.b,
                [false, false, true] => input.c,
                _ => input.a,
            };
            output.flt = binary(&input.chosen).count_ones() != 1;
        } else if scan.power_up {
            (output.out, output.flt) = (input.a, false);
        }
    }
}

//! The blocks of the original's option boards. A board's terminals are pins here.

use std::f64::consts::PI;

use super::parts::{Edge, binary, limit, slew};
use super::{Block, Scan, Spec};
use crate::signal::{Table, UNBOUNDED};

pub(super) const BLOCKS: &[&Spec] =
    &[DigitalIn::SPEC, FrequencyOut::SPEC, Resolver::SPEC, SbxDiameter::SPEC, SbxDiameter4::SPEC];

block! {
    /// Copies the eight digital inputs of the FAX-32 board.
    ///
    /// The board's terminals are the input pins. START is USER 7, START2 is USER 8, and so on.
    DigitalIn = "DIGITAL IN";
    inputs {
        /// The terminals.
        terminals "USER 7" "USER 8" "USER 9" "USER 10" "USER 11" "USER 12" "USER 13" "USER 14":
            [bool; 8] = 0;
    }
    outputs {
        /// The copies.
        bits "START" "START2" "START3" "START4" "START5" "START6" "START7" "START8": [bool; 8];
    }
}

impl Block for DigitalIn {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.bits = input.terminals;
    }
}

block! {
    /// Scales a signal to the frequency output of the FAX-32 board.
    ///
    /// `OUT = INP × SPAN + OFF`, within the board's range of 200 to 20200 Hz. OUT stands for its terminal.
    FrequencyOut = "FREQUENCY OUT";
    inputs {
        /// The signal.
        inp "INP": f64 = 0;
        /// Hertz for each unit of INP.
        span "SPAN": f64 = 1;
        /// The frequency for an INP of 0, Hz.
        off "OFF": f64 = 0;
    }
    outputs {
        /// The frequency, Hz.
        out "OUT": f64;
    }
}

impl Block for FrequencyOut {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = limit(input.inp * input.span + input.off, 200.0, 20_200.0);
    }
}

block! {
    /// Reads a position in binary-coded decimal from the 16 inputs of the resolver board.
    ///
    /// `RES = number × SPAN + ZERO`
    ///
    /// The number has `1 + CNT 1 + 2 × CNT 2` digits of four bits each, and BIT1 is its least significant
    /// bit. A digit above 9 is a misreading, and leaves RES as it was. The BIT and DOUT pins are the board's
    /// terminals.
    Resolver = "RESOLVER 1";
    inputs {
        /// The value of one count.
        span "SPAN": f64 = 1;
        /// Added after scaling.
        zero "ZERO": f64 = 0;
        /// What to send to the board's outputs.
        commands "DO 1" "DO 2": [bool; 2] = 0;
        /// The number of digits, less one.
        length "CNT 1" "CNT 2": [bool; 2] = 0;
        /// The board's inputs.
        terminals "BIT1" "BIT2" "BIT3" "BIT4" "BIT5" "BIT6" "BIT7" "BIT8" "BIT9" "BIT10" "BIT11" "BIT12"
            "BIT13" "BIT14" "BIT15" "BIT16": [bool; 16] = 0;
    }
    outputs {
        /// The scaled position.
        position "RES": f64;
        /// Copies of the board's inputs.
        bits "D IN" "D IN2" "D IN3" "D IN4" "D IN5" "D IN6" "D IN7" "D IN8" "D IN9" "D IN10"
            "D IN11" "D IN12" "D IN13" "D IN14" "D IN15" "D IN16": [bool; 16];
        /// The board's outputs.
        terminals "DOUT1" "DOUT2": [bool; 2];
    }
}

impl Block for Resolver {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let digits = input.terminals.chunks(4).take(1 + binary(&input.length) as usize).map(binary);
        if let Some(number) =
            digits.rev().try_fold(0, |number, digit| (digit <= 9).then_some(10 * number + digit))
        {
            output.position = f64::from(number) * input.span + input.zero;
        }
        (output.bits, output.terminals) = (input.terminals, input.commands);
    }
}

/// Measures the web that passes in each turn of one roll.
#[derive(Default)]
struct Turn {
    pickup: Edge,
    /// The count of edges at the last pickup, unless a pause has spoilt it.
    start: Option<f64>,
}

impl Turn {
    /// The edges in the turn that ends in this scan, if one does.
    fn edges(&mut self, count: f64, pickup: bool, paused: bool, scan: &Scan) -> Option<f64> {
        // A roll that powers up on its pickup may be anywhere along the target.
        let passed = self.pickup.rose(pickup) && !scan.power_up;
        if paused {
            self.start = None;
        } else if passed {
            return self.start.replace(count).map(|start| (count - start).abs());
        }
        None
    }
}

block! {
    /// Measures the diameters of two rolls from the web that passes in one turn.
    ///
    /// At each rise of a roll's PICKUP, `DIA = edges since the last rise × CALD / π`. The first rise after
    /// power-up, a hold or a reset only starts the count. RES outranks HLD. DIA starts at IDIAM.
    ///
    /// EDGES, PICKUP, DIN and DOUT are the terminals of the GSBX board.
    SbxDiameter = "SBXDIA";
    memory {
        turns: [Turn; 2],
    }
    inputs {
        /// The diameter after a reset.
        initial "IDIAM1" "IDIAM2": [f64; 2] = 0;
        /// The length of web for each edge.
        calibration "CALD1" "CALD2": [f64; 2] = 1;
        /// High sets DIA to IDIAM.
        reset "RES1" "RES2": [bool; 2] = 0;
        /// High freezes DIA.
        hold "HLD1" "HLD2": [bool; 2] = 0;
        /// What to send to the board's outputs.
        commands "DO1" "DO2" "DO3" "DO4": [bool; 4] = 0;
        /// The running count of the reference pulse generator.
        edges "EDGES": f64 = 0;
        /// Rises once in each turn of the roll.
        pickup "PICKUP1" "PICKUP2": [bool; 2] = 0;
        /// The board's inputs.
        terminals "DIN1" "DIN2" "DIN3" "DIN4" "DIN5" "DIN6" "DIN7" "DIN8": [bool; 8] = 0;
    }
    outputs {
        /// The diameter.
        diameter "DIA1" "DIA2": [f64; 2];
        /// Copies of the board's inputs.
        bits "DI1" "DI2" "DI3" "DI4" "DI5" "DI6" "DI7" "DI8": [bool; 8];
        /// The board's outputs.
        terminals "DOUT1" "DOUT2" "DOUT3" "DOUT4": [bool; 4];
    }
}

impl Block for SbxDiameter {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        for (roll, turn) in self.turns.iter_mut().enumerate() {
            let paused = input.reset[roll] || input.hold[roll];
            if let Some(edges) = turn.edges(input.edges, input.pickup[roll], paused, scan) {
                output.diameter[roll] = edges * input.calibration[roll] / PI;
            } else if input.reset[roll] || scan.power_up {
                output.diameter[roll] = input.initial[roll];
            }
        }
        (output.bits, output.terminals) = (input.terminals, input.commands);
    }
}

block! {
    /// Measures the diameters of four rolls like SBXDIA, with limits on each diameter and its rate.
    ///
    /// DIA moves toward the latest reading at no more than RATE. It stays between MIN DIA and MAX DIA even
    /// during a reset; if they cross, MAX DIA wins.
    SbxDiameter4 = "SBXDIA4";
    memory {
        turns: [Turn; 4],
        readings: [f64; 4],
    }
    inputs {
        /// The diameter after a reset.
        initial "IDIAM1" "IDIAM2" "IDIAM3" "IDIAM4": [f64; 4] = 0;
        /// The length of web for each edge.
        calibration "CALD1" "CALD2" "CALD3" "CALD4": [f64; 4] = 1;
        /// The fastest change of DIA, units/s.
        rate "RATE1" "RATE2" "RATE3" "RATE4": [f64; 4] = UNBOUNDED;
        /// The greatest diameter.
        max "MAX DIA1" "MAX DIA2" "MAX DIA3" "MAX DIA4": [f64; 4] = UNBOUNDED;
        /// The least diameter.
        min "MIN DIA1" "MIN DIA2" "MIN DIA3" "MIN DIA4": [f64; 4] = -UNBOUNDED;
        /// High sets DIA to IDIAM.
        reset "RES1" "RES2" "RES3" "RES4": [bool; 4] = 0;
        /// High freezes DIA.
        hold "HLD1" "HLD2" "HLD3" "HLD4": [bool; 4] = 0;
        /// What to send to the board's outputs.
        commands "DO1" "DO2" "DO3" "DO4": [bool; 4] = 0;
        /// The running count of the reference pulse generator.
        edges "EDGES": f64 = 0;
        /// Rises once in each turn of the roll.
        pickup "PICKUP1" "PICKUP2" "PICKUP3" "PICKUP4": [bool; 4] = 0;
        /// The board's inputs.
        terminals "DIN1" "DIN2" "DIN3" "DIN4" "DIN5" "DIN6" "DIN7" "DIN8": [bool; 8] = 0;
    }
    outputs {
        /// The diameter.
        diameter "DIA1" "DIA2" "DIA3" "DIA4": [f64; 4];
        /// Copies of the board's inputs.
        bits "DI1" "DI2" "DI3" "DI4" "DI5" "DI6" "DI7" "DI8": [bool; 8];
        /// The board's outputs.
        terminals "DOUT1" "DOUT2" "DOUT3" "DOUT4": [bool; 4];
    }
}

impl Block for SbxDiameter4 {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        for (roll, turn) in self.turns.iter_mut().enumerate() {
            let (reading, diameter) = (&mut self.readings[roll], &mut output.diameter[roll]);
            if input.reset[roll] || scan.power_up {
                *diameter = input.initial[roll];
            }
            let paused = input.reset[roll] || input.hold[roll];
            if let Some(edges) = turn.edges(input.edges, input.pickup[roll], paused, scan) {
                *reading = edges * input.calibration[roll] / PI;
            } else if paused || scan.power_up {
                *reading = *diameter;
            }
            *diameter = limit(
                slew(*diameter, *reading, input.rate[roll], scan.period),
                input.min[roll],
                input.max[roll],
            );
        }
        (output.bits, output.terminals) = (input.terminals, input.commands);
    }
}

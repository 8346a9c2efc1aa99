//! Counting sheets and pulses, for sheeters and turrets.

use super::parts::quotient;
use super::{Block, Scan, Spec};
use crate::signal::Table;

pub(super) const BLOCKS: &[&Spec] = &[SheetMarker::SPEC, CountsDuringStop::SPEC, SheetsDuringStop::SPEC];

block! {
    /// Marks every nth sheet.
    ///
    /// AUTO MARK goes high when NUMBER SHTS reaches a multiple of MARK STPT, and stays high for MARK HOLD
    /// sheets. The multiple is worked out from the count in each scan, so a count that skips a value or
    /// starts again from 0 does not lose its place. A MARK STPT of 0 marks nothing.
    SheetMarker = "ASM AUTO SHEET MARKER" | "ASM" | "AUTO SHEET MARKER";
    inputs {
        /// The sheets cut so far.
        sheets "NUMBER SHTS": f64 = 0;
        /// The sheets from one mark to the next.
        every "MARK STPT": f64 = 0;
        /// The sheets for which a mark lasts.
        length "MARK HOLD": f64 = 1;
        /// High keeps the mark off, as while the count is cleared.
        reset "MARK RESET": bool = 0;
    }
    outputs {
        /// Mark this sheet.
        mark "AUTO MARK": bool;
    }
}

impl Block for SheetMarker {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let counting = !input.reset && input.every > 0.0 && input.sheets >= input.every;
        output.mark = counting && input.sheets % input.every < input.length;
    }
}

block! {
    /// Predicts the encoder pulses in a ramped stop, so that a turret can stop on its index.
    ///
    /// `COUNT STOP = CDS REF² × GEAR RATIO × PPR / (STOP RT × CDS ADJ)`, or 0 when the divisor is 0.
    CountsDuringStop = "CDS COUNTS DURING STOP" | "CDS" | "COUNTS DURING STOP";
    inputs {
        /// The speed, rpm.
        speed "CDS REF": f64 = 0;
        /// The deceleration, rpm/s.
        rate "STOP RT": f64 = 1;
        /// Twice the seconds in a minute.
        adjust "CDS ADJ": f64 = 120;
        /// Turns of the encoder for each turn at CDS REF.
        gear "GEAR RATIO": f64 = 1;
        /// Pulses in one turn of the encoder.
        pulses "PPR": f64 = 1;
    }
    outputs {
        /// The pulses until standstill.
        count "COUNT STOP": f64;
    }
}

impl Block for CountsDuringStop {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.count = quotient(input.speed.powi(2) * input.gear * input.pulses, input.rate * input.adjust);
    }
}

block! {
    /// Predicts the sheets cut in a ramped stop, so that a line can stop on a count.
    ///
    /// `SDS = REF² × WEBS / (RAT × ADJ × LNGTH)`, or 0 when the divisor is 0 or EN is low.
    ///
    /// ADJ is 120 divided by the units of LNGTH in one unit of line length: 10 for feet a minute and inches.
    SheetsDuringStop = "SDS SHEETS DURING STOP" | "SDS" | "SHEETS DURING STOP";
    inputs {
        /// The line speed, units a minute.
        speed "REF": f64 = 0;
        /// The deceleration, in REF's units a second.
        rate "RAT": f64 = 1;
        /// The factor for the units.
        adjust "ADJ": f64 = 10;
        /// The webs cut at once.
        webs "WEBS": f64 = 1;
        /// The length of a sheet.
        length "LNGTH": f64 = 1;
        /// Low gives 0.
        en "EN": bool = 1;
    }
    outputs {
        /// The sheets until standstill.
        sheets "SDS": f64;
    }
}

impl Block for SheetsDuringStop {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let sheets = quotient(input.speed.powi(2) * input.webs, input.rate * input.adjust * input.length);
        output.sheets = if input.en { sheets } else { 0.0 };
    }
}

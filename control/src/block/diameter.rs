//! Three ways to work out the diameter of a roll.

use std::f64::consts::PI;

use super::parts::{Limited, limit, quotient, slew};
use super::{Block, Scan, Spec};
use crate::signal::{Table, UNBOUNDED};

pub(super) const BLOCKS: &[&Spec] = &[Ratio::SPEC, TurnsDiameter::SPEC, LengthDiameter::SPEC];

/// Whether a diameter must be set to its initial value. No roll has a diameter of zero, so that is
/// what a drive finds when it has retained nothing yet.
fn is_unknown(diameter: f64, retain: bool, scan: &Scan) -> bool {
    scan.power_up && (!retain || diameter == 0.0)
}

block! {
    /// Works out a roll's diameter from the ratio of line speed to shaft speed.
    ///
    /// BIOUT follows `TACH1 / TACH2 × GAIN` at no more than RT, between MIN and MAX; if they cross, MAX wins.
    /// It holds while TACH2 is 0. UNOUT follows BIOUT in one direction only. RES outranks HLD.
    ///
    /// Both outputs start at IDIAM, or with RET high at their retained values, unless those are 0.
    Ratio = "RATIO";
    inputs {
        /// The diameter after a reset.
        initial "IDIAM": f64 = 0;
        /// The line speed.
        line "TACH1": f64 = 0;
        /// The shaft speed.
        shaft "TACH2": f64 = 0;
        /// The diameter at which the two are equal.
        gain "GAIN": f64 = 1;
        /// The greatest diameter.
        max "MAX": f64 = UNBOUNDED;
        /// The least diameter.
        min "MIN": f64 = -UNBOUNDED;
        /// The fastest change of diameter, units/s.
        rate "RT": f64 = UNBOUNDED;
        /// High freezes both outputs.
        hold "HLD": bool = 0;
        /// High for a winder, low for an unwinder.
        up "UP": bool = 1;
        /// High sets both outputs to IDIAM.
        reset "RES": bool = 0;
        /// High keeps retained outputs at power-up.
        retain "RET": bool = 0;
    }
    outputs {
        /// The diameter.
        both_ways "BIOUT": f64;
        /// The highest BIOUT since the reset, or with UP low the lowest.
        one_way "UNOUT": f64;
    }
}

impl Block for Ratio {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        for diameter in [&mut output.both_ways, &mut output.one_way] {
            if input.reset || is_unknown(*diameter, input.retain, scan) {
                *diameter = input.initial;
            }
        }
        if input.reset || input.hold || input.shaft == 0.0 {
            return;
        }
        let measured = limit(input.line * input.gain / input.shaft, input.min, input.max);
        let diameter = limit(slew(output.both_ways, measured, input.rate, scan.period), input.min, input.max);
        let furthest = if input.up { output.one_way.max(diameter) } else { output.one_way.min(diameter) };
        (output.both_ways, output.one_way) = (diameter, limit(furthest, input.min, input.max));
    }
}

block! {
    /// Works out a roll's diameter from the turns of its shaft and the thickness of the web.
    ///
    /// `DIA = IDIAM ± 2 × THCK × LNTH / GAIN`, between MIN and MAX; if they cross, MAX wins. Clear the
    /// counter behind LNTH for each new roll. A GAIN of 0 counts no turns.
    TurnsDiameter = "TYPE 2 DIA";
    inputs {
        /// The thickness of the web.
        thickness "THCK": f64 = 0;
        /// The diameter at a count of 0.
        initial "IDIAM": f64 = 0;
        /// The count of the shaft's encoder.
        count "LNTH": f64 = 0;
        /// The greatest diameter.
        max "MAX": f64 = UNBOUNDED;
        /// The least diameter.
        min "MIN": f64 = -UNBOUNDED;
        /// The counts in one turn.
        per_turn "GAIN": f64 = 1;
        /// High for a winder, low for an unwinder.
        up "UP/DWN": bool = 1;
        /// High sets DIA to IDIAM.
        reset "RES": bool = 0;
    }
    outputs {
        /// The diameter.
        diameter "DIA": f64;
    }
}

impl Block for TurnsDiameter {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let build_up = quotient(2.0 * input.thickness * input.count, input.per_turn);
        let diameter = if input.up { input.initial + build_up } else { input.initial - build_up };
        output.diameter = if input.reset { input.initial } else { limit(diameter, input.min, input.max) };
    }
}

block! {
    /// Works out a roll's diameter from the length and thickness of the web.
    ///
    /// Each time LENGTH has grown by more than `π × DIA`, DIA grows by `2 × THICK`, or on an unwinder falls
    /// by it. What is left over counts toward the next wrap, and web that runs back is not counted twice.
    /// All lengths are in one unit. If the limits cross, MAX DIA wins.
    ///
    /// DIA starts at IDIAM, or with RET high at its retained value, unless that is 0. LENGTH is measured
    /// from its value at power-up or at the end of a reset.
    LengthDiameter = "TYPE 3 DIA";
    memory {
        /// LENGTH at the start of the present wrap.
        wrap_start: f64,
    }
    inputs {
        /// The thickness of the web. Its sign is ignored.
        thickness "THICK": f64 = 0;
        /// The diameter after a reset.
        initial "IDIAM": f64 = 0;
        /// The running length of web.
        length "LENGTH": f64 = 0;
        /// The greatest diameter.
        max "MAX DIA": f64 = UNBOUNDED;
        /// The least diameter.
        min "MIN DIA": f64 = -UNBOUNDED;
        /// High for a winder, low for an unwinder.
        up "UP/DWN": bool = 1;
        /// High sets DIA to IDIAM.
        reset "RESET": bool = 0;
        /// High keeps a retained DIA at power-up.
        retain "RET": bool = 0;
    }
    outputs {
        /// The diameter.
        diameter "DIA": f64;
        /// MAX DIA is holding it down.
        at_max "IN MAX": bool;
        /// MIN DIA is holding it up.
        at_min "IN MIN": bool;
    }
}

impl Block for LengthDiameter {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        if input.reset || is_unknown(output.diameter, input.retain, scan) {
            (output.diameter, output.at_max, output.at_min) = (input.initial, false, false);
        }
        if input.reset || scan.power_up {
            self.wrap_start = input.length;
        }
        if input.reset {
            return;
        }
        let thickness = if input.up { input.thickness.abs() } else { -input.thickness.abs() };
        let (diameter, used) = wind(output.diameter.max(0.0), thickness, input.length - self.wrap_start);
        self.wrap_start += used;
        let limited = Limited::new(diameter, input.min, input.max);
        output.diameter = limited.value;
        // Between wraps nothing presses on a limit, yet the roll is still beyond it.
        output.at_max = limited.at_max || (output.at_max && limited.value == input.max);
        output.at_min = limited.at_min || (output.at_min && limited.value == input.min);
    }
}

/// The diameter after the whole wraps that `length` exceeds, and the length that those wraps take.
///
/// `n` wraps take `π × n × (diameter + (n - 1) × thickness)`. Solving for `n` keeps the scan short
/// however far the length has jumped.
fn wind(diameter: f64, thickness: f64, length: f64) -> (f64, f64) {
    if length <= PI * diameter {
        return (diameter, 0.0);
    }
    let (inner, span) = (diameter - thickness, length / PI);
    let discriminant = inner * inner + 4.0 * thickness * span;
    if discriminant < 0.0 {
        // An unwinder that has given more web than it held.
        return (0.0, length);
    }
    let wraps = (2.0 * span / (inner + discriminant.sqrt())).ceil() - 1.0;
    if !wraps.is_finite() {
        return (diameter, length);
    }
    let used = PI * wraps * (inner + wraps * thickness);
    ((diameter + 2.0 * wraps * thickness).max(0.0), limit(used, 0.0, length))
}

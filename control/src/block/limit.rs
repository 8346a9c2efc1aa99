//! Limits on a signal, and on armature current.

use super::parts::{Limited, interpolate, limit};
use super::{Block, Scan, Spec};
use crate::signal::{Table, UNBOUNDED};

pub(super) const BLOCKS: &[&Spec] = &[Clamping::SPEC, Deadband::SPEC, CurrentLimit::SPEC, UvProtect::SPEC];

block! {
    /// Keeps a signal between two limits.
    ///
    /// If the limits cross, MAXL wins.
    Clamping = "CLAMPING" | "CLAMP";
    inputs {
        /// The signal.
        inp "INP": f64 = 0;
        /// The upper limit.
        maxl "MAXL": f64 = UNBOUNDED;
        /// The lower limit.
        minl "MINL": f64 = -UNBOUNDED;
    }
    outputs {
        /// The limited signal.
        out "OUT": f64;
        /// MAXL is holding it down.
        max "MAX": bool;
        /// MINL is holding it up.
        min "MIN": bool;
    }
}

impl Block for Clamping {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        Limited { value: output.out, at_max: output.max, at_min: output.min } =
            Limited::new(input.inp, input.minl, input.maxl);
    }
}

block! {
    /// Zeroes a small signal.
    ///
    /// `OUT = 0` while `|REF| < |DBAND|`, otherwise `OUT = REF`.
    Deadband = "DEADBAND";
    inputs {
        /// The signal.
        reference "REF": f64 = 0;
        /// The band on each side of zero.
        band "DBAND": f64 = 0;
    }
    outputs {
        /// The signal, or 0.
        out "OUT": f64;
    }
}

impl Block for Deadband {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        output.out = if input.reference.abs() < input.band.abs() { 0.0 } else { input.reference };
    }
}

block! {
    /// Gives a speed loop its current limits, tapered for a hot or fast motor.
    ///
    /// Each limit is the least of its setting, two tapers and 200, in percent of rated current:
    ///
    /// - the thermal taper runs from START PER to END PER as I2R TRIP goes from 25 to 100;
    /// - the speed taper runs from START PER S to END PER S as `|SFDBK|` goes from BRK SPD to MAX SPD.
    ///
    /// BY I2R bypasses both tapers. NEG LIM is negative, ready for the MINL of a PI block.
    CurrentLimit = "CURRENT LIMIT";
    inputs {
        /// The positive limit, %.
        pos "POS I": f64 = 100;
        /// The negative limit, %. Its sign is ignored.
        neg "NEG I": f64 = 100;
        /// The limit of a cool motor, %.
        cool "START PER": f64 = 200;
        /// The limit at the overload trip, %.
        hot "END PER": f64 = 100;
        /// The overload integrator, which trips at 100.
        heat "I2R TRIP": f64 = 0;
        /// High gives fixed limits.
        bypass "BY I2R": bool = 0;
        /// The speed.
        speed "SFDBK": f64 = 0;
        /// The limit up to BRK SPD, %.
        slow "START PER S": f64 = 200;
        /// The limit from MAX SPD on, %.
        fast "END PER S": f64 = 100;
        /// Where the speed taper starts.
        break_speed "BRK SPD": f64 = UNBOUNDED;
        /// Where it ends.
        max_speed "MAX SPD": f64 = UNBOUNDED;
        /// High zeroes POS LIM.
        block_pos "BLOCK POS": bool = 0;
        /// High zeroes NEG LIM.
        block_neg "BLOCK NEG": bool = 0;
    }
    outputs {
        /// The upper limit, 0 to 200 %.
        pos "POS LIM": f64;
        /// The lower limit, 0 to -200 %.
        neg "NEG LIM": f64;
    }
}

impl Block for CurrentLimit {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        const CEILING: f64 = 200.0;
        let thermal = interpolate(input.heat, (25.0, input.cool), (100.0, input.hot));
        let commutation =
            interpolate(input.speed.abs(), (input.break_speed, input.slow), (input.max_speed, input.fast));
        let most = if input.bypass { CEILING } else { limit(thermal.min(commutation), 0.0, CEILING) };
        output.pos = if input.block_pos { 0.0 } else { limit(input.pos, 0.0, most) };
        output.neg = if input.block_neg { 0.0 } else { -input.neg.abs().min(most) };
    }
}

block! {
    /// Shuts off the regenerating bridge while the supply is low.
    ///
    /// While `VAC > LOW` both limits pass. Otherwise the limit on the regenerating side moves just past
    /// zero: `NEGO = 0.1` if CEMF is positive or zero, and `POSO = -0.1` if it is negative.
    UvProtect = "UV PROTECT";
    inputs {
        /// The upper current limit, %.
        pos "POSI": f64 = UNBOUNDED;
        /// The lower current limit, %, as a negative number.
        neg "NEGI": f64 = -UNBOUNDED;
        /// The supply voltage.
        supply "VAC": f64 = UNBOUNDED;
        /// The voltage at which the supply counts as low.
        low "LOW": f64 = 0;
        /// The motor's counter-EMF.
        cemf "CEMF": f64 = 0;
    }
    outputs {
        /// The upper limit to use.
        pos "POSO": f64;
        /// The lower limit to use.
        neg "NEGO": f64;
    }
}

impl Block for UvProtect {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        const PAST_ZERO: f64 = 0.1;
        (output.pos, output.neg) = if input.supply > input.low {
            (input.pos, input.neg)
        } else if input.cemf >= 0.0 {
            (input.pos, PAST_ZERO)
        } else {
            (-PAST_ZERO, input.neg)
        };
    }
}

//! Regulators, and the overload integrator that works like one.

use super::parts::{Limited, limit};
use super::{Block, Scan, Spec};
use crate::signal::{Table, UNBOUNDED};

pub(super) const BLOCKS: &[&Spec] = &[Pi::SPEC, Pi2::SPEC, Droop::SPEC, Iit::SPEC];

/// What `error` adds to an integral in one scan. A time below a millisecond switches integration off.
fn increment(error: f64, integral_time: f64, scan: &Scan) -> f64 {
    if integral_time < 0.001 { 0.0 } else { error * scan.period / integral_time }
}

/// One scan of the law that PI and PI2 share.
struct Law {
    proportional: f64,
    increment: f64,
    preload: Option<f64>,
    min: f64,
    max: f64,
}

impl Law {
    /// Advances `integral`, and returns the output.
    fn apply(&self, integral: &mut f64) -> Limited {
        let Self { proportional, increment, preload, min, max } = *self;
        if let Some(preload) = preload {
            *integral = limit(preload, min, max);
            return Limited::new(preload, min, max);
        }
        let before = limit(*integral, min, max);
        let wanted = before + increment;
        // The integral takes only the room that the proportional part leaves, but is never pushed back by it.
        let useful = limit(wanted, before.min(min - proportional), before.max(max - proportional));
        *integral = limit(useful, min, max);
        let demand = Limited::new(proportional + wanted, min, max);
        Limited { value: limit(proportional + *integral, min, max), ..demand }
    }
}

block! {
    /// Regulates an error with proportional and integral action, within limits.
    ///
    /// `OUT = ERR × P + IERR`, and each scan IERR grows by `ERR × period / I`. P does not scale the
    /// integral, so with a P of 0 the block is a limited integrator.
    ///
    /// There is no wind-up: IERR stays within the limits, and stops growing once OUT reaches one. If the
    /// limits cross, MAXL wins. PRE outranks HOLD and gives `OUT = IERR = PREL`, within the limits.
    Pi = "PROPORTIONAL AND INTEGRAL CONTROL" | "PI" | "PROPORTIONAL AND INTEGRAL CONTROL (PI)";
    inputs {
        /// The error.
        err "ERR": f64 = 0;
        /// The proportional gain.
        p "P": f64 = 1;
        /// The integral time, s. Below 0.001, IERR stands still.
        i "I": f64 = 0;
        /// The upper limit.
        maxl "MAXL": f64 = UNBOUNDED;
        /// The lower limit.
        minl "MINL": f64 = -UNBOUNDED;
        /// The value to preload.
        prel "PREL": f64 = 0;
        /// High holds IERR.
        hold "HOLD": bool = 0;
        /// High preloads.
        pre "PRE": bool = 0;
    }
    outputs {
        /// The correction.
        out "OUT": f64;
        /// Its integral part.
        ierr "IERR": f64;
        /// MAXL is holding OUT down.
        max "MAX": bool;
        /// MINL is holding OUT up.
        min "MIN": bool;
    }
}

impl Block for Pi {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        let law = Law {
            proportional: input.err * input.p,
            increment: if input.hold { 0.0 } else { increment(input.err, input.i, scan) },
            preload: input.pre.then_some(input.prel),
            min: input.minl,
            max: input.maxl,
        };
        Limited { value: output.out, at_max: output.max, at_min: output.min } = law.apply(&mut output.ierr);
    }
}

block! {
    /// Regulates like PI, with a separate hold for each direction of the integral.
    ///
    /// In a cascade, wire the inner loop's CMX and CMN to the outer loop's H-UP and H-DN. The outer loop
    /// then stops integrating toward a limit that the inner one has reached. The holds do not affect the
    /// proportional part.
    Pi2 = "PROPORTIONAL AND INTEGRAL CONTROL WITH CASCADED HOLD BITS" | "PI2"
        | "PROPORTIONAL AND INTEGRAL CONTROL WITH CASCADED HOLD BITS (PI2)";
    inputs {
        /// The error.
        err "ERR": f64 = 0;
        /// The proportional gain.
        p "P": f64 = 1;
        /// The integral time, s. Below 0.001, IERR stands still.
        i "I": f64 = 0;
        /// The upper limit.
        maxl "MAXL": f64 = UNBOUNDED;
        /// The lower limit.
        minl "MINL": f64 = -UNBOUNDED;
        /// The value to preload.
        prel "PREL": f64 = 0;
        /// High keeps IERR from rising.
        hold_up "H-UP": bool = 0;
        /// High keeps IERR from falling.
        hold_down "H-DN": bool = 0;
        /// High preloads.
        pre "PRE": bool = 0;
    }
    outputs {
        /// The correction.
        out "OUT": f64;
        /// Its integral part.
        ierr "IERR": f64;
        /// MAXL is holding OUT down.
        max "MAX": bool;
        /// MINL is holding OUT up.
        min "MIN": bool;
        /// MAX or H-UP is high.
        cmx "CMX": bool;
        /// MIN or H-DN is high.
        cmn "CMN": bool;
    }
}

impl Block for Pi2 {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        let held = if input.err > 0.0 { input.hold_up } else { input.hold_down };
        let law = Law {
            proportional: input.err * input.p,
            increment: if held { 0.0 } else { increment(input.err, input.i, scan) },
            preload: input.pre.then_some(input.prel),
            min: input.minl,
            max: input.maxl,
        };
        Limited { value: output.out, at_max: output.max, at_min: output.min } = law.apply(&mut output.ierr);
        (output.cmx, output.cmn) = (output.max || input.hold_up, output.min || input.hold_down);
    }
}

block! {
    /// Softens a speed reference when the current leaves a band, as for a nipped roll.
    ///
    /// `OUT = REF - GAIN × excess`, where the excess is how far CUR lies outside `±STPT`, with the sign of
    /// CUR. Within the band, or while ENABLE is low, `OUT = REF`.
    Droop = "DROOP";
    inputs {
        /// The armature current.
        current "CUR": f64 = 0;
        /// The current at which droop begins. Its sign is ignored.
        band "STPT": f64 = 0;
        /// The speed given up for each unit of excess.
        gain "GAIN": f64 = 1;
        /// The speed reference.
        reference "REF": f64 = 0;
        /// High applies the droop.
        enable "ENABLE": bool = 1;
    }
    outputs {
        /// The softened reference.
        out "OUT": f64;
    }
}

impl Block for Droop {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let excess = input.current - limit(input.current, -input.band.abs(), input.band.abs());
        output.out = if input.enable { input.reference - input.gain * excess } else { input.reference };
    }
}

block! {
    /// Integrates a motor's overload, with a warning and a trip.
    ///
    /// The error is `(|IA| - STPT) × 0.1`. SQU squares it and keeps its sign. Each scan VAL grows by
    /// `error × period / IGN`, between 0 and FST. As VAL cannot pass FST, TRP is high once it gets there.
    /// Neither bit latches.
    Iit = "IIT";
    inputs {
        /// The armature current.
        current "IA": f64 = 0;
        /// The current that the motor can carry for ever.
        rated "STPT": f64 = 100;
        /// The integral time, s. Below 0.001, VAL stands still.
        time "IGN": f64 = 1;
        /// The trip level.
        fault "FST": f64 = UNBOUNDED;
        /// The warning level.
        warning "WST": f64 = UNBOUNDED;
        /// High squares the error.
        square "SQU": bool = 0;
        /// High takes IA as 0, so that VAL runs down.
        zero "ZER": bool = 0;
        /// High sets VAL to 0.
        reset "IRES": bool = 0;
    }
    outputs {
        /// The accumulated overload.
        val "VAL": f64;
        /// VAL has reached FST.
        trip "TRP": bool;
        /// VAL is above WST.
        warn "WRN": bool;
    }
}

impl Block for Iit {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        let current = if input.zero { 0.0 } else { input.current.abs() };
        let excess = (current - input.rated) * 0.1;
        let error = if input.square { excess * excess.abs() } else { excess };
        let wanted = if input.reset { 0.0 } else { output.val + increment(error, input.time, scan) };
        output.val = wanted.min(input.fault).max(0.0);
        output.trip = wanted > 0.0 && wanted >= input.fault;
        output.warn = output.val > input.warning;
    }
}

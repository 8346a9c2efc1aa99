//! Ramps whose corners are rounded by a limit on the change of their slope.

use super::parts::{SLACK, rate_or_unlimited, slew};
use super::ramp::preset;
use super::{Block, Scan, Spec};
use crate::signal::Table;

pub(super) const BLOCKS: &[&Spec] = &[Rmp2::SPEC, Rramp3::SPEC];

block! {
    /// Ramps to a reference along an S-curve.
    ///
    /// RP OUT is a straight ramp to REF, rising at UP and falling at DWN whatever its sign. OUT follows it
    /// with a slope that changes no faster than RND, so each corner takes `rate / RND` seconds. From 0 to
    /// 100 with an UP of 20 and an RND of 5, RP OUT arrives after 5 s and OUT after 9 s.
    ///
    /// ZERO outranks RES, which outranks HLD. A hold stops RP OUT, and OUT settles on it. If RND is lowered
    /// on the way, OUT keeps as much of the old value as it needs to avoid overshoot. OUT starts at REF.
    Rmp2 = "RMP2";
    memory {
        curve: SCurve,
    }
    inputs {
        /// The target.
        reference "REF": f64 = 0;
        /// The rising rate, units/s; 0 for no limit. Its sign is ignored.
        up "UP": f64 = 0;
        /// The falling rate, likewise.
        down "DWN": f64 = 0;
        /// The fastest change of slope, units/s²; 0 for no rounding.
        rounding "RND": f64 = 0;
        /// High sets OUT to REF.
        reset "RES": bool = 0;
        /// Low holds the ramp.
        run "HLD": bool = 1;
        /// Low sets OUT to 0.
        zero "ZERO": bool = 1;
    }
    outputs {
        /// The rounded ramp.
        out "OUT": f64;
        /// The straight ramp.
        straight "RP OUT": f64;
        /// RP OUT is on its way to REF.
        ramping "RMP": bool;
    }
}

impl Block for Rmp2 {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        let command = Command {
            preset: preset(input.reference, input.zero, input.reset, scan),
            target: input.run.then_some(input.reference),
            rates: Rates { rising: [input.up; 2], falling: [input.down; 2] },
            rounding: input.rounding,
        };
        (output.out, output.straight, output.ramping) = self.curve.step(&command, scan.period);
    }
}

block! {
    /// Ramps along an S-curve like RMP2, with separate rates for forward and reverse.
    ///
    /// AF and DF apply while the ramp is positive, AR and DR while it is negative. A run from forward to
    /// reverse therefore slows to zero at DF and then gathers speed at AR. The signs of the rates are
    /// ignored, and 0 means no limit. All else is as for RMP2.
    Rramp3 = "RRAMP3";
    memory {
        curve: SCurve,
    }
    inputs {
        /// The target.
        reference "REF": f64 = 0;
        /// The forward acceleration, units/s.
        af "AF": f64 = 0;
        /// The forward deceleration, units/s.
        df "DF": f64 = 0;
        /// The reverse acceleration, units/s.
        ar "AR": f64 = 0;
        /// The reverse deceleration, units/s.
        dr "DR": f64 = 0;
        /// The fastest change of slope, units/s²; 0 for no rounding.
        rounding "RND": f64 = 0;
        /// High sets OUT to REF.
        reset "RES": bool = 0;
        /// Low holds the ramp.
        run "HLD": bool = 1;
        /// Low sets OUT to 0.
        zero "ZERO": bool = 1;
    }
    outputs {
        /// The rounded ramp.
        out "OUT": f64;
        /// The straight ramp.
        straight "RP OUT": f64;
        /// RP OUT is on its way to REF.
        ramping "RMP": bool;
    }
}

impl Block for Rramp3 {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        let command = Command {
            preset: preset(input.reference, input.zero, input.reset, scan),
            target: input.run.then_some(input.reference),
            rates: Rates { rising: [input.dr, input.af], falling: [input.ar, input.df] },
            rounding: input.rounding,
        };
        (output.out, output.straight, output.ramping) = self.curve.step(&command, scan.period);
    }
}

/// What a block asks of its curve in one scan.
struct Command {
    preset: Option<f64>,
    /// None during a hold.
    target: Option<f64>,
    rates: Rates,
    rounding: f64,
}

/// The rates of each direction: below zero, then above it.
struct Rates {
    rising: [f64; 2],
    falling: [f64; 2],
}

impl Rates {
    /// The rate for leaving `position` in the direction of `heading`'s sign.
    fn at(&self, position: f64, heading: f64) -> f64 {
        rate_or_unlimited(if heading > 0.0 {
            self.rising[usize::from(position >= 0.0)]
        } else {
            self.falling[usize::from(position > 0.0)]
        })
    }

    /// A straight ramp after `time`. It changes rate at the instant it crosses zero.
    fn advance(&self, from: f64, to: f64, time: f64) -> f64 {
        let rate = self.at(from, to - from);
        let to_zero = from.abs() / rate;
        if from * to < 0.0 && to_zero < time {
            slew(0.0, to, self.at(0.0, to), time - to_zero)
        } else {
            slew(from, to, rate, time)
        }
    }
}

/// A straight ramp, and a rounded one that chases it as fast as it can without overshoot.
#[derive(Default)]
struct SCurve {
    straight: f64,
    rounded: f64,
    slope: f64,
    /// The limit on the change of slope that was in force in the last scan.
    rounding: f64,
}

impl SCurve {
    /// Runs one scan, and returns OUT, RP OUT and RMP.
    fn step(&mut self, command: &Command, period: f64) -> (f64, f64, bool) {
        if let Some(value) = command.preset {
            *self = Self { straight: value, rounded: value, ..Self::default() };
            return (value, value, false);
        }
        let target = command.target.unwrap_or(self.straight);
        self.straight = command.rates.advance(self.straight, target, period);
        if command.rounding.abs() < SLACK {
            (self.rounded, self.slope) = (self.straight, 0.0);
        } else {
            self.rounding = command.rounding.abs().max(self.rounding.min(self.braking_needed()));
            self.chase(&command.rates, period);
        }
        (self.rounded, self.straight, self.straight != target)
    }

    /// The change of slope that would bring the rounded ramp to rest on the straight one.
    fn braking_needed(&self) -> f64 {
        let room = (self.straight - self.rounded) * self.slope.signum();
        if self.slope == 0.0 {
            0.0
        } else if room > 0.0 {
            self.slope * self.slope / (2.0 * room)
        } else {
            f64::INFINITY
        }
    }

    /// Plans the quickest move to rest on the straight ramp, and follows the plan for `period`.
    fn chase(&mut self, rates: &Rates, period: f64) {
        let (rounding, gap) = (self.rounding, self.straight - self.rounded);
        let stopping_distance = |slope: f64| slope * slope.abs() / (2.0 * rounding);
        // The plan is made as if it led upward.
        let heading = (gap - stopping_distance(self.slope)).signum();
        let (gap, start) = (gap * heading, self.slope * heading);
        let peak =
            (rounding * gap + start * start / 2.0).max(0.0).sqrt().min(rates.at(self.rounded, heading));
        let to_peak = (peak - start).abs() / rounding;
        let level_distance = gap - (start + peak) / 2.0 * to_peak - stopping_distance(peak);
        let level = if peak > 0.0 { (level_distance / peak).max(0.0) } else { 0.0 };

        let (mut left, mut slope) = (period, start);
        for (duration, change) in
            [(to_peak, rounding.copysign(peak - start)), (level, 0.0), (peak / rounding, -rounding)]
        {
            let time = duration.min(left);
            self.rounded += heading * (slope + change * time / 2.0) * time;
            slope += change * time;
            left -= time;
        }
        self.slope = heading * slope;
        if left > 0.0 {
            (self.rounded, self.slope) = (self.straight, 0.0);
        }
    }
}

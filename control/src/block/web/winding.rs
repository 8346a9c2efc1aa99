//! A winder's diameter, and what follows from it.

use std::f64::consts::PI;

use super::{TINY, within};
use crate::block::parts::{limit, quotient};
use crate::block::{Block, Scan, Spec};
use crate::signal::{Table, UNBOUNDED};
use crate::time::CYCLE;

pub(in crate::block) const BLOCKS: &[&Spec] =
    &[WebSpeed::SPEC, RollDiameter::SPEC, RollEnd::SPEC, Taper::SPEC];

block! {
    /// Works out the surface speed of a roll from its neighbour's, and from what the span between them does.
    ///
    /// `OUT = INNER × (1 + SIDE × (TENSION - UPSTREAM) / EA) + SIDE × d/dt (SPAN × TENSION / EA - STORED)`
    ///
    /// INNER is first brought forward by the cycle that its frame took.
    WebSpeed = "WEB SPEED";
    memory {
        taken_up: f64,
    }
    inputs {
        /// The speed of the neighbour on the master's side, m/s.
        inner "INNER": f64 = 0;
        /// The line's acceleration, m/s².
        acceleration "ACC": f64 = 0;
        /// The tension of the span, N.
        tension "TENSION": f64 = 0;
        /// The tension that it would have without a draw, N.
        upstream "UPSTREAM": f64 = 0;
        /// The web's stiffness, N.
        stiffness "EA": f64 = 1, in 1..=UNBOUNDED;
        /// The length of the span, m.
        span "SPAN": f64 = 0;
        /// The web in its dancer, m.
        stored "STORED": f64 = 0;
        /// 1 after the master, -1 before it.
        side "SIDE": f64 = 1;
    }
    outputs {
        /// The surface speed, m/s.
        out "OUT": f64;
    }
}

impl Block for WebSpeed {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        let compliance = input.side / input.stiffness;
        let taken_up = compliance * input.span * input.tension - input.side * input.stored;
        let before = std::mem::replace(&mut self.taken_up, taken_up);
        let taking_up = if scan.power_up { 0.0 } else { (taken_up - before) / scan.period };
        let inner = input.inner + input.acceleration * CYCLE;
        output.out = inner * (1.0 + compliance * (input.tension - input.upstream)) + taking_up;
    }
}

block! {
    /// Follows a winder's diameter by counting wraps, and corrects it against the speed of the web.
    ///
    /// Each turn adds `2 × SIDE × caliper`. While LEARN is high, the correction is a mean over the web that
    /// has passed since RESTART or PRE, up to TURNS turns of the roll. A wrong preset is thus put right
    /// within centimetres, while the line still creeps, and a roll that is out of round averages out later.
    /// A correction that keeps its sign goes into the caliper. OUT stays within 10 % beyond CORE and FULL.
    RollDiameter = "ROLL DIAMETER";
    memory {
        passed: f64,
        caliper_error: f64,
    }
    inputs {
        /// The speed of the spindle, rad/s.
        shaft "SHAFT": f64 = 0;
        /// The surface speed that the web implies, m/s.
        web "WEB": f64 = 0;
        /// The line's speed, m/s.
        speed "SPEED": f64 = 0;
        /// The thickness of the web, m.
        caliper "CALIPER": f64 = 0;
        /// 1 on a rewind, -1 on an unwind.
        side "SIDE": f64 = 1;
        /// The diameter of the core, m.
        core "CORE": f64 = 0.1, in 0.001..=100;
        /// The diameter of a full roll, m.
        full "FULL": f64 = 1, in 0.001..=100;
        /// The turns to average over.
        turns "TURNS": f64 = 3, in 0.1..=1000;
        /// The diameter to preset, m.
        preload "PREL": f64 = 0;
        /// High presets.
        preset "PRE": bool = 0;
        /// High counts wraps.
        count "COUNT": bool = 0;
        /// High corrects, while SPEED is forward.
        learn "LEARN": bool = 0;
        /// Low corrects nothing, since SHAFT or WEB is out of date.
        fresh "FRESH": bool = 1;
        /// High doubts the diameter again, since the roll may have been changed.
        restart "RESTART": bool = 0;
    }
    outputs {
        /// The diameter, m.
        out "OUT": f64;
        /// The caliper as it has been learned, m.
        thickness "THICKNESS": f64;
        /// How fast the spindle must slow to keep its surface speed, as an acceleration at the web, m/s².
        slowing "SLOWING": f64;
    }
}

impl Block for RollDiameter {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        // A preset counts for as much as this length of measured web, or as this time at speed.
        const TRUST: f64 = 0.03;
        const TRUST_TIME: f64 = 0.5;
        if input.preset || input.restart {
            (self.passed, self.caliper_error) = (0.0, 0.0);
        }
        let bounded = |diameter| limit(diameter, 0.9 * input.core, 1.1 * input.full);
        let mut diameter = bounded(if input.preset { input.preload } else { output.out });
        output.thickness = input.caliper * (1.0 + self.caliper_error);
        let growth = if input.count { input.side * output.thickness * input.shaft / PI } else { 0.0 };
        output.slowing = growth / diameter * input.speed;
        if input.learn && input.fresh && input.speed > 0.0 {
            self.passed += input.speed * scan.period;
            let longest = input.turns * PI * diameter;
            let window = (TRUST + self.passed / 2.0).min(longest).max(TRUST_TIME * input.speed);
            let settled = self.passed > 4.0 * window;
            // A settled diameter is not far out, so a great difference is a break that has not been seen yet.
            let believed = if settled { 0.05 * input.speed } else { UNBOUNDED };
            let correction =
                within(input.web - input.shaft * diameter / 2.0, believed) * scan.period / window;
            if settled {
                // The caliper is learned over the web that changes the diameter by a hundredth.
                let length_per_share = PI * diameter * diameter / 2.0 / input.caliper.abs().max(TINY);
                let slowly = length_per_share / (0.01 * length_per_share).max(4.0 * window);
                self.caliper_error = within(self.caliper_error + input.side * correction * slowly, 0.5);
            }
            diameter *= 1.0 + correction;
        }
        output.out = bounded(diameter + growth * scan.period);
    }
}

block! {
    /// Gives the web that is left on a winder, and warns before it runs out.
    ///
    /// `LEFT = SIDE × π × (END² - DIA²) / (4 × CALIPER)`, and TO STOP is the same for STOP. OUT is high when
    /// LEFT is less than a quick stop from SPEED takes, with a margin of a third or more.
    RollEnd = "ROLL END";
    inputs {
        /// The diameter, m.
        diameter "DIA": f64 = 0;
        /// The diameter at which the roll is empty or full, m.
        end "END": f64 = 0;
        /// The diameter to stop at, m; 0 for none.
        stop "STOP": f64 = 0;
        /// The thickness of the web, m.
        caliper "CALIPER": f64 = 1;
        /// 1 on a rewind, -1 on an unwind.
        side "SIDE": f64 = 1;
        /// The line's speed, m/s.
        speed "SPEED": f64 = 0;
        /// Its top speed, m/s.
        top "TOP": f64 = 1;
        /// The time of a quick stop from there, s.
        time "TIME": f64 = 0;
        /// High allows OUT.
        enable "EN": bool = 1;
    }
    outputs {
        /// The roll is about to end.
        out "OUT": bool;
        /// The web until END, m.
        left "LEFT": f64;
        /// The web until STOP, m.
        to_stop "TO STOP": f64;
    }
}

impl Block for RollEnd {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let per_area = quotient(input.side * PI / 4.0, input.caliper);
        let until = |diameter: f64| per_area * (diameter * diameter - input.diameter * input.diameter);
        output.left = until(input.end);
        output.to_stop = if input.stop > 0.0 { until(input.stop) } else { UNBOUNDED };
        let needed = input.speed * input.time * (0.2 + 0.6 * quotient(input.speed, input.top));
        output.out = input.enable && input.speed > 0.0 && output.left < needed;
    }
}

block! {
    /// Lowers a tension as a roll builds.
    ///
    /// `OUT = INP × (1 - TAPER % × build)`. With LAW 0, `build = (DIA - CORE) / (FULL - CORE)`. With LAW 1,
    /// `build = (1 - CORE / DIA) / (1 - CORE / FULL)`, which falls early. With LAW 2, `OUT = INP × CURVE`,
    /// where a CURVE of 0, as from an empty table, counts as 1. OUT is 10 % to 100 % of INP.
    Taper = "TAPER";
    inputs {
        /// The tension at the core.
        inp "INP": f64 = 0;
        /// The diameter.
        diameter "DIA": f64 = 0;
        /// The diameter of the core.
        core "CORE": f64 = 0;
        /// The diameter of a full roll.
        full "FULL": f64 = 1;
        /// How much less the tension is on a full roll, percent.
        taper "TAPER": f64 = 0;
        /// 0 linear, 1 hyperbolic, 2 by CURVE.
        law "LAW": f64 = 0, in 0..=2;
        /// The share that a table gives at this diameter.
        curve "CURVE": f64 = 1;
    }
    outputs {
        /// The tapered tension.
        out "OUT": f64;
    }
}

impl Block for Taper {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let linear = limit(quotient(input.diameter - input.core, input.full - input.core), 0.0, 1.0);
        let share = match (input.law + 0.5) as u8 {
            0 => 1.0 - input.taper / 100.0 * linear,
            1 => 1.0 - input.taper / 100.0 * linear * quotient(input.full, input.diameter).max(1.0),
            _ if input.curve == 0.0 => 1.0,
            _ => input.curve,
        };
        output.out = input.inp * limit(share, 0.1, 1.0);
    }
}

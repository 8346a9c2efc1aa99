//! The parts of a speed loop that works in newtons at the web.

use super::{follow, within};
use crate::block::parts::{limit, quotient};
use crate::block::{Block, Scan, Spec};
use crate::signal::{Table, UNBOUNDED};

pub(in crate::block) const BLOCKS: &[&Spec] = &[
    SpeedGain::SPEC,
    Friction::SPEC,
    SpeedProportional::SPEC,
    SpeedIntegral::SPEC,
    WebTorque::SPEC,
    Nip::SPEC,
];

block! {
    /// Gives the gains of a speed loop that crosses over at BW, whatever the roll's diameter.
    ///
    /// `OUT = MASS × BW`. At full gain each edge of a nearly still encoder would kick the web, so below
    /// CRAWL the crossover in use falls with REF, to a share of REST. The integral gain damps critically.
    SpeedGain = "SPEED GAIN";
    inputs {
        /// The inertia at the roll's shaft, kg·m².
        inertia "INERTIA": f64 = 1;
        /// The diameter, m.
        diameter "DIA": f64 = 1;
        /// The crossover, rad/s.
        bandwidth "BW": f64 = 1;
        /// The speed reference, m/s.
        reference "REF": f64 = 0;
        /// The speed from which all of BW is used, m/s.
        crawl "CRAWL": f64 = 0;
        /// The share of BW that is used at rest.
        rest "REST": f64 = 1, in 0..=1;
        /// The highest crossover to use, rad/s.
        limit "LIMIT": f64 = UNBOUNDED;
    }
    outputs {
        /// The proportional gain at BW, N·s/m.
        out "OUT": f64;
        /// The proportional gain in use, N·s/m.
        proportional "P": f64;
        /// The integral gain in use, N/m.
        integral "I": f64;
        /// The crossover at this speed, before LIMIT, rad/s.
        crossover "CROSSOVER": f64;
        /// The inertia as the web feels it, kg.
        mass "MASS": f64;
    }
}

impl Block for SpeedGain {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let speed = input.reference.abs();
        let share = if speed < input.crawl { (speed / input.crawl).max(input.rest) } else { 1.0 };
        output.mass = quotient(4.0 * input.inertia, input.diameter * input.diameter);
        output.out = output.mass * input.bandwidth;
        output.crossover = share * input.bandwidth;
        let used = output.crossover.min(input.limit);
        output.proportional = output.mass * used;
        output.integral = output.proportional * used / 4.0;
    }
}

block! {
    /// Gives the pull at the web that a roll's friction takes.
    ///
    /// `OUT = VISCOUS × SPEED / R² + (DRY / R + DRAG) × sign(REF)`, where R is half of DIA. At rest dry
    /// friction holds the roll either way, so none is fed forward.
    Friction = "FRICTION";
    inputs {
        /// The surface speed, m/s.
        speed "SPEED": f64 = 0;
        /// The speed whose sign gives the direction.
        reference "REF": f64 = 0;
        /// The diameter, m.
        diameter "DIA": f64 = 1;
        /// Viscous friction at the shaft, N·m·s/rad.
        viscous "VISCOUS": f64 = 0;
        /// Dry friction at the shaft, N·m.
        dry "DRY": f64 = 0;
        /// Further dry friction at the surface, N.
        drag "DRAG": f64 = 0;
    }
    outputs {
        /// The pull, N.
        out "OUT": f64;
        /// The most that dry friction holds at rest, N.
        stiction "STICTION": f64;
    }
}

impl Block for Friction {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let direction = if input.reference == 0.0 { 0.0 } else { input.reference.signum() };
        let per_metre = quotient(2.0, input.diameter);
        output.stiction = input.dry * per_metre + input.drag;
        output.out = input.viscous * input.speed * per_metre * per_metre + output.stiction * direction;
    }
}

block! {
    /// Turns a speed error into a force, looking a little ahead.
    ///
    /// `OUT = GAIN × (ERR + LEAD × dERR/dt)`
    SpeedProportional = "SPEED PROPORTIONAL";
    memory {
        error: f64,
    }
    inputs {
        /// Reference less measured speed, m/s.
        error "ERR": f64 = 0;
        /// The gain, N·s/m.
        gain "GAIN": f64 = 0;
        /// The time to look ahead, s.
        lead "LEAD": f64 = 0, in 0..=1;
    }
    outputs {
        /// The force, N.
        out "OUT": f64;
    }
}

impl Block for SpeedProportional {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        let change = input.error - std::mem::replace(&mut self.error, input.error);
        output.out = input.gain * (input.error + input.lead * change / scan.period);
    }
}

block! {
    /// Integrates a speed error and the pull of the tension loops into a force.
    ///
    /// OUT grows at `GAIN × (ERR - droop) + PULL`, where `droop = DROOP % × |REF| × FORCE / RATED`. With BY
    /// SPEED low only PULL counts. With BY PULL low as well, OUT fades with a time constant of 10 s.
    ///
    /// OUT never pushes a roll further once it strays from its reference by STRAY, as when it takes up slack.
    /// At rest it may have wound up against dry friction, so it gives up as much as STICTION when REF leaves 0.
    SpeedIntegral = "SPEED INTEGRAL";
    memory {
        moving: bool,
    }
    inputs {
        /// Reference less measured speed, m/s.
        error "ERR": f64 = 0;
        /// The integral gain, N/m.
        gain "GAIN": f64 = 0, in 0..=UNBOUNDED;
        /// What else moves the force, N/s.
        pull "PULL": f64 = 0;
        /// The speed given up at the rated force, percent.
        droop "DROOP": f64 = 0, in 0..=100;
        /// The speed that the droop is a share of, m/s.
        reference "REF": f64 = 0;
        /// The whole force that the drive gives, N.
        force "FORCE": f64 = 0;
        /// The force at rated current, N.
        rated "RATED": f64 = 1;
        /// The error beyond which OUT holds, m/s.
        stray "STRAY": f64 = UNBOUNDED;
        /// The most that dry friction holds at rest, N.
        stiction "STICTION": f64 = 0;
        /// High integrates ERR.
        by_speed "BY SPEED": bool = 1;
        /// High integrates PULL.
        by_pull "BY PULL": bool = 1;
        /// High keeps OUT from rising.
        hold_up "H-UP": bool = 0;
        /// High keeps OUT from falling.
        hold_down "H-DN": bool = 0;
        /// High sets OUT to 0.
        reset "RES": bool = 0;
    }
    outputs {
        /// The force, N.
        out "OUT": f64;
    }
}

impl Block for SpeedIntegral {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        const FADE_TIME: f64 = 10.0;
        if input.reset {
            output.out = 0.0;
            return;
        }
        if !std::mem::replace(&mut self.moving, input.reference != 0.0) && self.moving {
            output.out -= within(output.out, input.stiction);
        }
        if !input.by_speed && !input.by_pull {
            return follow(&mut output.out, 0.0, scan.period, FADE_TIME);
        }
        let gain = if input.by_speed { input.gain } else { 0.0 };
        let pull = if input.by_pull { input.pull } else { 0.0 };
        let softness = within(quotient(input.droop / 100.0 * input.reference, input.rated), UNBOUNDED).abs();
        let error = input.error - softness * input.force;
        // Droop feeds the force back on itself; taken at the new force, that is stable at any gain.
        let change = (gain * error + pull) * scan.period / (1.0 + gain * softness * scan.period);
        let held = if change > 0.0 {
            input.hold_up || error < -input.stray
        } else {
            input.hold_down || error > input.stray
        };
        if !held {
            output.out += change;
        }
    }
}

block! {
    /// Turns a pull at the web into a motor's torque, within its current limits.
    ///
    /// `OUT = FORCE × SHARE % × DIA / (2 × RATIO)`, held between `NEG LIM × PER` and `POS LIM × PER`.
    WebTorque = "WEB TORQUE";
    inputs {
        /// The pull that the roll should give, N.
        force "FORCE": f64 = 0;
        /// This motor's share of it, percent.
        share "SHARE": f64 = 100;
        /// The diameter, m.
        diameter "DIA": f64 = 1;
        /// Motor turns per turn of the roll.
        ratio "RATIO": f64 = 1;
        /// The torque for each percent of rated current, N·m.
        per_percent "PER": f64 = 1;
        /// The forward current limit, percent.
        most "POS LIM": f64 = 100;
        /// The reverse current limit, percent. It is negative.
        least "NEG LIM": f64 = -100;
    }
    outputs {
        /// The torque, N·m.
        out "OUT": f64;
        /// The FORCE that takes rated current, N.
        rated "RATED": f64;
        /// It is at the forward limit.
        at_most "MAX": bool;
        /// It is at the reverse limit.
        at_least "MIN": bool;
    }
}

impl Block for WebTorque {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let lever = quotient(input.share * input.diameter, 200.0 * input.ratio);
        let (least, most) = (input.least * input.per_percent, input.most * input.per_percent);
        let torque = input.force * lever;
        (output.at_least, output.at_most) = (torque <= least, torque >= most);
        output.out = limit(torque, least, most);
        output.rated = quotient(100.0 * input.per_percent, lever);
    }
}

block! {
    /// Opens and closes a nip without upsetting the spans on its two sides.
    ///
    /// With the nip open they are one span. So OPEN first raises MERGE, which should bring DEMAND to OUTER,
    /// and LIFT follows once the two are within 1 %. While FREE is high the roll has no grip: its own loop
    /// should rest and pass on the outer one's correction. Closing takes the same steps backwards.
    Nip = "NIP";
    inputs {
        /// High asks for the nip to open.
        open "OPEN": bool = 0;
        /// The measured load of the nip, percent.
        load "LOAD": f64 = 100;
        /// The tension demand of this section's span, N.
        demand "DEMAND": f64 = 0;
        /// That of the span on the far side, N.
        outer "OUTER": f64 = 0;
    }
    outputs {
        /// Opens the nip.
        lift "LIFT": bool;
        /// This span should have the outer one's tension.
        merge "MERGE": bool;
        /// The roll cannot be relied on to hold the web.
        free "FREE": bool;
    }
}

impl Block for Nip {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let level = (input.demand - input.outer).abs() <= 0.01 * input.outer.abs() + 0.05;
        output.lift = input.open && (output.lift || level);
        output.merge = input.open || input.load < 95.0;
        output.free = output.lift || input.load < 50.0;
    }
}

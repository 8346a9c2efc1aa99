//! A zone's speed trims, and their cascade outward from the master.

use super::{TINY, follow, within};
use crate::block::parts::slew;
use crate::block::{Block, Scan, Spec};
use crate::signal::{Table, UNBOUNDED};

pub(in crate::block) const BLOCKS: &[&Spec] = &[Cascade::SPEC, Dancer::SPEC, Overspeed::SPEC];

block! {
    /// Adds a zone's speed ratio and speed trim to those of its neighbour on the master's side.
    ///
    /// The ratio is the draw that gives DEMAND, `1 + SIDE × (DEMAND - UPSTREAM) / EA`, plus what has been
    /// learned. The trim stretches the span as fast as DEMAND and CORR ask. The loops' integral action is a
    /// ratio, not a speed, so what it has learned stays right through a ramp. It is at most 2 %.
    Cascade = "CASCADE";
    memory {
        demand: f64,
    }
    inputs {
        /// The neighbour's speed over the master's.
        inner_ratio "INNER RATIO": f64 = 1;
        /// The neighbour's trim, m/s.
        inner_trim "INNER TRIM": f64 = 0;
        /// The ramped tension, N.
        demand "DEMAND": f64 = 0;
        /// The tension that the span would have without a draw, N.
        upstream "UPSTREAM": f64 = 0;
        /// The tension loop's correction, N/s.
        correction "CORR": f64 = 0;
        /// The web's stiffness, N.
        stiffness "EA": f64 = 1, in 1..=UNBOUNDED;
        /// The length of the span, m.
        span "SPAN": f64 = 0;
        /// 1 after the master, -1 before it.
        side "SIDE": f64 = 1;
        /// A further ratio to add.
        spare "SPARE": f64 = 0;
        /// A further trim to add, m/s.
        trim "ADD": f64 = 0;
        /// A speed to take into the ratio each second, m/s².
        rate "RATE": f64 = 0;
        /// The line's speed, m/s. Nothing is learned unless it is forward.
        speed "SPEED": f64 = 0;
        /// Its top speed, m/s.
        top "TOP": f64 = 1;
        /// Low leaves the draw that gives DEMAND to be learned, unless DRAW is high.
        feed_forward "FEED": bool = 1;
        /// High makes the ratio exact: what has been learned fades with a time constant of 2 s.
        draw "DRAW": bool = 0;
        /// High learns from CORR.
        learn "LEARN": bool = 0;
        /// Low learns nothing, as while the span is slack.
        sound "SOUND": bool = 1;
        /// Low ignores a change of DEMAND, as when a fault drops it.
        alive "ALIVE": bool = 1;
        /// High forgets what has been learned.
        reset "RES": bool = 0;
    }
    outputs {
        /// This section's speed over the master's.
        ratio "RATIO": f64;
        /// The speed to add to that, m/s.
        out "TRIM": f64;
        /// The part of the ratio that has been learned.
        learned "LEARNED": f64;
    }
}

impl Block for Cascade {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        const MOST_LEARNED: f64 = 0.02;
        const FADE_TIME: f64 = 2.0;
        let compliance = input.side / input.stiffness;
        if input.reset {
            output.learned = 0.0;
        } else if input.sound && input.speed > 0.0 {
            let by_cell = if input.learn { compliance * input.correction } else { 0.0 };
            let growth = by_cell + input.rate / input.speed.max(0.02 * input.top);
            output.learned = within(output.learned + growth * scan.period, MOST_LEARNED);
        }
        if input.draw {
            follow(&mut output.learned, 0.0, scan.period, FADE_TIME);
        }
        let stretch = if input.feed_forward || input.draw { input.demand - input.upstream } else { 0.0 };
        output.ratio = input.inner_ratio * (1.0 + compliance * stretch + input.spare + output.learned);

        let before = std::mem::replace(&mut self.demand, input.demand);
        let rising = if input.alive { (input.demand - before) / scan.period } else { 0.0 };
        output.out = input.inner_trim + compliance * input.span * (input.correction + rising) + input.trim;
    }
}

block! {
    /// Holds a dancer or an accumulator at a position by trimming a roll's speed.
    ///
    /// The stored web is the integral of the trim, so `OUT = SIDE × BW × error in stored web` crosses over
    /// at BW whatever the line's speed or the roll's diameter. RATE is the integral action, for a ratio to
    /// take up. The position aimed at starts from POS, and moves to SET at FILL.
    ///
    /// While the dancer floats its load sets the tension. The web is slack at the end of its travel,
    /// and when it falls twice as fast as the loop could move it.
    Dancer = "DANCER";
    memory {
        straight: f64,
        aim: f64,
        error: f64,
        before: f64,
    }
    inputs {
        /// The position, percent of the travel. It rises as web is stored.
        position "POS": f64 = 50;
        /// The position to hold, percent.
        setpoint "SET": f64 = 50;
        /// The web stored over the whole travel, m.
        storage "STORE": f64 = 1;
        /// 1 after the master, -1 before it.
        side "SIDE": f64 = 1;
        /// The crossover, rad/s.
        bandwidth "BW": f64 = 1, in 0..=100;
        /// The speed at which to fill or empty it, m/s.
        fill "FILL": f64 = 0.1;
        /// The line's speed, m/s. The correction is limited to 5 % of this and FILL, or 0.25 m/s if that is less.
        speed "SPEED": f64 = 0;
        /// The tension that its load gives, N.
        load "LOAD": f64 = 0;
        /// High runs the loop.
        enable "EN": bool = 0;
    }
    outputs {
        /// The speed trim, m/s.
        out "OUT": f64;
        /// How fast the trim's steady part should grow, m/s².
        rate "RATE": f64;
        /// The web that it stores, m.
        stored "STORED": f64;
        /// LOAD, or 0 while the web is slack, N.
        tension "TENSION": f64;
        /// It is within a tenth of its travel of SET, or the loop is off.
        placed "PLACED": bool;
    }
}

impl Block for Dancer {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        const SLACK_END: f64 = 96.0;
        const ROUNDING: f64 = 0.5;
        const FILTER: f64 = 0.02;
        const CREEP: f64 = 0.25;
        output.stored = input.position / 100.0 * input.storage;
        let most = input.fill.abs().min(CREEP) + 0.05 * input.speed.abs();
        follow(&mut self.before, output.stored, scan.period, if input.enable { FILTER } else { 0.0 });
        let filling = (self.straight - self.aim) / ROUNDING;
        let falls = (output.stored - self.before) / FILTER > filling.max(0.0) + 2.0 * most;
        output.tension = if input.position < SLACK_END && !falls { input.load } else { 0.0 };
        output.placed = !input.enable || (input.position - input.setpoint).abs() < 10.0;
        if !input.enable {
            (self.straight, self.aim, self.error) = (output.stored, output.stored, 0.0);
            (output.out, output.rate) = (0.0, 0.0);
            return;
        }
        self.straight = slew(self.straight, input.setpoint / 100.0 * input.storage, input.fill, scan.period);
        follow(&mut self.aim, self.straight, scan.period, ROUNDING);
        // To chase a dancer that falls after a break would only speed up the roll.
        if !falls {
            follow(&mut self.error, output.stored - self.aim, scan.period, FILTER);
        }
        let correction = within(input.bandwidth * self.error, most);
        output.out = input.side * (correction - (self.straight - self.aim) / ROUNDING);
        output.rate = input.side * correction * input.bandwidth / 4.0;
    }
}

block! {
    /// Lets the web set a roll's speed, for torque control, up to an overspeed.
    ///
    /// OUT is added to the speed reference, and moves so that the mean speed error is zero. The speed loop
    /// then only damps the roll's bounce, and its feed-forward sets the tension. After a break OUT reaches
    /// `±(OVER % × |SPEED| + CRAWL)`, and there the speed loop catches the roll.
    ///
    /// With EN low OUT fades, and RATE passes what it loses to a ratio, so the reference does not move.
    Overspeed = "OVERSPEED";
    inputs {
        /// Reference less measured speed, m/s.
        error "ERR": f64 = 0;
        /// The roll's inertia as the web feels it, kg.
        mass "MASS": f64 = 1, in 0..=UNBOUNDED;
        /// The stiffness of the span, N/m.
        spring "SPRING": f64 = 1, in 0..=UNBOUNDED;
        /// The crossover of the speed loop, rad/s.
        bandwidth "BW": f64 = 1, in 0..=100;
        /// The overspeed, percent.
        overspeed "OVER": f64 = 3;
        /// The line's speed, m/s.
        speed "SPEED": f64 = 0;
        /// The speed allowed at rest, m/s.
        crawl "CRAWL": f64 = 0;
        /// 1 after the master, -1 before it.
        side "SIDE": f64 = 1;
        /// The tension that is fed forward, N.
        demand "DEMAND": f64 = 0;
        /// High gives way to the web.
        enable "EN": bool = 0;
        /// High sets OUT to 0.
        reset "RES": bool = 0;
    }
    outputs {
        /// The speed trim, m/s.
        out "OUT": f64;
        /// How fast OUT is fading, m/s².
        rate "RATE": f64;
        /// The highest crossover that the speed loop should use, rad/s.
        limit "LIMIT": f64;
        /// DEMAND, less what the speed loop holds back: the tension, as far as the motor can tell, N.
        tension "TENSION": f64;
    }
}

impl Block for Overspeed {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        const FADE_TIME: f64 = 0.5;
        (output.rate, output.limit, output.tension) = (0.0, UNBOUNDED, input.demand);
        if input.reset {
            output.out = 0.0;
        } else if input.enable {
            // More damping than this would make a soft web slow to take up its tension.
            let bounce = (input.spring / input.mass.max(TINY)).sqrt();
            output.limit = 1.4 * bounce;
            let damping = input.bandwidth.min(output.limit);
            let washout = input.bandwidth.min(bounce) / 4.0;
            let most = input.overspeed / 100.0 * input.speed.abs() + input.crawl;
            output.out = within(output.out - washout * input.error * scan.period, most);
            output.tension += input.side * input.mass * (damping + washout) * input.error;
        } else {
            follow(&mut output.out, 0.0, scan.period, FADE_TIME);
            output.rate = output.out / FADE_TIME;
        }
    }
}

//! What a span should carry, and whether it does.

use super::follow;
use crate::block::parts::{Streak, quotient};
use crate::block::{Block, Scan, Spec};
use crate::signal::Table;

pub(in crate::block) const BLOCKS: &[&Spec] = &[ZoneMode::SPEC, ZoneTarget::SPEC, SpanWatch::SPEC];

block! {
    /// Says which loops of a zone act in each mode.
    ///
    /// MODE is 0 for draw, 1 for a load cell that trims speed, 2 for a load cell that trims torque, 3 for
    /// open-loop torque and 4 for a dancer. A ratio makes no tension at rest, so in draw the load cell holds
    /// it until the web moves forwards. While ON is low or FREE is high, the roll only follows its speed.
    ///
    /// A span that has run in draw keeps its tension at rest, since the target is only as right as the modulus.
    /// GAIN is then 0, and rises to BW over 8 s once the mode changes, the line reverses or SHARE falls.
    ZoneMode = "ZONE MODE";
    memory {
        held_back: f64,
    }
    inputs {
        /// The mode, rounded to a whole number.
        mode "MODE": f64 = 0, in 0..=4;
        /// The line's speed, m/s.
        speed "SPEED": f64 = 0;
        /// The crossover of the load cell's loop, rad/s.
        bandwidth "BW": f64 = 1;
        /// The share of the tension to hold now, percent.
        share "SHARE": f64 = 100;
        /// Tension is on.
        on "ON": bool = 0;
        /// The roll has no grip on the web.
        free "FREE": bool = 0;
    }
    outputs {
        /// The mode is draw.
        draw "DRAW": bool;
        /// The mode is dancer.
        dancer "DANCER": bool;
        /// The mode is open-loop torque.
        blind "BLIND": bool;
        /// The load cell's loop acts.
        cell "CELL": bool;
        /// It learns the speed ratio too.
        learn "LEARN": bool;
        /// The dancer's loop acts.
        float "FLOAT": bool;
        /// The web sets the roll's speed.
        yields "YIELD": bool;
        /// The speed error moves the integrator.
        by_speed "BY SPEED": bool;
        /// The tension loops move it.
        by_pull "BY PULL": bool;
        /// The crossover to use, rad/s.
        gain "GAIN": f64;
    }
}

impl Block for ZoneMode {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        const RETURN_TIME: f64 = 8.0;
        let mode = (input.mode + 0.5) as u8;
        let [draw, by_trim, by_torque, blind, dancer] = [0, 1, 2, 3, 4].map(|number| mode == number);
        let acts = input.on && !input.free;
        (output.draw, output.dancer, output.blind) = (draw, dancer, blind);
        output.cell = acts && (by_trim || by_torque || (draw && input.speed <= 0.0));
        output.learn = acts && by_trim;
        output.float = acts && dancer;
        output.yields = acts && (by_torque || blind);
        output.by_speed = !output.yields;
        output.by_pull = !(acts && blind);
        self.held_back = match input.on {
            true if draw && input.speed > 0.0 => 1.0,
            true if draw && input.speed == 0.0 && input.share >= 100.0 && self.held_back == 1.0 => 1.0,
            true => (self.held_back - scan.period / RETURN_TIME).max(0.0),
            false => 0.0,
        };
        output.gain = (1.0 - self.held_back) * input.bandwidth;
    }
}

block! {
    /// Gives the tension that a span should have.
    ///
    /// That is SETPOINT, or with BY DRAW high `UPSTREAM + SIDE × DRAW % × EA`, times SHARE. A draw that
    /// would leave the span slack gives 0, and the rest of it comes out as SPARE. MERGE gives OUTER instead.
    ZoneTarget = "ZONE TARGET";
    inputs {
        /// The tension to hold, N.
        setpoint "SETPOINT": f64 = 0;
        /// Surface speed over the neighbour's, percent.
        draw "DRAW": f64 = 0;
        /// The tension that the web would have here without a draw, N.
        upstream "UPSTREAM": f64 = 0;
        /// The web's stiffness, N.
        stiffness "EA": f64 = 1;
        /// 1 after the master, -1 before it.
        side "SIDE": f64 = 1;
        /// The share of the tension to hold now, percent.
        share "SHARE": f64 = 100;
        /// The tension of the span beyond an open nip, N.
        outer "OUTER": f64 = 0;
        /// High takes the tension from DRAW.
        by_draw "BY DRAW": bool = 0;
        /// High takes it from OUTER.
        merge "MERGE": bool = 0;
    }
    outputs {
        /// The tension, N.
        out "OUT": f64;
        /// The part of the draw that makes slack, as a ratio.
        spare "SPARE": f64;
    }
}

impl Block for ZoneTarget {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let share = input.share / 100.0;
        let tension = match (input.merge, input.by_draw) {
            (true, _) => input.outer,
            // The span before has been lowered by the same share already.
            (false, true) => input.upstream + share * input.side * input.draw / 100.0 * input.stiffness,
            (false, false) => share * input.setpoint,
        };
        output.out = tension.max(0.0);
        output.spare = input.side * quotient(tension.min(0.0), input.stiffness);
    }
}

block! {
    /// Leads a span from slack to its tension, and then watches it for a break.
    ///
    /// OUT is a quarter of TARGET until TENSION shows that the slack is out, and then all of it. READY is
    /// high while the mean tension is within 2 % and NOISE of TARGET. Once that has lasted 0.2 s the span
    /// is ESTABLISHED, and only then does a tension under LEVEL of DEMAND, for TIME, raise BREAK.
    SpanWatch = "SPAN WATCH";
    memory {
        quick: f64,
        mean: f64,
        picked_up: bool,
        at_tension: Streak,
        slack: Streak,
    }
    inputs {
        /// The tension, as well as the mode in use can tell it, N.
        tension "TENSION": f64 = 0;
        /// The tension to reach, N.
        target "TARGET": f64 = 0;
        /// The ramped tension, N.
        demand "DEMAND": f64 = 0;
        /// Tension that cannot be told from none, N.
        noise "NOISE": f64 = 0;
        /// The share of DEMAND below which the web counts as broken, percent.
        level "LEVEL": f64 = 30;
        /// How long it stays that low before BREAK, s.
        time "TIME": f64 = 0.1;
        /// Low keeps READY low, as while a dancer is off its place.
        placed "PLACED": bool = 1;
        /// Tension is on. Low starts again.
        on "ON": bool = 0;
    }
    outputs {
        /// The tension to ramp to, N.
        out "OUT": f64;
        /// The span is at its tension.
        ready "READY": bool;
        /// It has been so since tension came on.
        established "ESTABLISHED": bool;
        /// It carries some tension.
        taut "TAUT": bool;
        /// It is established and has not gone slack, so its speeds can be believed.
        sound "SOUND": bool;
        /// The web has broken.
        broken "BREAK": bool;
    }
}

impl Block for SpanWatch {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        const TAKE_UP_SHARE: f64 = 0.25;
        const SETTLE_TIME: f64 = 0.2;
        follow(&mut self.quick, input.tension, scan.period, 0.016);
        follow(&mut self.mean, input.tension, scan.period, 0.1);
        let take_up = TAKE_UP_SHARE * input.target;
        let pulled = input.demand >= 0.5 * take_up && self.quick + input.noise >= 0.5 * input.demand;
        self.picked_up = input.on && (self.picked_up || pulled);
        output.out = match (input.on, self.picked_up) {
            (false, _) => 0.0,
            (true, false) => take_up,
            (true, true) => input.target,
        };

        output.taut = self.quick > input.noise;
        output.ready = input.placed && (input.target - self.mean).abs() < 0.02 * input.target + input.noise;
        let settled = self.at_tension.count(output.ready && output.taut) * scan.period >= SETTLE_TIME;
        output.established = input.on && (output.established || settled);
        let slack = output.established && self.quick < input.level / 100.0 * input.demand - input.noise;
        output.sound = output.established && !slack;
        output.broken = self.slack.count(slack) * scan.period > input.time;
    }
}

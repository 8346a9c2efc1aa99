//! The web between two sections: legs, the idlers between them, and a dancer.

use std::f64::consts::TAU;

use lineshaft_config::line::{self, Mismatch, Web};

use super::dancer::Dancer;
use super::leg::Leg;
use super::{after_friction, flow};

pub(crate) struct Span {
    data: line::Span,
    mismatch: Mismatch,
    /// EA, but for its swing in time.
    stiffness: f64,
    breaking_tension: f64,
    legs: Vec<Leg>,
    /// The leg with the load cell and the dancer.
    held: usize,
    /// The surface speed of the idler after each leg but the last.
    pub(super) idlers: Vec<f64>,
    pub(crate) dancer: Option<Dancer>,
    broken: bool,
}

impl Span {
    /// `held_at_end` says that the section which holds it is the one that it leads to.
    pub(super) fn threaded(data: &line::Span, web: &Web, held_at_end: bool) -> Self {
        let mut span = Self {
            data: *data,
            mismatch: Mismatch::default(),
            stiffness: 0.0,
            breaking_tension: 0.0,
            legs: vec![Leg::default(); data.legs()],
            held: if held_at_end { data.legs() - 1 } else { 0 },
            idlers: vec![0.0; data.legs() - 1],
            dancer: None,
            broken: false,
        };
        span.refit(web, Mismatch::default());
        span.rethread();
        span
    }

    pub(super) fn refit(&mut self, web: &Web, mismatch: Mismatch) {
        self.stiffness = web.stiffness() * self.data.modulus * (1.0 + mismatch.modulus_error);
        (self.breaking_tension, self.mismatch) = (web.breaking_tension, mismatch);
        for leg in &mut self.legs {
            (leg.stiffness, leg.damping) = (self.stiffness, web.damping);
        }
    }

    /// The tension at its load cell.
    pub(crate) fn tension(&self) -> f64 {
        self.legs[self.held].tension()
    }

    pub(super) fn first(&self) -> &Leg {
        &self.legs[0]
    }

    pub(super) fn last(&self) -> &Leg {
        &self.legs[self.idlers.len()]
    }

    /// The length of the loops that hang in it.
    pub(crate) fn slack(&self) -> f64 {
        if self.broken { 0.0 } else { self.legs.iter().map(Leg::slack).sum() }
    }

    pub(crate) fn is_broken(&self) -> bool {
        self.broken
    }

    pub(crate) fn cut(&mut self) {
        self.broken = true;
        self.legs.iter_mut().for_each(Leg::release);
    }

    pub(crate) fn rethread(&mut self) {
        self.broken = false;
        self.dancer = self.data.dancer.map(Dancer::threaded);
        self.idlers.fill(0.0);
        let share = 1.0 / self.legs.len() as f64;
        for (i, leg) in self.legs.iter_mut().enumerate() {
            let stored = self.dancer.as_ref().filter(|_| i == self.held).map_or(0.0, Dancer::stored);
            leg.thread(share * self.data.length + stored, share * self.data.slack);
        }
    }

    /// Sets the modulus for this moment.
    pub(super) fn swing(&mut self, time: f64) {
        let Mismatch { modulus_swing, modulus_period, .. } = self.mismatch;
        if modulus_swing > 0.0 {
            let stiffness = self.stiffness * (1.0 + modulus_swing * (TAU * time / modulus_period).sin());
            self.legs.iter_mut().for_each(|leg| leg.stiffness = stiffness);
        }
    }

    /// Moves its idlers and its dancer by the present tensions.
    pub(super) fn pull(&mut self, step: f64) {
        if let Some(idlers) = self.data.idlers {
            let per_newton = step / idlers.mass;
            let drag = idlers.drag * (1.0 + self.mismatch.friction_error) * per_newton;
            for (speed, legs) in self.idlers.iter_mut().zip(self.legs.windows(2)) {
                *speed = after_friction(*speed + (legs[1].tension() - legs[0].tension()) * per_newton, drag);
            }
        }
        if let Some(dancer) = &mut self.dancer {
            let leg = &mut self.legs[self.held];
            leg.lengthen(dancer.step(leg.tension(), step), step);
        }
    }

    /// Passes web through it, given the flows at its two ends.
    pub(super) fn feed(&mut self, mut inflow: f64, last_outflow: f64, step: f64) {
        if self.broken {
            return;
        }
        let mut parted = false;
        for i in 0..self.legs.len() {
            let over_idler = |speed: &f64| flow(*speed, self.legs[i].strain(), self.legs[i + 1].strain());
            let outflow = self.idlers.get(i).map_or(last_outflow, over_idler);
            let leg = &mut self.legs[i];
            leg.feed(inflow - outflow, step);
            parted |= leg.tension() > self.breaking_tension || leg.is_empty();
            inflow = outflow;
        }
        if parted {
            self.cut();
        }
    }
}

/// The most that a roll holds: `high ≤ capstan × low + nip`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Grip {
    pub(super) capstan: f64,
    pub(super) nip: f64,
}

/// Lets web slide over the roll between two spans until the roll can hold what is left. Returns the speed
/// of that slip, forwards.
pub(super) fn slip(behind: &mut Span, ahead: &mut Span, grip: Grip, step: f64) -> f64 {
    let forwards = ahead.first().tension() > behind.last().tension();
    let give = |span: &Span, leg: &Leg| if span.broken { (0.0, 0.0) } else { leg.give(step) };
    let (before, after) = (give(behind, behind.last()), give(ahead, ahead.first()));
    let ((high, high_give), (low, low_give)) = if forwards { (after, before) } else { (before, after) };
    if high <= grip.capstan * low.max(0.0) + grip.nip {
        return 0.0;
    }
    // The low side may stay slack, or be pulled taut by what slips.
    let with_slack = (high - grip.nip) / high_give;
    let speed =
        with_slack.min((high - grip.nip - grip.capstan * low) / (high_give + grip.capstan * low_give));
    let speed = if forwards { speed } else { -speed };
    for (leg, span, gain) in [(behind.idlers.len(), behind, -speed), (0, ahead, speed)] {
        if !span.broken {
            span.legs[leg].feed_more(gain, step);
        }
    }
    speed
}

//! One output's pattern, swept past the shaft a cycle at a time.
//!
//! Each cycle's sweep starts where the last one ended and never runs against the shaft's direction.
//! However the prediction errs, every setpoint is therefore passed exactly once. All angles are in
//! turns of the shaft, counted on through whole turns.

use super::edges::Schedule;
use super::program::{Output, OutputMode};
use super::short_way;
use crate::time::CYCLE;

/// The largest move of a pattern that counts as a correction, across which no dwell is lost or
/// repeated. After a larger move the pattern is simply somewhere else.
const CORRECTION: f64 = 1.0 / 32.0;

/// An angle far above rounding errors and far below one count of the finest scale.
pub(super) const HAIR: f64 = 1e-6;

/// What is left of a dwell that only rounding kept from being cut off whole.
const SLIVER: f64 = 4.0 * HAIR;

/// A range of angles.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Span {
    pub(super) from: f64,
    pub(super) to: f64,
}

impl Span {
    pub(super) const ALL: Self = Self { from: f64::NEG_INFINITY, to: f64::INFINITY };
    pub(super) const NONE: Self = Self { from: f64::INFINITY, to: f64::NEG_INFINITY };

    pub(super) fn within(self, other: Self) -> Self {
        Self { from: self.from.max(other.from), to: self.to.min(other.to) }
    }
}

/// An output's setpoints, placed on the shaft.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pattern {
    pub(super) output: Output,
    pub(super) scale: f64,
    pub(super) offset: f64,
}

impl Pattern {
    /// Equal counts give equal angles to the last bit, so dwells that abut leave no gap.
    fn angle(&self, counts: f64) -> f64 {
        counts / self.scale - self.offset
    }

    fn counts(&self, angle: f64) -> f64 {
        (angle + self.offset) * self.scale
    }

    /// How much later it comes than `old`, if it has only moved.
    fn moved_from(&self, old: &Self) -> Option<f64> {
        let (now, before) = (self.output.positions(), old.output.positions());
        let mut moves = now.iter().zip(before).map(|(now, before)| (now - before).rem_euclid(self.scale));
        let counts = moves.next()?;
        (self.scale == old.scale && now.len() == before.len() && moves.all(|other| other == counts))
            .then(|| short_way(counts / self.scale + old.offset - self.offset))
    }

    /// Calls `each` with every dwell and stitch that touches `near`, and perhaps a few more.
    fn for_dwells(&self, near: Span, mut each: impl FnMut(Span)) {
        let (least, most) = (self.counts(near.from) - 1.0, self.counts(near.to) + 1.0);
        for (i, &[on, off]) in self.output.dwells().iter().enumerate() {
            let length = (off - on).rem_euclid(self.scale);
            let stitched = i == 0 && self.output.mode == OutputMode::Stitch;
            let [mark, gap] = if stitched { self.output.stitch } else { [length, self.scale] };
            let mut start = on + ((least - on) / self.scale).floor() * self.scale;
            while start <= most {
                let end = start + length;
                let mut from = start + ((least - start) / (mark + gap)).floor().max(0.0) * (mark + gap);
                while from < end && from <= most {
                    each(Span { from: self.angle(from), to: self.angle(end.min(from + mark)) });
                    from += mark + gap;
                }
                start += self.scale;
            }
        }
    }
}

/// What the shaft is expected to do during the cycle being scheduled.
#[derive(Debug, Clone, Copy)]
pub(super) struct Travel {
    /// The angle at the cycle's start and at its end.
    pub(super) turns: [f64; 2],
    /// The speed at those times.
    pub(super) rpm: [f64; 2],
    pub(super) reversing: bool,
}

/// News from an input. It comes up to two cycles late, when the sweep has run on.
#[derive(Debug, Clone, Copy)]
pub(super) enum Cue {
    /// The pattern was reset at the angle `at`. Nothing has fired beyond `fired_to`.
    Reset { at: f64, fired_to: f64 },
    /// The output was enabled from this angle.
    Enabled(f64),
}

/// Where and how long the output may fire during this cycle.
#[derive(Debug, Clone, Copy)]
pub(super) struct Permit {
    pub(super) span: Span,
    /// The share of the cycle, from its start.
    pub(super) share: f64,
}

/// A steady move from one angle to another over a cycle.
#[derive(Clone, Copy)]
struct Sweep {
    from: f64,
    to: f64,
}

impl Sweep {
    fn share_at(self, angle: f64) -> f64 {
        (angle - self.from) / (self.to - self.from)
    }

    /// The shares of the cycle that it spends below `angle`, and those at or above it.
    fn split_at(self, angle: f64) -> [Span; 2] {
        let share = self.share_at(angle);
        let (early, late) = (Span { to: share, ..Span::ALL }, Span { from: share, ..Span::ALL });
        match self.to.total_cmp(&self.from) {
            std::cmp::Ordering::Greater => [early, late],
            std::cmp::Ordering::Less => [late, early],
            std::cmp::Ordering::Equal if self.from < angle => [Span::ALL, Span::NONE],
            std::cmp::Ordering::Equal => [Span::NONE, Span::ALL],
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Cam {
    pattern: Pattern,
    /// How far on edges and off edges have been passed. Compensation puts both ahead of the shaft.
    reached: [f64; 2],
    /// Cycles for which a timed output stays on, from the start of the next sweep.
    timer: f64,
}

impl Cam {
    pub(super) fn new(pattern: Pattern, travel: &Travel) -> Self {
        Self { pattern, reached: Self::aim(&pattern, travel, 0), timer: 0.0 }
    }

    fn aim(pattern: &Pattern, travel: &Travel, end: usize) -> [f64; 2] {
        let advance =
            if travel.reversing { [0.0; 2] } else { pattern.output.advance(travel.rpm[end].max(0.0)) };
        advance.map(|counts| travel.turns[end] + counts / pattern.scale)
    }

    /// Takes on a pattern that may have moved. Returns the angle from which it starts afresh, if any.
    fn follow(&mut self, pattern: &Pattern, travel: &Travel, cue: Option<Cue>) -> Option<f64> {
        let moved = pattern.moved_from(&self.pattern).filter(|_| travel.rpm[1] != 0.0);
        let correction = moved.filter(|moved| moved.abs() <= CORRECTION);
        self.pattern = *pattern;
        let passed = self.reached[0];
        self.reached = self.reached.map(|angle| angle + correction.unwrap_or(0.0));
        let start = match cue.filter(|_| !travel.reversing)? {
            Cue::Enabled(from) => (self.reached[0] > from).then_some(from),
            Cue::Reset { at, fired_to } if passed >= fired_to => Some(at),
            Cue::Reset { .. } if correction.is_some() => None,
            // Of a pattern that has come earlier, the part after the preset may have fired already.
            Cue::Reset { at, .. } => {
                Some(moved.filter(|moved| *moved < 0.0).map_or(at, |moved| at.max(passed + moved)))
            }
        }?;
        self.reached = [start - HAIR; 2];
        Some(start)
    }

    /// Sweeps one cycle, and gives `schedule` the times that the output is on.
    pub(super) fn sweep(
        &mut self,
        pattern: &Pattern,
        travel: &Travel,
        cue: Option<Cue>,
        mut permit: Permit,
        schedule: &mut Schedule,
    ) {
        if let Some(start) = self.follow(pattern, travel, cue) {
            permit.span.from = permit.span.from.max(start);
        }
        let aim = Self::aim(pattern, travel, 1);
        let [on, off] = [0, 1].map(|edge| {
            let from = self.reached[edge];
            Sweep { from, to: if travel.reversing { aim[edge].min(from) } else { aim[edge].max(from) } }
        });
        self.reached = [on.to, off.to];
        let mut fire = |dwell: Span| {
            let dwell = dwell.within(permit.span);
            if dwell.to - dwell.from > SLIVER {
                let shares = on.split_at(dwell.from)[1].within(off.split_at(dwell.to)[0]);
                schedule.pulse(shares.from, shares.to.min(permit.share));
            }
        };
        match pattern.output.mode {
            OutputMode::Timed => return self.time(on, permit, schedule),
            OutputMode::Motion => fire(Span::ALL),
            _ => pattern.for_dwells(Span { from: off.from.min(off.to), to: on.from.max(on.to) }, fire),
        }
        self.timer = 0.0;
    }

    fn time(&mut self, sweep: Sweep, permit: Permit, schedule: &mut Schedule) {
        let pattern = &self.pattern;
        let (least, most) = (sweep.from.min(sweep.to), sweep.from.max(sweep.to));
        let on = pattern.output.positions()[0];
        let turn = |angle| ((pattern.counts(angle) - on) / pattern.scale).round() as i64;
        schedule.pulse(0.0, self.timer.min(permit.share));
        for angle in (turn(least)..=turn(most)).map(|turn| pattern.angle(on + turn as f64 * pattern.scale)) {
            let permitted = (permit.span.from..permit.span.to).contains(&(angle + SLIVER));
            if least < angle && angle <= most && permitted {
                let start = sweep.share_at(angle);
                let end = start + pattern.output.time / CYCLE;
                schedule.pulse(start, end.min(permit.share));
                self.timer = self.timer.max(end);
            }
        }
        self.timer = if permit.share < 1.0 { 0.0 } else { self.timer - 1.0 };
    }
}

//! Turns resolver counts into an angle that can be read at any time, past or near future.

use super::{RESOLVER_COUNTS, TOP_RPM};
use crate::time::TICK;

const TURN: f64 = RESOLVER_COUNTS as f64;

/// Rpm for a speed of one count a tick.
const RPM: f64 = 60.0 / TICK / TURN;

/// Counts within which the shaft may wander and still be at rest: two either way.
const DITHER: f64 = 4.0;

/// The most counts between two samples, a tick apart, that a sound resolver shows.
const FASTEST: f64 = 1.1 * TOP_RPM / RPM;

/// Ticks without a sample after which the turns since can no longer be counted.
pub(super) const LONGEST_GAP: i64 = 90;

const HISTORY: usize = 24;

/// The fits to try, smoothest first, as a number of samples and whether the speed may change. The
/// first that explains its samples is used, so a jolt is followed at once and does not ring on.
const FITS: [(usize, bool); 6] =
    [(HISTORY, true), (12, false), (12, true), (6, false), (3, false), (2, false)];

#[derive(Debug, Clone, Copy, Default)]
struct Sample {
    tick: i64,
    /// Counted on through whole turns.
    count: f64,
}

/// The angle as a parabola in time.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Motion {
    origin: Sample,
    /// Counts from the origin: the constant, and the terms in ticks and ticks squared.
    terms: [f64; 3],
}

impl Motion {
    fn at_rest(newest: Sample) -> Self {
        // A hair above the count, so that rounding cannot put it below a setpoint that it equals.
        Self { origin: newest, terms: [0.01, 0.0, 0.0] }
    }

    /// The least-squares fit to `samples`, if it explains them all.
    fn fit(samples: &[Sample], curved: bool) -> Option<Self> {
        let origin = *samples.last()?;
        let points = || samples.iter().map(|s| ((s.tick - origin.tick) as f64, s.count - origin.count));
        let n = samples.len() as f64;
        let middle = points().map(|(t, _)| t).sum::<f64>() / n;
        let [mut u2, mut u3, mut u4, mut y0, mut y1, mut y2] = [0.0; 6];
        for (u, y) in points().map(|(t, y)| (t - middle, y)) {
            (u2, u3, u4) = (u2 + u * u, u3 + u * u * u, u4 + u * u * u * u);
            (y0, y1, y2) = (y0 + y, y1 + y * u, y2 + y * u * u);
        }
        let bend = (y2 - y1 * u3 / u2 - y0 * u2 / n) / (u4 - u3 * u3 / u2 - u2 * u2 / n);
        let c = if curved { bend } else { 0.0 };
        let (a, b) = ((y0 - c * u2) / n, (y1 - c * u3) / u2);
        let [a, b] = [a - b * middle + c * middle * middle, b - 2.0 * c * middle];
        // Counts are rounded down, so the true angle is half a count higher on average.
        let motion = Self { origin, terms: [a + 0.5, b, c] };
        points().all(|(t, y)| (a + (b + c * t) * t - y).abs() <= DITHER).then_some(motion)
    }

    fn ticks_to(&self, time: f64) -> f64 {
        time / TICK - self.origin.tick as f64
    }

    /// The angle in turns at `time`, in seconds.
    pub(super) fn turns(&self, time: f64) -> f64 {
        let ([a, b, c], t) = (self.terms, self.ticks_to(time));
        (self.origin.count + a + (b + c * t) * t) / TURN
    }

    pub(super) fn rpm(&self, time: f64) -> f64 {
        (self.terms[1] + 2.0 * self.terms[2] * self.ticks_to(time)) * RPM
    }

    /// The newest count as an angle in turns.
    pub(super) fn measured(&self) -> f64 {
        Self::at_rest(self.origin).turns(0.0)
    }
}

/// A count that no sound resolver gives.
pub(super) struct Implausible;

#[derive(Debug, Default)]
pub(super) struct Shaft {
    /// The newest is last.
    history: [Sample; HISTORY],
    known: usize,
    reversing: bool,
    /// The furthest count in the present direction.
    furthest: f64,
    motion: Motion,
}

impl Shaft {
    pub(super) fn motion(&self) -> &Motion {
        &self.motion
    }

    /// The direction changes only once the shaft has come back by more than it may dither.
    pub(super) fn is_reversing(&self) -> bool {
        self.reversing
    }

    /// Whether samples that end at `tick` continue those it has.
    pub(super) fn continues_at(&self, tick: i64) -> bool {
        self.known > 0 && (0..=LONGEST_GAP).contains(&(tick - self.history[HISTORY - 1].tick))
    }

    /// Takes those of `counts` that are new. They are a tick apart and end at `newest_tick`.
    pub(super) fn observe(&mut self, counts: &[f64], newest_tick: i64) -> Result<(), Implausible> {
        for (tick, &count) in (newest_tick + 1 - counts.len() as i64..).zip(counts) {
            if self.known == 0 || tick > self.history[HISTORY - 1].tick {
                self.push(tick, count)?;
            }
        }
        let samples = &self.history[HISTORY - self.known..];
        let counts = samples.iter().map(|sample| sample.count);
        let spread = counts.clone().fold(f64::MIN, f64::max) - counts.fold(f64::MAX, f64::min);
        let fit = FITS
            .iter()
            .filter(|(length, _)| spread > DITHER && *length <= self.known)
            .find_map(|&(length, curved)| Motion::fit(&self.history[HISTORY - length..], curved));
        self.motion = fit.unwrap_or(Motion::at_rest(self.history[HISTORY - 1]));
        Ok(())
    }

    fn push(&mut self, tick: i64, mut count: f64) -> Result<(), Implausible> {
        if !(0.0..TURN).contains(&count) {
            return Err(Implausible);
        }
        if self.known == 0 {
            self.furthest = count;
        } else {
            let last = self.history[HISTORY - 1];
            let ticks = (tick - last.tick) as f64;
            let expected = last.count + self.motion.terms[1] * ticks;
            count += ((expected - count) / TURN).round() * TURN;
            if (count - last.count).abs() > FASTEST * ticks {
                return Err(Implausible);
            }
        }
        let progress = if self.reversing { self.furthest - count } else { count - self.furthest };
        self.reversing ^= progress < -DITHER;
        if !(-DITHER..0.0).contains(&progress) {
            self.furthest = count;
        }
        self.history.rotate_left(1);
        self.history[HISTORY - 1] = Sample { tick, count };
        self.known = (self.known + 1).min(HISTORY);
        Ok(())
    }
}

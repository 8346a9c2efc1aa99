//! One signal over a whole run, in a fixed amount of memory.

use std::collections::VecDeque;

/// A curve has between half this many bins and this many, once the run has that many cycles.
const MOST_BINS: usize = 1024;
/// The cycles that a close-up shows on each side of a miss.
const CLOSE_UP: u64 = 240;
/// More changes of a word, or more events, are not kept.
const MOST_MARKS: usize = 300;

/// The least and the greatest of some values.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Extent(f32, f32);

impl Extent {
    const EMPTY: Self = Self(f32::INFINITY, f32::NEG_INFINITY);

    fn join(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    /// Both values, unless there were none.
    pub fn get(self) -> Option<(f64, f64)> {
        (self.0 <= self.1).then_some((self.0.into(), self.1.into()))
    }
}

/// How a cycle bears on an expectation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    /// It does not count.
    Ignored,
    /// It is in the window, but the signal may still be settling.
    Excused,
    /// The signal kept its limit.
    Kept,
    /// It did not.
    Missed,
}

/// Some consecutive cycles of a curve. No peak is lost, however many they are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bin {
    /// Of all the cycles.
    pub all: Extent,
    /// Of those that were not ignored.
    pub counted: Extent,
    /// The highest among them.
    pub standing: Standing,
}

impl Bin {
    pub(super) fn new(value: f64, standing: Standing) -> Self {
        let all = Extent(value as f32, value as f32);
        Self { all, counted: if standing == Standing::Ignored { Extent::EMPTY } else { all }, standing }
    }

    fn join(self, other: Self) -> Self {
        Self {
            all: self.all.join(other.all),
            counted: self.counted.join(other.counted),
            standing: self.standing.max(other.standing),
        }
    }
}

/// A number over time.
#[derive(Debug, Clone)]
pub struct Curve {
    /// The first cycle of the first bin.
    pub start: u64,
    /// The cycles in each bin.
    pub width: u64,
    /// The bins, in order of time.
    pub bins: VecDeque<Bin>,
}

impl Curve {
    pub(super) fn new() -> Self {
        Self { start: 0, width: 1, bins: VecDeque::new() }
    }

    /// Adds the next cycle of a whole run. When the bins run out, each two become one.
    pub(super) fn thin(&mut self, cycle: u64, bin: Bin) {
        if let Some(last) = self.bins.back_mut().filter(|_| cycle & (self.width - 1) != 0) {
            *last = last.join(bin);
            return;
        }
        if self.bins.len() == MOST_BINS {
            for i in 0..MOST_BINS / 2 {
                self.bins[i] = self.bins[2 * i].join(self.bins[2 * i + 1]);
            }
            self.bins.truncate(MOST_BINS / 2);
            self.width *= 2;
        }
        self.bins.push_back(bin);
    }

    /// Adds the next cycle of a close-up, which moves on with the run until it has `miss` in its middle.
    pub(super) fn follow(&mut self, cycle: u64, bin: Bin, miss: Option<u64>) {
        if miss.is_none_or(|miss| cycle <= miss + CLOSE_UP) {
            if self.bins.len() as u64 > 2 * CLOSE_UP {
                self.bins.pop_front();
                self.start += 1;
            }
            self.bins.push_back(bin);
        }
    }
}

/// A word over time, or the times of some events.
#[derive(Debug, Clone, Default)]
pub struct Marks {
    /// Each cycle in which something changed, with the word's value or the number of events.
    pub changes: Vec<(u64, f64, Standing)>,
    /// The cycle from which changes are missing, because there were too many.
    pub full_at: Option<u64>,
}

impl Marks {
    pub(super) fn note(&mut self, cycle: u64, value: f64, standing: Standing) {
        match self.changes.last() {
            Some(&(_, last, stood)) if (last, stood) == (value, standing) => {}
            _ if self.changes.len() == MOST_MARKS => self.full_at = self.full_at.or(Some(cycle)),
            _ => self.changes.push((cycle, value, standing)),
        }
    }
}

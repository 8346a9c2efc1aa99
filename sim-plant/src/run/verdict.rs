//! How one expectation fared in one run.

use lineshaft_config::scenario::{Check, Demand, Expectation, Measure, Unit};
use lineshaft_config::{Address, Directory};
use lineshaft_control::signal::rounded;
use lineshaft_control::time::seconds;

use super::reading::Reading;
use super::words;

/// How an expectation has fared.
#[derive(Debug, Clone)]
pub struct Verdict {
    /// Its one number. An expectation with `is` has none, nor has one that was never judged.
    pub figure: Option<Figure>,
    /// The first and the last cycle of its window, if that opened.
    pub(super) window: Option<(u64, u64)>,
    pub(super) first_miss: Option<Sample>,
    pub(super) worst: Option<Sample>,
    pub(super) flaw: Option<Flaw>,
}

/// The worst that an expectation saw.
#[derive(Debug, Clone, PartialEq)]
pub struct Figure {
    /// The size of the error, the value nearest a bound, the settling time, the overshoot or the count of
    /// events. It is infinite for a signal that never settled, or strayed by a percentage of nothing.
    pub value: f64,
    /// `%` where the limit is a percentage, `s` for settling, and else the signal's.
    pub unit: String,
    /// The signal that had it.
    pub signal: Option<Address>,
    /// When.
    pub cycle: u64,
    /// The unit to tell it in, if it is in the signal's.
    pub(super) written: Option<Unit>,
    pub(super) check: usize,
    pub(super) badness: f64,
}

impl Figure {
    /// Whether it is nearer to the limit, or further beyond it, than another of the same expectation.
    pub(crate) fn is_worse_than(&self, other: &Self) -> bool {
        self.badness > other.badness
    }
}

impl std::fmt::Display for Figure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.unit.as_str(), &self.written) {
            _ if !self.value.is_finite() => f.write_str("unbounded"),
            (unit @ ("%" | "s"), _) => write!(f, "{:.3} {unit}", self.value),
            (_, Some(written)) => f.write_str(&written.show(self.value)),
            (_, None) => write!(f, "{}", rounded(self.value)),
        }
    }
}

/// One reading of the check at this position.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sample {
    pub(super) check: usize,
    pub(super) cycle: u64,
    pub(super) reading: Reading,
}

/// A failure that is not a signal's missing its limit in some cycle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Flaw {
    NeverOpened,
    /// Its `while` was never true in the window.
    NeverApplied,
    /// The run ended inside the window.
    CutShort,
    /// The check at this position was outside its limit when the window closed.
    Unsettled(usize),
    /// The check at this position began at its target, so it has no direction to overshoot in.
    NoStep(usize),
    /// The count of events was known to be wrong in this cycle.
    Miscount(u64),
}

impl Verdict {
    /// Whether the expectation was judged over its whole window, and held.
    pub fn passed(&self) -> bool {
        self.first_miss.is_none() && self.flaw.is_none()
    }

    /// The cycle in which it failed. One that passed, or whose window never opened, has none.
    pub fn failed_at(&self) -> Option<u64> {
        match (self.first_miss, self.flaw) {
            (Some(miss), _) => Some(miss.cycle),
            (None, Some(Flaw::Miscount(cycle))) => Some(cycle),
            (None, Some(Flaw::NoStep(_))) => self.window.map(|(opened, _)| opened),
            (None, flaw) => flaw.and(self.window).map(|(_, closed)| closed),
        }
    }

    /// One line with what was expected, and the time and value of the first miss and of the worst sample.
    pub fn describe(&self, expectation: &Expectation, directory: &Directory) -> String {
        let when = match self.window.map(|(from, to)| (rounded(seconds(from)), rounded(seconds(to)))) {
            None => String::new(),
            Some((from, to)) if from == to => format!(" at {from} s"),
            Some((from, to)) => format!(" from {from} to {to} s"),
        };
        let text = match &expectation.demand {
            Demand::Signals { written, checks, after } => {
                self.of_signals(written, checks, *after, &when, directory)
            }
            Demand::Events(filter, wanted) => {
                let (event, wanted) = (words::event(directory, filter), words::counts(wanted));
                match &self.figure {
                    Some(count) if count.value == 0.0 => format!("{event} never came{when}; limit {wanted}"),
                    Some(count) => {
                        format!("{event} came {}{when}; limit {wanted}", words::times(count.value as u64))
                    }
                    None => format!("{event} should come {wanted}"),
                }
            }
        };
        let name = expectation.name.as_ref().map_or(String::new(), |name| format!("{name}: "));
        let but = match self.flaw {
            Some(Flaw::NeverOpened) => ", but its window never opened",
            Some(Flaw::NeverApplied) => ", but that was never so",
            Some(Flaw::CutShort) => "; the run ended before its window did",
            _ => "",
        };
        format!("{name}{text}{but}")
    }

    fn of_signals(
        &self,
        written: &str,
        checks: &[Check],
        after: u64,
        when: &str,
        directory: &Directory,
    ) -> String {
        let name = |check: usize| directory.name(checks[check].condition.signal);
        let wanted = |check: usize| {
            let check = &checks[check];
            format!("{}{when}{}", words::check(directory, check), words::gates(directory, check, after))
        };
        let sample = |Sample { check, cycle, reading }: Sample| {
            let off = match reading.target {
                Some(target) if target != 0.0 && checks[check].measure != Measure::Overshoot => {
                    format!(" ({:+.3} %)", 100.0 * (reading.value / target - 1.0))
                }
                _ => String::new(),
            };
            format!(
                "{}{off} at {:.3} s",
                checks[check].condition.show(directory, reading.value),
                seconds(cycle)
            )
        };
        let worst = self.figure.as_ref().zip(self.worst).map_or(String::new(), |(figure, worst)| {
            let place = if checks.len() > 1 { format!(" on {}", name(worst.check)) } else { String::new() };
            match checks[worst.check].measure {
                Measure::Settling(_) if figure.value.is_infinite() => format!("; never settled{place}"),
                Measure::Settling(_) => format!("; settled in {figure}{place}"),
                Measure::Overshoot => format!("; overshoot {figure}{place}, to {}", sample(worst)),
                Measure::Always => match self.first_miss {
                    Some(miss) if (miss.check, miss.cycle) == (worst.check, worst.cycle) => String::new(),
                    _ => format!("; worst {}{place}", sample(worst)),
                },
            }
        });
        let subject = if checks.len() > 1 { written.to_owned() } else { name(0) };
        let all = format!(
            "{}{when}{}",
            words::shared(directory, checks),
            words::gates(directory, &checks[0], after)
        );
        match (self.first_miss, self.flaw) {
            (_, Some(Flaw::NoStep(check))) => {
                format!("{} began at its target, so it made no step; limit {}", name(check), wanted(check))
            }
            (Some(miss), _) => {
                format!("{} was {}; limit {}{worst}", name(miss.check), sample(miss), wanted(miss.check))
            }
            (None, Some(Flaw::Unsettled(check))) => {
                format!("{} had not settled when its window closed; limit {}", name(check), wanted(check))
            }
            (None, Some(Flaw::NeverOpened | Flaw::NeverApplied)) => format!("{subject} should be {all}"),
            (None, _) => format!("{subject} is {all}{worst}"),
        }
    }
}

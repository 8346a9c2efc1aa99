//! The judging of one expectation.

use lineshaft_config::Directory;
use lineshaft_config::scenario::{Expectation, Limit};
use lineshaft_control::signal::rounded;
use lineshaft_control::time::seconds;

use super::Rig;

/// A value and the cycle that it was seen in.
type Sample = (u64, f64);

/// How an expectation has fared.
#[derive(Debug, Clone)]
pub struct Verdict {
    expectation: Expectation,
    first_miss: Option<Sample>,
    /// The sample nearest to the limit, or furthest beyond it.
    worst: Option<Sample>,
}

impl Verdict {
    pub(super) fn new(expectation: &Expectation) -> Self {
        Self { expectation: expectation.clone(), first_miss: None, worst: None }
    }

    pub(super) fn judge(&mut self, cycle: u64, rig: &mut dyn Rig) {
        let Expectation { signal, window, limit } = &self.expectation;
        if !window.contains(&cycle) {
            return;
        }
        let value = rig.read(*signal);
        let excess = limit.excess(value);
        if excess > 0.0 || value.is_nan() {
            self.first_miss.get_or_insert((cycle, value));
        }
        if self.worst.is_none_or(|(_, worst)| excess > limit.excess(worst)) {
            self.worst = Some((cycle, value));
        }
    }

    /// Whether the signal kept its limit in every cycle of the window.
    pub fn passed(&self) -> bool {
        self.first_miss.is_none() && self.worst.is_some()
    }

    /// One line with the signal, its limit, and the time and value of the first miss and of the worst sample.
    pub fn describe(&self, directory: &Directory) -> String {
        let Expectation { signal, window, limit } = &self.expectation;
        let show = |value| directory.show(*signal, value);
        let wanted = match *limit {
            Limit::Near { target, tolerance } => format!("{} ± {}", show(target), show(tolerance)),
            Limit::Between(least, most) if most.is_infinite() => format!("at least {}", show(least)),
            Limit::Between(least, most) if least.is_infinite() => format!("at most {}", show(most)),
            Limit::Between(least, most) => format!("{} to {}", show(least), show(most)),
            Limit::Is(value) => show(value),
        };
        let (from, to) = (rounded(seconds(*window.start())), rounded(seconds(*window.end())));
        let when = if from == to { format!("at {from} s") } else { format!("from {from} to {to} s") };
        let sample = |(cycle, value): Sample| {
            let off = match *limit {
                Limit::Near { target, .. } if target != 0.0 => {
                    format!(" ({:+.3} %)", 100.0 * (value / target - 1.0))
                }
                _ => String::new(),
            };
            format!("{}{off} at {:.3} s", show(value), seconds(cycle))
        };
        let name = directory.name(*signal);
        match (self.first_miss, self.worst.filter(|_| !matches!(limit, Limit::Is(_)))) {
            (Some(miss), Some(worst)) if worst != miss => {
                format!("{name} was {}; limit {wanted} {when}; worst {}", sample(miss), sample(worst))
            }
            (Some(miss), _) => format!("{name} was {}; limit {wanted} {when}", sample(miss)),
            (None, Some(worst)) => format!("{name} is {wanted} {when}; worst {}", sample(worst)),
            (None, None) => format!("{name} is {wanted} {when}"),
        }
    }
}

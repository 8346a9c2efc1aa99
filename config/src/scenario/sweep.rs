//! `set` and `[sweep]`: the cases of a scenario, and how each starts.

use lineshaft_control::names;

use super::pattern::{self, Settings};
use super::shapes::{self, Shape};
use super::{Action, Context};
use crate::directory::Directory;
use crate::number;
use crate::scalar::{Entries, Scalar};
use crate::source::Error;
use crate::spanned::Spanned;
use crate::units::Problem;

pub(super) type SweepEntry = Entries<Shape<Scalar, Scalar, Vec<Scalar>>>;

const MOST_CASES: usize = 10_000;
/// Seeds pass through an `f64`, which holds every whole number up to here.
const LAST_SEED: u64 = (1 << 53) - 1;

/// Every combination of some seeds and values.
#[derive(Debug, Clone)]
pub struct Sweep {
    seeds: Vec<u64>,
    common: Settings,
    axes: Vec<Axis>,
    /// From the command line. They go over everything else.
    fixed: Settings,
}

#[derive(Debug, Clone)]
struct Axis {
    name: String,
    /// Each value as written, and what it means.
    values: Vec<(String, Settings)>,
}

/// One run of a scenario.
#[derive(Debug, Clone)]
pub struct Case {
    /// Counts the cases from 1.
    pub number: usize,
    /// Seeds the sensors' noise.
    pub seed: u64,
    /// Each swept signal and its value, as written.
    pub values: Vec<(String, String)>,
    /// The write to make before the first cycle.
    pub opening: Action,
}

impl std::fmt::Display for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "seed {}", self.seed)?;
        self.values.iter().try_for_each(|(name, value)| write!(f, ", {name} = {value}"))
    }
}

impl Sweep {
    pub(super) fn read(
        context: &Context<'_>,
        seed: Option<&Spanned<u64>>,
        set: &Entries,
        entries: &SweepEntry,
    ) -> Result<Self, Error> {
        let (source, directory) = (context.source, context.directory);
        let seeds = vec![seed.map_or(0, |seed| *seed.get_ref())];
        let mut sweep = Self { seeds, common: Settings::new(), axes: Vec::new(), fixed: Settings::new() };
        for (name, given) in &set.0 {
            context.count_names(name, 1, given.span())?;
            let settings = pattern::allowed_settings(directory, name, given.get_ref());
            sweep.common.extend(settings.map_err(context.at(given.span()))?);
        }
        for (name, list) in &entries.0 {
            let too_many = || {
                let cause = format!("this sweep has more than {MOST_CASES} cases");
                source.error(list.span(), cause, "every combination is run, so shorten its lists")
            };
            let values = shapes::items(source, list)?;
            if names::normal(name) == "seeds" {
                let ranges = values.iter().map(seed_range).collect::<Result<Vec<_>, _>>();
                let ranges = ranges.map_err(context.at(list.span()))?;
                sweep.seeds = ranges.into_iter().flatten().take(MOST_CASES + 1).collect();
            } else if values.len() > MOST_CASES {
                return Err(too_many());
            } else {
                context.count_names(name, values.len(), list.span())?;
                let value = |given: &Scalar| {
                    Ok((given.to_string(), pattern::allowed_settings(directory, name, given)?))
                };
                let values =
                    values.iter().map(value).collect::<Result<_, _>>().map_err(context.at(list.span()))?;
                sweep.axes.push(Axis { name: name.clone(), values });
            }
            if sweep.count() > MOST_CASES {
                return Err(too_many());
            }
        }
        Ok(sweep)
    }

    /// How many cases there are.
    pub fn count(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product::<usize>() * self.seeds.len()
    }

    /// The cases. The seed changes fastest, and the first signal of the sweep slowest.
    pub fn cases(&self) -> impl Iterator<Item = Case> {
        (0..self.count()).map(|position| self.case(position))
    }

    fn case(&self, position: usize) -> Case {
        let (mut settings, mut values) = (self.common.clone(), Vec::new());
        let mut stride = self.count();
        for axis in &self.axes {
            stride /= axis.values.len();
            let (written, meant) = &axis.values[position / stride % axis.values.len()];
            values.push((axis.name.clone(), written.clone()));
            settings.extend(meant);
        }
        settings.extend(&self.fixed);
        let seed = self.seeds[position % self.seeds.len()];
        Case { number: position + 1, seed, values, opening: Action::write(settings) }
    }

    /// Gives every case this seed.
    pub fn fix_seed(&mut self, seed: u64) {
        self.seeds = vec![seed];
    }

    /// Starts every case with this value, whatever the file sets or sweeps for the signal.
    pub fn fix(&mut self, directory: &Directory, name: &str, value: &Scalar) -> Result<(), Problem> {
        self.fixed.extend(pattern::allowed_settings(directory, name, value)?);
        self.axes.retain(|axis| axis.values[0].1.keys().any(|signal| !self.fixed.contains_key(signal)));
        Ok(())
    }
}

/// `7`, or `"1 to 20"`.
fn seed_range(given: &Scalar) -> Result<std::ops::RangeInclusive<u64>, Problem> {
    let text = given.to_string();
    let plain = number::plain(&text).to_lowercase();
    let (first, last) = plain.split_once(" to ").unwrap_or((&plain, &plain));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last && last <= LAST_SEED => Ok(first..=last),
        _ => Err(Problem {
            cause: format!("`{text}` is not a seed or a range of seeds"),
            fix: format!("give whole numbers from 0 to {LAST_SEED}, as in [1, 2, 3] or \"1 to 20\""),
        }),
    }
}

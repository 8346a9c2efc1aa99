//! Scenario files: what happens to a line, and what must then be true.

mod condition;
mod events;
mod expect;
mod faults;
mod pattern;
mod recipes;
mod shapes;
mod step;
mod sweep;
mod wait;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use lineshaft_control::names;
use lineshaft_control::time::cycles;
use schemars::JsonSchema;
use schemars::transform::Transform;
use serde::Deserialize;

pub use condition::{Condition, Limit, Target, Tolerance, Unit};
pub use events::EventFilter;
pub use expect::{Check, Demand, Expectation, Measure};
pub use faults::{FAULTS, PlantFault};
pub use step::{ACQUAINTED, Action, Outage, Step};
pub use sweep::{Case, Sweep};
pub use wait::Wait;

use self::expect::ExpectEntry;
use self::recipes::Recipes;
use self::step::StepEntry;
use self::sweep::SweepEntry;
use crate::directory::{Address, Directory};
use crate::line::Machine;
use crate::recipe::LineState;
use crate::scalar::{Entries, Scalar};
use crate::schema;
use crate::source::{Error, Source};
use crate::spanned::Spanned;
use crate::units::Problem;

type Value = Spanned<Scalar>;
type Word = Spanned<String>;

const DAY: f64 = 86_400.0;
/// A week: far beyond any roll, and still finished in under an hour.
const LONGEST: f64 = 7.0 * DAY;
/// The same for all the cases of a sweep together, on a few cores.
const LONGEST_SWEEP: f64 = 30.0 * DAY;
/// Comparisons in each cycle. More would take far longer than the line itself.
const MOST_CHECKS: usize = 10_000;
/// Signals to look up for writes and records, where a name with `*` counts once for each node.
const MOST_NAMES: usize = 200_000;
/// Cases times steps and expectations: each is a result to keep and to write.
const MOST_RESULTS: usize = 1_000_000;

/// A Lineshaft scenario: what happens to a line, and what must then be true.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ScenarioFile {
    /// The version of this format: 1.
    #[serde(rename = "format")]
    _format: Option<i64>,
    /// How long it runs, such as "60 s", unless a step ends it sooner.
    duration: Value,
    /// Seeds the sensors' noise. Default: 0.
    seed: Option<Spanned<u64>>,
    /// `false` starts the line without a web.
    threaded: Option<bool>,
    /// More signals for `--csv` and `--report`.
    #[serde(default)]
    record: Vec<Word>,
    /// Values to write before the first cycle, by signal.
    #[serde(default)]
    set: Entries,
    /// Lists of values, by signal. Every combination is a case.
    #[serde(default)]
    #[schemars(transform = seeds_key())]
    sweep: SweepEntry,
    /// What is done, and when.
    #[serde(default)]
    step: Vec<Spanned<StepEntry>>,
    /// What must be true.
    #[serde(default)]
    expect: Vec<Spanned<ExpectEntry>>,
}

fn seeds_key() -> impl Transform {
    schema::suggest_keys([(
        "seeds",
        "A list of seeds, or a range such as \"1 to 5\". It replaces `seed`.".to_owned(),
    )])
}

/// A test of a line.
#[derive(Debug, Clone)]
pub struct Scenario {
    /// The number of its last cycle, unless a step ends it sooner.
    pub last_cycle: u64,
    /// Its cases. Without `[sweep]` there is one.
    pub sweep: Sweep,
    /// Whether the line starts with a web in it.
    pub threaded: bool,
    /// Signals to add to the trace.
    pub record: Vec<Address>,
    /// What is done, in the order of the file.
    pub steps: Vec<Step>,
    /// What must be true.
    pub expectations: Vec<Expectation>,
    /// Each place where its text names a recipe file, and that file's path.
    pub recipe_files: Vec<(Range<usize>, PathBuf)>,
}

/// A time that may be known only once the run is under way.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Moment {
    /// The position of the step that it counts from, if not from the start.
    pub step: Option<usize>,
    /// The cycles since then.
    pub cycles: u64,
}

/// What the parts of a scenario are read against.
struct Context<'a> {
    source: &'a Source,
    directory: &'a Directory,
    recipes: Recipes,
    duration: f64,
    line_ends: Vec<usize>,
    /// The position of each named step that has been read, by its normal name.
    step_names: BTreeMap<String, usize>,
    checks: Cell<usize>,
    names: Cell<usize>,
}

impl Context<'_> {
    /// Puts a problem at its place in the file.
    fn at(&self, span: Range<usize>) -> impl Fn(Problem) -> Error {
        move |problem| self.source.error(span.clone(), problem.cause, problem.fix)
    }

    fn line(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|end| *end < offset) + 1
    }

    fn cycle(&self, time: &Value) -> Result<u64, Error> {
        self.source.measure(time, "s", 0.0..=self.duration).map(cycles)
    }

    /// `"5 s"`, `"NAME"` or `"NAME + 5 s"`.
    fn moment(&self, time: &Value) -> Result<Moment, Error> {
        let text = time.get_ref().to_string();
        if !text.trim_start().starts_with(char::is_alphabetic) {
            return Ok(Moment { step: None, cycles: self.cycle(time)? });
        }
        let (name, delay) = text.split_once('+').unwrap_or((&text, "0 s"));
        let Some(step) = self.step_names.get(&names::normal(name)) else {
            let fix = match names::closest(name, self.step_names.keys()) {
                Some(likely) if !name.contains(" - ") => format!("did you mean `{likely}`?"),
                _ => {
                    "give a time, or the `name` of a step above, as in \"NAME\" or \"NAME + 5 s\"".to_owned()
                }
            };
            return Err(self.source.error(time.span(), format!("unknown step `{}`", name.trim()), fix));
        };
        let delay = Spanned::new(time.span(), Scalar::Text(delay.trim().to_owned()));
        Ok(Moment { step: Some(*step), cycles: self.cycle(&delay)? })
    }

    fn node(&self, name: &str, span: Range<usize>) -> Result<usize, Error> {
        self.directory.node(name).map_err(self.at(span))
    }

    fn signals(&self, name: &str, span: Range<usize>) -> Result<Vec<Address>, Error> {
        self.count_names(name, 1, span.clone())?;
        pattern::expand(self.directory, name).map_err(self.at(span))
    }

    /// Notes that `name` is about to be looked up this many `times`.
    fn count_names(&self, name: &str, times: usize, span: Range<usize>) -> Result<(), Error> {
        let each = if pattern::is_pattern(name) { self.directory.nodes().len() } else { 1 };
        self.names.set(self.names.get() + times * each);
        if self.names.get() > MOST_NAMES {
            let cause = format!("this scenario writes or records more than {MOST_NAMES} values");
            return Err(self.source.error(span, cause, "split it, or name signals without `*`"));
        }
        Ok(())
    }

    fn value(&self, address: Address, given: &Value) -> Result<f64, Error> {
        self.directory.value(address, given.get_ref()).map_err(self.at(given.span()))
    }

    /// Refuses the first of these keys, which mean nothing without `partner`.
    fn refuse_stray(&self, keys: impl IntoIterator<Item = Range<usize>>, partner: &str) -> Result<(), Error> {
        keys.into_iter().next().map_or(Ok(()), |span| {
            let cause = format!("this key has no {partner} to go with");
            Err(self.source.error(span, cause, "add one, or remove the key"))
        })
    }

    fn count_checks(&self, more: usize, span: Range<usize>) -> Result<(), Error> {
        self.checks.set(self.checks.get() + more);
        if self.checks.get() > MOST_CHECKS {
            let cause = format!("this scenario makes more than {MOST_CHECKS} comparisons in each cycle");
            return Err(self.source.error(span, cause, "shorten its lists, or split it"));
        }
        Ok(())
    }

    fn name_step(&mut self, name: &Word, position: usize) -> Result<(), Error> {
        let refuse = |cause: String, fix: &str| Err(self.source.error(name.span(), cause, fix));
        let text = name.get_ref();
        if !text.starts_with(char::is_alphabetic) || text.contains('+') {
            return refuse(format!("`{text}` cannot name a step"), "start with a letter, and leave out `+`");
        }
        match self.step_names.insert(names::normal(text), position) {
            Some(_) => refuse(format!("two steps are called `{text}`"), "rename one"),
            None => Ok(()),
        }
    }
}

impl Scenario {
    /// Reads the scenario file at `path`, for the line that `machine` and `directory` describe.
    pub fn load(path: &Path, machine: &Machine, directory: &Directory) -> Result<Self, Error> {
        Self::parse(&Source::read(path)?, machine, directory)
    }

    /// Reads a scenario file's text.
    pub fn parse(source: &Source, machine: &Machine, directory: &Directory) -> Result<Self, Error> {
        let file: ScenarioFile = source.parse()?;
        let duration = source.measure(&file.duration, "s", 0.01..=LONGEST)?;
        let line = LineState::new(machine, directory);
        let recipes = Recipes::read(source, file.step.iter().map(Spanned::get_ref), line)?;
        // A tension per width would then mean one force before a recipe and another after it.
        let without_width = recipes.change_the_width.then(|| directory.without_web_width());
        let mut context = Context {
            source,
            directory: without_width.as_ref().unwrap_or(directory),
            recipes,
            duration,
            line_ends: source.text().match_indices('\n').map(|(offset, _)| offset).collect(),
            step_names: BTreeMap::new(),
            checks: Cell::new(0),
            names: Cell::new(0),
        };
        let mut steps = Vec::new();
        for (position, entry) in file.step.iter().enumerate() {
            steps.push(step::read(&context, entry, position)?);
            entry.get_ref().name.iter().try_for_each(|name| context.name_step(name, position))?;
        }
        let mut record = Vec::new();
        for name in &file.record {
            record.extend(context.signals(name.get_ref(), name.span())?);
        }
        let mut expectations = Vec::new();
        for entry in file.expect {
            expectations.extend(expect::read(&context, entry)?);
        }
        let sweep = Sweep::read(&context, file.seed.as_ref(), &file.set, &file.sweep)?;
        let cases = sweep.count();
        if cases as f64 * duration > LONGEST_SWEEP {
            let cause = format!("{cases} cases of this length are more than {} days", LONGEST_SWEEP / DAY);
            return Err(source.error(file.duration.span(), cause, "shorten the scenario or its sweep"));
        }
        if cases * (steps.len() + expectations.len()) > MOST_RESULTS {
            let cause =
                format!("{cases} cases of these steps and expectations are more than {MOST_RESULTS} results");
            return Err(
                source.file_error(cause, "shorten the sweep, or join expectations with a list of signals")
            );
        }
        let threaded = file.threaded.unwrap_or(true);
        let recipe_files = context.recipes.files;
        Ok(Self { last_cycle: cycles(duration), sweep, threaded, record, steps, expectations, recipe_files })
    }
}

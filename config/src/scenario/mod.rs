//! Scenario files: what happens to a line, and what must then be true.

mod expect;
mod faults;
mod step;

use std::path::Path;

use lineshaft_control::time::cycles;
use serde::Deserialize;
use toml::Spanned;

pub use expect::{Expectation, Limit};
pub use faults::{FAULTS, PlantFault};
pub use step::{Action, Outage, Step};

use self::expect::ExpectEntry;
use self::step::StepEntry;
use crate::directory::Directory;
use crate::scalar::Scalar;
use crate::source::{Error, Source};

/// A week: far beyond any roll, and still finished in under an hour.
const LONGEST: f64 = 7.0 * 86_400.0;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ScenarioFile {
    #[serde(rename = "format")]
    _format: Option<i64>,
    duration: Spanned<Scalar>,
    #[serde(default)]
    seed: u64,
    threaded: Option<bool>,
    #[serde(default)]
    record: Vec<Spanned<String>>,
    #[serde(default)]
    step: Vec<Spanned<StepEntry>>,
    #[serde(default)]
    expect: Vec<ExpectEntry>,
}

/// A test of a line.
#[derive(Debug, Clone)]
pub struct Scenario {
    /// The number of its last cycle.
    pub last_cycle: u64,
    /// Seeds the sensors' noise.
    pub seed: u64,
    /// Whether the line starts with a web in it.
    pub threaded: bool,
    /// Signals to add to the trace.
    pub record: Vec<crate::Address>,
    /// What is done, in order of time.
    pub steps: Vec<Step>,
    /// What must be true.
    pub expectations: Vec<Expectation>,
}

/// What the parts of a scenario are read against.
struct Context<'a> {
    source: &'a Source,
    directory: &'a Directory,
    duration: f64,
}

impl Context<'_> {
    fn cycle(&self, time: &Spanned<Scalar>) -> Result<u64, Error> {
        self.source.measure(time, "s", 0.0..=self.duration).map(cycles)
    }

    fn signal(&self, name: &str, span: std::ops::Range<usize>) -> Result<crate::Address, Error> {
        self.directory.find(name).map_err(|problem| self.source.error(span, problem.cause, problem.fix))
    }

    fn value(&self, address: crate::Address, given: &Spanned<Scalar>) -> Result<f64, Error> {
        let value = self.directory.value(address, given.get_ref());
        value.map_err(|problem| self.source.error(given.span(), problem.cause, problem.fix))
    }
}

impl Scenario {
    /// Reads the scenario file at `path`, for the line that `directory` describes.
    pub fn load(path: &Path, directory: &Directory) -> Result<Self, Error> {
        Self::parse(&Source::read(path)?, directory)
    }

    /// Reads a scenario file's text.
    pub fn parse(source: &Source, directory: &Directory) -> Result<Self, Error> {
        let file: ScenarioFile = source.parse()?;
        let duration = source.measure(&file.duration, "s", 0.01..=LONGEST)?;
        let context = Context { source, directory, duration };
        let mut steps = file
            .step
            .iter()
            .map(|entry| step::read(&context, entry))
            .collect::<Result<Vec<_>, _>>()?
            .concat();
        steps.sort_by_key(|step| step.cycle);
        Ok(Self {
            last_cycle: cycles(duration),
            seed: file.seed,
            threaded: file.threaded.unwrap_or(true),
            record: file
                .record
                .iter()
                .map(|name| context.signal(name.get_ref(), name.span()))
                .collect::<Result<_, _>>()?,
            expectations: file
                .expect
                .iter()
                .map(|entry| expect::read(&context, entry))
                .collect::<Result<_, _>>()?,
            steps,
        })
    }
}

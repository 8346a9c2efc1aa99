//! The scenarios of one command, their cases, and what came of them.

use std::path::Path;

use lineshaft_config::scenario::Case;
use lineshaft_config::{Scalar, Scenario};
use lineshaft_sim_plant::Simulation;
use lineshaft_sim_plant::run::plot::{Plot, Plots};
use lineshaft_sim_plant::run::{self, Summary};

use super::TestArguments;
use super::outputs::stem;
use crate::failure::{Failure, Outcome};

/// More events of a case than this are counted but not kept.
const MOST_EVENTS: usize = 20;

/// A scenario as the command line wants it run.
pub(super) struct Plan<'a> {
    pub(super) path: &'a Path,
    /// Its file's stem, made unlike that of any other scenario of the command.
    pub(super) label: String,
    pub(super) scenario: Scenario,
    only: Option<usize>,
}

/// One case to run.
pub(super) struct Job<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub(super) case: Case,
}

impl<'a> Plan<'a> {
    pub(super) fn load_all(arguments: &'a TestArguments, simulation: &Simulation) -> Outcome<Vec<Self>> {
        let Simulation { machine, directory, .. } = simulation;
        if arguments.case.is_some() && arguments.scenarios.len() > 1 {
            return Err(Failure::BadInput(
                "--case picks a case of one scenario; give only that one".to_owned(),
            ));
        }
        let mut plans: Vec<Self> = Vec::new();
        for path in &arguments.scenarios {
            let mut scenario = Scenario::load(path, machine, directory)?;
            for (name, value) in &arguments.set {
                scenario.sweep.fix(directory, name, &Scalar::Text(value.clone())).map_err(|problem| {
                    Failure::BadInput(format!("--set {name}: {}", problem.to_string().trim_end_matches("; ")))
                })?;
            }
            arguments.seed.into_iter().for_each(|seed| scenario.sweep.fix_seed(seed));
            let count = scenario.sweep.count();
            if let Some(case) = arguments.case.filter(|case| !(1..=count).contains(case)) {
                return Err(Failure::BadInput(format!(
                    "{} has no case {case}; give 1 to {count}",
                    path.display()
                )));
            }
            let mut label = stem(path);
            while plans.iter().any(|plan| plan.label == label) {
                label = format!("{label}-{}", plans.len() + 1);
            }
            plans.push(Self { path, label, scenario, only: arguments.case });
        }
        Ok(plans)
    }

    /// How many of its cases are to be run.
    pub(super) fn cases(&self) -> usize {
        self.only.map_or(self.scenario.sweep.count(), |_| 1)
    }

    pub(super) fn jobs(&'a self) -> impl Iterator<Item = Job<'a>> {
        let wanted = |case: &Case| self.only.is_none_or(|only| only == case.number);
        self.scenario.sweep.cases().filter(wanted).map(|case| Job { plan: self, case })
    }

    /// `seed 1`, or in a sweep `case 3: seed 1, plant.inertia = 120 %`.
    pub(super) fn describe(&self, case: &Case) -> String {
        match self.scenario.sweep.count() {
            1 => case.to_string(),
            _ => format!("case {}: {case}", case.number),
        }
    }
}

/// A case that has been run.
pub(super) struct Played {
    pub(super) case: Case,
    /// With only the first of its events.
    pub(super) outcome: run::Outcome,
    pub(super) events_left_out: usize,
}

/// What came of one scenario.
pub(super) struct Suite<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub(super) summary: Summary,
    pub(super) played: Vec<Played>,
    /// For a report: the overview of the first case that failed, or else of the first, and that case's position.
    pub(super) overview: Option<(usize, Vec<(String, Plot)>)>,
    /// Likewise for each expectation: the plot of the first case that failed it, or else of its worst.
    pub(super) plots: Vec<Option<(usize, Plot)>>,
}

impl<'a> Suite<'a> {
    pub(super) fn new(plan: &'a Plan<'a>) -> Self {
        let plots = vec![None; plan.scenario.expectations.len()];
        Self { plan, summary: Summary::new(&plan.scenario), played: Vec::new(), overview: None, plots }
    }

    pub(super) fn add(&mut self, case: Case, mut outcome: run::Outcome, plots: Option<Plots>) {
        self.summary.add(&case, &outcome);
        if let Some(plots) = plots {
            self.keep_telling(plots, case.number, outcome.passed());
        }
        let events_left_out = outcome.events.len().saturating_sub(MOST_EVENTS);
        outcome.events.truncate(MOST_EVENTS);
        outcome.events.shrink_to_fit();
        self.played.push(Played { case, outcome, events_left_out });
    }

    fn keep_telling(&mut self, plots: Plots, case: usize, passed: bool) {
        let position = self.played.len();
        if position == 0 || (!passed && self.summary.failures == 1) {
            self.overview = Some((position, plots.overview));
        }
        for ((kept, plot), tally) in self.plots.iter_mut().zip(plots.expectations).zip(&self.summary.tallies)
        {
            let telling = tally.first_failure.or(tally.worst.as_ref().map(|(case, _)| *case));
            if position == 0 || telling == Some(case) {
                *kept = plot.map(|plot| (position, plot));
            }
        }
    }

    pub(super) fn passed(&self) -> bool {
        self.summary.failures == 0
    }

    pub(super) fn is_complete(&self) -> bool {
        self.played.len() == self.plan.cases()
    }
}

//! Plays a scenario in lockstep and judges it.

mod judge;
mod log;
pub mod plot;
mod reading;
mod sweep;
mod timeline;
mod trace;
mod verdict;
mod words;

use std::io;

use lineshaft_config::recipe::{self, LineState};
use lineshaft_config::scenario::{Action, Case, Demand, Outage, Step};
use lineshaft_config::{Address, Scenario};
use lineshaft_control::node::{EventReport, Node, Refusal, Reply, Request};
use lineshaft_control::time::{CYCLES_PER_SECOND, seconds};

pub(crate) use log::EventLog;
pub use sweep::{Summary, Tally, in_order};
pub use trace::{EdgeList, Trace};
pub use verdict::{Figure, Verdict};
pub use words::title;

use self::judge::Judge;
use self::plot::Plots;
use self::timeline::Timeline;
use crate::Simulation;

/// A line that can be stepped a cycle at a time. Nodes are numbered as in the directory.
pub trait Rig {
    /// Runs every node through the next cycle.
    fn step(&mut self);

    /// A node's table, as the last cycle left it.
    fn values(&mut self, node: usize) -> &[f64];

    /// Serves a request between two cycles.
    fn request(&mut self, node: usize, request: &Request) -> Result<Reply, Refusal>;

    /// Begins an outage of a node.
    fn fail(&mut self, _node: usize, outage: Outage) -> Result<(), Refusal> {
        Err(direct_only(outage))
    }

    /// Ends an outage. After a crash, `power_up` gives the node that takes over.
    fn restore(&mut self, _node: usize, outage: Outage, _power_up: &dyn Fn() -> Node) -> Result<(), Refusal> {
        Err(direct_only(outage))
    }

    /// One signal's value.
    fn read(&mut self, address: Address) -> f64 {
        self.values(address.node)[address.slot.index()]
    }
}

fn direct_only(outage: Outage) -> Refusal {
    Refusal::Invalid(format!("the fault `{}` can be simulated only with `--transport direct`", outage.name()))
}

/// Something that looks at a line after each cycle.
pub trait Observer {
    /// Called after cycle number `cycle`.
    fn observe(&mut self, cycle: u64, rig: &mut dyn Rig) -> io::Result<()>;

    /// Called after the last cycle.
    fn finish(&mut self) -> io::Result<()>;
}

/// How a scenario went.
#[derive(Debug, Clone)]
pub struct Outcome {
    /// One for each expectation.
    pub verdicts: Vec<Verdict>,
    /// The steps that did not go as the scenario says, in order of time.
    pub failed_steps: Vec<StepFailure>,
    /// For each step, the cycle that it was done before.
    pub step_cycles: Vec<Option<u64>>,
    /// The number of the run's last cycle.
    pub last_cycle: u64,
    /// Every node's events, with its position in the directory, in order of time.
    pub events: Vec<(usize, EventReport)>,
}

/// A step that was refused and should not have been, or the reverse, or that never happened.
#[derive(Debug, Clone)]
pub struct StepFailure {
    /// When that was known.
    pub cycle: u64,
    /// Where the step is in its file. The opening `set` has no one place.
    pub line: Option<usize>,
    /// What went wrong.
    pub text: String,
}

impl Outcome {
    /// Whether every expectation held and every step went as it should.
    pub fn passed(&self) -> bool {
        self.failed_steps.is_empty() && self.verdicts.iter().all(Verdict::passed)
    }

    /// The cycle of the first failure, and its expectation's position if it is not a step's.
    pub fn first_failure(&self) -> Option<(u64, Option<usize>)> {
        let failed = self.verdicts.iter().enumerate().filter(|(_, verdict)| !verdict.passed());
        let of_verdicts = failed
            .map(|(position, verdict)| (verdict.failed_at().unwrap_or(self.last_cycle), Some(position)));
        self.failed_steps.iter().map(|step| (step.cycle, None)).chain(of_verdicts).min()
    }
}

/// Plays one case of `scenario` on `rig`, which holds the nodes of `simulation` at power-up with the case's seed.
/// `plots`, if given, are filled in.
pub fn run(
    simulation: &Simulation,
    scenario: &Scenario,
    case: &Case,
    rig: &mut dyn Rig,
    observers: &mut [Box<dyn Observer + '_>],
    mut plots: Option<&mut Plots>,
) -> io::Result<Outcome> {
    let directory = &simulation.directory;
    let mut judges: Vec<Judge<'_>> = scenario.expectations.iter().map(Judge::new).collect();
    let mut timeline = Timeline::new(&scenario.steps);
    let mut log = EventLog::new(directory);
    let heeds_events = heeds_events(scenario);
    if !scenario.threaded {
        rig.request(simulation.plant(), &Request::Write(simulation.unthreading()))
            .map_err(io::Error::other)?;
    }
    let mut failed_steps = Vec::new();
    if let Err(refusal) = act(simulation, &case.opening, rig) {
        let text = format!("the values set before the first cycle were refused: {refusal}");
        failed_steps.push(StepFailure { cycle: 0, line: None, text });
    }
    let mut cycle = 0;
    loop {
        let mut is_last = cycle == scenario.last_cycle;
        while let Some(step) = timeline.next_due(cycle) {
            is_last |= step.ends;
            for action in &step.actions {
                failed_steps.extend(judge_step(step, cycle, log.act(simulation, action, rig)));
            }
        }
        rig.step();
        if heeds_events || is_last || cycle.is_multiple_of(CYCLES_PER_SECOND) {
            log.gather(rig);
        }
        judges.iter_mut().for_each(|judge| judge.judge(cycle, rig, &timeline, &log));
        plots.iter_mut().for_each(|plots| plots.record(cycle, rig, &judges, &log));
        observers.iter_mut().try_for_each(|observer| observer.observe(cycle, rig))?;
        if let Some(timeout) = timeline.watch(cycle, rig, &log, directory) {
            failed_steps.push(timeout);
            log.gather(rig);
            break;
        }
        if is_last {
            failed_steps.extend(timeline.left_over(cycle, rig, directory));
            break;
        }
        log.age();
        cycle += 1;
    }
    observers.iter_mut().try_for_each(|observer| observer.finish())?;
    Ok(Outcome {
        verdicts: judges.iter().map(|judge| judge.verdict(&timeline, directory)).collect(),
        failed_steps,
        step_cycles: timeline.done,
        last_cycle: cycle,
        events: log.in_order(),
    })
}

/// Whether events must be gathered in every cycle.
fn heeds_events(scenario: &Scenario) -> bool {
    scenario.expectations.iter().any(|expectation| matches!(expectation.demand, Demand::Events(..)))
        || scenario.steps.iter().flat_map(|step| &step.wait).any(|wait| !wait.events.is_empty())
}

/// Says so if an action of a step did not go as the scenario says.
fn judge_step(step: &Step, cycle: u64, result: Result<(), Refusal>) -> Option<StepFailure> {
    let problem = match (result, &step.refused) {
        (Ok(()), None) => return None,
        (Err(refusal), Some(wanted)) if refusal.to_string().contains(wanted) => return None,
        (Ok(()), Some(_)) => "was taken, but should have been refused".to_owned(),
        (Err(refusal), None) => format!("was refused: {refusal}"),
        (Err(refusal), Some(wanted)) => format!("was refused, but not with `{wanted}`: {refusal}"),
    };
    Some(StepFailure {
        cycle,
        line: Some(step.line),
        text: format!("the step at {:.3} s {problem}", seconds(cycle)),
    })
}

/// The line with the retained settings that its nodes have now.
fn settings<'a>(simulation: &'a Simulation, rig: &mut dyn Rig) -> LineState<'a> {
    let mut values = Vec::new();
    for node in 0..simulation.plant() {
        if let Ok(Reply::Writes(retained)) = rig.request(node, &Request::Settings) {
            values.extend(retained.into_iter().map(|(slot, value)| (Address { node, slot }, value)));
        }
    }
    LineState::new(&simulation.machine, &simulation.directory).after(values)
}

fn act(simulation: &Simulation, action: &Action, rig: &mut dyn Rig) -> Result<(), Refusal> {
    match action {
        Action::Write(writes) => [Request::Check, Request::Write].into_iter().try_for_each(|ask| {
            writes.iter().try_for_each(|(node, values)| rig.request(*node, &ask(values.clone())).map(drop))
        }),
        Action::Apply(recipe) => {
            let writes = recipe::writes(recipe, &settings(simulation, rig));
            let writes = writes.map_err(|error| Refusal::Invalid(error.cause().to_owned()))?;
            act(simulation, &Action::write(writes), rig)
        }
        Action::Ask(node, request) => match rig.request(*node, request)? {
            Reply::Writes(values) if !values.is_empty() => {
                rig.request(*node, &Request::Write(values)).map(drop)
            }
            _ => Ok(()),
        },
        &Action::Fail(node, outage) => rig.fail(node, outage),
        // Only the plant takes a seed, and it never restarts.
        &Action::Restore(node, outage) => rig.restore(node, outage, &|| simulation.node(node, 0)),
    }
}

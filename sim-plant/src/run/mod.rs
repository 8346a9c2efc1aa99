//! Plays a scenario in lockstep and judges it.

mod log;
mod trace;
mod verdict;

use std::io;

use lineshaft_config::scenario::{Action, Outage, Step};
use lineshaft_config::{Address, Scenario};
use lineshaft_control::node::{EventReport, Node, Refusal, Reply, Request};
use lineshaft_control::time::{CYCLES_PER_SECOND, seconds};

pub(crate) use log::EventLog;
pub use trace::{EdgeList, Trace};
pub use verdict::Verdict;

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
    /// Each step that was refused and should not have been, or the reverse, in words.
    pub failed_steps: Vec<String>,
    /// Every node's events, with its position in the directory, in order of time.
    pub events: Vec<(usize, EventReport)>,
}

impl Outcome {
    /// Whether every expectation held and every step went as it should.
    pub fn passed(&self) -> bool {
        self.failed_steps.is_empty() && self.verdicts.iter().all(Verdict::passed)
    }
}

/// Plays `scenario` on `rig`, which holds the nodes of `simulation` at power-up.
pub fn run(
    simulation: &Simulation,
    scenario: &Scenario,
    rig: &mut dyn Rig,
    observers: &mut [Box<dyn Observer + '_>],
) -> io::Result<Outcome> {
    let directory = &simulation.directory;
    let verdicts = scenario.expectations.iter().map(Verdict::new).collect();
    let mut outcome = Outcome { verdicts, failed_steps: Vec::new(), events: Vec::new() };
    let mut log = EventLog::new(directory);
    if !scenario.threaded {
        rig.request(simulation.plant(), &Request::Write(simulation.unthreading()))
            .map_err(io::Error::other)?;
    }
    let mut steps = scenario.steps.iter().peekable();
    for cycle in 0..=scenario.last_cycle {
        while let Some(step) = steps.next_if(|step| step.cycle == cycle) {
            outcome.failed_steps.extend(judge_step(step, log.act(simulation, &step.action, rig)));
        }
        rig.step();
        outcome.verdicts.iter_mut().for_each(|verdict| verdict.judge(cycle, rig));
        observers.iter_mut().try_for_each(|observer| observer.observe(cycle, rig))?;
        if cycle.is_multiple_of(CYCLES_PER_SECOND) || cycle == scenario.last_cycle {
            log.gather(rig);
        }
    }
    observers.iter_mut().try_for_each(|observer| observer.finish())?;
    outcome.events = log.in_order();
    Ok(outcome)
}

/// Says so if a step did not go as the scenario says.
fn judge_step(step: &Step, result: Result<(), Refusal>) -> Option<String> {
    let problem = match (result, &step.refused) {
        (Ok(()), None) => return None,
        (Err(refusal), Some(wanted)) if refusal.to_string().contains(wanted) => return None,
        (Ok(()), Some(_)) => "was taken, but should have been refused".to_owned(),
        (Err(refusal), None) => format!("was refused: {refusal}"),
        (Err(refusal), Some(wanted)) => format!("was refused, but not with `{wanted}`: {refusal}"),
    };
    Some(format!("the step at {:.3} s {problem}", seconds(step.cycle)))
}

fn act(simulation: &Simulation, action: &Action, rig: &mut dyn Rig) -> Result<(), Refusal> {
    match action {
        Action::Write(writes) => [Request::Check, Request::Write].into_iter().try_for_each(|ask| {
            writes.iter().try_for_each(|(node, values)| rig.request(*node, &ask(values.clone())).map(drop))
        }),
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

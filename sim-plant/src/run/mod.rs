//! Plays a scenario in lockstep and judges it.

mod trace;
mod verdict;

use std::io;

use lineshaft_config::scenario::{Action, Step};
use lineshaft_config::{Address, Directory, Scenario};
use lineshaft_control::node::{EventReport, Refusal, Reply, Request};
use lineshaft_control::time::{CYCLES_PER_SECOND, seconds};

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

    /// One signal's value.
    fn read(&mut self, address: Address) -> f64 {
        self.values(address.node)[address.slot.index()]
    }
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
    let mut seen_events = vec![0; directory.nodes().len()];
    if !scenario.threaded {
        rig.request(simulation.plant(), &Request::Write(simulation.unthreading()))
            .map_err(io::Error::other)?;
    }
    let mut steps = scenario.steps.iter().peekable();
    for cycle in 0..=scenario.last_cycle {
        while let Some(step) = steps.next_if(|step| step.cycle == cycle) {
            outcome.failed_steps.extend(take(step, rig));
        }
        rig.step();
        outcome.verdicts.iter_mut().for_each(|verdict| verdict.judge(cycle, rig));
        observers.iter_mut().try_for_each(|observer| observer.observe(cycle, rig))?;
        if cycle.is_multiple_of(CYCLES_PER_SECOND) || cycle == scenario.last_cycle {
            gather_events(directory, rig, &mut seen_events, &mut outcome.events);
        }
    }
    observers.iter_mut().try_for_each(|observer| observer.finish())?;
    outcome.events.sort_by_key(|(_, event)| event.cycle);
    Ok(outcome)
}

/// Takes a step, and says so if it did not go as the scenario says.
fn take(step: &Step, rig: &mut dyn Rig) -> Option<String> {
    let problem = match (act(&step.action, rig), &step.refused) {
        (Ok(()), None) => return None,
        (Err(refusal), Some(wanted)) if refusal.to_string().contains(wanted) => return None,
        (Ok(()), Some(_)) => "was taken, but should have been refused".to_owned(),
        (Err(refusal), None) => format!("was refused: {refusal}"),
        (Err(refusal), Some(wanted)) => format!("was refused, but not with `{wanted}`: {refusal}"),
    };
    Some(format!("the step at {:.3} s {problem}", seconds(step.cycle)))
}

fn act(action: &Action, rig: &mut dyn Rig) -> Result<(), Refusal> {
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
    }
}

fn gather_events(
    directory: &Directory,
    rig: &mut dyn Rig,
    seen: &mut [u64],
    events: &mut Vec<(usize, EventReport)>,
) {
    /// Enough for any story, and a bound on a run in which something keeps repeating.
    const MOST: usize = 10_000;
    for (node, (blueprint, seen)) in directory.nodes().iter().zip(seen).enumerate() {
        let count = rig.read(Address { node, slot: blueprint.signals().event_count }) as u64;
        let after = std::mem::replace(seen, count);
        if count > after
            && events.len() < MOST
            && let Ok(Reply::Events(new)) = rig.request(node, &Request::Events { after })
        {
            events.extend(new.into_iter().map(|event| (node, event)));
        }
    }
}

//! Seeded fault simulation: random commands and failures, against rules that must always hold.
//!
//! A seed starts the line, batters it for a few seconds, stops it, repairs it and runs it again. The
//! seed and the line file decide everything, so a failure replays exactly.

mod network;
mod recovery;
mod referee;
mod storm;
mod watch;

use std::collections::BTreeMap;
use std::fmt;

use lineshaft_config::Address;
use lineshaft_config::scenario::{Action, Outage};
use lineshaft_config::units::Problem;
use lineshaft_control::node::{Request, Severity};
use lineshaft_control::time::{CYCLES_PER_SECOND, cycles, seconds};
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use self::network::Network;
use self::referee::Referee;
use self::watch::Watch;
use crate::run::{EventLog, Rig};
use crate::{Direct, Simulation};

/// What must hold whatever happens.
#[derive(Debug, Clone, Copy)]
enum Rule {
    NoMotionUnasked,
    NoOverspeed,
    NoSetpointLost,
    StopsComplete,
    RunsAgain,
}

/// A broken rule.
#[derive(Debug, Clone)]
pub struct Violation {
    rule: Rule,
    cycle: u64,
    detail: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rule = match self.rule {
            Rule::NoMotionUnasked => "no motion without a command",
            Rule::NoOverspeed => "no overspeed",
            Rule::NoSetpointLost => "no acknowledged setpoint lost",
            Rule::StopsComplete => "every stop completes",
            Rule::RunsAgain => "the line can run again",
        };
        write!(f, "`{rule}` at {:.3} s: {}", seconds(self.cycle), self.detail)
    }
}

/// How one seed went.
#[derive(Debug, Clone)]
pub struct Report {
    /// What was done and what came of it, each with its cycle, in order of time.
    pub story: Vec<(u64, String)>,
    /// The cycles simulated.
    pub cycles: u64,
    /// The crashes, freezes, partitions and spells of bad links.
    pub failures: u64,
    /// The rule whose breaking ended it early.
    pub violation: Option<Violation>,
}

/// Runs seeds on one line.
pub struct Shaker<'a> {
    simulation: &'a Simulation,
    watch: Watch,
}

impl<'a> Shaker<'a> {
    /// Prepares to shake the line of `simulation`.
    pub fn new(simulation: &'a Simulation) -> Result<Self, Problem> {
        Ok(Self { simulation, watch: Watch::new(simulation)? })
    }

    /// Runs one seed.
    pub fn shake(&self, seed: u64) -> Report {
        let Self { simulation, watch } = self;
        let rig = Direct::new(simulation.power_up(seed));
        let mut trial = Trial {
            simulation,
            watch,
            // Not the stream that the sensors' noise draws from.
            random: Pcg64Mcg::seed_from_u64(!seed),
            network: Network::new(rig.links().len()),
            rig,
            referee: Referee::new(simulation, watch),
            store: BTreeMap::new(),
            log: EventLog::new(&simulation.directory),
            story: Vec::new(),
            state: "",
            failures: 0,
        };
        let violation = trial.storm().and_then(|()| trial.recover()).err();
        trial.report(violation)
    }
}

type Judged<T = ()> = Result<T, Violation>;

/// One seed under way.
struct Trial<'a> {
    simulation: &'a Simulation,
    watch: &'a Watch,
    random: Pcg64Mcg,
    rig: Direct,
    network: Network,
    referee: Referee<'a>,
    /// The supervisor's store: every acknowledged write of a retained setting.
    store: BTreeMap<Address, f64>,
    log: EventLog,
    story: Vec<(u64, String)>,
    /// `line.state`, as last told.
    state: &'a str,
    failures: u64,
}

impl<'a> Trial<'a> {
    fn tell(&mut self, text: String) {
        self.story.push((self.rig.cycle(), text));
    }

    fn name(&self, node: usize) -> &'a str {
        &self.simulation.directory.nodes()[node].name
    }

    fn step(&mut self) -> Judged {
        let cycle = self.rig.cycle();
        self.network.step(&mut self.rig, &mut self.random);
        let state = self.simulation.directory.word(self.watch.state, self.rig.read(self.watch.state));
        if let Some(state) = state.filter(|state| *state != self.state) {
            self.state = state;
            self.story.push((cycle, format!("  the line is {state}")));
        }
        if cycle.is_multiple_of(CYCLES_PER_SECOND) {
            self.log.gather(&mut self.rig);
        }
        let judged = self.referee.judge(&mut self.rig, self.state, &self.store);
        judged.map_err(|(rule, detail)| Violation { rule, cycle, detail })
    }

    fn wait(&mut self, time: f64) -> Judged {
        (0..cycles(time)).try_for_each(|_| self.step())
    }

    fn act(&mut self, action: &Action, what: String) -> bool {
        let result = self.log.act(self.simulation, action, &mut self.rig);
        self.tell(match &result {
            Ok(()) => what,
            Err(refusal) => format!("{what}, refused: {refusal}"),
        });
        result.is_ok()
    }

    fn command(&mut self, name: &str) -> bool {
        let action = Action::Ask(self.watch.state.node, Request::Command(name.to_owned()));
        let taken = self.act(&action, format!("command {name}"));
        if taken {
            self.referee.commanded(name);
        }
        taken
    }

    /// Writes as a client does: through the supervisor, which acknowledges what it has stored and applied.
    fn set(&mut self, address: Address, value: f64) {
        let directory = &self.simulation.directory;
        let what = format!("set {} to {}", directory.name(address), directory.show(address, value));
        let write = Action::Write(BTreeMap::from([(address.node, vec![(address.slot, value)])]));
        if !self.rig.has(self.watch.state.node, Outage::Crash)
            && self.act(&write, what)
            && directory.signal(address).access.is_retained()
        {
            self.store.insert(address, value);
        }
    }

    fn fail(&mut self, node: usize, outage: Outage) {
        self.failures += 1;
        self.act(&Action::Fail(node, outage), format!("{} of {}", outage.name(), self.name(node)));
        if outage == Outage::Crash {
            self.referee.crashed(node);
        }
    }

    fn restore(&mut self, node: usize, outage: Outage) {
        if !self.rig.has(node, outage) {
            return;
        }
        let name = self.name(node);
        if outage != Outage::Crash {
            self.act(&Action::Restore(node, outage), format!("end of the {} of {name}", outage.name()));
            return;
        }
        let mut fresh = self.simulation.node(node, 0);
        let stored = self.store.iter().filter(|(address, _)| address.node == node);
        let write = Request::Write(stored.map(|(address, value)| (address.slot, *value)).collect());
        let refusal = fresh.request(&write).err().map(|why| format!(", which refuses its settings: {why}"));
        self.rig.restart(node, fresh);
        self.log.restarted(node);
        self.tell(format!("restart of {name}{}", refusal.unwrap_or_default()));
    }

    fn report(mut self, violation: Option<Violation>) -> Report {
        self.log.gather(&mut self.rig);
        let nodes = self.simulation.directory.nodes();
        for (node, event) in self.log.in_order() {
            let kind = if event.severity == Severity::FirstOut { "first out: " } else { "" };
            let detail = if event.detail.is_empty() { String::new() } else { format!(" ({})", event.detail) };
            self.story.push((event.cycle, format!("  {}: {kind}{}{detail}", nodes[node].name, event.name)));
        }
        self.story.sort_by_key(|(cycle, _)| *cycle);
        Report { story: self.story, cycles: self.rig.cycle(), failures: self.failures, violation }
    }
}

//! Direct lockstep: every node on one thread, with frames handed over in memory.

use std::ops::Range;

use lineshaft_config::Directory;
use lineshaft_config::scenario::Outage;
use lineshaft_control::node::{Frame, Mailbox, Node, Refusal, Reply, Request};

use crate::run::Rig;

/// A line's nodes, stepped one after the other.
pub struct Direct {
    members: Vec<Member>,
    links: Vec<Link>,
    /// One for each link.
    mailboxes: Vec<Mailbox>,
    /// The mailbox that each link reads.
    read_from: Vec<usize>,
    /// The links of an exchange all read the first one's mailbox, which saves a copy for each further
    /// consumer. That lasts until one link may fare differently from another.
    sharing: bool,
    /// The plant's position.
    plant: Option<usize>,
    cycle: u64,
}

struct Member {
    node: Node,
    /// The links of its consumed exchanges.
    inputs: Range<usize>,
    /// For each produced exchange, the links that carry it.
    outputs: Vec<Vec<usize>>,
    /// Whether it has each of [`Outage::ALL`].
    outages: [bool; Outage::ALL.len()],
}

impl Member {
    fn has(&self, outage: Outage) -> bool {
        self.outages[outage as usize]
    }

    fn name(&self) -> &str {
        &self.node.blueprint().name
    }
}

/// The way of one exchange from its producer to one consumer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Link {
    pub(crate) from: usize,
    pub(crate) to: usize,
}

impl Direct {
    /// Connects `nodes`. An exchange that none of them produces, such as a PLC's, stays silent.
    pub fn new(nodes: Vec<Node>) -> Self {
        let mut members: Vec<Member> = (nodes.into_iter())
            .map(|node| {
                let outputs = vec![Vec::new(); node.blueprint().produced.len()];
                Member { node, inputs: 0..0, outputs, outages: Default::default() }
            })
            .collect();
        let blueprints: Vec<_> = members.iter().map(|member| member.node.blueprint().clone()).collect();
        let (mut links, mut read_from) = (Vec::new(), Vec::new());
        for (to, blueprint) in blueprints.iter().enumerate() {
            members[to].inputs = links.len()..links.len() + blueprint.consumed.len();
            for wanted in &blueprint.consumed {
                let source = blueprints.iter().enumerate().find_map(|(from, producer)| {
                    Some((from, producer.produced.iter().position(|it| it.exchange == wanted.exchange)?))
                });
                read_from.push(source.map_or(links.len(), |(from, position)| {
                    let carriers = &mut members[from].outputs[position];
                    carriers.push(links.len());
                    carriers[0]
                }));
                links.push(Link { from: source.map_or(to, |(from, _)| from), to });
            }
        }
        let plant = members.iter().position(|member| member.name() == Directory::PLANT);
        Self {
            mailboxes: links.iter().map(|_| Mailbox::default()).collect(),
            members,
            links,
            read_from,
            sharing: true,
            plant,
            cycle: 0,
        }
    }

    /// The number of the next cycle.
    pub(crate) fn cycle(&self) -> u64 {
        self.cycle
    }

    pub(crate) fn links(&self) -> &[Link] {
        &self.links
    }

    pub(crate) fn has(&self, node: usize, outage: Outage) -> bool {
        self.members[node].has(outage)
    }

    /// Runs the next cycle. `passes` says whether a frame on the link of this number arrives at once.
    pub(crate) fn step_with(&mut self, passes: impl FnMut(usize, &Frame) -> bool) {
        self.stop_sharing();
        self.run_cycle(passes);
    }

    fn run_cycle(&mut self, mut passes: impl FnMut(usize, &Frame) -> bool) {
        for from in 0..self.members.len() {
            let member = &mut self.members[from];
            if member.has(Outage::Crash) || member.has(Outage::Freeze) {
                continue;
            }
            let read_from = &self.read_from[member.inputs.clone()];
            member.node.cycle(self.cycle, |position| &self.mailboxes[read_from[position]]);
            let member = &self.members[from];
            for (position, frame) in member.node.frames() {
                for &link in &member.outputs[position] {
                    if self.sharing {
                        self.mailboxes[link].deliver(frame);
                        break;
                    }
                    if self.carries(self.links[link]) && passes(link, frame) {
                        self.mailboxes[link].deliver(frame);
                    }
                }
            }
        }
        self.cycle += 1;
    }

    /// Gives each link a mailbox of its own.
    fn stop_sharing(&mut self) {
        if std::mem::take(&mut self.sharing) {
            self.mailboxes = self.read_from.iter().map(|shared| self.mailboxes[*shared].clone()).collect();
            self.read_from = (0..self.links.len()).collect();
        }
    }

    /// Hands over a frame that [`Direct::step_with`] held back.
    pub(crate) fn deliver(&mut self, link: usize, frame: &Frame) {
        self.mailboxes[link].deliver(frame);
    }

    /// Puts `fresh` in the place of a node, with empty mailboxes.
    pub(crate) fn restart(&mut self, node: usize, fresh: Node) {
        self.stop_sharing();
        let member = &mut self.members[node];
        member.node = fresh;
        member.outages[Outage::Crash as usize] = false;
        member.outages[Outage::Freeze as usize] = false;
        self.mailboxes[member.inputs.clone()].fill_with(Mailbox::default);
    }

    fn carries(&self, Link { from, to }: Link) -> bool {
        match self.plant.filter(|plant| [from, to].contains(plant)) {
            Some(plant) => !self.has(plant, Outage::Partition),
            None => from == to || !(self.has(from, Outage::Partition) || self.has(to, Outage::Partition)),
        }
    }
}

impl Rig for Direct {
    fn step(&mut self) {
        self.run_cycle(|_, _| true);
    }

    fn values(&mut self, node: usize) -> &[f64] {
        self.members[node].node.table().values()
    }

    /// A frozen node still serves requests, as a process does that has only lost its clock.
    fn request(&mut self, node: usize, request: &Request) -> Result<Reply, Refusal> {
        let member = &mut self.members[node];
        if member.has(Outage::Crash) {
            return Err(Refusal::NotNow(format!("{} does not answer: it has crashed", member.name())));
        }
        member.node.request(request)
    }

    fn fail(&mut self, node: usize, outage: Outage) -> Result<(), Refusal> {
        self.members[node].outages[outage as usize] = true;
        self.stop_sharing();
        Ok(())
    }

    fn restore(&mut self, node: usize, outage: Outage, power_up: &dyn Fn() -> Node) -> Result<(), Refusal> {
        let member = &mut self.members[node];
        if !member.has(outage) {
            return Err(Refusal::NotNow(format!("{} has no {} to clear", member.name(), outage.name())));
        }
        if outage == Outage::Crash {
            let mut fresh = power_up();
            if let Reply::Writes(retained) = member.node.request(&Request::Settings)? {
                fresh.request(&Request::Write(retained))?;
            }
            self.restart(node, fresh);
        }
        self.members[node].outages[outage as usize] = false;
        Ok(())
    }
}

//! Block programs: a [`Diagram`] is compiled once into a [`Listing`], which runs as a [`Program`].
//!
//! Each input pin is a link in the table (a P parameter), so a program can be rewired without
//! compiling again. A scan allocates nothing, looks up no name and takes no lock.

mod bench;
mod compile;
mod diagram;

use petgraph::graph::{DiGraph, NodeIndex};

pub use bench::Bench;
pub use compile::{Declared, declare_tables};
pub use diagram::{BlockUse, Connection, Diagram, DiagramError, Origin, Source, Task};

use crate::block::{self, Instance, Latest, Spec};
use crate::signal::{Slot, Table};
use crate::time::{TICK, TICKS_PER_CYCLE};

/// A compiled diagram: every name resolved to a slot.
#[derive(Debug, Clone)]
pub struct Listing {
    blocks: Vec<Compiled>,
    tables: Slot,
}

/// One block of a [`Listing`].
#[derive(Debug, Clone)]
pub struct Compiled {
    /// Its name.
    pub name: String,
    /// As [`BlockUse::sheet`].
    pub sheet: String,
    /// Its type.
    pub spec: &'static Spec,
    task: Task,
    /// The link of each input pin.
    pub links: Vec<Slot>,
    /// The signal of each output pin.
    pub outputs: Vec<Slot>,
}

impl Listing {
    /// The blocks, in the order written.
    pub fn blocks(&self) -> &[Compiled] {
        &self.blocks
    }

    /// The task of each block.
    pub fn tasks(&self) -> impl Iterator<Item = Task> {
        self.blocks.iter().map(|block| block.task)
    }

    /// Whether one of its blocks writes `slot`.
    pub fn writes(&self, slot: Slot) -> bool {
        self.blocks.iter().any(|block| block.outputs.contains(&slot))
    }

    /// The order of execution: each block after those it reads. The blocks of a feedback loop run
    /// in the order written, so the first of them reads the last one's previous output.
    fn order(&self, table: &Table) -> Vec<usize> {
        let mut writers = vec![None; table.values().len()];
        let mut graph = DiGraph::<(), ()>::new();
        for block in &self.blocks {
            let writer = graph.add_node(());
            for output in &block.outputs {
                writers[output.index()] = Some(writer);
            }
        }
        for (reader, block) in self.blocks.iter().enumerate() {
            for writer in block.links.iter().filter_map(|link| writers[table.source(*link).index()]) {
                graph.add_edge(writer, NodeIndex::new(reader), ());
            }
        }
        let readers_first = petgraph::algo::kosaraju_scc(&graph);
        let in_written_order = |mut feedback_loop: Vec<NodeIndex>| {
            feedback_loop.sort();
            feedback_loop
        };
        readers_first.into_iter().rev().flat_map(in_written_order).map(NodeIndex::index).collect()
    }
}

struct Step {
    instance: Box<dyn Instance>,
    scan: block::Scan,
}

/// A running block program.
pub struct Program {
    listing: Listing,
    steps: Vec<Step>,
    /// The steps that run in each tick of the slowest task's period, in order.
    schedule: [Vec<usize>; Task::SLOWEST],
    tick: usize,
    powering_up: bool,
}

impl Program {
    /// The program at power-up, wired as the links in `table` say.
    pub fn new(listing: Listing, table: &Table) -> Self {
        let step = |block: &Compiled| Step {
            instance: block.spec.instance(&block.links, &block.outputs),
            scan: block::Scan {
                period: block.task.ticks() as f64 * TICK,
                power_up: true,
                tables: listing.tables,
            },
        };
        let steps = listing.blocks.iter().map(step).collect();
        let mut program = Self { listing, steps, schedule: Default::default(), tick: 0, powering_up: true };
        program.rewire(table);
        program
    }

    /// Whether `slot` is the link of one of the program's input pins.
    pub(crate) fn has_link(&self, slot: Slot) -> bool {
        self.listing.blocks.iter().any(|block| block.links.contains(&slot))
    }

    /// Whether one of the program's blocks writes `slot`.
    pub(crate) fn writes(&self, slot: Slot) -> bool {
        self.listing.writes(slot)
    }

    /// Follows a change of links. The blocks keep their memory.
    pub(crate) fn rewire(&mut self, table: &Table) {
        for (step, block) in self.steps.iter_mut().zip(&self.listing.blocks) {
            for (source, link) in step.instance.sources().iter_mut().zip(&block.links) {
                *source = table.source(*link);
            }
        }
        let order = self.listing.order(table);
        self.schedule = std::array::from_fn(|tick| {
            let is_due = |block: &usize| tick.is_multiple_of(self.listing.blocks[*block].task.ticks());
            order.iter().copied().filter(is_due).collect()
        });
    }

    /// Runs the ticks of one cycle.
    pub fn cycle(&mut self, table: &mut Table) {
        for _ in 0..TICKS_PER_CYCLE {
            let mut latest = Latest::NONE;
            for &position in &self.schedule[self.tick] {
                let step = &mut self.steps[position];
                latest = step.instance.run(table, &step.scan, latest);
            }
            // Every task is due in the first tick.
            if std::mem::take(&mut self.powering_up) {
                self.steps.iter_mut().for_each(|step| step.scan.power_up = false);
            }
            self.tick = (self.tick + 1) % Task::SLOWEST;
        }
    }
}

#[cfg(test)]
mod tests;

//! The exchange that carries one cycle's output edges, each with its time.
//!
//! Its values are the cycle that it covers, the outputs' states as that cycle begins, the number of
//! edges, and the edges in order of time. Each edge is one whole number: time, output and state.

use super::settings::Family;
use super::{DWELLS, OUTPUTS, has, members};
use crate::signal::{Access, Catalog, Signal, Slot, Table};
use crate::time::{CYCLE, seconds};

/// Enough for every dwell of every output to pass within one cycle.
const CAPACITY: usize = 2 * DWELLS * OUTPUTS;

/// Times within a cycle are counted in this many steps, of about a nanosecond.
const STEPS: u32 = 1 << 23;

const HEADER: usize = 3;

/// One change of one output.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Edge {
    /// The output's number, from 1.
    pub output: usize,
    /// Its state from then on.
    pub on: bool,
    /// When, in seconds from cycle 0.
    pub time: f64,
}

/// What the outputs do during one cycle.
#[derive(Debug, Clone, Copy)]
pub struct EdgeWindow<'a> {
    /// The cycle that it covers: the one after the cycle that produced it.
    pub cycle: u64,
    /// The outputs' states before the first edge, with output 1 at bit 0.
    pub states: u32,
    edges: &'a [f64],
}

impl<'a> EdgeWindow<'a> {
    /// Reads the values of a frame of [`super::PlsDesign::edges`]. Other values give `None`.
    pub fn decode(values: &'a [f64]) -> Option<Self> {
        let (&[cycle, states, count], edges) = values.split_first_chunk::<HEADER>()?;
        let edges = edges.get(..count as usize).filter(|_| edges.len() == CAPACITY)?;
        let sound = edges.iter().all(|edge| (0.0..f64::from(STEPS << 6)).contains(edge));
        sound.then_some(Self { cycle: cycle as u64, states: states as u32, edges })
    }

    /// The edges in order of time.
    pub fn edges(self) -> impl Iterator<Item = Edge> + 'a {
        self.edges.iter().map(move |packed| {
            let (step, output, on) = unpack(*packed as u32);
            let time = seconds(self.cycle) + CYCLE * f64::from(step) / f64::from(STEPS);
            Edge { output: output + 1, on, time }
        })
    }
}

fn pack(step: u32, output: usize, on: bool) -> u32 {
    step << 6 | (output as u32) << 1 | u32::from(on)
}

fn unpack(packed: u32) -> (u32, usize, bool) {
    (packed >> 6, (packed >> 1 & 31) as usize, packed & 1 == 1)
}

/// Adds the exchange's signals.
pub(super) fn declare(catalog: &mut Catalog) -> Vec<Slot> {
    let mut family = Family::new(catalog, "edges");
    let header: [_; HEADER] = ["cycle", "states", "count"].map(str::to_owned);
    let names = header.into_iter().chain((1..=CAPACITY).map(|edge| format!("edge_{edge}")));
    names.map(|name| family.add(&name, Signal::whole().access(Access::Hidden), "")).collect()
}

/// Collects the times that each output is on during a cycle, and turns them into edges.
pub(super) struct Schedule {
    /// The steps at which the output in hand goes on and off.
    pulses: Vec<(u32, u32)>,
    edges: Vec<u32>,
    overflowed: bool,
    before: u32,
    after: u32,
}

impl Schedule {
    pub(super) fn new() -> Self {
        let (pulses, edges) = (Vec::with_capacity(CAPACITY), Vec::with_capacity(CAPACITY));
        Self { pulses, edges, overflowed: false, before: 0, after: 0 }
    }

    /// Starts the next cycle.
    pub(super) fn begin(&mut self) {
        self.edges.clear();
        (self.before, self.overflowed) = (self.after, false);
    }

    /// Has the output in hand on between two shares of the cycle. Pulses may overlap.
    pub(super) fn pulse(&mut self, from: f64, to: f64) {
        let [from, to] = [from, to].map(|share| (share.clamp(0.0, 1.0) * f64::from(STEPS)).round() as u32);
        let full = self.pulses.len() == CAPACITY;
        match self.pulses.last_mut() {
            _ if from >= to => {}
            Some(last) if from <= last.1 && to >= last.0 => *last = (last.0.min(from), last.1.max(to)),
            _ if full => self.overflowed = true,
            _ => self.pulses.push((from, to)),
        }
    }

    /// Makes the pulses given since the last call those of the output at `index`.
    pub(super) fn assign(&mut self, index: usize) {
        self.pulses.sort_unstable();
        self.pulses.dedup_by(|next, pulse| {
            let joined = next.0 <= pulse.1;
            if joined {
                pulse.1 = pulse.1.max(next.1);
            }
            joined
        });
        self.switch(index, 0, self.pulses.first().is_some_and(|pulse| pulse.0 == 0));
        for i in 0..self.pulses.len() {
            let (from, to) = self.pulses[i];
            self.switch(index, from, true);
            self.switch(index, to, to == STEPS);
        }
        self.pulses.clear();
    }

    fn switch(&mut self, index: usize, step: u32, on: bool) {
        if has(self.after, index) == on {
            return;
        }
        self.after ^= 1 << index;
        if self.edges.len() == CAPACITY {
            self.overflowed = true;
        } else {
            self.edges.push(pack(step, index, on));
        }
    }

    pub(super) fn overflowed(&self) -> bool {
        self.overflowed
    }

    /// Replaces this cycle's edges by ones that turn every output off at its start.
    pub(super) fn all_off(&mut self) {
        self.edges.clear();
        self.edges.extend(members(self.before).map(|index| pack(0, index, false)));
        self.after = 0;
    }

    /// The outputs' states once the edges at the cycle's very start have passed.
    pub(super) fn opening_states(&self) -> u32 {
        let at_start = self.edges.iter().map(|edge| unpack(*edge)).filter(|(step, ..)| *step == 0);
        at_start.fold(self.before, |states, (_, index, _)| states ^ 1 << index)
    }

    /// The output of each edge that switches on.
    pub(super) fn switched_on(&self) -> impl Iterator<Item = usize> {
        self.edges.iter().map(|edge| unpack(*edge)).filter(|(.., on)| *on).map(|(_, index, _)| index)
    }

    pub(super) fn publish(&mut self, cycle: u64, slots: &[Slot], table: &mut Table) {
        self.edges.sort_unstable();
        let (header, edges) = slots.split_at(HEADER);
        let stale = table[header[2]] as usize;
        for (i, slot) in edges.iter().enumerate().take(stale.max(self.edges.len())) {
            table[*slot] = self.edges.get(i).map_or(0.0, |edge| f64::from(*edge));
        }
        for (slot, value) in header.iter().zip([cycle as f64, self.before.into(), self.edges.len() as f64]) {
            table[*slot] = value;
        }
    }
}

//! Control blocks, with the names and pins of the ADDvantage-32, and a few of Lineshaft's own.
//!
//! One `block!` declaration gives a block's pins, defaults, ranges and reference text. The compiler,
//! the listings and the docs all read that declaration.

#[macro_use]
mod declare;

mod arithmetic;
mod board;
mod compare;
mod diameter;
mod filter;
mod latch;
mod limit;
mod logic;
mod lookup;
mod parts;
mod ramp;
mod reference;
mod regulator;
mod s_curve;
mod select;
mod setpoint;
mod sheeter;
mod statistics;
mod tach;
mod timer;
mod watchdog;
mod web;
mod winder;

pub use reference::reference_page;

use crate::names;
use crate::signal::{Slot, Table, Wire};

/// Each module's blocks.
const FAMILIES: &[&[&Spec]] = &[
    arithmetic::BLOCKS,
    board::BLOCKS,
    compare::BLOCKS,
    diameter::BLOCKS,
    filter::BLOCKS,
    latch::BLOCKS,
    limit::BLOCKS,
    logic::BLOCKS,
    lookup::BLOCKS,
    ramp::BLOCKS,
    regulator::BLOCKS,
    s_curve::BLOCKS,
    select::BLOCKS,
    setpoint::BLOCKS,
    sheeter::BLOCKS,
    statistics::BLOCKS,
    tach::BLOCKS,
    timer::BLOCKS,
    watchdog::BLOCKS,
    web::roll::BLOCKS,
    web::span::BLOCKS,
    web::trim::BLOCKS,
    web::winding::BLOCKS,
    winder::BLOCKS,
];

/// Points in each look-up table.
pub(crate) const TABLE_POINTS: usize = 16;

/// Look-up tables in a drive.
pub(crate) const TABLES: usize = 4;

/// The parameters T000 to T127: for each table, its 16 X values and then its 16 Y values.
pub const TABLE_VALUES: usize = TABLES * 2 * TABLE_POINTS;

/// One input or output of a block.
#[derive(Debug, Clone, Copy)]
pub struct Pin {
    /// The name in the manual.
    pub name: &'static str,
    /// What it carries.
    pub wire: Wire,
    /// The value of an input that is left unwired.
    pub default: f64,
    /// The least and greatest constant that an input accepts. A wired value is clamped to them.
    pub range: (f64, f64),
    /// One sentence of reference text.
    pub about: &'static str,
}

/// A type of block.
#[derive(Debug)]
pub struct Spec {
    /// The name in the manual's contents.
    pub name: &'static str,
    /// The other names it goes by.
    pub aliases: &'static [&'static str],
    /// Its inputs, in order.
    pub inputs: &'static [Pin],
    /// Its outputs, in order.
    pub outputs: &'static [Pin],
    doc: &'static str,
    build: fn(&[Slot], &[Slot]) -> Box<dyn Instance>,
}

impl Spec {
    /// Every type of block, by name.
    pub fn all() -> Vec<&'static Self> {
        let mut all = FAMILIES.concat();
        all.sort_by_key(|spec| spec.name);
        all
    }

    /// The type with this name or alias, in any letter case and with any separator.
    pub fn find(name: &str) -> Option<&'static Self> {
        FAMILIES
            .iter()
            .flat_map(|family| family.iter())
            .copied()
            .find(|spec| names::position(name, std::iter::once(&spec.name).chain(spec.aliases)).is_some())
    }

    /// What to try instead of `name`, which names no type.
    pub fn advice(name: &str) -> String {
        let known = Self::all().into_iter().flat_map(|spec| std::iter::once(&spec.name).chain(spec.aliases));
        match names::closest(name, known) {
            Some(likely) => format!("did you mean `{likely}`?"),
            None => "`lineshaft blocks` lists the types".to_owned(),
        }
    }

    /// The reference text, in Markdown. Its first paragraph is a summary.
    pub fn about(&self) -> String {
        let lines: Vec<&str> = self.doc.lines().map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
        lines.join("\n")
    }

    /// The position of the input pin called `name`.
    pub fn input(&self, name: &str) -> Option<usize> {
        names::position(name, self.inputs.iter().map(|pin| pin.name))
    }

    /// The position of the output pin called `name`.
    pub fn output(&self, name: &str) -> Option<usize> {
        names::position(name, self.outputs.iter().map(|pin| pin.name))
    }

    /// A block of this type at power-up, with a slot for each of its pins.
    pub(crate) fn instance(&self, inputs: &[Slot], outputs: &[Slot]) -> Box<dyn Instance> {
        (self.build)(inputs, outputs)
    }
}

/// What a block knows of the scan that runs it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scan {
    /// Seconds since the block last ran.
    pub(crate) period: f64,
    /// Whether this is the block's first scan since power-up.
    pub(crate) power_up: bool,
    /// The slot of T000. The other [`TABLE_VALUES`] follow it.
    pub(crate) tables: Slot,
}

/// A block's behaviour. `Self` holds whatever it remembers besides its outputs.
trait Block: Pins + Default + Send + 'static {
    /// Runs one scan. `output` arrives holding what the block's output signals hold: at power-up
    /// that is zero, or the value kept by a retentive point.
    ///
    /// The large ones of the standard applications are `#[inline]`, so that their pins stay in registers.
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, table: &Table);
}

/// The structs that `block!` makes of a block's pins.
trait Pins {
    type Inputs;
    type Outputs;

    const INPUTS: &[Pin];
    const OUTPUTS: &[Pin];

    fn read_inputs(values: &[f64]) -> Self::Inputs;
    fn read_outputs(values: &[f64]) -> Self::Outputs;
    fn write_outputs(outputs: &Self::Outputs, values: &mut [f64]);
}

/// The first output of the block that ran last. Taking it from a register spares the next block the wait
/// for it to be stored and loaded again, which is most of the time that a small block takes.
#[derive(Clone, Copy)]
pub(crate) struct Latest(Slot, f64);

impl Latest {
    pub(crate) const NONE: Self = Self(Slot(u32::MAX), 0.0);
}

/// A block wired into a table.
pub(crate) trait Instance: Send {
    fn run(&mut self, table: &mut Table, scan: &Scan, latest: Latest) -> Latest;

    /// The slots that its inputs read.
    fn sources(&mut self) -> &mut [Slot];
}

struct Wired<B, const INPUTS: usize, const OUTPUTS: usize> {
    block: B,
    inputs: [Slot; INPUTS],
    outputs: [Slot; OUTPUTS],
}

impl<B: Block, const INPUTS: usize, const OUTPUTS: usize> Wired<B, INPUTS, OUTPUTS> {
    fn boxed(inputs: &[Slot], outputs: &[Slot]) -> Box<dyn Instance> {
        Box::new(Self {
            block: B::default(),
            inputs: std::array::from_fn(|i| inputs[i]),
            outputs: std::array::from_fn(|i| outputs[i]),
        })
    }
}

impl<B: Block, const INPUTS: usize, const OUTPUTS: usize> Instance for Wired<B, INPUTS, OUTPUTS> {
    fn run(&mut self, table: &mut Table, scan: &Scan, Latest(slot, value): Latest) -> Latest {
        let (mut inputs, mut outputs) = ([0.0; INPUTS], [0.0; OUTPUTS]);
        for (pin, source) in self.inputs.iter().enumerate() {
            inputs[pin] = if pin == 0 && *source == slot { value } else { table[*source] };
        }
        for (pin, signal) in self.outputs.iter().enumerate() {
            outputs[pin] = table[*signal];
        }
        let mut fields = B::read_outputs(&outputs);
        self.block.step(&B::read_inputs(&inputs), &mut fields, scan, table);
        B::write_outputs(&fields, &mut outputs);
        for (pin, signal) in self.outputs.iter().enumerate() {
            table[*signal] = outputs[pin];
        }
        Latest(self.outputs[0], outputs[0])
    }

    fn sources(&mut self) -> &mut [Slot] {
        &mut self.inputs
    }
}

#[cfg(test)]
mod tests;

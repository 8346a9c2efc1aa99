//! One block on its own, worked through its pins.

use super::declare_tables;
use crate::block::{self, Instance, Latest, Spec};
use crate::signal::{Catalog, Signal, Slot, Table};

/// A single block at a period of its own, for `lineshaft block` and for tests.
pub struct Bench {
    instance: Box<dyn Instance>,
    scan: block::Scan,
    table: Table,
    inputs: Vec<Slot>,
    outputs: Vec<Slot>,
}

impl Bench {
    /// A block of type `spec` at power-up, with its inputs at their defaults, scanned every `period` seconds.
    pub fn new(spec: &Spec, period: f64) -> Self {
        let mut catalog = Catalog::default();
        let tables = declare_tables(&mut catalog);
        let mut slots = |pins: &[block::Pin]| -> Vec<Slot> {
            pins.iter().map(|pin| catalog.add(Signal::carrying(pin.wire).default(pin.default))).collect()
        };
        let (inputs, outputs) = (slots(spec.inputs), slots(spec.outputs));
        Self {
            instance: spec.instance(&inputs, &outputs),
            scan: block::Scan { period, power_up: true, tables },
            table: catalog.defaults(),
            inputs,
            outputs,
        }
    }

    /// Sets the input at this position of [`Spec::inputs`].
    pub fn set_input(&mut self, position: usize, value: f64) {
        self.table[self.inputs[position]] = value;
    }

    /// Sets one of T000 to T127.
    pub fn set_table_value(&mut self, position: usize, value: f64) {
        self.table[Slot(self.scan.tables.0 + position as u32)] = value;
    }

    /// Runs one scan.
    pub fn scan(&mut self) {
        self.instance.run(&mut self.table, &self.scan, Latest::NONE);
        self.scan.power_up = false;
    }

    /// The output at this position of [`Spec::outputs`].
    pub fn output(&self, position: usize) -> f64 {
        self.table[self.outputs[position]]
    }
}

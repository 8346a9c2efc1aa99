//! A table of inputs for one block: a header of pin names, then a row for each scan.

use std::io::{self, Write};

use lineshaft_control::block::{Pin, Spec, TABLE_VALUES};
use lineshaft_control::names;
use lineshaft_control::program::{Bench, declare_tables};
use lineshaft_control::signal::{Catalog, UNBOUNDED, Wire};

use super::Rows;
use super::sheet::Sheet;
use crate::source::{Error, Source};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Column {
    /// The input pin at this position.
    Input(usize),
    /// This one of T000 to T127, for the TABLE block.
    TableValue(usize),
}

const TABLE_VALUE: Pin =
    Pin { name: "", wire: Wire::Analog, default: 0.0, range: (-UNBOUNDED, UNBOUNDED), about: "" };

/// The checked inputs of a block.
#[derive(Debug)]
pub struct BlockTable {
    spec: &'static Spec,
    columns: Vec<Column>,
    /// Row after row.
    values: Vec<f64>,
}

impl BlockTable {
    /// Reads a table for a block of type `spec`. An empty field is its pin's default.
    pub fn parse(source: &Source, spec: &'static Spec) -> Result<Self, Error> {
        let mut tables = Catalog::default();
        declare_tables(&mut tables);
        let column = |name: &str| {
            let table_value = tables.find(name).map(|slot| slot.index());
            let table_value = table_value.filter(|position| spec.name == "TABLE" && *position < TABLE_VALUES);
            spec.input(name).map(Column::Input).or(table_value.map(Column::TableValue))
        };
        let sheet = Sheet::open(source, |name| column(name).is_some())?;
        let mut columns = Vec::new();
        for name in sheet.names() {
            let found = column(name).ok_or_else(|| {
                let advice = names::advice(name, spec.inputs.iter().map(|pin| pin.name));
                let cause = format!("a {} block has no input `{name}`", spec.name);
                sheet.header_error(cause, format!("remove the column, or rename it: {advice}"))
            })?;
            if columns.contains(&found) {
                return Err(sheet.header_error(format!("the column `{name}` is there twice"), "remove one"));
            }
            columns.push(found);
        }
        let mut values = Vec::new();
        sheet.read_fields(|position, field| {
            let pin = match columns[position] {
                Column::Input(position) => &spec.inputs[position],
                Column::TableValue(_) => &TABLE_VALUE,
            };
            let value = match (field.to_lowercase().as_str(), pin.wire) {
                ("", _) => pin.default,
                ("true" | "yes" | "on", Wire::Bit) => 1.0,
                ("false" | "no" | "off", Wire::Bit) => 0.0,
                _ => sheet.number(field)?,
            };
            pin.check(value).map(|()| values.push(value))
        })?;
        Ok(Self { spec, columns, values })
    }

    /// Scans the block once for each row, every `period` seconds, and writes its outputs to `out`.
    pub fn run(&self, period: f64, out: impl Write) -> io::Result<()> {
        let mut bench = Bench::new(self.spec, period);
        let mut rows = Rows::new(out, self.spec.outputs.iter().map(|pin| pin.name))?;
        for row in self.values.chunks(self.columns.len()) {
            for (column, value) in self.columns.iter().zip(row) {
                match *column {
                    Column::Input(position) => bench.set_input(position, *value),
                    Column::TableValue(position) => bench.set_table_value(position, *value),
                }
            }
            bench.scan();
            (0..self.spec.outputs.len())
                .try_for_each(|position| rows.put_value(None, bench.output(position)))?;
            rows.end_row()?;
        }
        rows.flush()
    }
}

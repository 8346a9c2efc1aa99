//! A table of inputs for one block: a header of pin names, then a row for each scan.

use std::io::{self, Write};

use csv::StringRecord;
use lineshaft_control::block::{Pin, Spec, TABLE_VALUES};
use lineshaft_control::names;
use lineshaft_control::program::{Bench, declare_tables};
use lineshaft_control::signal::{Catalog, UNBOUNDED, Wire};

use super::Rows;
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
    /// Reads a table for a block of type `spec`. Fields are separated by commas, semicolons or tabs;
    /// with the last two a decimal comma is taken too. Empty rows and a title row are passed over,
    /// and an empty field is its pin's default.
    pub fn parse(source: &Source, spec: &'static Spec) -> Result<Self, Error> {
        let text = source.text();
        let delimiter = [b'\t', b';']
            .into_iter()
            .find(|mark| text.lines().take(3).any(|line| line.as_bytes().contains(mark)))
            .unwrap_or(b',');
        let reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .trim(csv::Trim::All)
            .from_reader(text.as_bytes());
        let mut records = Vec::new();
        for record in reader.into_records() {
            let record = record.map_err(|error| source.file_error(error.to_string(), "save it as CSV"))?;
            if record.iter().any(|field| !field.is_empty()) {
                records.push(record);
            }
        }
        let has_title = matches!(&records[..], [first, second, ..] if columns(first, spec).is_err() && columns(second, spec).is_ok());
        let Some((header, rows)) = records[usize::from(has_title)..].split_first() else {
            return Err(source.file_error(
                "the table is empty",
                "give it a header of pin names, then a row for each scan",
            ));
        };
        let refuse = |record: &StringRecord, (cause, fix): (String, String)| {
            let start = record.position().map_or(0, |position| position.byte() as usize);
            // The reader's position is before any empty lines that it passed over.
            let start = text.len() - text[start..].trim_start_matches('\n').len();
            source.error(start..start, cause, fix)
        };
        let columns = columns(header, spec).map_err(|problem| refuse(header, problem))?;
        let mut values = Vec::new();
        for row in rows {
            if row.len() < columns.len() || row.iter().skip(columns.len()).any(|field| !field.is_empty()) {
                let cause =
                    format!("this row has {} fields, and the header has {}", row.len(), columns.len());
                return Err(refuse(row, (cause, "give each column one value".to_owned())));
            }
            for ((field, column), name) in row.iter().zip(&columns).zip(header) {
                let pin =
                    if let Column::Input(position) = column { &spec.inputs[*position] } else { &TABLE_VALUE };
                let value = value(field, pin, delimiter != b',');
                values.push(value.map_err(|fix| refuse(row, (format!("{name} cannot be `{field}`"), fix)))?);
            }
        }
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

fn columns(header: &StringRecord, spec: &Spec) -> Result<Vec<Column>, (String, String)> {
    let mut tables = Catalog::default();
    declare_tables(&mut tables);
    let named = header.len() - header.iter().rev().take_while(|name| name.is_empty()).count();
    let mut columns = Vec::new();
    for name in header.iter().take(named) {
        let table_value = tables
            .find(name)
            .map(|slot| slot.index())
            .filter(|position| spec.name == "TABLE" && *position < TABLE_VALUES);
        let column =
            spec.input(name).map(Column::Input).or(table_value.map(Column::TableValue)).ok_or_else(|| {
                (
                    format!("a {} block has no input `{name}`", spec.name),
                    names::advice(name, spec.inputs.iter().map(|pin| pin.name)),
                )
            })?;
        if columns.contains(&column) {
            return Err((format!("the column `{name}` is there twice"), "remove one".to_owned()));
        }
        columns.push(column);
    }
    Ok(columns)
}

fn value(field: &str, pin: &Pin, decimal_comma: bool) -> Result<f64, String> {
    let value = match (field.to_lowercase().as_str(), pin.wire) {
        ("", _) => pin.default,
        ("true", Wire::Bit) => 1.0,
        ("false", Wire::Bit) => 0.0,
        (number, _) => {
            let number = number.replace('−', "-").replace(',', if decimal_comma { "." } else { "," });
            number.parse().map_err(|_| "give a plain number, with no unit and no separator for thousands")?
        }
    };
    pin.check(value).map(|()| value)
}

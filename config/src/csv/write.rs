//! Writing tables.

use std::fmt::Write as _;
use std::io::{self, Write};

use lineshaft_control::node::{Blueprint, Capture};
use lineshaft_control::time::CYCLE;

/// A CSV writer that formats its fields in one buffer.
pub struct Rows<W: Write> {
    csv: csv::Writer<W>,
    field: String,
}

impl<W: Write> Rows<W> {
    /// Starts a table on `out`.
    pub fn new<S: AsRef<[u8]>>(out: W, header: impl IntoIterator<Item = S>) -> io::Result<Self> {
        let mut csv = csv::Writer::from_writer(out);
        csv.write_record(header)?;
        Ok(Self { csv, field: String::new() })
    }

    /// Adds a field to the row.
    pub fn put(&mut self, value: impl std::fmt::Display) -> io::Result<()> {
        self.field.clear();
        write!(self.field, "{value}").map_err(io::Error::other)?;
        Ok(self.csv.write_field(&self.field)?)
    }

    /// Adds a word if there is one, or else the number in the fewest digits that read back exactly.
    pub fn put_value(&mut self, word: Option<&str>, value: f64) -> io::Result<()> {
        match word {
            Some(word) => self.put(word),
            None if value != 0.0 && value.abs() < 1e-6 => self.put(format_args!("{value:e}")),
            // Adding zero turns -0 into 0.
            None => self.put(value + 0.0),
        }
    }

    /// Writes out what is buffered.
    pub fn flush(&mut self) -> io::Result<()> {
        self.csv.flush()
    }

    /// Ends the row.
    pub fn end_row(&mut self) -> io::Result<()> {
        Ok(self.csv.write_record(None::<&[u8]>)?)
    }
}

/// Writes a recording of `node`. Its time is 0 at the trigger.
pub fn write_capture(capture: &Capture, node: &Blueprint, out: impl Write) -> io::Result<()> {
    let names = capture.signals.iter().map(|slot| node.full_name(*slot));
    let mut rows = Rows::new(out, std::iter::once("time".to_owned()).chain(names))?;
    for (row, values) in (0..).zip(capture.values.chunks(capture.signals.len())) {
        let cycle = capture.first_cycle + row * capture.cycles_per_row;
        rows.put(format_args!("{:.6}", (cycle as f64 - capture.trigger_cycle as f64) * CYCLE))?;
        for (slot, value) in capture.signals.iter().zip(values) {
            rows.put_value(node.catalog.word(*slot, *value), *value)?;
        }
        rows.end_row()?;
    }
    rows.flush()
}

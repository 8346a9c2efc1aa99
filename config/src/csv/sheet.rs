//! A table as a spreadsheet or an instrument saves it: its separator, header and decimal mark are found.

use csv::StringRecord;

use crate::number::{self, Number};
use crate::source::{Error, Source};

/// The header is looked for in this many rows.
const MOST_TITLE_ROWS: usize = 100;
/// As many as a spreadsheet has.
const MOST_COLUMNS: usize = 16_384;

pub(super) struct Sheet<'a> {
    source: &'a Source,
    separator: u8,
    header: StringRecord,
    /// The rows down to the header, but for empty ones.
    heading_rows: usize,
    /// Absent if the table uses both a point and a comma.
    decimal_mark: Option<char>,
}

impl<'a> Sheet<'a> {
    /// The header is the first of the rows that have the most `known` names, whichever separator that takes.
    pub(super) fn open(source: &'a Source, known: impl Fn(&str) -> bool) -> Result<Self, Error> {
        let mut best: Option<(_, Self)> = None;
        for separator in [b',', b';', b'\t', b'|'] {
            for (position, header) in rows(source, separator).take(MOST_TITLE_ROWS).enumerate() {
                let names = header.iter().take(MOST_COLUMNS).filter(|name| !name.is_empty());
                let (right, wrong): (Vec<_>, Vec<_>) = names.partition(|name| known(name));
                let rank = (right.len(), wrong.is_empty());
                if best.as_ref().is_none_or(|(best, _)| rank > *best) {
                    let heading_rows = position + 1;
                    best = Some((rank, Self { source, separator, header, heading_rows, decimal_mark: None }));
                }
            }
        }
        let (_, sheet) = best.ok_or_else(|| {
            source.file_error("the table is empty", "give it a header of names, then its rows")
        })?;
        Ok(Self { decimal_mark: sheet.find_decimal_mark(), ..sheet })
    }

    /// The one that its numbers show. Failing that, semicolons go with decimal commas.
    fn find_decimal_mark(&self) -> Option<char> {
        let mut found = None;
        for row in self.body() {
            let marked = row.iter().filter(|field| field.contains(['.', ',']));
            for mark in marked.filter_map(|field| Number::read(&number::plain(field))?.decimal_mark()) {
                if *found.get_or_insert(mark) != mark {
                    return None;
                }
            }
        }
        found.or(Some(if self.separator == b';' { ',' } else { '.' }))
    }

    fn body(&self) -> impl Iterator<Item = StringRecord> {
        rows(self.source, self.separator).skip(self.heading_rows)
    }

    /// The names of the columns, without the empty ones at the end.
    pub(super) fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        let unnamed = self.header.iter().rev().take_while(|name| name.is_empty()).count();
        (0..self.header.len() - unnamed).map(|position| &self.header[position])
    }

    /// Hands `take` each field under the header, with its column's position. It refuses one by giving the fix.
    pub(super) fn read_fields(
        &self,
        mut take: impl FnMut(usize, &str) -> Result<(), String>,
    ) -> Result<(), Error> {
        let columns = self.names().len();
        for row in self.body() {
            if row.len() < columns || row.iter().skip(columns).any(|field| !field.is_empty()) {
                let cause = format!("this row has {} fields, and the header has {columns}", row.len());
                return Err(self.error(
                    &row,
                    cause,
                    "give each column one value; a number with a comma goes in quotes",
                ));
            }
            for (position, field) in row.iter().take(columns).enumerate() {
                let refuse =
                    |fix| self.error(&row, format!("{} cannot be `{field}`", &self.header[position]), fix);
                take(position, field).map_err(refuse)?;
            }
        }
        Ok(())
    }

    /// The number in `field`, or the fix.
    pub(super) fn number(&self, field: &str) -> Result<f64, String> {
        let number = Number::read(&number::plain(field)).ok_or("give a plain number, with no unit")?;
        number.value(self.decimal_mark, field).map_err(|problem| problem.to_string())
    }

    pub(super) fn header_error(&self, cause: String, fix: impl Into<String>) -> Error {
        self.error(&self.header, cause, fix)
    }

    fn error(&self, row: &StringRecord, cause: String, fix: impl Into<String>) -> Error {
        let (text, start) =
            (self.source.text(), row.position().map_or(0, |position| position.byte() as usize));
        // The reader's position is before any empty lines that it passed over.
        let start = text.len() - text[start..].trim_start_matches('\n').len();
        self.source.error(start..start, cause, fix)
    }
}

/// The rows that are neither empty nor a Markdown fence. Reading cannot fail: the text is in memory, and rows may have any length.
fn rows(source: &Source, separator: u8) -> impl Iterator<Item = StringRecord> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(source.text().as_bytes());
    reader
        .into_records()
        .flatten()
        .filter(|row| row.iter().any(|field| !field.is_empty()) && !row[0].starts_with("```"))
}

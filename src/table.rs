//! Columns of text for a terminal.

use console::{Alignment, measure_text_width, pad_str};

/// Lays out `rows` under `header`, whose columns are separated by `|`. A title that starts with `>`
/// aligns its column to the right.
pub(crate) fn layout(header: &str, rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let alignments: Vec<Alignment> = header
        .split('|')
        .map(|title| if title.starts_with('>') { Alignment::Right } else { Alignment::Left })
        .collect();
    let titles = header.split('|').map(|title| title.trim_start_matches('>').to_owned()).collect();
    let printable = |row: Vec<String>| row.iter().map(|cell| one_line(cell)).collect();
    let rows: Vec<Vec<String>> = std::iter::once(titles).chain(rows).map(printable).collect();
    let width = |column: usize| rows.iter().map(|row| measure_text_width(&row[column])).max().unwrap_or(0);
    let widths: Vec<usize> = (0..alignments.len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: Vec<_> =
            row.iter().enumerate().map(|(i, cell)| pad_str(cell, widths[i], alignments[i], None)).collect();
        format!("{}\n", cells.join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}

/// A user's text, such that it cannot forge a line or move the cursor.
pub(crate) fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// `value` to three significant digits, or as a whole number if it has more before the point.
pub(crate) fn short(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { (2.0 - value.abs().log10().floor()).clamp(0.0, 9.0) };
    fixed(value, decimals as usize)
}

/// `value` to this many decimals, and never as a negative zero.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    let scale = 10_f64.powi(decimals as i32);
    format!("{:.decimals$}", (value * scale).round() / scale + 0.0)
}

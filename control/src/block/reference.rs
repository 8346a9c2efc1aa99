//! The block reference, as Markdown that also reads well in a terminal.

use super::{Pin, Spec};
use crate::signal::{UNBOUNDED, Wire, rounded};

const INTRODUCTION: &str = "\
# Block reference

Applications are diagrams of these blocks, which have the names and pins of the ADDvantage-32. This page
is generated from the blocks' declarations. `lineshaft blocks NAME` prints one entry, and
`lineshaft block NAME IN.csv` runs one block over a table of inputs.

- Names of blocks and pins work in any letter case, with spaces, hyphens or underscores.
- An unwired input takes its default. A default of `max` or `min` is ±1e15, which stands for no limit.
- A constant outside a pin's range is refused, and a wired signal is clamped to it.
- The first output is the block's main one. Outputs saturate at ±1e15 and are never NaN.
- Rates and times are in seconds, and give the same curve in any task. Pins said to count scans do not.
- Where the original used a run of consecutive locations, the pins are numbered: OUT, OUT2, OUT3.
";

impl Spec {
    /// What the block does, in one sentence.
    pub fn summary(&self) -> String {
        self.about().lines().take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
    }

    /// The block's entry in the reference: its names, behaviour and pins.
    pub fn reference(&self) -> String {
        let aliases: Vec<String> = self.aliases.iter().map(|alias| format!("`{alias}`")).collect();
        let aliases = if aliases.is_empty() {
            String::new()
        } else {
            format!("Also called {}.\n\n", aliases.join(", "))
        };
        let inputs = self.inputs.iter().map(|pin| pin.row("in", number(pin.default), pin.allowed()));
        let outputs = self.outputs.iter().map(|pin| pin.row("out", String::new(), String::new()));
        let pins = table(["Pin", "Direction", "Type", "Default", "Range", "Meaning"], inputs.chain(outputs));
        format!("## {}\n\n{aliases}{}\n\n{pins}", self.name, self.about())
    }
}

impl Pin {
    fn row(&self, direction: &str, default: String, range: String) -> [String; 6] {
        [
            self.name.to_owned(),
            direction.to_owned(),
            self.wire.to_string(),
            default,
            range,
            self.about.to_owned(),
        ]
    }

    fn allowed(&self) -> String {
        match (self.wire, self.range) {
            (Wire::Bit, _) => "0, 1".to_owned(),
            (Wire::Analog, range) if range == (-UNBOUNDED, UNBOUNDED) => "any".to_owned(),
            (Wire::Analog, (min, max)) => format!("{} to {}", number(min), number(max)),
        }
    }
}

/// The whole reference: an introduction, an index and every block.
pub fn reference_page() -> String {
    let all = Spec::all();
    let link = |spec: &&Spec| format!("- [{}](#{}): {}\n", spec.name, anchor(spec.name), spec.summary());
    let index: String = all.iter().map(link).collect();
    let entries: Vec<String> = all.iter().map(|spec| spec.reference()).collect();
    format!("{INTRODUCTION}\n## Index\n\n{index}\n{}", entries.join("\n"))
}

fn number(value: f64) -> String {
    if value.abs() < UNBOUNDED { rounded(value) } else { if value > 0.0 { "max" } else { "min" }.to_owned() }
}

/// The fragment by which a Markdown renderer links to `heading`.
fn anchor(heading: &str) -> String {
    heading.to_lowercase().replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && c != '-', "")
}

/// A Markdown table with its columns aligned.
fn table<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let mut rows: Vec<[String; N]> = std::iter::once(header.map(str::to_owned)).chain(rows).collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    rows.insert(1, widths.map(|width| "-".repeat(width)));
    let line = |row: &[String; N]| {
        let cells: Vec<String> =
            row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        format!("| {} |\n", cells.join(" | "))
    };
    rows.iter().map(line).collect()
}

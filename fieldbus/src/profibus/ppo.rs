//! The five PPO types: which of the drive's words a master exchanges.

use std::ops::Range;

use crate::{MapRow, Station};

/// The words of PPO 5, of which every other type is a part.
pub(super) const WORDS: usize = 14;
pub(super) const PARAMETER_FIELD: Range<usize> = 0..4;
pub(super) const CONTROL_WORD: usize = 4;

/// The signals behind the master's outputs.
pub(crate) const OUTPUT_WORDS: [&str; WORDS] = [
    "request_id",
    "request_index",
    "request_high",
    "request_value",
    "control_word",
    "fieldbus_reference",
    "process_in_1",
    "process_in_2",
    "process_in_3",
    "process_in_4",
    "process_in_5",
    "process_in_6",
    "process_in_7",
    "process_in_8",
];

/// The signals behind its inputs.
pub(crate) const INPUT_WORDS: [&str; WORDS] = [
    "reply_id",
    "reply_index",
    "reply_high",
    "reply_value",
    "status_word",
    "actual_value",
    "process_out_1",
    "process_out_2",
    "process_out_3",
    "process_out_4",
    "process_out_5",
    "process_out_6",
    "process_out_7",
    "process_out_8",
];

/// Whether the word called `name` is a number with a sign.
pub(crate) fn is_signed(name: &str) -> bool {
    ["fieldbus_reference", "actual_value"].contains(&name) || name.starts_with("process_")
}

/// The words of types 1 to 5, as parts of PPO 5.
pub(super) const TYPES: [Range<usize>; 5] = [0..6, 0..10, 4..6, 4..10, 0..WORDS];

/// An identifier of 1 to 16 words in each direction, which belong together.
const BOTH_WAYS: u8 = 0xF0;
const EMPTY_SLOT: u8 = 0;

/// The words of the type with this `number`, from 1.
pub(super) fn words(number: usize) -> Range<usize> {
    TYPES[number.clamp(1, TYPES.len()) - 1].clone()
}

/// The shortest configuration that asks for `words`.
pub(super) fn identifiers(words: &Range<usize>) -> Vec<u8> {
    let parts = [CONTROL_WORD - words.start, words.end - CONTROL_WORD];
    parts.into_iter().filter(|length| *length > 0).map(|length| BOTH_WAYS | (length - 1) as u8).collect()
}

/// The words that a configuration asks for. The process data may also be spelt in pairs of words.
pub(super) fn configured(configuration: &[u8]) -> Option<Range<usize>> {
    let given: Vec<u8> = configuration.iter().copied().filter(|byte| *byte != EMPTY_SLOT).collect();
    TYPES.into_iter().find(|words| {
        let whole = identifiers(words);
        let mut in_pairs = whole[..whole.len() - 1].to_vec();
        in_pairs.extend(std::iter::repeat_n(BOTH_WAYS | 1, (words.end - CONTROL_WORD) / 2));
        given == whole || given == in_pairs
    })
}

/// The words of each PPO type, by their byte offsets.
pub fn rows(station: &Station) -> Vec<MapRow> {
    let mut rows = Vec::new();
    for (number, words) in (1..).zip(TYPES) {
        for (direction, names) in [("output", OUTPUT_WORDS), ("input", INPUT_WORDS)] {
            for (position, name) in names[words.clone()].iter().enumerate() {
                let (table, format) =
                    (format!("PPO {number} {direction}"), if is_signed(name) { "INT" } else { "UINT" });
                let row = |signal| MapRow::new(&table, 2 * position, format, &station.directory, signal);
                rows.extend(station.find(name).map(row));
            }
        }
    }
    rows
}

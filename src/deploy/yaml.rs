//! JSON values as YAML in which text stays text.
//!
//! Kubernetes reads YAML 1.1, where a bare `on` is a truth value and `1_000` a number. Libraries
//! for YAML 1.2 leave both bare, and both are valid names for a node.

use serde_json::Value;

/// The bare words that mean something else, in any letter case.
const RESERVED: [&str; 9] = ["y", "yes", "n", "no", "on", "off", "true", "false", "null"];

/// A comment, then a document for each object.
pub(super) fn stream(comment: &str, objects: &[Value]) -> String {
    let commented = |line: &str| format!("# {}\n", line.replace(|c| !is_printable(c), "?"));
    let mut out: String = comment.lines().map(commented).collect();
    for object in objects {
        out += "---";
        write(&mut out, object, "", "\n");
        out += "\n";
    }
    out
}

/// Writes `value` after its key or dash. `opening` comes before the first entry of a collection.
fn write(out: &mut String, value: &Value, indent: &str, opening: &str) {
    let (next_line, deeper) = (format!("\n{indent}"), format!("{indent}  "));
    let separator = |position| if position == 0 { opening } else { next_line.as_str() };
    match value {
        Value::Object(entries) if !entries.is_empty() => {
            for (position, (key, value)) in entries.iter().enumerate() {
                *out += &format!("{}{}:", separator(position), scalar(key));
                write(out, value, &deeper, &format!("\n{deeper}"));
            }
        }
        Value::Array(items) if !items.is_empty() => {
            for (position, item) in items.iter().enumerate() {
                *out += &format!("{}-", separator(position));
                write(out, item, &deeper, " ");
            }
        }
        Value::String(text) if suits_a_block(text) => {
            *out += " |";
            for line in text.lines() {
                *out += if line.is_empty() { "\n" } else { &next_line };
                *out += line;
            }
        }
        Value::String(text) => *out += &format!(" {}", scalar(text)),
        other => *out += &format!(" {other}"),
    }
}

/// Whether a plain `|` block reads back as exactly `text`.
fn suits_a_block(text: &str) -> bool {
    text.strip_suffix('\n').is_some_and(|body| !body.is_empty() && body.trim() == body)
        && text.chars().all(|c| is_printable(c) || c == '\n' || c == '\t')
}

fn is_printable(c: char) -> bool {
    !c.is_control() && !matches!(c, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

fn scalar(text: &str) -> String {
    let is_word = text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '/')
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_./".contains(c));
    if is_word && !RESERVED.iter().any(|word| word.eq_ignore_ascii_case(text)) {
        return text.to_owned();
    }
    let escaped = |c: char| if is_printable(c) { c.to_string() } else { format!("\\u{:04x}", u32::from(c)) };
    Value::from(text).to_string().chars().map(escaped).collect()
}

//! Between a user's TOML and its reader: what is forgiven, and how the reader's messages are told.

use lineshaft_control::names;
use toml_parser::lexer::TokenKind;
use toml_writer::{ToTomlValue, TomlStringBuilder};

use crate::number::is_invisible;

/// `text` as a TOML string on one line.
pub(crate) fn quoted(text: &str) -> String {
    TomlStringBuilder::new(text).as_basic().to_toml_value()
}

/// `text` with plain spaces for the no-break and invisible ones that pasting leaves between keys and
/// values. Every byte keeps its place, so spans still point into the original.
pub(crate) fn with_plain_spaces(text: &str) -> String {
    let mut plain = text.to_owned();
    for token in toml_parser::Source::new(text).lex().filter(|token| token.kind() == TokenKind::Atom) {
        let start = token.span().start();
        let is_odd = |c: char| !c.is_ascii() && (c.is_whitespace() || is_invisible(c));
        for (offset, odd) in text[start..token.span().end()].match_indices(is_odd) {
            plain.replace_range(start + offset..start + offset + odd.len(), &" ".repeat(odd.len()));
        }
    }
    plain
}

/// Rewords the reader's `message` about `line` as a cause and a fix.
pub(crate) fn explain(message: &str, line: &str) -> (String, String) {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let (cause, fix) = match (message.split_once(" `").map(|(kind, _)| kind), quoted.next()) {
        (Some("unknown field"), Some(key)) => {
            return (format!("unknown key `{key}`"), names::advice(key, quoted));
        }
        (Some("missing field"), Some(key)) => (&format!("the key `{key}` is missing here") as &str, "add it"),
        _ => match message
            .strip_prefix("invalid ")
            .and_then(|rest| rest.split_once(": ")?.1.rsplit_once(", expected "))
        {
            Some((given, wanted)) => return wrong_shape(given, wanted),
            None => wrong_syntax(message, line.trim()),
        },
    };
    (cause.to_owned(), fix.to_owned())
}

fn wrong_shape(given: &str, wanted: &str) -> (String, String) {
    let is_text = given.starts_with("string");
    let (wanted, fix) = match wanted {
        "u8" | "u16" | "u32" | "u64" | "usize" | "i64" if is_text => {
            ("a whole number", "leave out the quotes")
        }
        "u8" | "u16" | "u32" | "u64" | "usize" | "i64" => ("a whole number", "check its sign and its size"),
        "f64" => ("a plain number", "leave out quotes and units"),
        "a boolean" => ("`true` or `false`", "write it in lower case, without quotes"),
        "a string" => ("text", "put it in quotes"),
        "a sequence" => ("a list", "put it in brackets; a list of tables is headed [[like_this]]"),
        _ if wanted == "a map" || wanted.starts_with("struct") => {
            ("a table", "write { key = value }, or head it [like_this]")
        }
        _ => (wanted, "check the quotes and brackets; a quantity is text, such as \"4 m\""),
    };
    let given = match given {
        "map" => "a table".to_owned(),
        "sequence" => "a list".to_owned(),
        _ if is_text => given.replacen("string", "the text", 1),
        _ => given.trim_start_matches(|c| c != '`').to_owned(),
    };
    (format!("{wanted} is needed here, not {given}"), fix.to_owned())
}

fn wrong_syntax<'a>(message: &'a str, line: &str) -> (&'a str, &'static str) {
    if line.starts_with("```") {
        ("this is a Markdown fence, not TOML", "remove the lines of backticks")
    } else if ["<<<<<<<", "=======", ">>>>>>>"].iter().any(|mark| line.starts_with(mark)) {
        ("this is the mark of a merge conflict", "finish the merge")
    } else if line.contains(['“', '”', '„', '‘']) {
        ("TOML does not take curly quotes", "type plain ones: \"")
    } else if message.contains("escape") || message.contains("unicode value") {
        ("a backslash starts an escape in double quotes", "write a path with `/`")
    } else if message.contains("recursion") {
        ("tables and lists are nested too deeply here", "check the brackets")
    } else if message.contains("duplicate key") {
        ("this key or table is given twice", "remove one; a list of tables is headed [[like_this]]")
    } else {
        (message, "check the TOML syntax; a quantity goes in quotes, such as \"4 m\"")
    }
}

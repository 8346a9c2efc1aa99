//! Backups: a line's retained values as a file, one value a line, sorted by name.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml_writer::{ToTomlValue, TomlStringBuilder};

use crate::directory::{Address, Directory};
use crate::scalar::Entries;
use crate::source::{Error, Source};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BackupFile {
    #[serde(rename = "format")]
    _format: i64,
    #[serde(rename = "line")]
    _line: Option<String>,
    /// Without a default, so that an empty or foreign file cannot pass for a backup of nothing.
    values: Entries,
}

/// One retained value.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    /// The signal's full name.
    pub name: String,
    /// A word, or a number and its unit.
    pub value: String,
    /// Why it does not fit the line, if it does not. It is then written as a comment.
    pub left_out_because: Option<String>,
}

/// The text of a backup of the line `line`.
pub fn write(line: &str, mut entries: Vec<Entry>) -> String {
    let quoted = |text: &str| TomlStringBuilder::new(text).as_basic().to_toml_value();
    let entry = |Entry { name, value, left_out_because }: &Entry| match left_out_because {
        Some(why) => format!(
            "# {} = {}  # not applied: {}\n",
            quoted(name),
            quoted(value),
            why.replace(char::is_control, " ")
        ),
        None => format!("{} = {}\n", quoted(name), quoted(value)),
    };
    entries.sort();
    let heading = "# Retained values. A setting that is not listed follows the line file.";
    format!(
        "{heading}\nformat = 1\nline = {}\n\n[values]\n{}",
        quoted(line),
        entries.iter().map(entry).collect::<String>()
    )
}

/// The values of a backup, each checked against the line that `directory` describes.
pub fn read(source: &Source, directory: &Directory) -> Result<BTreeMap<Address, f64>, Error> {
    let mut values = BTreeMap::new();
    for (name, given) in source.parse::<BackupFile>()?.values.0 {
        let refuse = |cause: String, fix: &str| source.error(given.span(), cause, fix);
        let address = directory.find(&name).map_err(|problem| refuse(problem.cause, &problem.fix))?;
        let value = directory
            .value(address, given.get_ref())
            .map_err(|problem| refuse(problem.cause, &problem.fix))?;
        if !directory.signal(address).access.is_retained() {
            return Err(refuse(format!("{name} is not a retained setting"), "remove it"));
        }
        directory.check_write(address, value).map_err(|why| refuse(why, ""))?;
        if values.insert(address, value).is_some() {
            return Err(refuse(format!("{} is given twice", directory.name(address)), "remove one"));
        }
    }
    Ok(values)
}

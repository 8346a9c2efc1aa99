//! Backups: a line's retained values as a file, one value a line, sorted by name, and its recipes.

use std::collections::{BTreeMap, BTreeSet};

use lineshaft_control::names;
use serde::Deserialize;
use toml_writer::{ToTomlValue, TomlStringBuilder};

use crate::directory::{Address, Directory};
use crate::recipe::Heading;
use crate::scalar::Entries;
use crate::source::{Error, Source};
use crate::spanned::Spanned;
use crate::syntax::quoted;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BackupFile {
    #[serde(rename = "format")]
    _format: i64,
    #[serde(rename = "line")]
    _line: Option<String>,
    /// Without a default, so that an empty or foreign file cannot pass for a backup of nothing.
    values: Entries,
    applied_recipe: Option<Spanned<String>>,
    recipes: Option<Entries<String>>,
}

/// What a backup holds.
#[derive(Debug, Clone, PartialEq)]
pub struct Backup {
    /// The retained values, each checked against the line.
    pub values: BTreeMap<Address, f64>,
    /// The recipes, which need not fit the line. A backup without the table says nothing of them.
    pub recipes: Option<Vec<Heading>>,
    /// The name of the one that was applied last.
    pub applied_recipe: Option<String>,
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

/// The text of a backup of the line `line`. Each of `recipes` is a name and a file's text.
pub fn write(line: &str, mut entries: Vec<Entry>, recipes: &[(&str, &str)], applied: Option<&str>) -> String {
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
    let recipe = |(name, text): &(&str, &str)| {
        format!("{} = {}\n", quoted(name), TomlStringBuilder::new(text).as_default().to_toml_value())
    };
    format!(
        "{heading}\nformat = 1\nline = {}\n{}\n[values]\n{}\n[recipes]\n{}",
        quoted(line),
        applied.map(|name| format!("applied_recipe = {}\n", quoted(name))).unwrap_or_default(),
        entries.iter().map(entry).collect::<String>(),
        recipes.iter().map(recipe).collect::<String>()
    )
}

/// Reads a backup for the line that `directory` describes.
pub fn read(source: &Source, directory: &Directory) -> Result<Backup, Error> {
    let file: BackupFile = source.parse()?;
    if let Some(name) = &file.applied_recipe {
        Heading::check_name(name.get_ref()).map_err(|why| source.error(name.span(), why, ""))?;
    }
    Ok(Backup {
        values: values(source, file.values, directory)?,
        recipes: file.recipes.map(|entries| recipes(source, entries)).transpose()?,
        applied_recipe: file.applied_recipe.map(Spanned::into_inner),
    })
}

fn recipes(source: &Source, entries: Entries<String>) -> Result<Vec<Heading>, Error> {
    let (mut recipes, mut taken) = (Vec::new(), BTreeSet::new());
    for (name, text) in entries.0 {
        if !taken.insert(names::normal(&name)) {
            return Err(source.error(
                text.span(),
                format!("the recipe `{name}` is given twice"),
                "remove one",
            ));
        }
        let within = format!("{}, in the recipe `{name}`", source.path().display());
        recipes.push(Heading::read(&Source::new(within, text.into_inner()), Some(&name))?);
    }
    Ok(recipes)
}

fn values(source: &Source, entries: Entries, directory: &Directory) -> Result<BTreeMap<Address, f64>, Error> {
    let mut values = BTreeMap::new();
    for (name, given) in entries.0 {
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

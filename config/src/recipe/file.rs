//! The keys of a recipe file, as written, and its name.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::line::WebEntry;
use crate::scalar::{Entries, Scalar};
use crate::source::{Error, Source};
use crate::spanned::Spanned;
use crate::syntax::quoted;

const MOST_BYTES: usize = 64 << 10;
const MOST_NAME_CHARS: usize = 64;

pub(super) type Value = Spanned<Scalar>;

/// A Lineshaft recipe. What it does not name, it leaves alone.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct RecipeFile {
    /// The version of this format: 1.
    #[serde(rename = "format")]
    _format: Option<i64>,
    /// Up to 64 characters. Default: the file's name.
    #[serde(rename = "name")]
    _name: Option<String>,
    /// What the list of recipes shows.
    #[serde(rename = "description")]
    _description: Option<String>,
    /// The line's speed, such as "300 m/min".
    pub(super) speed_setpoint: Option<Value>,
    /// Any other retained setting of the supervisor.
    #[serde(default)]
    pub(super) parameters: Entries,
    /// A whole web. A new one retunes the loops, and needs every drive off.
    pub(super) web: Option<Spanned<WebEntry>>,
    /// The settings of sections.
    #[serde(default)]
    pub(super) section: Vec<SectionEntry>,
    /// The running programs of limit switches.
    #[serde(default)]
    pub(super) pls: Vec<PlsEntry>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SectionEntry {
    /// A section of the line.
    pub(super) name: Spanned<String>,
    /// Such as "300 N" or "1.5 pli".
    pub(super) tension: Option<Value>,
    /// Such as "0.05 %".
    pub(super) draw: Option<Value>,
    /// Any other retained setting of its drive.
    #[serde(default)]
    pub(super) parameters: Entries,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PlsEntry {
    /// A limit switch of the line.
    pub(super) name: Spanned<String>,
    /// Groups 1 to 8, in order.
    #[serde(default)]
    pub(super) group: Vec<Spanned<GroupEntry>>,
    /// The outputs whose dwells differ from the line file's.
    #[serde(default)]
    pub(super) output: Vec<OutputEntry>,
    /// Any other retained setting of the switch.
    #[serde(default)]
    pub(super) parameters: Entries,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct GroupEntry {
    /// The counts in one turn.
    pub(super) scale: Option<Value>,
    /// The counts that its position is shifted by.
    pub(super) offset: Option<Value>,
    /// The numbers of its outputs.
    pub(super) outputs: Option<Spanned<Vec<Spanned<usize>>>>,
    /// The numbers of its inputs.
    pub(super) inputs: Option<Spanned<Vec<Spanned<usize>>>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct OutputEntry {
    /// From 1 to 32.
    pub(super) number: Spanned<usize>,
    /// Pairs of `[on, off]`, in its group's counts. An empty list silences it.
    pub(super) dwells: Spanned<Vec<Spanned<Vec<Value>>>>,
}

/// A recipe's name and description, with its text as it is to be kept.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Heading {
    /// Its name.
    pub name: String,
    /// What it is for. It may be empty.
    pub description: String,
    /// The file, with that name in it.
    pub text: String,
}

impl Heading {
    /// The heading of `source`. The name is `name` if that is given, else the file's own, else that of its path.
    pub fn read(source: &Source, name: Option<&str>) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Keys {
            name: Option<Spanned<String>>,
            #[serde(default)]
            description: String,
        }
        let Keys { name: own, description } = source.parse()?;
        let of_path = source.path().file_stem().unwrap_or_default().to_string_lossy();
        let chosen = name.or(own.as_ref().map(|own| own.get_ref().as_str())).unwrap_or(&of_path).trim();
        Self::check_name(chosen).map_err(|why| match &own {
            Some(own) if name.is_none() => source.error(own.span(), why, ""),
            _ => source.file_error(why, ""),
        })?;
        let mut text = source.text().to_owned();
        match &own {
            Some(own) if own.get_ref() == chosen => {}
            Some(own) => text.replace_range(own.span(), &quoted(chosen)),
            None => {
                // Editors look for the schema in the first line.
                let start = text.find('\n').filter(|_| text.starts_with("#:schema")).map_or(0, |end| end + 1);
                text.insert_str(start, &format!("name = {}\n", quoted(chosen)));
            }
        }
        if text.len() > MOST_BYTES {
            let cause = format!("it is larger than the {} KiB that a recipe may have", MOST_BYTES >> 10);
            return Err(source.file_error(cause, "shorten its comments"));
        }
        Ok(Self { name: chosen.to_owned(), description, text })
    }

    /// Checks that a recipe may be called `name`.
    pub fn check_name(name: &str) -> Result<(), String> {
        let is_plain = name.contains(char::is_alphanumeric) && !name.contains(char::is_control);
        if is_plain && name.chars().count() <= MOST_NAME_CHARS {
            return Ok(());
        }
        Err(format!(
            "a recipe's name is one line of up to {MOST_NAME_CHARS} characters, with a letter or a digit in it"
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_from_the_path_goes_below_the_schema() {
        let text = |text| Heading::read(&Source::new("slow.toml", text), None).unwrap().text;
        assert_eq!(text("#:schema r.json\nformat = 1\n"), "#:schema r.json\nname = \"slow\"\nformat = 1\n");
        assert_eq!(text("format = 1\n"), "name = \"slow\"\nformat = 1\n");
    }
}

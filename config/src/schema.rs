//! JSON Schemas of the files, for editors. They are derived from the types that read the files, so the
//! comment on a key is its description.

use schemars::generate::SchemaSettings;
use schemars::transform::{RecursiveTransform, Transform};
use schemars::{JsonSchema, Schema};
use serde_json::{Value, json};

use crate::application::ApplicationFile;
use crate::line::LineFile;
use crate::recipe::RecipeFile;
use crate::scenario::ScenarioFile;

/// A kind of file that has a schema.
#[derive(Debug, Clone, Copy)]
pub struct FileKind {
    /// Such as `line`.
    pub name: &'static str,
    derive: fn() -> Schema,
}

impl FileKind {
    /// Every kind.
    pub const ALL: [Self; 4] = [
        Self { name: "line", derive: derive::<LineFile> },
        Self { name: "scenario", derive: derive::<ScenarioFile> },
        Self { name: "application", derive: derive::<ApplicationFile> },
        Self { name: "recipe", derive: derive::<RecipeFile> },
    ];

    /// The text of its JSON Schema.
    pub fn schema(self) -> String {
        let mut schema = (self.derive)();
        schema.insert("title".to_owned(), format!("Lineshaft {}", self.name).into());
        format!("{:#}\n", schema.as_value())
    }
}

/// Draft 7 and no references, which is what every editor understands.
fn derive<T: JsonSchema>() -> Schema {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    settings.with_transform(RecursiveTransform(for_toml)).into_generator().into_root_schema_for::<T>()
}

/// Takes out `null`, which TOML has not, and the names of Rust's numbers, which strict validators refuse.
fn for_toml(schema: &mut Schema) {
    if let Some([value, null]) = schema.get("anyOf").and_then(Value::as_array).map(Vec::as_slice)
        && null["type"] == "null"
        && let Value::Object(keywords) = value.clone()
    {
        schema.remove("anyOf");
        for (keyword, value) in keywords {
            schema.ensure_object().entry(keyword).or_insert(value);
        }
    }
    if let Some(types) = schema.get_mut("type")
        && let Value::Array(list) = types
    {
        list.retain(|name| name != "null");
        if let [only] = &list[..] {
            *types = only.clone();
        }
    }
    if schema.get("default").is_some_and(Value::is_null) {
        schema.remove("default");
    }
    schema.remove("format");
}

fn keyword(name: &'static str, value: Value) -> impl Transform {
    move |schema: &mut Schema| drop(schema.insert(name.to_owned(), value.clone()))
}

/// A word that must be one of `options`.
pub(crate) fn one_of<T>(options: impl IntoIterator<Item = (&'static str, T)>) -> impl Transform {
    one_of_names(options.into_iter().map(|(name, _)| name))
}

/// Editors offer the list. The pattern takes the other spellings that the reader does.
pub(crate) fn one_of_names(names: impl IntoIterator<Item = &'static str>) -> impl Transform {
    let names: Vec<&str> = names.into_iter().collect();
    keyword("anyOf", json!([{ "enum": names }, { "pattern": any_spelling(&names) }]))
}

/// A word for which editors offer `names`, but which may be another.
pub(crate) fn suggest(names: impl IntoIterator<Item = &'static str>) -> impl Transform {
    keyword("anyOf", json!([{ "enum": Vec::from_iter(names) }, { "type": "string" }]))
}

/// A table for which editors offer these keys, each with its description.
pub(crate) fn suggest_keys(keys: impl IntoIterator<Item = (&'static str, String)>) -> impl Transform {
    keyword("properties", described(keys))
}

pub(crate) fn described(keys: impl IntoIterator<Item = (&'static str, String)>) -> Value {
    keys.into_iter().map(|(key, about)| (key, json!({ "description": about }))).collect()
}

/// Applies `transform` to the items of a list.
pub(crate) fn items(mut transform: impl Transform) -> impl Transform {
    move |schema: &mut Schema| {
        if let Some(Ok(items)) = schema.get_mut("items").map(<&mut Schema>::try_from) {
            transform.transform(items);
        }
    }
}

/// A regular expression for `names` in any letter case and with any separators.
pub(crate) fn any_spelling(names: &[&str]) -> String {
    const SEPARATOR: &str = r"[-_\s]";
    let piece = |c: char| match c {
        '-' | '_' | ' ' => format!("{SEPARATOR}+"),
        _ if c.is_ascii_alphabetic() => format!("[{}{}]", c.to_ascii_uppercase(), c.to_ascii_lowercase()),
        _ if c.is_ascii_digit() => c.to_string(),
        _ => format!("[{c}]"),
    };
    let spellings: Vec<String> = names.iter().map(|name| name.chars().map(piece).collect()).collect();
    format!("^{SEPARATOR}*({}){SEPARATOR}*$", spellings.join("|"))
}

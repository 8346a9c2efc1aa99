//! A value as a user gives it, in a file or on the command line.

use std::borrow::Cow;
use std::collections::BTreeMap;

use lineshaft_control::names;
use lineshaft_control::signal::{Catalog, Kind, Slot};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{Deserialize, Deserializer, Visitor};

use crate::number;
use crate::spanned::Spanned;
use crate::units::{self, Problem};

/// A value that is yet to be given a meaning.
#[derive(Debug, Clone, PartialEq)]
pub enum Scalar {
    /// A quantity with its unit, or a word.
    Text(String),
    /// A number without a unit.
    Number(f64),
    /// `true` or `false`.
    Bit(bool),
}

impl Scalar {
    /// Whether it is the word `default`, which stands for the line file's value.
    pub fn is_default(&self) -> bool {
        names::normal(&self.to_string()) == "default"
    }

    /// The quantity in `unit`. With the web's `width`, a force may be given per unit of width.
    pub(crate) fn measure(&self, unit: &str, width: Option<f64>) -> Result<f64, Problem> {
        match self {
            Self::Text(text) => units::parse(text, unit, width),
            Self::Number(_) | Self::Bit(_) => units::parse(&self.to_string(), unit, width),
        }
    }

    /// Its unit as written, if it has one.
    pub(crate) fn unit(&self) -> Option<String> {
        units::written(&self.to_string())
    }

    /// Whether its unit is percent, in any spelling.
    pub(crate) fn is_percentage(&self) -> bool {
        self.unit().is_some_and(|unit| units::convert(1.0, &unit, "%", None) == Ok(1.0))
    }

    /// What to add to a refusal of its size, if letter case may be the cause.
    pub(crate) fn note_on_case(&self) -> String {
        units::note_on_case(&self.to_string()).map(|note| format!(" ({note})")).unwrap_or_default()
    }

    /// The value that this means for the signal in `slot`. Its range is not checked.
    pub(crate) fn for_signal(
        &self,
        catalog: &Catalog,
        slot: Slot,
        width: Option<f64>,
    ) -> Result<f64, Problem> {
        let signal = &catalog[slot];
        let text = self.to_string();
        let unknown = |fix| Problem { cause: format!("`{text}` is not a value for it"), fix };
        match (&signal.kind, names::normal(&text).as_str()) {
            _ if self.is_default() => Ok(signal.default),
            (Kind::Bit, "true" | "on" | "yes") => Ok(1.0),
            (Kind::Bit, "false" | "off" | "no") => Ok(0.0),
            (Kind::Bit, _) => self.measure("", None).map_err(|_| unknown("give 0 or 1".to_owned())),
            (Kind::Choice(options), _) => {
                catalog.value_of_word(slot, &text).ok_or_else(|| unknown(names::advice(&text, options)))
            }
            (Kind::Link(_), _) => catalog
                .value_of_word(slot, &text)
                .ok_or_else(|| unknown(format!("name a signal of this node; {}", catalog.advice(&text)))),
            (Kind::Whole, _) if let Some(hex) = number::plain(&text).to_lowercase().strip_prefix("0x") => {
                u32::from_str_radix(hex, 16)
                    .map(f64::from)
                    .map_err(|_| unknown("give a whole number".to_owned()))
            }
            (Kind::Analog | Kind::Whole, _) => self.measure(&signal.unit, width),
        }
    }
}

impl std::fmt::Display for Scalar {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Number(number) if number.abs() >= 1e16 => write!(f, "{number:e}"),
            Self::Number(number) => number.fmt(f),
            Self::Bit(bit) => bit.fmt(f),
        }
    }
}

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Any;

        impl Visitor<'_> for Any {
            type Value = Scalar;

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("one value (a name with a dot in it goes in quotes)")
            }

            fn visit_bool<E>(self, bit: bool) -> Result<Scalar, E> {
                Ok(Scalar::Bit(bit))
            }

            fn visit_i64<E>(self, number: i64) -> Result<Scalar, E> {
                Ok(Scalar::Number(number as f64))
            }

            fn visit_f64<E>(self, number: f64) -> Result<Scalar, E> {
                Ok(Scalar::Number(number))
            }

            fn visit_str<E>(self, text: &str) -> Result<Scalar, E> {
                Ok(Scalar::Text(text.to_owned()))
            }
        }

        deserializer.deserialize_any(Any)
    }
}

impl JsonSchema for Scalar {
    fn schema_name() -> Cow<'static, str> {
        "Scalar".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "anyOf": [{ "type": "string" }, { "type": "number" }, { "type": "boolean" }] })
    }
}

/// A TOML table of names and values, in the order written.
#[derive(Debug, JsonSchema)]
#[schemars(transparent, rename = "Entries of {T}")]
pub(crate) struct Entries<T = Scalar>(
    #[schemars(with = "BTreeMap<String, T>")] pub(crate) Vec<(String, Spanned<T>)>,
);

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let sorted = BTreeMap::<String, Spanned<T>>::deserialize(deserializer)?;
        let mut entries: Vec<_> = sorted.into_iter().collect();
        entries.sort_by_key(|(_, value)| value.span().start);
        Ok(Self(entries))
    }
}

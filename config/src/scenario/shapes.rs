//! Keys that take more than one shape of value.

use std::borrow::Cow;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Deserializer, Error, IntoDeserializer, MapAccess, SeqAccess, Visitor};

use crate::scalar::Scalar;
use crate::source::{self, Source};
use crate::spanned::Spanned;

/// One value or a list of them.
pub(super) type Many<T> = Spanned<Shape<T, T, Vec<T>>>;

/// A plain value `P`, a table `T` or a list `L`. Unlike an untagged enum, it keeps places and messages.
pub(super) enum Shape<P, T, L> {
    Plain(P),
    Table(T),
    List(L),
}

/// The items of `many`, of which there must be some.
pub(super) fn items<'a, T>(source: &Source, many: &'a Many<T>) -> Result<&'a [T], source::Error> {
    match many.get_ref() {
        Shape::Plain(one) | Shape::Table(one) => Ok(std::slice::from_ref(one)),
        Shape::List(list) if list.is_empty() => {
            Err(source.error(many.span(), "this list is empty", "give it at least one item"))
        }
        Shape::List(list) => Ok(list),
    }
}

/// The values of `many`, each with the place of the whole.
pub(super) fn values(source: &Source, many: &Many<Scalar>) -> Result<Vec<Spanned<Scalar>>, source::Error> {
    Ok(items(source, many)?.iter().map(|value| Spanned::new(many.span(), value.clone())).collect())
}

impl<P: JsonSchema, T: JsonSchema, L: JsonSchema> JsonSchema for Shape<P, T, L> {
    fn schema_name() -> Cow<'static, str> {
        format!("{}, {} or {}", P::schema_name(), T::schema_name(), L::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let mut shapes =
            vec![P::json_schema(generator), T::json_schema(generator), L::json_schema(generator)];
        shapes.dedup();
        json_schema!({ "anyOf": shapes })
    }
}

struct ShapeVisitor<P, T, L>(PhantomData<(P, T, L)>);

impl<'de, P: Deserialize<'de>, T: Deserialize<'de>, L: Deserialize<'de>> Deserialize<'de> for Shape<P, T, L> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ShapeVisitor(PhantomData))
    }
}

impl<'de, P: Deserialize<'de>, T: Deserialize<'de>, L: Deserialize<'de>> Visitor<'de>
    for ShapeVisitor<P, T, L>
{
    type Value = Shape<P, T, L>;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a value, a table or a list")
    }

    fn visit_bool<E: Error>(self, bit: bool) -> Result<Self::Value, E> {
        P::deserialize(bit.into_deserializer()).map(Shape::Plain)
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<Self::Value, E> {
        P::deserialize(number.into_deserializer()).map(Shape::Plain)
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<Self::Value, E> {
        P::deserialize(number.into_deserializer()).map(Shape::Plain)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
        P::deserialize(text.into_deserializer()).map(Shape::Plain)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
        T::deserialize(MapAccessDeserializer::new(table)).map(Shape::Table)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
        L::deserialize(SeqAccessDeserializer::new(list)).map(Shape::List)
    }
}

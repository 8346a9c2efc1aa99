//! A signal and its limit: the stuff of expectations, `while` and `when`.

use std::ops::Range;

use lineshaft_control::signal::{Kind, UNBOUNDED, rounded};
use schemars::JsonSchema;
use serde::Deserialize;

use super::shapes::{self, Many, Shape};
use super::{Context, Value, Word, events, pattern};
use crate::directory::{Address, Directory};
use crate::scalar::Scalar;
use crate::schema;
use crate::source::Error;
use crate::spanned::Spanned;
use crate::units;

pub(super) type NearEntry = Spanned<Shape<Scalar, Reference, Scalar>>;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Reference {
    /// The signal to compare with.
    signal: Word,
}

#[derive(Deserialize, JsonSchema)]
#[serde(
    deny_unknown_fields,
    expecting = "a condition, such as { signal = \"line.state\", is = \"running\" }"
)]
pub(super) struct ConditionEntry {
    /// A signal or a list of them. `*` stands for a node, as in "plant.*.tension".
    pub(super) signal: Option<Many<String>>,
    /// A value, or another signal as `{ signal = "NAME" }`. It needs `within`.
    pub(super) near: Option<NearEntry>,
    /// The greatest distance from `near`: a value, or a percentage of `near`.
    pub(super) within: Option<Value>,
    /// The least value.
    pub(super) above: Option<Value>,
    /// The greatest value.
    pub(super) below: Option<Value>,
    /// An exact value or a list of them, for states, faults and bits.
    pub(super) is: Option<Many<Scalar>>,
    /// A fault or another event, in place of `signal`.
    #[schemars(transform = schema::one_of_names(events::names()))]
    pub(super) event: Option<Word>,
    /// The node that records the event. Default: any.
    pub(super) on: Option<Word>,
    /// Any event of this severity.
    #[schemars(transform = schema::one_of(events::SEVERITIES))]
    pub(super) severity: Option<Word>,
}

/// What a signal is compared with.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Target {
    /// A value.
    Fixed(f64),
    /// Another signal in the same cycle, and the factor that brings it into the same unit.
    Signal(Address, f64),
}

/// How far a signal may stray.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Tolerance {
    /// In the signal's unit.
    Absolute(f64),
    /// In percent of something else.
    Percent(f64),
}

impl Tolerance {
    /// The tolerance in the signal's unit, where a percentage is one of `whole`.
    pub fn of(self, whole: f64) -> f64 {
        match self {
            Self::Absolute(distance) => distance,
            Self::Percent(percent) => whole.abs() * percent / 100.0,
        }
    }
}

/// What a signal must be.
#[derive(Debug, Clone, PartialEq)]
pub enum Limit {
    /// No further from the target than the tolerance.
    Near(Target, Tolerance),
    /// From the first value to the second. Either may be infinite.
    Between(f64, f64),
    /// Exactly one of these.
    Is(Vec<f64>),
}

/// Something that is true or false in each cycle.
#[derive(Debug, Clone, PartialEq)]
pub struct Condition {
    /// The signal.
    pub signal: Address,
    /// What it must be.
    pub limit: Limit,
    /// The unit that the limit was written in, and that results are told in.
    pub unit: Unit,
}

/// A unit to tell a signal's values in.
#[derive(Debug, Clone, PartialEq)]
pub struct Unit {
    /// Such as `fpm`.
    pub symbol: String,
    /// Its size in the signal's own unit.
    pub size: f64,
}

impl Unit {
    /// The unit `symbol` if there is one that suits `signal`, and else the signal's own.
    pub fn of(directory: &Directory, signal: Address, symbol: Option<&str>) -> Self {
        let other = |symbol: &str| {
            let size = 1.0 / directory.convert(signal, 1.0, symbol).ok()?;
            Some(Self { symbol: symbol.to_owned(), size })
        };
        let own = || Self { symbol: directory.signal(signal).unit.clone(), size: 1.0 };
        symbol.and_then(other).unwrap_or_else(own)
    }

    /// `value`, which is in the signal's own unit, as a number and this unit.
    pub fn show(&self, value: f64) -> String {
        format!("{} {}", rounded(value / self.size), self.symbol).trim_end().to_owned()
    }
}

impl Condition {
    /// A value of its signal as its author would write it.
    pub fn show(&self, directory: &Directory, value: f64) -> String {
        directory.word(self.signal, value).map_or_else(|| self.unit.show(value), str::to_owned)
    }
}

impl ConditionEntry {
    /// The place of any key that belongs to a signal.
    pub(super) fn signal_key(&self) -> Option<Range<usize>> {
        let values = [&self.within, &self.above, &self.below].into_iter().flatten().map(Spanned::span);
        (self.signal.iter().map(Spanned::span))
            .chain(self.near.iter().map(Spanned::span))
            .chain(self.is.iter().map(Spanned::span))
            .chain(values)
            .next()
    }

    pub(super) fn is_event(&self) -> bool {
        self.event.is_some() || self.severity.is_some()
    }

    /// The signals as written, and their place. `whole` is the place of the entry.
    pub(super) fn names(
        &self,
        context: &Context<'_>,
        whole: Range<usize>,
    ) -> Result<(&[String], Range<usize>), Error> {
        if let Some(key) = [&self.event, &self.severity, &self.on].into_iter().flatten().next() {
            let cause = "this key is about an event, but a signal is needed here";
            return Err(context.source.error(key.span(), cause, "remove it, and give `signal`"));
        }
        let signals = self.signal.as_ref().ok_or_else(|| {
            context.source.error(whole, "the key `signal` is missing here", "add `signal` or `event`")
        })?;
        Ok((shapes::items(context.source, signals)?, signals.span()))
    }

    /// The name after `near`, if that is a signal.
    pub(super) fn reference(&self) -> Option<&Word> {
        match self.near.as_ref()?.get_ref() {
            Shape::Table(reference) => Some(&reference.signal),
            Shape::Plain(_) | Shape::List(_) => None,
        }
    }

    /// The signals that the entry covers. A pattern leaves out each node that lacks one of `needed`.
    pub(super) fn signals(
        &self,
        context: &Context<'_>,
        whole: Range<usize>,
        needed: &[&str],
    ) -> Result<Vec<Address>, Error> {
        let directory = context.directory;
        let (names, span) = self.names(context, whole)?;
        let reference = self.reference().map(|name| name.get_ref().as_str());
        let has_all = |signal: &Address| {
            let mut patterns =
                needed.iter().copied().chain(reference).filter(|name| pattern::is_pattern(name));
            patterns.all(|name| pattern::bind(directory, name, pattern::owner(directory, *signal)).is_ok())
        };
        let mut signals = Vec::new();
        for name in names {
            let mut found = pattern::expand(directory, name).map_err(context.at(span.clone()))?;
            // If no node has them all, the first one's error will say what is missing.
            if found.iter().any(has_all) {
                found.retain(has_all);
            }
            context.count_checks(found.len(), span.clone())?;
            signals.extend(found);
        }
        Ok(signals)
    }

    /// The entry's limit on `signal`. `span` is the place to blame if there is none.
    pub(super) fn on(
        &self,
        context: &Context<'_>,
        signal: Address,
        span: Range<usize>,
    ) -> Result<Condition, Error> {
        let span = self.signal.as_ref().map_or(span, Spanned::span);
        let refuse = |cause: &str, fix: &str| Err(context.source.error(span.clone(), cause, fix));
        let value_or = |value: &Option<Value>, default| {
            value.as_ref().map_or(Ok(default), |value| context.value(signal, value))
        };
        let limit = match (&self.is, &self.near, &self.within, self.above.is_some() || self.below.is_some()) {
            (Some(is), None, None, false) => {
                let words = shapes::values(context.source, is)?;
                context.count_checks(words.len() - 1, is.span())?;
                Limit::Is(words.iter().map(|word| context.value(signal, word)).collect::<Result<_, _>>()?)
            }
            _ if !is_number(context, signal) => {
                return refuse("this signal is a word, not a number", "compare it with `is`");
            }
            (None, Some(near), Some(within), false) => {
                match (target(context, signal, near)?, tolerance(context, signal, within)?) {
                    (Target::Fixed(0.0), Tolerance::Percent(_)) => {
                        let (cause, fix) =
                            ("a percentage of zero allows nothing", "give `within` in the signal's unit");
                        return Err(context.source.error(within.span(), cause, fix));
                    }
                    (target, tolerance) => Limit::Near(target, tolerance),
                }
            }
            (None, None, None, true) => {
                match (value_or(&self.above, f64::NEG_INFINITY)?, value_or(&self.below, f64::INFINITY)?) {
                    (least, most) if least > most => {
                        return refuse("no value can meet this limit", "put `above` under `below`");
                    }
                    (least, most) => Limit::Between(least, most),
                }
            }
            _ => {
                return refuse(
                    "a signal needs exactly one limit",
                    "give `near` with `within`, or `above` and `below`, or `is`",
                );
            }
        };
        Ok(Condition { signal, limit, unit: self.unit(context, signal) })
    }

    /// The unit of the first of its values that has one.
    pub(super) fn unit(&self, context: &Context<'_>, signal: Address) -> Unit {
        let near = self.near.iter().filter_map(|near| match near.get_ref() {
            Shape::Plain(value) => Some(value),
            Shape::Table(_) | Shape::List(_) => None,
        });
        let others = [&self.above, &self.below, &self.within].into_iter().flatten().map(Spanned::get_ref);
        let symbol = near.chain(others).filter(|value| !value.is_percentage()).find_map(Scalar::unit);
        Unit::of(context.directory, signal, symbol.as_deref())
    }
}

pub(super) fn is_number(context: &Context<'_>, signal: Address) -> bool {
    matches!(context.directory.signal(signal).kind, Kind::Analog | Kind::Whole | Kind::Bit)
}

pub(super) fn target(context: &Context<'_>, signal: Address, near: &NearEntry) -> Result<Target, Error> {
    let directory = context.directory;
    let name = match near.get_ref() {
        Shape::Table(reference) => &reference.signal,
        Shape::Plain(value) | Shape::List(value) => {
            return directory.value(signal, value).map(Target::Fixed).map_err(context.at(near.span()));
        }
    };
    let other = pattern::bind(directory, name.get_ref(), pattern::owner(directory, signal));
    let other = other.map_err(context.at(name.span()))?;
    match units::convert(1.0, &directory.signal(other).unit, &directory.signal(signal).unit, None) {
        Ok(factor) if is_number(context, other) && other != signal => Ok(Target::Signal(other, factor)),
        _ => Err(context.source.error(
            name.span(),
            format!("{} cannot be compared with {}", directory.name(signal), directory.name(other)),
            "name another signal that measures the same kind of thing",
        )),
    }
}

/// A percentage is a share, unless the signal is itself in percent.
pub(super) fn tolerance(context: &Context<'_>, signal: Address, given: &Value) -> Result<Tolerance, Error> {
    if given.get_ref().is_percentage() && context.directory.signal(signal).unit != "%" {
        return context.source.measure(given, "%", 0.0..=UNBOUNDED).map(Tolerance::Percent);
    }
    match context.value(signal, given)? {
        distance if distance < 0.0 => {
            Err(context.source.error(given.span(), "this distance is negative", "leave out the sign"))
        }
        distance => Ok(Tolerance::Absolute(distance)),
    }
}

//! `[[expect]]`: what a signal must be, and when.

use std::ops::RangeInclusive;

use lineshaft_control::signal::{Kind, UNBOUNDED};
use lineshaft_control::time::cycles;
use serde::Deserialize;
use toml::Spanned;

use super::Context;
use crate::directory::Address;
use crate::scalar::Scalar;
use crate::source::Error;

type Value = Spanned<Scalar>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ExpectEntry {
    signal: Spanned<String>,
    at: Option<Value>,
    from: Option<Value>,
    to: Option<Value>,
    near: Option<Value>,
    within: Option<Value>,
    above: Option<Value>,
    below: Option<Value>,
    is: Option<Value>,
}

/// What a signal must be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Limit {
    /// No further from `target` than `tolerance`.
    Near {
        /// The value aimed at.
        target: f64,
        /// The greatest distance allowed.
        tolerance: f64,
    },
    /// From the first value to the second. Either may be infinite.
    Between(f64, f64),
    /// Exactly this.
    Is(f64),
}

impl Limit {
    /// How far `value` lies beyond the limit; zero or less where it is within.
    pub fn excess(self, value: f64) -> f64 {
        match self {
            Self::Near { target, tolerance } => (value - target).abs() - tolerance,
            Self::Between(least, most) => (least - value).max(value - most),
            Self::Is(wanted) => f64::from(value != wanted),
        }
    }
}

/// A limit that a signal must keep in every cycle of a window.
#[derive(Debug, Clone)]
pub struct Expectation {
    /// The signal.
    pub signal: Address,
    /// The window, in cycles.
    pub window: RangeInclusive<u64>,
    /// The limit.
    pub limit: Limit,
}

pub(super) fn read(context: &Context<'_>, entry: &ExpectEntry) -> Result<Expectation, Error> {
    let refuse = |cause: &str, fix: &str| context.source.error(entry.signal.span(), cause, fix);
    let signal = context.signal(entry.signal.get_ref(), entry.signal.span())?;
    let cycle_or =
        |time: &Option<Value>, default| time.as_ref().map_or(Ok(default), |time| context.cycle(time));
    let window = match (&entry.at, &entry.from, &entry.to) {
        (Some(at), None, None) => context.cycle(at)?..=context.cycle(at)?,
        (None, from, to) => cycle_or(from, 0)?..=cycle_or(to, cycles(context.duration))?,
        _ => {
            return Err(refuse(
                "this expectation has both `at` and a window",
                "keep `at`, or `from` and `to`",
            ));
        }
    };
    if window.is_empty() {
        return Err(refuse("this expectation ends before it starts", "put `from` before `to`"));
    }
    let is_number = matches!(context.directory.signal(signal).kind, Kind::Analog | Kind::Whole | Kind::Bit);
    let value_or = |value: &Option<Value>, default| {
        value.as_ref().map_or(Ok(default), |value| context.value(signal, value))
    };
    let limit = match (&entry.is, &entry.near, &entry.within, entry.above.is_some() || entry.below.is_some())
    {
        (Some(is), None, None, false) => Limit::Is(context.value(signal, is)?),
        _ if !is_number => return Err(refuse("this signal is a word, not a number", "compare it with `is`")),
        (None, Some(near), Some(within), false) => {
            let target = context.value(signal, near)?;
            Limit::Near { target, tolerance: tolerance(context, signal, target, within)? }
        }
        (None, None, None, true) => {
            match (value_or(&entry.above, f64::NEG_INFINITY)?, value_or(&entry.below, f64::INFINITY)?) {
                (least, most) if least > most => {
                    return Err(refuse("no value can meet this expectation", "put `above` under `below`"));
                }
                (least, most) => Limit::Between(least, most),
            }
        }
        _ => {
            return Err(refuse(
                "an expectation needs exactly one limit",
                "give `near` with `within`, or `above` and `below`, or `is`",
            ));
        }
    };
    Ok(Expectation { signal, window, limit })
}

/// A percentage is a share of the target, unless the signal is itself in percent.
fn tolerance(context: &Context<'_>, signal: Address, target: f64, within: &Value) -> Result<f64, Error> {
    let refuse = |cause: &str, fix: &str| Err(context.source.error(within.span(), cause, fix));
    let relative = within.get_ref().to_string().trim_end().ends_with('%')
        && context.directory.signal(signal).unit != "%";
    match relative {
        true if target == 0.0 => {
            refuse("a percentage of zero allows nothing", "give `within` in the signal's unit")
        }
        true => Ok(target.abs() * context.source.measure(within, "%", 0.0..=UNBOUNDED)? / 100.0),
        false => match context.value(signal, within)? {
            tolerance if tolerance < 0.0 => refuse("`within` is negative", "leave out the sign"),
            tolerance => Ok(tolerance),
        },
    }
}

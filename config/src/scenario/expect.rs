//! `[[expect]]`: what must be true, and when.

use std::ops::{Range, RangeInclusive};

use schemars::JsonSchema;
use serde::Deserialize;

use super::condition::{self, Condition, ConditionEntry, Limit, NearEntry, Target, Tolerance};
use super::events::{self, EventFilter};
use super::shapes::{self, Many};
use super::{Context, Moment, Value, Word, pattern};
use crate::directory::Address;
use crate::scalar::Scalar;
use crate::schema;
use crate::source::Error;
use crate::spanned::Spanned;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ExpectEntry {
    /// What the results call it.
    name: Option<Word>,
    /// The one cycle to judge: a time, the name of a step, or "NAME + 5 s".
    at: Option<Value>,
    /// The start of the window: a time, the name of a step, or "NAME + 5 s". Default: "0 s".
    from: Option<Value>,
    /// The end of the window. Default: the end of the run.
    to: Option<Value>,
    /// A condition or a list of them. Only the cycles in which all are true count.
    r#while: Option<Many<ConditionEntry>>,
    /// Those cycles count only once `while` has been true for this long.
    after: Option<Value>,
    /// A signal or a list of them. `*` stands for a node, as in "plant.*.tension".
    signal: Option<Many<String>>,
    /// A value, or another signal as `{ signal = "NAME" }`. It needs `within`.
    near: Option<NearEntry>,
    /// The greatest distance from `near`: a value, or a percentage of `near`.
    within: Option<Value>,
    /// The least value.
    above: Option<Value>,
    /// The greatest value.
    below: Option<Value>,
    /// An exact value or a list of them, for states, faults and bits.
    is: Option<Many<Scalar>>,
    /// The limit need hold only from this long after `from`.
    settles_in: Option<Value>,
    /// How far the signal may pass `near`: a value, or a percentage of the step.
    overshoot: Option<Value>,
    /// A fault or another event, in place of `signal`.
    #[schemars(transform = schema::one_of_names(events::names()))]
    event: Option<Word>,
    /// The node that records the event. Default: any.
    on: Option<Word>,
    /// Any event of this severity.
    #[schemars(transform = schema::one_of(events::SEVERITIES))]
    severity: Option<Word>,
    /// Exactly how often the event comes in the window. Default: at least once.
    count: Option<Spanned<u64>>,
    /// How often it comes at least.
    at_least: Option<Spanned<u64>>,
    /// How often it comes at most.
    at_most: Option<Spanned<u64>>,
}

/// Something that must be true of a window of time.
#[derive(Debug, Clone)]
pub struct Expectation {
    /// What its author calls it.
    pub name: Option<String>,
    /// Where it is in its file.
    pub line: usize,
    /// The window's first cycle.
    pub from: Moment,
    /// Its last cycle, if that is not the run's.
    pub to: Option<Moment>,
    /// What must be true.
    pub demand: Demand,
}

/// What an expectation asks for.
#[derive(Debug, Clone)]
pub enum Demand {
    /// Signals keep their limits.
    Signals {
        /// Their names as written.
        written: String,
        /// One for each signal.
        checks: Vec<Check>,
        /// The cycles for which a check's gates must have been true before it counts.
        after: u64,
    },
    /// Events happen this many times.
    Events(EventFilter, RangeInclusive<u64>),
}

/// The part of an expectation that concerns one signal.
#[derive(Debug, Clone)]
pub struct Check {
    /// The signal and its limit.
    pub condition: Condition,
    /// How it is held to the limit.
    pub measure: Measure,
    /// It counts only while all these are true.
    pub gates: Vec<Condition>,
}

/// How a signal is held to its limit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Measure {
    /// In every cycle.
    Always,
    /// From this many cycles into the window.
    Settling(u64),
    /// Only beyond the target, as seen from its first value. A percentage is one of that step.
    Overshoot,
}

/// The expectations of one entry: two if it limits both settling and overshoot.
pub(super) fn read(context: &Context<'_>, entry: Spanned<ExpectEntry>) -> Result<Vec<Expectation>, Error> {
    let (whole, mut entry) = (entry.span(), entry.into_inner());
    let subject = ConditionEntry {
        signal: entry.signal.take(),
        near: entry.near.take(),
        within: entry.within.take(),
        above: entry.above.take(),
        below: entry.below.take(),
        is: entry.is.take(),
        event: entry.event.take(),
        on: entry.on.take(),
        severity: entry.severity.take(),
    };
    let place = subject.signal_key().unwrap_or(whole);
    let (from, to) = window(context, &entry, place.clone())?;
    let demands = if subject.is_event() {
        context.count_checks(1, place.clone())?;
        vec![Demand::Events(events::read(context, &subject)?, counts(context, &entry)?)]
    } else {
        of_signals(context, &entry, &subject, place.clone())?
    };
    let (name, line) = (
        entry.name.map(Spanned::into_inner).filter(|name| !name.trim().is_empty()),
        context.line(place.start),
    );
    Ok(demands.into_iter().map(|demand| Expectation { name: name.clone(), line, from, to, demand }).collect())
}

fn window(
    context: &Context<'_>,
    entry: &ExpectEntry,
    place: Range<usize>,
) -> Result<(Moment, Option<Moment>), Error> {
    let refuse = |cause: &str, fix: &str| Err(context.source.error(place.clone(), cause, fix));
    let moment = |time: &Option<Value>| time.as_ref().map(|time| context.moment(time)).transpose();
    match (moment(&entry.at)?, moment(&entry.from)?, moment(&entry.to)?) {
        (Some(at), None, None) => Ok((at, Some(at))),
        (Some(_), ..) => {
            refuse("this expectation has both `at` and a window", "keep `at`, or `from` and `to`")
        }
        (None, Some(from), Some(to)) if from.step == to.step && from.cycles > to.cycles => {
            refuse("this expectation ends before it starts", "put `from` before `to`")
        }
        (None, from, to) => Ok((from.unwrap_or_default(), to)),
    }
}

fn counts(context: &Context<'_>, entry: &ExpectEntry) -> Result<RangeInclusive<u64>, Error> {
    let times = [&entry.after, &entry.settles_in, &entry.overshoot].into_iter().flatten().map(Spanned::span);
    context.refuse_stray(times.chain(entry.r#while.iter().map(Spanned::span)), "`signal`")?;
    let number = |given: &Option<Spanned<u64>>| given.as_ref().map(|given| *given.get_ref());
    match (&entry.count, &entry.at_least, number(&entry.at_most)) {
        (None, None, None) => Ok(1..=u64::MAX),
        (None, None, Some(most)) => Ok(0..=most),
        (Some(count), None, None) => Ok(*count.get_ref()..=*count.get_ref()),
        (Some(count), ..) => Err(context.source.error(
            count.span(),
            "`count` is exact",
            "keep it, or `at_least` and `at_most`",
        )),
        (None, Some(least), most) => match *least.get_ref()..=most.unwrap_or(u64::MAX) {
            range if range.is_empty() || range == (0..=u64::MAX) => Err(context.source.error(
                least.span(),
                "this count can never be met, or never be missed",
                "give `at_least` from 1 to `at_most`",
            )),
            range => Ok(range),
        },
    }
}

fn of_signals(
    context: &Context<'_>,
    entry: &ExpectEntry,
    subject: &ConditionEntry,
    place: Range<usize>,
) -> Result<Vec<Demand>, Error> {
    let counts = [&entry.count, &entry.at_least, &entry.at_most].into_iter().flatten().map(Spanned::span);
    context.refuse_stray(counts, "`event`")?;
    context
        .refuse_stray(entry.after.iter().filter(|_| entry.r#while.is_none()).map(Spanned::span), "`while`")?;
    let of_a_step = entry.settles_in.as_ref().or(entry.overshoot.as_ref());
    if let Some(key) = of_a_step.filter(|_| entry.r#while.is_some() || entry.at.is_some()) {
        return Err(context.source.error(
            key.span(),
            "settling and overshoot are measured over one window, not with `while` or `at`",
            "name the step that starts it, and give that name in `from`",
        ));
    }
    let mut gates = Vec::new();
    if let Some(many) = &entry.r#while {
        for gate in shapes::items(context.source, many)? {
            let (names, span) = gate.names(context, many.span())?;
            gates.extend(names.iter().map(|name| (gate, name.as_str(), span.clone())));
        }
    }
    let references = gates.iter().filter_map(|(gate, ..)| Some(gate.reference()?.get_ref().as_str()));
    let needed: Vec<&str> = gates.iter().map(|(_, name, _)| *name).chain(references).collect();
    let signals = subject.signals(context, place.clone(), &needed)?;
    context.count_checks(signals.len() * gates.len(), place.clone())?;

    let written = subject.names(context, place.clone())?.0.join(", ");
    let after = entry.after.as_ref().map_or(Ok(0), |time| context.cycle(time))?;
    let demand = |measure, limit: &dyn Fn(Address) -> Result<Condition, Error>| {
        let check = |&signal: &Address| {
            let node = pattern::owner(context.directory, signal);
            let gates = gates.iter().map(|(gate, name, span)| {
                let signal =
                    pattern::bind(context.directory, name, node).map_err(context.at(span.clone()))?;
                gate.on(context, signal, span.clone())
            });
            Ok(Check { condition: limit(signal)?, measure, gates: gates.collect::<Result<_, _>>()? })
        };
        let checks = signals.iter().map(check).collect::<Result<_, Error>>()?;
        Ok(Demand::Signals { written: written.clone(), checks, after })
    };
    let limit = |signal| subject.on(context, signal, place.clone());
    let mut demands = Vec::new();
    match (&entry.settles_in, &entry.overshoot) {
        (Some(time), _) => demands.push(demand(Measure::Settling(context.cycle(time)?), &limit)?),
        (None, None) => demands.push(demand(Measure::Always, &limit)?),
        (None, Some(_)) => {
            let limits = [&subject.within, &subject.above, &subject.below].into_iter().flatten();
            let limits = limits.map(Spanned::span).chain(subject.is.iter().map(Spanned::span));
            context.refuse_stray(limits, "`settles_in`")?;
        }
    }
    if let Some(most) = &entry.overshoot {
        demands.push(demand(Measure::Overshoot, &|signal| overshoot(context, subject, signal, most))?);
    }
    Ok(demands)
}

fn overshoot(
    context: &Context<'_>,
    subject: &ConditionEntry,
    signal: Address,
    most: &Value,
) -> Result<Condition, Error> {
    let near = subject.near.as_ref().filter(|_| condition::is_number(context, signal));
    match near.map(|near| condition::target(context, signal, near)).transpose()? {
        Some(target @ Target::Fixed(_)) => {
            let is_share = most.get_ref().is_percentage();
            let tolerance = match condition::tolerance(context, signal, most)? {
                Tolerance::Absolute(percent) if is_share => Tolerance::Percent(percent),
                tolerance => tolerance,
            };
            Ok(Condition {
                signal,
                limit: Limit::Near(target, tolerance),
                unit: subject.unit(context, signal),
            })
        }
        _ => Err(context.source.error(
            most.span(),
            "overshoot needs the number that the signal steps to",
            "give `near` with a value",
        )),
    }
}

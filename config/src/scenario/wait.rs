//! `when`: what a step waits for.

use super::condition::{Condition, ConditionEntry};
use super::events::{self, EventFilter};
use super::shapes::{self, Many};
use super::{Context, Value};
use crate::source::Error;

/// What a step waits for.
#[derive(Debug, Clone)]
pub struct Wait {
    /// All of these must be true at once.
    pub conditions: Vec<Condition>,
    /// Each of these must have happened since the wait began.
    pub events: Vec<EventFilter>,
    /// The cycles for which all that must have been so.
    pub after: u64,
    /// The cycles that the wait may last, if not to the end of the run.
    pub timeout: Option<u64>,
}

pub(super) fn read(
    context: &Context<'_>,
    when: &Many<ConditionEntry>,
    after: Option<&Value>,
    timeout: Option<&Value>,
) -> Result<Wait, Error> {
    let mut wait = Wait {
        conditions: Vec::new(),
        events: Vec::new(),
        after: after.map_or(Ok(0), |time| context.cycle(time))?,
        timeout: timeout.map(|time| context.cycle(time)).transpose()?,
    };
    if let Some(timeout) = timeout.filter(|_| wait.timeout < Some(wait.after)) {
        let cause = "this wait times out before it can end";
        return Err(context.source.error(timeout.span(), cause, "make `timeout` longer than `after`"));
    }
    for entry in shapes::items(context.source, when)? {
        if entry.is_event() {
            context.count_checks(1, when.span())?;
            wait.events.push(events::read(context, entry)?);
            continue;
        }
        for signal in entry.signals(context, when.span(), &[])? {
            wait.conditions.push(entry.on(context, signal, when.span())?);
        }
    }
    Ok(wait)
}

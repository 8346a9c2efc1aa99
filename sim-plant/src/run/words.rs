//! The parts of a scenario, in words.

use std::ops::RangeInclusive;

use lineshaft_config::Directory;
use lineshaft_config::scenario::{
    Check, Condition, Demand, EventFilter, Expectation, Limit, Measure, Step, Target, Tolerance,
};
use lineshaft_control::signal::rounded;
use lineshaft_control::time::seconds;

pub(super) fn step(step: &Step) -> String {
    match &step.name {
        Some(name) => format!("the step `{name}`"),
        None => format!("the step on line {}", step.line),
    }
}

/// `300 N ± 6 N`, `at most 2 m/s` or `running or holding`.
pub(super) fn limit(directory: &Directory, condition: &Condition) -> String {
    let show = |value| condition.show(directory, value);
    match condition.limit {
        Limit::Near(Target::Fixed(target), tolerance) => {
            format!("{} ± {}", show(target), show(tolerance.of(target)))
        }
        Limit::Near(Target::Signal(other, _), within) => {
            format!("{} ± {}", directory.name(other), tolerance(directory, condition, within))
        }
        Limit::Between(least, most) if most.is_infinite() => format!("at least {}", show(least)),
        Limit::Between(least, most) if least.is_infinite() => format!("at most {}", show(most)),
        Limit::Between(least, most) => format!("{} to {}", show(least), show(most)),
        Limit::Is(ref values) => values.iter().map(|value| show(*value)).collect::<Vec<_>>().join(" or "),
    }
}

fn tolerance(directory: &Directory, condition: &Condition, tolerance: Tolerance) -> String {
    match tolerance {
        Tolerance::Absolute(distance) => condition.show(directory, distance),
        Tolerance::Percent(percent) => format!("{} %", rounded(percent)),
    }
}

/// The limit of a check, with the way that it is held to it.
pub(super) fn check(directory: &Directory, check: &Check) -> String {
    let condition = &check.condition;
    match (check.measure, &condition.limit) {
        (Measure::Settling(most), _) => {
            format!("{} within {} s", limit(directory, condition), rounded(seconds(most)))
        }
        (Measure::Overshoot, &Limit::Near(Target::Fixed(target), most)) => {
            format!(
                "at most {} past {}",
                tolerance(directory, condition, most),
                condition.show(directory, target)
            )
        }
        _ => limit(directory, condition),
    }
}

/// ` while ...`, or nothing if the check has no gates.
pub(super) fn gates(directory: &Directory, check: &Check, after: u64) -> String {
    let gate = |gate: &Condition| format!("{} is {}", directory.name(gate.signal), limit(directory, gate));
    let all = check.gates.iter().map(gate).collect::<Vec<_>>().join(" and ");
    match after {
        _ if all.is_empty() => all,
        0 => format!(" while {all}"),
        _ => format!(" while {all}, after {} s", rounded(seconds(after))),
    }
}

pub(super) fn event(directory: &Directory, filter: &EventFilter) -> String {
    let kind = filter.severity.map_or("event".to_owned(), |severity| format!("{severity:?}").to_lowercase());
    let what = filter.name.map_or_else(|| format!("a {kind}"), |name| format!("the {kind} `{name}`"));
    filter.node.map_or(what.clone(), |node| format!("{what} on {}", directory.nodes()[node].name))
}

pub(super) fn times(count: u64) -> String {
    match count {
        0 => "never".to_owned(),
        1 => "once".to_owned(),
        _ => format!("{count} times"),
    }
}

pub(super) fn counts(counts: &RangeInclusive<u64>) -> String {
    match (*counts.start(), *counts.end()) {
        (least, most) if least == most => times(most),
        (least, u64::MAX) => format!("at least {}", times(least)),
        (0, most) => format!("at most {}", times(most)),
        (least, most) => format!("{least} to {most} times"),
    }
}

/// What an expectation is called: its name, or else what it asks for. It is the same in every run.
pub fn title(directory: &Directory, expectation: &Expectation) -> String {
    match (&expectation.name, &expectation.demand) {
        (Some(name), Demand::Signals { checks, .. }) if checks[0].measure == Measure::Overshoot => {
            format!("{name} (overshoot)")
        }
        (Some(name), _) => name.clone(),
        (None, Demand::Events(filter, wanted)) if *wanted.end() == 0 => {
            format!("{} never comes", event(directory, filter))
        }
        (None, Demand::Events(filter, wanted)) => {
            format!("{} comes {}", event(directory, filter), counts(wanted))
        }
        (None, Demand::Signals { written, checks, .. }) => {
            format!("{written} is {}", shared(directory, checks))
        }
    }
}

/// The limit of all `checks`, where each may have a target of its own.
pub(super) fn shared(directory: &Directory, checks: &[Check]) -> String {
    let first = check(directory, &checks[0]);
    match checks[0].condition.limit {
        Limit::Near(Target::Signal(other, _), _) if checks.iter().any(|it| check(directory, it) != first) => {
            let name = directory.name(other);
            first.replacen(&name, &format!("its {}", name.rsplit('.').next().unwrap_or_default()), 1)
        }
        _ => first,
    }
}

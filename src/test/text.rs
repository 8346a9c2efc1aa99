//! Results as text for a terminal or a log.

use lineshaft_config::Directory;
use lineshaft_control::node::{EventReport, Severity};
use lineshaft_control::signal::rounded;
use lineshaft_control::time::seconds;
use lineshaft_sim_plant::run::{Tally, title};

use super::suite::{Plan, Played, Suite};
use crate::table;

pub(super) fn mark(passed: bool) -> &'static str {
    if passed { "pass" } else { "FAIL" }
}

/// What there is to say now that one more case of `suite` has been played.
pub(super) fn news(suite: &Suite<'_>, directory: &Directory) -> String {
    let (plan, Some(played)) = (suite.plan, suite.played.last()) else { return String::new() };
    let passed = played.outcome.passed();
    let (path, length) = (plan.path.display(), rounded(seconds(played.outcome.last_cycle)));
    let heading = format!("{}  {path} ({length} s, {})", mark(passed), plan.describe(&played.case));
    let is_sweep = plan.cases() > 1;
    let mut lines = if is_sweep && passed { Vec::new() } else { story(plan, played, directory) };
    let verdicts = played.outcome.verdicts.iter().zip(&plan.scenario.expectations);
    lines.extend(verdicts.filter(|(verdict, _)| !(is_sweep && verdict.passed())).map(
        |(verdict, expectation)| {
            format!("{}  {}", mark(verdict.passed()), verdict.describe(expectation, directory))
        },
    ));
    let summary = if is_sweep && suite.is_complete() { summary(suite, directory) } else { String::new() };
    block(&heading, lines) + &summary
}

/// The events of a case, the times that its waits ended, and the steps that failed.
pub(super) fn story(plan: &Plan<'_>, played: &Played, directory: &Directory) -> Vec<String> {
    let Played { outcome, events_left_out, .. } = played;
    let events = outcome.events.iter().map(|(node, it)| (it.cycle, event(directory, *node, it)));
    let steps = plan.scenario.steps.iter().zip(&outcome.step_cycles);
    let named =
        steps.filter_map(|(step, cycle)| Some(((*cycle)?, format!("step `{}`", step.name.as_ref()?))));
    let mut timed: Vec<_> = named.chain(events).collect();
    timed.sort_by_key(|(cycle, _)| *cycle);
    (timed.into_iter().map(|(cycle, text)| format!("{:9.3} s  {text}", seconds(cycle))))
        .chain((*events_left_out > 0).then(|| format!("and {events_left_out} more events")))
        .chain(outcome.failed_steps.iter().map(|step| format!("{}  {}", mark(false), step.text)))
        .collect()
}

pub(super) fn event(directory: &Directory, node: usize, event: &EventReport) -> String {
    let kind = if event.severity == Severity::FirstOut { "first out: " } else { "" };
    let detail = if event.detail.is_empty() { String::new() } else { format!(" ({})", event.detail) };
    format!("{}: {kind}{}{detail}", directory.nodes()[node].name, event.name)
}

/// The worst value of an expectation, then the signal, time and case that had it.
pub(super) fn worst(tally: &Tally, directory: &Directory) -> [String; 4] {
    tally.worst.as_ref().map_or_else(Default::default, |(case, figure)| {
        let signal = figure.signal.map(|signal| directory.name(signal)).unwrap_or_default();
        [figure.to_string(), signal, format!("{:.3} s", seconds(figure.cycle)), case.to_string()]
    })
}

fn summary(suite: &Suite<'_>, directory: &Directory) -> String {
    let Suite { plan, summary, played, .. } = suite;
    let rows = summary.tallies.iter().zip(&plan.scenario.expectations).map(|(tally, expectation)| {
        let start =
            [mark(tally.failures == 0).to_owned(), title(directory, expectation), tally.failures.to_string()];
        start.into_iter().chain(worst(tally, directory)).collect()
    });
    let table = table::layout("|Expectation|>Failed|>Worst|On|>At|>Case", rows);
    let first_failure = played.iter().find(|played| !played.outcome.passed());
    let rerun = first_failure.map(|played| {
        format!("to run the first that failed alone, give this scenario and --case {}", played.case.number)
    });
    let (passed, cases) = (summary.cases - summary.failures, summary.cases);
    let heading =
        format!("{}  {}: {passed} of {cases} cases passed", mark(suite.passed()), plan.path.display());
    block(&heading, table.lines().filter(|_| !summary.tallies.is_empty()).map(str::to_owned).chain(rerun))
}

fn block(heading: &str, lines: impl IntoIterator<Item = String>) -> String {
    let lines = std::iter::once(heading.to_owned()).chain(lines.into_iter().map(|line| format!("  {line}")));
    lines.map(|line| table::one_line(&line) + "\n").collect()
}

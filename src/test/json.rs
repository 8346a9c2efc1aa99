//! `--json`.

use std::io::{self, Write};

use lineshaft_config::Directory;
use lineshaft_control::time::seconds;
use lineshaft_sim_plant::Simulation;
use lineshaft_sim_plant::run::{Figure, title};
use serde_json::{Map, Value, json};

use super::suite::{Played, Suite};

const FORMAT: u32 = 1;

pub(super) fn write(suites: &[Suite<'_>], simulation: &Simulation, out: &mut dyn Write) -> io::Result<()> {
    let scenarios: Vec<Value> = suites.iter().map(|suite| scenario(suite, &simulation.directory)).collect();
    let all = json!({ "format": FORMAT, "passed": suites.iter().all(Suite::passed), "scenarios": scenarios });
    writeln!(out, "{all:#}")
}

fn scenario(suite: &Suite<'_>, directory: &Directory) -> Value {
    let expectations = suite.plan.scenario.expectations.iter().zip(&suite.summary.tallies);
    let expectations = expectations.map(|(expectation, tally)| {
        json!({
            "name": title(directory, expectation),
            "line": expectation.line,
            "passed": tally.failures == 0,
            "failed_cases": tally.failures,
            "worst": tally.worst.as_ref().map(|(case, figure)| worst(*case, figure, directory)),
        })
    });
    json!({
        "file": suite.plan.path.to_string_lossy(),
        "passed": suite.passed(),
        "expectations": expectations.collect::<Value>(),
        "cases": suite.played.iter().map(|played| case(suite, played, directory)).collect::<Value>(),
    })
}

fn worst(case: usize, figure: &Figure, directory: &Directory) -> Value {
    json!({
        "value": figure.value,
        "unit": figure.unit,
        "signal": figure.signal.map(|signal| directory.name(signal)),
        "time": seconds(figure.cycle),
        "case": case,
    })
}

fn case(suite: &Suite<'_>, Played { case, outcome, .. }: &Played, directory: &Directory) -> Value {
    let scenario = &suite.plan.scenario;
    let steps = scenario.steps.iter().zip(&outcome.step_cycles);
    let steps = steps.filter_map(|(step, cycle)| Some((step.name.clone()?, json!(cycle.map(seconds)))));
    let verdicts = outcome.verdicts.iter().zip(&scenario.expectations);
    let missed = verdicts
        .filter(|(verdict, _)| !verdict.passed())
        .map(|(verdict, it)| verdict.describe(it, directory));
    json!({
        "case": case.number,
        "seed": case.seed,
        "values": case.values.iter().map(|(name, value)| (name.clone(), json!(value))).collect::<Map<_, _>>(),
        "passed": outcome.passed(),
        "duration": seconds(outcome.last_cycle),
        "steps": steps.collect::<Map<_, _>>(),
        "worst": outcome.verdicts.iter().map(|verdict| json!(verdict.figure.as_ref().map(|it| it.value))).collect::<Value>(),
        "failures": outcome.failed_steps.iter().map(|step| step.text.clone()).chain(missed).collect::<Value>(),
    })
}

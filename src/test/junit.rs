//! `--junit`: a suite for each case, with a test for its steps and one for each expectation.

use std::collections::BTreeSet;
use std::io::{self, Write};

use lineshaft_config::Directory;
use lineshaft_control::names;
use lineshaft_control::time::seconds;
use lineshaft_sim_plant::Simulation;
use lineshaft_sim_plant::run::{Outcome, title};

use super::markup::Text;
use super::suite::{Played, Suite};
use super::text;

const STEPS: &str = "steps";

pub(super) fn write(suites: &[Suite<'_>], simulation: &Simulation, out: &mut dyn Write) -> io::Result<()> {
    let line = &simulation.machine.name;
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    let outcomes = suites.iter().flat_map(|suite| &suite.played).map(|played| &played.outcome);
    writeln!(out, r#"<testsuites name="{}" {}>"#, Text(line), totals(outcomes))?;
    for suite in suites {
        let names = test_names(suite, &simulation.directory);
        for played in &suite.played {
            // Readers split a class at its dots into a tree.
            let mut class = format!("{}.{}", names::plain(line), suite.plan.label.replace('.', "_"));
            if suite.plan.scenario.sweep.count() > 1 {
                class += &format!(".case-{}", played.case.number);
            }
            write_case(suite, played, &class, &names, &simulation.directory, out)?;
        }
    }
    writeln!(out, "</testsuites>")
}

/// The time is simulated, so that the file is the same on every computer and transport.
fn totals<'a>(outcomes: impl IntoIterator<Item = &'a Outcome>) -> String {
    let (mut tests, mut failures, mut cycles) = (0, 0, 0);
    for outcome in outcomes {
        tests += 1 + outcome.verdicts.len();
        failures += usize::from(!outcome.failed_steps.is_empty());
        failures += outcome.verdicts.iter().filter(|verdict| !verdict.passed()).count();
        cycles += outcome.last_cycle;
    }
    format!(r#"tests="{tests}" failures="{failures}" errors="0" time="{:.3}""#, seconds(cycles))
}

/// A name for each expectation. Some readers keep only one of two tests with the same name.
fn test_names(suite: &Suite<'_>, directory: &Directory) -> Vec<String> {
    let mut taken = BTreeSet::from([STEPS.to_owned()]);
    let expectations = suite.plan.scenario.expectations.iter().enumerate();
    let unique = expectations.map(|(position, expectation)| {
        let mut name = title(directory, expectation);
        while !taken.insert(name.clone()) {
            name += &format!(" #{}", position + 1);
        }
        name
    });
    unique.collect()
}

fn write_case(
    suite: &Suite<'_>,
    played: &Played,
    class: &str,
    names: &[String],
    directory: &Directory,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (plan, Played { case, outcome, .. }) = (suite.plan, played);
    let file = Text(plan.path.display());
    writeln!(out, r#"  <testsuite name="{}" {} skipped="0" file="{file}">"#, Text(class), totals([outcome]))?;
    writeln!(out, "    <properties>")?;
    let own = [("case".to_owned(), case.number.to_string()), ("seed".to_owned(), case.seed.to_string())];
    for (name, value) in own.iter().chain(&case.values) {
        writeln!(out, r#"      <property name="{}" value="{}"/>"#, Text(name), Text(value))?;
    }
    writeln!(out, "    </properties>")?;

    let mut test = |name: &str, line: Option<usize>, cycles: u64, failed: bool, lines: &[String]| {
        let place = line.map_or(String::new(), |line| format!(r#" line="{line}""#));
        let (class, name, time) = (Text(class), Text(name), seconds(cycles));
        writeln!(
            out,
            r#"    <testcase classname="{class}" name="{name}" time="{time:.3}" file="{file}"{place}>"#
        )?;
        let body: String = lines.iter().map(|line| format!("{}\n", Text(line))).collect();
        match lines.first() {
            Some(first) if failed => {
                let (message, case) = (Text(first), Text(plan.describe(case)));
                writeln!(
                    out,
                    r#"      <failure type="scenario" message="{message}">{body}in {file} ({case})</failure>"#
                )?;
            }
            Some(_) => writeln!(out, "      <system-out>{}</system-out>", body.trim_end())?,
            None => {}
        }
        writeln!(out, "    </testcase>")
    };
    let failed_steps: Vec<String> = outcome.failed_steps.iter().map(|step| step.text.clone()).collect();
    let line = outcome.failed_steps.first().and_then(|step| step.line);
    test(STEPS, line, outcome.last_cycle, !failed_steps.is_empty(), &failed_steps)?;
    for ((verdict, expectation), name) in outcome.verdicts.iter().zip(&plan.scenario.expectations).zip(names)
    {
        test(
            name,
            Some(expectation.line),
            0,
            !verdict.passed(),
            &[verdict.describe(expectation, directory)],
        )?;
    }
    let story: String =
        text::story(plan, played, directory).iter().map(|line| format!("{}\n", Text(line))).collect();
    writeln!(out, "    <system-out>{story}</system-out>\n  </testsuite>")
}

//! `--report`: one HTML file that needs no script and no other file.

mod chart;
mod scale;

use std::fmt::{self, Write};
use std::io;

use lineshaft_config::Directory;
use lineshaft_control::signal::rounded;
use lineshaft_control::time::seconds;
use lineshaft_sim_plant::Simulation;
use lineshaft_sim_plant::run::title;

use self::chart::Run;
use super::markup::Text;
use super::suite::{Played, Suite};
use super::text;

/// A scenario with more expectations or cases shows those that failed, then the first of the rest.
const MOST_CHARTS: usize = 60;
const MOST_CASES: usize = 200;
const MOST_STEPS: usize = 60;

pub(super) fn write(
    suites: &[Suite<'_>],
    simulation: &Simulation,
    out: &mut dyn io::Write,
) -> io::Result<()> {
    let mut page = Page { html: String::new(), directory: &simulation.directory };
    page.whole(suites, &simulation.machine.name).map_err(io::Error::other)?;
    out.write_all(page.html.as_bytes())
}

struct Page<'a> {
    html: String,
    directory: &'a Directory,
}

fn badge(passed: bool) -> String {
    format!("<span class=\"mark {0}\">{0}</span>", text::mark(passed))
}

/// The positions to show of `count` things: all, or the `most` with the failed ones first.
fn shown(count: usize, most: usize, passed: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..count).collect();
    positions.sort_by_key(|position| passed(*position));
    positions.truncate(most);
    positions.sort_unstable();
    positions
}

impl<'a> Page<'a> {
    fn whole(&mut self, suites: &[Suite<'_>], line: &str) -> fmt::Result {
        let (passed, all) = (suites.iter().filter(|suite| suite.passed()).count(), suites.len());
        let (line, mark, style) = (Text(line), badge(passed == all), include_str!("style.css"));
        let cases = || suites.iter().flat_map(|suite| &suite.played);
        let simulated = rounded(seconds(cases().map(|played| played.outcome.last_cycle).sum()).round());
        let sweeps = match cases().count() {
            count if count == all => String::new(),
            count => format!("· {} of {count} cases ", cases().filter(|it| it.outcome.passed()).count()),
        };
        writeln!(
            self.html,
            "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n\
             <meta name=viewport content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{line}: {passed} of {all} scenarios passed</title>\n<style>\n{style}</style>\n\
             <h1>{mark} {line}</h1>\n<p>{passed} of {all} scenarios passed \
             <span class=dim>{sweeps}· {simulated} s simulated · Lineshaft {}</span></p>",
            env!("CARGO_PKG_VERSION"),
        )?;
        self.first_failure(suites)?;
        for (number, suite) in (1..).zip(suites) {
            self.scenario(number, suite, all == 1)?;
        }
        writeln!(
            self.html,
            "<p class=dim style=\"margin-top:16px\">Green is what an expectation allowed, for as long as it applied. \
             A curve is faint where it did not count. A ring marks the first miss, and a red bar every miss. \
             Where one point stands for many cycles, the curve spans their least and greatest values.</p>\n</html>"
        )
    }

    fn first_failure(&mut self, suites: &[Suite<'_>]) -> fmt::Result {
        let mut all = (1..)
            .zip(suites)
            .flat_map(|(number, suite)| suite.played.iter().map(move |it| (number, suite, it)));
        let found = all.find_map(|(number, suite, played)| {
            Some((number, suite, played, played.outcome.first_failure()?))
        });
        let Some((number, suite, played, (cycle, expectation))) = found else { return Ok(()) };
        let anchor = expectation.map_or(format!("s{number}"), |position| format!("s{number}e{position}"));
        writeln!(
            self.html,
            "<div class=\"card first\" id=first-failure><h4><a href=\"#{anchor}\">First failure, at {:.3} s</a> \
             <span class=dim>{} ({})</span></h4><p>{}</p></div>",
            seconds(cycle),
            Text(suite.plan.path.display()),
            Text(suite.plan.describe(&played.case)),
            Text(self.failure(suite, played)),
        )
    }

    /// The first failure of a case, in words.
    fn failure(&self, suite: &Suite<'_>, Played { outcome, .. }: &Played) -> String {
        match outcome.first_failure() {
            Some((_, Some(i))) => {
                outcome.verdicts[i].describe(&suite.plan.scenario.expectations[i], self.directory)
            }
            _ => outcome.failed_steps.first().map(|step| step.text.clone()).unwrap_or_default(),
        }
    }

    fn scenario(&mut self, number: usize, suite: &Suite<'_>, is_alone: bool) -> fmt::Result {
        let Suite { plan, summary, played, .. } = suite;
        let about = match &played[..] {
            [only] => plan.describe(&only.case),
            _ => format!("{} of {} cases passed", summary.cases - summary.failures, summary.cases),
        };
        writeln!(
            self.html,
            "<details class=card id=s{number}{}><summary><h2>{} {}</h2> <span class=dim>{} · {}</span></summary>",
            if is_alone || !suite.passed() { " open" } else { "" },
            badge(suite.passed()),
            Text(&plan.label),
            Text(plan.path.display()),
            Text(about),
        )?;
        let charted = shown(summary.tallies.len(), MOST_CHARTS, |i| summary.tallies[i].failures == 0);
        self.verdicts(number, suite, &charted)?;
        if played.len() > 1 {
            self.cases(suite)?;
        }
        self.overview(suite)?;
        if !charted.is_empty() {
            writeln!(self.html, "<h3>Expectations</h3>")?;
        }
        charted.into_iter().try_for_each(|position| self.expectation(number, suite, position))?;
        writeln!(self.html, "</details>")
    }

    /// `header` is as for [`crate::table::layout`]. The cells are markup.
    fn table(&mut self, header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> fmt::Result {
        let class = |title: &str| if title.starts_with('>') { " class=number" } else { "" };
        write!(self.html, "<div class=wide><table><tr>")?;
        for title in header {
            write!(self.html, "<th{}>{}", class(title), title.trim_start_matches('>'))?;
        }
        for row in rows {
            write!(self.html, "\n<tr>")?;
            header
                .iter()
                .zip(row)
                .try_for_each(|(title, cell)| write!(self.html, "<td{}>{cell}", class(title)))?;
        }
        writeln!(self.html, "</table></div>")
    }

    fn verdicts(&mut self, number: usize, suite: &Suite<'_>, charted: &[usize]) -> fmt::Result {
        let directory = self.directory;
        let each = suite.summary.tallies.iter().zip(&suite.plan.scenario.expectations).enumerate();
        let rows = each.map(|(position, (tally, expectation))| {
            let name = match Text(title(directory, expectation)) {
                name if charted.contains(&position) => {
                    format!("<a href=\"#s{number}e{position}\">{name}</a>")
                }
                name => name.to_string(),
            };
            let mut worst = text::worst(tally, directory).map(|cell| Text(cell).to_string());
            // A word has no worst value, but it has a time at which it was wrong.
            let miss = |it: &Played| Some((it.outcome.verdicts[position].failed_at()?, it.case.number));
            if let Some((cycle, case)) = suite.played.iter().find_map(miss).filter(|_| tally.worst.is_none())
            {
                [worst[2], worst[3]] = [format!("{:.3} s", seconds(cycle)), case.to_string()];
            }
            [badge(tally.failures == 0), name]
                .into_iter()
                .chain(worst)
                .chain([tally.failures.to_string()])
                .collect()
        });
        let header = ["", "Expectation", ">Worst", "On", ">At", ">Case", ">Cases failed"];
        if !charted.is_empty() {
            self.table(&header[..if suite.played.len() > 1 { 7 } else { 5 }], rows)?;
        }
        if let [only] = &suite.played[..] {
            for step in only.outcome.failed_steps.iter().take(MOST_STEPS) {
                writeln!(self.html, "<p>{} {}</p>", badge(false), Text(&step.text))?;
            }
        }
        Ok(())
    }

    fn cases(&mut self, suite: &Suite<'_>) -> fmt::Result {
        let all = &suite.played;
        let positions = shown(all.len(), MOST_CASES, |position| all[position].outcome.passed());
        let rows = positions.iter().map(|position| &all[*position]).map(|played| {
            let (case, failure) = (&played.case, self.failure(suite, played));
            vec![
                badge(played.outcome.passed()),
                case.number.to_string(),
                Text(case).to_string(),
                Text(failure).to_string(),
            ]
        });
        let rows: Vec<_> = rows.collect();
        writeln!(self.html, "<h3>Cases</h3><details{}>", if all.len() <= 12 { " open" } else { "" })?;
        writeln!(
            self.html,
            "<summary class=dim>{} of {} are listed. Run one alone with <code>--case N</code></summary>",
            rows.len(),
            all.len()
        )?;
        self.table(&["", ">Case", "Values", "First failure"], rows.into_iter())?;
        writeln!(self.html, "</details>")
    }

    fn run<'s>(&self, suite: &'s Suite<'_>, Played { outcome, .. }: &Played) -> Run<'s>
    where
        'a: 's,
    {
        let steps = suite.plan.scenario.steps.iter().zip(&outcome.step_cycles);
        let named = steps.filter_map(|(step, cycle)| Some(((*cycle)?, step.name.as_deref()?)));
        Run {
            directory: self.directory,
            last_cycle: outcome.last_cycle,
            steps: named.take(MOST_STEPS).collect(),
            first_failure: outcome.first_failure().map(|(cycle, _)| cycle),
        }
    }

    /// Says which case a part of the page shows, if there are several.
    fn source(suite: &Suite<'_>, played: &Played) -> String {
        match suite.played.len() {
            1 => String::new(),
            _ => format!(" <span class=dim>{}</span>", Text(suite.plan.describe(&played.case))),
        }
    }

    fn overview(&mut self, suite: &Suite<'_>) -> fmt::Result {
        let Some((position, plots)) = &suite.overview else { return Ok(()) };
        let played = &suite.played[*position];
        let run = self.run(suite, played);
        writeln!(self.html, "<h3>The run{}</h3>", Self::source(suite, played))?;
        for (title, plot) in plots.iter().take(MOST_CHARTS) {
            write!(self.html, "<figure><h4>{}</h4>", Text(title))?;
            run.draw(plot, title, &mut self.html)?;
            writeln!(self.html, "</figure>")?;
        }
        let story = text::story(suite.plan, played, self.directory);
        if !story.is_empty() {
            let lines: String = story.iter().map(|line| format!("{}\n", Text(line))).collect();
            writeln!(self.html, "<figure><h4>Steps and events</h4><pre>{lines}</pre></figure>")?;
        }
        Ok(())
    }

    fn expectation(&mut self, number: usize, suite: &Suite<'_>, position: usize) -> fmt::Result {
        let (expectation, plot) = (&suite.plan.scenario.expectations[position], &suite.plots[position]);
        let (name, mark) =
            (title(self.directory, expectation), badge(suite.summary.tallies[position].failures == 0));
        write!(self.html, "<figure id=s{number}e{position}><h4>{mark} {}", Text(&name))?;
        let Some((case, plot)) = plot else {
            return writeln!(
                self.html,
                "</h4><p class=dim>There are too many signals to draw this one.</p></figure>"
            );
        };
        let played = &suite.played[*case];
        let verdict = played.outcome.verdicts[position].describe(expectation, self.directory);
        write!(
            self.html,
            "{}</h4><p class=dim>Line {}: {}</p>",
            Self::source(suite, played),
            expectation.line,
            Text(verdict)
        )?;
        self.run(suite, played).draw(plot, &name, &mut self.html)?;
        writeln!(self.html, "</figure>")
    }
}

//! `lineshaft test`.

mod arguments;
mod progress;
mod zenoh;

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lineshaft_config::csv::write_capture;
use lineshaft_config::{Directory, Line, Scenario};
use lineshaft_control::drive::CAPTURES;
use lineshaft_control::node::{Reply, Request, Severity};
use lineshaft_control::time::seconds;
use lineshaft_sim_plant::run::{self, EdgeList, Observer, Rig, Trace};
use lineshaft_sim_plant::{Direct, Simulation};

pub(crate) use self::arguments::TestArguments;
use self::arguments::Transport;
use self::progress::Progress;
use self::zenoh::Stage;
use crate::check;

use crate::failure::{Failure, Outcome};

/// More events than this are counted but not listed.
const MOST_EVENTS: usize = 20;

pub(crate) fn test(arguments: &TestArguments) -> Outcome {
    let simulation = Arc::new(Simulation::new(check::warn(Line::load(&arguments.line)?)?));
    let load = |path: &PathBuf| Scenario::load(path, &simulation.directory);
    let scenarios = arguments.scenarios.iter().map(load).collect::<Result<Vec<_>, _>>()?;
    let router = arguments.router.as_deref();
    let uses_zenoh = matches!(arguments.transport, Transport::Zenoh) || router.is_some();
    let stage = uses_zenoh.then(|| Stage::open(&simulation, router, &arguments.credentials)).transpose()?;
    let mut failed = 0;
    for (position, scenario) in scenarios.iter().enumerate() {
        let outputs = Outputs::of(arguments, position)?;
        let outcome = match &stage {
            None => {
                play(&simulation, scenario, &outputs, &mut Direct::new(simulation.power_up(scenario.seed)))?
            }
            Some(stage) => stage
                .with_rig(&simulation, scenario.seed, |rig| play(&simulation, scenario, &outputs, rig))?,
        };
        failed += usize::from(!outcome.passed());
        say(&report(&arguments.scenarios[position], scenario, &outcome, &simulation.directory));
    }
    say(&format!("{} of {} scenarios passed\n", scenarios.len() - failed, scenarios.len()));
    if failed > 0 {
        return Err(Failure::Failed(format!("{failed} of {} scenarios failed", scenarios.len())));
    }
    Ok(())
}

/// The exit status must tell how the scenarios went even if nobody reads the text.
fn say(text: &str) {
    let _ = io::stdout().write_all(text.as_bytes());
}

/// Where one scenario's files go.
struct Outputs {
    csv: Option<PathBuf>,
    edges: Option<PathBuf>,
    captures: Option<PathBuf>,
}

impl Outputs {
    fn of(arguments: &TestArguments, position: usize) -> Outcome<Self> {
        let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut own = stem(&arguments.scenarios[position]);
        if arguments.scenarios[..position].iter().any(|earlier| stem(earlier) == own) {
            own = format!("{own}-{}", position + 1);
        }
        let name = |path: &Option<PathBuf>| match path {
            Some(path) if arguments.scenarios.len() > 1 => {
                let extension =
                    path.extension().map(|extension| format!(".{}", extension.display())).unwrap_or_default();
                Some(path.with_file_name(format!("{}-{own}{extension}", stem(path))))
            }
            _ => path.clone(),
        };
        let outputs = Self {
            csv: name(&arguments.csv),
            edges: name(&arguments.edges),
            captures: name(&arguments.captures),
        };
        let inputs: Vec<PathBuf> = arguments
            .scenarios
            .iter()
            .chain([&arguments.line])
            .filter_map(|path| path.canonicalize().ok())
            .collect();
        let is_input = |path: &&PathBuf| path.canonicalize().is_ok_and(|path| inputs.contains(&path));
        match outputs.csv.iter().chain(&outputs.edges).find(is_input) {
            Some(path) => {
                Err(Failure::BadInput(format!("{} is an input; write to another file", path.display())))
            }
            None if outputs.csv.is_some() && outputs.csv == outputs.edges => {
                Err(Failure::BadInput("--csv and --edges name the same file".to_owned()))
            }
            None => Ok(outputs),
        }
    }
}

fn create(path: &Path) -> Outcome<File> {
    File::create(path).map_err(Failure::cannot_write(path))
}

fn play(
    simulation: &Simulation,
    scenario: &Scenario,
    outputs: &Outputs,
    rig: &mut dyn Rig,
) -> Outcome<run::Outcome> {
    let unwritten =
        |error: io::Error| Failure::Failed(format!("the run's files could not be written: {error}"));
    let mut observers: Vec<Box<dyn Observer>> = vec![Box::new(Progress::new(scenario.last_cycle))];
    if let Some(path) = &outputs.csv {
        observers.push(Box::new(Trace::new(simulation, scenario, create(path)?).map_err(unwritten)?));
    }
    if let Some(path) = &outputs.edges {
        observers.push(Box::new(EdgeList::new(simulation, create(path)?).map_err(unwritten)?));
    }
    if let Some(folder) = &outputs.captures {
        std::fs::create_dir_all(folder).map_err(Failure::cannot_write(folder))?;
    }
    let outcome = run::run(simulation, scenario, rig, &mut observers).map_err(unwritten)?;
    for (position, node) in simulation.directory.nodes().iter().enumerate() {
        for (folder, name) in outputs.captures.iter().flat_map(|folder| CAPTURES.map(|name| (folder, name))) {
            if let Ok(Reply::Capture(capture)) = rig.request(position, &Request::Capture(name.to_owned())) {
                write_capture(&capture, node, create(&folder.join(format!("{}-{name}.csv", node.name)))?)
                    .map_err(unwritten)?;
            }
        }
    }
    Ok(outcome)
}

fn report(path: &Path, scenario: &Scenario, outcome: &run::Outcome, directory: &Directory) -> String {
    let mark = |passed| if passed { "pass" } else { "FAIL" };
    let mut lines = Vec::new();
    for (node, event) in outcome.events.iter().take(MOST_EVENTS) {
        let kind = if event.severity == Severity::FirstOut { "first out: " } else { "" };
        let detail = if event.detail.is_empty() { String::new() } else { format!(" ({})", event.detail) };
        lines.push(format!(
            "{:9.3} s  {}: {kind}{}{detail}",
            seconds(event.cycle),
            directory.nodes()[*node].name,
            event.name
        ));
    }
    if outcome.events.len() > MOST_EVENTS {
        lines.push(format!("and {} more events", outcome.events.len() - MOST_EVENTS));
    }
    lines.extend(outcome.failed_steps.iter().map(|step| format!("{}  {step}", mark(false))));
    lines.extend(
        outcome
            .verdicts
            .iter()
            .map(|verdict| format!("{}  {}", mark(verdict.passed()), verdict.describe(directory))),
    );
    let mut text = format!(
        "{}  {} ({} s, seed {})\n",
        mark(outcome.passed()),
        path.display(),
        seconds(scenario.last_cycle),
        scenario.seed
    );
    for line in lines {
        let _ = writeln!(text, "  {line}");
    }
    text
}

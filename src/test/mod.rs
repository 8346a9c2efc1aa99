//! `lineshaft test`.

mod arguments;
mod json;
mod junit;
mod markup;
mod outputs;
mod progress;
mod report;
mod suite;
mod text;
mod zenoh;

use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use lineshaft_config::Line;
use lineshaft_config::csv::write_capture;
use lineshaft_control::drive::CAPTURES;
use lineshaft_control::node::{Reply, Request};
use lineshaft_sim_plant::run::plot::Plots;
use lineshaft_sim_plant::run::{self, EdgeList, Observer, Rig, Trace};
use lineshaft_sim_plant::{Direct, Simulation};

pub(crate) use self::arguments::TestArguments;
use self::arguments::Transport;
use self::outputs::{Outputs, create};
use self::progress::Progress;
use self::suite::{Job, Plan, Suite};
use self::zenoh::Stage;
use crate::check;
use crate::failure::{Failure, Outcome};

/// Writes the results of all scenarios in one format.
type Format = fn(&[Suite<'_>], &Simulation, &mut dyn Write) -> io::Result<()>;

/// How a case went, and its plots if a report is wanted.
type Findings = (run::Outcome, Option<Plots>);

pub(crate) fn test(arguments: &TestArguments) -> Outcome {
    let line = Line::load(&arguments.line).inspect(check::warn)?;
    let applications: Vec<_> = line.application_files.iter().map(|(_, path)| path.clone()).collect();
    let simulation = Arc::new(Simulation::new(line));
    let plans = Plan::load_all(arguments, &simulation)?;
    outputs::check(arguments, &applications, &plans)?;
    // Made now, so that a wrong path costs no run, and no older result outlives one that breaks off.
    let mut files = Vec::new();
    let formats: [(_, Format); 3] = [
        (&arguments.report, report::write),
        (&arguments.junit, junit::write),
        (&arguments.json, json::write),
    ];
    for (path, format) in formats {
        files.extend(path.as_ref().map(|path| create(path).map(|file| (path, file, format))).transpose()?);
    }
    let suites = play_all(arguments, &simulation, &plans)?;
    let (failed, all) = (suites.iter().filter(|suite| !suite.passed()).count(), suites.len());
    let _ = writeln!(io::stdout(), "{} of {all} scenarios passed", all - failed);
    for (path, file, format) in files {
        let mut out = BufWriter::new(file);
        let written = format(&suites, &simulation, &mut out).and_then(|()| out.flush());
        written.map_err(|error| Failure::Failed(format!("cannot write {}: {error}", path.display())))?;
    }
    if failed > 0 {
        return Err(Failure::Failed(format!("{failed} of {all} scenarios failed")));
    }
    Ok(())
}

/// Plays every case, and prints each result in the order of the command line and the sweeps.
fn play_all<'a>(
    arguments: &TestArguments,
    simulation: &Arc<Simulation>,
    plans: &'a [Plan<'a>],
) -> Outcome<Vec<Suite<'a>>> {
    let mut jobs = plans.iter().flat_map(Plan::jobs);
    let progress = Progress::new(
        plans.iter().flat_map(|plan| std::iter::repeat_n(plan.scenario.last_cycle, plan.cases())),
    );
    let mut suites: Vec<Suite<'a>> = plans.iter().map(Suite::new).collect();
    let mut take = |(job, outcome): (Job<'a>, Outcome<Findings>)| {
        let (outcome, plots) = outcome?;
        if let Some(suite) = suites.iter_mut().find(|suite| !suite.is_complete()) {
            suite.add(job.case, outcome, plots);
            progress.say(&text::news(suite, &simulation.directory));
        }
        Outcome::Ok(())
    };
    let play = |job: &Job<'_>, rig: &mut dyn Rig| play(simulation, job, arguments, &progress, rig);
    let router = arguments.router.as_deref();
    if matches!(arguments.transport, Transport::Zenoh) || router.is_some() {
        // A line's keys are its own, so only one case can be on the bus.
        let stage = Stage::open(simulation, router, &arguments.credentials)?;
        jobs.try_for_each(|job| {
            let outcome = stage.with_rig(simulation, job.case.seed, |rig| play(&job, rig));
            take((job, outcome))
        })?;
    } else {
        let work = |job: Job<'a>| {
            let outcome = play(&job, &mut Direct::new(simulation.power_up(job.case.seed)));
            (job, outcome)
        };
        run::in_order(jobs, arguments.jobs, work, take)?;
    }
    Ok(suites)
}

fn play(
    simulation: &Simulation,
    job: &Job<'_>,
    arguments: &TestArguments,
    progress: &Progress,
    rig: &mut dyn Rig,
) -> Outcome<Findings> {
    let (scenario, outputs) = (&job.plan.scenario, Outputs::of(arguments, job));
    let unwritten =
        |error: io::Error| Failure::Failed(format!("the run's files could not be written: {error}"));
    let mut observers: Vec<Box<dyn Observer>> = vec![Box::new(progress.part(scenario.last_cycle))];
    if let Some(path) = &outputs.csv {
        observers.push(Box::new(Trace::new(simulation, scenario, create(path)?).map_err(unwritten)?));
    }
    if let Some(path) = &outputs.edges {
        observers.push(Box::new(EdgeList::new(simulation, create(path)?).map_err(unwritten)?));
    }
    if let Some(folder) = &outputs.captures {
        std::fs::create_dir_all(folder).map_err(Failure::cannot_write(folder))?;
    }
    let mut plots = arguments.report.is_some().then(|| Plots::new(simulation, scenario));
    let outcome =
        run::run(simulation, scenario, &job.case, rig, &mut observers, plots.as_mut()).map_err(unwritten)?;
    for (position, node) in simulation.directory.nodes().iter().enumerate() {
        for (folder, name) in outputs.captures.iter().flat_map(|folder| CAPTURES.map(|name| (folder, name))) {
            if let Ok(Reply::Capture(capture)) = rig.request(position, &Request::Capture(name.to_owned())) {
                write_capture(&capture, node, create(&folder.join(format!("{}-{name}.csv", node.name)))?)
                    .map_err(unwritten)?;
            }
        }
    }
    Ok((outcome, plots))
}

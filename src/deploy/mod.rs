//! `lineshaft deploy`: the Kubernetes manifests of a line.

mod fieldbus;
mod files;
mod names;
mod network;
mod plan;
mod secret;
mod workload;
mod yaml;

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use lineshaft_config::{Line, Scenario, Source};
use lineshaft_control::time::seconds;
use lineshaft_sim_plant::Simulation;

use self::files::Files;
use self::plan::{Plan, Test};
use self::secret::Secret;
use crate::check;
use crate::failure::Outcome;

const IMAGE: &str = concat!("localhost/lineshaft:", env!("CARGO_PKG_VERSION"));

/// The Job would wait for a missing router for ever. It gets this long to start, and then this
/// many seconds for each simulated one.
const TIME_TO_START: Duration = Duration::from_secs(600);
const SLOWEST_PACE: f64 = 10.0;

#[derive(Args)]
pub(crate) struct DeployArguments {
    /// The line file
    line: PathBuf,
    /// The container image that every pod runs
    #[arg(long, default_value = IMAGE, value_parser = names::image)]
    image: String,
    /// The namespace, which must exist [default: the one that kubectl or Kustomize gives]
    #[arg(long, value_name = "NAME", value_parser = names::namespace)]
    namespace: Option<String>,
    /// In place of the plant, a Job that plays these scenarios across the pods and ends with their result
    #[arg(long, value_name = "SCENARIO", num_args = 1..)]
    test: Vec<PathBuf>,
    /// Also print the Secret, private keys included, from this folder of `lineshaft credentials`
    #[arg(long, value_name = "DIR")]
    credentials: Option<PathBuf>,
    /// Use no TLS and no tokens: whoever reaches a pod can run the line
    #[arg(long, conflicts_with = "credentials")]
    insecure: bool,
}

pub(crate) fn deploy(arguments: &DeployArguments) -> Outcome {
    let source = Source::read(&arguments.line)?;
    let line = Line::parse(source.clone()).inspect(check::warn)?;
    let mut files = Files::of_line(&source, &line)?;
    let simulation = Simulation::new(line);
    let mut test = None;
    for path in &arguments.test {
        let source = Source::read(path)?;
        let scenario = Scenario::parse(&source, &simulation.machine, &simulation.directory)?;
        let test = test.get_or_insert(Test { scenarios: Vec::new(), deadline: TIME_TO_START });
        test.scenarios.push(files.add(&source, &scenario.recipe_files)?);
        test.deadline += Duration::from_secs_f64(seconds(scenario.last_cycle) * SLOWEST_PACE);
    }
    let plan = Plan::new(&simulation, arguments, test)?;
    for warning in plan.parts.iter().flat_map(|part| &part.traffic.warnings) {
        crate::telemetry::log::warning(warning);
    }
    let secret = (!arguments.insecure).then(|| Secret::of(&plan));

    let mut objects = vec![files.config_map(&plan)?];
    if let (Some(secret), Some(folder)) = (&secret, &arguments.credentials) {
        objects.push(secret.filled_from(folder)?);
    }
    objects.push(workload::state_claim(&plan));
    objects.extend(network::policies(&plan));
    objects.extend(plan.parts.iter().filter_map(|part| network::service(&plan, part)));
    objects.extend(plan.parts.iter().filter_map(|part| network::bus_policy(&plan, part)));
    objects.extend(plan.parts.iter().filter_map(|part| network::bus_service(&plan, part)));
    objects.extend(plan.parts.iter().map(|part| workload::of(&plan, part, secret.as_ref())));

    let advice = match (&secret, &arguments.credentials) {
        (None, _) => {
            "INSECURE: there is no TLS and no token. Whoever reaches a pod can run the line.".to_owned()
        }
        (Some(_), Some(_)) => "This holds private keys. Keep it out of version control.".to_owned(),
        (Some(secret), None) => {
            format!("The pods need a Secret. Make it once:\n{}", secret.commands(&arguments.line))
        }
    };
    let heading = format!("The line {}, from `lineshaft deploy`.\n{advice}", simulation.machine.name);
    Ok(io::stdout().write_all(yaml::stream(&heading, &objects).as_bytes())?)
}

//! The arguments of `lineshaft test`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::security::CredentialsFolder;

#[derive(Args)]
pub(crate) struct TestArguments {
    /// The line file
    pub(crate) line: PathBuf,
    /// The scenario files. With several, each one's name is added to the names of the files written
    #[arg(required = true, value_name = "SCENARIO")]
    pub(crate) scenarios: Vec<PathBuf>,
    /// Write this value before the first cycle, over whatever the scenarios set or sweep for the signal
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub(crate) set: Vec<(String, String)>,
    /// Use this seed in place of the scenarios' own
    #[arg(long, value_name = "N")]
    pub(crate) seed: Option<u64>,
    /// Run only this case of a scenario's sweep
    #[arg(long, value_name = "N")]
    pub(crate) case: Option<usize>,
    /// Run this many cases at a time [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads)]
    pub(crate) jobs: Option<NonZeroUsize>,
    /// Write one HTML page with the verdicts, and plots of the signals against their limits
    #[arg(long, value_name = "FILE")]
    pub(crate) report: Option<PathBuf>,
    /// Write the verdicts as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub(crate) junit: Option<PathBuf>,
    /// Write every verdict and worst value as JSON
    #[arg(long, value_name = "FILE")]
    pub(crate) json: Option<PathBuf>,
    /// Write the line's signals, a row for each cycle
    #[arg(long, value_name = "FILE")]
    pub(crate) csv: Option<PathBuf>,
    /// Write every edge of every limit switch
    #[arg(long, value_name = "FILE")]
    pub(crate) edges: Option<PathBuf>,
    /// Write each recording of the drives' analyzers into this folder
    #[arg(long, value_name = "DIR")]
    pub(crate) captures: Option<PathBuf>,
    /// How the nodes exchange frames. Both give the same result
    #[arg(long, value_enum, default_value_t = Transport::Direct, ignore_case = true)]
    pub(crate) transport: Transport,
    /// Be only the plant, and use the supervisor and nodes that have joined this router. It implies Zenoh
    #[arg(long, value_name = "ADDR")]
    pub(crate) router: Option<String>,
    #[command(flatten)]
    pub(crate) credentials: CredentialsFolder,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Transport {
    /// In memory, on one thread
    Direct,
    /// As actors, through Zenoh
    Zenoh,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text
        .split_once('=')
        .ok_or("give a signal, `=` and a value, as in \"pull.tension_setpoint=280 N\"")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

fn threads(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().ok().filter(|count: &NonZeroUsize| count.get() <= 1024).ok_or("give 1 to 1024")
}

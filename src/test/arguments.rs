//! The arguments of `lineshaft test`.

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

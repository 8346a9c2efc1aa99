//! The arguments of the commands that run nodes.

use std::path::PathBuf;

use clap::Args;

use super::scheduling::Scheduling;
use crate::cli::USUAL_ADDRESS;
use crate::security::Security;

#[derive(Args)]
pub(crate) struct RunArguments {
    /// The line file. Without it, a built-in demo starts by itself
    pub(crate) line: Option<PathBuf>,
    /// Leave the line's real I/O alone, and simulate what is wired to it
    #[arg(long)]
    pub(crate) simulate_io: bool,
    #[command(flatten)]
    pub(crate) serving: Serving,
    #[command(flatten)]
    pub(crate) security: Security,
    #[command(flatten)]
    pub(crate) scheduling: Scheduling,
}

#[derive(Args)]
pub(crate) struct Joining {
    /// The line file. Every process needs the same
    pub(crate) line: PathBuf,
    /// The router's address. The process waits until it is up
    #[arg(long, value_name = "ADDR")]
    pub(crate) router: String,
    #[command(flatten)]
    pub(crate) security: Security,
    #[command(flatten)]
    pub(crate) scheduling: Scheduling,
}

#[derive(Args)]
pub(crate) struct NodeArguments {
    #[command(flatten)]
    pub(crate) joining: Joining,
    /// The node's name in the line file
    pub(crate) name: String,
    /// Where to serve gRPC [default: a free port on 127.0.0.1]
    #[arg(long, value_name = "ADDR")]
    pub(crate) grpc: Option<String>,
}

#[derive(Args)]
pub(crate) struct Serving {
    /// The folder for retained values and events [default: lineshaft-state/NAME; the demo keeps none]
    #[arg(long, value_name = "DIR")]
    pub(crate) state: Option<PathBuf>,
    /// Where to serve gRPC. Port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = USUAL_ADDRESS)]
    pub(crate) grpc: String,
    /// Where to serve the console [default: 127.0.0.1:8080, or a free port if that is taken]
    #[arg(long, value_name = "ADDR")]
    pub(crate) http: Option<String>,
}

//! The log of a process, and the export of its traces and metrics.

mod environment;
mod export;
pub(crate) mod log;

use self::export::Export;
use crate::cli::Command;

#[derive(clap::Args)]
pub(crate) struct TelemetryArguments {
    /// The form of the log on standard error. RUST_LOG sets its level
    #[arg(long, global = true, env = "LINESHAFT_LOG", value_name = "FORM", display_order = 100)]
    #[arg(value_enum, default_value_t, ignore_case = true)]
    log: log::Form,
}

impl TelemetryArguments {
    /// Sets up the telemetry of `command`. Export goes on until the result is dropped.
    pub(crate) fn start(&self, command: &Command) -> Option<Export> {
        log::choose(self.log);
        Export::start(match command {
            Command::Run(_) => "lineshaft",
            Command::Router { .. } => "lineshaft-router",
            Command::Supervisor { .. } => "lineshaft-supervisor",
            Command::Node(_) => "lineshaft-node",
            Command::Plant(_) => "lineshaft-plant",
            _ => return None,
        })
    }
}

//! The fieldbus servers of a process, and the commands that describe them.

use lineshaft_node::Host;
use lineshaft_sim_plant::Simulation;
use lineshaft_supervisor::Api;
use tokio::runtime::Runtime;

use crate::failure::Outcome;
use crate::security::Security;

#[derive(clap::Subcommand)]
pub(crate) enum FieldbusCommand {}

pub(crate) fn print(command: FieldbusCommand) -> Outcome {
    match command {}
}

/// The ports of the nodes that this process hosts.
pub(crate) struct Servers;

impl Servers {
    /// Opens the ports of `hosted`, which are positions in the directory.
    pub(crate) fn bind(_: &Simulation, _hosted: &[usize], _: &Security, _: &Runtime) -> Outcome<Self> {
        Ok(Self)
    }

    /// Serves them, and returns a line to print for each.
    pub(crate) fn start(self, _: &Simulation, _: &[Api], _: &Host, _: &Runtime) -> Outcome<Vec<String>> {
        Ok(Vec::new())
    }
}

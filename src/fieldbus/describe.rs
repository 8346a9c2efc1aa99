//! `lineshaft map`, `eds` and `gsd`: what a PLC's programmer needs to know of a node.

use std::io::Write;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use lineshaft_config::Line;
use lineshaft_config::line::fieldbus::Protocol;
use lineshaft_fieldbus::{MapRow, Station, profibus};
use lineshaft_sim_plant::Simulation;
use lineshaft_supervisor::gateway;

use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub(crate) struct NodeOfLine {
    /// The line file
    line: PathBuf,
    /// A drive, limit switch or interface module, or `line` for the supervisor
    node: String,
}

#[derive(clap::Subcommand)]
pub(crate) enum FieldbusCommand {
    /// Print what a PLC can read and write on a node, as CSV
    Map {
        #[command(flatten)]
        of: NodeOfLine,
        /// Whose addresses to give
        #[arg(long, default_value = "modbus", value_parser = protocols())]
        protocol: String,
    },
    /// Print a node's EDS file, for EtherNet/IP
    Eds(NodeOfLine),
    /// Print the AC drive's GSD file, for PROFIBUS
    Gsd,
}

fn protocols() -> PossibleValuesParser {
    PossibleValuesParser::new(Protocol::ALL.into_iter().map(|(name, _)| name).chain(["egd"]))
}

impl NodeOfLine {
    fn load(&self) -> Outcome<(Station, Simulation)> {
        let simulation = Simulation::new(Line::load(&self.line)?);
        let station = super::station(&simulation, simulation.directory.node(&self.node)?)
            .ok_or_else(|| Failure::BadInput("the plant has no fieldbus; name a controller".to_owned()))?;
        Ok((station, simulation))
    }
}

pub(crate) fn print(command: FieldbusCommand) -> Outcome {
    let mut text = Vec::new();
    match command {
        FieldbusCommand::Map { of, protocol } => {
            let (station, simulation) = of.load()?;
            let rows = match Protocol::ALL.into_iter().find(|(name, _)| *name == protocol) {
                Some((_, protocol)) => gateway::map(&station, protocol).map_err(Failure::BadInput)?,
                None => gateway::egd_map(&station, &simulation.fieldbuses.egd),
            };
            MapRow::write_csv(&rows, &mut text)?;
        }
        FieldbusCommand::Eds(of) => text = gateway::eds(&of.load()?.0).map_err(Failure::BadInput)?.into(),
        FieldbusCommand::Gsd => text = profibus::gsd().into(),
    }
    Ok(std::io::stdout().write_all(&text)?)
}

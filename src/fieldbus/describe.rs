//! `lineshaft map`, `eds` and `gsd`: what a PLC's programmer needs to know of a node.

use std::io::Write;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use lineshaft_config::Line;
use lineshaft_config::line::fieldbus::Protocol;
use lineshaft_fieldbus::{MapRow, Station};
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
        protocol: Protocol,
    },
    /// Print a node's EDS file, for EtherNet/IP
    Eds(NodeOfLine),
}

fn protocols() -> impl TypedValueParser<Value = Protocol> {
    let named = |name: String| {
        Protocol::ALL.into_iter().find(|(known, _)| *known == name).map(|(_, protocol)| protocol)
    };
    PossibleValuesParser::new(Protocol::ALL.map(|(name, _)| name))
        .try_map(move |name| named(name).ok_or("unknown"))
}

impl NodeOfLine {
    fn station(&self) -> Outcome<Station> {
        let simulation = Simulation::new(Line::load(&self.line)?);
        super::station(&simulation, simulation.directory.node(&self.node)?)
            .ok_or_else(|| Failure::BadInput("the plant has no fieldbus; name a controller".to_owned()))
    }
}

pub(crate) fn print(command: FieldbusCommand) -> Outcome {
    let mut text = Vec::new();
    match command {
        FieldbusCommand::Map { of, protocol } => {
            MapRow::write_csv(
                &gateway::map(&of.station()?, protocol).map_err(Failure::BadInput)?,
                &mut text,
            )?;
        }
        FieldbusCommand::Eds(of) => text = gateway::eds(&of.station()?).map_err(Failure::BadInput)?.into(),
    }
    Ok(std::io::stdout().write_all(&text)?)
}

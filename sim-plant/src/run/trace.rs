//! Runs as CSV. Rows are written as they come, so a long run needs no more memory than a short one.

use std::io::{self, Write};

use lineshaft_config::csv::Rows;
use lineshaft_config::{Address, Directory, Scenario};
use lineshaft_control::time::seconds;

use super::{Observer, Rig};
use crate::Simulation;

const LINE_SIGNALS: [&str; 5] = ["state", "speed", "speed_setpoint", "fault", "fault_section"];
const DRIVE_SIGNALS: [&str; 6] = ["speed", "tension", "tension_setpoint", "diameter", "current", "fault"];
const PLANT_SIGNALS: [&str; 3] = ["speed", "tension", "diameter"];

/// Writes the named signals of a line, a row for each cycle.
pub struct Trace<'a, W: Write> {
    rows: Rows<W>,
    directory: &'a Directory,
    columns: Vec<Address>,
}

impl<'a, W: Write> Trace<'a, W> {
    /// Starts the table on `out`: the standard signals, then those that the scenario records.
    pub fn new(simulation: &'a Simulation, scenario: &Scenario, out: W) -> io::Result<Self> {
        let directory = &simulation.directory;
        let sections = || simulation.machine.sections.iter().map(|section| &section.name);
        let names = (LINE_SIGNALS.iter().map(|signal| format!("{}.{signal}", Directory::LINE)))
            .chain(sections().flat_map(|section| DRIVE_SIGNALS.map(|signal| format!("{section}.{signal}"))))
            .chain(sections().flat_map(|section| {
                PLANT_SIGNALS.map(|signal| format!("{}.{section}.{signal}", Directory::PLANT))
            }));
        let mut columns = names
            .map(|name| directory.find(&name))
            .collect::<Result<Vec<_>, _>>()
            .map_err(io::Error::other)?;
        for address in &scenario.record {
            if !columns.contains(address) {
                columns.push(*address);
            }
        }
        let header =
            std::iter::once("time".to_owned()).chain(columns.iter().map(|address| directory.name(*address)));
        Ok(Self { rows: Rows::new(out, header)?, directory, columns })
    }
}

impl<W: Write> Observer for Trace<'_, W> {
    fn observe(&mut self, cycle: u64, rig: &mut dyn Rig) -> io::Result<()> {
        self.rows.put(seconds(cycle))?;
        for &address in &self.columns {
            let value = rig.read(address);
            self.rows.put_value(self.directory.word(address, value), value)?;
        }
        self.rows.end_row()
    }

    fn finish(&mut self) -> io::Result<()> {
        self.rows.flush()
    }
}

/// Writes every edge of every limit switch, with the resolver's true angle.
pub struct EdgeList<'a, W: Write> {
    rows: Rows<W>,
    simulation: &'a Simulation,
}

impl<'a, W: Write> EdgeList<'a, W> {
    /// Starts the table on `out`.
    pub fn new(simulation: &'a Simulation, out: W) -> io::Result<Self> {
        Ok(Self { rows: Rows::new(out, ["time", "node", "output", "state", "turns"])?, simulation })
    }
}

impl<W: Write> Observer for EdgeList<'_, W> {
    fn observe(&mut self, cycle: u64, rig: &mut dyn Rig) -> io::Result<()> {
        let values = rig.values(self.simulation.plant());
        let of_each = self
            .simulation
            .cams
            .iter()
            .flat_map(|cam| cam.edges(values, cycle).map(|edge| (&cam.shaft.name, edge)));
        let mut edges: Vec<_> = of_each.collect();
        edges.sort_by(|(_, (a, _)), (_, (b, _))| a.time.total_cmp(&b.time));
        for (node, (edge, turns)) in edges {
            self.rows.put(edge.time)?;
            self.rows.put(node)?;
            self.rows.put(edge.output)?;
            self.rows.put(u8::from(edge.on))?;
            self.rows.put_value(None, turns)?;
            self.rows.end_row()?;
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.rows.flush()
    }
}

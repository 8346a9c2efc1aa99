//! A line's nodes with the simulated plant wired to them.

use std::collections::BTreeSet;
use std::sync::Arc;

use lineshaft_config::line::fieldbus::{Fieldbuses, Rack, Terminal};
use lineshaft_config::line::{Design, Machine};
use lineshaft_config::{Directory, Line};
use lineshaft_control::node::{Blueprint, Node};
use lineshaft_control::signal::Slot;
use lineshaft_control::time::TICKS_PER_CYCLE;

use crate::cams::CamSlots;
use crate::physics::{Physics, Supply};
use crate::plant::{Plant, Real, RemoteIo, Wiring};

/// Everything needed to power up a line on a simulated plant, any number of times.
pub struct Simulation {
    /// The machine.
    pub machine: Machine,
    /// The nodes: the supervisor, the drives, the other controllers, and last the plant.
    pub directory: Directory,
    /// The signature of its line file.
    pub signature: u32,
    /// Its fieldbuses.
    pub fieldbuses: Fieldbuses,
    /// What each controller is, in the directory's order.
    pub designs: Vec<Design>,
    wiring: Wiring,
    pub(crate) cams: Vec<CamSlots>,
}

impl Simulation {
    /// Adds a plant to `line`.
    pub fn new(line: Line) -> Self {
        let Line { machine, mut nodes, fieldbuses, signature, .. } = line;
        let mut plant = Blueprint::new(Directory::PLANT);
        let (mut wiring, mut cams) = (Wiring::declare(&mut plant, &machine), Vec::new());
        let planned = machine.drives();
        for (blueprint, design) in &mut nodes {
            match design {
                Design::Drive(drive) => {
                    let next = &planned[wiring.drives.len()];
                    wiring.connect(&mut plant, blueprint, &drive.core.common, &machine, next);
                }
                Design::Pls(switch, shaft) => {
                    cams.push(CamSlots::declare(&mut plant, blueprint, switch, shaft))
                }
                Design::Supervisor(_) | Design::Interface(_) => {}
            }
        }
        for (drive, wired) in wiring.drives.iter_mut().enumerate() {
            wired.converter.delay_by(Rack::loop_delay(&fieldbuses.racks, drive));
        }
        let (blueprints, designs): (Vec<_>, _) = nodes.into_iter().unzip();
        let directory =
            Directory::new(blueprints.into_iter().chain([plant]).map(Arc::new).collect(), machine.web.width);
        Self { machine, directory, signature, fieldbuses, designs, wiring, cams }
    }

    /// Every node at power-up, in the directory's order. `seed` seeds the sensors' noise.
    pub fn power_up(&self, seed: u64) -> Vec<Node> {
        (0..self.directory.nodes().len()).map(|position| self.node(position, seed)).collect()
    }

    /// The node at this position of the directory, at power-up.
    pub fn node(&self, position: usize, seed: u64) -> Node {
        let blueprint = &self.directory.nodes()[position];
        let device = match self.designs.get(position) {
            Some(design) => design.device(blueprint),
            None => Box::new(Plant::new(&self.machine, &self.wiring, &self.cams, seed)),
        };
        Node::new(Arc::clone(blueprint), device)
    }

    /// The plant at power-up, with the line's racks in place of what they stand for. It is the last node.
    pub fn plant_on(&self, io: Arc<dyn RemoteIo>) -> Node {
        let mut plant = Plant::new(&self.machine, &self.wiring, &self.cams, 0);
        plant.real = Some(Real::new(io, &self.fieldbuses.racks, &self.wiring, self.cams.len()));
        Node::new(Arc::clone(&self.directory.nodes()[self.plant()]), Box::new(plant))
    }

    /// The names of the nodes that have terminals on a rack.
    pub fn real_nodes(&self) -> BTreeSet<String> {
        let (drives, points) =
            (self.machine.drives(), self.fieldbuses.racks.iter().flat_map(|rack| &rack.points));
        let owner = |terminal: Terminal| match terminal {
            Terminal::SwitchOutput(switch, _) => Some(self.cams[switch].shaft.name.clone()),
            _ => terminal.drive().map(|drive| drives[drive].name.to_owned()),
        };
        points.filter_map(|point| owner(point.terminal)).collect()
    }

    /// The plant's equations alone, which the benchmarks compare with. Each call integrates a cycle of the
    /// machine at rest, with its motors switched on.
    pub fn integration(&self) -> impl FnMut() + use<> {
        let mut physics = Physics::new(&self.machine);
        for drivetrain in physics.rolls.iter_mut().flat_map(|roll| &mut roll.drivetrains) {
            drivetrain.motor.supply = Supply { contact: true, mains: 1.0, ..Supply::default() };
        }
        move || (0..TICKS_PER_CYCLE).for_each(|_| physics.tick())
    }

    /// The plant's position in the directory.
    pub(crate) fn plant(&self) -> usize {
        self.designs.len()
    }

    /// The write to the plant that takes all web out of the machine.
    pub(crate) fn unthreading(&self) -> Vec<(Slot, f64)> {
        self.wiring.web_breaks().map(|(_, slot)| (slot, 1.0)).collect()
    }
}

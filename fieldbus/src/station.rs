//! What is known of a port's node without running it.

use std::sync::Arc;

use lineshaft_config::line::Design;
use lineshaft_config::{Address, Directory, Line};
use lineshaft_control::node::Blueprint;
use lineshaft_control::signal::Kind;

/// A node within its line.
#[derive(Debug, Clone)]
pub struct Station {
    /// Every node of the line: the supervisor, then the drives in the order that the web meets them.
    pub directory: Directory,
    /// This node's position there.
    pub node: usize,
    /// What it is.
    pub design: Design,
    /// The number of drives, which have the positions from 1 on.
    pub(crate) drives: usize,
}

impl Station {
    /// The supervisor's position in every directory.
    pub(crate) const LINE: usize = 0;

    /// The node at position `node`, if it has one of `designs`, which are in the directory's order.
    pub fn new<'a>(
        directory: Directory,
        node: usize,
        mut designs: impl Iterator<Item = &'a Design> + Clone,
    ) -> Option<Self> {
        let drives = designs.clone().filter(|design| matches!(design, Design::Drive(_))).count();
        Some(Self { directory, node, design: designs.nth(node)?.clone(), drives })
    }

    /// The node called `name` of a line that has no plant, as tests need it.
    pub fn of(line: &Line, name: &str) -> Option<Self> {
        let blueprints = line.nodes.iter().map(|(blueprint, _)| Arc::new(blueprint.clone())).collect();
        let directory = Directory::new(blueprints, line.machine.web.width);
        let node = directory.node(name).ok()?;
        Self::new(directory, node, line.nodes.iter().map(|(_, design)| design))
    }

    /// Its name, signals and commands.
    pub fn blueprint(&self) -> &Blueprint {
        &self.directory.nodes()[self.node]
    }

    /// Its signal with this name, number or label.
    pub(crate) fn find(&self, name: &str) -> Option<Address> {
        self.find_on(self.node, name)
    }

    /// The same on any node.
    pub(crate) fn find_on(&self, node: usize, name: &str) -> Option<Address> {
        let catalog = &self.directory.nodes().get(node)?.catalog;
        catalog.find(name).filter(|slot| catalog[*slot].is_listed()).map(|slot| Address { node, slot })
    }

    pub(crate) fn is_link(&self, address: Address) -> bool {
        matches!(self.directory.signal(address).kind, Kind::Link(_))
    }

    /// The group and the index of a signal's parameter number.
    pub(crate) fn number(&self, address: Address) -> Option<(char, u32)> {
        self.directory.signal(address).number.map(|number| (number.group(), number.index()))
    }

    /// The value that a client means by a 32-bit float: 0.1 and not 0.100000001, and a signal's limit itself
    /// where the float is the nearest to that.
    pub(crate) fn real(&self, address: Address, real: f32) -> f64 {
        let signal = self.directory.signal(address);
        let limit = [signal.min, signal.max].into_iter().find(|limit| *limit as f32 == real);
        limit.unwrap_or_else(|| real.to_string().parse().unwrap_or(f64::NAN))
    }
}

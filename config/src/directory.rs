//! The one set of signal names that scenarios, CSV, the command line and gRPC share.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use lineshaft_control::names;
use lineshaft_control::node::Blueprint;
use lineshaft_control::signal::{Kind, Signal, Slot};

use crate::scalar::Scalar;
use crate::units::{self, Problem};

/// Where a signal lives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address {
    /// The position of its node in [`Directory::nodes`].
    pub node: usize,
    /// Its slot there.
    pub slot: Slot,
}

/// Every node of a line, and the way from a full name such as `pull.tension` to its signal.
#[derive(Debug, Clone)]
pub struct Directory {
    nodes: Vec<Arc<Blueprint>>,
    /// The bits of an `f64`. Clones share it, so that all follow a recipe's web.
    web_width: Arc<AtomicU64>,
}

impl Directory {
    /// The supervisor's node, whose signals start with `line.`.
    pub const LINE: &str = "line";
    /// The simulated plant's node.
    pub const PLANT: &str = "plant";

    /// A directory of `nodes`. The web's width lets a tension be given per unit of width.
    pub fn new(nodes: Vec<Arc<Blueprint>>, web_width: f64) -> Self {
        Self { nodes, web_width: Arc::new(web_width.to_bits().into()) }
    }

    /// Makes tensions per unit of width mean a web this wide, here and in every clone.
    pub fn set_web_width(&self, width: f64) {
        self.web_width.store(width.to_bits(), Ordering::Relaxed);
    }

    /// The same nodes, with no way to give a tension per unit of width.
    pub(crate) fn without_web_width(&self) -> Self {
        Self::new(self.nodes.clone(), 0.0)
    }

    fn web_width(&self) -> Option<f64> {
        Some(f64::from_bits(self.web_width.load(Ordering::Relaxed))).filter(|width| *width > 0.0)
    }

    /// The nodes.
    pub fn nodes(&self) -> &[Arc<Blueprint>] {
        &self.nodes
    }

    /// The position of the node called `name`.
    pub fn node(&self, name: &str) -> Result<usize, Problem> {
        let known = || self.nodes.iter().map(|node| &node.name);
        names::position(name, known()).ok_or_else(|| Problem {
            cause: format!("unknown node `{name}`"),
            fix: names::advice(name, known()),
        })
    }

    /// The signal called `name`: a node, a dot, and a name, number or label.
    pub fn find(&self, name: &str) -> Result<Address, Problem> {
        let unknown = |fix| Problem { cause: format!("unknown signal `{name}`"), fix };
        let (node, key) = name
            .split_once('.')
            .ok_or_else(|| unknown("put its node first, as in `line.speed`".to_owned()))?;
        let node = self.node(node).map_err(|problem| unknown(problem.to_string()))?;
        let catalog = &self.nodes[node].catalog;
        let slot = catalog.find(key).filter(|slot| catalog[*slot].is_listed());
        Ok(Address { node, slot: slot.ok_or_else(|| unknown(catalog.advice(key)))? })
    }

    /// The description of a signal.
    pub fn signal(&self, address: Address) -> &Signal {
        &self.nodes[address.node].catalog[address.slot]
    }

    /// A signal's full name.
    pub fn name(&self, address: Address) -> String {
        self.nodes[address.node].full_name(address.slot)
    }

    /// `value` as a user reads it: a word, or a number and its unit.
    pub fn show(&self, address: Address, value: f64) -> String {
        self.nodes[address.node].catalog.show(address.slot, value)
    }

    /// The name that `value` stands for, if the signal is a choice or a link.
    pub fn word(&self, address: Address, value: f64) -> Option<&str> {
        self.nodes[address.node].catalog.word(address.slot, value)
    }

    /// The value that `given` means for a signal. Its range is not checked.
    pub fn value(&self, address: Address, given: &Scalar) -> Result<f64, Problem> {
        let value = given.for_signal(&self.nodes[address.node].catalog, address.slot, self.web_width());
        value.map_err(|problem| self.about(address, problem))
    }

    /// The value to force an input to. A link takes the plain number that its pin is to see.
    pub fn forced_value(&self, address: Address, given: &Scalar) -> Result<f64, Problem> {
        match (&self.signal(address).kind, given) {
            (Kind::Link(_), Scalar::Bit(bit)) => Ok(f64::from(*bit)),
            (Kind::Link(_), _) => given.measure("", None).map_err(|problem| self.about(address, problem)),
            _ => self.value(address, given),
        }
    }

    /// Checks that a signal may be written, and with `value`.
    pub fn check_write(&self, address: Address, value: f64) -> Result<(), String> {
        let checked = self.nodes[address.node].catalog.check_write(address.slot, value);
        checked.map_err(|why| format!("{}: {why}", self.name(address)))
    }

    /// A signal's `value` in another unit.
    pub fn convert(&self, address: Address, value: f64, unit: &str) -> Result<f64, Problem> {
        let own = &self.signal(address).unit;
        let converted = units::convert(1.0, unit, own, self.web_width()).map(|size| value / size);
        converted.map_err(|problem| self.about(address, problem))
    }

    fn about(&self, address: Address, problem: Problem) -> Problem {
        Problem { cause: format!("{}: {}", self.name(address), problem.cause), ..problem }
    }
}

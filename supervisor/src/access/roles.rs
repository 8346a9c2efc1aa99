//! The role that each change needs. What is not named here is the engineer's.

use lineshaft_config::{Address, Directory};
use lineshaft_control::names;
use lineshaft_control::signal::{Access, Kind};
use serde::Deserialize;

use crate::nodes::{LINE, Nodes};

/// What a caller may do. Each role includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// Reads.
    Viewer,
    /// Commands the line, and sets its operating setpoints.
    Operator,
    /// Does everything.
    Engineer,
}

impl std::fmt::Display for Role {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Viewer => "viewer",
            Self::Operator => "operator",
            Self::Engineer => "engineer",
        })
    }
}

impl Role {
    /// Every role, lowest first.
    pub(crate) const ALL: [Self; 3] = [Self::Viewer, Self::Operator, Self::Engineer];

    pub(crate) fn to_command(node: usize, command: &str) -> Self {
        if node == LINE || names::normal(command) == "splice" { Self::Operator } else { Self::Engineer }
    }

    pub(crate) fn to_write(nodes: &Nodes, address: Address) -> Self {
        let signal = nodes.directory.signal(address);
        let is_drive = nodes.is_drive(address.node);
        let is_setpoint = match signal.name.as_str() {
            "speed_setpoint" | "length" | "stop_length" => address.node == LINE,
            "tension_setpoint" | "draw" | "taper" | "dancer_setpoint" => is_drive,
            "stop_diameter" | "nip_open" | "auto_change" => is_drive,
            // A winder's is entered with each new roll. A fixed roll's is a retained calibration.
            "entered_diameter" => is_drive && signal.access == Access::Volatile,
            _ => false,
        };
        if is_setpoint || is_register(nodes, address) { Self::Operator } else { Self::Engineer }
    }
}

/// Whether a host writes this word to run the line. The words by which a host changes parameters or
/// forces outputs do not count, or they would be a way round the roles.
pub(crate) fn is_register(nodes: &Nodes, address: Address) -> bool {
    let signal = nodes.directory.signal(address);
    let name = signal.name.as_str();
    if signal.access != Access::Volatile || signal.kind != Kind::Whole {
        false
    } else if nodes.is_drive(address.node) {
        ["control_word", "fieldbus_reference"].contains(&name) || name.starts_with("process_in_")
    } else if nodes.slot(address.node, "host_control").is_some() {
        // A limit switch.
        ["host_control", "host_inputs"].contains(&name)
    } else {
        // What is left, besides these two, is an interface module.
        ![Directory::LINE, Directory::PLANT].contains(&nodes.name(address.node))
    }
}

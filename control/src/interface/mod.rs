//! The drive interface module: 16-bit registers through which a host commands up to four drives.
//!
//! The module is a node of its own ([`InterfaceDesign`]). Each drive on it embeds a [`DrivePort`], and
//! [`connect`] lays the cable between the two. `docs/interface-module.md` is the user's reference.

mod command;
mod drive_port;
mod mapping;
mod module;
mod registers;
mod wire;

pub use drive_port::{DrivePort, DriveStatus, HostSignals};
pub use mapping::Mapping;
pub use module::InterfaceDesign;

use crate::node::{Blueprint, Produced};
use crate::signal::Slot;

/// How many ports a module has, or has in use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ports {
    /// Port 1 alone, which is served faster.
    One,
    /// Ports 1 to 4.
    Four,
}

impl Ports {
    fn count(self) -> usize {
        match self {
            Self::One => 1,
            Self::Four => 4,
        }
    }

    fn four_if(four: bool) -> Self {
        if four { Self::Four } else { Self::One }
    }
}

/// Why a drive cannot be put on a port.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum PortError {
    /// The port does not exist or is taken.
    #[error("{0}")]
    Port(String),
    /// One of the mappings is wrong.
    #[error("{why}")]
    Mapping {
        /// Its position among the mappings, from 0.
        position: usize,
        /// What is wrong with it.
        why: String,
    },
}

/// Adds the exchanges between a module and one of its drives: `port_N` out and `host_port` back.
pub fn connect(
    design: &InterfaceDesign,
    module: &mut Blueprint,
    port: &DrivePort,
    drive: &mut Blueprint,
) -> Result<(), PortError> {
    let (number, far) = (port.number(), port.socket());
    let Some(near) = design.socket(number) else {
        return Err(PortError::Port(format!("{} has only one port, so no port {number}", module.name)));
    };
    if let Some(taken) = module.consumed.iter().find(|consumed| consumed.ok == near.ok) {
        let (module, owner) = (&module.name, &taken.exchange.producer);
        return Err(PortError::Port(format!("port {number} of {module} is taken by {owner}")));
    }
    if let Some(taken) = drive.consumed.iter().find(|consumed| consumed.ok == far.ok) {
        let (drive, owner) = (&drive.name, &taken.exchange.producer);
        return Err(PortError::Port(format!("{drive} is on a port of {owner} already")));
    }
    let downward = near.outgoing.slots().chain(near.terms.slots());
    let targets = far.incoming.slots().chain(far.terms.slots());
    lay(&format!("port_{number}"), module, drive, far.ok, downward.zip(targets).collect());
    lay("host_port", drive, module, near.ok, far.outgoing.slots().zip(near.incoming.slots()).collect());
    Ok(())
}

fn lay(name: &str, from: &mut Blueprint, to: &mut Blueprint, ok: Slot, pairs: Vec<(Slot, Slot)>) {
    let sources = pairs.iter().map(|(source, _)| *source).collect();
    let produced = Produced::new(&from.name, name, 1, &from.catalog, sources);
    to.consumed.push(produced.subscribe(ok, pairs));
    from.produced.push(produced);
}

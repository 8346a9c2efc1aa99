//! What a line file says about fieldbuses. `docs/fieldbus.md` says what each key means.

mod egd;
mod io;
mod listen;
mod network;

use lineshaft_control::node::Blueprint;

pub(super) use self::egd::EgdEntry;
pub use self::egd::{Egd, EgdField, EgdType};
pub(super) use self::io::RackEntry;
pub use self::io::{Area, Coding, NumberType, Point, Preset, Rack, Terminal};
pub(super) use self::listen::ListenEntry;
pub use self::listen::{Endpoint, Listen, LossAction, Parity, Protocol, Serial, WordOrder};
pub use self::network::Network;
use super::Design;
use crate::source::{Error, Source};
use crate::spanned::Spanned;

/// The fieldbuses of a line.
#[derive(Debug, Clone, Default)]
pub struct Fieldbuses {
    /// The servers.
    pub listens: Vec<Listen>,
    /// The exchanges that go to a PLC or come from one.
    pub egd: Vec<Egd>,
    /// The remote I/O that real sections are wired to.
    pub racks: Vec<Rack>,
}

impl Fieldbuses {
    pub(super) fn read(
        &mut self,
        source: &Source,
        entries: &[Spanned<ListenEntry>],
        nodes: &[(Blueprint, Design)],
    ) -> Result<(), Error> {
        const MOST: usize = 1024;
        if let Some(entry) = entries.get(MOST) {
            return Err(source.error(
                entry.span(),
                format!("a line has {MOST} `[[listen]]` tables at most"),
                "remove some",
            ));
        }
        for entry in entries {
            let listen = entry.get_ref().read(source, nodes)?;
            if self.listens.iter().any(|earlier| earlier.clashes_with(&listen)) {
                let cause = format!("an earlier `[[listen]]` has {} already", listen.endpoint);
                return Err(source.error(entry.span(), cause, "give each its own `address` or `device`"));
            }
            self.listens.push(listen);
        }
        Ok(())
    }
}

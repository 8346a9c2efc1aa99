//! EtherNet/IP and CSP on a node.

use std::io;
use std::net::SocketAddr;

use lineshaft_config::line::fieldbus::{Listen, Protocol};
use lineshaft_fieldbus::{MapRow, Port, Station};

/// The sockets of one `[[listen]]`.
pub(super) struct Server {
    address: SocketAddr,
}

impl Server {
    /// Opens them. It is called within the runtime.
    pub(super) fn bind(_: &Station, _: &Listen, _: SocketAddr) -> io::Result<Self> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Where it listens.
    pub(super) fn address(&self) -> io::Result<SocketAddr> {
        Ok(self.address)
    }

    /// Serves for as long as it is polled.
    pub(super) async fn serve(self, _: Port) {}
}

pub(super) fn map(_: &Station, protocol: Protocol) -> Result<Vec<MapRow>, String> {
    Err(format!("{} has no map", protocol.name()))
}

/// The text of a node's EDS file.
pub fn eds(station: &Station) -> Result<String, String> {
    Err(format!("{} has no EDS file", station.blueprint().name))
}

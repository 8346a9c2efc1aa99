//! Joins fieldbuses to nodes. Each port is served by the process that hosts its node.

mod allen_bradley;
mod reach;
mod status;

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use lineshaft_config::line::fieldbus::{Endpoint, Listen, Protocol};
use lineshaft_fieldbus::{MapRow, Port, Station};
use lineshaft_node::Tap;

pub use self::allen_bradley::eds;
use self::reach::Gate;
pub(crate) use self::reach::is_client;
use self::status::Shown;
pub(crate) use self::status::ports_of;
use crate::Api;

/// What a client of `protocol` can reach on `station`.
pub fn map(station: &Station, protocol: Protocol) -> Result<Vec<MapRow>, String> {
    protocol.check(&station.design)?;
    match protocol {
        Protocol::EthernetIp | Protocol::Csp => allen_bradley::map(station, protocol),
        Protocol::Modbus | Protocol::Profibus => Err(format!("{} has no map", protocol.name())),
    }
}

enum Opened {
    AllenBradley(allen_bradley::Server),
}

/// The fieldbus ports of one process. Its methods must be called within the runtime that is to serve them.
#[derive(Default)]
pub struct Gateway {
    servers: Vec<(Station, Listen, Opened)>,
}

impl Gateway {
    /// Opens a port, which answers nobody yet.
    pub fn open(&mut self, station: Station, mut listen: Listen) -> io::Result<()> {
        let opened = match (listen.protocol, &listen.endpoint) {
            (Protocol::EthernetIp | Protocol::Csp, &Endpoint::Socket(address)) => {
                let server = allen_bradley::Server::bind(&station, &listen, address)?;
                listen.endpoint = Endpoint::Socket(server.address()?);
                Opened::AllenBradley(server)
            }
            _ => return Err(io::ErrorKind::Unsupported.into()),
        };
        self.servers.push((station, listen, opened));
        Ok(())
    }

    /// Serves every port, and returns a line that describes each. `taps` are those of this process's nodes,
    /// by their position in the directory.
    pub fn start(self, apis: &[Api], taps: &BTreeMap<usize, Tap>) -> Vec<String> {
        let mut shown: BTreeMap<usize, Vec<Shown>> = BTreeMap::new();
        for (station, listen, opened) in self.servers {
            let Some(api) = apis.iter().find(|api| api.node == station.node) else { continue };
            let gate = Gate::new(api.clone(), taps.clone(), &listen);
            let port = Port::new(station, listen, Arc::new(gate));
            shown.entry(api.node).or_default().push(Shown::server(&port));
            tokio::spawn(port.clone().watch());
            match opened {
                Opened::AllenBradley(server) => tokio::spawn(server.serve(port)),
            };
        }
        let mut lines = Vec::new();
        for api in apis {
            if let Some(ports) = shown.remove(&api.node) {
                lines.extend(ports.iter().map(|port| port.describe(api.nodes.name(api.node))));
                tokio::spawn(status::offer(api.clone(), ports));
            }
        }
        lines
    }
}

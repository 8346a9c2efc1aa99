//! Joins fieldbuses to nodes. Each port is served by the process that hosts its node.

mod egd;
mod reach;
mod status;

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use lineshaft_config::line::fieldbus::{Egd, Endpoint, Listen, Protocol};
use lineshaft_fieldbus::remote::Link;
use lineshaft_fieldbus::{MapRow, Port, Station, csp, enip, modbus, profibus, tcp};
use lineshaft_node::Tap;
use tokio::net::TcpListener;

pub use self::egd::{egd_map, egd_slots};
use self::reach::Gate;
pub(crate) use self::reach::is_client;
use self::status::Shown;
pub(crate) use self::status::ports_of;
use crate::{Api, Nodes};

/// What a client of `protocol` can reach on `station`.
pub fn map(station: &Station, protocol: Protocol) -> Result<Vec<MapRow>, String> {
    protocol.check(&station.design)?;
    match protocol {
        Protocol::EthernetIp => Ok(enip::map(station)),
        Protocol::Csp => Ok(csp::map(station)),
        Protocol::Modbus => Ok(modbus::Map::of(station).rows(station)),
        Protocol::Profibus => Ok(profibus::rows(station)),
    }
}

/// The text of a node's EDS file.
pub fn eds(station: &Station) -> Result<String, String> {
    Protocol::EthernetIp.check(&station.design)?;
    Ok(enip::eds(station))
}

/// Shows `links` in status as ports of the plant, and returns a line that describes each. It must be called
/// within a runtime.
pub fn show_racks(nodes: &Arc<Nodes>, links: &[Arc<Link>]) -> Vec<String> {
    let (plant, shown) = (nodes.directory.nodes().len() - 1, Vec::from_iter(links.iter().map(Shown::rack)));
    let lines = shown.iter().map(|rack| format!("{} {}", nodes.name(plant), rack.summary)).collect();
    tokio::spawn(status::offer(Arc::clone(nodes), plant, shown));
    lines
}

enum Opened {
    EthernetIp(enip::Sockets),
    Csp(TcpListener),
    Modbus(TcpListener),
    Profibus(profibus::Server),
}

/// The fieldbus ports of one process. Its methods must be called within the runtime that is to serve them.
#[derive(Default)]
pub struct Gateway {
    servers: Vec<(Station, Listen, Opened)>,
    exchanges: egd::Exchanges,
}

impl Gateway {
    /// Opens a port, which answers nobody yet.
    pub fn open(&mut self, station: Station, mut listen: Listen) -> io::Result<()> {
        let opened = match (listen.protocol, &listen.endpoint) {
            (Protocol::EthernetIp, &Endpoint::Socket(address)) => {
                let sockets = enip::Sockets::bind(address, listen.io_port)?;
                listen.endpoint = Endpoint::Socket(sockets.address());
                Opened::EthernetIp(sockets)
            }
            (Protocol::Csp | Protocol::Modbus, &Endpoint::Socket(address)) => {
                let listener = tcp::bind(address)?;
                listen.endpoint = Endpoint::Socket(listener.local_addr()?);
                if listen.protocol == Protocol::Csp {
                    Opened::Csp(listener)
                } else {
                    Opened::Modbus(listener)
                }
            }
            (Protocol::Profibus, Endpoint::Serial(serial)) => {
                Opened::Profibus(profibus::Server::open(serial)?)
            }
            _ => return Err(io::ErrorKind::Unsupported.into()),
        };
        self.servers.push((station, listen, opened));
        Ok(())
    }

    /// Opens the socket of an exchange of `node`, which neither sends nor hears yet.
    pub fn open_exchange(&mut self, node: usize, egd: &Egd) -> io::Result<()> {
        self.exchanges.open(node, egd)
    }

    /// Serves every port, and returns a line that describes each. `taps` are those of this process's nodes,
    /// by their position in the directory.
    pub fn start(self, apis: &[Api], taps: &BTreeMap<usize, Tap>) -> Vec<String> {
        let mut shown: BTreeMap<usize, Vec<Shown>> = BTreeMap::new();
        // By node, since all the ports of a drive answer for the same two timeout bits.
        let mut activities: BTreeMap<usize, enip::Activity> = BTreeMap::new();
        let mut activity_of = |port: &Port| {
            let first = || {
                let activity = enip::Activity::default();
                tokio::spawn(activity.clone().show(port.clone()));
                activity
            };
            activities.entry(port.station().node).or_insert_with(first).clone()
        };
        for (station, listen, opened) in self.servers {
            let Some(api) = apis.iter().find(|api| api.node == station.node) else { continue };
            let gate = Gate::new(api.clone(), taps.clone(), &listen);
            let port = Port::new(station, listen, Arc::new(gate));
            shown.entry(api.node).or_default().push(Shown::server(&port));
            tokio::spawn(port.clone().watch());
            match opened {
                Opened::EthernetIp(sockets) => tokio::spawn(sockets.serve(port.clone(), activity_of(&port))),
                Opened::Csp(listener) => tokio::spawn(csp::serve(listener, port.clone(), activity_of(&port))),
                Opened::Modbus(listener) => tokio::spawn(modbus::Server::new(port).serve(listener)),
                Opened::Profibus(server) => tokio::spawn(server.serve(port)),
            };
        }
        if let Some(api) = apis.first() {
            for (node, exchange) in self.exchanges.start(&api.nodes.directory, taps) {
                shown.entry(node).or_default().push(exchange);
            }
        }
        let mut lines = Vec::new();
        for api in apis {
            if let Some(ports) = shown.remove(&api.node) {
                lines.extend(
                    ports.iter().map(|port| format!("{} {}", api.nodes.name(api.node), port.summary)),
                );
                tokio::spawn(status::offer(Arc::clone(&api.nodes), api.node, ports));
            }
        }
        lines
    }
}

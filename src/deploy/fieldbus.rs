//! What a pod needs for the fieldbuses of its node.

use std::net::{IpAddr, SocketAddr};

use lineshaft_config::line::fieldbus::{Egd, Endpoint, Listen, Network, Protocol};
use lineshaft_sim_plant::Simulation;
use lineshaft_supervisor::gateway;

use super::plan::{GRPC, Role};
use crate::failure::{Failure, Outcome};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Transport {
    Tcp,
    Udp,
}

impl Transport {
    pub(super) fn name(self) -> &'static str {
        if self == Self::Tcp { "TCP" } else { "UDP" }
    }
}

/// A port that the pod serves.
#[derive(Debug)]
pub(super) struct Served {
    pub(super) protocol: &'static str,
    pub(super) transport: Transport,
    pub(super) number: u16,
    /// Those that the line file names as its users.
    pub(super) peers: Vec<Network>,
    /// It also sends datagrams to them, at ports of their choice.
    pub(super) sends_back: bool,
}

/// The traffic of one node with PLCs and racks.
#[derive(Debug, Default)]
pub(super) struct Traffic {
    pub(super) served: Vec<Served>,
    /// Where it sends to.
    pub(super) called: Vec<(Transport, SocketAddr)>,
    /// Whether it binds a port that Linux keeps for root.
    pub(super) has_low_port: bool,
    /// What will not work in a pod as it comes.
    pub(super) warnings: Vec<String>,
    /// A checksum of its settings, which the line's signature leaves out.
    pub(super) signature: Option<u32>,
}

impl Traffic {
    pub(super) fn of(simulation: &Simulation, node: usize, role: &Role) -> Outcome<Self> {
        let (blueprint, fieldbuses) = (&simulation.directory.nodes()[node], &simulation.fieldbuses);
        let listens: Vec<_> = fieldbuses.listens.iter().filter(|listen| listen.node == node).collect();
        let exchanges: Vec<_> =
            fieldbuses.egd.iter().filter(|egd| gateway::egd_slots(blueprint, egd).is_some()).collect();
        let racks = if matches!(role, Role::Plant) { &fieldbuses.racks[..] } else { &[] };
        let mut traffic = Self::default();
        racks.iter().for_each(|rack| traffic.call(Transport::Tcp, rack.address));
        listens.iter().for_each(|listen| traffic.add_server(listen));
        exchanges.iter().for_each(|egd| traffic.add_exchange(egd));
        if traffic.served.iter().any(|it| (it.transport, it.number) == (Transport::Tcp, GRPC.number)) {
            return Err(Failure::BadInput(format!(
                "the pod of `{}` serves gRPC on port {}; give its `[[listen]]` another",
                blueprint.name, GRPC.number
            )));
        }
        for warning in &mut traffic.warnings {
            *warning = format!("{}: {warning}", blueprint.name);
        }
        traffic.signature = (listens.len() + exchanges.len() + racks.len() > 0)
            .then(|| crc32fast::hash(format!("{listens:?} {exchanges:?} {racks:?}").as_bytes()));
        Ok(traffic)
    }

    fn add_server(&mut self, listen: &Listen) {
        let protocol = listen.protocol.name();
        let Endpoint::Socket(address) = listen.endpoint else {
            let device = &listen.endpoint;
            return self.warnings.push(format!("its pod will not start until a patch gives it {device}"));
        };
        let port = |transport, number, sends_back| Served {
            protocol,
            transport,
            number,
            peers: listen.clients.clone(),
            sends_back,
        };
        let mut ports = vec![port(Transport::Tcp, address.port(), false)];
        if listen.protocol == Protocol::EthernetIp {
            ports.extend([
                port(Transport::Udp, address.port(), false),
                port(Transport::Udp, listen.io_port, true),
            ]);
        }
        self.serve(address.ip(), ports);
    }

    fn add_exchange(&mut self, egd: &Egd) {
        let address = SocketAddr::V4(egd.address);
        if address.ip().is_multicast() {
            self.warnings.push(format!("`{}` uses multicast, which few clusters carry", egd.name));
        } else if !egd.is_produced {
            let (number, peers) = (address.port(), egd.senders.clone());
            let port =
                Served { protocol: "egd", transport: Transport::Udp, number, peers, sends_back: false };
            self.serve(address.ip(), vec![port]);
        } else {
            self.call(Transport::Udp, address);
        }
    }

    fn serve(&mut self, host: IpAddr, ports: Vec<Served>) {
        self.has_low_port |= ports.iter().any(|port| (1..1024).contains(&port.number));
        if host.is_unspecified() && ports.iter().all(|port| port.number != 0) {
            self.served.extend(ports);
        } else {
            let (protocol, address) = (ports[0].protocol, SocketAddr::new(host, ports[0].number));
            self.warnings.push(format!(
                "no Service can reach {protocol} on {address}; give it the address 0.0.0.0 and a fixed port"
            ));
        }
    }

    fn call(&mut self, transport: Transport, address: SocketAddr) {
        if address.ip().is_loopback() {
            self.warnings.push(format!("what it sends to {address} stays within its pod"));
        } else {
            self.called.push((transport, address));
        }
    }
}

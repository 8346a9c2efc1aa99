//! The ports' counters, on their way to the status of any process.

use std::sync::Arc;
use std::time::Duration;

use lineshaft_fieldbus::remote::Link;
use lineshaft_fieldbus::{Counters, Port, PortStatus};
use lineshaft_proto::{FieldbusConnection, FieldbusCounters, FieldbusPort, FieldbusPorts, Nothing};

use crate::Nodes;

const SERVICE: &str = "fieldbus";
const TIMEOUT: Duration = Duration::from_secs(2);

/// A port as status shows it.
pub(super) struct Shown {
    pub(super) protocol: &'static str,
    /// What it does, after its node's name.
    pub(super) summary: String,
    pub(super) address: String,
    pub(super) writable: bool,
    pub(super) status: Box<dyn Fn() -> PortStatus + Send + Sync>,
}

fn counters(Counters { received, sent, refused, malformed, missed }: Counters) -> Option<FieldbusCounters> {
    Some(FieldbusCounters { received, sent, refused, malformed, missed })
}

impl Shown {
    pub(super) fn server(port: &Port) -> Self {
        let (listen, port) = (port.listen(), port.clone());
        let access = if listen.writable { "writable" } else { "read-only" };
        Self {
            protocol: listen.protocol.name(),
            summary: format!("serves {} on {} ({access})", listen.protocol.name(), listen.endpoint),
            address: listen.endpoint.to_string(),
            writable: listen.writable,
            status: Box::new(move || port.status()),
        }
    }

    pub(super) fn rack(link: &Arc<Link>) -> Self {
        let (rack, link) = (link.rack(), Arc::clone(link));
        Self {
            protocol: "modbus-io",
            summary: format!("drives the REAL I/O `{}` at {}", rack.name, rack.address),
            address: rack.address.to_string(),
            writable: rack.points.iter().any(|point| point.terminal.is_output()),
            status: Box::new(move || link.status()),
        }
    }

    fn to_wire(&self) -> FieldbusPort {
        let PortStatus { connections, accepted, turned_away, totals, losses, loss, last_error } =
            (self.status)();
        let connections = connections.into_iter().map(|connection| FieldbusConnection {
            peer: connection.peer,
            kind: connection.kind.to_owned(),
            counters: counters(connection.counters),
            in_control: connection.in_control,
            age: connection.age.as_secs_f64(),
            silence: connection.silence.as_secs_f64(),
        });
        FieldbusPort {
            protocol: self.protocol.to_owned(),
            address: self.address.clone(),
            writable: self.writable,
            connections: connections.collect(),
            accepted,
            turned_away,
            totals: counters(totals),
            losses,
            loss,
            last_error,
        }
    }
}

/// Answers [`ports_of`] for `node`.
pub(super) async fn offer(nodes: Arc<Nodes>, node: usize, ports: Vec<Shown>) {
    let answer =
        |_: Nothing| std::future::ready(FieldbusPorts { ports: ports.iter().map(Shown::to_wire).collect() });
    match nodes.client.offer(nodes.name(node), SERVICE, answer).await {
        Ok(serving) => serving.await,
        Err(error) => tracing::error!("fieldbus ports will be missing from status: {error}"),
    }
}

/// The ports of `node`. One that has none offers no such service.
pub(crate) async fn ports_of(nodes: &Nodes, node: usize) -> Vec<FieldbusPort> {
    let reply = nodes.client.ask::<FieldbusPorts>(nodes.name(node), SERVICE, &Nothing {}, TIMEOUT).await;
    reply.map(|reply| reply.ports).unwrap_or_default()
}

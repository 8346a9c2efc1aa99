//! The status of the nodes and their links. Asking for it interrupts each node, so that is done seldom.

use std::convert::Infallible;
use std::sync::Mutex;
use std::time::Duration;

use lineshaft_config::Address;
use lineshaft_control::time::seconds;
use lineshaft_proto::line_server::Line;
use lineshaft_proto::{
    FieldbusConnection, FieldbusCounters, FieldbusPort, GetStatusRequest, GetStatusResponse, NodeStatus,
};
use serde_json::{Value, json};
use tonic::Request;

use super::lock;
use super::sampler::Sampler;
use crate::nodes::LINE;
use crate::{Api, unix_millis};

const PERIOD: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct Overview(Mutex<(i64, GetStatusResponse)>);

impl Overview {
    pub(super) async fn work(&self, api: &Api, sampler: &Sampler) -> Infallible {
        let mut news = sampler.news();
        loop {
            if let Ok(status) = api.get_status(Request::new(GetStatusRequest {})).await {
                *lock(&self.0) = (unix_millis(), status.into_inner());
            }
            let _ = tokio::time::timeout(PERIOD, news.changed()).await;
        }
    }

    /// It changes whenever the status has been read again.
    pub(super) fn version(&self) -> i64 {
        lock(&self.0).0
    }

    pub(super) fn to_json(&self) -> Value {
        let status = lock(&self.0).1.clone();
        json!({ "nodes": status.nodes.iter().map(node).collect::<Value>(), "warnings": status.warnings })
    }

    /// The status with the newest measurements in it, unless those are of another state.
    pub(super) fn freshened(&self, sampler: &Sampler) -> Option<GetStatusResponse> {
        let (mut status, nodes, samples) = (lock(&self.0).1.clone(), sampler.nodes(), sampler.samples());
        let value =
            |node, name| Some(samples.values[sampler.id(node, name)?]).filter(|value| !value.is_nan());
        let state = Address { node: LINE, slot: nodes.slot(LINE, "state")? };
        nodes.directory.word(state, value(LINE, "state")?).filter(|state| *state == status.state)?;
        (status.speed, status.speed_setpoint) = (value(LINE, "speed")?, value(LINE, "speed_setpoint")?);
        status.time = seconds(samples.cycle);
        for section in &mut status.sections {
            let node = nodes.directory.node(&section.name).ok()?;
            (section.speed, section.current) = (value(node, "speed")?, value(node, "current")?);
            section.diameter = value(node, "diameter")?;
            section.tension = section.tension.and(value(node, "tension"));
            section.tension_setpoint = section.tension_setpoint.and(value(node, "tension_target"));
        }
        Some(status)
    }
}

fn node(node: &NodeStatus) -> Value {
    let forces = node.forces.iter().map(|force| json!({ "name": force.name, "value": force.number }));
    let links = node.links.iter().map(|link| {
        json!({
            "producer": link.producer, "exchange": link.exchange, "ok": link.ok, "age": link.age,
            "received": link.received, "lost": link.lost, "mismatched": link.mismatched,
        })
    });
    json!({
        "name": node.name,
        "state": super::json::word(node.state().as_str_name(), "NODE_STATE_"),
        "address": node.address,
        "fault": node.fault,
        "overruns": node.overruns,
        "forces": forces.collect::<Value>(),
        "links": links.collect::<Value>(),
        "ports": node.ports.iter().map(port).collect::<Value>(),
    })
}

fn port(port: &FieldbusPort) -> Value {
    let connection = |connection: &FieldbusConnection| {
        json!({
            "peer": connection.peer, "kind": connection.kind, "counters": counters(connection.counters),
            "in_control": connection.in_control, "age": connection.age, "silence": connection.silence,
        })
    };
    json!({
        "protocol": port.protocol, "address": port.address, "writable": port.writable,
        "connections": port.connections.iter().map(connection).collect::<Value>(),
        "turned_away": port.turned_away, "totals": counters(port.totals),
        "losses": port.losses, "loss": port.loss, "last_error": port.last_error,
    })
}

fn counters(counters: Option<FieldbusCounters>) -> Value {
    let FieldbusCounters { received, sent, refused, malformed, missed } = counters.unwrap_or_default();
    json!({ "received": received, "sent": sent, "refused": refused, "malformed": malformed, "missed": missed })
}

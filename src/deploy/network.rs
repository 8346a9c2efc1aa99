//! Services, and who may reach them.

use std::net::SocketAddr;

use serde_json::{Value, json};

use super::fieldbus::{Served, Transport};
use super::plan::{COMPONENT_LABEL, GRPC, Part, Plan, ROUTER, ZENOH};

/// A pod with this label, set to the line's name, may call its gRPC services and its fieldbuses.
const CLIENT_LABEL: &str = "lineshaft/client-of";

pub(super) fn service(plan: &Plan<'_>, part: &Part) -> Option<Value> {
    let port = part.port()?;
    let spec = json!({
        "selector": plan.labels(&part.component),
        "ports": [{ "name": port.name, "port": port.number }],
    });
    Some(plan.object("v1", "Service", &part.component, json!({ "spec": spec })))
}

/// The router hears the line's pods and calls nobody. They call only it and DNS, and hear only clients.
pub(super) fn policies(plan: &Plan<'_>) -> [Value; 2] {
    let router = json!({ "matchLabels": plan.labels(ROUTER) });
    let members = json!({
        "matchLabels": plan.line_labels(),
        "matchExpressions": [{ "key": COMPONENT_LABEL, "operator": "NotIn", "values": [ROUTER] }],
    });
    let of_router = json!({
        "podSelector": router,
        "ingress": [{ "from": [{ "podSelector": members }], "ports": [{ "port": ZENOH.number }] }],
    });
    let of_members = json!({
        "podSelector": members,
        "ingress": [{ "from": [clients(plan)], "ports": [{ "port": GRPC.number }] }],
        "egress": [
            { "to": [{ "podSelector": router }], "ports": [{ "port": ZENOH.number }] },
            // Clusters differ in where their DNS is.
            { "ports": [{ "port": 53, "protocol": "UDP" }, { "port": 53, "protocol": "TCP" }] },
        ],
    });
    [policy(plan, ROUTER, of_router), policy(plan, "members", of_members)]
}

/// The fieldbus ports have a Service of their own, which can be opened to the plant without gRPC.
pub(super) fn bus_service(plan: &Plan<'_>, part: &Part) -> Option<Value> {
    let mut ports = Vec::new();
    for Served { protocol, transport, number, .. } in &part.traffic.served {
        let name = format!("{protocol}-{}-{number}", transport.name().to_lowercase());
        let port = json!({ "name": name, "port": number, "protocol": transport.name() });
        // Exchanges can share a port.
        if !ports.contains(&port) {
            ports.push(port);
        }
    }
    let spec = json!({ "selector": plan.labels(&part.component), "ports": ports });
    (!ports.is_empty()).then(|| plan.object("v1", "Service", &part.bus_component(), json!({ "spec": spec })))
}

/// A fieldbus has no authentication, so a port that names no clients is open to labelled pods alone.
pub(super) fn bus_policy(plan: &Plan<'_>, part: &Part) -> Option<Value> {
    let (served, called) = (&part.traffic.served, &part.traffic.called);
    let block = |cidr: String| json!({ "ipBlock": { "cidr": cidr } });
    let peers = |port: &Served| match &port.peers[..] {
        [] => vec![clients(plan)],
        networks => networks.iter().map(|network| block(network.to_string())).collect(),
    };
    let ports = |transport: Transport, number: u16| json!([{ "port": number, "protocol": transport.name() }]);
    let hear = |port: &Served| json!({ "from": peers(port), "ports": ports(port.transport, port.number) });
    let send_back = |port: &Served| json!({ "to": peers(port), "ports": [{ "protocol": "UDP" }] });
    let call = |(transport, address): &(Transport, SocketAddr)| {
        let host = format!("{}/{}", address.ip(), if address.is_ipv4() { 32 } else { 128 });
        json!({ "to": [block(host)], "ports": ports(*transport, address.port()) })
    };
    let sent_back = served.iter().filter(|port| port.sends_back).map(send_back);
    let spec = json!({
        "podSelector": { "matchLabels": plan.labels(&part.component) },
        "ingress": served.iter().map(hear).collect::<Value>(),
        "egress": sent_back.chain(called.iter().map(call)).collect::<Value>(),
    });
    (served.len() + called.len() > 0).then(|| policy(plan, &part.bus_component(), spec))
}

fn clients(plan: &Plan<'_>) -> Value {
    json!({ "podSelector": { "matchLabels": { CLIENT_LABEL: plan.line } } })
}

fn policy(plan: &Plan<'_>, component: &str, mut spec: Value) -> Value {
    spec["policyTypes"] = json!(["Ingress", "Egress"]);
    plan.object("networking.k8s.io/v1", "NetworkPolicy", component, json!({ "spec": spec }))
}

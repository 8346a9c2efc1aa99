//! Services, and who may reach them.

use serde_json::{Value, json};

use super::plan::{COMPONENT_LABEL, GRPC, Part, Plan, ROUTER, ZENOH};

/// A pod with this label, set to the line's name, may call its gRPC services.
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
    let clients = json!({ "matchLabels": { CLIENT_LABEL: plan.line } });
    let policy = |component, mut spec: Value| {
        spec["policyTypes"] = json!(["Ingress", "Egress"]);
        plan.object("networking.k8s.io/v1", "NetworkPolicy", component, json!({ "spec": spec }))
    };
    let of_router = json!({
        "podSelector": router,
        "ingress": [{ "from": [{ "podSelector": members }], "ports": [{ "port": ZENOH.number }] }],
    });
    let of_members = json!({
        "podSelector": members,
        "ingress": [{ "from": [{ "podSelector": clients }], "ports": [{ "port": GRPC.number }] }],
        "egress": [
            { "to": [{ "podSelector": router }], "ports": [{ "port": ZENOH.number }] },
            // Clusters differ in where their DNS is.
            { "ports": [{ "port": 53, "protocol": "UDP" }, { "port": 53, "protocol": "TCP" }] },
        ],
    });
    [policy(ROUTER, of_router), policy("members", of_members)]
}

//! The parts of a deployed line, and what their objects have in common.

use std::time::Duration;

use lineshaft_config::Directory;
use lineshaft_sim_plant::Simulation;
use serde_json::{Value, json};

use super::DeployArguments;
use super::fieldbus::Traffic;
use super::names::{self, Namer};
use crate::failure::Outcome;

#[derive(Clone, Copy)]
pub(super) struct Port {
    pub(super) name: &'static str,
    pub(super) number: u16,
}

pub(super) const ZENOH: Port = Port { name: "zenoh", number: 7447 };
pub(super) const GRPC: Port = Port { name: "grpc", number: 50051 };

pub(super) const ROUTER: &str = "router";
pub(super) const COMPONENT_LABEL: &str = "app.kubernetes.io/component";

/// Scenarios to play in place of the plant.
pub(super) struct Test {
    /// Their names in the ConfigMap.
    pub(super) scenarios: Vec<String>,
    pub(super) deadline: Duration,
}

pub(super) enum Role {
    Router,
    Supervisor,
    Node,
    Plant,
    Test(Test),
}

/// What one pod does.
pub(super) struct Part {
    pub(super) role: Role,
    /// What the line and its credentials call it.
    pub(super) identity: String,
    /// What Kubernetes calls it, after the line's name.
    pub(super) component: String,
    pub(super) traffic: Traffic,
}

impl Part {
    pub(super) fn serves_grpc(&self) -> bool {
        matches!(self.role, Role::Supervisor | Role::Node)
    }

    /// What the objects for its fieldbuses are called. It is no longer than `component` can be.
    pub(super) fn bus_component(&self) -> String {
        let node = self.component.strip_prefix("node-");
        node.map_or_else(|| format!("{}-bus", self.component), |name| format!("bus-{name}"))
    }

    pub(super) fn port(&self) -> Option<Port> {
        if matches!(self.role, Role::Router) { Some(ZENOH) } else { self.serves_grpc().then_some(GRPC) }
    }
}

pub(super) struct Plan<'a> {
    /// The line's name in Kubernetes.
    pub(super) line: String,
    pub(super) signature: u32,
    pub(super) image: &'a str,
    pub(super) namespace: Option<&'a str>,
    pub(super) parts: Vec<Part>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        simulation: &Simulation,
        arguments: &'a DeployArguments,
        mut test: Option<Test>,
    ) -> Outcome<Self> {
        let (identity, component) = (ROUTER.to_owned(), ROUTER.to_owned());
        let mut parts = vec![Part { role: Role::Router, identity, component, traffic: Traffic::default() }];
        let mut namer = Namer::default();
        for (position, node) in simulation.directory.nodes().iter().enumerate() {
            let (role, component) = match node.name.as_str() {
                Directory::LINE => (Role::Supervisor, "supervisor".to_owned()),
                Directory::PLANT => match test.take() {
                    Some(test) => (Role::Test(test), "test".to_owned()),
                    None => (Role::Plant, "plant".to_owned()),
                },
                name => (Role::Node, format!("node-{}", namer.name(name))),
            };
            let traffic = Traffic::of(simulation, position, &role)?;
            parts.push(Part { role, identity: node.name.clone(), component, traffic });
        }
        Ok(Self {
            line: names::of_line(&simulation.machine.name),
            signature: simulation.signature,
            image: &arguments.image,
            namespace: arguments.namespace.as_deref(),
            parts,
        })
    }

    /// The name of the line's object for `component`.
    pub(super) fn name(&self, component: &str) -> String {
        format!("{}-{component}", self.line)
    }

    /// The labels that everything of this line has.
    pub(super) fn line_labels(&self) -> Value {
        json!({ "app.kubernetes.io/name": "lineshaft", "app.kubernetes.io/instance": self.line })
    }

    pub(super) fn labels(&self, component: &str) -> Value {
        let mut labels = self.line_labels();
        labels[COMPONENT_LABEL] = component.into();
        labels
    }

    /// `body` as a whole object.
    pub(super) fn object(&self, api_version: &str, kind: &str, component: &str, mut body: Value) -> Value {
        body["apiVersion"] = api_version.into();
        body["kind"] = kind.into();
        body["metadata"] = json!({ "name": self.name(component), "labels": self.labels(component) });
        if let Some(namespace) = self.namespace {
            body["metadata"]["namespace"] = namespace.into();
        }
        body
    }
}

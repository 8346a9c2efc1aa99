//! The line at a glance.

use lineshaft_config::Address;
use lineshaft_control::time::seconds;
use lineshaft_node::link_to_wire;
use lineshaft_proto::{FirstOut, GetStatusResponse, NodeState, NodeStatus, SectionStatus, Value};
use tonic::Status;

use super::Api;
use crate::keeper::Keeping;
use crate::nodes::{self, LINE};

/// The word of a fault or a section, which is empty for none.
fn named(value: Value) -> String {
    if value.number == 0.0 { String::new() } else { value.word }
}

/// All that one node adds to the status.
struct Part {
    node: NodeStatus,
    section: Option<SectionStatus>,
    slipped_millis: u64,
}

impl Api {
    /// It answers whatever is down, since that is when it is needed.
    pub(super) async fn status(&self) -> Result<GetStatusResponse, Status> {
        let mut status = GetStatusResponse {
            line: self.nodes.machine.name.clone(),
            state: "unknown".to_owned(),
            ..Default::default()
        };
        if let Keeping::Here(keeper) = &self.keeping {
            status.warnings = keeper.settings.warnings();
        }
        let part = |node| {
            let api = self.clone();
            async move { api.part(node).await }
        };
        for (node, part) in nodes::for_each(self.find_nodes("")?, part).await {
            let absent = || NodeStatus {
                name: self.nodes.name(node).to_owned(),
                state: NodeState::Absent.into(),
                ..Default::default()
            };
            let Part { node, section, slipped_millis } =
                part.unwrap_or_else(|_| Part { node: absent(), section: None, slipped_millis: 0 });
            if slipped_millis > 0 && node.name == lineshaft_config::Directory::PLANT {
                status.warnings.push(format!(
                    "the line was held up, so simulated time has slipped {:.1} s behind the clock",
                    slipped_millis as f64 / 1e3
                ));
            }
            status.nodes.push(node);
            status.sections.extend(section);
        }
        if let Ok(([setpoint], _)) = self.read_named(LINE, ["speed_setpoint"]).await {
            status.speed_setpoint = setpoint.number;
        }
        if let Ok(([state, speed], cycle)) = self.read_named(LINE, ["state", "speed"]).await {
            (status.state, status.speed, status.time) = (state.word, speed.number, seconds(cycle));
            status.first_out = self.first_out().await;
        }
        Ok(status)
    }

    pub(super) async fn first_out(&self) -> Option<FirstOut> {
        let ([fault, section], _) = self.read_named(LINE, ["fault", "fault_section"]).await.ok()?;
        (fault.number != 0.0).then(|| FirstOut { fault: fault.word, section: named(section) })
    }

    async fn part(&self, node: usize) -> Result<Part, Status> {
        let fault = self.nodes.slot(node, "fault");
        let reading = self.nodes.read_node(node, fault.as_slice()).await?;
        let health = self.nodes.health(node).await?;
        let running = nodes::is_running(&reading);
        let section = match self.nodes.section(node).filter(|_| running) {
            Some(section) => Some(self.section_status(node, section).await?),
            None => None,
        };
        let node = NodeStatus {
            name: self.nodes.name(node).to_owned(),
            state: if running { NodeState::Running } else { NodeState::Waiting }.into(),
            fault: fault
                .map(|slot| named(self.value(Address { node, slot }, reading.values[0])))
                .unwrap_or_default(),
            forces: health
                .forces
                .into_iter()
                .map(|(slot, value)| self.plain_value(Address { node, slot }, value))
                .collect(),
            links: health.links.into_iter().map(link_to_wire).collect(),
            ports: crate::gateway::ports_of(&self.nodes, node).await,
            address: reading.address,
            overruns: reading.overruns,
        };
        Ok(Part { node, section, slipped_millis: reading.slipped_millis })
    }

    async fn section_status(&self, node: usize, position: usize) -> Result<SectionStatus, Status> {
        let machine = &self.nodes.machine;
        let names = ["speed", "tension", "tension_target", "diameter", "current"];
        let [speed, tension, setpoint, diameter, current] =
            self.read_named(node, names).await?.0.map(|value| value.number);
        let holds_span = machine.held_span(position).is_some();
        Ok(SectionStatus {
            name: machine.sections[position].name.clone(),
            role: machine.sections[position].role().to_owned(),
            tension: holds_span.then_some(tension),
            tension_setpoint: holds_span.then_some(setpoint),
            speed,
            diameter,
            current,
        })
    }
}

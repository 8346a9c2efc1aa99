//! The line at a glance.

use lineshaft_config::Address;
use lineshaft_control::time::seconds;
use lineshaft_node::link_to_wire;
use lineshaft_proto::{FirstOut, GetStatusResponse, NodeStatus, SectionStatus, Value};
use tokio::task::JoinSet;
use tonic::Status;

use super::{Api, LINE};

/// The word of a fault or a section, which is empty for none.
fn named(value: Value) -> String {
    if value.number == 0.0 { String::new() } else { value.word }
}

impl Api {
    pub(super) async fn status(&self) -> Result<GetStatusResponse, Status> {
        let supervisor = &self.supervisor;
        let shown = self.find_nodes("")?;
        // Each node answers between two cycles, so they are asked all at once.
        let mut asking = JoinSet::new();
        for &node in &shown {
            let api = self.clone();
            asking.spawn(async move { (node, api.node_status(node).await) });
        }
        let mut nodes = asking.join_all().await;
        nodes.sort_by_key(|(node, _)| *node);

        let ([state, speed, speed_setpoint], cycle) =
            self.read_named(LINE, ["state", "speed", "speed_setpoint"]).await?;
        let mut sections = Vec::new();
        for position in
            (0..supervisor.machine.sections.len()).filter(|position| shown.contains(&(position + 1)))
        {
            sections.push(self.section_status(position).await?);
        }
        let mut warnings = supervisor.settings.warnings().await;
        let slipped = supervisor.pacer.slipped();
        if !slipped.is_zero() {
            warnings.push(format!(
                "the computer stalled, so simulated time is {:.1} s behind the clock",
                slipped.as_secs_f64()
            ));
        }
        Ok(GetStatusResponse {
            line: supervisor.machine.name.clone(),
            state: state.word,
            speed: speed.number,
            speed_setpoint: speed_setpoint.number,
            first_out: self.first_out().await?,
            nodes: nodes.into_iter().map(|(_, status)| status).collect::<Result<_, _>>()?,
            time: seconds(cycle),
            sections,
            warnings,
        })
    }

    pub(super) async fn first_out(&self) -> Result<Option<FirstOut>, Status> {
        let ([fault, section], _) = self.read_named(LINE, ["fault", "fault_section"]).await?;
        Ok((fault.number != 0.0).then(|| FirstOut { fault: fault.word, section: named(section) }))
    }

    async fn section_status(&self, position: usize) -> Result<SectionStatus, Status> {
        let machine = &self.supervisor.machine;
        let names = ["speed", "tension", "tension_setpoint", "diameter", "current"];
        // The drives follow the supervisor in the directory.
        let [speed, tension, setpoint, diameter, current] =
            self.read_named(position + 1, names).await?.0.map(|value| value.number);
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

    async fn node_status(&self, node: usize) -> Result<NodeStatus, Status> {
        let health = self.nodes().health(node).await?;
        let fault = match self.nodes().signal(node, "fault") {
            Some(_) => self.read_named(node, ["fault"]).await?.0.map(named).concat(),
            None => String::new(),
        };
        Ok(NodeStatus {
            name: self.nodes().name(node).to_owned(),
            address: self.supervisor.addresses[node].get().map(ToString::to_string).unwrap_or_default(),
            forces: health
                .forces
                .into_iter()
                .map(|(slot, value)| self.plain_value(Address { node, slot }, value))
                .collect(),
            links: health.links.into_iter().map(link_to_wire).collect(),
            fault,
        })
    }
}

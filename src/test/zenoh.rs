//! Zenoh lockstep: the actors and the transport of a real run, stepped as fast as they go.

use lineshaft_control::node::{Node, Refusal, Reply, Request};
use lineshaft_node::{Bus, Client, Error, Host};
use lineshaft_sim_plant::Simulation;
use lineshaft_sim_plant::run::Rig;

use crate::failure::Outcome;

struct ZenohRig<'a> {
    simulation: &'a Simulation,
    host: Host,
    client: Client,
    /// Each node's table, and whether it is as the node now has it.
    tables: Vec<(Vec<f64>, bool)>,
    /// The first failure of an actor or of the transport. It voids the run.
    failure: Option<Error>,
}

/// Starts `nodes` as actors, and lends them to `work`.
pub(super) fn with_rig<T>(
    simulation: &Simulation,
    nodes: Vec<Node>,
    work: impl FnOnce(&mut dyn Rig) -> Outcome<T>,
) -> Outcome<T> {
    let bus = Bus::in_process(&simulation.machine.name)?;
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).build()?;
    let tables = vec![(Vec::new(), false); nodes.len()];
    let host = Host::start(nodes, &bus, runtime.handle())?;
    let mut rig = ZenohRig { simulation, host, client: bus.client(), tables, failure: None };
    let result = work(&mut rig);
    rig.failure.map_or(result, |failure| Err(failure.into()))
}

impl Rig for ZenohRig<'_> {
    fn step(&mut self) {
        if self.failure.is_none() {
            self.failure = self.host.step().err();
        }
        self.tables.iter_mut().for_each(|(_, current)| *current = false);
    }

    fn values(&mut self, node: usize) -> &[f64] {
        let (values, current) = &mut self.tables[node];
        if !std::mem::replace(current, true) {
            self.host.copy_table(node, values);
        }
        values
    }

    fn request(&mut self, node: usize, request: &Request) -> Result<Reply, Refusal> {
        self.tables[node].1 = false;
        let name = &self.simulation.directory.nodes()[node].name;
        self.host.block_on(self.client.request(name, request)).map_err(|error| match error {
            Error::Refused(refusal) => refusal,
            failure => Refusal::NotNow(self.failure.get_or_insert(failure).to_string()),
        })
    }
}

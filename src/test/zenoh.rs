//! Zenoh lockstep: the actors and the transport of a real run, stepped as fast as they go.

use std::sync::Arc;

use lineshaft_config::Directory;
use lineshaft_control::node::{Refusal, Reply, Request};
use lineshaft_node::clock::Lockstep;
use lineshaft_node::{Bus, Client, Error, Host, Membership};
use lineshaft_sim_plant::Simulation;
use lineshaft_sim_plant::run::Rig;
use tokio::runtime::Runtime;

use crate::failure::Outcome;
use crate::hosting;
use crate::security::{CredentialsFolder, Holder};

/// The connection that a series of scenarios shares. Fields are dropped in this order.
pub(super) struct Stage {
    /// Held when the controllers are other processes, and this one is only the plant.
    membership: Option<Membership>,
    runtime: Runtime,
    bus: Bus,
}

impl Stage {
    pub(super) fn open(
        simulation: &Simulation,
        router: Option<&str>,
        folder: &CredentialsFolder,
    ) -> Outcome<Self> {
        let credentials = if router.is_some() { folder.read(Holder::Node(Directory::PLANT))? } else { None };
        let bus = hosting::open_bus(simulation, router, credentials.as_ref())?;
        let membership = router.map(|_| Membership::claim(&bus, Directory::PLANT)).transpose()?;
        Ok(Self {
            membership,
            runtime: tokio::runtime::Builder::new_multi_thread().worker_threads(1).build()?,
            bus,
        })
    }

    /// Powers the line up, and lends it to `work`.
    pub(super) fn with_rig<T>(
        &self,
        simulation: &Arc<Simulation>,
        seed: u64,
        work: impl FnOnce(&mut dyn Rig) -> Outcome<T>,
    ) -> Outcome<T> {
        let names: Vec<&str> = simulation.directory.nodes().iter().map(|node| node.name.as_str()).collect();
        // The plant is the last node.
        let first_own = if self.membership.is_some() { names.len() - 1 } else { 0 };
        let power_ups =
            (first_own..names.len()).map(|position| hosting::power_up(simulation, position, seed)).collect();
        let host = Host::start(power_ups, &self.bus, self.runtime.handle())?;
        let mut rig = ZenohRig {
            lockstep: Lockstep::start(&host, &self.bus, &names[..first_own])?,
            tables: vec![(Vec::new(), false); names.len() - first_own],
            client: self.bus.client(),
            host: &host,
            failure: None,
            names,
            first_own,
        };
        let result = work(&mut rig);
        rig.failure.map_or(result, |failure| Err(failure.into()))
    }
}

struct ZenohRig<'a> {
    names: Vec<&'a str>,
    /// The nodes before this one are in other processes.
    first_own: usize,
    host: &'a Host,
    lockstep: Lockstep<'a>,
    client: Client,
    /// Each own node's table, and whether it is as the node now has it.
    tables: Vec<(Vec<f64>, bool)>,
    /// The first failure of an actor or of the transport. It voids the run.
    failure: Option<Error>,
}

impl Rig for ZenohRig<'_> {
    fn step(&mut self) {
        if self.failure.is_none() {
            self.failure = self.lockstep.step().err();
        }
        self.tables.iter_mut().for_each(|(_, current)| *current = false);
    }

    fn values(&mut self, node: usize) -> &[f64] {
        let Some(own) = node.checked_sub(self.first_own) else { return self.lockstep.remote_table(node) };
        let (values, current) = &mut self.tables[own];
        if !std::mem::replace(current, true)
            && let Err(failure) = self.host.copy_table(own, values)
        {
            self.failure.get_or_insert(failure);
        }
        values
    }

    fn request(&mut self, node: usize, request: &Request) -> Result<Reply, Refusal> {
        if let Some(failure) = &self.failure {
            return Err(Refusal::NotNow(failure.to_string()));
        }
        self.host.block_on(self.client.request(self.names[node], request)).map_err(|error| match error {
            Error::Refused(refusal) => refusal,
            failure => Refusal::NotNow(self.failure.insert(failure).to_string()),
        })
    }
}

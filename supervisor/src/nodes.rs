//! The nodes by their position in the directory, with failures as gRPC statuses.

use std::collections::BTreeMap;

use lineshaft_config::{Address, Directory};
use lineshaft_control::node::{Health, Refusal, Reply, Request};
use lineshaft_control::signal::Slot;
use lineshaft_node::{Client, Error, Reading};
use tonic::Status;

pub(crate) struct Nodes {
    pub(crate) directory: Directory,
    client: Client,
}

impl Nodes {
    pub(crate) fn new(directory: Directory, client: Client) -> Self {
        Self { directory, client }
    }

    pub(crate) fn name(&self, node: usize) -> &str {
        &self.directory.nodes()[node].name
    }

    /// The nodes whose settings and events are kept: all but the simulated plant.
    pub(crate) fn controllers(&self) -> impl Iterator<Item = usize> {
        (0..self.directory.nodes().len()).filter(|node| self.name(*node) != Directory::PLANT)
    }

    /// The signal `name` of `node`, if it has one.
    pub(crate) fn signal(&self, node: usize, name: &str) -> Option<Address> {
        Some(Address { node, slot: self.directory.nodes()[node].catalog.find(name)? })
    }

    pub(crate) async fn request(&self, node: usize, request: &Request) -> Result<Reply, Status> {
        self.client.request(self.name(node), request).await.map_err(status)
    }

    /// Makes a request that is answered with a write.
    pub(crate) async fn writes(&self, node: usize, request: &Request) -> Result<Vec<(Slot, f64)>, Status> {
        match self.request(node, request).await? {
            Reply::Writes(values) => Ok(values),
            _ => Err(self.wrong_answer(node)),
        }
    }

    pub(crate) async fn health(&self, node: usize) -> Result<Health, Status> {
        match self.request(node, &Request::Health).await? {
            Reply::Health(health) => Ok(health),
            _ => Err(self.wrong_answer(node)),
        }
    }

    pub(crate) fn wrong_answer(&self, node: usize) -> Status {
        Status::internal(format!("{} answered another question", self.name(node)))
    }

    /// Reads signals of any nodes. Those of one node come from one cycle.
    pub(crate) async fn read(&self, addresses: &[Address]) -> Result<Reading, Status> {
        let mut by_node: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (position, address) in addresses.iter().enumerate() {
            by_node.entry(address.node).or_default().push(position);
        }
        let mut all = Reading { cycle: 0, values: vec![0.0; addresses.len()] };
        for (node, positions) in by_node {
            let slots: Vec<Slot> = positions.iter().map(|position| addresses[*position].slot).collect();
            let reading = self.client.read(self.name(node), &slots).await.map_err(status)?;
            all.cycle = all.cycle.max(reading.cycle);
            positions
                .into_iter()
                .zip(reading.values)
                .for_each(|(position, value)| all.values[position] = value);
        }
        Ok(all)
    }
}

fn status(error: Error) -> Status {
    match error {
        Error::Refused(Refusal::Invalid(why)) => Status::out_of_range(why),
        Error::Refused(Refusal::NotNow(why)) => Status::failed_precondition(why),
        Error::Silent(_) | Error::Transport(_) => Status::unavailable(error.to_string()),
    }
}

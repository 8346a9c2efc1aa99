//! The nodes by their position in the directory, with failures as gRPC statuses.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use lineshaft_config::line::Machine;
use lineshaft_config::{Address, Directory};
use lineshaft_control::node::{Health, Refusal, Reply, Request};
use lineshaft_control::signal::Slot;
use lineshaft_control::time::CYCLE;
use lineshaft_node::{Client, Error};
use lineshaft_proto::Reading;
use tokio::task::JoinSet;
use tonic::Status;

/// The supervisor is the first node of every directory, and the drives follow it.
pub(crate) const LINE: usize = 0;

/// A node that has run no cycle for this long is not running, and its measurements are history.
pub(crate) const MOST_IDLE_MILLIS: u64 = 2000;

pub(crate) fn is_running(reading: &Reading) -> bool {
    reading.idle_millis <= MOST_IDLE_MILLIS
}

/// Every node of a line, and the way to reach it.
pub struct Nodes {
    pub(crate) machine: Machine,
    pub(crate) directory: Directory,
    pub(crate) client: Client,
}

impl Nodes {
    /// The nodes that `directory` lists.
    pub fn new(machine: Machine, directory: Directory, client: Client) -> Arc<Self> {
        Arc::new(Self { machine, directory, client })
    }

    pub(crate) fn name(&self, node: usize) -> &str {
        &self.directory.nodes()[node].name
    }

    /// The nodes whose settings and events are kept: all but the simulated plant.
    pub(crate) fn controllers(&self) -> impl Iterator<Item = usize> {
        (0..self.directory.nodes().len()).filter(|node| self.name(*node) != Directory::PLANT)
    }

    pub(crate) fn is_drive(&self, node: usize) -> bool {
        (LINE + 1..=LINE + self.machine.drives().len()).contains(&node)
    }

    /// The position of the section whose own drive `node` is.
    pub(crate) fn section(&self, node: usize) -> Option<usize> {
        node.checked_sub(LINE + 1).filter(|section| *section < self.machine.sections.len())
    }

    /// The retained settings of `node`.
    pub(crate) fn settings(&self, node: usize) -> impl Iterator<Item = Address> {
        let listed = self.directory.nodes()[node].catalog.listed();
        listed.filter(|(_, signal)| signal.access.is_retained()).map(move |(slot, _)| Address { node, slot })
    }

    /// The slot of the signal `name` of `node`, if it has one.
    pub(crate) fn slot(&self, node: usize, name: &str) -> Option<Slot> {
        self.directory.nodes()[node].catalog.find(name)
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

    pub(crate) fn not_running(&self, node: usize) -> Status {
        Status::unavailable(format!(
            "{} runs no cycles; check that the plant, the router and the supervisor are up",
            self.name(node)
        ))
    }

    pub(crate) async fn read_node(&self, node: usize, slots: &[Slot]) -> Result<Reading, Status> {
        self.client.read(self.name(node), slots).await.map_err(status)
    }

    /// Returns once a frame that `node` makes after this call has been consumed.
    pub(crate) async fn let_frames_arrive(&self, node: usize) -> Result<(), Status> {
        // One cycle may be under way; the next makes the frame, and the one after consumes it.
        let arrived = self.read_node(node, &[]).await?.cycle + 3;
        loop {
            tokio::time::sleep(Duration::from_secs_f64(CYCLE)).await;
            match self.read_node(node, &[]).await? {
                reading if reading.cycle >= arrived => return Ok(()),
                reading if !is_running(&reading) || reading.cycle + 3 < arrived => {
                    return Err(self.not_running(node));
                }
                _ => {}
            }
        }
    }

    /// Reads signals of any nodes, and the latest of their cycles. Those of one node come from one
    /// cycle. A value that is stale, or a default in place of a retained value, is refused.
    pub(crate) async fn read(&self, addresses: &[Address]) -> Result<(Vec<f64>, u64), Status> {
        let mut by_node: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (position, address) in addresses.iter().enumerate() {
            by_node.entry(address.node).or_default().push(position);
        }
        let (mut values, mut cycle) = (vec![0.0; addresses.len()], 0);
        for (node, positions) in by_node {
            let slots: Vec<Slot> = positions.iter().map(|position| addresses[*position].slot).collect();
            let reading = self.read_node(node, &slots).await?;
            let only_settings =
                slots.iter().all(|&slot| self.directory.signal(Address { node, slot }).access.is_writable());
            if !reading.restored || !(only_settings || is_running(&reading)) {
                return Err(self.not_running(node));
            }
            cycle = cycle.max(reading.cycle);
            positions.into_iter().zip(reading.values).for_each(|(position, value)| values[position] = value);
        }
        Ok((values, cycle))
    }
}

/// Does `work` for all `nodes` at once, so that a silent one delays the answer only once.
pub(crate) async fn for_each<T: Send + 'static, F: Future<Output = T> + Send + 'static>(
    nodes: impl IntoIterator<Item = usize>,
    work: impl Fn(usize) -> F,
) -> Vec<(usize, T)> {
    let mut asking = JoinSet::new();
    for node in nodes {
        let work = work(node);
        asking.spawn(async move { (node, work.await) });
    }
    let mut answers = asking.join_all().await;
    answers.sort_by_key(|(node, _)| *node);
    answers
}

pub(crate) fn status(error: Error) -> Status {
    match error {
        Error::Refused(Refusal::Invalid(why)) => Status::out_of_range(why),
        Error::Refused(Refusal::NotNow(why)) => Status::failed_precondition(why),
        Error::Silent(_) | Error::Conflict(_) | Error::Transport(_) => Status::unavailable(error.to_string()),
    }
}

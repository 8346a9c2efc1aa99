//! The actors of one process.

use actix::{Actor, Addr, System, SystemRunner};
use lineshaft_control::node::Node;
use zenoh::query::Queryable;

use crate::actor::{Cycle, NodeActor, Snapshot, lock};
use crate::{Bus, Error, service};

struct Hosted {
    name: String,
    actor: Addr<NodeActor>,
    snapshot: Snapshot,
    _service: Queryable<()>,
}

/// Runs actors on the thread that calls it, so that a cycle costs no hop between threads.
///
/// The actors work only within [`Host::step`] and [`Host::block_on`]. Requests wait until then.
pub struct Host {
    nodes: Vec<Hosted>,
    system: SystemRunner,
    cycle: u64,
}

impl Host {
    /// Starts an actor for each node. Their queries are answered on `runtime`.
    pub fn start(nodes: Vec<Node>, bus: &Bus, runtime: &tokio::runtime::Handle) -> Result<Self, Error> {
        let system = System::new();
        let host = |node: Node| {
            let name = node.blueprint().name.clone();
            let actor = NodeActor::new(node, bus)?;
            let snapshot = actor.snapshot();
            let actor = system.block_on(async { actor.start() });
            let service = service::start(bus, runtime, &name, actor.clone(), snapshot.clone())?;
            Ok(Hosted { name, actor, snapshot, _service: service })
        };
        let nodes = nodes.into_iter().map(host).collect::<Result<_, Error>>()?;
        Ok(Self { nodes, system, cycle: 0 })
    }

    /// Runs every node through the next cycle.
    ///
    /// Zenoh delivers within a session before `put` returns, so all frames have arrived by the end.
    pub fn step(&mut self) -> Result<(), Error> {
        self.system.block_on(async {
            for node in &self.nodes {
                node.actor.send(Cycle(self.cycle)).await.map_err(|_| Error::Silent(node.name.clone()))?;
            }
            Ok::<(), Error>(())
        })?;
        self.cycle += 1;
        Ok(())
    }

    /// Lets the actors serve requests until `work` is done. No cycle runs meanwhile.
    pub fn block_on<T>(&self, work: impl Future<Output = T>) -> T {
        self.system.block_on(work)
    }

    /// Copies the table of the node at `position` into `values`.
    pub fn copy_table(&self, position: usize, values: &mut Vec<f64>) {
        values.clone_from(&lock(&self.nodes[position].snapshot).values);
    }
}

//! The actors of one process.

use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use actix::{Actor, Addr, Handler, Message, System, SystemRunner};
use lineshaft_control::node::Node;
use zenoh::query::Queryable;

use crate::actor::{CopyTable, Cycle, Join, NodeActor, Snapshot};
use crate::{Bus, Error, Tap, lock, service, telemetry};

/// How to power up a node, at the start and again for each new run.
pub struct PowerUp {
    /// Makes the node.
    pub node: Box<dyn Fn() -> Node>,
    /// Whether it must wait for retained values before it runs.
    pub retains: bool,
    /// Whether it is a drive that holds a span, so that its tension is worth reporting.
    pub holds_span: bool,
}

/// How well a process keeps time.
pub(crate) struct Vitals {
    pub(crate) started: Instant,
    pub(crate) overruns: AtomicU64,
    pub(crate) slipped_millis: AtomicU64,
}

struct Hosted {
    name: String,
    actor: Addr<NodeActor>,
    snapshot: Arc<Mutex<Snapshot>>,
    tap: Tap,
    _service: Queryable<()>,
}

impl Hosted {
    async fn send<M: Message<Result: Send> + Send + 'static>(&self, message: M) -> Result<M::Result, Error>
    where
        NodeActor: Handler<M>,
    {
        self.actor.send(message).await.map_err(|_| Error::Silent(self.name.clone()))
    }
}

/// Runs actors on the thread that calls it, so that a cycle costs no hop between threads.
///
/// The actors work only while one of its methods runs. Requests wait until then.
pub struct Host {
    nodes: Vec<Hosted>,
    system: SystemRunner,
    pub(crate) vitals: Arc<Vitals>,
}

impl Host {
    /// Starts an actor for each node. Their queries are answered on `runtime`.
    pub fn start(nodes: Vec<PowerUp>, bus: &Bus, runtime: &tokio::runtime::Handle) -> Result<Self, Error> {
        let system = System::new();
        let vitals = Arc::new(Vitals {
            started: Instant::now(),
            overruns: AtomicU64::new(0),
            slipped_millis: AtomicU64::new(0),
        });
        let host = |node: PowerUp| {
            let holds_span = node.holds_span;
            let actor = NodeActor::new(node, bus)?;
            let (name, snapshot) = (actor.blueprint().name.clone(), actor.snapshot());
            telemetry::observe(actor.blueprint(), holds_span, &snapshot, &vitals);
            let tap = Tap { snapshot: Arc::clone(&snapshot), inboxes: actor.inboxes() };
            let actor = system.block_on(async { actor.start() });
            let service = service::start(
                bus,
                runtime,
                &name,
                actor.clone(),
                Arc::clone(&snapshot),
                Arc::clone(&vitals),
            )?;
            Ok(Hosted { name, actor, snapshot, tap, _service: service })
        };
        let nodes = nodes.into_iter().map(host).collect::<Result<_, Error>>()?;
        Ok(Self { nodes, system, vitals })
    }

    /// Says where the node at `position` serves gRPC.
    pub fn announce(&self, position: usize, address: String) {
        lock(&self.nodes[position].snapshot).reading.address = address;
    }

    /// The direct way to the node at `position`.
    pub fn tap(&self, position: usize) -> Tap {
        self.nodes[position].tap.clone()
    }

    /// Lets the actors serve requests until `work` is done. No cycle runs meanwhile.
    pub fn block_on<T>(&self, work: impl Future<Output = T>) -> T {
        self.system.block_on(work)
    }

    /// Copies the table of the node at `position` into `values`.
    pub fn copy_table(&self, position: usize, values: &mut Vec<f64>) -> Result<(), Error> {
        let node = &self.nodes[position];
        // Should the actor be gone, its last snapshot still leaves a table of the right length.
        *values = self
            .block_on(node.send(CopyTable(std::mem::take(values))))
            .inspect_err(|_| values.clone_from(&lock(&node.snapshot).reading.values))?;
        Ok(())
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.nodes.iter().map(|node| node.name.as_str())
    }

    pub(crate) fn join(&self, run: u64, lockstep: bool) -> Result<(), Error> {
        self.nodes.iter().try_for_each(|node| self.block_on(node.send(Join { run, lockstep })))
    }

    /// Runs every node through `cycle`. Zenoh delivers within a session before `put` returns, so
    /// their frames have reached each other by the end.
    pub(crate) fn step(&self, cycle: u64, due: Option<Instant>) -> Result<(), Error> {
        self.block_on(async {
            for node in &self.nodes {
                node.send(Cycle { cycle, due }).await?;
            }
            Ok(())
        })
    }
}

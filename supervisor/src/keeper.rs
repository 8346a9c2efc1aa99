//! The keeper of the store. It lives in the supervisor's process; other processes reach it by a query.

use std::sync::Arc;
use std::time::Duration;

use lineshaft_config::Address;
use lineshaft_control::signal::Slot;
use lineshaft_proto::keeper_request::Kind;
use lineshaft_proto::{self as proto, KeeperReply, KeeperRequest, Nothing};
use opentelemetry::context::FutureExt;
use tonic::{Code, Status};
use tracing::Instrument;

use crate::audit::Log;
use crate::journal::Journal;
use crate::nodes::{self, LINE, Nodes};
use crate::recipes::{Library, PlantWeb};
use crate::rolls::PlantRolls;
use crate::settings::{Change, Settings};
use crate::store::Store;

const SERVICE: &str = "keeper";
const TIMEOUT: Duration = Duration::from_secs(25);
/// How often the keeper looks for nodes that have powered up, recorded events or changed settings.
const ROUND: Duration = Duration::from_millis(100);

/// Keeps a line's settings, recipes and events.
pub struct Keeper {
    pub(crate) nodes: Arc<Nodes>,
    pub(crate) settings: Settings,
    pub(crate) audit: Arc<Log>,
    pub(crate) library: Library,
    pub(crate) plant_web: PlantWeb,
    pub(crate) plant_rolls: PlantRolls,
    journal: Journal,
}

impl Keeper {
    /// Takes charge of `store`. It fails if the store cannot be read whole.
    pub async fn new(nodes: Arc<Nodes>, store: Store) -> Result<Arc<Self>, Status> {
        let audit = Log::new(Arc::clone(&nodes), store.clone()).await?;
        let library = Library::new(store.clone()).await?;
        let (settings, journal) = (Settings::new(&nodes, store.clone()).await?, Journal::new(store).await?);
        let (plant_web, plant_rolls) = Default::default();
        Ok(Arc::new(Self { nodes, settings, audit, library, plant_web, plant_rolls, journal }))
    }

    /// Gives nodes that have powered up their retained values, and brings to disk what the others have
    /// recorded or changed. A node that is absent, or that plays a scenario, is left alone.
    pub async fn keep(&self) -> Result<(), Status> {
        let look = |node: usize| {
            let nodes = Arc::clone(&self.nodes);
            async move {
                let counters = [
                    Some(nodes.directory.nodes()[node].signals().event_count),
                    nodes.slot(node, "settings_changes"),
                ];
                nodes.read_node(node, &counters.into_iter().flatten().collect::<Vec<Slot>>()).await
            }
        };
        let answers = nodes::for_each(self.nodes.controllers(), look).await.into_iter();
        let readings: Vec<_> = answers
            .filter_map(|(node, reading)| Some((node, reading.ok().filter(|reading| !reading.lockstep)?)))
            .collect();
        let mut result = Ok(());
        for (node, reading) in &readings {
            result = result.and(
                self.settings
                    .attend(&self.nodes, *node, reading.restored, reading.values.get(1).copied())
                    .await,
            );
        }
        self.load_plant().await;
        if let Err(error) = self.load_rolls().await {
            tracing::debug!("the plant has not been given the rolls: {}", error.message());
        }
        self.journal.gather(&self.nodes, &readings).await.and(result)
    }

    /// Keeps, and serves the other processes, for as long as it is polled.
    pub async fn work(self: Arc<Self>) -> Status {
        let keeper = Arc::clone(&self);
        let serving = self
            .nodes
            .client
            .offer(self.nodes.name(LINE), SERVICE, move |request| Arc::clone(&keeper).answer(request));
        let keeping = async {
            let mut failing = false;
            loop {
                let result = self.keep().await;
                if let (Err(error), false) = (&result, failing) {
                    tracing::error!("events and settings are not being kept: {}", error.message());
                }
                failing = result.is_err();
                tokio::time::sleep(ROUND).await;
            }
        };
        match serving.await {
            Ok(serving) => tokio::select! {
                () = serving => Status::unavailable("the keeper's service has closed"),
                failure = self.audit.serve() => failure,
                never = keeping => never,
            },
            Err(error) => nodes::status(error),
        }
    }

    async fn answer(self: Arc<Self>, request: KeeperRequest) -> KeeperReply {
        let reply = match request.kind {
            Some(Kind::Write(write)) => {
                match write.changes.into_iter().map(|change| self.change_from_wire(change)).collect() {
                    Some(changes) => Keeping::Here(self)
                        .write(changes)
                        .await
                        .map(|old_values| KeeperReply { old_values, ..KeeperReply::default() }),
                    None => Err(Status::not_found("the line has no such signal")),
                }
            }
            Some(Kind::Events(_)) => Keeping::Here(self)
                .events()
                .await
                .map(|events| KeeperReply { events, ..KeeperReply::default() }),
            None => Err(Status::invalid_argument("that is not a request")),
        };
        reply.unwrap_or_else(|status| KeeperReply {
            code: status.code().into(),
            message: status.message().to_owned(),
            ..KeeperReply::default()
        })
    }

    fn change_from_wire(
        &self,
        proto::Change { node, slot, value, to_default }: proto::Change,
    ) -> Option<Change> {
        let address = Address { node: node as usize, slot: Slot(slot) };
        self.nodes.directory.nodes().get(address.node)?.catalog.get(address.slot)?;
        Some(Change { address, value, to_default })
    }
}

/// The way from an API to the keeper.
#[derive(Clone)]
pub(crate) enum Keeping {
    Here(Arc<Keeper>),
    Elsewhere(Arc<Nodes>),
}

/// Finishes `work` even if the caller hangs up, so that nothing is left half done.
pub(crate) async fn to_the_end<T: Send + 'static>(
    work: impl Future<Output = Result<T, Status>> + Send + 'static,
) -> Result<T, Status> {
    tokio::spawn(work.in_current_span().with_current_context())
        .await
        .map_err(|error| Status::internal(error.to_string()))?
}

impl Keeping {
    /// Returns the value that each change replaced.
    pub(crate) async fn write(self, changes: Vec<Change>) -> Result<Vec<f64>, Status> {
        match self {
            Self::Here(keeper) => {
                to_the_end(async move { keeper.settings.write(&keeper.nodes, &changes).await }).await
            }
            Self::Elsewhere(nodes) => {
                let to_wire = |Change { address, value, to_default }| proto::Change {
                    node: address.node as u32,
                    slot: address.slot.0,
                    value,
                    to_default,
                };
                ask(
                    &nodes,
                    Kind::Write(proto::Changes { changes: changes.into_iter().map(to_wire).collect() }),
                )
                .await
                .map(|reply| reply.old_values)
            }
        }
    }

    /// Every kept event, oldest first, up to the present.
    pub(crate) async fn events(self) -> Result<Vec<proto::Event>, Status> {
        match self {
            Self::Here(keeper) => {
                to_the_end(async move {
                    // On a full disk, the events from before are still worth having.
                    if let Err(error) = keeper.keep().await {
                        tracing::debug!("the newest events may be missing: {}", error.message());
                    }
                    keeper.journal.events().await
                })
                .await
            }
            Self::Elsewhere(nodes) => ask(&nodes, Kind::Events(Nothing {})).await.map(|reply| reply.events),
        }
    }
}

async fn ask(nodes: &Nodes, kind: Kind) -> Result<KeeperReply, Status> {
    let reply =
        nodes.client.ask(nodes.name(LINE), SERVICE, &KeeperRequest { kind: Some(kind) }, TIMEOUT).await;
    let reply: KeeperReply = reply.map_err(|_| {
        Status::unavailable("the supervisor, which keeps settings and events, does not answer")
    })?;
    match Code::from(reply.code) {
        Code::Ok => Ok(reply),
        code => Err(Status::new(code, reply.message)),
    }
}

//! The supervisor's side of a running line: what is kept on disk, and the gRPC API.
//!
//! The sequencing itself is a state machine in `lineshaft-control`, and runs in an actor like every
//! other node. This crate reaches all nodes alike, by Zenoh queries.

mod api;
mod journal;
mod nodes;
mod settings;
mod store;

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use lineshaft_config::Directory;
use lineshaft_config::line::Machine;
use lineshaft_node::{Client, Pacer};
use tonic::Status;

pub use api::Api;
pub use store::{Store, StoreError};

use self::journal::Journal;
use self::nodes::Nodes;
use self::settings::Settings;

/// How often events, and settings that nodes changed by themselves, are brought to disk.
const KEEPING_PERIOD: Duration = Duration::from_millis(100);

/// A running line, as the API sees it.
pub struct Supervisor {
    machine: Machine,
    nodes: Nodes,
    settings: Settings,
    journal: Journal,
    pacer: Arc<Pacer>,
    /// Where each node serves the API.
    addresses: Vec<OnceLock<std::net::SocketAddr>>,
}

impl Supervisor {
    /// Gives every node its retained values. No cycle may run before this has returned.
    pub async fn start(
        machine: Machine,
        directory: Directory,
        client: Client,
        store: Store,
        pacer: Arc<Pacer>,
    ) -> Result<Arc<Self>, Status> {
        let nodes = Nodes::new(directory, client);
        Ok(Arc::new(Self {
            settings: Settings::restore(&nodes, store.clone()).await?,
            journal: Journal::new(&nodes, store),
            addresses: nodes.directory.nodes().iter().map(|_| OnceLock::new()).collect(),
            machine,
            nodes,
            pacer,
        }))
    }

    /// Brings to disk what the nodes have recorded or changed since the last call.
    pub async fn keep(&self) -> Result<(), Status> {
        self.journal.gather(&self.nodes).await?;
        self.settings.gather(&self.nodes).await
    }

    /// Calls [`Supervisor::keep`] again and again, and never returns.
    pub async fn keep_on(self: Arc<Self>) {
        let mut failing = false;
        loop {
            tokio::time::sleep(KEEPING_PERIOD).await;
            let result = self.keep().await;
            if let (Err(error), false) = (&result, failing) {
                tracing::error!("events and settings are not being kept: {}", error.message());
            }
            failing = result.is_err();
        }
    }
}

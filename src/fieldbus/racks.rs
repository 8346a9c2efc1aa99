//! The plant's links to real I/O.

use std::sync::Arc;
use std::time::Duration;

use lineshaft_config::line::fieldbus::Rack;
use lineshaft_fieldbus::remote::Link;
use lineshaft_sim_plant::RemoteIo;
use lineshaft_supervisor::{Nodes, gateway};
use tokio::runtime::Runtime;
use tokio::task::JoinSet;

use crate::failure::Outcome;

/// How long a process that ends waits for its racks to take their zeros.
const TIME_TO_CLOSE: Duration = Duration::from_secs(3);

struct Links(Vec<Arc<Link>>);

impl RemoteIo for Links {
    fn swap(&self, rack: usize, values: &mut [f64]) -> bool {
        self.0[rack].swap(values)
    }
}

/// Polls the racks on a thread that does nothing else, so that no client can delay a loop. Dropping it turns
/// their outputs off.
pub(crate) struct Racks {
    links: Arc<Links>,
    polling: JoinSet<()>,
    thread: Runtime,
}

impl Racks {
    /// Connects to none of `racks` yet.
    pub(crate) fn new(racks: &[Rack]) -> Outcome<Self> {
        let mut builder = tokio::runtime::Builder::new_multi_thread();
        let thread = builder.worker_threads(1).thread_name("real-io").enable_all().build()?;
        let links = Arc::new(Links(racks.iter().map(Link::new).map(Arc::new).collect()));
        Ok(Self { links, polling: JoinSet::new(), thread })
    }

    pub(crate) fn io(&self) -> Arc<dyn RemoteIo> {
        self.links.clone()
    }

    /// Starts to poll, with status served on `runtime`. Returns a line to print for each rack.
    pub(crate) fn start(&mut self, nodes: &Arc<Nodes>, runtime: &Runtime) -> Vec<String> {
        for link in &self.links.0 {
            let link = Arc::clone(link);
            self.polling.spawn_on(async move { link.run().await }, self.thread.handle());
        }
        let _within = runtime.enter();
        gateway::show_racks(nodes, &self.links.0)
    }
}

impl Drop for Racks {
    fn drop(&mut self) {
        self.links.0.iter().for_each(|link| link.close());
        let closing = std::mem::take(&mut self.polling).join_all();
        if self.thread.block_on(async { tokio::time::timeout(TIME_TO_CLOSE, closing).await }).is_err() {
            tracing::warn!("a rack has not confirmed that its outputs are off");
        }
    }
}

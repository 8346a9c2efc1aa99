//! The web console: pages embedded in the binary, and the JSON calls that they make.
//!
//! One [`Sampler`] reads the line for all browsers, which poll what it holds. Changes go through the
//! same [`Api`] as gRPC's, under the caller's own name and role.

mod alarms;
mod assets;
mod calls;
mod description;
mod gate;
mod history;
mod json;
mod overview;
mod sampler;
mod server;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::body::Bytes;
use lineshaft_config::line::Design;
use lineshaft_proto::GetStatusResponse;
use tokio::net::TcpListener;
use tokio::sync::OnceCell;

use self::alarms::Alarms;
use self::overview::Overview;
use self::sampler::Sampler;
use crate::Api;
pub use crate::access::WebTls;

/// The console of one line.
pub struct Console {
    api: Api,
    designs: Vec<Design>,
    /// The nodes that are on real I/O.
    real: BTreeSet<String>,
    /// A page that was built for another line file or release loads itself again.
    edition: String,
    description: OnceCell<Bytes>,
    sampler: Sampler,
    overview: Overview,
    alarms: Alarms,
}

impl Console {
    /// The console on the supervisor's `api`. `designs` and `signature` are those of its line file,
    /// and `real` names the nodes that are on real I/O.
    pub fn new(api: Api, designs: Vec<Design>, signature: u32, real: BTreeSet<String>) -> Arc<Self> {
        Arc::new(Self {
            sampler: Sampler::new(Arc::clone(&api.nodes)),
            edition: format!("{}-{signature:08x}", env!("CARGO_PKG_VERSION")),
            description: OnceCell::new(),
            overview: Overview::default(),
            alarms: Alarms::default(),
            api,
            designs,
            real,
        })
    }

    /// Samples the line and serves browsers. `host` is the name by which the user had it listen.
    /// It returns only if serving fails, with the reason.
    pub async fn serve(self: Arc<Self>, listener: TcpListener, host: String) -> String {
        tokio::select! {
            failure = server::serve(&self, listener, host) => failure,
            never = self.sampler.work() => match never {},
            never = self.overview.work(&self.api, &self.sampler) => match never {},
            never = self.alarms.work(&self.api, &self.sampler) => match never {},
        }
    }

    /// The line's status, at no cost to any node. There is none until it is served, nor just after a change of state.
    pub fn status(&self) -> Option<GetStatusResponse> {
        self.overview.freshened(&self.sampler)
    }
}

/// The data behind these locks is plain values, which a panic elsewhere cannot leave unsound.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

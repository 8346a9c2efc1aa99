//! The fieldbus servers and the real I/O of a process, and the commands that describe them.

mod describe;
mod racks;

use lineshaft_config::line::fieldbus::Endpoint;
use lineshaft_fieldbus::Station;
use lineshaft_node::Host;
use lineshaft_sim_plant::Simulation;
use lineshaft_supervisor::Api;
use lineshaft_supervisor::gateway::{self, Gateway};
use tokio::runtime::{Handle, Runtime};

pub(crate) use self::describe::{FieldbusCommand, print};
pub(crate) use self::racks::Racks;
use crate::failure::{Failure, Outcome};
use crate::security::Security;

fn station(simulation: &Simulation, node: usize) -> Option<Station> {
    Station::new(simulation.directory.clone(), node, simulation.designs.iter())
}

/// The one thread that serves every port. A flood can thus take neither a second core nor gRPC's threads.
struct Thread(Option<Runtime>);

impl Thread {
    fn start() -> Outcome<(Handle, Self)> {
        let mut builder = tokio::runtime::Builder::new_multi_thread();
        let runtime = builder.worker_threads(1).thread_name("fieldbus").enable_all().build()?;
        Ok((runtime.handle().clone(), Self(Some(runtime))))
    }
}

impl Drop for Thread {
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}

/// The ports of the nodes that this process hosts.
pub(crate) struct Servers {
    gateway: Gateway,
    hosted: Vec<usize>,
    thread: Option<(Handle, Thread)>,
}

impl Servers {
    /// Opens the ports of `hosted`, which are positions in the directory.
    pub(crate) fn bind(simulation: &Simulation, hosted: &[usize], security: &Security) -> Outcome<Self> {
        let listens: Vec<_> =
            simulation.fieldbuses.listens.iter().filter(|listen| hosted.contains(&listen.node)).collect();
        let nodes = simulation.directory.nodes();
        let exchanges: Vec<_> = (simulation.fieldbuses.egd.iter())
            .flat_map(|egd| hosted.iter().map(move |node| (*node, egd)))
            .filter(|(node, egd)| gateway::egd_slots(&nodes[*node], egd).is_some())
            .collect();
        let mut servers = Self { gateway: Gateway::default(), hosted: hosted.to_vec(), thread: None };
        if listens.is_empty() && exchanges.is_empty() {
            return Ok(servers);
        }
        let handle = servers.thread.insert(Thread::start()?).0.clone();
        let _within = handle.enter();
        for listen in listens {
            let Some(station) = station(simulation, listen.node) else { continue };
            let what =
                format!("{} for {} on {}", listen.protocol.name(), station.blueprint().name, listen.endpoint);
            if let Endpoint::Socket(address) = listen.endpoint {
                security.listen(&address.to_string(), |_| Ok(()))??;
            }
            servers.gateway.open(station, listen.clone()).map_err(|error| {
                Failure::BadInput(format!(
                    "cannot serve {what}: {error}; check its `[[listen]]` in the line file"
                ))
            })?;
        }
        for (node, egd) in exchanges {
            if !egd.is_produced && !egd.is_local() {
                security.listen(&egd.address.to_string(), |_| Ok(()))??;
            }
            servers.gateway.open_exchange(node, egd).map_err(|error| {
                Failure::BadInput(format!(
                    "cannot open the exchange `{}` for {}: {error}; check its `egd` in the line file",
                    egd.name, egd.address
                ))
            })?;
        }
        Ok(servers)
    }

    /// Serves them for as long as `runtime` lives, and returns a line to print for each.
    pub(crate) fn start(self, apis: &[Api], host: &Host, runtime: &Runtime) -> Vec<String> {
        let Some((handle, thread)) = self.thread else { return Vec::new() };
        runtime.spawn(async move {
            let _thread = thread;
            std::future::pending::<()>().await;
        });
        let taps =
            self.hosted.iter().enumerate().map(|(position, node)| (*node, host.tap(position))).collect();
        let _within = handle.enter();
        self.gateway.start(apis, &taps)
    }
}

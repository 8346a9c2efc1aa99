//! The commands that run nodes in real time: all of a line in this process, or one part of it.
//!
//! The calling thread scans. gRPC, the disk and the terminal are served by other threads.

mod arguments;
mod attend;
pub(crate) mod router;
mod scheduling;
mod screen;
mod signals;
mod web;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use lineshaft_config::{Directory, Line, Source};
use lineshaft_node::{Host, Membership, clock};
use lineshaft_sim_plant::Simulation;
use lineshaft_supervisor::console::Console;
use lineshaft_supervisor::{Api, Guard, Keeper, Nodes, Store};
use tokio::net::TcpListener;
use tokio::runtime::Runtime;

pub(crate) use self::arguments::{Joining, NodeArguments, RunArguments, Serving};
use self::attend::{Attendant, Duty};
use self::scheduling::Scheduling;
use self::screen::Screen;
use self::signals::StopSignals;
use self::web::Web;

use crate::failure::{Failure, Outcome};
use crate::fieldbus::Racks;
use crate::security::{Holder, Security};
use crate::{check, fieldbus, hosting, init};

const FREE_PORT: &str = "127.0.0.1:0";

/// What one process does for a line.
struct Part<'a> {
    simulation: Arc<Simulation>,
    /// The nodes that it hosts, each with the address to serve gRPC on.
    nodes: Vec<(usize, Option<&'a str>)>,
    router: Option<&'a str>,
    /// Where the store is, if it hosts the supervisor.
    state: Option<PathBuf>,
    /// How to serve the console, if it hosts the supervisor.
    serving: Option<&'a Serving>,
    duty: Duty,
    /// Whether the line's racks are in use.
    has_real_io: bool,
    security: &'a Security,
    scheduling: Scheduling,
}

fn load(path: &Path) -> Outcome<Arc<Simulation>> {
    check::load(path).map(Arc::new)
}

fn state_folder(serving: &Serving, simulation: &Simulation) -> PathBuf {
    let usual =
        || Path::new("lineshaft-state").join(lineshaft_control::names::plain(&simulation.machine.name));
    serving.state.clone().unwrap_or_else(usual)
}

/// `lineshaft run`.
pub(crate) fn whole_line(
    RunArguments { line, simulate_io, serving, security, scheduling }: &RunArguments,
) -> Outcome {
    let (simulation, duty) = match line {
        Some(path) => (load(path)?, Duty::WholeLine),
        None => (
            Arc::new(Simulation::new(Line::parse(Source::new("(the built-in demo)", init::STARTER_LINE))?)),
            Duty::Demo,
        ),
    };
    let scratch = (line.is_none() && serving.state.is_none()).then(tempfile::tempdir).transpose()?;
    let state = Some(
        scratch
            .as_ref()
            .map_or_else(|| state_folder(serving, &simulation), |folder| folder.path().to_owned()),
    );
    let address = |name: &str| match name {
        Directory::LINE => Some(serving.grpc.as_str()),
        Directory::PLANT => None,
        _ => Some(FREE_PORT),
    };
    let nodes = simulation.directory.nodes().iter().map(|node| address(&node.name)).enumerate().collect();
    let has_real_io = !simulate_io && !simulation.fieldbuses.racks.is_empty();
    Part {
        simulation,
        nodes,
        has_real_io,
        router: None,
        state,
        serving: Some(serving),
        duty,
        security,
        scheduling: *scheduling,
    }
    .run()
}

/// `lineshaft supervisor`.
pub(crate) fn supervisor(joining: &Joining, serving: &Serving) -> Outcome {
    let simulation = load(&joining.line)?;
    let state = Some(state_folder(serving, &simulation));
    let alone = Part::alone(simulation, Directory::LINE, Some(&serving.grpc), joining)?;
    Part { state, serving: Some(serving), ..alone }.run()
}

/// `lineshaft node`.
pub(crate) fn node(NodeArguments { joining, name, grpc }: &NodeArguments) -> Outcome {
    let commands = [(Directory::LINE, "supervisor"), (Directory::PLANT, "plant")];
    if let Some(position) = lineshaft_control::names::position(name, commands.map(|(name, _)| name)) {
        return Err(Failure::BadInput(format!("`{name}` is run by `lineshaft {}`", commands[position].1)));
    }
    Part::alone(load(&joining.line)?, name, Some(grpc.as_deref().unwrap_or(FREE_PORT)), joining)?.run()
}

/// `lineshaft plant`.
pub(crate) fn plant(joining: &Joining) -> Outcome {
    Part::alone(load(&joining.line)?, Directory::PLANT, None, joining)?.run()
}

impl<'a> Part<'a> {
    fn alone(
        simulation: Arc<Simulation>,
        name: &str,
        grpc: Option<&'a str>,
        joining: &'a Joining,
    ) -> Outcome<Self> {
        let nodes = vec![(simulation.directory.node(name)?, grpc)];
        Ok(Self {
            has_real_io: !simulation.fieldbuses.racks.is_empty(),
            simulation,
            nodes,
            router: Some(&joining.router),
            state: None,
            serving: None,
            duty: Duty::OnePart,
            security: &joining.security,
            scheduling: joining.scheduling,
        })
    }

    fn name(&self, node: usize) -> &str {
        &self.simulation.directory.nodes()[node].name
    }

    fn run(self) -> Outcome {
        let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build()?;
        let screen = Screen::open(self.duty == Duty::Demo);
        let result = self.run_on(&runtime, &screen);
        runtime.block_on(screen.close());
        runtime.shutdown_timeout(Duration::from_secs(1));
        result
    }

    fn run_on(&self, runtime: &Runtime, screen: &Screen) -> Outcome {
        // What can be refused at once comes before the wait for the router.
        self.scheduling.check()?;
        let own = self.name(self.nodes[0].0);
        let credentials = self.security.credentials.read(Holder::Node(own))?;
        let guard = Arc::new(match credentials.as_ref().filter(|_| self.nodes[0].1.is_some()) {
            Some(credentials) => credentials.guard(self.security.client_certificates)?,
            None => Guard::Open,
        });
        let bind = |address: &str| {
            let refused = |error| {
                Failure::BadInput(format!(
                    "cannot serve gRPC on {address}: {error}; give --grpc another host:port"
                ))
            };
            self.security
                .listen(address, |allowed| runtime.block_on(TcpListener::bind(allowed)))?
                .map_err(refused)
        };
        let listeners = self
            .nodes
            .iter()
            .map(|(_, address)| address.map(bind).transpose())
            .collect::<Outcome<Vec<_>>>()?;
        let hosted: Vec<usize> = self.nodes.iter().map(|(node, _)| *node).collect();
        let fieldbuses = fieldbus::Servers::bind(&self.simulation, &hosted, self.security)?;
        // Last, so that its usual port is not taken from a server that was told to have it.
        let web = self
            .serving
            .map(|serving| Web::bind(serving.http.as_deref(), self.security, runtime))
            .transpose()?;
        let store = self
            .state
            .as_deref()
            .map(Store::open)
            .transpose()
            .map_err(|error| Failure::BadInput(error.to_string()))?;
        if let Some(router) = self.router {
            screen.note(&format!(
                "Joining {} as `{own}` at the router on {router}.",
                self.simulation.machine.name
            ));
        }
        let (bus, signals) = StopSignals::while_waiting(runtime, || {
            hosting::open_bus(&self.simulation, self.router, credentials.as_ref())
        })?;
        let bus = bus?;
        let membership = self.router.map(|_| Membership::claim(&bus, own)).transpose()?;

        let conducts = self.nodes.iter().any(|(node, _)| self.name(*node) == Directory::PLANT);
        let mut racks = (conducts && self.has_real_io)
            .then(|| Racks::new(&self.simulation.fieldbuses.racks))
            .transpose()?;
        let power_up =
            |(node, _): &(usize, _)| match racks.as_ref().filter(|_| self.name(*node) == Directory::PLANT) {
                Some(racks) => hosting::plant_on(&self.simulation, racks.io()),
                None => hosting::power_up(&self.simulation, *node, 0),
            };
        let power_ups = self.nodes.iter().map(power_up).collect();
        let host = Host::start(power_ups, &bus, runtime.handle())?;
        let nodes =
            Nodes::new(self.simulation.machine.clone(), self.simulation.directory.clone(), bus.client());
        let keeper =
            store.map(|store| runtime.block_on(Keeper::new(Arc::clone(&nodes), store))).transpose()?;
        let mut services = Vec::new();
        for (position, ((node, _), listener)) in self.nodes.iter().zip(listeners).enumerate() {
            if let Some(listener) = listener {
                host.announce(position, listener.local_addr()?.to_string());
                services.push((
                    Api::new(Arc::clone(&nodes), *node, keeper.clone(), Arc::clone(&guard)),
                    listener,
                ));
            }
        }
        if let Some(keeper) = &keeper {
            // Its own nodes have their values before their first cycle.
            host.block_on(keeper.keep())?;
        }
        screen.note(&self.heading());

        let stop = Arc::new(AtomicBool::new(false));
        let apis: Vec<Api> = services.iter().map(|(api, _)| api.clone()).collect();
        for serving in fieldbuses.start(&apis, &host, runtime) {
            screen.note(&serving);
        }
        for rack in racks.iter_mut().flat_map(|racks| racks.start(&nodes, runtime)) {
            screen.note(&rack);
        }
        let console = web.zip(apis.first()).map(|(web, api)| {
            let real = if self.has_real_io { self.simulation.real_nodes() } else { Default::default() };
            (Console::new(api.clone(), self.simulation.designs.clone(), self.simulation.signature, real), web)
        });
        let attendant =
            Attendant { services, console, keeper, signals, screen: screen.clone(), duty: self.duty };
        let ousted = membership.as_ref().map(Membership::ousted);
        let attending = runtime.spawn({
            let stop = Arc::clone(&stop);
            async move {
                let result = attendant.attend(ousted).await;
                for api in apis {
                    api.close().await;
                }
                stop.store(true, Ordering::Relaxed);
                result
            }
        });
        // Last, since a new thread takes after the one that starts it.
        self.scheduling.apply()?;
        if conducts { clock::pace(&host, &bus, &stop) } else { clock::follow(&host, &bus, &stop) }?;
        drop(racks);
        runtime.block_on(attending).unwrap_or_else(|error| Err(Failure::Failed(error.to_string())))
    }

    fn heading(&self) -> String {
        let what = match self.duty {
            Duty::Demo => "Simulating the built-in demo".to_owned(),
            Duty::WholeLine if self.has_real_io => format!("Running {}", self.simulation.machine.name),
            Duty::WholeLine => format!("Simulating {}", self.simulation.machine.name),
            Duty::OnePart => "Joined".to_owned(),
        };
        let state = self.state.as_ref().filter(|_| self.duty != Duty::Demo);
        let kept = state.map(|folder| format!("; state is kept in {}", folder.display())).unwrap_or_default();
        format!("{what}{kept}. Ctrl-C stops it.")
    }
}

//! `lineshaft run`: every node in this process, in real time.
//!
//! The calling thread scans. gRPC, the disk and the terminal are served by other threads.

mod screen;
mod signals;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use lineshaft_config::{Line, Source};
use lineshaft_node::{Bus, Host, Pacer};
use lineshaft_proto::line_server::Line as _;
use lineshaft_proto::{CommandRequest, GetStatusRequest};
use lineshaft_sim_plant::Simulation;
use lineshaft_supervisor::{Api, Store, Supervisor};
use tokio::net::TcpListener;
use tonic::{Request, Status};

use self::screen::Screen;
use self::signals::StopSignals;
use crate::cli::RunArguments;
use crate::failure::{Failure, Outcome};
use crate::{check, init};

const REFRESH: Duration = Duration::from_millis(200);

pub(crate) fn run(arguments: &RunArguments) -> Outcome {
    let is_demo = arguments.line.is_none();
    let line = match &arguments.line {
        Some(path) => Line::load(path)?,
        None => Line::parse(Source::new("(the built-in demo)", init::STARTER_LINE))?,
    };
    let simulation = Simulation::new(check::warn(line)?);
    let name = &simulation.machine.name;
    let bus = Bus::in_process(name)?;
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build()?;
    let listener = runtime.block_on(TcpListener::bind(&arguments.grpc)).map_err(|error| {
        Failure::BadInput(format!(
            "cannot serve gRPC on {}: {error}; give --grpc another host:port",
            arguments.grpc
        ))
    })?;

    let scratch = (is_demo && arguments.state.is_none()).then(tempfile::tempdir).transpose()?;
    let folder = arguments
        .state
        .clone()
        .or(scratch.as_ref().map(|folder| folder.path().to_owned()))
        .unwrap_or_else(|| usual_folder(name));
    let store = Store::open(&folder).map_err(|error| Failure::BadInput(error.to_string()))?;

    let mut host = Host::start(simulation.power_up(0), &bus, runtime.handle())?;
    let pacer = Arc::new(Pacer::default());
    let starting = Supervisor::start(
        simulation.machine.clone(),
        simulation.directory.clone(),
        bus.client(),
        store,
        Arc::clone(&pacer),
    );
    let supervisor = host.block_on(starting)?;

    let kept = if scratch.is_some() {
        "nothing is kept".to_owned()
    } else {
        format!("state is kept in {}", folder.display())
    };
    let heading =
        format!("Simulating {name}; {kept}. Ctrl-C stops it.\ngRPC is on {}\n", listener.local_addr()?);
    let attendant = runtime.spawn({
        let pacer = Arc::clone(&pacer);
        async move {
            let result = attend(supervisor, listener, heading, is_demo).await;
            pacer.stop();
            result
        }
    });
    let scanned = pacer.run(&mut host);
    let result = match scanned {
        Ok(()) => runtime.block_on(attendant).unwrap_or_else(|error| Err(Failure::Failed(error.to_string()))),
        Err(error) => Err(error.into()),
    };
    runtime.shutdown_timeout(Duration::from_secs(1));
    result
}

fn usual_folder(line: &str) -> PathBuf {
    Path::new("lineshaft-state").join(lineshaft_control::names::plain(line))
}

/// Serves and shows the line until it is told to stop, then brings it to rest.
async fn attend(
    supervisor: Arc<Supervisor>,
    listener: TcpListener,
    heading: String,
    is_demo: bool,
) -> Outcome {
    let mut signals = StopSignals::new()?;
    let api = Api::of_line(&supervisor);
    // The line can be commanded once its drives have heard from each other.
    while status(&api).await?.time < 0.1 {
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
    for node in Api::of_nodes(&supervisor) {
        serve(node, TcpListener::bind("127.0.0.1:0").await?);
    }
    serve(api.clone(), listener);
    tokio::spawn(Arc::clone(&supervisor).keep_on());
    let screen = Screen::open(heading, is_demo);
    if is_demo && let Err(refusal) = command(&api, "run").await {
        tracing::warn!("the demo did not start: {}", refusal.message());
    }

    let mut stopping = false;
    loop {
        tokio::select! {
            () = signals.next() => {
                if std::mem::replace(&mut stopping, true) {
                    break;
                }
                screen.note("Stopping the line. Ctrl-C again leaves at once.");
            }
            () = tokio::time::sleep(REFRESH) => {}
        }
        if stopping {
            // Given again each time, so that no client can start the line meanwhile.
            command(&api, "quick-stop").await?;
            command(&api, "off").await?;
        }
        let status = status(&api).await?;
        let at_rest = status.state == "off" || (status.first_out.is_some() && status.speed.abs() < 0.01);
        screen.show(status);
        if stopping && at_rest {
            break;
        }
    }
    let kept = supervisor.keep().await;
    screen.close("Stopped.").await;
    Ok(kept?)
}

fn serve(api: Api, listener: TcpListener) {
    let serving = api.serve(listener);
    tokio::spawn(async move {
        if let Err(error) = serving.await {
            tracing::error!("gRPC has stopped: {error}");
        }
    });
}

async fn status(api: &Api) -> Result<lineshaft_proto::GetStatusResponse, Status> {
    Ok(api.get_status(Request::new(GetStatusRequest {})).await?.into_inner())
}

async fn command(api: &Api, name: &str) -> Result<(), Status> {
    api.command(Request::new(CommandRequest { name: name.to_owned(), node: String::new() })).await.map(drop)
}

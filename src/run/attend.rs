//! All that a running process does besides scanning: it serves, keeps, shows, and stops when told to.

use std::sync::Arc;
use std::time::Duration;

use lineshaft_config::scenario::ACQUAINTED;
use lineshaft_proto::line_server::Line as _;
use lineshaft_proto::{CommandRequest, GetStatusRequest, GetStatusResponse};
use lineshaft_supervisor::console::Console;
use lineshaft_supervisor::{Api, Keeper};
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tonic::{Request, Status};

use super::screen::Screen;
use super::signals::StopSignals;
use super::web::Web;
use crate::failure::{Failure, Outcome};

const REFRESH: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Duty {
    /// The whole line, which starts by itself.
    Demo,
    /// The whole line, which is brought to rest before the process ends.
    WholeLine,
    /// One node, which just leaves; the others' failure rules take over.
    OnePart,
}

pub(super) struct Attendant {
    /// The first is the one that the user is told of.
    pub(super) services: Vec<(Api, TcpListener)>,
    pub(super) console: Option<(Arc<Console>, Web)>,
    pub(super) keeper: Option<Arc<Keeper>>,
    pub(super) signals: StopSignals,
    pub(super) screen: Screen,
    pub(super) duty: Duty,
}

impl Attendant {
    /// Returns when the process is to end.
    pub(super) async fn attend(
        self,
        ousted: Option<impl Future<Output = lineshaft_node::Error> + Send + 'static>,
    ) -> Outcome {
        let Self { services, console, keeper, mut signals, screen, duty } = self;
        let line = services.first().map(|(api, _)| api.clone()).filter(|_| duty != Duty::OnePart);
        // None of these ends while all is well.
        let mut duties: JoinSet<Failure> = JoinSet::new();
        if let Some(keeper) = keeper.clone() {
            duties.spawn(async { keeper.work().await.into() });
        }
        if let Some(ousted) = ousted {
            duties.spawn(async { ousted.await.into() });
        }
        if let Some(line) = &line {
            while status(line).await?.time < ACQUAINTED {
                tokio::time::sleep(REFRESH / 10).await;
            }
        }
        let announcement = services.first().map(|(_, listener)| listener.local_addr()).transpose()?;
        for (api, listener) in services {
            duties
                .spawn(async { Failure::Failed(format!("gRPC has stopped: {}", api.serve(listener).await)) });
        }
        let console = console.map(|(console, Web { listener, host, url })| {
            let serving = Arc::clone(&console).serve(listener, host);
            duties.spawn(async { Failure::Failed(format!("the console has stopped: {}", serving.await)) });
            screen.note(&format!("The console is on {url}"));
            console
        });
        if let Some(address) = announcement {
            screen.note(&format!("gRPC is on {address}\n"));
        }
        let until_told = async {
            let Some((line, console)) = line.zip(console) else {
                signals.next().await;
                return Ok(());
            };
            show(&line, &console, &mut signals, &screen, duty).await
        };
        tokio::select! {
            result = until_told => result?,
            Some(failure) = duties.join_next() => return Err(failure.unwrap_or_else(|error| Failure::Failed(error.to_string()))),
        }
        if let Some(keeper) = keeper {
            keeper.keep().await?;
        }
        screen.note("Stopped.");
        Ok(())
    }
}

/// Shows the line until the process is told to stop, then brings it to rest.
async fn show(
    line: &Api,
    console: &Console,
    signals: &mut StopSignals,
    screen: &Screen,
    duty: Duty,
) -> Outcome {
    if duty == Duty::Demo
        && let Err(refusal) = command(line, "run").await
    {
        tracing::warn!("the demo did not start: {}", refusal.message());
    }
    let (mut stopping, mut told) = (false, false);
    loop {
        // A stop is not judged by a sample, which may be from before the last command.
        let status = match console.status().filter(|_| !stopping) {
            Some(sampled) => sampled,
            None => status(line).await?,
        };
        let state = status.state.clone();
        let at_rest = state == "off"
            || (status.first_out.is_some()
                && status.sections.iter().all(|section| section.speed.abs() < 0.05));
        screen.show(status);
        if stopping && at_rest {
            return Ok(());
        }
        tokio::select! {
            () = signals.next() => {
                if std::mem::replace(&mut stopping, true) {
                    return Ok(());
                }
                screen.note("Stopping the line. Ctrl-C again leaves at once.");
            }
            () = tokio::time::sleep(REFRESH) => {}
        }
        // Given again if a client has started the line meanwhile.
        let winding_down = ["quick-stopping", "releasing", "faulted", "estopped"].contains(&state.as_str());
        if stopping && !(std::mem::replace(&mut told, true) && winding_down) {
            command(line, "quick-stop").await?;
            command(line, "off").await?;
        }
    }
}

async fn status(api: &Api) -> Result<GetStatusResponse, Status> {
    Ok(api.get_status(Request::new(GetStatusRequest {})).await?.into_inner())
}

async fn command(api: &Api, name: &str) -> Result<(), Status> {
    api.command(Request::new(CommandRequest { name: name.to_owned(), node: String::new() })).await.map(drop)
}

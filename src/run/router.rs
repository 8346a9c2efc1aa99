//! `lineshaft router`.

use std::net::TcpListener;

use lineshaft_node::Router;

use super::screen::Screen;
use super::signals::StopSignals;
use crate::failure::{Failure, Outcome};
use crate::security::{Credentials, Holder, Security};

pub(crate) fn route(listen: &str, security: &Security) -> Outcome {
    let tls = security.credentials.read(Holder::Router)?.as_ref().map(Credentials::for_bus).transpose()?;
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
    // Binding it here first gives a clear error, and finds the port that 0 stands for.
    let address =
        security.listen(listen, |allowed| TcpListener::bind(allowed))?.and_then(|probe| probe.local_addr());
    let address = address.map_err(|error| {
        Failure::BadInput(format!("cannot listen on {listen}: {error}; give --listen another host:port"))
    })?;
    let screen = Screen::open(false);
    let (router, mut signals) =
        StopSignals::while_waiting(&runtime, || Router::open(&address.to_string(), tls.as_ref()))?;
    let _router = router?;
    screen.note(&format!("The router is on {address}"));
    runtime.block_on(async {
        signals.next().await;
        screen.close().await;
    });
    Ok(())
}

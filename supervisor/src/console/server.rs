//! Serves the console over HTTP/1.1, within TLS if the line has credentials.

use std::sync::Arc;
use std::time::Duration;

use axum::{Router, middleware};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tokio_stream::StreamExt;

use super::gate::{self, Gate};
use super::{Console, assets, calls};
use crate::api::connections;

const MOST_HEADER_BYTES: usize = 16 << 10;
/// A connection on which no request comes for this long gives up its place.
const IDLE_TIMEOUT: Duration = Duration::from_secs(10);
/// After this long it is closed between two requests, and soon after that in any case, so that a
/// peer that has stopped reading gives up its place too.
const LIFETIME: Duration = Duration::from_secs(300);
const GRACE: Duration = Duration::from_secs(60);
const ACCEPT_RETRY: Duration = Duration::from_millis(100);

pub(super) async fn serve(console: &Arc<Console>, listener: TcpListener, host: String) -> String {
    let guard = &console.api.guard;
    let gate = Arc::new(Gate { guard: Arc::clone(guard), host });
    let router = Router::new()
        .nest("/api", calls::routes())
        .merge(assets::routes())
        .layer(middleware::from_fn_with_state(gate, gate::pass))
        .with_state(Arc::clone(console));
    let (mut incoming, mut open) = (connections::limited(listener), JoinSet::new());
    while let Some(stream) = incoming.next().await {
        while open.try_join_next().is_some() {}
        let Ok(stream) = stream else {
            // As when the process is out of file handles, which passes.
            tokio::time::sleep(ACCEPT_RETRY).await;
            continue;
        };
        let (router, guard) = (router.clone(), Arc::clone(guard));
        open.spawn(async move {
            match guard.web() {
                None => converse(stream, router).await,
                Some(web) => {
                    if let Some(stream) = web.accept(stream).await {
                        converse(stream, router).await;
                    }
                }
            }
        });
    }
    "its port was closed".to_owned()
}

async fn converse(stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static, router: Router) {
    let mut connection = std::pin::pin!(
        http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(IDLE_TIMEOUT)
            .max_buf_size(MOST_HEADER_BYTES)
            .serve_connection(TokioIo::new(stream), TowerToHyperService::new(router))
    );
    if tokio::time::timeout(LIFETIME, connection.as_mut()).await.is_err() {
        connection.as_mut().graceful_shutdown();
        let _ = tokio::time::timeout(GRACE, connection).await;
    }
}

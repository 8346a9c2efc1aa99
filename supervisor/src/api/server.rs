//! Serves the API, with health and reflection.

use std::sync::Arc;
use std::time::Duration;

use lineshaft_proto::DESCRIPTORS;
use lineshaft_proto::line_server::LineServer;
use lineshaft_proto::recipes_server::RecipesServer;
use tokio::net::TcpListener;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::Server;

use super::{Api, MOST_WATCHES, connections};

/// A client that has vanished is noticed, and its streams ended, after about twice this.
const KEEP_ALIVE: Duration = Duration::from_secs(20);
const MOST_REQUEST_BYTES: usize = 4 << 20;
const MOST_HEADER_BYTES: u32 = 16 << 10;
/// Calls at once on one connection. Watches cannot take them all, so a stop finds room.
const MOST_STREAMS: u32 = 2 * MOST_WATCHES as u32;

impl Api {
    /// Serves on `listener`. It returns only if serving fails, with the reason.
    pub async fn serve(self, listener: TcpListener) -> String {
        let served = tokio::select! {
            served = self.clone().try_to_serve(listener) => served,
            never = self.follow_the_web() => match never {},
        };
        served.err().map_or_else(|| "its port was closed".to_owned(), |error| error.to_string())
    }

    async fn try_to_serve(
        self,
        listener: TcpListener,
    ) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
        let (reporter, health) = tonic_health::server::health_reporter();
        reporter.set_serving::<LineServer<Self>>().await;
        if self.keeper().is_ok() {
            reporter.set_serving::<RecipesServer<Self>>().await;
        }
        let reflection = || {
            tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        };
        let guard = Arc::clone(&self.guard);
        let admit = move |request| guard.admit(request);
        self.guard
            .secure(Server::builder())?
            .max_concurrent_streams(MOST_STREAMS)
            .http2_max_header_list_size(MOST_HEADER_BYTES)
            .http2_keepalive_interval(Some(KEEP_ALIVE))
            .layer(tower::layer::layer_fn(super::trace::Traced))
            .add_service(health)
            .add_service(InterceptedService::new(reflection().build_v1()?, admit.clone()))
            .add_service(InterceptedService::new(reflection().build_v1alpha()?, admit.clone()))
            .add_service(InterceptedService::new(
                RecipesServer::new(self.clone()).max_decoding_message_size(MOST_REQUEST_BYTES),
                admit.clone(),
            ))
            .add_service(InterceptedService::new(
                LineServer::new(self).max_decoding_message_size(MOST_REQUEST_BYTES),
                admit,
            ))
            .serve_with_incoming(connections::limited(listener))
            .await?;
        Ok(())
    }
}

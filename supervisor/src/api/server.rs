//! Serves the API, with health and reflection.

use std::time::Duration;

use lineshaft_proto::DESCRIPTORS;
use lineshaft_proto::line_server::LineServer;
use tokio::net::TcpListener;
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;

use super::Api;

/// A client that has vanished is noticed, and its streams ended, after about twice this.
const KEEP_ALIVE: Duration = Duration::from_secs(20);

impl Api {
    /// Serves on `listener`. It returns only if serving fails, with the reason.
    pub async fn serve(self, listener: TcpListener) -> String {
        self.try_to_serve(listener)
            .await
            .err()
            .map_or_else(|| "its port was closed".to_owned(), |error| error.to_string())
    }

    async fn try_to_serve(
        self,
        listener: TcpListener,
    ) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
        let (reporter, health) = tonic_health::server::health_reporter();
        reporter.set_serving::<LineServer<Self>>().await;
        let reflection = || {
            tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        };
        Server::builder()
            .http2_keepalive_interval(Some(KEEP_ALIVE))
            .layer(tower::layer::layer_fn(super::trace::Traced))
            .add_service(health)
            .add_service(reflection().build_v1()?)
            .add_service(reflection().build_v1alpha()?)
            .add_service(LineServer::new(self))
            .serve_with_incoming(TcpIncoming::from(listener).with_nodelay(Some(true)))
            .await?;
        Ok(())
    }
}

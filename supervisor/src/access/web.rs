//! TLS for the console.

use std::sync::Arc;

use rustls::ServerConfig;
use rustls::pki_types::{CertificateDer, ServerName};
use rustls::server::ParsedCertificate;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::server::TlsStream;

use super::HANDSHAKE_TIMEOUT;

/// How the console meets a browser.
pub struct WebTls {
    /// Its side of the handshake.
    pub config: Arc<ServerConfig>,
    /// The certificate that it shows there.
    pub certificate: CertificateDer<'static>,
}

impl WebTls {
    /// Whether the certificate is for `host`.
    pub(crate) fn is_named(&self, host: &str) -> bool {
        let parsed = ParsedCertificate::try_from(&self.certificate).ok().zip(ServerName::try_from(host).ok());
        parsed.is_some_and(|(certificate, name)| {
            rustls::client::verify_server_name(&certificate, &name).is_ok()
        })
    }

    pub(crate) async fn accept<S: AsyncRead + AsyncWrite + Unpin>(&self, stream: S) -> Option<TlsStream<S>> {
        let handshake = TlsAcceptor::from(Arc::clone(&self.config)).accept(stream);
        tokio::time::timeout(HANDSHAKE_TIMEOUT, handshake).await.ok()?.ok()
    }
}

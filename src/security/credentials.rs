//! One holder's part of the folder, read and checked.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lineshaft_config::Source;
use lineshaft_node::Tls;
use lineshaft_supervisor::console::WebTls;
use lineshaft_supervisor::{Guard, Tokens};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::WebPkiClientVerifier;
use rustls::{ClientConfig, RootCertStore, ServerConfig};
use tonic::transport::{Certificate, ClientTlsConfig, Identity};

use super::{AUTHORITIES_FILE, Holder, TOKENS_FILE, handshake};
use crate::failure::{Failure, Outcome};

const END_OF_CERTIFICATE: &str = "-----END CERTIFICATE-----";

pub(crate) struct Credentials {
    folder: PathBuf,
    /// The first in `ca.pem`. It alone vouches for servers, and for those who join the bus.
    line_authority: String,
    /// All in `ca.pem`. Any of them vouches for a gRPC client.
    authorities: String,
    /// Only a client can do without.
    own: Option<Pair>,
    pub(super) dialling: Arc<ClientConfig>,
}

struct Pair {
    files: [PathBuf; 2],
    identity: Identity,
    chain: Vec<CertificateDer<'static>>,
    secret: PrivateKeyDer<'static>,
}

fn unusable<E: Display>(path: &Path) -> impl Fn(E) -> Failure {
    move |error| Failure::BadInput(format!("cannot use {}: {error}", path.display()))
}

fn text(path: &Path) -> Outcome<String> {
    std::fs::read_to_string(path).map_err(unusable(path))
}

fn certificates(text: &str, path: &Path) -> Outcome<Vec<CertificateDer<'static>>> {
    let all = CertificateDer::pem_slice_iter(text.as_bytes()).collect::<Result<Vec<_>, _>>();
    all.ok().filter(|all| !all.is_empty()).ok_or("it holds no sound PEM certificate").map_err(unusable(path))
}

impl Credentials {
    pub(super) fn read(folder: &Path, holder: Holder<'_>) -> Outcome<Self> {
        let path = folder.join(AUTHORITIES_FILE);
        let authorities = text(&path)?;
        let mut roots = RootCertStore::empty();
        roots.add(certificates(&authorities, &path)?.swap_remove(0)).map_err(unusable(&path))?;
        let first = authorities.split_inclusive(END_OF_CERTIFICATE).next().unwrap_or_default();
        #[expect(deprecated, reason = "Zenoh and tonic use ring too, and it needs no further toolchain")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let dialling = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(|error| Failure::Failed(error.to_string()))?
            .with_root_certificates(roots);

        let files = holder.files().map(|name| folder.join(name));
        let (own, dialling) = if holder == Holder::Client && !files.iter().any(|file| file.exists()) {
            (None, dialling.with_no_client_auth())
        } else {
            let (certificate, key) = (text(&files[0])?, text(&files[1])?);
            let secret = PrivateKeyDer::from_pem_slice(key.as_bytes())
                .map_err(|_| unusable(&files[1])("it holds no sound PEM key"))?;
            let chain = certificates(&certificate, &files[0])?;
            let dialling =
                dialling.with_client_auth_cert(chain.clone(), secret.clone_key()).map_err(|error| {
                    unusable(&files[1])(format!("it is not the key of {} ({error})", files[0].display()))
                })?;
            (Some(Pair { files, identity: Identity::from_pem(certificate, key), chain, secret }), dialling)
        };
        Ok(Self {
            folder: folder.to_owned(),
            line_authority: format!("{first}\n"),
            authorities,
            own,
            dialling: Arc::new(dialling),
        })
    }

    fn own(&self) -> Outcome<&Pair> {
        self.own.as_ref().ok_or("it holds no certificate for this process").map_err(unusable(&self.folder))
    }

    pub(crate) fn for_bus(&self) -> Outcome<Tls> {
        let [certificate, key] = self.own()?.files.clone();
        Ok(Tls { authority: self.line_authority.clone(), certificate, key })
    }

    /// For serving gRPC and the console. It reads the tokens.
    pub(crate) fn guard(&self, client_certificates: bool) -> Outcome<Guard> {
        Ok(Guard::Secured {
            identity: self.own()?.identity.clone(),
            client_authorities: client_certificates.then(|| Certificate::from_pem(&self.authorities)),
            web: self.for_browsers(client_certificates)?,
            tokens: Tokens::parse(&Source::read(&self.folder.join(TOKENS_FILE))?)?,
        })
    }

    fn for_browsers(&self, client_certificates: bool) -> Outcome<WebTls> {
        let (own, provider) = (self.own()?, self.dialling.crypto_provider());
        let clients = if client_certificates {
            let (path, mut roots) = (self.folder.join(AUTHORITIES_FILE), RootCertStore::empty());
            roots.add_parsable_certificates(certificates(&self.authorities, &path)?);
            let verifier = WebPkiClientVerifier::builder_with_provider(Arc::new(roots), Arc::clone(provider));
            verifier.build().map_err(unusable(&path))?
        } else {
            WebPkiClientVerifier::no_client_auth()
        };
        let config = ServerConfig::builder_with_provider(Arc::clone(provider))
            .with_safe_default_protocol_versions()
            .and_then(|config| {
                config
                    .with_client_cert_verifier(clients)
                    .with_single_cert(own.chain.clone(), own.secret.clone_key())
            })
            .map_err(unusable(&own.files[0]))?;
        Ok(WebTls { config: Arc::new(config), certificate: own.chain[0].clone() })
    }

    /// For calling the gRPC service at `address`.
    pub(crate) fn for_calling(&self, address: &str) -> ClientTlsConfig {
        let tls = ClientTlsConfig::new()
            .ca_certificate(Certificate::from_pem(&self.line_authority))
            .domain_name(handshake::host(address))
            .timeout(handshake::TIMEOUT);
        match &self.own {
            Some(own) => tls.identity(own.identity.clone()),
            None => tls,
        }
    }
}

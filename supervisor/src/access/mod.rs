//! Who is calling, and what they may do.

mod roles;
mod tokens;
mod web;

use std::time::Duration;

use tonic::transport::{Certificate, Identity, Server, ServerTlsConfig};
use tonic::{Request, Status};

pub use self::roles::Role;
pub(crate) use self::roles::is_register;
pub use self::tokens::Tokens;
pub use self::web::WebTls;

/// A connection that has not finished its handshake by then gives up its place.
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(5);

/// What stands between the network and a gRPC service or the console.
pub enum Guard {
    /// Nothing: every caller is `anonymous`, with every role.
    Open,
    /// TLS and tokens.
    Secured {
        /// The service's certificate and key.
        identity: Identity,
        /// If given, callers also need a certificate from one of these authorities.
        client_authorities: Option<Certificate>,
        /// The same two, for the console.
        web: WebTls,
        /// Who may call.
        tokens: Tokens,
    },
}

impl Guard {
    pub(crate) fn secure(&self, server: Server) -> Result<Server, tonic::transport::Error> {
        let Self::Secured { identity, client_authorities, .. } = self else { return Ok(server) };
        let tls = ServerTlsConfig::new().identity(identity.clone()).timeout(HANDSHAKE_TIMEOUT);
        server.tls_config(match client_authorities {
            Some(authorities) => tls.client_ca_root(authorities.clone()),
            None => tls,
        })
    }

    pub(crate) fn web(&self) -> Option<&WebTls> {
        match self {
            Self::Open => None,
            Self::Secured { web, .. } => Some(web),
        }
    }

    /// Who sends this `authorization` header.
    pub(crate) fn identify(&self, header: Option<&str>) -> Result<Caller, Status> {
        let Self::Secured { tokens, .. } = self else {
            return Ok(Caller { who: "anonymous".to_owned(), role: Role::Engineer });
        };
        let (_, token) = header
            .and_then(|header| header.split_once(' '))
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
            .ok_or_else(|| {
                Status::unauthenticated(
                    "this line needs a token; give --token, or send `authorization: Bearer TOKEN`",
                )
            })?;
        tokens
            .owner(token.trim())
            .ok_or_else(|| Status::unauthenticated("this line does not know that token"))
    }

    /// Marks `request` with its caller, or refuses it before its body is read. Whoever is admitted may read.
    pub(crate) fn admit(&self, mut request: Request<()>) -> Result<Request<()>, Status> {
        let caller =
            self.identify(request.metadata().get("authorization").and_then(|header| header.to_str().ok()))?;
        request.extensions_mut().insert(caller);
        Ok(request)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Caller {
    pub(crate) who: String,
    pub(crate) role: Role,
}

impl Caller {
    /// A request that is not marked with a caller is the process's own, as at Ctrl-C.
    pub(crate) fn of<T>(request: &Request<T>) -> Self {
        let process = || Self { who: "process".to_owned(), role: Role::Operator };
        request.extensions().get().cloned().unwrap_or_else(process)
    }

    /// Refuses `what` unless the caller has at least the role `needed`.
    pub(crate) fn require(&self, needed: Role, what: &str) -> Result<(), Status> {
        if self.role >= needed {
            return Ok(());
        }
        Err(Status::permission_denied(format!(
            "{what} needs the role {needed}, and `{}` has the role {}",
            self.who, self.role
        )))
    }
}

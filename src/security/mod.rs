//! The folder of credentials: making it, reading it, and what may be done without it.

mod credentials;
mod handshake;
mod issue;

use std::io;
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use clap::Args;

pub(crate) use self::credentials::Credentials;
pub(crate) use self::handshake::{dial, host};
pub(crate) use self::issue::{IssueArguments, issue};
use crate::failure::{Failure, Outcome};

pub(crate) const AUTHORITIES_FILE: &str = "ca.pem";
pub(crate) const TOKENS_FILE: &str = "tokens.toml";

/// Whose certificate and key.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Holder<'a> {
    Router,
    Client,
    /// The supervisor and the plant are nodes too.
    Node(&'a str),
}

impl Holder<'_> {
    /// The names of its certificate and its key. No node has a dot in its name, so none can clash.
    pub(crate) fn files(self) -> [String; 2] {
        let is_taken = |name: &str| ["router", "client", "ca"].contains(&name.to_lowercase().as_str());
        let stem = match self {
            Self::Router => "router".to_owned(),
            Self::Client => "client".to_owned(),
            Self::Node(name) if is_taken(name) => format!("{name}.node"),
            Self::Node(name) => name.to_owned(),
        };
        [format!("{stem}.pem"), format!("{stem}.key")]
    }
}

#[derive(Args)]
pub(crate) struct CredentialsFolder {
    /// Use TLS, with the files that `lineshaft credentials` wrote in this folder
    #[arg(id = "credentials", long, value_name = "DIR", env = "LINESHAFT_CREDENTIALS")]
    folder: Option<PathBuf>,
}

impl CredentialsFolder {
    /// The credentials of `holder`, if a folder was given.
    pub(crate) fn read(&self, holder: Holder<'_>) -> Outcome<Option<Credentials>> {
        self.folder.as_deref().map(|folder| Credentials::read(folder, holder)).transpose()
    }
}

#[derive(Args)]
pub(crate) struct Security {
    #[command(flatten)]
    pub(crate) credentials: CredentialsFolder,
    /// Where gRPC or the console is served, ask each client for a certificate as well as a token
    #[arg(long, requires = "credentials")]
    pub(crate) client_certificates: bool,
    /// Allow listening beyond loopback without credentials. Whoever can connect can then move the line
    #[arg(long)]
    insecure: bool,
}

impl Security {
    pub(crate) fn has_credentials(&self) -> bool {
        self.credentials.folder.is_some()
    }

    /// Has `bind` listen on what `address` stands for, unless that would open the line to the network.
    pub(crate) fn listen<T>(
        &self,
        address: &str,
        bind: impl FnOnce(&[SocketAddr]) -> io::Result<T>,
    ) -> Outcome<io::Result<T>> {
        let resolved: Vec<SocketAddr> = match address.to_socket_addrs() {
            Ok(resolved) => resolved.collect(),
            Err(error) => return Ok(Err(error)),
        };
        let is_local = resolved.iter().all(|address| address.ip().to_canonical().is_loopback());
        if !(is_local || self.insecure || self.has_credentials()) {
            return Err(Failure::BadInput(format!(
                "{address} is beyond loopback, where anyone could move the line; give --credentials DIR \
                 (`lineshaft credentials` makes one), or --insecure to accept that"
            )));
        }
        Ok(bind(&resolved))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn binds(address: &str, folder: Option<&str>, insecure: bool) -> bool {
        let credentials = CredentialsFolder { folder: folder.map(PathBuf::from) };
        let mut bound = false;
        let _ = Security { credentials, client_certificates: false, insecure }.listen(address, |_| {
            bound = true;
            Ok(())
        });
        bound
    }

    #[test]
    fn listening_beyond_loopback_takes_credentials_or_the_flag() {
        for address in ["127.0.0.1:1", "127.8.0.1:1", "[::1]:1", "[::ffff:127.0.0.1]:1"] {
            assert!(binds(address, None, false), "{address}");
        }
        for address in ["0.0.0.0:1", "[::]:1", "192.0.2.1:1", "[::ffff:192.0.2.1]:1"] {
            assert!(!binds(address, None, false), "{address}");
            assert!(binds(address, None, true) && binds(address, Some("folder"), false), "{address}");
        }
    }
}

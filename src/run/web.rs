//! The console's port.

use tokio::net::TcpListener;
use tokio::runtime::Runtime;

use super::FREE_PORT;
use crate::failure::{Failure, Outcome};
use crate::security::{self, Security};

const USUAL_ADDRESS: &str = "127.0.0.1:8080";

pub(super) struct Web {
    pub(super) listener: TcpListener,
    /// As the user gave it.
    pub(super) host: String,
    pub(super) url: String,
}

impl Web {
    /// Listens on the `given` address, or else on the usual one if that is free.
    pub(super) fn bind(given: Option<&str>, security: &Security, runtime: &Runtime) -> Outcome<Self> {
        let bind = |address| security.listen(address, |allowed| runtime.block_on(TcpListener::bind(allowed)));
        let address = given.unwrap_or(USUAL_ADDRESS);
        let listener = match bind(address)? {
            Err(_) if given.is_none() => bind(FREE_PORT)?,
            bound => bound,
        };
        let listener = listener.map_err(|error| {
            Failure::BadInput(format!(
                "cannot serve the console on {address}: {error}; give --http another host:port"
            ))
        })?;
        let scheme = if security.has_credentials() { "https" } else { "http" };
        let url = format!("{scheme}://{}", listener.local_addr()?);
        Ok(Self { listener, host: security::host(address).to_owned(), url })
    }
}

//! A trial handshake, which tells a user why TLS fails. Zenoh would dial on in silence, and gRPC would
//! report only a lost connection. Both still make their own checks.

use std::io::{self, ErrorKind};
use std::net::{TcpStream, ToSocketAddrs};
use std::sync::Arc;
use std::time::Duration;

use rustls::pki_types::ServerName;
use rustls::{ClientConnection, Error, Stream};

use super::Credentials;
use crate::failure::{Failure, Outcome};

pub(super) const TIMEOUT: Duration = Duration::from_secs(5);
const REDIAL: Duration = Duration::from_millis(200);

/// The host of `host:port`, as a certificate names it.
pub(crate) fn host(address: &str) -> &str {
    address.rsplit_once(':').map_or(address, |(host, _)| host).trim_matches(['[', ']'])
}

/// Connects to the first of the host's addresses that answers.
pub(crate) fn dial(address: &str) -> io::Result<TcpStream> {
    let mut socket = Err(ErrorKind::NotFound.into());
    for address in address.to_socket_addrs()? {
        socket = socket.or_else(|_| TcpStream::connect_timeout(&address, TIMEOUT));
    }
    socket
}

impl Credentials {
    /// Waits until the router is up, and fails if it and this process do not accept each other.
    pub(crate) fn wait_for_router(&self, address: &str) -> Outcome {
        let mut warned = false;
        loop {
            if let Ok(socket) = dial(address) {
                if self.try_on(socket, address)? {
                    return Ok(());
                }
                if !std::mem::replace(&mut warned, true) {
                    tracing::warn!("{address} does not answer in TLS; does the router have --credentials?");
                }
            }
            std::thread::sleep(REDIAL);
        }
    }

    /// Fails if the server at `address` and this process do not accept each other.
    pub(crate) fn try_server(&self, address: &str) -> Outcome {
        dial(address).map_or(Ok(()), |socket| self.try_on(socket, address).map(drop))
    }

    /// Whether the other side finished the handshake.
    fn try_on(&self, mut socket: TcpStream, address: &str) -> Outcome<bool> {
        let name = ServerName::try_from(host(address).to_owned())
            .map_err(|_| Failure::BadInput(format!("no certificate can name the host of {address}")))?;
        let mut tls = ClientConnection::new(Arc::clone(&self.dialling), name)
            .map_err(|error| Failure::Failed(error.to_string()))?;
        socket.set_read_timeout(Some(TIMEOUT))?;
        let ended = tls.complete_io(&mut socket).and_then(|_| {
            // In TLS 1.3 the verdict on our certificate comes after the handshake.
            tls.send_close_notify();
            let _ = tls.write_tls(&mut socket);
            io::copy(&mut Stream::new(&mut tls, &mut socket), &mut io::sink())
        });
        let refusal = ended.err().filter(|error| error.kind() == ErrorKind::InvalidData);
        let why = match refusal.and_then(|error| error.downcast::<Error>().ok()) {
            None => return Ok(!tls.is_handshaking()),
            Some(Error::InvalidCertificate(why)) => format!(
                "the certificate of {address} is not trusted ({why}); it must come from the same \
                 `lineshaft credentials` as ca.pem, with that host among its --host names"
            ),
            Some(Error::AlertReceived(alert)) => format!(
                "{address} refused our certificate, or the lack of one ({alert:?}); use the files that \
                 `lineshaft credentials` made for this process"
            ),
            Some(error) => format!("{address} does not speak TLS ({error}); was it given --credentials?"),
        };
        Err(Failure::Failed(why))
    }
}

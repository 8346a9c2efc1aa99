//! The accept loop that every TCP server shares.

use std::collections::VecDeque;
use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use lineshaft_config::line::fieldbus::Network;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::task::JoinHandle;

use crate::{Connection, Port};

/// Connections at once on one port.
pub(crate) const MOST_CONNECTIONS: usize = 32;
/// A server closes a connection that has been silent, or has not read its reply, for this long.
pub(crate) const IDLE_LIMIT: Duration = Duration::from_secs(120);
/// A flood is taken at this pace, so that it cannot keep a core busy.
const PAUSE: Duration = Duration::from_millis(1);
/// A client that finds the queue full tries again only a second later.
const BACKLOG: u32 = 1024;

/// The tasks of the open connections, oldest first. They end with the loop.
#[derive(Default)]
struct Open(VecDeque<(u64, JoinHandle<()>)>);

impl Drop for Open {
    fn drop(&mut self) {
        self.0.iter().for_each(|(_, task)| task.abort());
    }
}

/// Listens on `address`. It must be called within a runtime.
pub fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // On Windows it would let another program take the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

/// Runs `converse` for each client, for as long as it is polled.
///
/// A full port gives a newcomer the place of a connection that has never made a request, or else of one that
/// has been silent for longer than the port's timeout. So neither a flood nor the remains of a PLC that was
/// switched off can lock a client out, and neither can push out one that is at work.
pub(crate) async fn serve<F>(listener: TcpListener, port: Port, converse: impl Fn(TcpStream, Connection) -> F)
where
    F: Future<Output = ()> + Send + 'static,
{
    let mut open = Open::default();
    loop {
        match listener.accept().await {
            Ok((_, peer)) if !Network::admit(&port.listen().clients, peer.ip()) => {
                port.turn_away(format_args!("{} is not among `clients`", peer.ip()));
            }
            Ok((stream, peer)) if make_room(&mut open, &port).await => {
                // Without it a reply is only later.
                let _ = stream.set_nodelay(true);
                let connection = port.connect(peer, "tcp");
                open.0.push_back((connection.id(), tokio::spawn(converse(stream, connection))));
            }
            Ok(_) => port.turn_away(format_args!("{MOST_CONNECTIONS} connections are at work already")),
            Err(error) => port.note_error(format_args!("cannot accept a connection: {error}")),
        }
        tokio::time::sleep(PAUSE).await;
    }
}

async fn make_room(open: &mut Open, port: &Port) -> bool {
    open.0.retain(|(_, task)| !task.is_finished());
    if open.0.len() < MOST_CONNECTIONS {
        return true;
    }
    let spare = port.most_dispensable(open.0.iter().map(|(id, _)| *id));
    let Some((_, task)) = spare.and_then(|position| open.0.remove(position)) else { return false };
    task.abort();
    let _ = task.await;
    true
}

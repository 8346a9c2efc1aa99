//! The sockets of a port, and its TCP connections.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::sync::Arc;
use std::time::Instant;

use lineshaft_config::line::fieldbus::Network;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, UdpSocket};
use tokio::sync::Notify;

use super::Activity;
use super::adapter::Adapter;
use super::conversation::{Client, Conversation};
use super::cyclic::{IoSocket, Links};
use super::device::{Device, View};
use super::encapsulation::frame_length;
use super::session::Session;
use crate::{Connection, Port, tcp};

/// Tries at a port that is free for both TCP and UDP.
const TRIES: usize = 16;

/// The open sockets of a port.
pub struct Sockets {
    address: SocketAddrV4,
    messages: TcpListener,
    lists: UdpSocket,
    io: IoSocket,
}

fn ipv4(address: SocketAddr) -> io::Result<SocketAddrV4> {
    match address {
        SocketAddr::V4(address) => Ok(address),
        SocketAddr::V6(_) => Err(io::Error::other("EtherNet/IP needs an IPv4 address")),
    }
}

fn bind_both(address: SocketAddrV4) -> io::Result<(TcpListener, UdpSocket)> {
    let tcp = tcp::bind(address.into())?;
    let udp = std::net::UdpSocket::bind(tcp.local_addr()?)?;
    udp.set_nonblocking(true)?;
    Ok((tcp, UdpSocket::from_std(udp)?))
}

impl Sockets {
    /// Opens `address` for TCP and UDP, and `io_port` there for class 1. Call it within the runtime.
    pub fn bind(address: SocketAddr, io_port: u16) -> io::Result<Self> {
        let address = ipv4(address)?;
        let retries = if address.port() == 0 { TRIES } else { 0 };
        let (messages, lists) =
            (0..retries).find_map(|_| bind_both(address).ok()).map_or_else(|| bind_both(address), Ok)?;
        let io = IoSocket::bind(SocketAddrV4::new(*address.ip(), io_port)).map_err(|error| {
            let fix = "give each node an IP address of its own, or another `io_port`";
            io::Error::new(error.kind(), format!("UDP port {io_port}, for class 1: {error}; {fix}"))
        })?;
        Ok(Self { address: ipv4(messages.local_addr()?)?, messages, lists, io })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address.into()
    }

    /// Serves `port` for as long as it is polled.
    pub async fn serve(self, port: Port, activity: Activity) {
        let Self { address, messages, lists, io } = self;
        let target = Arc::new(Target::new(port.clone(), activity, io.port));
        let connections = tcp::serve(messages, port, |stream, connection| {
            let target = Arc::clone(&target);
            async move {
                if let (Ok(local), Ok(peer)) =
                    (stream.local_addr().and_then(ipv4), stream.peer_addr().and_then(ipv4))
                {
                    target.converse(stream, connection, local, *peer.ip()).await;
                }
            }
        });
        tokio::join!(connections, target.answer_lists(lists, address), target.exchange(io), target.obey());
    }
}

/// A node as EtherNet/IP sees it, apart from its sockets.
pub struct Target {
    pub(super) port: Port,
    pub(super) adapter: Adapter,
    pub(super) device: Device,
    pub(super) activity: Activity,
    pub(super) links: Links,
    /// A class 1 connection may have opened or closed.
    pub(super) connections_changed: Notify,
    /// The owner may have done something.
    pub(super) owner_acted: Notify,
}

impl Target {
    /// The node of `port`, whose class 1 data arrive at `io_port`.
    pub fn new(port: Port, activity: Activity, io_port: u16) -> Self {
        let (device, seed) = (Device::new(port.station()), RandomState::new().hash_one(()) as u32);
        let adapter =
            Adapter::new(device.identity.clone(), device.sizes(), port.listen().writable, io_port, seed);
        let (links, connections_changed, owner_acted) = Default::default();
        Self { port, adapter, device, activity, links, connections_changed, owner_acted }
    }

    /// Answers the client at `peer`, which has connected to `local`, until either hangs up.
    pub async fn converse(
        &self,
        stream: impl AsyncRead + AsyncWrite + Unpin,
        connection: Connection,
        local: SocketAddrV4,
        peer: Ipv4Addr,
    ) {
        let (client, mut conversation) = (Client::new(connection), Conversation::new(stream, frame_length));
        let view = View { device: &self.device, client: &client, activity: &self.activity };
        let mut session = Session::new(&self.adapter, local, peer);
        while let Some(frame) = conversation.next().await {
            let answer = session.answer(&frame, &view, Instant::now()).await;
            let goes_on = conversation.reply(answer, &client).await;
            // After the reply, so that the originator knows a connection before its first packet.
            self.connections_changed.notify_one();
            if !goes_on {
                break;
            }
        }
    }

    async fn answer_lists(&self, socket: UdpSocket, local: SocketAddrV4) {
        let mut buffer = [0; 64];
        loop {
            if let Ok((length, from)) = socket.recv_from(&mut buffer).await
                && Network::admit(&self.port.listen().clients, from.ip())
            {
                match self.adapter.answer_datagram(&buffer[..length], local) {
                    // A client that misses it asks again.
                    Some(reply) => drop(socket.try_send_to(&reply, from)),
                    None => self.port.malformed(format_args!("a datagram from {from} is no list request")),
                }
            }
            // A reply is longer than its request, so a flood must not be able to use us as an amplifier.
            tokio::time::sleep(std::time::Duration::from_millis(5)).await;
        }
    }
}

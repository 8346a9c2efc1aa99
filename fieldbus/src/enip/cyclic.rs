//! Class 1 in real time. One loop moves the packets, and another acts on the owner's, so that a write
//! that waits for the disk holds up neither the inputs nor a watchdog.

use std::collections::BTreeMap;
use std::io;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tokio::net::UdpSocket;
use tokio::time::{sleep, sleep_until, timeout};

use super::io::{Delivery, IoEvent, Role};
use super::server::Target;
use crate::port::lock;
use crate::{Connection, Port};

/// Datagrams that are taken before the timers get their turn.
const BATCH: usize = 256;
const LARGEST_DATAGRAM: usize = 600;
/// Unchanged outputs are applied again this often, so that they stand against other writers.
const REPEAT: Duration = Duration::from_millis(100);

pub(super) struct IoSocket {
    pub(super) port: u16,
    polled: UdpSocket,
    direct: std::net::UdpSocket,
}

impl IoSocket {
    pub(super) fn bind(address: SocketAddrV4) -> io::Result<Self> {
        let direct = std::net::UdpSocket::bind(address)?;
        direct.set_nonblocking(true)?;
        Ok(Self {
            port: direct.local_addr()?.port(),
            polled: UdpSocket::from_std(direct.try_clone()?)?,
            direct,
        })
    }

    /// After this process was held up, the runtime may not yet know what has arrived. That must not look like silence.
    fn take(&self, buffer: &mut [u8]) -> Option<(usize, SocketAddr)> {
        self.polled.try_recv_from(buffer).or_else(|_| self.direct.recv_from(buffer)).ok()
    }
}

/// Each class 1 connection as status knows it.
#[derive(Default)]
pub(super) struct Links(Mutex<BTreeMap<u32, Arc<Connection>>>);

impl Links {
    fn open(&self, port: &Port, (id, role, peer): (u32, Role, SocketAddrV4)) -> Arc<Connection> {
        let kind = if role == Role::Owner { "owner" } else { "input-only" };
        Arc::clone(lock(&self.0).entry(id).or_insert_with(|| Arc::new(port.connect(peer, kind))))
    }

    fn count(&self, id: u32, count: impl FnOnce(&Connection)) {
        lock(&self.0).get(&id).map(Arc::as_ref).map(count);
    }
}

impl Target {
    pub(super) async fn exchange(&self, socket: IoSocket) {
        let mut buffer = [0; LARGEST_DATAGRAM];
        loop {
            let deadline = self.adapter.io().next_deadline();
            tokio::select! {
                _ = socket.polled.readable() => {}
                () = self.connections_changed.notified() => {}
                () = sleep_until(deadline.unwrap_or_else(Instant::now).into()), if deadline.is_some() => {}
            }
            self.list_links();
            let (now, mut taken) = (Instant::now(), 0);
            while taken < BATCH
                && let Some((length, SocketAddr::V4(from))) = socket.take(&mut buffer)
            {
                self.deliver(&buffer[..length], *from.ip());
                taken += 1;
            }
            self.adapter.io().expire(now);
            self.list_links();
            self.owner_acted.notify_one();
            self.produce(&socket).await;
            // A flood is taken at a pace that leaves the core to others.
            if taken == BATCH {
                sleep(Duration::from_millis(1)).await
            } else {
                tokio::task::yield_now().await
            }
        }
    }

    fn list_links(&self) {
        let open: Vec<_> = self.adapter.io().list().collect();
        lock(&self.links.0).retain(|known, _| open.iter().any(|(id, ..)| id == known));
        open.into_iter().for_each(|link| drop(self.links.open(&self.port, link)));
    }

    /// Takes a class 1 datagram that came `from` a host.
    pub fn deliver(&self, datagram: &[u8], from: Ipv4Addr) {
        let delivery = self.adapter.io().receive(datagram, from, Instant::now());
        match delivery {
            Delivery::Taken { id, missed } => self.links.count(id, |link| {
                link.received();
                link.missed(missed.into());
            }),
            Delivery::Dropped(id) => {
                self.links
                    .count(id, |link| link.malformed("a class 1 packet is stale, or has the wrong size"));
            }
            Delivery::Stray => {
                self.port.malformed(format_args!("a datagram from {from} belongs to no connection"))
            }
        }
    }

    /// A node that runs no cycles sends nothing, so that its PLC times out rather than trust old values.
    async fn produce(&self, socket: &IoSocket) {
        let due = self.adapter.io().due(Instant::now());
        if due.is_empty() {
            return;
        }
        let Ok(inputs) = self.device.inputs(&self.port).await else { return };
        for packet in due {
            if socket.direct.send_to(&packet.datagram(&inputs), packet.to).is_ok() {
                self.links.count(packet.id, Connection::sent);
            }
        }
    }

    /// Acts on what the owner does, for as long as it is polled.
    pub async fn obey(&self) {
        let (mut owner, mut outputs) = (None::<Arc<Connection>>, None::<Vec<u8>>);
        let mut applied = Instant::now();
        loop {
            let event = self.adapter.io().next_event();
            let loss = match event {
                None if outputs.is_some() && applied.elapsed() >= REPEAT => None,
                None => {
                    let _ = timeout(REPEAT, self.owner_acted.notified()).await;
                    continue;
                }
                Some(IoEvent::Opened(id, peer)) => {
                    owner = Some(self.links.open(&self.port, (id, Role::Owner, peer)));
                    None
                }
                Some(IoEvent::Outputs(new)) => {
                    outputs = Some(new);
                    None
                }
                Some(IoEvent::Idle) => Some(("went idle", true)),
                Some(IoEvent::Closed) => Some(("closed its connection", false)),
                Some(IoEvent::TimedOut) => Some(("went silent", false)),
            };
            let Some(connection) = owner.clone() else { continue };
            if let Some((how, stays)) = loss {
                (outputs, owner) = (None, owner.filter(|_| stays));
                self.activity.set_owner_lost(true);
                connection.lose(how).await;
            } else if let Some(outputs) = &outputs {
                self.activity.set_owner_lost(false);
                self.device.apply_cyclic(&connection, outputs).await;
                applied = Instant::now();
            }
        }
    }
}

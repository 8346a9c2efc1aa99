//! One TCP connection: its session, and the class 3 connections that end with it.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant};

use super::IO_PORT;
use super::adapter::Adapter;
use super::conversation::Answer;
use super::encapsulation::{
    Header, Rejection, command, item, read_items, read_socket_port, write_items, write_socket,
};
use super::forward::{self, COUNT_SIZE, Denial, Open, Purpose, Triad, require};
use super::message::{Reply, Request, Status};
use super::reader::Reader;
use super::router::{CONNECTION_MANAGER_CLASS, Objects, route};

const FORWARD_CLOSE: u8 = 0x4E;
const UNCONNECTED_SEND: u8 = 0x52;
const FORWARD_OPEN: u8 = 0x54;
const LARGE_FORWARD_OPEN: u8 = 0x5B;

const PROTOCOL_VERSION: [u8; 4] = [1, 0, 0, 0];
/// The interface handle and the timeout, which come before the items.
const BEFORE_ITEMS: [u8; 6] = [0; 6];
const LARGEST_UNCONNECTED: usize = 504;
const MOST_CONNECTIONS: usize = 32;

#[derive(Debug)]
struct Connection {
    id: u32,
    their_id: u32,
    triad: Triad,
    room: usize,
    timeout: Duration,
    heard: Instant,
    /// The last sequence count and its reply, since a request that is sent again must not act twice.
    last: Option<(u16, Vec<u8>)>,
}

/// The state of one TCP connection.
#[derive(Debug)]
pub(super) struct Session<'a> {
    adapter: &'a Adapter,
    local: SocketAddrV4,
    peer: Ipv4Addr,
    handle: Option<u32>,
    connections: Vec<Connection>,
}

/// The data of a reply, and whether it is a refusal.
type Sent = Result<(Vec<u8>, bool), Rejection>;

impl<'a> Session<'a> {
    /// A connection from `peer` to the adapter's address `local`.
    pub(super) fn new(adapter: &'a Adapter, local: SocketAddrV4, peer: Ipv4Addr) -> Self {
        Self { adapter, local, peer, handle: None, connections: Vec::new() }
    }

    /// Answers one frame, as `frame_length` cuts them.
    pub(super) async fn answer(&mut self, frame: &[u8], objects: &impl Objects, now: Instant) -> Answer {
        let Ok((mut header, data)) = Header::split(frame) else {
            return Answer { refused: true, close: true, ..Answer::default() };
        };
        self.connections.retain(|connection| now.duration_since(connection.heard) < connection.timeout);
        let sent = match header.command {
            _ if usize::from(header.length) != data.len() => Err(Rejection::Length),
            _ if !header.is_request() => Err(Rejection::Data),
            command::NOP => return Answer::default(),
            command::UNREGISTER_SESSION => return Answer { close: true, ..Answer::default() },
            command::REGISTER_SESSION => self.register(&mut header, data),
            command::SEND_RR_DATA | command::SEND_UNIT_DATA if self.handle != Some(header.handle) => {
                Err(Rejection::Handle)
            }
            command::SEND_RR_DATA => self.unconnected(data, objects, now).await,
            command::SEND_UNIT_DATA => self.connected(data, objects, now).await,
            other => self.adapter.list(other, self.local).map(|list| (list, false)).ok_or(Rejection::Command),
        };
        match sent {
            Ok((data, refused)) => Answer { reply: header.reply(0, &data), refused, close: false },
            Err(rejection) => {
                let data = if rejection == Rejection::Version { &PROTOCOL_VERSION[..] } else { &[] };
                // After a wrong length the next frame cannot be found, and a stranger gets no second try.
                let close = rejection == Rejection::Length || self.handle.is_none();
                Answer { reply: header.reply(rejection as u32, data), refused: true, close }
            }
        }
    }

    fn register(&mut self, header: &mut Header, data: &[u8]) -> Sent {
        if data.len() != PROTOCOL_VERSION.len() {
            return Err(Rejection::Length);
        }
        if data != PROTOCOL_VERSION {
            return Err(Rejection::Version);
        }
        if self.handle.is_some() {
            return Err(Rejection::Command);
        }
        header.handle = *self.handle.insert(self.adapter.new_id());
        Ok((data.to_vec(), false))
    }

    async fn unconnected(&mut self, data: &[u8], objects: &impl Objects, now: Instant) -> Sent {
        let items = items_of(data)?;
        let [(item::NULL_ADDRESS, []), (item::UNCONNECTED_DATA, mut message), ref more @ ..] = items[..]
        else {
            return Err(Rejection::Data);
        };
        // The item's address is ignored: inputs go only to the host that asked for them.
        let socket = more.iter().find(|(kind, _)| *kind == item::ORIGINATOR_SOCKET);
        let port = socket.map(|(_, body)| read_socket_port(body)).transpose()?.filter(|port| *port != 0);
        let inputs_to = SocketAddrV4::new(self.peer, port.unwrap_or(IO_PORT));

        let (mut reply, purpose) = match unwrapped(message) {
            Ok(inner) => {
                message = inner;
                self.serve(message, inputs_to, objects, now).await
            }
            Err(refusal) => (refusal, None),
        };
        let names_io_port = matches!(purpose, Some(Purpose::Io(_))) && self.adapter.io_port != IO_PORT;
        let encoded = reply.encode(message, LARGEST_UNCONNECTED);
        let socket = write_socket(SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, self.adapter.io_port));
        let mut items = vec![(item::NULL_ADDRESS, &[][..]), (item::UNCONNECTED_DATA, &encoded)];
        items.extend(names_io_port.then_some((item::TARGET_SOCKET, &socket[..])));
        Ok(([&BEFORE_ITEMS[..], &write_items(&items)].concat(), reply.is_refusal()))
    }

    /// The reply to an unconnected message, and the purpose of the connection that it has opened.
    async fn serve(
        &mut self,
        message: &[u8],
        inputs_to: SocketAddrV4,
        objects: &impl Objects,
        now: Instant,
    ) -> (Reply, Option<Purpose>) {
        match to_manager(message) {
            Some((service @ (FORWARD_OPEN | LARGE_FORWARD_OPEN), data)) => {
                let Ok(request) = Open::parse(data, service == LARGE_FORWARD_OPEN) else {
                    return (Status::TooLittleData.into(), None);
                };
                match self.open(&request, inputs_to, now) {
                    Ok((id, purpose)) => (request.grant(id), Some(purpose)),
                    Err(denial) => (request.triad.reply(Err(denial)), None),
                }
            }
            Some((FORWARD_CLOSE, data)) => (self.close(data).unwrap_or_else(Reply::from), None),
            _ => (route(self.adapter, objects, message).await, None),
        }
    }

    fn open(&mut self, request: &Open<'_>, to: SocketAddrV4, now: Instant) -> Result<(u32, Purpose), Denial> {
        let (purpose, id) = (request.check(self.adapter)?, self.adapter.new_id());
        if let Purpose::Io(role) = purpose {
            self.adapter.io().open(request, (id, role, self.adapter.output_size), to, now)?;
            return Ok((id, purpose));
        }
        require(self.connections.iter().all(|other| other.triad != request.triad), Denial::Duplicate)?;
        require(self.connections.len() < MOST_CONNECTIONS, Denial::OutOfConnections)?;
        self.connections.push(Connection {
            id,
            their_id: request.their_id,
            triad: request.triad,
            room: request.input.size - COUNT_SIZE,
            timeout: request.timeout(),
            heard: now,
            last: None,
        });
        Ok((id, purpose))
    }

    fn close(&mut self, data: &[u8]) -> Result<Reply, Status> {
        let triad = Triad::to_close(data)?;
        let was_here = self.connections.extract_if(.., |connection| connection.triad == triad).count() > 0;
        Ok(triad.reply(if was_here { Ok(()) } else { self.adapter.io().close(triad, self.peer) }))
    }

    async fn connected(&mut self, data: &[u8], objects: &impl Objects, now: Instant) -> Sent {
        let [(item::CONNECTED_ADDRESS, address), (item::CONNECTED_DATA, data)] = items_of(data)?[..] else {
            return Err(Rejection::Data);
        };
        let (id, mut data) = (Reader(address).u32()?, Reader(data));
        let (count, message) = (data.u16()?, data.0);
        let connection = self.connections.iter_mut().find(|known| known.id == id).ok_or(Rejection::Data)?;
        connection.heard = now;
        if let Some((_, reply)) = connection.last.as_ref().filter(|(last, _)| *last == count) {
            return Ok((reply.clone(), false));
        }
        let mut reply = route(self.adapter, objects, message).await;
        let data = [&count.to_le_bytes()[..], &reply.encode(message, connection.room)].concat();
        let items = [
            (item::CONNECTED_ADDRESS, &connection.their_id.to_le_bytes()[..]),
            (item::CONNECTED_DATA, &data),
        ];
        let sent = [&BEFORE_ITEMS[..], &write_items(&items)].concat();
        connection.last = Some((count, sent.clone()));
        Ok((sent, reply.is_refusal()))
    }
}

fn items_of(data: &[u8]) -> Result<Vec<(u16, &[u8])>, Rejection> {
    Ok(read_items(data.get(BEFORE_ITEMS.len()..).ok_or(Rejection::Data)?)?)
}

/// The service and the data of a message, if it is for the connection manager.
fn to_manager(message: &[u8]) -> Option<(u8, &[u8])> {
    let Request { service, class, instance, data, .. } = Request::parse(message).ok()?;
    (class == CONNECTION_MANAGER_CLASS && instance == 1).then_some((service, data))
}

fn unwrapped(message: &[u8]) -> Result<&[u8], Reply> {
    match to_manager(message) {
        Some((UNCONNECTED_SEND, data)) => forward::unwrap_send(data),
        _ => Ok(message),
    }
}

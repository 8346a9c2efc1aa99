//! Class 1 connections: their datagrams, counters and watchdogs. Time is an argument.

use std::collections::VecDeque;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant};

use super::encapsulation::{item, read_items, write_items};
use super::forward::{COUNT_SIZE, Denial, Open, RUN_HEADER_SIZE, Triad, require};
use super::reader::Reader;

/// The owner has a place of its own, so that those who only listen cannot keep it out.
const MOST_INPUT_ONLY: usize = 7;
/// An originator has at least this long to send its first packet.
const FIRST_PACKET: Duration = Duration::from_secs(10);
/// Beyond this many waiting events, newer outputs replace the newest and nobody may connect.
const MOST_WAITING: usize = 32;

/// What an originator does with a connection.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It gets the inputs, and it alone sets the outputs.
    Owner,
    /// It only gets the inputs.
    InputOnly,
}

/// What the device must act on, in this order. All come from the owner.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum IoEvent {
    /// It has connected, with this identifier and address.
    Opened(u32, SocketAddrV4),
    /// It is in run mode, and these are its first outputs since it was not, or differ from its last.
    Outputs(Vec<u8>),
    /// It has left run mode.
    Idle,
    /// It has closed its connection.
    Closed,
    /// It has fallen silent, and its connection is gone.
    TimedOut,
}

/// What became of a datagram.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Delivery {
    /// The connection `id` took it, after a gap of `missed` packets.
    Taken { id: u32, missed: u32 },
    /// It was for this connection, but out of order or of the wrong size.
    Dropped(u32),
    /// It was for no connection.
    Stray,
}

/// A packet of inputs whose time has come.
#[derive(Debug, Clone, Copy)]
pub(super) struct Due {
    /// Its connection.
    pub(super) id: u32,
    /// Where to send it.
    pub(super) to: SocketAddrV4,
    their_id: u32,
    sequence: u32,
}

impl Due {
    /// The datagram that carries `inputs`.
    pub(super) fn datagram(&self, inputs: &[u8]) -> Vec<u8> {
        let address = [self.their_id, self.sequence].map(u32::to_le_bytes);
        let data = [&(self.sequence as u16).to_le_bytes(), inputs].concat();
        write_items(&[(item::SEQUENCED_ADDRESS, address.as_flattened()), (item::CONNECTED_DATA, &data)])
    }
}

#[derive(Debug)]
struct Connection {
    id: u32,
    triad: Triad,
    role: Role,
    output_size: usize,
    timeout: Duration,
    expires: Instant,
    /// The sequence number of the last packet taken.
    heard: Option<u32>,
    /// The count and the outputs of that packet, if it was in run mode.
    running: Option<(u16, Vec<u8>)>,
    interval: Duration,
    next_send: Instant,
    last_sent: Due,
}

impl Connection {
    /// Takes the data of an owner's packet. `Err` if they have the wrong size.
    fn consume(&mut self, data: &[u8]) -> Result<Option<IoEvent>, ()> {
        let (header, outputs) = data.split_at_checked(COUNT_SIZE + RUN_HEADER_SIZE).ok_or(())?;
        let (count, run) = (u16::from_le_bytes([header[0], header[1]]), header[COUNT_SIZE] & 1 == 1);
        if !run {
            // Idle counts whatever else the packet holds: some originators then leave the data out.
            return Ok(self.running.take().map(|_| IoEvent::Idle));
        }
        if outputs.len() != self.output_size {
            return Err(());
        }
        if self.running.as_ref().is_some_and(|(last, _)| *last == count) {
            return Ok(None);
        }
        let before = self.running.replace((count, outputs.to_vec()));
        Ok(before.is_none_or(|(_, last)| last != outputs).then(|| IoEvent::Outputs(outputs.to_vec())))
    }
}

/// The class 1 connections of a port.
#[derive(Debug, Default)]
pub(super) struct IoConnections {
    open: Vec<Connection>,
    events: VecDeque<IoEvent>,
}

impl IoConnections {
    pub(super) fn open(
        &mut self,
        request: &Open<'_>,
        (id, role, output_size): (u32, Role, usize),
        to: SocketAddrV4,
        now: Instant,
    ) -> Result<(), Denial> {
        require(self.open.iter().all(|other| other.triad != request.triad), Denial::Duplicate)?;
        let alike = self.open.iter().filter(|other| other.role == role).count();
        if role == Role::Owner {
            require(alike == 0, Denial::Owned)?;
            require(self.events.len() < MOST_WAITING, Denial::OutOfConnections)?;
            self.events.push_back(IoEvent::Opened(id, to));
        } else {
            require(alike < MOST_INPUT_ONLY, Denial::OutOfConnections)?;
        }
        self.open.push(Connection {
            id,
            triad: request.triad,
            role,
            output_size,
            timeout: request.timeout(),
            expires: now + request.timeout().max(FIRST_PACKET),
            heard: None,
            running: None,
            interval: request.input.interval(),
            next_send: now,
            last_sent: Due { id, to, their_id: request.their_id, sequence: 0 },
        });
        Ok(())
    }

    /// Only the host that opened a connection may close it.
    pub(super) fn close(&mut self, triad: Triad, by: Ipv4Addr) -> Result<(), Denial> {
        let closed = self.end(IoEvent::Closed, |open| open.triad == triad && *open.last_sent.to.ip() == by);
        require(closed, Denial::NotFound)
    }

    /// Ends the connections that have been silent for too long.
    pub(super) fn expire(&mut self, now: Instant) {
        self.end(IoEvent::TimedOut, |open| open.expires <= now);
    }

    fn end(&mut self, event: IoEvent, ends: impl Fn(&Connection) -> bool) -> bool {
        let ended: Vec<Role> = self.open.extract_if(.., |open| ends(open)).map(|open| open.role).collect();
        self.events.extend(ended.contains(&Role::Owner).then_some(event));
        !ended.is_empty()
    }

    /// Takes a datagram that came `from` a host.
    pub(super) fn receive(&mut self, datagram: &[u8], from: Ipv4Addr, now: Instant) -> Delivery {
        let Some((id, sequence, data)) = split(datagram) else { return Delivery::Stray };
        let found = self.open.iter_mut().find(|open| open.id == id && *open.last_sent.to.ip() == from);
        let Some(connection) = found else { return Delivery::Stray };
        let step = connection.heard.map_or(1, |last| sequence.wrapping_sub(last));
        if step.cast_signed() <= 0 {
            return Delivery::Dropped(id);
        }
        let consumed = if connection.role == Role::Owner { connection.consume(data) } else { Ok(None) };
        let Ok(event) = consumed else { return Delivery::Dropped(id) };
        (connection.heard, connection.expires) = (Some(sequence), now + connection.timeout);
        if let Some(event) = event {
            self.queue(event);
        }
        Delivery::Taken { id, missed: step - 1 }
    }

    /// When the device falls behind, it loses outputs that newer ones have overtaken, but never an idle.
    fn queue(&mut self, event: IoEvent) {
        if self.events.len() >= MOST_WAITING {
            self.events.pop_back_if(|last| matches!(last, IoEvent::Outputs(_)));
            self.events.pop_back_if(|last| *last == event);
        }
        self.events.push_back(event);
    }

    /// The oldest event that the device has not yet acted on.
    pub(super) fn next_event(&mut self) -> Option<IoEvent> {
        self.events.pop_front()
    }

    /// The packets to send now. A late one is not made up for.
    pub(super) fn due(&mut self, now: Instant) -> Vec<Due> {
        let due = self.open.iter_mut().filter(|open| open.next_send <= now).map(|open| {
            let on_time = open.next_send + open.interval;
            open.next_send = if on_time > now { on_time } else { now + open.interval };
            open.last_sent.sequence = open.last_sent.sequence.wrapping_add(1);
            open.last_sent
        });
        due.collect()
    }

    /// When a packet is next due, or a connection may next expire.
    pub(super) fn next_deadline(&self) -> Option<Instant> {
        self.open.iter().map(|open| open.next_send.min(open.expires)).min()
    }

    /// The identifier, the role and the originator of each connection.
    pub(super) fn list(&self) -> impl Iterator<Item = (u32, Role, SocketAddrV4)> {
        self.open.iter().map(|open| (open.id, open.role, open.last_sent.to))
    }

    /// Whether a connection owns the outputs.
    pub(super) fn is_owned(&self) -> bool {
        self.open.iter().any(|open| open.role == Role::Owner)
    }

    /// The identity's status word: owned, configured, and whether connections are absent, running or idle.
    pub(super) fn identity_status(&self) -> u16 {
        let extended = match &self.open[..] {
            [] => 3,
            open if open.iter().any(|open| open.running.is_some()) => 6,
            _ => 7,
        };
        u16::from(self.is_owned()) | 1 << 2 | extended << 4
    }

    #[cfg(test)]
    pub(super) fn set_sent_sequence(&mut self, sequence: u32) {
        self.open.iter_mut().for_each(|open| open.last_sent.sequence = sequence);
    }
}

/// The connection identifier, the sequence number and the data of a datagram.
fn split(datagram: &[u8]) -> Option<(u32, u32, &[u8])> {
    let [(item::SEQUENCED_ADDRESS, address), (item::CONNECTED_DATA, data)] = read_items(datagram).ok()?[..]
    else {
        return None;
    };
    let mut address = Reader(address);
    Some((address.u32().ok()?, address.u32().ok()?, data))
}

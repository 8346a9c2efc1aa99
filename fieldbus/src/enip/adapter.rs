//! What all the sessions of a port share: its identity and its class 1 connections.

use std::net::SocketAddrV4;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard};

use super::encapsulation::{Header, command, item, write_items, write_socket};
use super::io::IoConnections;
use crate::port::lock;

/// Lineshaft has no vendor number from ODVA. This one is far above those that have been given out.
pub(super) const VENDOR: u16 = 65500;
/// A generic device that can be keyed.
pub(super) const DEVICE_TYPE: u16 = 0x2B;
/// Of the assemblies and objects, not of the program: a PLC's electronic key must outlive an update.
pub(super) const REVISION: [u8; 2] = [1, 1];
const OPERATIONAL: u8 = 3;
const LONGEST_NAME: usize = 32;

/// What tells one device from another.
#[derive(Debug, Clone)]
pub(super) struct Identity {
    /// The kind of device.
    pub(super) product_code: u16,
    /// The name of that kind, in ASCII.
    pub(super) product_name: String,
    /// The device among those of its kind.
    pub(super) serial: u32,
}

/// One EtherNet/IP port.
#[derive(Debug)]
pub(super) struct Adapter {
    pub(super) identity: Identity,
    pub(super) input_size: usize,
    pub(super) output_size: usize,
    pub(super) writable: bool,
    pub(super) io_port: u16,
    next_id: AtomicU32,
    io: Mutex<IoConnections>,
}

impl Adapter {
    /// A port whose input and output assemblies have these `sizes` in bytes, and whose class 1 data
    /// arrive at `io_port`. A `seed` that differs at each start keeps an old connection's data out.
    pub(super) fn new(
        identity: Identity,
        sizes: [usize; 2],
        writable: bool,
        io_port: u16,
        seed: u32,
    ) -> Self {
        let ([input_size, output_size], next_id) = (sizes, AtomicU32::new(seed));
        Self { identity, input_size, output_size, writable, io_port, next_id, io: Mutex::default() }
    }

    /// The class 1 connections.
    pub(super) fn io(&self) -> MutexGuard<'_, IoConnections> {
        lock(&self.io)
    }

    /// A number for a session or a connection. It is never 0.
    pub(super) fn new_id(&self) -> u32 {
        loop {
            if let id @ 1.. = self.next_id.fetch_add(1, Ordering::Relaxed) {
                return id;
            }
        }
    }

    /// The reply to a datagram at the encapsulation port, whose address is `local`.
    pub(super) fn answer_datagram(&self, datagram: &[u8], local: SocketAddrV4) -> Option<Vec<u8>> {
        // Only requests are empty, so two devices cannot keep answering each other.
        let (header, []) = Header::split(datagram).ok()? else { return None };
        let list = self.list(header.command, local).filter(|_| header.is_request() && header.length == 0)?;
        Some(header.reply(0, &list))
    }

    /// The data that answer one of the commands that need no session.
    pub(super) fn list(&self, asked: u16, local: SocketAddrV4) -> Option<Vec<u8>> {
        const VERSION: [u8; 2] = [1, 0];
        const CIP_ON_TCP_AND_UDP: [u8; 2] = [0x20, 0x01];
        match asked {
            command::LIST_IDENTITY => {
                let body =
                    [&VERSION[..], &write_socket(local), &self.identity_attributes().concat()].concat();
                Some(write_items(&[(item::IDENTITY, &body)]))
            }
            command::LIST_SERVICES => {
                let body = [&VERSION[..], &CIP_ON_TCP_AND_UDP, b"Communications\0\0"].concat();
                Some(write_items(&[(item::SERVICES, &body)]))
            }
            command::LIST_INTERFACES => Some(write_items(&[])),
            _ => None,
        }
    }

    /// Attributes 1 to 8 of the identity object.
    pub(super) fn identity_attributes(&self) -> [Vec<u8>; 8] {
        let Identity { product_code, product_name, serial } = &self.identity;
        let name = &product_name.as_bytes()[..product_name.len().min(LONGEST_NAME)];
        [
            VENDOR.to_le_bytes().into(),
            DEVICE_TYPE.to_le_bytes().into(),
            product_code.to_le_bytes().into(),
            REVISION.into(),
            self.io().identity_status().to_le_bytes().into(),
            serial.to_le_bytes().into(),
            [&[name.len() as u8], name].concat(),
            vec![OPERATIONAL],
        ]
    }
}

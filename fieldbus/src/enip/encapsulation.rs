//! The 24-byte header, and the lists of items that follow it.

use std::net::SocketAddrV4;

use super::reader::{Reader, TooShort};

const HEADER: usize = 24;
/// The most data in a frame: a message on the largest connection, with its items.
const MOST_DATA: usize = 4096;

pub(super) mod command {
    pub(in crate::enip) const NOP: u16 = 0x00;
    pub(in crate::enip) const LIST_SERVICES: u16 = 0x04;
    pub(in crate::enip) const LIST_IDENTITY: u16 = 0x63;
    pub(in crate::enip) const LIST_INTERFACES: u16 = 0x64;
    pub(in crate::enip) const REGISTER_SESSION: u16 = 0x65;
    pub(in crate::enip) const UNREGISTER_SESSION: u16 = 0x66;
    pub(in crate::enip) const SEND_RR_DATA: u16 = 0x6F;
    pub(in crate::enip) const SEND_UNIT_DATA: u16 = 0x70;
}

pub(super) mod item {
    pub(in crate::enip) const NULL_ADDRESS: u16 = 0x0000;
    pub(in crate::enip) const IDENTITY: u16 = 0x000C;
    pub(in crate::enip) const CONNECTED_ADDRESS: u16 = 0x00A1;
    pub(in crate::enip) const CONNECTED_DATA: u16 = 0x00B1;
    pub(in crate::enip) const UNCONNECTED_DATA: u16 = 0x00B2;
    pub(in crate::enip) const SERVICES: u16 = 0x0100;
    pub(in crate::enip) const TARGET_SOCKET: u16 = 0x8000;
    pub(in crate::enip) const ORIGINATOR_SOCKET: u16 = 0x8001;
    pub(in crate::enip) const SEQUENCED_ADDRESS: u16 = 0x8002;
}

/// The status in the header of a refusal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Rejection {
    Command = 0x01,
    Data = 0x03,
    Handle = 0x64,
    Length = 0x65,
    Version = 0x69,
}

impl From<TooShort> for Rejection {
    fn from(_: TooShort) -> Self {
        Self::Data
    }
}

/// The length of the frame that `bytes` start with, once its header is there.
///
/// A header that announces too much counts as a frame by itself, which its session then refuses.
pub(super) fn frame_length(bytes: &[u8]) -> Option<usize> {
    let length = usize::from(Header::split(bytes).ok()?.0.length);
    Some(if length > MOST_DATA { HEADER } else { HEADER + length })
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Header {
    pub(super) command: u16,
    pub(super) length: u16,
    pub(super) handle: u32,
    status: u32,
    context: [u8; 8],
    options: u32,
}

impl Header {
    pub(super) fn split(frame: &[u8]) -> Result<(Self, &[u8]), TooShort> {
        let mut frame = Reader(frame);
        let header = Self {
            command: frame.u16()?,
            length: frame.u16()?,
            handle: frame.u32()?,
            status: frame.u32()?,
            context: frame.array()?,
            options: frame.u32()?,
        };
        Ok((header, frame.0))
    }

    /// A request has neither a status nor options.
    pub(super) fn is_request(&self) -> bool {
        self.status == 0 && self.options == 0
    }

    pub(super) fn reply(&self, status: u32, data: &[u8]) -> Vec<u8> {
        [
            &self.command.to_le_bytes()[..],
            &(data.len() as u16).to_le_bytes(),
            &self.handle.to_le_bytes(),
            &status.to_le_bytes(),
            &self.context,
            &[0; 4],
            data,
        ]
        .concat()
    }
}

/// The type and the body of each item.
pub(super) fn read_items(bytes: &[u8]) -> Result<Vec<(u16, &[u8])>, TooShort> {
    let mut bytes = Reader(bytes);
    (0..bytes.u16()?)
        .map(|_| {
            let (kind, length) = (bytes.u16()?, bytes.u16()?);
            Ok((kind, bytes.take(length.into())?))
        })
        .collect()
}

pub(super) fn write_items(items: &[(u16, &[u8])]) -> Vec<u8> {
    let mut bytes = (items.len() as u16).to_le_bytes().to_vec();
    for (kind, body) in items {
        bytes.extend(kind.to_le_bytes());
        bytes.extend((body.len() as u16).to_le_bytes());
        bytes.extend(*body);
    }
    bytes
}

/// A socket address, which alone is big-endian.
pub(super) fn write_socket(address: SocketAddrV4) -> Vec<u8> {
    [&[0, 2], &address.port().to_be_bytes()[..], &address.ip().octets(), &[0; 8]].concat()
}

pub(super) fn read_socket_port(body: &[u8]) -> Result<u16, TooShort> {
    let [_, _, high, low, ..] = Reader(body).array::<16>()?;
    Ok(u16::from_be_bytes([high, low]))
}

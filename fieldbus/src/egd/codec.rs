//! Samples, and the values in them, to and from bytes. Everything is little-endian.

use std::net::Ipv4Addr;
use std::time::Duration;

use lineshaft_config::line::fieldbus::{EgdField, EgdType};
use lineshaft_control::signal::UNBOUNDED;

const HEADER: usize = 32;
/// The type of a data sample, and its version.
const KIND: [u8; 2] = [0x0D, 0x01];

/// One production of an exchange.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sample<'a> {
    /// Counts the samples of this exchange, and wraps.
    pub request_id: u16,
    /// Who produces it. It need not be the sender's IP address.
    pub producer_id: Ipv4Addr,
    /// Which of that producer's exchanges it is.
    pub exchange_id: u32,
    /// When it was produced, since 1970 began.
    pub time: Duration,
    /// The producer's opinion of it. Makers disagree on the codes.
    pub status: u16,
    /// The version of its layout, or 0.
    pub signature: u16,
    /// The values.
    pub data: &'a [u8],
}

impl<'a> Sample<'a> {
    /// Reads a datagram.
    pub fn decode(datagram: &'a [u8]) -> Option<Self> {
        let (header, data) =
            datagram.split_first_chunk::<HEADER>().filter(|(header, _)| header[..2] == KIND)?;
        let quads = header.as_chunks::<4>().0;
        let long = |quad: usize| u32::from_le_bytes(quads[quad]);
        Some(Self {
            request_id: (long(0) >> 16) as u16,
            producer_id: quads[1].into(),
            exchange_id: long(2),
            time: Duration::new(long(3).into(), long(4).min(999_999_999)),
            status: long(5) as u16,
            signature: long(6) as u16,
            data,
        })
    }

    /// Its datagram.
    pub fn encode(&self) -> Vec<u8> {
        let longs = [
            self.exchange_id,
            self.time.as_secs() as u32,
            self.time.subsec_nanos(),
            self.status.into(),
            self.signature.into(),
            0,
        ];
        let rest = longs.map(u32::to_le_bytes);
        [
            &KIND[..],
            &self.request_id.to_le_bytes(),
            &self.producer_id.octets(),
            rest.as_flattened(),
            self.data,
        ]
        .concat()
    }
}

/// The data of `values`. A whole number is rounded, and stops at the ends of its type.
pub(super) fn pack(fields: &[EgdField], values: &[f64]) -> Vec<u8> {
    let mut data = vec![0; fields.last().map_or(0, EgdField::end)];
    for (field, &value) in fields.iter().zip(values) {
        let (bytes, whole) = (&mut data[field.offset..field.end()], value.round());
        match field.kind {
            EgdType::Bool => bytes[0] |= u8::from(value != 0.0) << field.bit,
            EgdType::Int => bytes.copy_from_slice(&(whole as i16).to_le_bytes()),
            EgdType::Uint => bytes.copy_from_slice(&(whole as u16).to_le_bytes()),
            EgdType::Dint => bytes.copy_from_slice(&(whole as i32).to_le_bytes()),
            EgdType::Real => bytes.copy_from_slice(&(value as f32).to_le_bytes()),
            EgdType::Lreal => bytes.copy_from_slice(&value.to_le_bytes()),
        }
    }
    data
}

/// The values in `data`, which may be longer than they need: some producers always send 1400 bytes.
pub(super) fn unpack(fields: &[EgdField], data: &[u8]) -> Result<Vec<f64>, &'static str> {
    let value = |field: &EgdField| {
        let bytes = data.get(field.offset..)?;
        Some(match field.kind {
            EgdType::Bool => (bytes.first()? >> field.bit & 1).into(),
            EgdType::Int => i16::from_le_bytes(*bytes.first_chunk()?).into(),
            EgdType::Uint => u16::from_le_bytes(*bytes.first_chunk()?).into(),
            EgdType::Dint => i32::from_le_bytes(*bytes.first_chunk()?).into(),
            EgdType::Real => f32::from_le_bytes(*bytes.first_chunk()?).into(),
            EgdType::Lreal => f64::from_le_bytes(*bytes.first_chunk()?),
        })
    };
    let values: Vec<f64> = fields.iter().map(value).collect::<Option<_>>().ok_or("a sample is too short")?;
    let is_sound = values.iter().all(|value| value.abs() <= UNBOUNDED);
    is_sound.then_some(values).ok_or("a value is infinite, or no number")
}

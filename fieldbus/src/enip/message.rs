//! CIP requests, their paths, and replies.

use super::reader::{Reader, TooShort};
use crate::Refused;

/// Why a request failed: CIP's general status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    /// The extended status says more.
    ConnectionFailure = 0x01,
    /// The device cannot be reached, or cannot store the value.
    ResourceUnavailable = 0x02,
    /// The path cannot be read.
    PathSegment = 0x04,
    /// There is no such class or instance.
    NoSuchObject = 0x05,
    /// The object does not have this service.
    NoSuchService = 0x08,
    /// The value is wrong at any time.
    InvalidValue = 0x09,
    /// A class 1 connection owns the data.
    ObjectState = 0x0C,
    /// The attribute is read-only.
    NotSettable = 0x0E,
    /// The port is read-only.
    Privilege = 0x0F,
    /// The value is wrong in the device's present state.
    DeviceState = 0x10,
    /// The reply does not fit the connection.
    ReplyTooLarge = 0x11,
    /// The data are too short.
    TooLittleData = 0x13,
    /// There is no such attribute.
    NoSuchAttribute = 0x14,
    /// The data are too long.
    TooMuchData = 0x15,
    /// One of several requests in a packet failed.
    Embedded = 0x1E,
}

impl Status {
    /// Checks that `data` are `size` bytes long.
    pub(super) fn check_size(data: &[u8], size: usize) -> Result<(), Self> {
        match data.len().cmp(&size) {
            std::cmp::Ordering::Less => Err(Self::TooLittleData),
            std::cmp::Ordering::Equal => Ok(()),
            std::cmp::Ordering::Greater => Err(Self::TooMuchData),
        }
    }
}

impl From<TooShort> for Status {
    fn from(_: TooShort) -> Self {
        Self::TooLittleData
    }
}

impl From<Refused> for Status {
    fn from(refused: Refused) -> Self {
        match refused {
            Refused::Denied(_) => Self::Privilege,
            Refused::ReadOnly(_) => Self::NotSettable,
            Refused::Invalid(_) => Self::InvalidValue,
            Refused::NotNow(_) => Self::DeviceState,
            Refused::Unavailable(_) => Self::ResourceUnavailable,
        }
    }
}

/// The address of one attribute.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Attribute {
    /// Its class.
    pub(super) class: u16,
    /// Its instance.
    pub(super) instance: u32,
    /// Its number there.
    pub(super) number: u16,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Segment<'a> {
    Port {
        port: u8,
        link: u8,
    },
    Class(u16),
    Instance(u32),
    Attribute(u16),
    Point(u32),
    Key([u8; 8]),
    Data(&'a [u8]),
    /// The least time between productions, which a cyclic connection has no use for.
    InhibitTime,
}

impl Segment<'_> {
    /// Clients route through slot 0 even to a device that has no backplane.
    pub(super) const SLOT_0: Self = Self::Port { port: 1, link: 0 };
}

/// The segments of a path, or nothing if one is unknown or cut short.
pub(super) fn segments(path: &[u8]) -> Option<Vec<Segment<'_>>> {
    let (mut path, mut found) = (Reader(path), Vec::new());
    while let Ok(kind) = path.u8() {
        found.push(match kind {
            0x01..=0x0E => Segment::Port { port: kind, link: path.u8().ok()? },
            0x20 | 0x21 => Segment::Class(logical(kind, &mut path).ok()? as u16),
            0x24..=0x26 => Segment::Instance(logical(kind, &mut path).ok()?),
            0x2C..=0x2E => Segment::Point(logical(kind, &mut path).ok()?),
            0x30 | 0x31 => Segment::Attribute(logical(kind, &mut path).ok()? as u16),
            0x34 if path.u8() == Ok(4) => Segment::Key(path.array().ok()?),
            0x43 => path.u8().map(|_| Segment::InhibitTime).ok()?,
            0x80 => Segment::Data(path.counted_words().ok()?),
            _ => return None,
        });
    }
    Some(found)
}

/// The number in a logical segment. One that is wider than a byte comes after a pad.
fn logical(kind: u8, path: &mut Reader<'_>) -> Result<u32, TooShort> {
    let first = path.u8()?;
    match kind & 3 {
        0 => Ok(first.into()),
        1 => path.u16().map(u32::from),
        _ => path.u32(),
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Request<'a> {
    pub(super) service: u8,
    pub(super) class: u16,
    pub(super) instance: u32,
    pub(super) attribute: Option<u16>,
    pub(super) data: &'a [u8],
}

impl<'a> Request<'a> {
    pub(super) fn parse(message: &'a [u8]) -> Result<Self, Status> {
        let mut message = Reader(message);
        let service = message.u8()?;
        let path = message.counted_words().ok().and_then(segments).ok_or(Status::PathSegment)?;
        let (class, instance, attribute) = match path[..] {
            [Segment::Class(class), Segment::Instance(instance)] => (class, instance, None),
            [Segment::Class(class), Segment::Instance(instance), Segment::Attribute(number)] => {
                (class, instance, Some(number))
            }
            _ => return Err(Status::PathSegment),
        };
        Ok(Self { service, class, instance, attribute, data: message.0 })
    }
}

/// A reply, but for its service code.
#[derive(Debug, Default)]
pub(super) struct Reply {
    pub(super) status: Option<Status>,
    pub(super) extended: Vec<u16>,
    pub(super) data: Vec<u8>,
    /// The request failed in a protocol that the reply only carries.
    pub(super) carries_refusal: bool,
}

impl Reply {
    pub(super) fn is_refusal(&self) -> bool {
        self.status.is_some() || self.carries_refusal
    }

    /// The bytes that answer the message `request`, in `room` bytes at most.
    pub(super) fn encode(&mut self, request: &[u8], room: usize) -> Vec<u8> {
        if 4 + 2 * self.extended.len() + self.data.len() > room {
            *self = Status::ReplyTooLarge.into();
        }
        let service = request.first().unwrap_or(&0) | 0x80;
        let mut bytes =
            vec![service, 0, self.status.map_or(0, |status| status as u8), self.extended.len() as u8];
        bytes.extend(self.extended.iter().flat_map(|word| word.to_le_bytes()));
        bytes.extend(&self.data);
        bytes
    }
}

impl From<Status> for Reply {
    fn from(status: Status) -> Self {
        Self { status: Some(status), ..Self::default() }
    }
}

impl From<Vec<u8>> for Reply {
    fn from(data: Vec<u8>) -> Self {
        Self { data, ..Self::default() }
    }
}

//! The connection manager's messages, and the rules that a new connection must meet.

use std::time::Duration;

use super::adapter::{Adapter, DEVICE_TYPE, REVISION, VENDOR};
use super::io::Role;
use super::message::{Reply, Segment, Status, segments};
use super::reader::{Reader, TooShort};
use super::router::ROUTER_CLASS;
use super::{ASSEMBLY_CLASS, HEARTBEAT_POINT, INPUT_ASSEMBLY, INTERVALS, OUTPUT_ASSEMBLY};

/// Bytes before the data of every connected packet.
pub(super) const COUNT_SIZE: usize = 2;
/// Bytes of the run or idle header, between the count and the outputs.
pub(super) const RUN_HEADER_SIZE: usize = 4;

const POINT_TO_POINT: u32 = 2;
const CYCLIC_CLASS_1: u8 = 0x01;
const LARGEST_MULTIPLIER: u8 = 7;
const LARGEST_MESSAGE: usize = 4002;

/// Why the connection manager refuses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Denial {
    Duplicate,
    Transport,
    Owned,
    NotFound,
    Size,
    Interval,
    OutOfConnections,
    VendorOrProduct,
    DeviceType,
    Revision,
    OutputType,
    InputType,
    RedundantOwner,
    ConfigurationSize,
    OutputSize(usize),
    InputSize(usize),
    OutputPath,
    InputPath,
    Null,
    Multiplier,
    Port,
    Link,
    Segment,
    ReadOnly,
}

impl Denial {
    /// The refusal, with `data` after its status.
    pub(super) fn reply(self, data: Vec<u8>) -> Reply {
        let extended = match self {
            Self::Duplicate => vec![0x0100],
            Self::Transport => vec![0x0103],
            Self::Owned => vec![0x0106],
            Self::NotFound => vec![0x0107],
            Self::Size => vec![0x0109],
            Self::Interval => vec![0x0111],
            Self::OutOfConnections => vec![0x0113],
            Self::VendorOrProduct => vec![0x0114],
            Self::DeviceType => vec![0x0115],
            Self::Revision => vec![0x0116],
            Self::OutputType => vec![0x0123],
            Self::InputType => vec![0x0124],
            Self::RedundantOwner => vec![0x0125],
            Self::ConfigurationSize => vec![0x0126, 0],
            Self::OutputSize(right) => vec![0x0127, right as u16],
            Self::InputSize(right) => vec![0x0128, right as u16],
            Self::OutputPath => vec![0x012A],
            Self::InputPath => vec![0x012B],
            Self::Null => vec![0x0132],
            Self::Multiplier => vec![0x0133],
            Self::Port => vec![0x0311],
            Self::Link => vec![0x0312],
            Self::Segment => vec![0x0315],
            Self::ReadOnly => return Reply { data, ..Status::Privilege.into() },
        };
        Reply { extended, data, ..Status::ConnectionFailure.into() }
    }
}

/// A connection's serial number, and its originator's vendor and serial number. Only all three name it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Triad([u8; 8]);

impl Triad {
    /// The connection that the data of a Forward_Close name.
    pub(super) fn to_close(data: &[u8]) -> Result<Self, TooShort> {
        let [_tick, _ticks, triad @ ..] = Reader(data).array::<10>()?;
        Ok(Self(triad))
    }

    /// The reply to a Forward_Close, or to a Forward_Open that failed.
    pub(super) fn reply(self, outcome: Result<(), Denial>) -> Reply {
        let data = [&self.0[..], &[0, 0]].concat();
        match outcome {
            Ok(()) => data.into(),
            Err(denial) => denial.reply(data),
        }
    }
}

/// What is asked for one direction of a connection.
#[derive(Debug, Clone, Copy)]
pub(super) struct Direction {
    micros: u32,
    pub(super) size: usize,
    kind: u32,
    redundant: bool,
}

impl Direction {
    fn read(data: &mut Reader<'_>, large: bool) -> Result<Self, TooShort> {
        let micros = data.u32()?;
        let (size, flags) = if large {
            (data.u16()?, data.u16()?)
        } else {
            data.u16().map(|parameters| (parameters & 0x01FF, parameters))?
        };
        Ok(Self { micros, size: size.into(), kind: u32::from(flags >> 13 & 3), redundant: flags >> 15 == 1 })
    }

    pub(super) fn interval(self) -> Duration {
        Duration::from_micros(self.micros.into())
    }
}

/// What a connection is for.
#[derive(Debug, Clone, Copy)]
pub(super) enum Purpose {
    Messages,
    Io(Role),
}

/// A Forward_Open.
#[derive(Debug, Clone, Copy)]
pub(super) struct Open<'a> {
    /// The number that the originator wants on what we send.
    pub(super) their_id: u32,
    pub(super) triad: Triad,
    multiplier: u8,
    output: Direction,
    pub(super) input: Direction,
    transport: u8,
    path: &'a [u8],
}

impl<'a> Open<'a> {
    pub(super) fn parse(data: &'a [u8], large: bool) -> Result<Self, TooShort> {
        let mut data = Reader(data);
        // The request's own timeout, and an identifier that is the target's to choose.
        data.take(6)?;
        Ok(Self {
            their_id: data.u32()?,
            triad: Triad(data.array()?),
            multiplier: data.array::<4>()?[0],
            output: Direction::read(&mut data, large)?,
            input: Direction::read(&mut data, large)?,
            transport: data.u8()?,
            path: data.counted_words()?,
        })
    }

    /// How long the originator may be silent.
    pub(super) fn timeout(&self) -> Duration {
        self.output.interval() * (4 << self.multiplier.min(LARGEST_MULTIPLIER))
    }

    pub(super) fn check(&self, adapter: &Adapter) -> Result<Purpose, Denial> {
        let path = segments(self.path).ok_or(Denial::Segment)?;
        let mut path = after_route(&path)?;
        while let [first @ (Segment::Key(_) | Segment::InhibitTime), rest @ ..] = path {
            if let Segment::Key(key) = first {
                check_key(*key, adapter)?;
            }
            path = rest;
        }
        require(self.output.kind != 0 || self.input.kind != 0, Denial::Null)?;
        require(self.output.kind == POINT_TO_POINT, Denial::OutputType)?;
        require(self.input.kind == POINT_TO_POINT, Denial::InputType)?;
        require(!self.output.redundant, Denial::RedundantOwner)?;
        require(self.multiplier <= LARGEST_MULTIPLIER, Denial::Multiplier)?;
        if self.transport & 0x0F == 3 {
            require(path == [Segment::Class(ROUTER_CLASS), Segment::Instance(1)], Denial::Segment)?;
            require(self.output.micros > 0, Denial::Interval)?;
            let sizes = COUNT_SIZE + 4..=LARGEST_MESSAGE;
            require(sizes.contains(&self.output.size) && sizes.contains(&self.input.size), Denial::Size)?;
            return Ok(Purpose::Messages);
        }
        require(self.transport & 0x7F == CYCLIC_CLASS_1, Denial::Transport)?;
        self.check_io(path, adapter).map(Purpose::Io)
    }

    fn check_io(&self, mut path: &[Segment<'_>], adapter: &Adapter) -> Result<Role, Denial> {
        if let [rest @ .., Segment::Data(configuration)] = path {
            require(configuration.is_empty(), Denial::ConfigurationSize)?;
            path = rest;
        }
        require(path.first() == Some(&Segment::Class(ASSEMBLY_CLASS)), Denial::Segment)?;
        let points = path[1..].iter().filter(|segment| **segment != Segment::Class(ASSEMBLY_CLASS));
        let points = points.map(|segment| match segment {
            Segment::Instance(number) | Segment::Point(number) => Ok(*number),
            _ => Err(Denial::Segment),
        });
        let ([_, output, input] | [output, input]) = points.collect::<Result<Vec<_>, _>>()?[..] else {
            return Err(Denial::Segment);
        };
        let role = match output {
            OUTPUT_ASSEMBLY => Role::Owner,
            HEARTBEAT_POINT => Role::InputOnly,
            _ => return Err(Denial::OutputPath),
        };
        require(input == INPUT_ASSEMBLY, Denial::InputPath)?;
        if role == Role::Owner {
            require(adapter.writable, Denial::ReadOnly)?;
            let size = COUNT_SIZE + RUN_HEADER_SIZE + adapter.output_size;
            require(self.output.size == size, Denial::OutputSize(size))?;
        } else {
            require(self.output.size <= COUNT_SIZE + RUN_HEADER_SIZE, Denial::OutputSize(COUNT_SIZE))?;
        }
        let size = COUNT_SIZE + adapter.input_size;
        require(self.input.size == size, Denial::InputSize(size))?;
        require(
            [self.output, self.input].iter().all(|way| INTERVALS.contains(&way.micros)),
            Denial::Interval,
        )?;
        Ok(role)
    }

    /// The reply that grants the connection, whose packets to us are to bear `our_id`.
    pub(super) fn grant(&self, our_id: u32) -> Reply {
        let ids = [our_id, self.their_id].map(u32::to_le_bytes);
        let intervals = [self.output.micros, self.input.micros].map(u32::to_le_bytes);
        [ids.as_flattened(), &self.triad.0, intervals.as_flattened(), &[0, 0]].concat().into()
    }
}

pub(super) fn require(holds: bool, denial: Denial) -> Result<(), Denial> {
    if holds { Ok(()) } else { Err(denial) }
}

/// What follows the route at the start of `path`. The route must end at this device.
fn after_route<'a, 'b>(path: &'a [Segment<'b>]) -> Result<&'a [Segment<'b>], Denial> {
    match path.strip_prefix(&[Segment::SLOT_0]).unwrap_or(path) {
        [Segment::Port { port: 1, .. }, ..] => Err(Denial::Link),
        [Segment::Port { .. }, ..] => Err(Denial::Port),
        rest => Ok(rest),
    }
}

/// Zeros match anything. With the compatibility bit, so does an older minor revision.
fn check_key(key: [u8; 8], adapter: &Adapter) -> Result<(), Denial> {
    let matches = |at: usize, own| [0, own].contains(&u16::from_le_bytes([key[at], key[at + 1]]));
    require(matches(0, VENDOR) && matches(4, adapter.identity.product_code), Denial::VendorOrProduct)?;
    require(matches(2, DEVICE_TYPE), Denial::DeviceType)?;
    let (compatible, major, minor) = (key[6] & 0x80 != 0, key[6] & 0x7F, key[7]);
    let minor_fits = minor == 0 || minor == REVISION[1] || (compatible && minor < REVISION[1]);
    require(major == 0 || (major == REVISION[0] && minor_fits), Denial::Revision)
}

/// The request inside the data of an Unconnected_Send.
pub(super) fn unwrap_send(data: &[u8]) -> Result<&[u8], Reply> {
    let mut data = Reader(data);
    let mut split = || {
        data.take(2)?;
        let size = usize::from(data.u16()?);
        let message = data.take(size)?;
        data.take(size % 2)?;
        let [words, _] = data.array()?;
        Ok((message, words, data.take(2 * usize::from(words))?))
    };
    let (message, words, route) = split().map_err(|short: TooShort| Status::from(short))?;
    let route = segments(route).ok_or(Denial::Segment);
    let arrived = route.and_then(|route| require(after_route(&route)?.is_empty(), Denial::Segment));
    arrived.map(|()| message).map_err(|denial| denial.reply(vec![words, 0]))
}

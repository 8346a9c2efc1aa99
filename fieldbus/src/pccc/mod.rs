//! PCCC: the commands with which PLC-2, PLC-5 and SLC controllers read and write data files.
//!
//! Every command comes down to a read or a write of some bytes of one of the device's data files.

mod address;
mod command;
mod descriptor;
pub(crate) mod drive;
pub(crate) mod field;

pub(crate) use self::command::execute;
use crate::Refused;
use crate::enip::reader::TooShort;

/// What the elements of a file are. All numbers are little-endian.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Element {
    /// A 16-bit number, or 16 bits.
    Integer,
    /// A 32-bit float.
    Float,
    /// This many ASCII characters.
    Text(usize),
}

impl Element {
    /// Its size in bytes.
    pub(crate) fn size(self) -> usize {
        match self {
            Self::Integer => 2,
            Self::Float => 4,
            Self::Text(size) => size,
        }
    }
}

/// Why a command failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Error {
    /// The command is unknown or badly formed.
    Command,
    /// The device cannot be reached.
    Unavailable,
    /// There is nothing at this address.
    Address,
    /// The data do not cover whole elements.
    Size,
    /// The data would be more than one packet holds.
    TooLarge,
    /// The file ends sooner.
    PastTheEnd,
    /// The port or the data are read-only.
    Denied,
    /// It cannot be done in the device's present state.
    NotNow,
    /// A value is out of range.
    Value,
    /// The file holds another type.
    Type,
}

impl Error {
    const EXTENDED: u8 = 0xF0;

    /// The status, and the extended status if there is one. PLC-2 commands have none.
    fn status(self, extended: bool) -> (u8, Option<u8>) {
        let (plain, code) = match self {
            Self::Command => return (0x10, None),
            Self::Unavailable => return (0x20, None),
            Self::Address => (0x50, 0x06),
            Self::Size => (0x10, 0x07),
            Self::TooLarge => (0x10, 0x09),
            Self::PastTheEnd => (0x50, 0x0A),
            Self::Denied => (0x60, 0x0B),
            Self::NotNow => (0x60, 0x0C),
            Self::Value => (0x10, 0x12),
            Self::Type => (0x10, 0x17),
        };
        if extended { (Self::EXTENDED, Some(code)) } else { (plain, None) }
    }
}

impl From<TooShort> for Error {
    fn from(_: TooShort) -> Self {
        Self::Command
    }
}

impl From<Refused> for Error {
    fn from(refused: Refused) -> Self {
        match refused {
            Refused::Denied(_) | Refused::ReadOnly(_) => Self::Denied,
            Refused::Invalid(_) => Self::Value,
            Refused::NotNow(_) => Self::NotNow,
            Refused::Unavailable(_) => Self::Unavailable,
        }
    }
}

/// A place in a data file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Place {
    /// The file's number.
    pub(crate) file: u16,
    /// Bytes from its start.
    pub(crate) offset: usize,
}

/// The data files of a device.
pub(crate) trait DataFiles: Sync {
    /// The file that PLC-2 commands reach, since they name none.
    const PLC_2_FILE: u16;

    /// What `file` holds, if there is such a file.
    fn element(&self, file: u16) -> Option<Element>;

    /// Reads `size` bytes.
    fn read(&self, at: Place, size: usize) -> impl Future<Output = Result<Vec<u8>, Error>> + Send;

    /// Writes all of `data` or nothing. Of each word, only the bits in `mask` count.
    fn write(&self, at: Place, data: &[u8], mask: u16) -> impl Future<Output = Result<(), Error>> + Send;
}

/// Whether a reply says that its command failed.
pub(crate) fn is_refusal(reply: &[u8]) -> bool {
    reply.get(1) != Some(&0)
}

#[cfg(test)]
pub(crate) mod tests;

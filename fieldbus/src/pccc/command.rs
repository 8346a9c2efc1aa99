//! The commands.

use lineshaft_config::line::fieldbus::WordOrder;

use super::address::Address;
use super::field::ALL_BITS;
use super::{DataFiles, Element, Error, Place, descriptor};
use crate::enip::reader::Reader;

const PLC_2_READ: u8 = 0x01;
const DIAGNOSTIC: u8 = 0x06;
const PLC_2_WRITE: u8 = 0x08;
const WITH_FUNCTION: u8 = 0x0F;
const REPLY: u8 = 0x40;

const ECHO: u8 = 0x00;
const STATUS: u8 = 0x03;

const WORD_RANGE_WRITE: u8 = 0x00;
const WORD_RANGE_READ: u8 = 0x01;
const TYPED_WRITE: u8 = 0x67;
const TYPED_READ: u8 = 0x68;
const SLC_READ_2_FIELDS: u8 = 0xA1;
const SLC_READ: u8 = 0xA2;
const SLC_WRITE_2_FIELDS: u8 = 0xA9;
const SLC_WRITE: u8 = 0xAA;
const SLC_MASKED_WRITE: u8 = 0xAB;

/// The most data in a reply, so that it fits an unconnected CIP message.
const MOST_DATA: usize = 472;
/// Laid out as an SLC's: its mode, the mark of an extended type, three type bytes, and its name.
const IDENTITY: &[u8; 24] = b"\x00\xEE\x00\x00\x00LINESHAFT  \0\0\0\0\0\0\0\0";

/// Carries out `command`, and returns its reply. `order` is that of the floats in PLC-5 typed messages.
///
/// There is no reply to what is too short to be a command, or is a reply itself.
pub(crate) async fn execute(command: &[u8], files: &impl DataFiles, order: WordOrder) -> Option<Vec<u8>> {
    let mut body = Reader(command);
    let [code, _, transaction @ ..] = body.array::<4>().ok().filter(|[code, ..]| code & REPLY == 0)?;
    let (status, data) = match run(code, body, files, order).await {
        Ok(data) => (0, data),
        Err(error) => {
            let (status, extended) = error.status(code == WITH_FUNCTION);
            (status, extended.into_iter().collect())
        }
    };
    Some([&[code | REPLY, status][..], &transaction, &data].concat())
}

type Data = Result<Vec<u8>, Error>;

async fn run<F: DataFiles>(code: u8, mut body: Reader<'_>, files: &F, order: WordOrder) -> Data {
    match code {
        PLC_2_READ | PLC_2_WRITE => {
            let at = Place { file: F::PLC_2_FILE, offset: body.u16()?.into() };
            if code == PLC_2_READ {
                read(files, at, body.u8()?.into()).await
            } else {
                write(files, at, body.0, ALL_BITS).await
            }
        }
        DIAGNOSTIC => match body.u8()? {
            ECHO if body.0.len() <= MOST_DATA => Ok(body.0.to_vec()),
            STATUS => Ok(IDENTITY.to_vec()),
            _ => Err(Error::Command),
        },
        WITH_FUNCTION => match body.u8()? {
            function @ (WORD_RANGE_WRITE | WORD_RANGE_READ | TYPED_WRITE | TYPED_READ) => {
                plc_5(function, body, files, order).await
            }
            function @ (SLC_READ_2_FIELDS | SLC_READ | SLC_WRITE_2_FIELDS | SLC_WRITE | SLC_MASKED_WRITE) => {
                slc(function, body, files).await
            }
            _ => Err(Error::Command),
        },
        _ => Err(Error::Command),
    }
}

async fn slc(function: u8, mut body: Reader<'_>, files: &impl DataFiles) -> Data {
    let size = usize::from(body.u8()?);
    let address = Address::slc(&mut body, !matches!(function, SLC_READ_2_FIELDS | SLC_WRITE_2_FIELDS))?;
    let at = address.place(files.element(address.file).ok_or(Error::Address)?)?;
    if matches!(function, SLC_READ | SLC_READ_2_FIELDS) {
        return read(files, at, size).await;
    }
    let mask = if function == SLC_MASKED_WRITE { body.u16()? } else { ALL_BITS };
    if body.0.len() != size {
        return Err(Error::Size);
    }
    write(files, at, body.0, mask).await
}

/// A long transfer comes as several packets, each with its offset. Each is served by itself.
async fn plc_5(function: u8, mut body: Reader<'_>, files: &impl DataFiles, order: WordOrder) -> Data {
    let (skipped, _total) = (usize::from(body.u16()?), body.u16()?);
    let address = Address::plc_5(&mut body)?;
    let element = files.element(address.file).ok_or(Error::Address)?;
    let typed = matches!(function, TYPED_READ | TYPED_WRITE);
    let mut at = address.place(element)?;
    at.offset += skipped * if typed { element.size() } else { 2 };
    // A word range is a copy of a PLC-5's memory, where a float has its high word first.
    let swapped = element == Element::Float && (!typed || order == WordOrder::HighFirst);
    let reorder = |mut data: Vec<u8>| {
        if swapped {
            if !at.offset.is_multiple_of(4) || !data.len().is_multiple_of(4) {
                return Err(Error::Size);
            }
            data.chunks_exact_mut(4).for_each(|float| float.rotate_left(2));
        }
        Ok(data)
    };
    match function {
        WORD_RANGE_READ => reorder(read(files, at, body.u8()?.into()).await?),
        TYPED_READ => {
            let size = usize::from(body.u16()?) * element.size();
            let data = reorder(read(files, at, size).await?)?;
            Ok([descriptor::of_array(element, size), data].concat())
        }
        _ => {
            if typed {
                descriptor::expect(&mut body, element)?;
            }
            write(files, at, &reorder(body.0.to_vec())?, ALL_BITS).await
        }
    }
}

async fn read(files: &impl DataFiles, at: Place, size: usize) -> Data {
    match size {
        0 => Err(Error::Size),
        1..=MOST_DATA => files.read(at, size).await,
        _ => Err(Error::TooLarge),
    }
}

async fn write(files: &impl DataFiles, at: Place, data: &[u8], mask: u16) -> Data {
    if data.is_empty() {
        return Err(Error::Size);
    }
    files.write(at, data, mask).await.map(|()| Vec::new())
}

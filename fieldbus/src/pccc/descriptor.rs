//! The type and size that come before the data of a PLC-5 typed message.

use super::{Element, Error};
use crate::enip::reader::Reader;

const BIT_STRING: usize = 2;
const BYTE: usize = 3;
const INTEGER: usize = 4;
const FLOAT: usize = 8;
const ARRAY: usize = 9;

/// The descriptor of an array of `element`s that takes `size` bytes.
pub(super) fn of_array(element: Element, size: usize) -> Vec<u8> {
    let inner = match element {
        Element::Integer => &[0x42][..],
        Element::Float => &[0x94, 0x08],
        Element::Text(_) => &[0x31],
    };
    match ((inner.len() + size) as u16).to_le_bytes() {
        [size, 0] => [&[0x99, 0x09, size], inner].concat(),
        [low, high] => [&[0x9A, 0x09, low, high], inner].concat(),
    }
}

/// Takes the descriptor off the front of `body`, and checks that it announces `element`s.
pub(super) fn expect(body: &mut Reader<'_>, element: Element) -> Result<(), Error> {
    let mut described = read(body)?;
    if let (ARRAY, size) = described {
        // Sources differ on the byte order of a size above 255, so either will do.
        let left = body.0.len();
        if size != left && size != usize::from((left as u16).swap_bytes()) {
            return Err(Error::Size);
        }
        described = read(body)?;
    }
    match (element, described) {
        (Element::Integer, (INTEGER | BIT_STRING, 2))
        | (Element::Float, (FLOAT, 4))
        | (Element::Text(_), (BYTE, _)) => Ok(()),
        _ => Err(Error::Type),
    }
}

/// A type and a size. Each is in its nibble, or in as many further bytes as the nibble says.
fn read(body: &mut Reader<'_>) -> Result<(usize, usize), Error> {
    let flag = body.u8()?;
    let mut field = |nibble: u8| match nibble {
        0..=7 => Ok(usize::from(nibble)),
        9 => Ok(body.u8()?.into()),
        10 => Ok(body.u16()?.into()),
        _ => Err(Error::Type),
    };
    Ok((field(flag >> 4)?, field(flag & 0x0F)?))
}

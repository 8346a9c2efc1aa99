//! The logical addresses of the SLC and the PLC-5.

use super::{Element, Error, Place};
use crate::enip::reader::Reader;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Address {
    pub(super) file: u16,
    element: u16,
    /// A word within the element.
    sub_element: u16,
    /// The letter of the file's type, where the address gives one.
    letter: Option<u8>,
}

/// One byte up to 254, or FF and a word.
fn number(body: &mut Reader<'_>) -> Result<u16, Error> {
    Ok(match body.u8()? {
        0xFF => body.u16()?,
        small => small.into(),
    })
}

impl Address {
    /// File, type, element and, with three address fields, sub-element.
    pub(super) fn slc(body: &mut Reader<'_>, three_fields: bool) -> Result<Self, Error> {
        let file = number(body)?;
        let letter = match body.u8()? {
            0x85 => b'B',
            0x89 => b'N',
            0x8A => b'F',
            0x8E => b'A',
            _ => b'?',
        };
        let element = number(body)?;
        let sub_element = if three_fields { number(body)? } else { 0 };
        Ok(Self { file, element, sub_element, letter: Some(letter) })
    }

    /// A mask of the levels that follow, or the address as text.
    pub(super) fn plc_5(body: &mut Reader<'_>) -> Result<Self, Error> {
        let mask = body.u8()?;
        if mask == 0 {
            let length = body.0.iter().position(|byte| *byte == 0).ok_or(Error::Command)?;
            return Self::from_text(&body.take(length + 1)?[..length]).ok_or(Error::Address);
        }
        let mut level = |bit: u8| if mask >> bit & 1 == 1 { number(body) } else { Ok(0) };
        let (section, file, element, sub_element) = (level(0)?, level(1)?, level(2)?, level(3)?);
        if section != 0 || mask >> 4 != 0 {
            return Err(Error::Address);
        }
        Ok(Self { file, element, sub_element, letter: None })
    }

    /// `$N61:0`.
    fn from_text(text: &[u8]) -> Option<Self> {
        let (letter, numbers) = text.strip_prefix(b"$")?.split_first()?;
        let (file, element) = str::from_utf8(numbers).ok()?.split_once(':')?;
        let letter = Some(letter.to_ascii_uppercase());
        Some(Self { file: file.parse().ok()?, element: element.parse().ok()?, sub_element: 0, letter })
    }

    /// Where it points in a file of `element`s. Text can also be had as integers.
    pub(super) fn place(self, element: Element) -> Result<Place, Error> {
        let letters = match element {
            Element::Integer => &b"NB"[..],
            Element::Float => b"F",
            Element::Text(_) => b"AN",
        };
        if self.letter.is_some_and(|letter| !letters.contains(&letter)) {
            return Err(Error::Type);
        }
        let within = 2 * usize::from(self.sub_element);
        if within >= element.size() {
            return Err(Error::Address);
        }
        Ok(Place { file: self.file, offset: usize::from(self.element) * element.size() + within })
    }
}

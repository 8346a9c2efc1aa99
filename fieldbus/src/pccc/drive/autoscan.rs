//! File 61, which is one thing when it is read and another when it is written.

use lineshaft_config::Address;

use super::numbers::numbered;
use super::table::bit_word;
use crate::Station;
use crate::enip::reader::Reader;
use crate::pccc::Error;
use crate::pccc::field::Field;

pub(super) const FILE: u16 = 61;

const SPARE_VALUES: usize = 6;
const BIT_WORDS: u32 = 20;
const MOST_SETPOINTS: usize = 8;

/// What a read gives, with a name for each field.
pub(crate) fn feedback(station: &Station) -> Vec<(String, Field)> {
    let spare = (1..=SPARE_VALUES).map(|number| format!("autoscan_value_{number}"));
    let values = ["fil_speed", "fil_arm_cur"].map(str::to_owned).into_iter().chain(spare);
    let values = values.map(|name| (name.clone(), Field::Real(station.find(&name))));
    let bits = (0..BIT_WORDS)
        .map(|word| (format!("D{:03}_to_D{:03}", 16 * word, 16 * word + 15), bit_word(station, word)));
    values.chain(bits).collect()
}

/// The write that a message stands for. Words beyond the setpoints that it counts are ignored.
pub(super) fn setpoints(station: &Station, message: &[u8]) -> Result<Vec<(Address, f64)>, Error> {
    let mut message = Reader(message);
    let mut number = || message.u32().map_err(|_| Error::Size);
    // The upper half of the third is reserved.
    let (first_value, first_bit, bits, count) = (number()?, number()?, number()?, number()? as usize);
    if count > MOST_SETPOINTS {
        return Err(Error::Value);
    }
    if !(4 * count..=4 * MOST_SETPOINTS).contains(&message.0.len()) {
        return Err(Error::Size);
    }
    let place = |group, first: u32, step: u32| {
        numbered(station, group, first.saturating_add(step)).ok_or(Error::Address)
    };
    let bits = (0..16).map(|bit| Ok((place('D', first_bit, bit)?, (bits >> bit & 1).into())));
    let values = (0..).zip(&message.0.as_chunks().0[..count]).map(|(step, bytes)| {
        place('A', first_value, step)
            .map(|address| (address, station.real(address, f32::from_le_bytes(*bytes))))
    });
    bits.chain(values).collect()
}

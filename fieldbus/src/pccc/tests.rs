//! Commands and replies written out from the protocol's description.

use std::sync::Mutex;

use lineshaft_config::line::fieldbus::WordOrder;

use super::*;
use crate::testing::{bytes, now};

/// N61, F9 and A10, which all show the same 2000 bytes. Each byte starts as its offset.
pub(crate) struct Memory(Mutex<Vec<u8>>);

impl Memory {
    pub(crate) fn new() -> Self {
        Self(Mutex::new((0..2000).map(|offset| offset as u8).collect()))
    }

    fn at(&self, offset: usize, size: usize) -> Vec<u8> {
        self.0.lock().unwrap()[offset..offset + size].to_vec()
    }
}

impl DataFiles for Memory {
    const PLC_2_FILE: u16 = 61;

    fn element(&self, file: u16) -> Option<Element> {
        match file {
            61 => Some(Element::Integer),
            9 => Some(Element::Float),
            10 => Some(Element::Text(11)),
            _ => None,
        }
    }

    async fn read(&self, at: Place, size: usize) -> Result<Vec<u8>, Error> {
        self.0.lock().unwrap().get(at.offset..at.offset + size).map(<[u8]>::to_vec).ok_or(Error::PastTheEnd)
    }

    async fn write(&self, at: Place, data: &[u8], mask: u16) -> Result<(), Error> {
        let mut memory = self.0.lock().unwrap();
        let old = memory.get_mut(at.offset..at.offset + data.len()).ok_or(Error::PastTheEnd)?;
        for ((old, new), mask) in old.iter_mut().zip(data).zip(mask.to_le_bytes().into_iter().cycle()) {
            *old = *old & !mask | new & mask;
        }
        Ok(())
    }
}

fn reply(memory: &Memory, command: &str, order: WordOrder) -> Vec<u8> {
    now(execute(&bytes(command), memory, order)).unwrap()
}

#[track_caller]
fn assert_replies(cases: &[(&str, &str)]) {
    for (command, expected) in cases {
        assert_eq!(reply(&Memory::new(), command, WordOrder::LowFirst), bytes(expected), "{command}");
    }
}

#[track_caller]
fn assert_writes(cases: &[(&str, usize, &str)]) {
    for &(command, offset, expected) in cases {
        let (memory, expected) = (Memory::new(), bytes(expected));
        assert_eq!(reply(&memory, command, WordOrder::LowFirst)[1..], [0, 0x34, 0x12], "{command}");
        assert_eq!(memory.at(offset, expected.len()), expected, "{command}");
    }
}

#[test]
fn slc_reads() {
    assert_replies(&[
        ("0F 00 3412 A2 04 3D 89 02 00", "4F 00 3412 04050607"),
        ("0F 00 3412 A1 02 3D 85 02", "4F 00 3412 0405"),
        ("0F 00 3412 A2 04 09 8A FF0101 00", "4F 00 3412 04050607"),
        ("0F 00 3412 A2 02 09 8A 01 01", "4F 00 3412 0607"),
        ("0F 00 3412 A2 03 0A 8E 01 00", "4F 00 3412 0B0C0D"),
    ]);
}

#[test]
fn slc_writes_change_only_the_bits_in_their_mask() {
    assert_writes(&[
        ("0F 00 3412 AA 02 3D 89 01 00 AABB", 1, "01 AABB 04"),
        ("0F 00 3412 A9 02 3D 89 01 AABB", 1, "01 AABB 04"),
        ("0F 00 3412 AB 04 3D 89 01 00 F000 FFFF FFFF", 2, "F203 F405"),
    ]);
}

#[test]
fn the_three_forms_of_a_plc_5_address_reach_the_same_words() {
    for address in ["06 3D 02", "07 00 3D 02", "00 24 4E36313A32 00"] {
        assert_replies(&[(
            &format!("0F 00 3412 68 0000 0200 {address} 0200"),
            "4F 00 3412 990905 42 04050607",
        )]);
    }
}

#[test]
fn a_packet_offset_counts_elements_in_typed_messages_and_words_in_ranges() {
    assert_replies(&[
        ("0F 00 3412 68 0200 0300 06 09 00 0100", "4F 00 3412 990906 9408 08090A0B"),
        ("0F 00 3412 01 0200 0400 06 09 00 04", "4F 00 3412 06070405"),
    ]);
}

#[test]
fn plc_5_writes_take_an_array_or_a_bare_type() {
    assert_writes(&[
        ("0F 00 3412 67 0000 0200 06 3D 01 990905 42 AABBCCDD", 2, "AABBCCDD"),
        ("0F 00 3412 67 0000 0200 06 3D 01 42 AABBCCDD", 2, "AABBCCDD"),
        ("0F 00 3412 67 0000 0100 06 09 01 9408 AABBCCDD", 4, "AABBCCDD"),
        ("0F 00 3412 00 0000 0200 06 3D 01 AABBCCDD", 2, "AABBCCDD"),
        ("0F 00 3412 00 0000 0200 06 09 01 AABBCCDD", 4, "CCDDAABB"),
    ]);
}

#[test]
fn the_word_order_turns_only_the_floats_of_typed_messages() {
    let high_first = |command| reply(&Memory::new(), command, WordOrder::HighFirst)[4..].to_vec();
    assert_eq!(high_first("0F 00 3412 68 0000 0100 06 09 00 0100"), bytes("990906 9408 02030001"));
    assert_eq!(high_first("0F 00 3412 68 0000 0200 06 3D 00 0200"), bytes("990905 42 00010203"));
    assert_eq!(high_first("0F 00 3412 A2 04 09 8A 00 00"), bytes("00010203"));
}

#[test]
fn a_long_array_has_a_size_of_two_bytes() {
    let long = reply(&Memory::new(), "0F 00 3412 68 0000 C800 06 3D 00 C800", WordOrder::LowFirst);
    assert_eq!((&long[4..9], long.len()), (&bytes("9A09 9101 42")[..], 9 + 400));
}

#[test]
fn plc_2_commands_address_bytes() {
    assert_replies(&[("01 00 3412 0400 02", "41 00 3412 0405"), ("01 00 3412 FFFF 02", "41 50 3412")]);
    assert_writes(&[("08 00 3412 0400 AABB", 3, "03 AABB 06")]);
}

#[test]
fn an_echo_returns_its_data() {
    assert_replies(&[("06 00 3412 00 ABCDEF", "46 00 3412 ABCDEF")]);
}

#[test]
fn each_refusal_has_its_status() {
    assert_replies(&[
        ("0F 00 3412 99", "4F 10 3412"),
        ("0F 00 3412 A2 02", "4F 10 3412"),
        ("0F 00 3412 A2 02 07 89 00 00", "4F F0 3412 06"),
        ("0F 00 3412 A2 02 3D 89 00 01", "4F F0 3412 06"),
        ("0F 00 3412 68 0000 0100 07 01 3D 00 0100", "4F F0 3412 06"),
        ("0F 00 3412 AA 04 3D 89 00 00 0000", "4F F0 3412 07"),
        ("0F 00 3412 67 0000 0200 06 3D 00 990907 42 00000000", "4F F0 3412 07"),
        ("0F 00 3412 01 0100 0200 06 09 00 04", "4F F0 3412 07"),
        ("0F 00 3412 68 0000 FFFF 06 3D 00 FFFF", "4F F0 3412 09"),
        ("0F 00 3412 A2 02 3D 89 FFE803 00", "4F F0 3412 0A"),
        ("0F 00 3412 A2 02 09 89 00 00", "4F F0 3412 17"),
        ("0F 00 3412 67 0000 0100 06 09 00 42 00000000", "4F F0 3412 17"),
    ]);
}

#[test]
fn a_scrap_or_a_reply_is_not_answered() {
    for command in ["0F 00 34", "4F 00 3412"] {
        assert_eq!(now(execute(&bytes(command), &Memory::new(), WordOrder::LowFirst)), None);
    }
}

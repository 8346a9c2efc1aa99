use lineshaft_config::line::fieldbus::WordOrder;

use super::session::{Session, frame_length};
use crate::enip::conversation::Answer;
use crate::pccc::tests::Memory;
use crate::testing::{bytes, now};

const CONTEXT: &str = "00040005 00000000 00000000 000000AB";

fn answer(session: &mut Session, frame: &str) -> Answer {
    let memory = Memory::new();
    now(session.answer(&bytes(frame), |command| crate::pccc::execute(command, &memory, WordOrder::LowFirst)))
}

fn connected() -> Session {
    let mut session = Session::new(0x0102_0304);
    let answer = answer(&mut session, &format!("0101 0000 00000000 00000000 {CONTEXT}"));
    assert_eq!(answer.reply, bytes(&format!("0201 0000 01020304 00000000 {CONTEXT}")));
    session
}

fn read(id: &str) -> String {
    format!("0107 000E {id} 00000000 {CONTEXT} 08050000 0F00 3412 A2 02 3D 89 02 00")
}

#[test]
fn a_reply_swaps_the_addresses_and_returns_the_context() {
    let reply = bytes(&format!("0207 000A 01020304 00000000 {CONTEXT} 00050800 4F00 3412 0405"));
    assert_eq!(answer(&mut connected(), &read("01020304")), Answer { reply, refused: false, close: false });
}

#[test]
fn a_command_needs_the_identifier_from_a_connect() {
    let fresh = Session::new(0x0102_0304);
    for (mut session, id) in [(fresh, "01020304"), (connected(), "01020305")] {
        let answer = answer(&mut session, &read(id));
        assert!(answer.refused && answer.close && answer.reply[8..12] != [0; 4]);
    }
}

#[test]
fn a_frame_is_cut_by_its_length_unless_it_is_junk() {
    let frame = bytes(&read("01020304"));
    assert_eq!([27, 28, 42].map(|have| frame_length(&frame[..have])), [None, Some(42), Some(42)]);
    let junk = b"GET / HTTP/1.1\r\nHost: drive\r\n\r\n";
    assert_eq!(frame_length(junk), Some(28));
    assert!(answer(&mut connected(), &hex::encode(&junk[..28])).close);
}

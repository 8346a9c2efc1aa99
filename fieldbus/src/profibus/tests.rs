//! The slave in simulated time, as station 8 of master 2.

use std::time::Duration;

use super::slave::Effect;
use super::*;
use crate::testing::bytes;

/// Locked, with a watchdog of 300 ms, in group 1.
const PARAMETERS: &str = "88 1E 01 00 9500 01";

struct Rig {
    slave: Slave,
    drive: Drive,
    now: Duration,
    master: u8,
    count_bit: u8,
}

impl Rig {
    fn new() -> Self {
        let drive = Drive { station: 8, ppo_type: 5, inputs: std::array::from_fn(|word| word as u16) };
        Self { slave: Slave::default(), drive, now: Duration::ZERO, master: 2, count_bit: 0 }
    }

    fn exchanging(configuration: &str) -> Self {
        let mut rig = Self::new();
        assert_eq!((rig.ask(0x3D, PARAMETERS), rig.ask(0x3E, configuration)), ("ack".into(), "ack".into()));
        rig
    }

    fn send(&mut self, to: u8, control: u8, service: Option<u8>, data: &str) -> Option<Vec<u8>> {
        let (from, from_service) = (self.master, service.map(|_| 0x3E));
        let telegram = Telegram { to, from, control, to_service: service, from_service, data: bytes(data) };
        self.slave.handle(&telegram, &self.drive, self.now)
    }

    /// The data of the reply in hex, or what came in its place.
    fn ask(&mut self, service: impl Into<Option<u8>>, data: &str) -> String {
        self.count_bit ^= 0x20;
        let reply = self.send(8, 0x5D | self.count_bit, service.into(), data).unwrap();
        match Receiver::default().take(&reply).pop() {
            None if reply == [0xE5] => "ack".to_owned(),
            Some(Telegram { control: 3, .. }) => "not active".to_owned(),
            reply => hex::encode_upper(reply.unwrap().data),
        }
    }

    fn control_globally(&mut self, data: &str) {
        assert_eq!(self.send(127, 0x46, Some(0x3A), data), None);
    }

    /// The control word that the last telegram has passed to the drive.
    fn control_word(&self) -> Option<u16> {
        self.slave.effects().iter().find_map(|effect| match effect {
            Effect::Outputs { values, .. } => values.map(|values| values[4]),
            _ => None,
        })
    }
}

#[test]
fn it_starts_up_as_masters_expect() {
    let mut rig = Rig::new();
    let mut answer = |request| {
        let [telegram] = &Receiver::default().take(&bytes(request))[..] else { panic!("{request}") };
        rig.slave.handle(telegram, &rig.drive, rig.now)
    };
    assert_eq!(answer("10 08 02 49 53 16"), Some(bytes("10 02 08 00 0A 16")));
    assert_eq!(answer("10 09 02 49 54 16"), None);
    let diagnosis = bytes("68 0B 0B 68 82 88 08 3E 3C 02 05 00 FF 95 00 27 16");
    assert_eq!(answer("68 05 05 68 88 82 6D 3C 3E F1 16"), Some(diagnosis));
    rig.count_bit = 0x20;
    assert_eq!(rig.ask(None, "047F 0000"), "not active");
    assert_eq!(Rig::exchanging("F3 F1").ask(0x3C, ""), "000C00029500");
}

#[test]
fn each_ppo_type_has_its_words() {
    let types =
        [("F3F1", 0..6), ("F3F5", 0..10), ("F1", 4..6), ("F5", 4..10), ("F3F9", 0..14), ("F1F1F1", 4..10)];
    for (configuration, words) in types {
        let mut rig = Rig::exchanging(configuration);
        let image =
            |offset: u16| words.clone().map(|word| format!("{:04X}", word + offset)).collect::<String>();
        assert_eq!(rig.ask(None, &image(100)), image(0), "{configuration}");
        assert_eq!((rig.control_word(), rig.ask(0x39, "")), (Some(104), image(100)));
    }
}

#[test]
fn wrong_parameters_and_configurations_show_in_the_diagnosis() {
    for wrong in ["88 1E 01 00 9501 01", "88 00 01 00 9500 01", "88 1E", "88 1E 01 00 9500 01 55"] {
        let mut rig = Rig::new();
        rig.ask(0x3D, wrong);
        assert_eq!(rig.ask(0x3C, ""), "420500FF9500", "{wrong}");
    }
    assert_eq!(Rig::exchanging("F2").ask(0x3C, ""), "060500FF9500");
    let mut rig = Rig::exchanging("F1");
    assert_eq!((rig.ask(None, "047F"), rig.control_word()), ("not active".into(), None));
}

#[test]
fn the_watchdog_sends_it_back_to_the_start() {
    let mut rig = Rig::exchanging("F1");
    rig.now += Duration::from_millis(300);
    assert_eq!(rig.ask(None, "047F 0000"), "00040005");
    rig.now += Duration::from_millis(301);
    assert_eq!(rig.ask(None, "047F 0000"), "not active");
    assert_eq!(rig.slave.effects(), [Effect::Lost("went silent")]);
    assert_eq!(rig.ask(0x3C, ""), "020500FF9500");
}

#[test]
fn a_retry_gets_the_same_reply_and_does_not_act() {
    let mut rig = Rig::exchanging("F1");
    let first = rig.ask(None, "047E 0000");
    (rig.drive.inputs[4], rig.count_bit) = (9, rig.count_bit ^ 0x20);
    assert_eq!((rig.ask(None, "047F 0000"), rig.control_word()), (first, None));
}

#[test]
fn another_master_can_look_but_not_touch() {
    let mut rig = Rig::exchanging("F1");
    rig.master = 3;
    rig.ask(0x3D, PARAMETERS);
    assert_eq!((rig.ask(None, "047F 0000"), rig.control_word()), ("not active".into(), None));
    assert_eq!((rig.ask(0x38, ""), rig.ask(0x3B, "")), ("00040005".into(), "F1".into()));
}

#[test]
fn sync_holds_the_outputs_and_freeze_the_inputs() {
    let mut rig = Rig::exchanging("F1");
    rig.ask(None, "047E 0000");
    rig.control_globally("28 01");
    rig.drive.inputs[4] = 9;
    assert_eq!((rig.ask(None, "047F 0000"), rig.control_word()), ("00040005".into(), Some(0x047E)));
    assert_eq!(rig.ask(0x3C, ""), "003C00029500");
    rig.control_globally("28 02");
    assert_eq!(rig.control_word(), None, "that was for another group");
    rig.control_globally("20 00");
    assert_eq!(rig.control_word(), Some(0x047F));
    rig.control_globally("14 00");
    assert_eq!((rig.ask(None, "0477 0000"), rig.control_word()), ("00090005".into(), Some(0x0477)));
}

#[test]
fn a_master_in_clear_has_let_go() {
    let mut rig = Rig::exchanging("F1");
    rig.ask(None, "");
    assert_eq!(rig.slave.effects(), [Effect::Lost("went idle")]);
    rig.control_globally("02 00");
    assert_eq!((rig.ask(None, "047F 0000"), rig.control_word()), ("00040005".into(), None));
}

#[test]
fn telegrams_are_found_among_noise_however_they_are_cut() {
    let status = "10 08 02 49 53 16";
    let stream =
        bytes(&format!("FF 68 {status} DC 02 02 E5 10 08 02 49 54 16 {status} 68 F0 F0 68 {status}"));
    for piece in 1..stream.len() {
        let mut receiver = Receiver::default();
        let found = stream.chunks(piece).map(|bytes| receiver.take(bytes).len()).sum::<usize>();
        assert_eq!((found, receiver.pause().len()), (2, 1), "{piece}");
    }
}

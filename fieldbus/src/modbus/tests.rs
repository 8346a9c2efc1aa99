//! The server on a bench. The bytes are worked out from the protocol's tables and IEEE 754.

use std::sync::Arc;

use lineshaft_config::line::fieldbus::{Listen, WordOrder};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::*;
use crate::port::tests::{CONVERTER, port_on};
use crate::testing::bytes;
use crate::{Bench, Port, Station};

struct Rig {
    port: Port,
    bench: Arc<Bench>,
    server: Server,
}

impl Rig {
    fn new(node: &str, change: impl FnOnce(&mut Listen)) -> Self {
        let (port, bench) = port_on(node, change);
        Self { server: Server::new(port.clone()), port, bench }
    }

    /// All that is answered to `sent`, which arrives `piece` bytes at a time.
    async fn talk(&self, sent: &[u8], piece: usize) -> Vec<u8> {
        let ((mut sender, inlet), mut answer) = (tokio::io::duplex(piece), Vec::new());
        let serving =
            self.server.converse(tokio::io::join(inlet, &mut answer), self.port.connect("plc:1", "tcp"));
        let sending = async move { drop(sender.write_all(sent).await) };
        tokio::join!(serving, sending);
        answer
    }

    async fn check(&self, request: &str, reply: &str) {
        let frame = Frame { transaction: 7, unit: 1, pdu: &bytes(request) }.encode();
        assert_eq!(hex::encode(&self.talk(&frame, 300).await[7..]), hex::encode(bytes(reply)), "{request}");
    }

    fn get(&self, name: &str) -> f64 {
        self.bench.get(self.port.station().directory.find(name).unwrap())
    }
}

#[tokio::test]
async fn a_float_travels_in_either_word_order() {
    for (order, four, tenth) in
        [(WordOrder::LowFirst, "0000 4080", "CCCD 3DCC"), (WordOrder::HighFirst, "4080 0000", "3DCC CCCD")]
    {
        let rig = Rig::new("line", |listen| listen.word_order = order);
        rig.check("03 0002 0002", &format!("03 04 {four}")).await;
        rig.check("04 0002 0002", &format!("04 04 {four}")).await;
        rig.check(&format!("10 0002 0002 04 {tenth}"), "10 0002 0002").await;
        assert_eq!(rig.get("line.speed_setpoint"), 0.1);
    }
}

#[tokio::test]
async fn what_is_wrong_gets_its_exception_and_changes_nothing() {
    let rig = Rig::new("line", |_| {});
    let refusals = [
        ("07", "87 01"),
        ("03 0000", "83 03"),
        ("03 0000 0000", "83 03"),
        ("03 0000 007E", "83 03"),
        ("01 0001 07D1", "81 03"),
        ("03 FFFF 0002", "83 02"),
        ("03 0384 0001", "83 02"),
        ("05 0004 1234", "85 03"),
        ("06 0002 4000", "86 02"),
        ("06 0003 4000", "86 02"),
        ("06 000A 0001", "86 02"),
        ("06 0000 0004", "86 04"),
        ("06 0000 00FF", "86 03"),
        ("10 0002 0002 03 000000", "90 03"),
        ("10 0002 0002 04 0000 7FC0", "90 03"),
        ("10 0002 0002 04 0000 7F80", "90 03"),
        ("10 0002 0003 06 0000 4000 0001", "90 02"),
        // The second of two tension setpoints is beyond the web's strength.
        ("10 0068 0004 08 0000 4396 0000 4E00", "90 03"),
    ];
    for (request, reply) in refusals {
        rig.check(request, reply).await;
    }
    assert_eq!((rig.get("line.speed_setpoint"), rig.get("pull.tension_setpoint")), (4.0, 320.0));
    assert!(rig.bench.take_commands().is_empty());
    assert_eq!(rig.port.status().totals.refused, refusals.len() as u64);
}

#[tokio::test]
async fn a_bad_setpoint_holds_up_a_start_but_no_stop() {
    let rig = Rig::new("line", |_| {});
    rig.check("06 0000 0000", "06 0000 0000").await;
    rig.check("10 0000 0004 08 0004 0000 0000 7FC0", "90 03").await;
    rig.check("10 0000 0004 08 0006 0000 0000 7FC0", "90 03").await;
    assert_eq!(rig.bench.take_commands(), ["line stop"]);
}

#[tokio::test]
async fn coils_are_the_bits_of_a_word() {
    // The control word is register 104, so its bits are the coils from 10000 + 16 * 104 = 2D90 hex.
    let rig = Rig::new("pull", |_| {});
    rig.check("0F 2D90 000B 02 7E04", "0F 2D90 000B").await;
    rig.check("05 2D90 FF00", "05 2D90 FF00").await;
    rig.check("03 0068 0001", "03 02 047F").await;
    rig.check("02 2D91 000A", "02 02 3F02").await;
}

#[tokio::test]
async fn a_link_is_the_register_of_its_source() {
    // Y030 at 30060 takes A006, which is at 10012.
    let rig = Rig::new("outfeed", |_| {});
    rig.check("10 756C 0002 04 7000 461C", "10 756C 0002").await;
    assert_eq!(rig.get("outfeed.Y030"), rig.port.station().find("tension").unwrap().slot.as_link());
    rig.check("03 756C 0002", "03 04 7000 461C").await;
    rig.check("10 756C 0002 04 0000 3F80", "90 03").await;
}

#[tokio::test]
async fn a_counter_wraps() {
    let rig = Rig::new("gluer", |_| {});
    rig.bench.put(rig.port.station().find("output_1.pulses").unwrap(), 2_f64.powi(32) + 5.0);
    rig.check("03 0FB8 0002", "03 04 0005 0000").await;
}

#[tokio::test]
async fn requests_are_answered_however_they_are_cut() {
    let rig = Rig::new("dim", |_| {});
    let requests = bytes("FFFF 0000 0006 00 03 0002 0001  0000 0000 0006 FF 04 0002 0001").repeat(100);
    let replies = bytes("FFFF 0000 0005 00 03 02 FAFA  0000 0000 0005 FF 04 02 FAFA").repeat(100);
    for piece in [1, 5, 13, 4096] {
        assert_eq!(rig.talk(&requests, piece).await, replies, "{piece}");
    }
}

#[tokio::test]
async fn junk_ends_the_connection() {
    let rig = Rig::new("dim", |_| {});
    for junk in ["0001 0001 0006 00", "0001 0000 0000 00", "0001 0000 0001 00", "0001 0000 00FF 00"] {
        let (mut client, stream) = tokio::io::duplex(64);
        client.write_all(&bytes(junk)).await.unwrap();
        rig.server.converse(stream, rig.port.connect("plc:1", "tcp")).await;
        assert_eq!(client.read(&mut [0]).await.unwrap(), 0);
    }
    assert_eq!(rig.port.status().totals.malformed, 4);
}

#[test]
fn no_two_values_share_a_register_and_every_parameter_has_one() {
    let line = &*CONVERTER;
    for (blueprint, _) in &line.nodes {
        let station = Station::of(line, &blueprint.name).unwrap();
        let map = Map::of(&station);
        let mut free = 1;
        for (at, cell) in &map.registers {
            assert!(*at >= free, "{} {at}", blueprint.name);
            free = at + cell.format.width();
        }
        let numbered = blueprint.catalog.listed().filter(|(_, signal)| signal.number.is_some());
        assert_eq!(numbered.count(), map.sources.len(), "{}", blueprint.name);
    }
}

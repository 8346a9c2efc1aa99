use super::*;
use crate::enip::io::IoEvent::{Closed, Idle, Opened, Outputs, TimedOut};

/// Both with intervals of 10 ms.
const OWNER: &str = "10270000 0848 10270000 0648 01 04 2004 2401 2C96 2C64";
const INPUT_ONLY: &str = "10270000 0248 10270000 0648 01 04 2004 2401 2CC6 2C64";

struct Plc<'a> {
    adapter: &'a Adapter,
    client: Client<'a>,
    id: String,
}

impl<'a> Plc<'a> {
    fn new(adapter: &'a Adapter) -> Self {
        let mut client = Client::new(adapter);
        let id = client.open(1, OWNER).unwrap();
        assert!(matches!(events(adapter)[..], [Opened(..)]));
        Self { adapter, client, id }
    }

    fn datagram(&self, sequence: u32, data: &str) -> Vec<u8> {
        let sequence = hex::encode(sequence.to_le_bytes());
        bytes(&format!("0200 0280 0800 {} {sequence} B100 {} {data}", self.id, length(data)))
    }

    /// Whether the packet is taken.
    fn send(&self, sequence: u32, data: &str) -> bool {
        let delivery = self.adapter.io().receive(&self.datagram(sequence, data), PLC, self.client.time);
        matches!(delivery, Delivery::Taken { .. })
    }

    fn wait(&mut self, millis: u64) {
        self.client.time += Duration::from_millis(millis);
        self.adapter.io().expire(self.client.time);
    }
}

fn events(adapter: &Adapter) -> Vec<IoEvent> {
    std::iter::from_fn(|| adapter.io().next_event()).collect()
}

#[test]
fn only_new_and_changed_outputs_reach_the_device() {
    let adapter = adapter(true);
    let plc = Plc::new(&adapter);
    for (sequence, data) in
        (0..).zip(["0000 01000000 0100", "0100 01000000 0100", "0100 01000000 0200", "0200 01000000 0300"])
    {
        assert!(plc.send(sequence, data));
    }
    assert_eq!(events(&adapter), [Outputs(vec![1, 0]), Outputs(vec![3, 0])]);
}

#[test]
fn both_counters_wrap_and_an_older_packet_is_dropped() {
    let adapter = adapter(true);
    let plc = Plc::new(&adapter);
    assert!(plc.send(u32::MAX, "FFFF 01000000 0100") && plc.send(0, "0000 01000000 0200"));
    assert!(!plc.send(u32::MAX, "0100 01000000 0300") && !plc.send(0, "0100 01000000 0300"));
    assert_eq!(events(&adapter), [Outputs(vec![1, 0]), Outputs(vec![2, 0])]);
}

#[test]
fn inputs_go_out_at_once_and_then_at_the_interval_with_counters_that_wrap() {
    let adapter = adapter(true);
    let start = Plc::new(&adapter).client.time;
    adapter.io().set_sent_sequence(u32::MAX - 1);
    let sent = |millis| {
        let due = adapter.io().due(start + Duration::from_millis(millis));
        assert!(due.iter().all(|due| due.to == SocketAddrV4::new(PLC, 2222)));
        due.iter().flat_map(|due| due.datagram(&[1, 2, 3, 4])).collect::<Vec<_>>()
    };
    assert_eq!(sent(0), bytes("0200 0280 0800 DDCCBBAA FFFFFFFF B100 0600 FFFF 01020304"));
    assert!(sent(9).is_empty());
    assert_eq!(sent(11), bytes("0200 0280 0800 DDCCBBAA 00000000 B100 0600 0000 01020304"));
    assert_eq!([20, 75, 84, 85].map(|millis| sent(millis).is_empty()), [false, false, true, false]);
}

#[test]
fn idle_is_told_once_and_the_same_outputs_count_again_after_it() {
    let adapter = adapter(true);
    let plc = Plc::new(&adapter);
    let packets = [
        "0000 00000000 0100",
        "0100 01000000 0100",
        "0100 00000000 0100",
        "0200 00000000",
        "0300 01000000 0100",
    ];
    (0..).zip(packets).for_each(|(sequence, data)| assert!(plc.send(sequence, data)));
    assert_eq!(events(&adapter), [Outputs(vec![1, 0]), Idle, Outputs(vec![1, 0])]);
}

#[test]
fn the_first_packet_may_take_ten_seconds_and_later_ones_the_timeout() {
    let adapter = adapter(true);
    let mut plc = Plc::new(&adapter);
    plc.wait(9999);
    assert!(plc.send(1, "0000 00000000 0000"));
    plc.wait(79);
    assert!(!plc.send(2, "0100 01000000 000000") && events(&adapter).is_empty());
    plc.wait(1);
    assert_eq!(events(&adapter), [TimedOut]);
    assert!(!plc.send(3, "0100 01000000 0000") && plc.client.open(1, OWNER).is_ok());
}

#[test]
fn another_host_can_neither_feed_nor_close_a_connection() {
    let adapter = adapter(true);
    let (plc, other) = (Plc::new(&adapter), Ipv4Addr::new(10, 0, 0, 9));
    assert_eq!(
        adapter.io().receive(&plc.datagram(1, "0000 01000000 0100"), other, plc.client.time),
        Delivery::Stray
    );
    let mut client = Client { session: Session::new(&adapter, DEVICE, other), ..Client::stranger(&adapter) };
    client.handle = hex::encode(&client.send(0x65, "01000000").reply[4..8]);
    assert_eq!(client.close(1)[2], 1);
    assert_eq!((Client::new(&adapter).close(1)[2], events(&adapter)), (0, vec![Closed]));
}

#[test]
fn there_is_one_owner_whom_listeners_cannot_keep_out() {
    let adapter = adapter(true);
    let mut client = Client::new(&adapter);
    assert!((1..=7).all(|serial| client.open(serial, INPUT_ONLY).is_ok()));
    assert_eq!(client.open(8, INPUT_ONLY), Err(bytes("0101 1301")));
    assert!(client.open(8, OWNER).is_ok());
    assert_eq!(client.open(9, OWNER), Err(bytes("0101 0601")));
    assert_eq!(client.ask("10 03 2004 2496 3003 0000"), bytes("90000C00"));
    assert!(matches!((client.close(1)[2], &events(&adapter)[..]), (0, [Opened(..)])));
}

#[test]
fn a_read_only_port_has_no_owner() {
    let adapter = adapter(false);
    assert_eq!(Client::new(&adapter).open(1, OWNER), Err(bytes("0F00")));
    assert!(Client::new(&adapter).open(1, INPUT_ONLY).is_ok());
}

#[test]
fn each_wrong_request_has_its_extended_status() {
    let keyed = |key| format!("09 3404 {key} 2004");
    for (right, wrong, status) in [
        ("0848", "0948", "02 2701 0800"),
        ("0648", "0448", "02 2801 0600"),
        ("0848", "0828", "01 2301"),
        ("0648", "0628", "01 2401"),
        ("10270000 0648", "E7030000 0648", "01 1101"),
        (" 01 04", " 11 04", "01 0301"),
        ("2C96", "2C97", "01 2A01"),
        ("2C64", "2C65", "01 2B01"),
        ("2004", "2005", "01 1503"),
        ("04 2004 2401 2C96 2C64", "06 2004 2401 2C96 2C64 8001 0000", "02 2601 0000"),
        ("04 2004", &keyed("0100 0000 0000 0000"), "01 1401"),
        ("04 2004", &keyed("DCFF 0C00 0300 0101"), "01 1501"),
        ("04 2004", &keyed("DCFF 2B00 0300 8102"), "01 1601"),
    ] {
        let request = OWNER.replace(right, wrong);
        assert_eq!(
            Client::new(&adapter(true)).open(1, &request),
            Err(bytes(&format!("01 {status}"))),
            "{request}"
        );
    }
    assert!(
        Client::new(&adapter(true)).open(1, &OWNER.replace("04 2004", &keyed("DCFF 2B00 0300 0101"))).is_ok()
    );
}

#[test]
fn each_end_can_name_another_udp_port() {
    let adapter = Adapter::new(identity(), [4, 2], true, 0x1234, 1);
    let (mut client, open) = (Client::new(&adapter), forward_open(1, OWNER));
    let socket = "0180 1000 0002 5678 0A000063 0000000000000000";
    let reply = client
        .send(0x6F, &format!("00000000 0000 0300 0000 0000 B200 {} {open} {socket}", length(&open)))
        .reply;
    assert!(reply.ends_with(&bytes("0080 1000 0002 1234 00000000 0000000000000000")));
    assert_eq!(adapter.io().due(client.time)[0].to, SocketAddrV4::new(PLC, 0x5678));
}

#[test]
fn a_device_that_falls_behind_still_gets_the_idle_and_the_newest_outputs() {
    let adapter = adapter(true);
    let plc = Plc::new(&adapter);
    for n in 0..=255 {
        let run = u8::from(n < 100 || n % 7 != 0);
        assert!(plc.send(n, &format!("{n:02X}00 {run:02X}000000 {n:02X}00")));
    }
    let events = events(&adapter);
    assert!(events.len() <= 34 && events.ends_with(&[Idle, Outputs(vec![255, 0])]), "{events:?}");
}

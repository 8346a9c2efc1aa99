//! Samples, and what a consumer makes of them.

use std::sync::mpsc;
use std::time::Duration;

use lineshaft_config::line::fieldbus::Egd;

use super::*;
use crate::testing::{bytes, converter_with};

const EXCHANGE: &str = r#"
[[exchange]]
name = "plc"
signals = ["a", "b", "c", "d"]
consumer = [{ node = "pull" }]
[exchange.egd]
producer_id = "10.0.0.1"
exchange_id = 7
address = "127.0.0.1"
signature = 3
senders = ["127.0.0.1"]
types = { a = "BOOL", b = "BOOL", c = "INT" }
"#;
const DATA: &str = "02feff0000c03f";

fn exchange() -> Egd {
    converter_with(EXCHANGE).fieldbuses.egd.remove(0)
}

fn datagram(request_id: u16, signature: u8, data: &str) -> Vec<u8> {
    let id = request_id.swap_bytes();
    let text =
        format!("0d01{id:04x} 0a000001 07000000 10000000 20000000 00000000 {signature:02x}000000 00000000");
    bytes(&(text + data))
}

/// The values that are taken from `datagrams`, and the counters after them.
fn consume(datagrams: &[Vec<u8>], sender: &str, timeout: Duration) -> (Vec<Vec<f64>>, crate::PortStatus) {
    let (tally, (taking, taken)) = (Tally::default(), mpsc::channel());
    let deliver = move |values: &[f64]| taking.send(values.to_vec()).unwrap();
    let mut consumers = [Consumer::new(&exchange(), timeout, tally.clone(), deliver)];
    for datagram in datagrams {
        Consumer::offer(&mut consumers, datagram, sender.parse().unwrap());
        std::thread::sleep(Duration::from_micros(1));
    }
    (taken.try_iter().collect(), tally.status())
}

#[test]
fn a_sample_has_the_published_layout() {
    let bytes = datagram(0x1234, 3, DATA);
    let sample = Sample::decode(&bytes).unwrap();
    assert_eq!((sample.request_id, sample.exchange_id, sample.signature), (0x1234, 7, 3));
    assert_eq!((sample.producer_id.octets(), sample.time), ([10, 0, 0, 1], Duration::new(16, 32)));
    assert_eq!(sample.encode(), bytes);
    assert_eq!(hex::encode(codec::pack(&exchange().fields, &[0.0, 1.0, -2.4, 1.5])), DATA);
    assert_eq!(hex::encode(codec::pack(&exchange().fields, &[1.0, 0.0, 1e6, 0.0])), "01ff7f00000000");
}

#[test]
fn the_request_id_wraps_and_old_samples_are_dropped() {
    let datagrams = [0xFFFE, 0xFFFF, 0, 0, 0xFFFF, 3].map(|id| datagram(id, 0, DATA));
    let (taken, status) = consume(&datagrams, "127.0.0.1:1", Duration::MAX);
    assert_eq!(taken, vec![[0.0, 1.0, -2.0, 1.5]; 4]);
    assert_eq!(status.totals.missed, 2 + 2);
}

#[test]
fn a_producer_that_restarts_is_heard_again_after_the_timeout() {
    let (taken, status) = consume(&[500, 1].map(|id| datagram(id, 3, DATA)), "127.0.0.1:1", Duration::ZERO);
    assert_eq!((taken.len(), status.losses), (2, 1));
}

#[test]
fn a_wrong_sample_is_counted_and_not_taken() {
    let mut foreign = datagram(1, 3, DATA);
    foreign[8] = 8;
    let not_a_number = datagram(1, 3, "02feff0000c07f");
    let wrong = [datagram(1, 4, DATA), datagram(1, 3, &DATA[2..]), not_a_number, foreign, vec![0x0D; 40]];
    let (taken, status) = consume(&wrong, "127.0.0.1:1", Duration::MAX);
    assert_eq!(
        (taken.len(), status.totals.refused, status.turned_away, status.totals.malformed),
        (0, 3, 1, 1)
    );
    assert_eq!(consume(&[datagram(1, 3, DATA)], "127.0.0.2:1", Duration::MAX).1.totals.refused, 1);
}

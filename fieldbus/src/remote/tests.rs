//! Scaling, requests and staleness, at times that the test chooses. The bytes follow the protocol's tables.

use std::sync::Arc;
use std::time::{Duration, Instant};

use lineshaft_config::line::fieldbus::Rack;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpListener;

use super::Link;
use super::image::Image;
use super::round::{Run, Words};
use crate::modbus::{Reply, Request, Table};
use crate::testing::{bytes, converter_with};

const IO: &str = r#"
[[io]]
name = "rack"
address = "127.0.0.1"
word_order = "high-first"
on_connect = [{ holding = 4385, value = 0xBECF }]
simulated = ["pull.current", "pull.armature_volts", "pull.field_current"]
points = [
    { signal = "pull.current_reference", holding = 0, raw = [-1000, 1000], range = ["-50 A", "50 A"] },
    { signal = "pull.m_contactor", holding = 1, raw = [0x047E, 0x047F] },
    { signal = "gluer.output_1", holding = 2, bit = 0 },
    { signal = "gluer.output_2", holding = 2, bit = 9 },
    { signal = "pull.field_reference", holding = 3, type = "REAL" },
    { signal = "pull.nip_lift", coil = 7 },
    { signal = "pull.motor_speed", input = 10, type = "DINT", raw = [0, 600], range = ["0 rpm", "60 rpm"] },
    { signal = "pull.tension", input = 12, type = "UINT", raw = [4000, 20000], range = ["0 N", "1 kN"] },
    { signal = "pull.contact_closed", input = 13, bit = 2 },
    { signal = "pull.user_1", input = 13, bit = 3, invert = true },
    { signal = "alive", input = 15 },
]
"#;
const OUTPUTS: [f64; 11] = [-12.5, 1.0, 1.0, 1.0, 100.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0];
const LIVE: &str = "10 0000 0005 0a ff06 047f 0201 42c8 0000";
const SAFE: &str = "10 0000 0005 0a 0000 047e 0000 0000 0000";

fn rack() -> Rack {
    converter_with(IO).fieldbuses.racks.remove(0)
}

fn requests(rack: &Rack, outputs: &Words) -> Vec<Vec<u8>> {
    Run::all(rack).into_iter().map(|run| run.request(outputs).encode()).collect()
}

fn readings(tension: u16, alive: u16) -> Words {
    let mut words = Words::default();
    let registers = vec![0xFFFF, 0xFFF6, tension, 0b1100, 0, alive];
    words.add(&Request::ReadRegisters(Table::Inputs, 10, 6), Reply::Registers(registers));
    words
}

struct Rig {
    rack: Rack,
    image: Image,
    start: Instant,
}

impl Rig {
    /// One that is live at 10 ms, on inputs from 5 ms.
    fn new() -> Self {
        let rack = rack();
        let mut rig = Self { image: Image::new(Arc::new(rack.clone())), rack, start: Instant::now() };
        for millis in [0, 5] {
            assert!(!rig.scan(millis));
            assert!(!rig.round(millis, millis as u16));
        }
        assert!(rig.scan(10));
        rig
    }

    fn scan(&mut self, millis: u64) -> bool {
        self.image.swap(&mut OUTPUTS.clone(), self.start + Duration::from_millis(millis))
    }

    /// Whether the rack got the scan's outputs, and not the safe ones.
    fn round(&mut self, millis: u64, alive: u16) -> bool {
        let now = self.start + Duration::from_millis(millis);
        let sent = requests(&self.rack, &self.image.outputs(now)).remove(0);
        assert!([bytes(LIVE), bytes(SAFE)].contains(&sent));
        self.image.take(&readings(4000, alive), now);
        sent == bytes(LIVE)
    }
}

#[test]
fn neighbours_share_a_request_and_no_other_address_is_touched() {
    let rack = rack();
    let expected = [LIVE, "0f 0007 0001 01 01", "04 000a 0004", "04 000f 0001"].map(bytes);
    assert_eq!(requests(&rack, &Words::of_outputs(&rack, &OUTPUTS)), expected);
}

#[test]
fn an_output_stops_at_the_end_of_its_scale_and_is_never_nan() {
    let rack = rack();
    let sent = |current, field| {
        requests(&rack, &Words::of_outputs(&rack, &[current, 0.0, 0.0, 0.0, field, 0.0])).remove(0)
    };
    assert_eq!(sent(1e6, 0.0), bytes("10 0000 0005 0a 03e8 047e 0000 0000 0000"));
    assert_eq!(sent(f64::NAN, f64::NAN), bytes(SAFE));
}

#[test]
fn inputs_are_scaled_and_a_broken_wire_is_no_reading() {
    let rack = rack();
    let value = |point: usize, tension| readings(tension, 0).value(&rack.points[point], rack.word_order);
    assert!((value(6, 0).unwrap() + std::f64::consts::TAU / 60.0).abs() < 1e-12);
    assert_eq!([value(8, 0), value(9, 0)], [Ok(1.0), Ok(0.0)]);
    let tensions = [12_000, 3200, 20_800, 3199, 20_801].map(|raw| value(7, raw));
    assert_eq!(tensions, [Ok(500.0), Ok(-50.0), Ok(1050.0), Err(3199.0), Err(20_801.0)]);
}

#[test]
fn inputs_are_stale_after_the_timeout_even_if_the_rack_answers() {
    let mut rig = Rig::new();
    assert!(rig.round(50, 5) && rig.scan(105));
    assert!(!rig.scan(106) && !rig.round(107, 5));
    assert_eq!(rig.image.status.losses, 1);
}

#[test]
fn a_scan_that_hangs_leaves_no_output_standing_and_learns_of_it() {
    let mut rig = Rig::new();
    assert!(rig.round(60, 1) && rig.round(110, 2) && !rig.round(111, 3));
    assert!(!rig.scan(112) && !rig.round(113, 4));
    assert!(rig.scan(120) && rig.round(121, 5));
}

#[test]
fn a_loss_between_two_scans_is_not_missed() {
    let mut rig = Rig::new();
    rig.image.fail("reset".to_owned());
    assert!(!rig.round(11, 1) && !rig.round(12, 2));
    assert!(!rig.scan(18) && rig.scan(26));
    assert_eq!(rig.image.status.loss, "rack: reset");
}

#[tokio::test]
async fn a_wrong_answer_ends_the_connection_and_the_next_begins_with_zeros() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let timeout = Duration::from_secs(3600);
    let link = Link::new(&Rack { address: listener.local_addr().unwrap(), timeout, ..rack() });
    let opening = format!("0001 0000 0011 01 {SAFE}");
    let conversations = [
        (vec![(&*opening, "0002 0000 0006 01 10 0000 0005")], "another request"),
        (vec![(&*opening, "0001 0000 0006 01 10 0000 0004")], "does not fit"),
        (vec![(&*opening, "48 54 54 50 2f 31 2e 31")], "not Modbus"),
        (
            vec![
                (&*opening, "0001 0000 0003 01 90 04"),
                ("0002 0000 0006 01 06 1121 becf", "0002 0000 0003 01 86 02"),
            ],
            "holding 4385 with exception 2",
        ),
    ];
    let serving = async {
        for (turns, error) in conversations {
            let (mut stream, _) = listener.accept().await.unwrap();
            for (request, reply) in turns {
                let mut heard = vec![0; bytes(request).len()];
                stream.read_exact(&mut heard).await.unwrap();
                assert_eq!(heard, bytes(request));
                stream.write_all(&bytes(reply)).await.unwrap();
            }
            assert!(matches!(stream.read(&mut [0]).await, Ok(0) | Err(_)));
            assert!(link.status().last_error.contains(error), "{}", link.status().last_error);
        }
        link.close();
    };
    tokio::select! {
        () = serving => {}
        () = link.run() => panic!("it gave up"),
    }
    assert_eq!((link.status().totals.malformed, link.status().totals.refused), (3, 1));
}

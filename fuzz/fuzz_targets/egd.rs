//! Datagrams at a consumer of every type of value.

#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

use lineshaft_config::line::fieldbus::Egd;
use lineshaft_config::{Line, Source};
use lineshaft_fieldbus::egd::{Consumer, Sample, Tally};

const EXCHANGE: &str = r#"
[[exchange]]
name = "plc"
signals = ["a", "b", "c", "d", "e", "f"]
consumer = [{ node = "pull" }]
[exchange.egd]
producer_id = "0.0.0.0"
exchange_id = 1
address = "127.0.0.1"
signature = 1
types = { a = "BOOL", b = "INT", c = "UINT", d = "DINT", e = "LREAL" }
"#;

static EGD: LazyLock<Egd> = LazyLock::new(|| {
    let text = include_str!("../../lines/converter/line.toml").to_owned() + EXCHANGE;
    Line::parse(Source::new("line.toml", text)).unwrap().fieldbuses.egd.remove(0)
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let deliver = |values: &[f64]| assert!(values.len() == 6 && values.iter().all(|value| value.is_finite()));
    let mut consumers = [Consumer::new(&EGD, Duration::MAX, Tally::default(), deliver)];
    for datagram in data.chunks(64) {
        Consumer::offer(&mut consumers, datagram, ([127, 0, 0, 1], 1).into());
        if let Some(sample) = Sample::decode(datagram) {
            assert_eq!(Sample::decode(&sample.encode()), Some(sample));
        }
    }
});

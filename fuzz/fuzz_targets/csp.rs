//! A TCP stream into a CSP port, bare and after a connect.

#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use lineshaft_config::line::fieldbus::Protocol;
use lineshaft_fieldbus::Port;
use lineshaft_fieldbus::csp::Target;
use lineshaft_fuzz::block_on;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

static PORT: LazyLock<Port> = LazyLock::new(|| lineshaft_fuzz::port("outfeed", Protocol::Csp));
static TARGET: LazyLock<Target> = LazyLock::new(|| Target::new(PORT.station(), Default::default()));

fuzz_target!(|data: &[u8]| {
    let [framed, data @ ..] = data else { return };
    let (command, rest) = data.split_at(data.len().min((*framed).into()));
    block_on(async {
        let (mut near, far) = tokio::io::duplex(1 << 20);
        let server = tokio::spawn(TARGET.converse(far, PORT.connect("plc:1", "tcp")));
        if !command.is_empty() {
            let mut header = [0; 28];
            header[..2].fill(1);
            near.write_all(&header).await.unwrap();
            near.read_exact(&mut header).await.unwrap();
            header[..4].copy_from_slice(&[1, 7, 0, command.len() as u8]);
            near.write_all(&[&header, command].concat()).await.unwrap();
        }
        near.write_all(rest).await.unwrap();
        near.shutdown().await.unwrap();
        server.await.unwrap();

        let mut replies = Vec::new();
        near.read_to_end(&mut replies).await.unwrap();
        let mut replies = &replies[..];
        while let [direction, _, high, low, ..] = *replies {
            assert_eq!(direction, 2);
            replies = &replies[28 + usize::from(u16::from_be_bytes([high, low]))..];
        }
    });
});

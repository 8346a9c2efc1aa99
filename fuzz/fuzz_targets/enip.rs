//! A TCP stream into an EtherNet/IP port, and messages inside a session and a class 3 connection.

#![no_main]

mod allen_bradley;

use std::sync::LazyLock;

use allen_bradley::{Device, pieces};
use libfuzzer_sys::fuzz_target;
use lineshaft_fuzz::block_on;

static DEVICES: LazyLock<[Device; 3]> = LazyLock::new(|| ["line", "outfeed", "gluer"].map(Device::new));

/// The service and path of each kind of request, which chance alone would seldom find.
const HEADS: [&[u8]; 9] = [
    b"",
    b"\x54\x02\x20\x06\x24\x01",
    b"\x5B\x02\x20\x06\x24\x01",
    b"\x52\x02\x20\x06\x24\x01",
    b"\x0A\x02\x20\x02\x24\x01",
    b"\x4B\x02\x20\x67\x24\x01",
    b"\x10\x03\x20\xB1\x24\x01\x30",
    b"\x10\x03\x20\x04\x24\x96\x30",
    b"\x10\x04\x20\x64\x25\x00",
];

fuzz_target!(|data: &[u8]| {
    let [node, data @ ..] = data else { return };
    block_on(DEVICES[usize::from(*node) % 3].talk(async |plc| {
        let connection =
            plc.open(b"\x40\x42\x0F\x00\xF4\x43\x40\x42\x0F\x00\xF4\x43\xA3\x02\x20\x02\x24\x01").await?;
        for (kind, piece) in pieces(data) {
            let message = [HEADS[usize::from(kind >> 2) % HEADS.len()], piece].concat();
            match kind & 3 {
                0 => drop(plc.unconnected(&message).await?),
                1 => drop(plc.connected(connection, kind.into(), &message).await?),
                2 => drop(plc.frame(0x6F + u16::from(kind >> 7), piece).await?),
                _ => return plc.last_bytes(piece).await,
            }
        }
        Some(())
    }));
});

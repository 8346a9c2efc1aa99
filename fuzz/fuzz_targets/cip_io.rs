//! Class 1 datagrams, through to the writes that they make.

#![no_main]

mod allen_bradley;

use std::sync::LazyLock;

use allen_bradley::{Device, PLC, item, pieces};
use libfuzzer_sys::fuzz_target;
use lineshaft_fuzz::block_on;

/// With the connection sizes of the outputs and the inputs.
static DEVICES: LazyLock<[(Device, [u16; 2]); 3]> = LazyLock::new(|| {
    [("line", [14, 410]), ("outfeed", [42, 74]), ("gluer", [20, 36])]
        .map(|(node, sizes)| (Device::new(node), sizes))
});

fuzz_target!(|data: &[u8]| {
    let [node, data @ ..] = data else { return };
    let (device, sizes) = &DEVICES[usize::from(*node) % 3];
    block_on(device.talk(async |plc| {
        let [outputs, inputs] =
            sizes.map(|size| [&20_000u32.to_le_bytes()[..], &(0x4800 | size).to_le_bytes()].concat());
        let request = [&outputs, &inputs, &b"\x01\x04\x20\x04\x24\x01\x2C\x96\x2C\x64"[..]].concat();
        let id = plc.open(&request).await.expect("the last owner has closed");
        for (kind, piece) in pieces(data) {
            let datagram = match piece.split_at_checked(4) {
                Some((sequence, data)) if kind & 1 == 1 => {
                    [&[2, 0][..], &item(0x8002, &[&id, sequence].concat()), &item(0xB1, data)].concat()
                }
                _ => piece.to_vec(),
            };
            device.target.deliver(&datagram, PLC);
        }
        plc.close().await;
        device.obey_for_now().await;
        Some(())
    }));
});

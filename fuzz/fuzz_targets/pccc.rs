//! PCCC commands on a drive's data files.

#![no_main]

mod allen_bradley;

use std::sync::LazyLock;

use allen_bradley::{Device, pieces};
use libfuzzer_sys::fuzz_target;
use lineshaft_fuzz::block_on;

static DRIVE: LazyLock<Device> = LazyLock::new(|| Device::new("outfeed"));

fuzz_target!(|data: &[u8]| {
    block_on(DRIVE.talk(async |plc| {
        for (code, body) in pieces(data) {
            let command = [b"\x4B\x02\x20\x67\x24\x01\x01", &[code & 0x0F, 0, 0x34, 0x12][..], body].concat();
            let reply = plc.unconnected(&command).await.expect("a session outlives a bad command");
            assert_eq!((reply[2], reply[5], &reply[7..9]), (0, code & 0x0F | 0x40, &[0x34, 0x12][..]));
        }
        Some(())
    }));
});

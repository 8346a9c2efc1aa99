//! Raw bytes at the receiver, and sound telegrams with any content at the slave.

#![no_main]

use std::time::Duration;

use lineshaft_fieldbus::profibus::{Drive, Receiver, Slave, Telegram};

/// Checksums would keep nearly every input from the slave, so this supplies them.
fn telegrams(mut data: &[u8]) -> Vec<u8> {
    let mut stream = Vec::new();
    while let Some((&[shape, control, service], rest)) = data.split_first_chunk() {
        let (own, rest) = rest.split_at(rest.len().min(usize::from(shape & 31)));
        let service = (shape & 32 != 0).then_some(service);
        let (to, from) = (if shape & 64 == 0 { 8 } else { 127 }, 2 + (shape >> 7));
        stream.extend(
            Telegram { to, from, control, to_service: service, from_service: service, data: own.to_vec() }
                .encode(),
        );
        data = rest;
    }
    stream
}

/// Set_Prm and Chk_Cfg for PPO 3, in the form that [`telegrams`] takes.
const START_UP: [u8; 14] = [39, 0x4D, 0x3D, 0x88, 3, 1, 0, 0x95, 0, 1, 33, 0x4D, 0x3E, 0xF1];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    for stream in [data.to_vec(), telegrams(data), telegrams(&[&START_UP, data].concat())] {
        let (mut receiver, mut slave, mut now) = (Receiver::default(), Slave::default(), Duration::ZERO);
        let drive = Drive { station: 8, ppo_type: 1 + data.len() % 5, inputs: [0x1616; 14] };
        let mut found: Vec<Telegram> = stream.chunks(7).flat_map(|bytes| receiver.take(bytes)).collect();
        found.extend(receiver.pause());
        for telegram in found {
            now += Duration::from_millis(10);
            if let Some(reply) = slave.handle(&telegram, &drive, now).filter(|reply| reply != &[0xE5]) {
                let replies = Receiver::default().take(&reply);
                assert!(matches!(&replies[..], [reply] if reply.to == telegram.from && reply.from == 8));
            }
        }
    }
});

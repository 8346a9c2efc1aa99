//! A client's bytes at the server of each kind of node, and a server's bytes at our client.

#![no_main]

use std::sync::LazyLock;

use lineshaft_config::line::fieldbus::Protocol;
use lineshaft_fieldbus::Port;
use lineshaft_fieldbus::modbus::{Frame, Reply, Request, Server};
use lineshaft_fuzz::{NODES, block_on, port};

static SERVERS: LazyLock<[(Server, Port); NODES.len()]> = LazyLock::new(|| {
    NODES.map(|node| port(node, Protocol::Modbus)).map(|port| (Server::new(port.clone()), port))
});

fn frames(mut bytes: &[u8]) -> Vec<Frame<'_>> {
    let mut frames = Vec::new();
    while let Ok(Some((frame, rest))) = Frame::split(bytes) {
        frames.push(frame);
        bytes = rest;
    }
    frames
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, data)) = data.split_first() else { return };
    let (server, port) = &SERVERS[usize::from(choice) % NODES.len()];
    // Half the inputs get a sound header, to reach what lies behind it.
    let framed = Frame { transaction: 1, unit: 1, pdu: &data[..data.len().min(253)] }.encode();
    let (sent, mut answered) = (if choice < 128 { &framed } else { data }, Vec::new());
    block_on(server.converse(tokio::io::join(sent, &mut answered), port.connect("fuzz:1", "tcp")));

    let (requests, replies) = (frames(sent), frames(&answered));
    assert_eq!(requests.len(), replies.len());
    for (frame, reply) in requests.iter().zip(replies) {
        assert_eq!((frame.transaction, frame.unit), (reply.transaction, reply.unit));
        if let Ok(request) = Request::decode(frame.pdu) {
            assert!(Reply::decode(&request, reply.pdu).is_ok());
            assert_eq!(Request::decode(&request.encode()).as_ref(), Ok(&request));
            let _ = Reply::decode(&request, requests[requests.len() - 1].pdu);
        }
    }
});

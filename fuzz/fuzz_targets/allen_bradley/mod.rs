//! An EtherNet/IP port on a bench, and a PLC that has a session with it.

#![allow(dead_code, reason = "each target uses a part")]

use std::net::{Ipv4Addr, SocketAddrV4};
use std::task::Poll;

use lineshaft_config::line::fieldbus::Protocol;
use lineshaft_fieldbus::Port;
use lineshaft_fieldbus::enip::Target;
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};

pub const PLC: Ipv4Addr = Ipv4Addr::LOCALHOST;
const TRIAD: &[u8; 8] = b"\x01\x00\x01\x00fuzz";

/// Cuts `data` into pieces, each after a byte of its kind and a byte of its length in units of two.
pub fn pieces(mut data: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    std::iter::from_fn(move || {
        let [kind, length, rest @ ..] = data else { return None };
        let piece;
        (piece, data) = rest.split_at(rest.len().min(2 * usize::from(*length)));
        Some((*kind, piece))
    })
}

pub fn item(kind: u16, body: &[u8]) -> Vec<u8> {
    [&kind.to_le_bytes(), &(body.len() as u16).to_le_bytes(), body].concat()
}

pub struct Device {
    port: Port,
    pub target: Target,
}

impl Device {
    pub fn new(node: &str) -> Self {
        let port = lineshaft_fuzz::port(node, Protocol::EthernetIp);
        Self { target: Target::new(port.clone(), Default::default(), 2222), port }
    }

    /// Runs `script` in a new session. It gives up when the device hangs up.
    pub async fn talk(&'static self, script: impl AsyncFnOnce(&mut Plc) -> Option<()>) {
        let (stream, far) = tokio::io::duplex(1 << 20);
        let connection = self.port.connect("plc:1", "tcp");
        let server = tokio::spawn(self.target.converse(far, connection, SocketAddrV4::new(PLC, 44818), PLC));
        let mut plc = Plc { stream, handle: [0; 4] };
        plc.frame(0x65, &[1, 0, 0, 0]).await.unwrap();
        script(&mut plc).await;
        plc.stream.shutdown().await.unwrap();
        server.await.unwrap();
    }

    /// Lets the device act on all that its owner has done.
    pub async fn obey_for_now(&self) {
        let mut obeying = std::pin::pin!(self.target.obey());
        // Each safe action is a task, which takes a turn or two.
        for _ in 0..100 {
            let polled = std::future::poll_fn(|context| Poll::Ready(obeying.as_mut().poll(context))).await;
            assert!(polled.is_pending(), "a port obeys for ever");
            tokio::task::yield_now().await;
        }
    }
}

pub struct Plc {
    stream: DuplexStream,
    handle: [u8; 4],
}

impl Plc {
    /// The data of the reply.
    pub async fn frame(&mut self, command: u16, data: &[u8]) -> Option<Vec<u8>> {
        let mut frame = item(command, data);
        frame.splice(4..4, self.handle.into_iter().chain([0; 16]));
        self.stream.write_all(&frame).await.ok()?;
        let mut header = [0; 24];
        self.stream.read_exact(&mut header).await.ok()?;
        self.handle.copy_from_slice(&header[4..8]);
        let mut reply = vec![0; u16::from_le_bytes([header[2], header[3]]).into()];
        self.stream.read_exact(&mut reply).await.expect("a reply is as long as it says");
        Some(reply)
    }

    pub async fn last_bytes(&mut self, bytes: &[u8]) -> Option<()> {
        self.stream.write_all(bytes).await.ok()
    }

    async fn items(&mut self, command: u16, items: [Vec<u8>; 2]) -> Option<Vec<u8>> {
        self.frame(command, &[&[0, 0, 0, 0, 0, 0, 2, 0][..], &items.concat()].concat()).await
    }

    /// The CIP reply.
    pub async fn unconnected(&mut self, message: &[u8]) -> Option<Vec<u8>> {
        Some(self.items(0x6F, [item(0, &[]), item(0xB2, message)]).await?.split_off(16))
    }

    pub async fn connected(&mut self, id: [u8; 4], count: u16, message: &[u8]) -> Option<Vec<u8>> {
        self.items(0x70, [item(0xA1, &id), item(0xB1, &[&count.to_le_bytes(), message].concat())]).await
    }

    /// A Forward_Open whose `rest` starts at the first interval. Returns the connection's identifier.
    pub async fn open(&mut self, rest: &[u8]) -> Option<[u8; 4]> {
        let request = [&b"\x54\x02\x20\x06\x24\x01"[..], &[0; 10], TRIAD, &[7, 0, 0, 0], rest].concat();
        match self.unconnected(&request).await?[..] {
            [_, _, 0, 0, a, b, c, d, ..] => Some([a, b, c, d]),
            _ => None,
        }
    }

    pub async fn close(&mut self) {
        self.unconnected(&[&b"\x4E\x02\x20\x06\x24\x01\0\0"[..], TRIAD].concat()).await;
    }
}

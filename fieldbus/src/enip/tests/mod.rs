//! A client that writes its frames out from the protocol's description, in simulated time.

mod class_1;
mod explicit;

use std::net::{Ipv4Addr, SocketAddrV4};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use lineshaft_config::line::fieldbus::WordOrder;

use super::adapter::{Adapter, Identity};
use super::eds::{DataType, Member, data_sheet};
use super::encapsulation::frame_length;
use super::io::{Delivery, IoEvent};
use super::message::{Attribute, Status};
use super::router::Objects;
use super::session::Session;
use super::*;
use crate::enip::conversation::Answer;
use crate::pccc::tests::Memory;
use crate::testing::{bytes, now};

const DEVICE: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(10, 0, 0, 2), 44818);
const PLC: Ipv4Addr = Ipv4Addr::new(10, 0, 0, 1);

fn identity() -> Identity {
    Identity { product_code: 3, product_name: "PLS".to_owned(), serial: 0x0403_0201 }
}

/// It has 4 bytes of inputs and 2 of outputs, and its identifiers are about to wrap.
fn adapter(writable: bool) -> Adapter {
    Adapter::new(identity(), [4, 2], writable, IO_PORT, u32::MAX)
}

/// Class B1 reads as many bytes as the attribute's number, and notes each write.
#[derive(Default)]
struct Device(Mutex<Vec<Vec<u8>>>);

impl Objects for Device {
    fn has(&self, class: u16, instance: u32) -> bool {
        (class, instance) == (0xB1, 1)
    }

    async fn get(&self, attribute: Attribute) -> Result<Vec<u8>, Status> {
        Ok(vec![0xAA; attribute.number.into()])
    }

    async fn set(&self, _: Attribute, data: &[u8]) -> Result<(), Status> {
        self.0.lock().unwrap().push(data.to_vec());
        Ok(())
    }

    async fn pccc(&self, command: &[u8]) -> Result<Vec<u8>, Status> {
        crate::pccc::execute(command, &Memory::new(), WordOrder::LowFirst).await.ok_or(Status::TooLittleData)
    }
}

fn length(hex: &str) -> String {
    hex::encode((bytes(hex).len() as u16).to_le_bytes())
}

fn frame(command: u8, handle: &str, data: &str) -> Vec<u8> {
    bytes(&format!("{command:02X}00 {} {handle} 00000000 1122334455667788 00000000 {data}", length(data)))
}

struct Client<'a> {
    session: Session<'a>,
    device: Device,
    handle: String,
    time: Instant,
}

impl<'a> Client<'a> {
    fn stranger(adapter: &'a Adapter) -> Self {
        let session = Session::new(adapter, DEVICE, PLC);
        Self { session, device: Device::default(), handle: "00000000".to_owned(), time: Instant::now() }
    }

    fn new(adapter: &'a Adapter) -> Self {
        let mut client = Self::stranger(adapter);
        client.handle = hex::encode(&client.send(0x65, "01000000").reply[4..8]);
        client
    }

    fn answer(&mut self, frame: &[u8]) -> Answer {
        now(self.session.answer(frame, &self.device, self.time))
    }

    fn send(&mut self, command: u8, data: &str) -> Answer {
        self.answer(&frame(command, &self.handle, data))
    }

    /// The CIP reply to an unconnected `message`, and any items after it.
    fn ask(&mut self, message: &str) -> Vec<u8> {
        let data = format!("00000000 0000 0200 0000 0000 B200 {} {message}", length(message));
        self.send(0x6F, &data).reply[40..].to_vec()
    }

    /// Sends a Forward_Open, and returns the identifier for packets to the device, or the extended status.
    fn open(&mut self, serial: u8, rest: &str) -> Result<String, Vec<u8>> {
        match &self.ask(&forward_open(serial, rest))[..] {
            [0xD4, 0, 0, 0, granted @ ..] => Ok(hex::encode(&granted[..4])),
            refusal => Err(refusal[2..4 + 2 * usize::from(refusal[3])].to_vec()),
        }
    }

    fn close(&mut self, serial: u8) -> Vec<u8> {
        self.ask(&format!("4E 02 2006 2401 0A05 {serial:02X}00 0100 78563412 0000"))
    }
}

/// `rest` starts at the first interval. The timeout is 8 intervals.
fn forward_open(serial: u8, rest: &str) -> String {
    format!("54 02 2006 2401 0A05 00000000 DDCCBBAA {serial:02X}00 0100 78563412 01 000000 {rest}")
}

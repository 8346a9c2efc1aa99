//! The two ends of an exchange on the bus.

use lineshaft_control::node::{Exchange, Frame};
use lineshaft_proto::{self as proto, Cause};
use prost::Message;
use zenoh::Wait;
use zenoh::pubsub::{Publisher, Subscriber};

use crate::{Bus, Error};

/// The producer's end.
pub struct Outlet {
    publisher: Publisher<'static>,
    outgoing: proto::Frame,
}

impl Outlet {
    /// Declares `exchange` on `bus`.
    pub fn new(bus: &Bus, exchange: &Exchange) -> Result<Self, Error> {
        Ok(Self {
            publisher: bus.cyclic_publisher(bus.keys.data(&exchange.producer, &exchange.name), false)?,
            outgoing: proto::Frame { producer: exchange.producer.clone(), ..Default::default() },
        })
    }

    /// The causes that the next frame names.
    pub(crate) fn causes(&mut self) -> &mut Vec<Cause> {
        &mut self.outgoing.causes
    }

    /// Sends a frame of the run `run`. One that cannot be sent is lost, which its consumers count.
    pub fn send(&mut self, frame: &Frame, run: u64) {
        let outgoing = &mut self.outgoing;
        (outgoing.sequence, outgoing.cycle) = (frame.sequence, frame.cycle);
        (outgoing.layout, outgoing.run) = (frame.layout, run);
        outgoing.values.clone_from(&frame.values);
        if let Err(error) = self.publisher.put(outgoing.encode_to_vec()).wait() {
            tracing::debug!(%error, node = outgoing.producer, "a frame was not sent");
        }
        outgoing.causes.clear();
    }
}

/// A consumer's end. It listens until it is dropped.
pub struct Inlet(#[expect(dead_code, reason = "it works by being declared")] Subscriber<()>);

impl Inlet {
    /// Calls `receive` with each frame of `exchange`, its run and its causes.
    pub fn new(
        bus: &Bus,
        exchange: &Exchange,
        receive: impl Fn(&Frame, u64, &[Cause]) + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        let (key, length) = (bus.keys.data(&exchange.producer, &exchange.name), exchange.length);
        let subscriber = bus.session().declare_subscriber(key).callback(move |sample| {
            // Left to itself, the decoder would grow the values in several steps.
            let mut message = proto::Frame { values: Vec::with_capacity(length), ..Default::default() };
            // What is no frame is dropped; the consumer then times out.
            if message.merge(&*sample.payload().to_bytes()).is_ok() {
                let proto::Frame { sequence, cycle, layout, values, run, causes, .. } = message;
                receive(&Frame { sequence, cycle, layout, values }, run, &causes);
            }
        });
        Ok(Self(subscriber.wait()?))
    }
}

//! Ticks out, and news of the other processes in.

use std::sync::mpsc::{Receiver, sync_channel};
use std::time::Duration;

use lineshaft_proto::{Done, Tick};
use prost::Message;
use zenoh::Wait;
use zenoh::pubsub::{Publisher, Subscriber};
use zenoh::sample::SampleKind;

use crate::membership::Member;
use crate::{Bus, Error, fresh_id};

/// Waiting is counted in slices of this length, so that a stall of this process counts as one slice
/// and is not held against the others.
pub(super) const SLICE: Duration = Duration::from_millis(10);

pub(super) enum News {
    Done(Done),
    /// The process of this node has left the line.
    Gone(String),
}

pub(super) struct Conductor {
    pub(super) tick: Tick,
    publisher: Publisher<'static>,
    pub(super) news: Receiver<News>,
    _subscribers: [Subscriber<()>; 2],
}

impl Conductor {
    /// Begins a new run.
    pub(super) fn new(bus: &Bus, lockstep: bool) -> Result<Self, Error> {
        let (sender, news) = sync_channel(4096);
        let of_leavers = sender.clone();
        let done = bus.session().declare_subscriber(bus.keys.done()).callback(move |sample| {
            if let Ok(done) = Done::decode(&*sample.payload().to_bytes()) {
                drop(sender.try_send(News::Done(done)));
            }
        });
        let gone =
            bus.session().liveliness().declare_subscriber(bus.keys.member("*/*/*")).callback(move |token| {
                if let Some(member) = Member::of(&token).filter(|_| token.kind() == SampleKind::Delete) {
                    drop(of_leavers.try_send(News::Gone(member.node)));
                }
            });
        Ok(Self {
            tick: Tick { run: fresh_id(), cycle: 0, line: bus.signature, lockstep, prepare: false },
            publisher: bus.cyclic_publisher(bus.keys.tick(), true)?,
            news,
            _subscribers: [done.wait()?, gone.wait()?],
        })
    }

    pub(super) fn send_tick(&self) -> Result<(), Error> {
        Ok(self.publisher.put(self.tick.encode_to_vec()).wait()?)
    }
}

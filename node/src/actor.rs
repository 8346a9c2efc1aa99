//! The actor around a node.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use actix::{Actor, Context, Handler, Message};
use lineshaft_control::node::{Exchange, Frame, Mailbox, Node, Refusal, Reply, Request};
use lineshaft_proto as proto;
use prost::Message as _;
use zenoh::Wait;
use zenoh::pubsub::{Publisher, Subscriber};
use zenoh::qos::{CongestionControl, Priority};

use crate::{Bus, Error, Reading};

/// The data behind these locks is plain values, which a panic elsewhere cannot leave unsound.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A copy of a node's table for readers, so that they never wait on a scan.
pub(crate) type Snapshot = Arc<Mutex<Reading>>;

/// Frames land here and not in the actor's mailbox, which would let them pile up.
struct Subscription {
    mailbox: Arc<Mutex<Mailbox>>,
    _subscriber: Subscriber<()>,
}

impl Subscription {
    fn new(bus: &Bus, exchange: &Exchange) -> Result<Self, Error> {
        let mailbox = Arc::new(Mutex::new(Mailbox::default()));
        let inbox = Arc::clone(&mailbox);
        let subscriber = bus
            .session
            .declare_subscriber(bus.keys.data(&exchange.producer, &exchange.name))
            .callback(move |sample| {
                // What is no frame is dropped; the consumer then times out.
                if let Ok(proto::Frame { sequence, cycle, layout, values, .. }) =
                    proto::Frame::decode(&*sample.payload().to_bytes())
                {
                    lock(&inbox).deliver(&Frame { sequence, cycle, layout, values });
                }
            });
        Ok(Self { mailbox, _subscriber: subscriber.wait()? })
    }
}

pub(crate) struct NodeActor {
    node: Node,
    subscriptions: Vec<Subscription>,
    publishers: Vec<Publisher<'static>>,
    outgoing: proto::Frame,
    snapshot: Snapshot,
}

impl NodeActor {
    pub(crate) fn new(node: Node, bus: &Bus) -> Result<Self, Error> {
        let blueprint = node.blueprint();
        let publisher = |exchange: &Exchange| {
            let publisher = bus.session.declare_publisher(bus.keys.data(&exchange.producer, &exchange.name));
            publisher
                .priority(Priority::RealTime)
                .congestion_control(CongestionControl::Drop)
                .express(true)
                .wait()
        };
        Ok(Self {
            subscriptions: blueprint
                .consumed
                .iter()
                .map(|consumed| Subscription::new(bus, &consumed.exchange))
                .collect::<Result<_, _>>()?,
            publishers: blueprint
                .produced
                .iter()
                .map(|produced| publisher(&produced.exchange))
                .collect::<Result<_, _>>()?,
            outgoing: proto::Frame { producer: blueprint.name.clone(), ..Default::default() },
            snapshot: Arc::new(Mutex::new(Reading { cycle: 0, values: node.table().values().to_vec() })),
            node,
        })
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        Arc::clone(&self.snapshot)
    }
}

impl Actor for NodeActor {
    type Context = Context<Self>;
}

/// Runs the cycle of this number.
pub(crate) struct Cycle(pub(crate) u64);

impl Message for Cycle {
    type Result = ();
}

impl Handler<Cycle> for NodeActor {
    type Result = ();

    fn handle(&mut self, Cycle(cycle): Cycle, _: &mut Context<Self>) {
        self.node.cycle(cycle, |position| lock(&self.subscriptions[position].mailbox));
        for (position, frame) in self.node.frames() {
            let outgoing = &mut self.outgoing;
            (outgoing.sequence, outgoing.cycle, outgoing.layout) =
                (frame.sequence, frame.cycle, frame.layout);
            outgoing.values.clone_from(&frame.values);
            if let Err(error) = self.publishers[position].put(outgoing.encode_to_vec()).wait() {
                tracing::debug!(%error, node = outgoing.producer, "a frame was not sent");
            }
        }
        // While a reader holds the snapshot, it stays a cycle old.
        if let Ok(mut snapshot) = self.snapshot.try_lock() {
            snapshot.cycle = cycle;
            snapshot.values.copy_from_slice(self.node.table().values());
        }
    }
}

/// Serves a request. The mailbox puts it between two cycles.
pub(crate) struct Serve(pub(crate) Request);

impl Message for Serve {
    type Result = Result<Reply, Refusal>;
}

impl Handler<Serve> for NodeActor {
    type Result = Result<Reply, Refusal>;

    fn handle(&mut self, Serve(request): Serve, _: &mut Context<Self>) -> Self::Result {
        let reply = self.node.request(&request);
        // Whoever has written must read the new value back.
        lock(&self.snapshot).values.copy_from_slice(self.node.table().values());
        reply
    }
}

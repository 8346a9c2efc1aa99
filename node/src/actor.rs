//! The actor around a node.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use actix::{Actor, Context, Handler, Message};
use lineshaft_control::node::{Blueprint, Exchange, Mailbox, Node, Refusal, Reply, Request};
use lineshaft_proto as proto;

use crate::telemetry::{Announced, Heard, ORDERS, ScanMeters};
use crate::{Bus, Error, Inlet, Outlet, PowerUp, fresh_id, lock};

/// A copy of a node's table and state for readers, so that they never wait on a scan.
pub(crate) struct Snapshot {
    pub(crate) reading: proto::Reading,
    pub(crate) last_cycle_at: Option<Instant>,
}

pub(crate) struct Inbox {
    /// Frames of any other run are dropped.
    run: u64,
    pub(crate) mailbox: Mailbox,
    heard: Option<Heard>,
}

/// Frames land here and not in the actor's mailbox, which would let them pile up.
struct Subscription {
    inbox: Arc<Mutex<Inbox>>,
    /// Whether the inbox listens for causes.
    traced: bool,
    _inlet: Inlet,
}

impl Subscription {
    fn new(bus: &Bus, node: &str, exchange: &Exchange) -> Result<Self, Error> {
        let heard = Heard::new(node).filter(|_| exchange.name == ORDERS);
        let traced = heard.is_some();
        let inbox = Arc::new(Mutex::new(Inbox { run: 0, mailbox: Mailbox::default(), heard }));
        let target = Arc::clone(&inbox);
        let inlet = Inlet::new(bus, exchange, move |frame, run, causes| {
            let mut inbox = lock(&target);
            if inbox.run == run {
                inbox.mailbox.deliver(frame);
                if let Some(heard) = &mut inbox.heard {
                    heard.hear(causes, frame.cycle);
                }
            }
        })?;
        Ok(Self { inbox, traced, _inlet: inlet })
    }
}

struct LockedMailbox<'a>(std::sync::MutexGuard<'a, Inbox>);

impl std::ops::Deref for LockedMailbox<'_> {
    type Target = Mailbox;

    fn deref(&self) -> &Mailbox {
        &self.0.mailbox
    }
}

pub(crate) struct NodeActor {
    node: Node,
    power_up: PowerUp,
    /// It runs no cycle, and so stays silent, until it has its retained values.
    restored: bool,
    subscriptions: Vec<Subscription>,
    outlets: Vec<Outlet>,
    /// The run that it has joined, or 0.
    run: u64,
    snapshot: Arc<Mutex<Snapshot>>,
    /// The position of the orders among its exchanges, if it gives them, and their causes.
    orders: Option<(usize, Announced)>,
    meters: Option<ScanMeters>,
}

impl NodeActor {
    pub(crate) fn new(power_up: PowerUp, bus: &Bus) -> Result<Self, Error> {
        let node = (power_up.node)();
        let blueprint = node.blueprint();
        let restored = !power_up.retains;
        let reading = proto::Reading {
            values: node.table().values().to_vec(),
            boot: fresh_id(),
            restored,
            ..Default::default()
        };
        Ok(Self {
            subscriptions: blueprint
                .consumed
                .iter()
                .map(|consumed| Subscription::new(bus, &blueprint.name, &consumed.exchange))
                .collect::<Result<_, _>>()?,
            outlets: blueprint
                .produced
                .iter()
                .map(|produced| Outlet::new(bus, &produced.exchange))
                .collect::<Result<_, _>>()?,
            run: 0,
            snapshot: Arc::new(Mutex::new(Snapshot { reading, last_cycle_at: None })),
            orders: blueprint
                .produced
                .iter()
                .position(|produced| produced.exchange.name == ORDERS)
                .map(|position| (position, Announced::default())),
            meters: ScanMeters::new(blueprint),
            node,
            power_up,
            restored,
        })
    }

    pub(crate) fn blueprint(&self) -> &Blueprint {
        self.node.blueprint()
    }

    pub(crate) fn snapshot(&self) -> Arc<Mutex<Snapshot>> {
        Arc::clone(&self.snapshot)
    }

    pub(crate) fn inboxes(&self) -> Vec<Arc<Mutex<Inbox>>> {
        self.subscriptions.iter().map(|subscription| Arc::clone(&subscription.inbox)).collect()
    }

    fn send_frames(&mut self) {
        for (position, frame) in self.node.frames() {
            let outlet = &mut self.outlets[position];
            if let Some((_, announced)) = self.orders.as_mut().filter(|(orders, _)| *orders == position) {
                announced.name_in(outlet.causes());
            }
            outlet.send(frame, self.run);
        }
    }

    fn trace_orders(&self, cycle: u64) {
        for (subscription, (age, _)) in self.subscriptions.iter().zip(self.node.ages_and_losses()) {
            if subscription.traced
                && let Some(age) = age
                && let Some(heard) = &mut lock(&subscription.inbox).heard
            {
                heard.scanned(cycle, cycle - age);
            }
        }
    }

    /// Whoever has changed the node must read the change back.
    fn show(&self) {
        let reading = &mut lock(&self.snapshot).reading;
        reading.values.copy_from_slice(self.node.table().values());
        reading.restored = self.restored;
    }
}

impl Actor for NodeActor {
    type Context = Context<Self>;
}

/// Joins a run. A node that has been in another, or that is to play a scenario, powers up again.
pub(crate) struct Join {
    pub(crate) run: u64,
    pub(crate) lockstep: bool,
}

impl Message for Join {
    type Result = ();
}

impl Handler<Join> for NodeActor {
    type Result = ();

    fn handle(&mut self, Join { run, lockstep }: Join, _: &mut Context<Self>) {
        if std::mem::replace(&mut self.run, run) != 0 || lockstep {
            self.node = (self.power_up.node)();
            self.restored = lockstep || !self.power_up.retains;
            let Snapshot { reading, last_cycle_at } = &mut *lock(&self.snapshot);
            (reading.boot, reading.lockstep, reading.restored) = (fresh_id(), lockstep, self.restored);
            (reading.cycle, *last_cycle_at) = (0, None);
        }
        for subscription in &self.subscriptions {
            let inbox = &mut *lock(&subscription.inbox);
            (inbox.run, inbox.mailbox) = (run, Mailbox::default());
            inbox.heard.iter_mut().for_each(Heard::forget);
        }
        self.show();
    }
}

/// Runs a cycle.
pub(crate) struct Cycle {
    pub(crate) cycle: u64,
    /// In real time, when it should begin.
    pub(crate) due: Option<Instant>,
}

impl Message for Cycle {
    type Result = ();
}

impl Handler<Cycle> for NodeActor {
    type Result = ();

    fn handle(&mut self, Cycle { cycle, due }: Cycle, _: &mut Context<Self>) {
        if !self.restored {
            return;
        }
        let began = self.meters.is_some().then(Instant::now);
        self.node.cycle(cycle, |position| LockedMailbox(lock(&self.subscriptions[position].inbox)));
        self.send_frames();
        if let (Some(meters), Some(began)) = (&mut self.meters, began) {
            meters.record(&self.node, began, due);
        }
        self.trace_orders(cycle);
        // While a reader holds the snapshot, it stays a cycle old.
        if let Ok(mut snapshot) = self.snapshot.try_lock() {
            (snapshot.reading.cycle, snapshot.last_cycle_at) = (cycle, Some(Instant::now()));
            snapshot.reading.values.copy_from_slice(self.node.table().values());
        }
    }
}

/// Serves a request. The mailbox puts it between two cycles.
pub(crate) struct Serve {
    pub(crate) request: Request,
    /// It brings the retained values.
    pub(crate) restores: bool,
    /// By then its asker is about to give up, so it must not act.
    pub(crate) expires: Instant,
    /// The span that the next orders are to name, if the request is carried out.
    pub(crate) cause: Option<proto::Cause>,
}

impl Message for Serve {
    type Result = Option<Result<Reply, Refusal>>;
}

impl Handler<Serve> for NodeActor {
    type Result = Option<Result<Reply, Refusal>>;

    fn handle(
        &mut self,
        Serve { request, restores, expires, cause }: Serve,
        _: &mut Context<Self>,
    ) -> Self::Result {
        if Instant::now() > expires {
            return None;
        }
        if restores && self.restored {
            return Some(Ok(Reply::Done));
        }
        let reply = self.node.request(&request);
        self.restored |= restores && reply.is_ok();
        if let (Ok(_), Some(cause), Some((_, announced))) = (&reply, cause, &mut self.orders) {
            announced.add(cause);
        }
        // Copying the table would cost more than most answers.
        if !request.only_asks() {
            self.show();
        }
        Some(reply)
    }
}

/// Asks for the node's table as it is now.
pub(crate) struct CopyTable(pub(crate) Vec<f64>);

impl Message for CopyTable {
    type Result = Vec<f64>;
}

impl Handler<CopyTable> for NodeActor {
    type Result = Vec<f64>;

    fn handle(&mut self, CopyTable(mut buffer): CopyTable, _: &mut Context<Self>) -> Vec<f64> {
        buffer.clear();
        buffer.extend_from_slice(self.node.table().values());
        buffer
    }
}

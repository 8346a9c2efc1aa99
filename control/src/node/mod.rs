//! A node: one device with its table, exchanges, forces and event queue.
//!
//! Every kind of device runs inside the same [`Node`], and every runner drives a node by the same
//! two calls: [`Node::cycle`] once per cycle, and [`Node::request`] between cycles. That is why the
//! runners cannot differ in behaviour.

mod consumer;
mod event;
mod exchange;
mod force;
mod request;

use std::sync::Arc;

pub use consumer::LinkHealth;
pub use event::{Event, EventReport, Severity};
pub use exchange::{Consumed, Disturbance, Exchange, Frame, Mailbox, OnLoss, Produced};
pub use request::{Capture, Health, Refusal, Reply, Request};

use self::consumer::Consumer;
use self::event::EventQueue;
use self::exchange::Producer;
use self::force::Forces;
use crate::names;
use crate::signal::{Access, Catalog, Kind, Slot, Table};

/// A state machine over a data table.
pub trait Device: Send {
    /// Advances one cycle. The table already holds what the exchanges brought.
    fn scan(&mut self, scan: &mut Scan<'_>);

    /// Whether the device is in motion, which locks its [`Access::Stopped`] settings.
    fn is_running(&self, _table: &Table) -> bool {
        false
    }

    /// Whether the device has nothing to say after this scan, so that no frame goes out.
    fn is_silent(&self) -> bool {
        false
    }

    /// Checks rules that span several settings. `proposed` is the table as a write would leave it.
    fn check_write(&self, _proposed: &Table, _written: &[(Slot, f64)]) -> Result<(), Refusal> {
        Ok(())
    }

    /// Called between scans after settings have changed, by a write or a force.
    fn settings_changed(&mut self, _table: &mut Table, _changed: &[(Slot, f64)]) {}

    /// Whether a host may have put a value of its own into `setting`, which must then not be retained.
    fn is_lent(&self, _setting: Slot) -> bool {
        false
    }

    /// Carries out the command at this position of [`Blueprint::commands`].
    ///
    /// A command that changes settings returns them instead, so that they are checked, retained and
    /// applied like any other write.
    fn command(&mut self, _command: usize, _scan: &mut Scan<'_>) -> Result<Vec<(Slot, f64)>, Refusal> {
        Ok(Vec::new())
    }

    /// The finished recording called `name`.
    fn capture(&self, _name: &str) -> Result<Capture, Refusal> {
        Err(Refusal::Invalid("this node has no signal analyzer".to_owned()))
    }
}

/// What a device works on during a scan or a command.
pub struct Scan<'a> {
    /// The device's values.
    pub table: &'a mut Table,
    /// The number of the cycle, from 0.
    pub cycle: u64,
    /// The cycles that went by without a scan just before this one.
    pub(crate) missed: u64,
    events: &'a mut EventQueue,
    forces: &'a Forces,
    consumers: &'a [Consumer],
    consumer_of: &'a [Option<usize>],
}

impl Scan<'_> {
    /// Whether the node has been away for so long that its consumers have given it up.
    pub(crate) fn was_given_up(&self) -> bool {
        self.missed >= Consumed::STANDARD_TIMEOUT
    }

    /// How many cycles older than usual the values are of the exchange whose bit is `ok`.
    pub(crate) fn lateness(&self, ok: Slot) -> u64 {
        let position = self.consumer_of.get(ok.index()).copied().flatten();
        position.and_then(|position| self.consumers[position].age).map_or(0, |age| age.saturating_sub(1))
    }

    /// Adds an event to the node's queue.
    pub fn record(&mut self, event: Event) {
        self.events.push(self.cycle, event);
    }

    /// Overrides forced inputs again. A device calls it after it has computed inputs of its own.
    pub(crate) fn apply_forces(&mut self) {
        self.forces.apply(self.table);
    }
}

crate::signals! {
    /// The signals that every node has.
    pub struct NodeSignals {
        /// Events recorded since the node started.
        event_count = crate::signal::Signal::whole(),
        /// Inputs that are forced now.
        force_count = crate::signal::Signal::whole(),
    }
}

/// What is known of a node without running it.
#[derive(Debug, Clone)]
pub struct Blueprint {
    /// The node's name, which starts the full name of each of its signals.
    pub name: String,
    /// Its signals.
    pub catalog: Catalog,
    /// What it publishes.
    pub produced: Vec<Produced>,
    /// What it subscribes to.
    pub consumed: Vec<Consumed>,
    /// The names of its commands. A fieldbus numbers them in this order, so add only at the end.
    pub commands: Vec<&'static str>,
    signals: NodeSignals,
    force_slots: Vec<Slot>,
}

impl Blueprint {
    /// A node with only the signals that all nodes have.
    pub fn new(name: impl Into<String>) -> Self {
        let mut catalog = Catalog::default();
        let signals = NodeSignals::declare(&mut catalog);
        let force_slots = Forces::declare(&mut catalog);
        Self {
            name: name.into(),
            catalog,
            produced: Vec::new(),
            consumed: Vec::new(),
            commands: Vec::new(),
            signals,
            force_slots,
        }
    }

    /// The signals that all nodes have.
    pub fn signals(&self) -> NodeSignals {
        self.signals
    }

    /// The position of the command that someone has typed as `name`, or what to try instead.
    pub fn command(&self, name: &str) -> Result<usize, String> {
        names::position(name, &self.commands).ok_or_else(|| {
            format!("{} has no command `{name}`; {}", self.name, names::advice(name, &self.commands))
        })
    }

    /// A signal's name with the node's before it.
    pub fn full_name(&self, slot: Slot) -> String {
        format!("{}.{}", self.name, self.catalog[slot].name)
    }
}

/// A running device.
pub struct Node {
    blueprint: Arc<Blueprint>,
    device: Box<dyn Device>,
    table: Table,
    producers: Vec<Producer>,
    consumers: Vec<Consumer>,
    /// For each slot, the consumer whose `ok` bit it is. A master asks after every drive in every scan.
    consumer_of: Vec<Option<usize>>,
    forces: Forces,
    events: EventQueue,
    next_cycle: u64,
}

impl Node {
    /// The node at power-up.
    pub fn new(blueprint: Arc<Blueprint>, device: Box<dyn Device>) -> Self {
        let table = blueprint.catalog.defaults();
        let mut consumer_of = vec![None; table.values().len()];
        for (position, consumed) in blueprint.consumed.iter().enumerate() {
            consumer_of[consumed.ok.index()].get_or_insert(position);
        }
        Self {
            table,
            consumer_of,
            producers: blueprint.produced.iter().map(Producer::new).collect(),
            consumers: blueprint.consumed.iter().map(Consumer::new).collect(),
            forces: Forces::new(&blueprint.force_slots),
            events: EventQueue::new(),
            next_cycle: 0,
            blueprint,
            device,
        }
    }

    /// What the node is.
    pub fn blueprint(&self) -> &Arc<Blueprint> {
        &self.blueprint
    }

    /// Its values, as the last cycle or request left them.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// Runs cycle number `cycle`: consumes, scans, produces.
    ///
    /// The first cycle may have any number, and a node that was held up may skip some.
    ///
    /// `mailbox` lends the mailbox of the consumed exchange at a position of [`Blueprint::consumed`].
    pub fn cycle<M: std::ops::Deref<Target = Mailbox>>(&mut self, cycle: u64, mailbox: impl Fn(usize) -> M) {
        if self.next_cycle == 0 {
            // Until now the node did not know the time.
            self.events.redate(cycle);
        }
        for (position, consumer) in self.consumers.iter_mut().enumerate() {
            if let Some(event) = consumer.consume(&mailbox(position), cycle, &mut self.table) {
                self.events.push(cycle, event);
            }
        }
        self.forces.apply(&mut self.table);
        let missed = match self.next_cycle {
            0 => 0,
            // Time that runs backwards is as far from the last scan as time can be.
            expected => cycle.checked_sub(expected).unwrap_or(u64::MAX),
        };
        self.with_scan(cycle, missed, |device, scan| device.scan(scan));
        self.update_counts();
        let silent = self.device.is_silent();
        for (producer, produced) in self.producers.iter_mut().zip(&self.blueprint.produced) {
            if silent { producer.skip() } else { producer.produce(produced, cycle, &self.table) }
        }
        self.next_cycle = cycle + 1;
    }

    fn with_scan<T>(
        &mut self,
        cycle: u64,
        missed: u64,
        work: impl FnOnce(&mut dyn Device, &mut Scan<'_>) -> T,
    ) -> T {
        let Self { device, table, events, forces, consumers, consumer_of, .. } = self;
        work(device.as_mut(), &mut Scan { table, cycle, missed, events, forces, consumers, consumer_of })
    }

    /// The frames of the last cycle, each with its position in [`Blueprint::produced`].
    pub fn frames(&self) -> impl Iterator<Item = (usize, &Frame)> {
        self.producers
            .iter()
            .enumerate()
            .filter_map(|(position, producer)| Some((position, producer.fresh_frame()?)))
    }

    /// [`LinkHealth::age`] and [`LinkHealth::lost`] of each of [`Blueprint::consumed`], without allocating.
    pub fn ages_and_losses(&self) -> impl Iterator<Item = (Option<u64>, u64)> {
        self.consumers.iter().map(|consumer| (consumer.age, consumer.lost))
    }

    /// Serves a request between two cycles. A refused request changes nothing.
    pub fn request(&mut self, request: &Request) -> Result<Reply, Refusal> {
        let reply = match request {
            Request::Check(values) => self.check(values).map(|()| Reply::Done),
            Request::Write(values) => self.write(values).map(|()| Reply::Done),
            Request::Feed(values) => self.feed(values).map(|()| Reply::Done),
            Request::Command(name) => self.command(name).map(Reply::Writes),
            Request::Force(slot, value) => self.force(*slot, *value).map(|()| Reply::Done),
            Request::Release(slot) => self.release(*slot).map(|()| Reply::Done),
            Request::Disturb(exchange, how) => self.disturb(exchange, *how).map(|()| Reply::Done),
            Request::Events { after } => {
                Ok(Reply::Events(self.events.after(*after, &self.blueprint.catalog)))
            }
            Request::Capture(name) => self.device.capture(name).map(Reply::Capture),
            Request::Health => Ok(Reply::Health(self.health())),
            Request::Settings => Ok(Reply::Writes(self.settings())),
        };
        self.update_counts();
        reply
    }

    fn update_counts(&mut self) {
        self.table[self.blueprint.signals.event_count] = self.events.count() as f64;
        self.table[self.blueprint.signals.force_count] = self.forces.len() as f64;
    }

    fn known(&self, slot: Slot) -> Result<&crate::signal::Signal, Refusal> {
        let unknown =
            || Refusal::Invalid(format!("{} has no signal in slot {}", self.blueprint.name, slot.0));
        self.blueprint.catalog.get(slot).ok_or_else(unknown)
    }

    fn check(&self, values: &[(Slot, f64)]) -> Result<(), Refusal> {
        let mut proposed = self.table.clone();
        for &(slot, value) in values {
            let signal = self.known(slot)?;
            let name = self.blueprint.full_name(slot);
            self.blueprint
                .catalog
                .check_write(slot, value)
                .map_err(|why| Refusal::Invalid(format!("{name}: {why}")))?;
            if self.forces.holds(slot) {
                return Err(Refusal::NotNow(format!("{name} is forced; release it first")));
            }
            if signal.access == Access::Stopped
                && value != self.table[slot]
                && self.device.is_running(&self.table)
            {
                return Err(Refusal::NotNow(format!("{name} cannot change while running; give `off` first")));
            }
            proposed[slot] = value;
        }
        self.device.check_write(&proposed, values)
    }

    fn write(&mut self, values: &[(Slot, f64)]) -> Result<(), Refusal> {
        self.check(values)?;
        for &(slot, value) in values {
            self.table[slot] = value;
        }
        self.device.settings_changed(&mut self.table, values);
        Ok(())
    }

    fn feed(&mut self, values: &[(Slot, f64)]) -> Result<(), Refusal> {
        for &(slot, value) in values {
            let checked = match self.known(slot)?.access {
                Access::Input => self.blueprint.catalog.check_value(slot, value),
                _ => Err("it is not an input".to_owned()),
            };
            checked.map_err(|why| Refusal::Invalid(format!("{}: {why}", self.blueprint.full_name(slot))))?;
        }
        for &(slot, value) in values.iter().filter(|(slot, _)| !self.forces.holds(*slot)) {
            self.table[slot] = value;
        }
        Ok(())
    }

    fn command(&mut self, name: &str) -> Result<Vec<(Slot, f64)>, Refusal> {
        let command = self.blueprint.command(name).map_err(Refusal::Invalid)?;
        self.with_scan(self.next_cycle, 0, |device, scan| device.command(command, scan))
    }

    fn force(&mut self, slot: Slot, value: f64) -> Result<(), Refusal> {
        let is_link = matches!(self.known(slot)?.kind, Kind::Link(_));
        let name = self.blueprint.full_name(slot);
        let forced = self.forces.force(slot, value, &self.blueprint.catalog, &mut self.table);
        forced.map_err(|why| Refusal::Invalid(format!("{name}: {why}")))?;
        if is_link {
            let changed = [(slot, self.table[slot])];
            self.device.settings_changed(&mut self.table, &changed);
        }
        self.events.push(self.next_cycle, Event::FORCED.with_number(slot, value));
        Ok(())
    }

    fn release(&mut self, only: Option<Slot>) -> Result<(), Refusal> {
        if let Some(slot) = only.filter(|slot| !self.forces.holds(*slot)) {
            self.known(slot)?;
            return Err(Refusal::NotNow(format!("{} is not forced", self.blueprint.full_name(slot))));
        }
        let released = self.forces.release(only, &mut self.table);
        self.device.settings_changed(&mut self.table, &released);
        for (slot, _) in released {
            self.events.push(self.next_cycle, Event::RELEASED.about(slot));
        }
        Ok(())
    }

    fn disturb(&mut self, exchange: &str, how: Disturbance) -> Result<(), Refusal> {
        let known = self.blueprint.produced.iter().map(|produced| &produced.exchange.name);
        let unknown =
            || Refusal::Invalid(format!("{} produces no exchange `{exchange}`", self.blueprint.name));
        self.producers[names::position(exchange, known).ok_or_else(unknown)?].disturb(how);
        Ok(())
    }

    fn settings(&self) -> Vec<(Slot, f64)> {
        let retained = self.blueprint.catalog.listed().filter(|(_, signal)| signal.access.is_retained());
        let own = retained.filter(|(slot, _)| !self.forces.holds(*slot) && !self.device.is_lent(*slot));
        own.map(|(slot, _)| (slot, self.table[slot])).collect()
    }

    fn health(&self) -> Health {
        let links = self.consumers.iter().zip(&self.blueprint.consumed);
        Health {
            forces: self.forces.list().collect(),
            links: links.map(|(consumer, consumed)| consumer.health(consumed)).collect(),
        }
    }
}

#[cfg(test)]
mod tests;

//! Scheduled data: named sets of signals that one node produces and any other consumes.

use super::{Event, Severity};
use crate::signal::{Catalog, Slot, Table, UNBOUNDED};

/// What producer and consumer must agree on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Exchange {
    /// The producing node.
    pub producer: String,
    /// The name, unique within the producer.
    pub name: String,
    /// A signature of the names, units and order of the values.
    pub layout: u32,
    /// The number of values.
    pub length: usize,
    /// Cycles from one frame to the next.
    pub period: u64,
}

/// An exchange as its producer knows it.
#[derive(Debug, Clone, PartialEq)]
pub struct Produced {
    /// The exchange.
    pub exchange: Exchange,
    /// Where each value comes from.
    pub sources: Vec<Slot>,
}

impl Produced {
    /// An exchange of `sources`, which `catalog` describes, every `period` cycles.
    pub fn new(producer: &str, name: &str, period: u64, catalog: &Catalog, sources: Vec<Slot>) -> Self {
        let mut layout = crc32fast::Hasher::new();
        for signal in sources.iter().map(|slot| &catalog[*slot]) {
            layout.update(format!("{}\t{}\t{:?}\n", signal.name, signal.unit, signal.kind).as_bytes());
        }
        let exchange = Exchange {
            producer: producer.to_owned(),
            name: name.to_owned(),
            layout: layout.finalize(),
            length: sources.len(),
            period: period.max(1),
        };
        Self { exchange, sources }
    }

    /// A subscription that copies each of `pairs`, from a slot of the producer to one of the
    /// consumer. Its timeout is [`Consumed::STANDARD_TIMEOUT`], and it holds its values on loss.
    ///
    /// # Panics
    /// If the exchange does not carry one of the producer's slots.
    pub fn subscribe(&self, ok: Slot, pairs: impl IntoIterator<Item = (Slot, Slot)>) -> Consumed {
        let position =
            |source| self.sources.iter().position(|slot| *slot == source).expect("the exchange carries it");
        Consumed {
            exchange: self.exchange.clone(),
            targets: pairs.into_iter().map(|(source, target)| (position(source), target)).collect(),
            timeout: Consumed::STANDARD_TIMEOUT,
            delay_limit: None,
            on_loss: OnLoss::Hold,
            ok,
        }
    }
}

/// What a consumer's values do while their exchange is lost.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OnLoss {
    /// They stay as last received.
    Hold,
    /// They become zero.
    Zero,
}

/// An exchange as one consumer knows it.
#[derive(Debug, Clone, PartialEq)]
pub struct Consumed {
    /// The exchange.
    pub exchange: Exchange,
    /// Each wanted value's position in the frame, and where it goes.
    pub targets: Vec<(usize, Slot)>,
    /// The greatest age of a frame, in cycles, at which the exchange is not lost.
    pub timeout: u64,
    /// The greatest age at which a frame that has just arrived is still taken, if less than `timeout`.
    pub delay_limit: Option<u64>,
    /// What the values do when it is lost.
    pub on_loss: OnLoss,
    /// The bit that is 1 while the values are fresh.
    pub ok: Slot,
}

impl Consumed {
    /// 100 ms: several times the worst delay seen between two processes on a busy host.
    pub const STANDARD_TIMEOUT: u64 = 12;

    /// Makes it part of a speed loop, which rides out a gap but swings if every frame is late.
    pub fn in_speed_loop(self) -> Self {
        const DELAY_LIMIT: u64 = 2;
        Self { delay_limit: Some(DELAY_LIMIT), ..self }
    }
}

/// One production of an exchange.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Frame {
    /// Counts the producer's frames of this exchange from 1, so that gaps show.
    pub sequence: u64,
    /// The cycle that produced it.
    pub cycle: u64,
    /// The producer's [`Exchange::layout`].
    pub layout: u32,
    /// The values.
    pub values: Vec<f64>,
}

/// The two newest frames of an exchange.
///
/// A frame is consumed in the cycle after its own. Keeping two means that a producer that has run
/// already does not take the previous frame away from a consumer that has not.
#[derive(Debug, Default)]
pub struct Mailbox {
    newest: Delivery,
    previous: Delivery,
}

#[derive(Debug, Default)]
struct Delivery {
    frame: Frame,
    /// Found out while the values are in the cache. A consumer then reads only the few that it wants.
    sound: bool,
}

impl Mailbox {
    /// Keeps `frame`, unless it is a repeat or has been overtaken.
    #[inline]
    pub fn deliver(&mut self, frame: &Frame) {
        if self.newest.frame.sequence != 0 && frame.cycle <= self.newest.frame.cycle {
            return;
        }
        std::mem::swap(&mut self.newest, &mut self.previous);
        let Frame { sequence, cycle, layout, values } = &mut self.newest.frame;
        (*sequence, *cycle, *layout) = (frame.sequence, frame.cycle, frame.layout);
        values.clone_from(&frame.values);
        self.newest.sound = all_sound(&frame.values);
    }

    fn due(&self, cycle: u64) -> Option<&Delivery> {
        let is_due = |Delivery { frame, .. }: &&Delivery| frame.sequence != 0 && frame.cycle < cycle;
        Some(&self.newest).filter(is_due).or_else(|| Some(&self.previous).filter(is_due))
    }
}

/// A way to spoil a produced exchange in a test.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Disturbance {
    /// Frames go out as they should.
    None,
    /// No frame arrives.
    Silence,
    /// Frames come from another layout: a different signature, and the values in reverse.
    WrongLayout,
}

pub(super) struct Producer {
    frame: Frame,
    fresh: bool,
    disturbance: Disturbance,
}

impl Producer {
    pub(super) fn new(produced: &Produced) -> Self {
        let frame = Frame { values: vec![0.0; produced.sources.len()], ..Frame::default() };
        Self { frame, fresh: false, disturbance: Disturbance::None }
    }

    pub(super) fn disturb(&mut self, how: Disturbance) {
        self.disturbance = how;
    }

    pub(super) fn produce(&mut self, produced: &Produced, cycle: u64, table: &Table) {
        let period = produced.exchange.period;
        self.fresh = period == 1 || cycle.is_multiple_of(period);
        if !self.fresh {
            return;
        }
        self.frame.sequence += 1;
        self.frame.cycle = cycle;
        self.frame.layout = produced.exchange.layout;
        for (value, source) in self.frame.values.iter_mut().zip(&produced.sources) {
            *value = table[*source];
        }
        match self.disturbance {
            Disturbance::None => self.fresh = all_sound(&self.frame.values),
            Disturbance::Silence => self.fresh = false,
            Disturbance::WrongLayout => {
                self.frame.layout = !self.frame.layout;
                self.frame.values.reverse();
            }
        }
    }

    pub(super) fn skip(&mut self) {
        self.fresh = false;
    }

    pub(super) fn fresh_frame(&self) -> Option<&Frame> {
        self.fresh.then_some(&self.frame)
    }
}

/// A frame with a NaN in it is neither sent nor taken, so its consumers time out instead of acting.
fn all_sound(values: &[f64]) -> bool {
    // Without an early exit, it is vectorised.
    values.iter().fold(true, |sound, value| sound & (value.abs() <= UNBOUNDED))
}

/// The counters of one consumed exchange.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct LinkHealth {
    /// The producing node.
    pub producer: String,
    /// The exchange's name.
    pub exchange: String,
    /// Whether its values are fresh.
    pub ok: bool,
    /// Frames taken.
    pub received: u64,
    /// Frames that never arrived in time.
    pub lost: u64,
    /// Frames refused for their layout or a value that is no number.
    pub mismatched: u64,
    /// Cycles since the last frame taken was produced: 1 on a sound link, and none before the first.
    pub age: Option<u64>,
}

pub(super) struct Consumer {
    health: LinkHealth,
    /// One for each of [`Consumed::targets`].
    values: Vec<f64>,
    /// The cycle and sequence number of the last frame looked at.
    seen: Option<(u64, u64)>,
    /// The cycle of the last frame taken.
    taken: Option<u64>,
    /// The producer has started afresh, and no frame has been taken since.
    restarted: bool,
    mismatch_reported: bool,
}

impl Consumer {
    const LAYOUT_MISMATCH: Event = Event::new(
        Severity::Warning,
        "layout-mismatch",
        "The producer sends other signals than this node expects. Give both the same line file.",
    );

    pub(super) fn new(consumed: &Consumed) -> Self {
        let values = vec![0.0; consumed.targets.len()];
        Self {
            health: LinkHealth::default(),
            values,
            seen: None,
            taken: None,
            restarted: false,
            mismatch_reported: false,
        }
    }

    pub(super) fn consume(
        &mut self,
        consumed: &Consumed,
        mailbox: &Mailbox,
        cycle: u64,
        table: &mut Table,
    ) -> Option<Event> {
        let unseen =
            mailbox.due(cycle).filter(|due| self.seen.is_none_or(|(seen, _)| due.frame.cycle > seen));
        let event = unseen.and_then(|delivery| self.look_at(delivery, consumed, cycle));
        self.health.age = self.taken.and_then(|taken| cycle.checked_sub(taken));
        self.health.ok = !self.restarted && self.health.age.is_some_and(|age| age <= consumed.timeout);
        table.set_bit(consumed.ok, self.health.ok);
        if self.taken.is_some() {
            // A consumer that zeroes its values has no use for them until the next frame replaces them.
            if !self.health.ok && consumed.on_loss == OnLoss::Zero {
                self.values.fill(0.0);
            }
            for (value, &(_, target)) in self.values.iter().zip(&consumed.targets) {
                table[target] = *value;
            }
        }
        event
    }

    fn look_at(&mut self, delivery: &Delivery, consumed: &Consumed, cycle: u64) -> Option<Event> {
        let Delivery { frame, sound } = delivery;
        if let Some((_, sequence)) = self.seen.replace((frame.cycle, frame.sequence)) {
            self.health.lost += frame.sequence.saturating_sub(sequence).saturating_sub(1);
            // However quick a restart is, it must show as a loss: the producer has forgotten what it was doing.
            if frame.sequence <= sequence {
                self.restarted = true;
                return None;
            }
        }
        let exchange = &consumed.exchange;
        if frame.layout != exchange.layout || frame.values.len() != exchange.length || !sound {
            self.health.mismatched += 1;
            let first = !std::mem::replace(&mut self.mismatch_reported, true);
            return first.then(|| Self::LAYOUT_MISMATCH.about(consumed.ok));
        }
        self.mismatch_reported = false;
        if cycle - frame.cycle > consumed.delay_limit.unwrap_or(consumed.timeout) {
            self.health.lost += 1;
        } else {
            self.health.received += 1;
            for (value, &(position, _)) in self.values.iter_mut().zip(&consumed.targets) {
                *value = frame.values[position];
            }
            (self.taken, self.restarted) = (Some(frame.cycle), false);
        }
        None
    }

    pub(super) fn age(&self) -> Option<u64> {
        self.health.age
    }

    pub(super) fn lost(&self) -> u64 {
        self.health.lost
    }

    pub(super) fn health(&self, consumed: &Consumed) -> LinkHealth {
        LinkHealth {
            producer: consumed.exchange.producer.clone(),
            exchange: consumed.exchange.name.clone(),
            ..self.health.clone()
        }
    }
}

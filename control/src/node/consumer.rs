//! The receiving end of an exchange: which frames it takes, and what it does without them.

use super::exchange::{Consumed, Delivery, Mailbox, OnLoss};
use super::{Event, Severity};
use crate::signal::{Slot, Table};

const LAYOUT_MISMATCH: Event = Event::new(
    Severity::Warning,
    "layout-mismatch",
    "The producer sends other signals than this node expects. Give both the same line file.",
);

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

/// One wanted value: its place in the frame and in the table, and what it was last.
struct Tap {
    position: u32,
    target: Slot,
    value: f64,
}

/// It copies what it needs of its [`Consumed`], since a long line has hundreds and they must share the cache.
pub(super) struct Consumer {
    taps: Box<[Tap]>,
    layout: u32,
    length: usize,
    timeout: u64,
    delay_limit: u64,
    on_loss: OnLoss,
    ok_bit: Slot,
    /// The cycle and sequence number of the last frame looked at.
    seen: Option<(u64, u64)>,
    /// The cycle of the last frame taken.
    taken: Option<u64>,
    /// The producer has started afresh, and no frame has been taken since.
    restarted: bool,
    mismatch_reported: bool,
    pub(super) age: Option<u64>,
    pub(super) lost: u64,
    received: u64,
    mismatched: u64,
}

impl Consumer {
    pub(super) fn new(consumed: &Consumed) -> Self {
        let tap = |&(position, target)| Tap { position: position as u32, target, value: 0.0 };
        Self {
            taps: consumed.targets.iter().map(tap).collect(),
            layout: consumed.exchange.layout,
            length: consumed.exchange.length,
            timeout: consumed.timeout,
            delay_limit: consumed.delay_limit.unwrap_or(consumed.timeout),
            on_loss: consumed.on_loss,
            ok_bit: consumed.ok,
            seen: None,
            taken: None,
            restarted: false,
            mismatch_reported: false,
            age: None,
            lost: 0,
            received: 0,
            mismatched: 0,
        }
    }

    pub(super) fn consume(&mut self, mailbox: &Mailbox, cycle: u64, table: &mut Table) -> Option<Event> {
        let unseen =
            mailbox.due(cycle).filter(|due| self.seen.is_none_or(|(seen, _)| due.frame.cycle > seen));
        let event = unseen.and_then(|delivery| self.look_at(delivery, cycle));
        self.age = self.taken.and_then(|taken| cycle.checked_sub(taken));
        table.set_bit(self.ok_bit, self.is_fresh());
        if self.taken.is_some() {
            // A consumer that zeroes its values has no use for them until the next frame replaces them.
            if !self.is_fresh() && self.on_loss == OnLoss::Zero {
                self.taps.iter_mut().for_each(|tap| tap.value = 0.0);
            }
            self.taps.iter().for_each(|tap| table[tap.target] = tap.value);
        }
        event
    }

    fn is_fresh(&self) -> bool {
        !self.restarted && self.age.is_some_and(|age| age <= self.timeout)
    }

    fn look_at(&mut self, Delivery { frame, sound }: &Delivery, cycle: u64) -> Option<Event> {
        if let Some((_, sequence)) = self.seen.replace((frame.cycle, frame.sequence)) {
            self.lost += frame.sequence.saturating_sub(sequence).saturating_sub(1);
            // However quick a restart is, it must show as a loss: the producer has forgotten what it was doing.
            if frame.sequence <= sequence {
                self.restarted = true;
                return None;
            }
        }
        if frame.layout != self.layout || frame.values.len() != self.length || !sound {
            self.mismatched += 1;
            let first = !std::mem::replace(&mut self.mismatch_reported, true);
            return first.then(|| LAYOUT_MISMATCH.about(self.ok_bit));
        }
        self.mismatch_reported = false;
        if cycle - frame.cycle > self.delay_limit {
            self.lost += 1;
        } else {
            self.received += 1;
            self.taps.iter_mut().for_each(|tap| tap.value = frame.values[tap.position as usize]);
            (self.taken, self.restarted) = (Some(frame.cycle), false);
        }
        None
    }

    pub(super) fn health(&self, consumed: &Consumed) -> LinkHealth {
        LinkHealth {
            producer: consumed.exchange.producer.clone(),
            exchange: consumed.exchange.name.clone(),
            ok: self.is_fresh(),
            received: self.received,
            lost: self.lost,
            mismatched: self.mismatched,
            age: self.age,
        }
    }
}

//! Scheduled data: named sets of signals that one node produces and any other consumes.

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
#[derive(Debug, Clone, Default)]
pub struct Mailbox {
    newest: Delivery,
    previous: Delivery,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Delivery {
    pub(super) frame: Frame,
    /// Found out while the values are in the cache. A consumer then reads only the few that it wants.
    pub(super) sound: bool,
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

    pub(super) fn due(&self, cycle: u64) -> Option<&Delivery> {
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

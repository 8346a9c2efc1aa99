//! What lies between the scan and a rack, and when it is stale. It is given the time, and does no I/O.
//!
//! Ages are by the clock and not in cycles: when a computer stalls, a real roll does not.

use std::sync::Arc;
use std::time::Instant;

use lineshaft_config::line::fieldbus::{Rack, Terminal};

use super::round::Words;
use crate::{ConnectionStatus, PortStatus};

pub(super) struct Image {
    rack: Arc<Rack>,
    /// For each point, the output that the scan gave or the input that the rack gave.
    values: Vec<f64>,
    /// When the scan last swapped, and how often it has.
    scanned: Option<Instant>,
    scans: u16,
    /// When the inputs were asked for.
    sampled: Option<Instant>,
    /// The scan has had these inputs already.
    is_repeat: bool,
    /// Whether the scan's outputs go to the rack. Otherwise zeros do.
    is_live: bool,
    /// The outputs have been cut off, and the scan has yet to learn of it.
    is_interrupted: bool,
    connected: Option<Instant>,
    pub(super) status: PortStatus,
}

impl Image {
    pub(super) fn new(rack: Arc<Rack>) -> Self {
        Self {
            values: vec![f64::NAN; rack.points.len()],
            rack,
            scanned: None,
            scans: 0,
            sampled: None,
            is_repeat: false,
            is_live: false,
            is_interrupted: false,
            connected: None,
            status: PortStatus::default(),
        }
    }

    /// Cuts the outputs off if either side has been silent for too long, and says whether neither has.
    fn check(&mut self, now: Instant) -> bool {
        let is_recent = |time: Option<Instant>| time.is_some_and(|time| now - time <= self.rack.timeout);
        let why = match (is_recent(self.scanned), is_recent(self.sampled)) {
            (true, true) => return true,
            (false, _) => "the line was held up for longer than `timeout`",
            (true, false) => "its inputs are older than `timeout`",
        };
        self.interrupt(why);
        false
    }

    fn interrupt(&mut self, why: &str) {
        if std::mem::take(&mut self.is_live) {
            self.is_interrupted = true;
            self.status.losses += 1;
            self.status.loss = format!("{}: {why}", self.rack.name);
            tracing::warn!("real I/O is lost: {}", self.status.loss);
        }
    }

    /// Takes the outputs among `values`, and fills in the inputs. See [`super::Link::swap`].
    pub(super) fn swap(&mut self, values: &mut [f64], now: Instant) -> bool {
        self.is_live = self.check(now) & !std::mem::take(&mut self.is_interrupted);
        (self.scanned, self.scans) = (Some(now), self.scans.wrapping_add(1));
        self.status.totals.missed += u64::from(std::mem::replace(&mut self.is_repeat, true) && self.is_live);
        for ((point, own), given) in self.rack.points.iter().zip(&mut self.values).zip(values) {
            if point.terminal.is_output() { *own = *given } else { *given = *own }
        }
        self.is_live
    }

    /// What the rack is to get now. The heartbeat counts on while the rest is zero, since `alive` may be its echo.
    pub(super) fn outputs(&mut self, now: Instant) -> Words {
        self.check(now);
        let values = self.rack.points.iter().zip(&self.values).map(|(point, value)| match point.terminal {
            Terminal::Heartbeat => self.scans.into(),
            _ if self.is_live => *value,
            _ => 0.0,
        });
        Words::of_outputs(&self.rack, &values.collect::<Vec<_>>())
    }

    /// Takes the readings of a round that began at `asked`.
    pub(super) fn take(&mut self, words: &Words, asked: Instant) {
        let mut is_new = true;
        for (point, own) in self.rack.points.iter().zip(&mut self.values) {
            if point.terminal.is_output() {
                continue;
            }
            let reading = words.value(point, self.rack.word_order);
            if let Err(number) = reading {
                self.status.last_error = format!("{} reads {number}, which is beyond its scale", point.name);
            }
            let old = std::mem::replace(own, reading.unwrap_or(f64::NAN));
            is_new &= point.terminal != Terminal::Alive || (old != *own && !old.is_nan());
        }
        if is_new {
            (self.sampled, self.is_repeat) = (Some(asked), false);
        }
    }

    pub(super) fn connect(&mut self, now: Instant) {
        self.connected = Some(now);
        self.status.accepted += 1;
    }

    /// The connection has ended, or could not be made.
    pub(super) fn fail(&mut self, why: String) {
        self.interrupt(&why);
        (self.connected, self.sampled) = (None, None);
        self.values.fill(f64::NAN);
        self.status.last_error = why;
    }

    /// Sends zeros from now on, which is no loss.
    pub(super) fn release(&mut self) {
        self.is_live = false;
    }

    pub(super) fn status(&self, now: Instant) -> PortStatus {
        let connection = self.connected.map(|since| ConnectionStatus {
            peer: self.rack.name.clone(),
            kind: if self.is_live { "fresh" } else { "stale" },
            counters: self.status.totals,
            in_control: false,
            age: now - since,
            silence: now - self.sampled.unwrap_or(since),
        });
        PortStatus { connections: Vec::from_iter(connection), ..self.status.clone() }
    }
}

//! The parameter channel: four words of request, four of reply.

use super::ProfidriveSignals;
use super::parameters::{ID_COUNT, Parameter, Parameters};
use super::scaling::Span;
use super::signals::Mode;
use crate::signal::{Access, Kind, Slot, Table};
use crate::word;

/// The types of a request, and of a reply.
const NONE: u16 = 0;
const READ: u16 = 1;
const WRITE: u16 = 2;
const VALUE_READY: u16 = 1;
const REJECTED: u16 = 7;
const TYPE_SHIFT: u16 = 12;

#[derive(Debug, Clone, Copy)]
enum Error {
    IllegalParameter = 0,
    ReadOnly = 1,
    OutOfLimits = 2,
    NotNow = 17,
    Other = 18,
    UnknownRequest = 101,
}

/// The parameter field, in either direction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
struct Field {
    id: u16,
    index: u16,
    high: u16,
    value: u16,
}

impl Field {
    fn request(signals: &ProfidriveSignals, table: &Table) -> Self {
        let host = signals.host;
        let slots = [host.request_id, host.request_index, host.request_high, host.request_value];
        let [id, index, high, value] = slots.map(|slot| word::bits(table[slot]));
        Self { id, index, high, value }
    }

    fn parameter(self) -> u16 {
        self.id % ID_COUNT
    }

    fn answer(self, outcome: Result<u16, Error>) -> Self {
        let (kind, value) =
            outcome.map_or_else(|error| (REJECTED, error as u16), |value| (VALUE_READY, value));
        Self { id: kind << TYPE_SHIFT | self.parameter(), index: self.index, high: 0, value }
    }

    fn send(self, signals: &ProfidriveSignals, table: &mut Table) {
        table[signals.drive.reply_id] = f64::from(self.id);
        table[signals.drive.reply_index] = f64::from(self.index);
        table[signals.drive.reply_high] = f64::from(self.high);
        table[signals.drive.reply_value] = f64::from(self.value);
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Channel {
    request: Field,
    /// What this scan's write replaced.
    replaced: Option<(Slot, f64)>,
}

impl Channel {
    /// Answers the request, and returns what it wrote.
    pub(super) fn serve(
        &mut self,
        signals: &ProfidriveSignals,
        parameters: &Parameters,
        running: bool,
        table: &mut Table,
    ) -> Option<(Slot, f64)> {
        self.replaced = None;
        let request = Field::request(signals, table);
        let is_new = std::mem::replace(&mut self.request, request) != request;
        let reply = match request.id >> TYPE_SHIFT {
            _ if !signals.has_parameter_field(table) => Field::default(),
            _ if signals.mode(table) == Mode::Echo => request,
            NONE => Field::default(),
            READ => request.answer(read(request, parameters, table)),
            // A host repeats the field in every cycle, so a write acts once and its reply stands.
            WRITE if !is_new => return None,
            WRITE => request.answer(self.write(signals, parameters, running, table)),
            _ => request.answer(Err(Error::UnknownRequest)),
        };
        reply.send(signals, table);
        self.replaced.map(|(slot, _)| (slot, table[slot]))
    }

    pub(super) fn undo(&mut self, signals: &ProfidriveSignals, table: &mut Table) {
        if let Some((slot, before)) = self.replaced.take() {
            table[slot] = before;
            self.request.answer(Err(Error::Other)).send(signals, table);
        }
    }

    fn write(
        &mut self,
        signals: &ProfidriveSignals,
        parameters: &Parameters,
        running: bool,
        table: &mut Table,
    ) -> Result<u16, Error> {
        let request = self.request;
        let (slot, parameter) = parameters.with_id(request.parameter()).ok_or(Error::IllegalParameter)?;
        if !parameter.access.is_writable() {
            return Err(Error::ReadOnly);
        }
        let value = wanted(request, parameter, parameters).ok_or(Error::OutOfLimits)?;
        let before = table[slot];
        let locked = parameter.access == Access::Stopped && running && value != before;
        if locked || is_forced(slot, parameter, parameters, table) {
            return Err(Error::NotNow);
        }
        table[slot] = value;
        if !Span::of(signals, table).is_open() {
            table[slot] = before;
            return Err(Error::OutOfLimits);
        }
        self.replaced = Some((slot, before));
        Ok(request.value)
    }
}

/// A link reads as the ID of its source.
fn read(request: Field, parameters: &Parameters, table: &Table) -> Result<u16, Error> {
    let (slot, parameter) = parameters.with_id(request.parameter()).ok_or(Error::IllegalParameter)?;
    let word = match parameter.kind {
        Kind::Link(_) => parameters.at(table.source(slot)).and_then(|source| source.id),
        _ => parameter.word(table[slot]),
    };
    word.ok_or(Error::Other)
}

/// The value that `request` asks for, if the parameter may take it.
fn wanted(request: Field, parameter: &Parameter, parameters: &Parameters) -> Option<f64> {
    let value = parameter.value(request.high, request.value)?;
    let Kind::Link(wire) = parameter.kind else { return parameter.limits.admit(value) };
    let (slot, source) = parameters.with_id(request.value)?;
    source.wire.filter(|carried| wire.is_none_or(|wire| wire == *carried)).map(|_| slot.as_link())
}

/// A forced link points to a slot that carries no wire, which no write could make it do.
fn is_forced(slot: Slot, parameter: &Parameter, parameters: &Parameters, table: &Table) -> bool {
    matches!(parameter.kind, Kind::Link(_))
        && parameters.at(table.source(slot)).is_some_and(|source| source.wire.is_none())
}

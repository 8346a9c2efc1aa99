//! One terminal on a rack: where it lies, and how it is scaled.

use std::ops::{Range, RangeInclusive};

use lineshaft_control::signal::{Kind, Signal, UNBOUNDED};
use schemars::JsonSchema;
use serde::Deserialize;

use super::terminal::{Terminal, Terminals};
use crate::line::file::{Value, Word};
use crate::schema;
use crate::source::{Error, Source};
use crate::spanned::Spanned;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PointEntry {
    /// What it carries, such as "pull.motor_speed", or the rack's `heartbeat` or `alive`.
    signal: Word,
    /// Its address from 0, if it is a coil.
    coil: Option<u16>,
    /// Its address from 0, if it is a discrete input.
    discrete: Option<u16>,
    /// Its address from 0, if it is a holding register.
    holding: Option<u16>,
    /// Its address from 0, if it is an input register.
    input: Option<u16>,
    /// For a bit in a register, 0 to 15.
    bit: Option<Spanned<u8>>,
    /// For an input bit: low means 1.
    invert: Option<Spanned<bool>>,
    /// The type of its number. Default: `INT`.
    #[serde(rename = "type")]
    #[schemars(transform = schema::one_of(NumberType::ALL))]
    kind: Option<Word>,
    /// Two numbers on the rack.
    raw: Option<Spanned<Vec<Spanned<f64>>>>,
    /// The two quantities that those stand for.
    range: Option<Spanned<Vec<Value>>>,
}

/// One of a Modbus server's four tables.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Area {
    /// Holding registers.
    Holding,
    /// Coils.
    Coil,
    /// Input registers.
    Input,
    /// Discrete inputs.
    Discrete,
}

/// How a number travels, by its IEC 61131 name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NumberType {
    /// 16 bits with a sign.
    Int,
    /// 16 bits without.
    Uint,
    /// 32 bits with a sign.
    Dint,
    /// A 32-bit float.
    Real,
}

impl NumberType {
    const ALL: [(&str, Self); 4] =
        [("INT", Self::Int), ("UINT", Self::Uint), ("DINT", Self::Dint), ("REAL", Self::Real)];

    fn limits(self) -> RangeInclusive<f64> {
        match self {
            Self::Int => i16::MIN.into()..=i16::MAX.into(),
            Self::Uint => 0.0..=u16::MAX.into(),
            Self::Dint => i32::MIN.into()..=i32::MAX.into(),
            Self::Real => -UNBOUNDED..=UNBOUNDED,
        }
    }
}

/// How a value lies at its address.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Coding {
    /// One bit of a register. A coil or a discrete input is bit 0.
    Bit {
        /// Which, from the least significant.
        bit: u8,
        /// Whether low means 1.
        invert: bool,
    },
    /// The value is `offset + gain × number`.
    Number {
        /// How the number travels.
        kind: NumberType,
        /// The least and the greatest number of its scale.
        ends: [f64; 2],
        /// What one count is worth.
        gain: f64,
        /// What the number 0 is worth.
        offset: f64,
    },
}

impl Coding {
    fn unscaled(kind: NumberType) -> Self {
        Self::Number { kind, ends: [*kind.limits().start(), *kind.limits().end()], gain: 1.0, offset: 0.0 }
    }
}

/// One terminal on a rack.
#[derive(Debug, Clone, PartialEq)]
pub struct Point {
    /// Its signal, as the line file spells it.
    pub name: String,
    /// What it stands for.
    pub terminal: Terminal,
    /// Its table.
    pub area: Area,
    /// Its first address, from 0.
    pub address: u16,
    /// How it lies there.
    pub coding: Coding,
}

impl Point {
    /// The addresses that it takes.
    pub fn addresses(&self) -> Range<u32> {
        let is_long = matches!(self.coding, Coding::Number { kind: NumberType::Dint | NumberType::Real, .. });
        self.address.into()..u32::from(self.address) + 1 + u32::from(is_long)
    }

    /// Inputs may share an address, and outputs the bits of a register.
    pub(super) fn clashes_with(&self, other: &Self) -> bool {
        let (own, others) = (self.addresses(), other.addresses());
        let overlaps = self.area == other.area && own.start < others.end && others.start < own.end;
        overlaps
            && match (self.terminal.is_output(), other.terminal.is_output(), self.coding, other.coding) {
                (false, false, ..) => false,
                (true, true, Coding::Bit { bit, .. }, Coding::Bit { bit: other, .. }) => bit == other,
                _ => true,
            }
    }
}

fn place<T>(key: &Option<Spanned<T>>) -> Option<Range<usize>> {
    key.as_ref().map(Spanned::span)
}

impl PointEntry {
    pub(super) fn read(
        entry: &Spanned<Self>,
        source: &Source,
        terminals: &mut Terminals<'_>,
    ) -> Result<Point, Error> {
        let (own, name) = (entry.get_ref(), entry.get_ref().signal.get_ref());
        let refuse = |what: &str, fix: &str| Err(source.error(entry.span(), format!("`{name}` {what}"), fix));
        let (terminal, signal) = terminals.wire(&own.signal)?;
        let areas = [
            (Area::Coil, own.coil),
            (Area::Discrete, own.discrete),
            (Area::Holding, own.holding),
            (Area::Input, own.input),
        ];
        let mut given = areas.into_iter().filter_map(|(area, address)| Some((area, address?)));
        let (Some((area, address)), None) = (given.next(), given.next()) else {
            return refuse("needs one address", "give one of `coil`, `discrete`, `holding` and `input`");
        };
        if terminal.is_output() && matches!(area, Area::Discrete | Area::Input) {
            return refuse("is an output, and that table cannot be written", "use `coil` or `holding`");
        }
        let is_register = matches!(area, Area::Holding | Area::Input);
        let coding = match signal.kind {
            Kind::Bit if is_register && own.bit.is_none() && (own.raw.is_none() || !terminal.is_output()) => {
                return refuse("is a bit, in a register of 16", "say which with `bit`");
            }
            Kind::Bit => own.bit_coding(source, is_register, terminal.is_output())?,
            _ if !is_register => return refuse("is a number", "use `holding` or `input`"),
            Kind::Whole => {
                own.allow_only(source, &[])?;
                Coding::unscaled(NumberType::Uint)
            }
            _ => own.number_coding(source, &signal, terminal.is_output())?,
        };
        let point = Point { name: name.clone(), terminal, area, address, coding };
        if point.addresses().end > 1 << 16 {
            return refuse("runs past the last register", "move it");
        }
        Ok(point)
    }

    fn allow_only(&self, source: &Source, allowed: &[&str]) -> Result<(), Error> {
        let keys = [
            ("bit", place(&self.bit)),
            ("invert", place(&self.invert)),
            ("type", place(&self.kind)),
            ("raw", place(&self.raw)),
            ("range", place(&self.range)),
        ];
        let mut foreign = keys.into_iter().filter(|(key, _)| !allowed.contains(key));
        foreign.find_map(|(key, span)| Some((key, span?))).map_or(Ok(()), |(key, span)| {
            Err(source.error(span, format!("`{}` takes no `{key}` here", self.signal.get_ref()), "remove it"))
        })
    }

    /// An output cannot be inverted: a rack that loses its power or its master turns everything off.
    fn bit_coding(&self, source: &Source, is_register: bool, is_output: bool) -> Result<Coding, Error> {
        if let Some(raw) = self.raw.as_ref().filter(|_| is_register && self.bit.is_none()) {
            self.allow_only(source, &["raw"])?;
            return scale(source, NumberType::Uint, raw, [0.0, 1.0]);
        }
        let allowed = [("bit", is_register), ("invert", !is_output)];
        self.allow_only(source, &allowed.map(|(key, fits)| if fits { key } else { "" }))?;
        if let Some(bit) = self.bit.as_ref().filter(|bit| *bit.get_ref() > 15) {
            return Err(source.error(bit.span(), "bit: it is out of range", "give 0 to 15"));
        }
        Ok(Coding::Bit {
            bit: self.bit.as_ref().map_or(0, |bit| *bit.get_ref()),
            invert: self.invert.as_ref().is_some_and(|invert| *invert.get_ref()),
        })
    }

    fn number_coding(&self, source: &Source, signal: &Signal, is_output: bool) -> Result<Coding, Error> {
        self.allow_only(source, &["type", "raw", "range"])?;
        let kind = source.pick_or(&self.kind, NumberType::Int, &NumberType::ALL)?;
        let (raw, range) = match (&self.raw, &self.range) {
            (Some(raw), Some(range)) => (raw, range),
            (None, None) if kind == NumberType::Real => return Ok(Coding::unscaled(kind)),
            _ => {
                let cause = format!("`{}` needs both `raw` and `range`", self.signal.get_ref());
                let fix = format!("add, say, raw = [0, 27648], range = [\"0 {0}\", \"10 {0}\"]", signal.unit);
                return Err(source.error(self.signal.span(), cause, fix));
            }
        };
        let [first, second] = pair(source, range, |value| source.measure(value, &signal.unit, -1e9..=1e9))?;
        if is_output && first * second > 0.0 {
            let cause = "an output goes to zero when the line is off, and this range has none";
            return Err(source.error(range.span(), cause, "extend the scale to zero"));
        }
        scale(source, kind, raw, [first, second])
    }
}

/// The two ends of a scale.
fn pair<T>(
    source: &Source,
    list: &Spanned<Vec<T>>,
    read: impl Fn(&T) -> Result<f64, Error>,
) -> Result<[f64; 2], Error> {
    match list.get_ref().iter().map(read).collect::<Result<Vec<_>, _>>()?[..] {
        [first, second] if (first - second).abs() > 1e-9 => Ok([first, second]),
        _ => Err(source.error(list.span(), "a scale has two different ends", "write [one, other]")),
    }
}

fn scale(
    source: &Source,
    kind: NumberType,
    raw: &Spanned<Vec<Spanned<f64>>>,
    values: [f64; 2],
) -> Result<Coding, Error> {
    let (limits, name) = (kind.limits(), NumberType::ALL[kind as usize].0);
    let [first, second] = pair(source, raw, |end| {
        Some(*end.get_ref()).filter(|end| limits.contains(end)).ok_or_else(|| {
            let fix = format!("give {} to {}, or another `type`", limits.start(), limits.end());
            source.error(end.span(), format!("no {name} is {}", end.get_ref()), fix)
        })
    })?;
    let gain = (values[1] - values[0]) / (second - first);
    let (ends, offset) = ([first.min(second), first.max(second)], values[0] - gain * first);
    Ok(Coding::Number { kind, ends, gain, offset })
}

//! The requests that carry a rack's points, and the points' values in them.

use std::collections::BTreeMap;

use lineshaft_config::line::fieldbus::{Area, Coding, NumberType, Point, Rack, WordOrder};

use crate::modbus::{Reply, Request, Table};

/// Within what any request may carry.
const MOST_IN_REQUEST: usize = 120;
/// A reading beyond its scale by this share is no measurement: a broken wire, or a module's error code.
const OVERRANGE: f64 = 0.05;

/// What stands at some of a rack's addresses. A coil or a discrete input is 0 or 1.
#[derive(Debug, Default)]
pub(super) struct Words(BTreeMap<(Area, u16), u16>);

impl Words {
    /// The words of `rack`'s outputs, given a value for each of its points.
    pub(super) fn of_outputs(rack: &Rack, values: &[f64]) -> Self {
        let mut words = Self::default();
        for (point, &value) in rack.points.iter().zip(values).filter(|(point, _)| point.terminal.is_output())
        {
            for (address, word) in point.addresses().zip(encode(point.coding, value, rack.word_order)) {
                *words.0.entry((point.area, address as u16)).or_default() |= word;
            }
        }
        words
    }

    /// Takes in what a read brought.
    pub(super) fn add(&mut self, request: &Request, reply: Reply) {
        let (area, start, words) = match (request, reply) {
            (&Request::ReadBits(table, start, _), Reply::Bits(bits)) => {
                let area = if table == Table::Inputs { Area::Discrete } else { Area::Coil };
                (area, start, bits.into_iter().map(u16::from).collect())
            }
            (&Request::ReadRegisters(table, start, _), Reply::Registers(words)) => {
                (if table == Table::Inputs { Area::Input } else { Area::Holding }, start, words)
            }
            _ => return,
        };
        self.0.extend((start..=u16::MAX).zip(words).map(|(address, word)| ((area, address), word)));
    }

    /// The value of an input, or else the number that lies beyond its scale.
    pub(super) fn value(&self, point: &Point, order: WordOrder) -> Result<f64, f64> {
        let word = |address| self.0.get(&(point.area, address)).copied().ok_or(f64::NAN);
        let first = word(point.address)?;
        let long = || word(point.address + 1).map(|second| order.join([first, second]));
        match point.coding {
            Coding::Bit { bit, invert } => Ok(((first >> bit & 1 == 1) != invert).into()),
            Coding::Number { kind, ends: [least, most], gain, offset } => {
                let number = match kind {
                    NumberType::Int => first.cast_signed().into(),
                    NumberType::Uint => first.into(),
                    NumberType::Dint => long()?.cast_signed().into(),
                    NumberType::Real => f64::from(f32::from_bits(long()?)),
                };
                let margin = OVERRANGE * (most - least);
                let is_sound = (least - margin..=most + margin).contains(&number);
                if is_sound { Ok(offset + gain * number) } else { Err(number) }
            }
        }
    }
}

/// A value beyond the scale stops at its end, and one that is no number goes out as zero.
fn encode(coding: Coding, value: f64, order: WordOrder) -> [u16; 2] {
    let value = if value.is_nan() { 0.0 } else { value };
    match coding {
        Coding::Bit { bit, .. } => [u16::from(value != 0.0) << bit, 0],
        Coding::Number { kind, ends: [least, most], gain, offset } => {
            let number = ((value - offset) / gain).clamp(least, most);
            match kind {
                NumberType::Int => [(number.round() as i16).cast_unsigned(), 0],
                NumberType::Uint => [number.round() as u16, 0],
                NumberType::Dint => order.split((number.round() as i32).cast_unsigned()),
                NumberType::Real => order.split((number as f32).to_bits()),
            }
        }
    }
}

/// Neighbouring addresses, which one request carries. It touches no other, since that may be someone else's.
#[derive(Debug, Clone, Copy)]
pub(super) struct Run {
    is_input: bool,
    area: Area,
    start: u16,
    count: u16,
}

impl Run {
    /// Those of `rack`: outputs before inputs, and references before the coils that release them.
    pub(super) fn all(rack: &Rack) -> Vec<Self> {
        let own = |point: &Point| Self {
            is_input: !point.terminal.is_output(),
            area: point.area,
            start: point.address,
            count: point.addresses().len() as u16,
        };
        let mut runs: Vec<Self> = rack.points.iter().map(own).collect();
        runs.sort_by_key(|run| (run.is_input, run.area, run.start));
        runs.dedup_by(|next, run| {
            let Some(gap) = next.start.checked_sub(run.start).filter(|gap| *gap <= run.count) else {
                return false;
            };
            let count = run.count.max(gap + next.count);
            let joins = (next.is_input, next.area) == (run.is_input, run.area)
                && usize::from(count) <= MOST_IN_REQUEST;
            if joins {
                run.count = count;
            }
            joins
        });
        runs
    }

    pub(super) fn request(self, outputs: &Words) -> Request {
        let Self { is_input, area, start, count } = self;
        let words = outputs.0.range((area, start)..=(area, start + (count - 1))).map(|(_, word)| *word);
        match area {
            Area::Holding if !is_input => Request::WriteRegisters(start, words.collect()),
            Area::Coil if !is_input => Request::WriteCoils(start, words.map(|word| word != 0).collect()),
            Area::Holding => Request::ReadRegisters(Table::Outputs, start, count),
            Area::Coil => Request::ReadBits(Table::Outputs, start, count),
            Area::Input => Request::ReadRegisters(Table::Inputs, start, count),
            Area::Discrete => Request::ReadBits(Table::Inputs, start, count),
        }
    }
}

impl std::fmt::Display for Run {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let area = format!("{:?}", self.area).to_lowercase();
        write!(f, "{area} {} to {}", self.start, self.start + (self.count - 1))
    }
}

//! What stands at each address of a node, and how values become registers.

use std::collections::BTreeMap;

use lineshaft_config::Address;
use lineshaft_config::line::fieldbus::WordOrder;
use lineshaft_control::signal::Slot;

use crate::{MapRow, Station};

/// The register of the command word, on every node.
pub(super) const COMMAND: u16 = 0;
/// Bit B of the 16-bit register N is also the coil at this, plus 16 N + B.
const REGISTER_BITS: u16 = 10_000;
const REGISTERS_WITH_BITS: u16 = 2048;
/// What a link reads as if its source has no register. Writing it leaves the link as it is.
const NO_REGISTER: f32 = -1.0;

/// How a value travels, by its IEC 61131 name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Int,
    Uint,
    Dint,
    Udint,
    Real,
}

impl Format {
    pub(super) fn width(self) -> u16 {
        if matches!(self, Self::Int | Self::Uint) { 1 } else { 2 }
    }
}

/// A value that takes one register or two.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cell {
    pub(super) signal: Address,
    pub(super) format: Format,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Coil {
    /// A signal that is a bit.
    Signal(Address),
    /// One bit of a 16-bit register.
    BitOf(Cell, u16),
    /// The bit of the command with this code.
    Command(u16),
}

/// A node's registers and coils.
#[derive(Debug, Default)]
pub struct Map {
    /// Each by its first register.
    pub(super) registers: BTreeMap<u16, Cell>,
    pub(super) coils: BTreeMap<u16, Coil>,
    /// The register that stands for a signal in a link.
    pub(super) sources: BTreeMap<Address, u16>,
}

impl Map {
    /// The cells that have a register from `first` to `last`.
    pub(super) fn cells(&self, first: u16, last: u16) -> impl Iterator<Item = (u16, Cell)> {
        let near = self.registers.range(first.saturating_sub(1)..=last).map(|(at, cell)| (*at, *cell));
        near.filter(move |(at, cell)| at + (cell.format.width() - 1) >= first)
    }

    pub(super) fn coil(&self, address: u16) -> Option<Coil> {
        let Some(bit) = address.checked_sub(REGISTER_BITS) else { return self.coils.get(&address).copied() };
        let cell = self.registers.get(&(bit / 16)).filter(|_| bit / 16 < REGISTERS_WITH_BITS)?;
        (cell.format.width() == 1).then_some(Coil::BitOf(*cell, bit % 16))
    }

    /// The registers that `value` fills. A 16-bit cell uses the first alone. Counters wrap.
    pub(super) fn encode(&self, station: &Station, cell: Cell, value: f64, order: WordOrder) -> [u16; 2] {
        match cell.format {
            Format::Int | Format::Uint => [value as i64 as u16, 0],
            Format::Dint | Format::Udint => order.split(value as i64 as u32),
            Format::Real if station.is_link(cell.signal) => {
                let source = Address { slot: Slot::from_link(value), ..cell.signal };
                order.split(self.sources.get(&source).map_or(NO_REGISTER, |at| f32::from(*at)).to_bits())
            }
            Format::Real => order.split((value as f32).to_bits()),
        }
    }

    /// The value that the registers of `cell` ask for, if they ask for one.
    pub(super) fn decode(
        &self,
        station: &Station,
        cell: Cell,
        words: &[u16],
        order: WordOrder,
    ) -> Option<f64> {
        let long = || order.join([words[0], words[1]]);
        Some(match cell.format {
            Format::Int => words[0].cast_signed().into(),
            Format::Uint => words[0].into(),
            Format::Dint => long().cast_signed().into(),
            Format::Udint => long().into(),
            Format::Real if station.is_link(cell.signal) => {
                let wanted = Some(f32::from_bits(long())).filter(|wanted| *wanted != NO_REGISTER)?;
                let source = self.sources.iter().find(|(_, at)| f32::from(**at) == wanted);
                source.map_or(f64::NAN, |(source, _)| source.slot.as_link())
            }
            Format::Real => station.real(cell.signal, f32::from_bits(long())),
        })
    }

    /// Every register and coil, in the order of their addresses.
    pub fn rows(&self, station: &Station) -> Vec<MapRow> {
        let directory = &station.directory;
        let register = |(at, cell): (&u16, &Cell)| {
            let format = format!("{:?}", cell.format).to_uppercase();
            let row = MapRow::new("register", at, &format, directory, cell.signal);
            let values = || "the register of the source".to_owned();
            if station.is_link(cell.signal) { MapRow { values: values(), ..row } } else { row }
        };
        let coil = |(at, coil): (&u16, &Coil)| match *coil {
            Coil::Signal(signal) | Coil::BitOf(Cell { signal, .. }, _) => {
                MapRow::new("coil", at, "BOOL", directory, signal)
            }
            Coil::Command(code) => MapRow {
                format: "BOOL".to_owned(),
                signal: format!("{}.{}", station.blueprint().name, station.command(code).unwrap_or_default()),
                values: "0 or 1".to_owned(),
                description: "A command, given when the coil goes from 0 to 1.".to_owned(),
                ..station.command_row("coil", at)
            },
        };
        let command = std::iter::once(station.command_row("register", COMMAND));
        command.chain(self.registers.iter().map(register)).chain(self.coils.iter().map(coil)).collect()
    }
}

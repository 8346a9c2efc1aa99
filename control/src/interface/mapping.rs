//! Which of a drive's signals each data register stands for.

use super::PortError;
use super::registers::{DATA, FIRST_FREE, FIRST_INPUT, FIRST_OUTPUT, PORT_SPAN};
use super::wire::Image;
use crate::node::{Blueprint, Event, Scan, Severity};
use crate::signal::{Access, Slot, Table};
use crate::word::{self, Limits};

/// Ties a register to a signal of the drive. An output register writes it; an input register reads it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Mapping {
    /// The register's number in the module, such as 527 for the first slow output of port 2.
    pub register: usize,
    /// The drive's signal.
    pub slot: Slot,
    /// The signal's units per count. Counts are signed.
    pub scale: f64,
}

/// A parameter that the host sets while it has control.
#[derive(Debug, Clone)]
struct Written {
    mapping: Mapping,
    position: usize,
    limits: Limits,
    /// What the parameter goes back to when control is released.
    own: f64,
    /// The host's last good value.
    applied: Option<f64>,
    rejected: bool,
}

/// The checked mappings of one port.
#[derive(Debug, Clone, Default)]
pub(super) struct Mappings {
    written: Vec<Written>,
    read: Vec<(usize, Mapping)>,
}

impl Mapping {
    /// Whether the host writes this register.
    pub fn is_output(&self) -> bool {
        self.register % PORT_SPAN < FIRST_INPUT
    }
}

impl Mappings {
    const REJECTED: Event = Event::new(
        Severity::Warning,
        "host-value-rejected",
        "The host's value is out of range, so the last good one stands. Check the register and its scale.",
    );

    pub(super) fn new(drive: &Blueprint, port: usize, mappings: &[Mapping]) -> Result<Self, PortError> {
        let mut checked = Self::default();
        for (position, mapping) in mappings.iter().enumerate() {
            let register = mapping.register;
            let added = if mappings[..position].iter().any(|earlier| earlier.register == register) {
                Err("it is mapped twice".to_owned())
            } else {
                checked.add(drive, PORT_SPAN * (port - 1), *mapping)
            };
            added
                .map_err(|why| PortError::Mapping { position, why: format!("register {register}: {why}") })?;
        }
        Ok(checked)
    }

    fn add(&mut self, drive: &Blueprint, base: usize, mapping: Mapping) -> Result<(), String> {
        let Mapping { register, slot, scale } = mapping;
        let signal = drive.catalog.get(slot).filter(|signal| signal.access != Access::Hidden);
        let signal = signal.ok_or_else(|| format!("{} has no such signal", drive.name))?;
        let name = drive.full_name(slot);
        if signal.wire().is_none() {
            return Err(format!("{name} is a link, which no register can carry"));
        }
        if !scale.is_normal() {
            return Err(format!("a scale of {scale} is of no use; give the value of one count"));
        }
        let [outputs, inputs] = [FIRST_OUTPUT, FIRST_INPUT].map(|first| base + first);
        let is_free = |first| (first + FIRST_FREE..first + DATA).contains(&register);
        if is_free(inputs) {
            self.read.push((register - inputs, mapping));
            return Ok(());
        }
        if !is_free(outputs) {
            let free = |first| format!("{} to {}", first + FIRST_FREE, first + DATA - 1);
            let (outputs, inputs) = (free(outputs), free(inputs));
            return Err(format!("this port's free registers are outputs {outputs} and inputs {inputs}"));
        }
        let limits = Limits::of(signal);
        match signal.access {
            Access::Live | Access::Volatile => {}
            Access::Stopped => return Err(format!("{name} cannot change while running")),
            _ => return Err(format!("{name} is read-only; map it to an input register")),
        }
        if limits.whole && scale.fract() != 0.0 {
            return Err(format!("{name} takes whole numbers, so its scale must be whole"));
        }
        if let Some(other) = self.written.iter().find(|other| other.mapping.slot == slot) {
            return Err(format!("register {} writes {name} already", other.mapping.register));
        }
        let position = register - outputs;
        self.written.push(Written { mapping, position, limits, own: 0.0, applied: None, rejected: false });
        Ok(())
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Mapping> {
        let read = self.read.iter().map(|(_, mapping)| *mapping);
        self.written.iter().map(|written| written.mapping).chain(read)
    }

    /// Overwrites the parameters with the host's values, and lists those that changed.
    pub(super) fn apply(&mut self, image: &Image, scan: &mut Scan<'_>, changed: &mut Vec<(Slot, f64)>) {
        for written in &mut self.written {
            let Mapping { slot, scale, .. } = written.mapping;
            if written.applied.is_none() {
                written.own = scan.table[slot];
            }
            let wanted = word::signed(image[written.position]) * scale;
            let admitted = written.limits.admit(wanted);
            if admitted.is_none() && !written.rejected {
                let event = Self::REJECTED;
                scan.record(if written.limits.whole {
                    event.about(slot)
                } else {
                    event.with_value(slot, wanted)
                });
            }
            written.rejected = admitted.is_none();
            written.applied = admitted.or(written.applied);
            if let Some(value) = written.applied {
                set(scan.table, slot, value, changed);
            }
        }
    }

    /// Gives the parameters their own values back, and lists those that changed.
    pub(super) fn restore(&mut self, table: &mut Table, changed: &mut Vec<(Slot, f64)>) {
        for written in &mut self.written {
            let slot = written.mapping.slot;
            written.rejected = false;
            if written.applied.take().is_some() {
                set(table, slot, written.own, changed);
            }
        }
    }

    /// Takes a user's write to a lent parameter as its own value, and leaves the host's in force.
    pub(super) fn set_aside(&mut self, table: &mut Table, changed: &[(Slot, f64)]) {
        for written in &mut self.written {
            let slot = written.mapping.slot;
            if let Some(applied) = written.applied.filter(|_| changed.iter().any(|(other, _)| *other == slot))
            {
                written.own = std::mem::replace(&mut table[slot], applied);
            }
        }
    }

    pub(super) fn is_lent(&self, slot: Slot) -> bool {
        self.written.iter().any(|written| written.mapping.slot == slot && written.applied.is_some())
    }

    pub(super) fn most_writes(&self) -> usize {
        self.written.len()
    }

    /// The number of the first register whose value is out of range.
    pub(super) fn first_rejected(&self) -> Option<usize> {
        self.written.iter().find(|written| written.rejected).map(|written| written.mapping.register)
    }

    /// Puts the signals that the host reads into `image`. The cast stops at the ends of a word.
    pub(super) fn report(&self, table: &Table, image: &mut Image) {
        for (position, Mapping { slot, scale, .. }) in &self.read {
            image[*position] = ((table[*slot] / scale).round() as i16).cast_unsigned();
        }
    }
}

fn set(table: &mut Table, slot: Slot, value: f64, changed: &mut Vec<(Slot, f64)>) {
    if table[slot] != value {
        table[slot] = value;
        changed.push((slot, value));
    }
}

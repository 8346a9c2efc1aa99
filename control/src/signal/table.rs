//! The values of one device.

use std::ops::{Index, IndexMut};

use super::UNBOUNDED;

/// The place of a signal in its device's [`Table`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(pub u32);

impl Slot {
    /// The slot as an index.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The value of a link that points to this slot.
    pub fn as_link(self) -> f64 {
        f64::from(self.0)
    }

    /// The slot that a link of this value points to.
    #[inline]
    pub fn from_link(value: f64) -> Self {
        Self(value as u32)
    }
}

/// The same as `value != 0.0`, in fewer instructions.
#[inline]
pub(crate) fn is_high(value: f64) -> bool {
    value.to_bits() << 1 != 0
}

/// The data table: every value of one device.
#[derive(Debug, Clone, PartialEq)]
pub struct Table(pub(super) Vec<f64>);

impl Table {
    /// All values, in the order of their slots.
    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.0
    }

    /// Reads a bit.
    #[inline]
    pub fn bit(&self, slot: Slot) -> bool {
        is_high(self[slot])
    }

    /// Writes a bit.
    #[inline]
    pub fn set_bit(&mut self, slot: Slot, on: bool) {
        self[slot] = f64::from(on);
    }

    /// Writes a value that may have grown past [`UNBOUNDED`], which no frame would carry.
    #[inline]
    pub(crate) fn set_bounded(&mut self, slot: Slot, value: f64) {
        self[slot] = value.clamp(-UNBOUNDED, UNBOUNDED);
    }

    /// Reads the position of a choice.
    #[inline]
    pub fn choice(&self, slot: Slot) -> usize {
        self[slot] as usize
    }

    /// The slot that `link` points to.
    #[inline]
    pub(crate) fn source(&self, link: Slot) -> Slot {
        Slot::from_link(self[link])
    }

    /// Reads the signal that `link` points to.
    #[inline]
    pub(crate) fn linked(&self, link: Slot) -> f64 {
        self[self.source(link)]
    }

    /// Reads the bit that `link` points to.
    #[inline]
    pub(crate) fn linked_bit(&self, link: Slot) -> bool {
        self.bit(self.source(link))
    }
}

impl Index<Slot> for Table {
    type Output = f64;

    #[inline]
    fn index(&self, slot: Slot) -> &f64 {
        &self.0[slot.index()]
    }
}

impl IndexMut<Slot> for Table {
    #[inline]
    fn index_mut(&mut self, slot: Slot) -> &mut f64 {
        &mut self.0[slot.index()]
    }
}

//! Signals as 16-bit words, and words as the values of signals.

use crate::signal::{Kind, Signal};

/// A word that a host writes, as a signed or an unsigned number.
pub(crate) fn writable() -> Signal {
    Signal::whole().range(f64::from(i16::MIN), f64::from(u16::MAX)).volatile(0.0)
}

/// The bits of a signal that holds a word of either sign.
pub(crate) fn bits(value: f64) -> u16 {
    value as i32 as u16
}

/// A word as a two's complement number.
pub(crate) fn signed(word: u16) -> f64 {
    f64::from(word.cast_signed())
}

/// Whether bit number `bit` is set.
pub(crate) fn has(word: u16, bit: usize) -> bool {
    word >> bit & 1 == 1
}

/// The word whose bits, from bit 0 up, are `flags`.
pub(crate) fn pack(flags: &[bool]) -> u16 {
    flags.iter().rev().fold(0, |word, &flag| word << 1 | u16::from(flag))
}

/// A signal's range in a form that a scan can check, since the catalog's refusals allocate.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
    min: f64,
    max: f64,
    pub(crate) whole: bool,
}

impl Limits {
    pub(crate) fn of(signal: &Signal) -> Self {
        Self { min: signal.min, max: signal.max, whole: signal.kind != Kind::Analog }
    }

    /// `value`, if the signal may take it. Counts times a decimal step can miss a limit in the last digit.
    pub(crate) fn admit(self, value: f64) -> Option<f64> {
        let nearest = value.max(self.min).min(self.max);
        ((value - nearest).abs() <= nearest.abs() * 1e-9).then_some(nearest)
    }
}

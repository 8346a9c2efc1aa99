//! The drive's latched faults.

use super::signals::Status;
use crate::fault::{Fault, Reaction};
use crate::node::Scan;
use crate::signal::Slot;

/// Seals in each fault until a reset, and shows the first of them.
pub(super) struct Latch {
    status: Status,
    /// A bit for each fault.
    latched: u64,
    tripped: bool,
}

impl Latch {
    pub(super) fn new(status: Status) -> Self {
        Self { status, latched: 0, tripped: false }
    }

    /// Latches `fault`. `cause` is the signal that shows why.
    pub(super) fn raise(&mut self, scan: &mut Scan<'_>, fault: Fault, cause: Slot) {
        if self.holds(fault) {
            return;
        }
        if !self.any() {
            scan.table[self.status.fault] = fault.code();
            scan.table[self.status.fault_cycle] = scan.cycle as f64;
        }
        self.latched |= 1 << fault as u8;
        self.tripped |= fault.reaction() == Reaction::Trip;
        scan.record(fault.event().with_value(cause, scan.table[cause]));
    }

    /// Clears every fault. One whose cause remains comes back in the same scan.
    pub(super) fn clear(&mut self, scan: &mut Scan<'_>) {
        if self.any() {
            scan.record(Fault::CLEARED);
        }
        *self = Self::new(self.status);
        scan.table[self.status.fault] = 0.0;
    }

    pub(super) fn holds(&self, fault: Fault) -> bool {
        self.latched & (1 << fault as u8) != 0
    }

    pub(super) fn any(&self) -> bool {
        self.latched != 0
    }

    /// Whether a latched fault keeps the run contact open.
    pub(super) fn tripped(&self) -> bool {
        self.tripped
    }
}

//! When an input changed, and the positions that are recorded for it.

use super::program::CaptureAt;
use super::shaft::LONGEST_GAP;
use super::signals::InputStatus;
use crate::signal::Table;
use crate::time::TICK;

/// Finds an input's changes from its level and the times of its last fall and rise.
#[derive(Debug, Clone, Copy)]
pub(super) struct Changes {
    last: Option<(bool, [f64; 2])>,
}

impl Changes {
    pub(super) const NEW: Self = Self { last: None };

    /// Each new level and its time, in order. The times reveal a pulse between two scans.
    pub(super) fn since_last(
        &mut self,
        level: bool,
        times: [f64; 2],
        now: f64,
    ) -> impl Iterator<Item = (bool, f64)> + use<> {
        let (was, old_times) = self.last.replace((level, times)).unwrap_or((level, times));
        let dated = |level: bool| {
            let time = times[usize::from(level)];
            let recent = (-TICK..LONGEST_GAP as f64 * TICK).contains(&(now - time));
            (recent && time != old_times[usize::from(level)]).then_some((level, time))
        };
        let changes = match (dated(!level), dated(level)) {
            (_, change) if level != was => [change.or(Some((level, now))), None],
            (Some(away), Some(back)) if away.1 <= back.1 => [Some(away), Some(back)],
            _ => [None; 2],
        };
        changes.into_iter().flatten()
    }
}

/// The positions of the latest leading and trailing edge, which are shown as a pair.
#[derive(Debug, Clone, Copy)]
pub(super) struct Capture {
    positions: [f64; 2],
}

impl Capture {
    pub(super) const NEW: Self = Self { positions: [0.0; 2] };

    pub(super) fn edge(
        &mut self,
        edge: CaptureAt,
        position: f64,
        shown_at: CaptureAt,
        status: &InputStatus,
        table: &mut Table,
    ) {
        let which = usize::from(edge == CaptureAt::Trailing);
        self.positions[which] = position;
        table[status.transitions] = f64::from(table[status.transitions] as u8 | 1 << which);
        if edge == shown_at {
            self.show(status, table);
        }
    }

    pub(super) fn pass_zero(&self, shown_at: CaptureAt, status: &InputStatus, table: &mut Table) {
        table[status.transitions] = 0.0;
        if shown_at == CaptureAt::Zero {
            self.show(status, table);
        }
    }

    fn show(&self, status: &InputStatus, table: &mut Table) {
        for (slot, position) in status.captured.into_iter().zip(self.positions) {
            table[slot] = position;
        }
    }
}

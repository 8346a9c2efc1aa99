//! The add-on test: chosen outputs fire as if the standing machine were running.

use super::cam::Travel;
use super::settings::AddOnSettings;
use crate::signal::Table;
use crate::time::CYCLE;

/// A running test. It keeps the settings that it started with.
#[derive(Debug, Clone, Copy)]
pub(super) struct AddOn {
    pub(super) outputs: u32,
    pub(super) rpm: f64,
    turns: f64,
    /// Cycles still to run; none if it runs while its bit is set.
    remaining: Option<f64>,
}

impl AddOn {
    pub(super) fn start(settings: &AddOnSettings, table: &Table, turns: f64) -> Self {
        let remaining = (table[settings.time] > 0.0).then(|| table[settings.time] / CYCLE);
        Self { outputs: table[settings.outputs] as u32, rpm: table[settings.speed], turns, remaining }
    }

    pub(super) fn goes_on(&self, bit_is_set: bool) -> bool {
        self.remaining.map_or(bit_is_set, |cycles| cycles > 0.0)
    }

    /// The share of this cycle that the test lasts.
    pub(super) fn share(&self) -> f64 {
        self.remaining.map_or(1.0, |cycles| cycles.min(1.0))
    }

    pub(super) fn travel(&self) -> Travel {
        let turns = [self.turns, self.turns + self.rpm / 60.0 * CYCLE];
        Travel { turns, rpm: [self.rpm; 2], reversing: false }
    }

    /// The test a cycle later.
    pub(super) fn next(self) -> Self {
        Self { turns: self.travel().turns[1], remaining: self.remaining.map(|cycles| cycles - 1.0), ..self }
    }
}

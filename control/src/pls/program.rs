//! The running program as the scan uses it, read from settings that have passed the rules.

use std::array::from_fn;

use super::settings::{InputSettings, OutputSettings, Settings};
use super::{DWELLS, GROUPS, INPUTS, OUTPUTS, has};
use crate::signal::{Slot, Table};

/// In the order of the setpoint type codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum OutputMode {
    None,
    Standard,
    Stitch,
    Timed,
    Motion,
}

impl OutputMode {
    pub(super) const NAMES: &[&str] = &["none", "standard", "stitch", "timed", "motion"];
    const ALL: [Self; 5] = [Self::None, Self::Standard, Self::Stitch, Self::Timed, Self::Motion];
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Function {
    None,
    Tune,
    Reset,
    ResetSingleShot,
    ResetAverage,
    ResetWindow,
    EnableLevel,
    EnableSingleShot,
    EnableAdvanced,
    Force,
}

impl Function {
    pub(super) fn resets(self) -> bool {
        matches!(self, Self::Reset | Self::ResetSingleShot | Self::ResetAverage | Self::ResetWindow)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct InputMode {
    pub(super) name: &'static str,
    pub(super) function: Function,
    pub(super) whole_group: bool,
}

impl InputMode {
    /// In the order of the input type codes.
    pub(super) const ALL: [Self; 19] = [
        Self::masked("none", Function::None),
        Self::masked("tune-setpoints", Function::Tune),
        Self::masked("reset", Function::Reset),
        Self::masked("reset-single-shot", Function::ResetSingleShot),
        Self::masked("reset-average", Function::ResetAverage),
        Self::masked("reset-window", Function::ResetWindow),
        Self::masked("enable-level", Function::EnableLevel),
        Self::masked("enable-single-shot", Function::EnableSingleShot),
        Self::masked("enable-advanced", Function::EnableAdvanced),
        Self::masked("force", Function::Force),
        Self::group("tune-offset", Function::Tune),
        Self::group("group-reset", Function::Reset),
        Self::group("group-reset-single-shot", Function::ResetSingleShot),
        Self::group("group-reset-average", Function::ResetAverage),
        Self::group("group-reset-window", Function::ResetWindow),
        Self::group("group-enable-level", Function::EnableLevel),
        Self::group("group-enable-single-shot", Function::EnableSingleShot),
        Self::group("group-enable-advanced", Function::EnableAdvanced),
        Self::group("group-force", Function::Force),
    ];

    const fn masked(name: &'static str, function: Function) -> Self {
        Self { name, function, whole_group: false }
    }

    const fn group(name: &'static str, function: Function) -> Self {
        Self { name, function, whole_group: true }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum CaptureAt {
    Zero,
    Leading,
    Trailing,
}

impl CaptureAt {
    pub(super) const NAMES: &[&str] = &["zero", "leading", "trailing"];
    const ALL: [Self; 3] = [Self::Zero, Self::Leading, Self::Trailing];
}

/// Of two forces of equal rank, the greater wins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Force {
    None,
    On,
    Off,
}

impl Force {
    pub(super) const NAMES: &[&str] = &["none", "on", "off"];

    /// The force in the pair of bits at `position` of `word`. The reserved pair forces nothing.
    pub(super) fn from_pair(word: f64, position: usize) -> Self {
        [Self::None, Self::On, Self::Off, Self::None][word as usize >> (2 * position) & 3]
    }

    pub(super) fn or(self, weaker: Self) -> Self {
        if self == Self::None { weaker } else { self }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Group {
    pub(super) scale: f64,
    /// In turns.
    pub(super) offset: f64,
    pub(super) outputs: u32,
    pub(super) inputs: u32,
    pub(super) min_speed: f64,
    pub(super) min_speed_outputs: u32,
}

impl Group {
    /// The position that is shown for an angle in turns.
    pub(super) fn counts(&self, turns: f64) -> f64 {
        (turns * self.scale).floor().rem_euclid(self.scale)
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Output {
    pub(super) group: Option<usize>,
    pub(super) mode: OutputMode,
    /// Setpoints in use; a motion output has one, which is no dwell.
    pub(super) setpoints: usize,
    dwells: [[f64; 2]; DWELLS],
    pub(super) stitch: [f64; 2],
    pub(super) time: f64,
    pub(super) motion_speed: f64,
    /// Speed, on counts and off counts at the start and at the end.
    compensation: [[f64; 3]; 2],
}

impl Output {
    fn read(slots: &OutputSettings, table: &Table, group: Option<usize>) -> Self {
        let mode = OutputMode::ALL[table.choice(slots.mode)];
        let count = (table[slots.dwell_count] as usize).min(DWELLS);
        let values = |pair: [Slot; 2]| pair.map(|slot| table[slot]);
        Self {
            group,
            mode,
            setpoints: match mode {
                OutputMode::None => 0,
                OutputMode::Standard => count,
                OutputMode::Stitch | OutputMode::Timed | OutputMode::Motion => count.max(1),
            },
            dwells: slots.dwells.map(values),
            stitch: values(slots.stitch),
            time: table[slots.time],
            motion_speed: table[slots.motion_speed],
            compensation: slots
                .compensation
                .map_or([[0.0; 3]; 2], |points| points.map(|point| point.slots().map(|slot| table[slot]))),
        }
    }

    /// The on and off position of each dwell in use.
    pub(super) fn dwells(&self) -> &[[f64; 2]] {
        &self.dwells[..self.setpoints]
    }

    /// How many of the dwells' positions, read in order, the output uses.
    fn positions_used(&self) -> usize {
        match self.mode {
            OutputMode::None | OutputMode::Motion => 0,
            OutputMode::Timed => 1,
            OutputMode::Standard | OutputMode::Stitch => 2 * self.setpoints,
        }
    }

    /// Each position in use, in counts.
    pub(super) fn positions(&self) -> &[f64] {
        &self.dwells.as_flattened()[..self.positions_used()]
    }

    /// Whether all its counts are below `scale`.
    pub(super) fn fits(&self, scale: f64) -> bool {
        let stitch = if self.mode == OutputMode::Stitch { &self.stitch[..] } else { &[] };
        self.positions().iter().chain(stitch).chain(&self.compensation[1][1..]).all(|counts| *counts < scale)
    }

    pub(super) fn is_compensated(&self) -> bool {
        self.compensation[1][1..].iter().any(|counts| *counts != 0.0)
    }

    /// The counts by which on and off edges come early at this forward speed.
    pub(super) fn advance(&self, rpm: f64) -> [f64; 2] {
        let [start, end] = self.compensation;
        if rpm < start[0] {
            return [0.0; 2];
        }
        let share = if rpm < end[0] { (rpm - start[0]) / (end[0] - start[0]) } else { 1.0 };
        [1, 2].map(|edge| start[edge] + share * (end[edge] - start[edge]))
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Input {
    pub(super) group: Option<usize>,
    pub(super) mode: InputMode,
    pub(super) active_high: bool,
    /// The outputs it acts on, in group modes too.
    pub(super) outputs: u32,
    pub(super) capture: CaptureAt,
    pub(super) step: f64,
    pub(super) average: usize,
    /// This and the positions below are in turns.
    pub(super) preset: f64,
    pub(super) window: [f64; 2],
    pub(super) enable_at: f64,
    pub(super) force: [Force; 2],
}

impl Input {
    fn read(slots: &InputSettings, table: &Table, group: Option<usize>, groups: &[Group]) -> Self {
        let mode = InputMode::ALL[table.choice(slots.mode)];
        let (scale, all) = group.map_or((1.0, 0), |group| (groups[group].scale, groups[group].outputs));
        Self {
            group,
            mode,
            active_high: table.bit(slots.active_high),
            outputs: if mode.whole_group { all } else { table[slots.outputs] as u32 },
            capture: CaptureAt::ALL[table.choice(slots.capture)],
            step: table[slots.step],
            average: table[slots.average] as usize,
            preset: table[slots.preset] / scale,
            window: slots.window.map(|slot| table[slot] / scale),
            enable_at: table[slots.enable_at] / scale,
            force: slots.force.map(|slot| Force::from_pair(table[slot], 0)),
        }
    }

    /// Its group, if it has a function.
    pub(super) fn working_group(&self) -> Option<usize> {
        self.group.filter(|_| self.mode.function != Function::None)
    }

    /// Whether an angle lies in the window. A window that closes where it opens is a whole turn.
    pub(super) fn window_holds(&self, turns: f64) -> bool {
        let [on, off] = self.window;
        on == off || (turns - on).rem_euclid(1.0) < (off - on).rem_euclid(1.0)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Program {
    pub(super) groups: [Group; GROUPS],
    pub(super) outputs: [Output; OUTPUTS],
    pub(super) inputs: [Input; INPUTS],
}

impl Program {
    pub(super) fn read(settings: &Settings, table: &Table) -> Self {
        let groups = settings.groups.each_ref().map(|group| Group {
            scale: table[group.scale],
            offset: table[group.offset] / table[group.scale],
            outputs: table[group.outputs] as u32,
            inputs: table[group.inputs] as u32,
            min_speed: table[group.min_speed],
            min_speed_outputs: table[group.min_speed_outputs] as u32,
        });
        let outputs = from_fn(|i| {
            Output::read(&settings.outputs[i], table, groups.iter().position(|group| has(group.outputs, i)))
        });
        let inputs = from_fn(|i| {
            let group = groups.iter().position(|group| has(group.inputs, i));
            Input::read(&settings.inputs[i], table, group, &groups)
        });
        Self { groups, outputs, inputs }
    }

    /// The slots of the positions in use by the output at `index`, and the scale they are in.
    pub(super) fn position_slots<'a>(&self, settings: &'a Settings, index: usize) -> (&'a [Slot], f64) {
        let output = &self.outputs[index];
        let scale = output.group.map_or(1.0, |group| self.groups[group].scale);
        (&settings.outputs[index].dwells.as_flattened()[..output.positions_used()], scale)
    }
}

/// The write that moves the position in `slot` on by `step` counts.
pub(super) fn stepped(table: &Table, slot: Slot, step: f64, scale: f64) -> (Slot, f64) {
    (slot, (table[slot] + step).rem_euclid(scale))
}

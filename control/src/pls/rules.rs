//! What a program must satisfy, and the error code, attribute and word of each refusal.

use super::program::{Function, Input, Output, OutputMode, Program};
use super::settings::{GroupSettings, InputSettings, OutputSettings, Settings};
use super::{DWELLS, HIGH_SPEED_OUTPUTS, TOP_RPM, WORD_MAX, members};
use crate::signal::{Slot, Table, rounded};

/// The most pulses that a reset input averages.
pub(super) const MOST_AVERAGED: usize = 32;

const GROUP_ATTRIBUTE: usize = 1;
const FIRST_OUTPUT_ATTRIBUTE: usize = 2;
const INPUT_ATTRIBUTE: usize = 34;
const ADD_ON_ATTRIBUTE: usize = 35;
pub(super) const OFFSET_ATTRIBUTE: usize = 36;
pub(super) const PROGRAM_ATTRIBUTE: usize = 37;

const LONGEST_TIME: f64 = 65.535;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Code {
    InvalidValue = 1,
    Conflict = 2,
    Resolver = 3,
    Memory = 4,
}

/// A broken rule.
#[derive(Debug)]
pub(super) struct Violation {
    pub(super) slot: Slot,
    pub(super) cause: String,
    pub(super) code: Code,
    attribute: usize,
    word: usize,
}

impl Violation {
    /// Status words 15 to 17.
    pub(super) fn words(&self) -> [f64; 3] {
        [self.code as usize, self.attribute, self.word].map(|number| number as f64)
    }
}

impl std::fmt::Display for Violation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { cause, code, attribute, word, .. } = self;
        let meaning = match code {
            Code::InvalidValue => "invalid data value",
            Code::Conflict => "conflict in data values",
            Code::Resolver => "resolver error",
            Code::Memory => "memory error",
        };
        write!(f, "{cause} (error code {}: {meaning}; attribute {attribute}, word {word})", *code as u8)
    }
}

pub(super) type Verdict = Result<(), Violation>;

/// Checks the words of one attribute.
#[derive(Clone, Copy)]
pub(super) struct Attribute<'a> {
    table: &'a Table,
    written: &'a [(Slot, f64)],
    number: usize,
    /// The words before those being checked.
    skipped: usize,
}

impl<'a> Attribute<'a> {
    pub(super) fn new(table: &'a Table, number: usize) -> Self {
        Self { table, written: &[], number, skipped: 0 }
    }

    pub(super) fn of_output(table: &'a Table, index: usize) -> Self {
        Self::new(table, FIRST_OUTPUT_ATTRIBUTE + index)
    }

    fn after(self, skipped: usize) -> Self {
        Self { skipped, ..self }
    }

    pub(super) fn violation(self, code: Code, slot: Slot, word: usize, cause: String) -> Violation {
        Violation { slot, cause, code, attribute: self.number, word: self.skipped + word }
    }

    fn within(self, slot: Slot, word: usize, least: f64, most: f64) -> Verdict {
        if (least..=most).contains(&self.table[slot]) {
            return Ok(());
        }
        let [value, least, most] = [self.table[slot], least, most].map(rounded);
        let cause = format!("{value} is out of range; allowed: {least} to {most}");
        Err(self.violation(Code::InvalidValue, slot, word, cause))
    }

    pub(super) fn position(self, slot: Slot, word: usize, scale: f64) -> Verdict {
        self.within(slot, word, 0.0, scale - 1.0)
    }

    pub(super) fn step(self, slot: Slot, word: usize) -> Verdict {
        self.within(slot, word, i16::MIN.into(), i16::MAX.into())
    }

    fn was_written(self, slot: Slot) -> bool {
        self.written.iter().any(|(written, _)| *written == slot)
    }

    /// Checks that a mask, whose upper half is in the next word, holds only outputs of a group.
    fn subset(self, slot: Slot, word: usize, group: usize, outputs: u32) -> Verdict {
        let Some(stray) = members(self.table[slot] as u32 & !outputs).next() else { return Ok(()) };
        let cause = format!(
            "output {} is not in group {}; allowed: bits of the group's mask, {outputs}",
            stray + 1,
            group + 1
        );
        Err(self.violation(Code::InvalidValue, slot, word + stray / HIGH_SPEED_OUTPUTS, cause))
    }
}

/// Checks the running program in `table`. Of two settings in conflict, a `written` one is blamed.
pub(super) fn check(settings: &Settings, table: &Table, written: &[(Slot, f64)]) -> Verdict {
    let attribute = |number| Attribute { written, ..Attribute::new(table, number) };
    let program = Program::read(settings, table);
    check_groups(attribute(GROUP_ATTRIBUTE), &settings.groups)?;
    for (i, group) in settings.groups.iter().enumerate() {
        attribute(OFFSET_ATTRIBUTE).within(group.offset, 2 + i, -WORD_MAX, WORD_MAX)?;
    }
    for (i, (slots, output)) in settings.outputs.iter().zip(&program.outputs).enumerate() {
        let scale = output.group.map(|group| program.groups[group].scale);
        check_output(attribute(FIRST_OUTPUT_ATTRIBUTE + i), slots, output, scale)?;
    }
    for (i, (slots, input)) in settings.inputs.iter().zip(&program.inputs).enumerate() {
        check_input(attribute(INPUT_ATTRIBUTE).after(8 * i), slots, input, &program)?;
    }
    let add_on = attribute(ADD_ON_ATTRIBUTE);
    add_on.within(settings.add_on.speed, 1, 0.0, TOP_RPM)?;
    add_on.within(settings.add_on.time, 2, 0.0, LONGEST_TIME)?;
    add_on.within(settings.add_on.outputs, 3, 0.0, WORD_MAX)
}

/// Refuses a word that a fieldbus could not turn into a setting, so that it shows like any other error.
pub(super) fn check_reported(invalid_word: Slot, table: &Table) -> Verdict {
    let place = table[invalid_word] as usize;
    if place == 0 {
        return Ok(());
    }
    let cause = "the host sent a value that has no meaning there".to_owned();
    Err(Attribute::new(table, place >> 8).violation(Code::InvalidValue, invalid_word, place & 0xFF, cause))
}

fn check_groups(all: Attribute<'_>, groups: &[GroupSettings]) -> Verdict {
    let words_of = |group: usize| all.after(6 * group);
    for (i, group) in groups.iter().enumerate() {
        let words = words_of(i);
        words.within(group.scale, 1, 2.0, WORD_MAX)?;
        words.within(group.outputs, 2, 0.0, u32::MAX.into())?;
        words.within(group.inputs, 4, 0.0, WORD_MAX)?;
        for (j, earlier) in groups[..i].iter().enumerate() {
            for (kind, word, here, there) in
                [("output", 2, group.outputs, earlier.outputs), ("input", 4, group.inputs, earlier.inputs)]
            {
                if let Some(shared) = members(all.table[here] as u32 & all.table[there] as u32).next() {
                    let earlier_is_new = all.was_written(there) && !all.was_written(here);
                    let (blamed, slot, owner) = if earlier_is_new { (j, there, i) } else { (i, here, j) };
                    let (number, owner) = (shared + 1, owner + 1);
                    let cause = format!("{kind} {number} is in group {owner} already; allowed: one group");
                    let word = word + shared / HIGH_SPEED_OUTPUTS;
                    return Err(words_of(blamed).violation(Code::Conflict, slot, word, cause));
                }
            }
        }
        words.within(group.min_speed, 5, 0.0, TOP_RPM)?;
        words.within(group.min_speed_outputs, 6, 0.0, WORD_MAX)?;
        words.subset(group.min_speed_outputs, 6, i, all.table[group.outputs] as u32)?;
    }
    Ok(())
}

fn check_output(all: Attribute<'_>, slots: &OutputSettings, output: &Output, scale: Option<f64>) -> Verdict {
    let any_word = WORD_MAX + 1.0;
    check_compensation(all, slots, scale.unwrap_or(any_word))?;
    let words = all.after(if slots.compensation.is_some() { 6 } else { 0 });
    let conflict = |slot, word, cause: &str| Err(words.violation(Code::Conflict, slot, word, cause.into()));
    words.within(slots.dwell_count, 1, 0.0, DWELLS as f64)?;
    if output.setpoints > 0 && scale.is_none() {
        return conflict(slots.dwell_count, 1, "the output has setpoints but is in no group's `outputs`");
    }
    if matches!(output.mode, OutputMode::Timed | OutputMode::Motion) && output.setpoints > 1 {
        return conflict(slots.dwell_count, 1, "a timed or motion output has one setpoint; allowed: 0 to 1");
    }
    if output.mode == OutputMode::Timed && output.is_compensated() {
        return conflict(slots.mode, 2, "an output cannot be both timed and speed compensated");
    }
    let scale = scale.unwrap_or(any_word);
    for (i, slot) in slots.dwells.as_flattened().iter().enumerate() {
        // Two stitch words lie between the first dwell and the second.
        let word = if i < 2 { 3 + i } else { 5 + i };
        words.position(*slot, word, if i < output.positions().len() { scale } else { any_word })?;
    }
    let (least, most) = if output.mode == OutputMode::Stitch { (1.0, scale - 1.0) } else { (0.0, WORD_MAX) };
    words.within(slots.stitch[0], 5, least, most)?;
    words.within(slots.stitch[1], 6, least, most)?;
    words.within(slots.time, 4, if output.mode == OutputMode::Timed { 0.001 } else { 0.0 }, LONGEST_TIME)?;
    words.within(slots.motion_speed, 3, 0.0, TOP_RPM)
}

fn check_compensation(words: Attribute<'_>, slots: &OutputSettings, scale: f64) -> Verdict {
    let Some([start, end]) = slots.compensation else { return Ok(()) };
    for (word, (start, end)) in (1..).zip(start.slots().into_iter().zip(end.slots())) {
        let most = if word == 1 { TOP_RPM } else { scale - 1.0 };
        words.within(start, word, 0.0, most)?;
        words.within(end, word + 3, 0.0, most)?;
        let (from, to) = (words.table[start], words.table[end]);
        if from > to {
            return Err(if words.was_written(end) && !words.was_written(start) {
                let cause = format!("{to} is below the start value; allowed: {from} to {most}");
                words.violation(Code::Conflict, end, word + 3, cause)
            } else {
                let cause = format!("{from} is above the end value; allowed: 0 to {to}");
                words.violation(Code::Conflict, start, word, cause)
            });
        }
    }
    Ok(())
}

fn check_input(words: Attribute<'_>, slots: &InputSettings, input: &Input, program: &Program) -> Verdict {
    let function = input.mode.function;
    if function != Function::None && input.group.is_none() {
        let cause = "the input has a mode but is in no group's `inputs`".to_owned();
        return Err(words.violation(Code::Conflict, slots.mode, 5, cause));
    }
    words.within(slots.outputs, 3, 0.0, u32::MAX.into())?;
    if let Some(group) = input.working_group().filter(|_| !input.mode.whole_group) {
        words.subset(slots.outputs, 3, group, program.groups[group].outputs)?;
    }
    words.step(slots.step, 6)?;
    words.within(slots.average, 6, 1.0, MOST_AVERAGED as f64)?;
    let scale = |used: bool| match input.group {
        Some(group) if used => program.groups[group].scale,
        _ => WORD_MAX + 1.0,
    };
    let resets = function.resets();
    words.position(slots.preset, 6, scale(resets))?;
    let windowed =
        matches!(function, Function::ResetWindow | Function::EnableSingleShot | Function::EnableAdvanced);
    for (word, slot) in (if resets { 7 } else { 6 }..).zip(slots.window) {
        words.position(slot, word, scale(windowed))?;
    }
    words.position(slots.enable_at, 8, scale(function == Function::EnableAdvanced))
}

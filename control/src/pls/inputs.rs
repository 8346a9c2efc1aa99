//! What the sixteen inputs do: reset, enable, tune and force.

use super::cam::{Cue, HAIR, Span};
use super::capture::{Capture, Changes};
use super::design::Layout;
use super::program::{CaptureAt, Force, Function, Input, Program, stepped};
use super::rules::MOST_AVERAGED;
use super::shaft::Motion;
use super::{GROUPS, INPUTS, OUTPUTS, SENSORS, has, members, short_way};
use crate::signal::Table;

/// What one input remembers. Angles are the shaft's, in turns.
#[derive(Debug, Clone, Copy)]
struct Channel {
    changes: Changes,
    active: bool,
    capture: Capture,
    /// The furthest angle so far. Zero and the window's end are passed once, going forward.
    furthest: Option<f64>,
    /// Where a single shot lets its outputs fire.
    shot: Span,
    seen_in_window: bool,
    missed_window: bool,
    /// The angles of the latest pulses, newest first.
    marks: [f64; MOST_AVERAGED],
    marks_known: usize,
}

impl Channel {
    const NEW: Self = Self {
        changes: Changes::NEW,
        active: false,
        capture: Capture::NEW,
        furthest: None,
        shot: Span::NONE,
        seen_in_window: false,
        missed_window: false,
        marks: [0.0; MOST_AVERAGED],
        marks_known: 0,
    };

    /// The mean of the latest `count` pulses' angles, in the turn of this newest one.
    fn average(&mut self, angle: f64, count: usize) -> f64 {
        self.marks.rotate_right(1);
        self.marks[0] = angle;
        self.marks_known = (self.marks_known + 1).min(count);
        let marks = &self.marks[..self.marks_known];
        angle + marks.iter().map(|mark| short_way(mark - angle)).sum::<f64>() / marks.len() as f64
    }
}

/// What the inputs ask of one output.
#[derive(Debug, Clone, Copy)]
pub(super) struct Demand {
    /// Turns that the latest reset added to its position.
    pub(super) shift: f64,
    pub(super) cue: Option<Cue>,
    pub(super) span: Span,
    pub(super) enabled: bool,
    /// From an input for this output, and from one for its whole group.
    forces: [Force; 2],
}

impl Demand {
    pub(super) const NONE: Self =
        Self { shift: 0.0, cue: None, span: Span::ALL, enabled: true, forces: [Force::None; 2] };

    pub(super) fn force(&self) -> Force {
        self.forces[1].or(self.forces[0])
    }
}

/// What a scan of the inputs works on.
pub(super) struct Context<'a> {
    pub(super) layout: &'a Layout,
    pub(super) program: &'a Program,
    pub(super) motion: &'a Motion,
    /// The time of the newest sample.
    pub(super) now: f64,
    pub(super) table: &'a mut Table,
}

pub(super) struct Inputs {
    channels: [Channel; INPUTS],
    pub(super) demands: [Demand; OUTPUTS],
    /// Turns that the latest reset of each whole group added to its position.
    pub(super) group_shifts: [f64; GROUPS],
    tuned: bool,
}

impl Inputs {
    pub(super) fn new() -> Self {
        Self {
            channels: [Channel::NEW; INPUTS],
            demands: [Demand::NONE; OUTPUTS],
            group_shifts: [0.0; GROUPS],
            tuned: false,
        }
    }

    /// Forgets all that depends on an unbroken count of turns.
    pub(super) fn restart(&mut self) {
        self.channels = [Channel::NEW; INPUTS];
    }

    /// Undoes the resets of a group and of some outputs.
    pub(super) fn unshift(&mut self, group: usize, outputs: u32) {
        self.group_shifts[group] = 0.0;
        members(outputs).for_each(|output| self.demands[output].shift = 0.0);
    }

    /// Starts afresh each input that has a different job in `new` than in `old`.
    pub(super) fn reprogram(&mut self, old: &Program, new: &Program, layout: &Layout, table: &mut Table) {
        let job = |input: &Input| (input.mode, input.group, input.outputs);
        for (i, (old, new)) in old.inputs.iter().zip(&new.inputs).enumerate() {
            if job(old) != job(new) {
                self.channels[i] = Channel { changes: self.channels[i].changes, ..Channel::NEW };
                table[layout.signals.inputs[i].offset] = 0.0;
                if let Some(group) = old.group.filter(|_| old.mode.function.resets()) {
                    self.unshift(group, old.outputs);
                }
            }
        }
    }

    /// Acts on the inputs' changes. Returns whether a tuning input has changed the settings.
    pub(super) fn scan(&mut self, context: &mut Context<'_>) -> bool {
        for demand in &mut self.demands {
            *demand = Demand { shift: demand.shift, ..Demand::NONE };
        }
        let signals = &context.layout.signals;
        let mut warnings = 0;
        for (i, input) in context.program.inputs.iter().enumerate() {
            let level = context.table.bit(signals.inputs[i].level);
            let sensor = signals.plant.sensors.get(i);
            let times = sensor.map_or([0.0; 2], |s| [s.fell_at, s.rose_at].map(|slot| context.table[slot]));
            let changes = self.channels[i].changes.since_last(level, times, context.now);
            let Some(group) = input.working_group() else { continue };
            for (level, time) in changes {
                self.change(i, group, level == input.active_high, context.motion.turns(time), context);
            }
            self.pass(i, group, context.motion.measured(), context);
            self.channels[i].active = level == input.active_high;
            self.impose(i, input);
            warnings |= u32::from(self.channels[i].missed_window) << i;
        }
        context.table[signals.common.input_warnings] = warnings.into();
        std::mem::take(&mut self.tuned)
    }

    /// Deals with what the shaft has passed on its way to `angle`.
    fn pass(&mut self, i: usize, group: usize, angle: f64, context: &mut Context<'_>) {
        let (input, channel) = (&context.program.inputs[i], &mut self.channels[i]);
        let before = channel.furthest.unwrap_or(angle);
        // After a long way back, counting starts again from there.
        channel.furthest = Some(if angle < before - 0.5 { angle } else { angle.max(before) });
        let passed = |mark: f64| (angle - mark).floor() > (before - mark).floor();
        let zero = -context.program.groups[group].offset;
        if passed(zero) {
            channel.capture.pass_zero(input.capture, &context.layout.signals.inputs[i], context.table);
        }
        let watches = matches!(input.mode.function, Function::EnableSingleShot | Function::EnableAdvanced);
        if watches && passed(zero - self.group_shifts[group] + input.window[1]) {
            channel.missed_window = !std::mem::take(&mut channel.seen_in_window);
        }
        if angle >= channel.shot.to {
            channel.shot = Span::NONE;
        }
    }

    fn change(&mut self, i: usize, group: usize, active: bool, angle: f64, context: &mut Context<'_>) {
        self.pass(i, group, angle, context);
        let (input, of_group) = (&context.program.inputs[i], &context.program.groups[group]);
        let position = angle + of_group.offset + self.group_shifts[group];
        let edge = if active { CaptureAt::Leading } else { CaptureAt::Trailing };
        let (channel, status) = (&mut self.channels[i], &context.layout.signals.inputs[i]);
        channel.capture.edge(edge, of_group.counts(position), input.capture, status, context.table);
        if !active {
            return;
        }
        match input.mode.function {
            Function::Tune => self.tune(input, group, context),
            Function::ResetWindow if !input.window_holds(angle + of_group.offset) => {}
            function if function.resets() => self.reset(i, group, angle, context),
            Function::EnableSingleShot | Function::EnableAdvanced if input.window_holds(position) => {
                self.enable(i, input, angle, position);
            }
            _ => {}
        }
    }

    fn tune(&mut self, input: &Input, group: usize, context: &mut Context<'_>) {
        let settings = &context.layout.settings;
        let mut step = |slot| {
            let (slot, value) = stepped(context.table, slot, input.step, context.program.groups[group].scale);
            context.table[slot] = value;
        };
        if input.mode.whole_group {
            step(settings.groups[group].offset);
        } else {
            let slots = members(input.outputs).flat_map(|i| context.program.position_slots(settings, i).0);
            slots.copied().for_each(step);
        }
        self.tuned = true;
    }

    fn reset(&mut self, i: usize, group: usize, angle: f64, context: &mut Context<'_>) {
        let (input, of_group) = (&context.program.inputs[i], &context.program.groups[group]);
        let channel = &mut self.channels[i];
        let (mark, fired_to) = match input.mode.function {
            Function::Reset => (angle, f64::INFINITY),
            Function::ResetAverage => (channel.average(angle, input.average), f64::INFINITY),
            _ => (angle, std::mem::replace(&mut channel.shot, Span { from: angle, to: angle + 1.0 }).to),
        };
        // The half hair keeps rounding from leaving the position just short of the preset.
        let shift = (input.preset - mark - of_group.offset + HAIR / 2.0).rem_euclid(1.0);
        for demand in members(input.outputs) {
            self.demands[demand].shift = shift;
            self.demands[demand].cue = Some(Cue::Reset { at: angle, fired_to });
        }
        if input.outputs == of_group.outputs {
            self.group_shifts[group] = shift;
        }
        context.table[context.layout.signals.inputs[i].offset] =
            of_group.counts(shift + 0.5 / of_group.scale);
    }

    fn enable(&mut self, i: usize, input: &Input, angle: f64, position: f64) {
        let channel = &mut self.channels[i];
        (channel.seen_in_window, channel.missed_window) = (true, false);
        let shot = if input.mode.function == Function::EnableAdvanced {
            let from = angle + (input.enable_at - position).rem_euclid(1.0);
            Span { from, to: from + 1.0 }
        } else {
            Span { from: angle, to: angle + 1.0 - (position - input.window[0]).rem_euclid(1.0) }
        };
        // A shot that is still running is only made longer.
        let new_from = shot.from.max(channel.shot.to);
        channel.shot = Span { from: shot.from.min(channel.shot.from), to: shot.to };
        for output in members(input.outputs) {
            self.demands[output].cue.get_or_insert(Cue::Enabled(new_from));
        }
    }

    fn impose(&mut self, i: usize, input: &Input) {
        let channel = &self.channels[i];
        for output in members(input.outputs) {
            let demand = &mut self.demands[output];
            match input.mode.function {
                Function::EnableLevel => demand.enabled &= channel.active,
                Function::Force => {
                    let force = &mut demand.forces[usize::from(input.mode.whole_group)];
                    *force = input.force[usize::from(channel.active)].max(*force);
                }
                Function::ResetSingleShot
                | Function::ResetWindow
                | Function::EnableSingleShot
                | Function::EnableAdvanced => demand.span = demand.span.within(channel.shot),
                Function::None | Function::Tune | Function::Reset | Function::ResetAverage => {}
            }
        }
    }
}

/// Sets the host's inputs from its word, and the status word from all the levels.
pub(super) fn gather_levels(layout: &Layout, table: &mut Table) {
    let signals = &layout.signals;
    let mut levels = 0;
    for (i, input) in signals.inputs.iter().enumerate() {
        if let Some(bit) = i.checked_sub(SENSORS) {
            table.set_bit(input.level, has(table[signals.common.host_inputs] as u32, bit));
        }
        levels |= u32::from(table.bit(input.level)) << i;
    }
    table[signals.common.input_levels] = levels.into();
}

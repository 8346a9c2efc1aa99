//! The signals that make up a program: groups, outputs, inputs and the add-on test.
//!
//! Their catalog ranges are open, so that [`super::rules`] can refuse a value with its error code.

use std::array::from_fn;
use std::ops::Range;

use super::program::{CaptureAt, Force, InputMode, OutputMode};
use super::{DWELLS, GROUPS, HIGH_SPEED_OUTPUTS, INPUTS, OUTPUTS};
use crate::signal::{Catalog, Signal, Slot};

/// Adds signals whose names start alike.
pub(super) struct Family<'a> {
    catalog: &'a mut Catalog,
    prefix: String,
}

impl<'a> Family<'a> {
    pub(super) fn new(catalog: &'a mut Catalog, prefix: impl Into<String>) -> Self {
        Self { catalog, prefix: prefix.into() }
    }

    /// The family of the group, output or input at `index`.
    pub(super) fn numbered(catalog: &'a mut Catalog, kind: &str, index: usize) -> Self {
        Self::new(catalog, format!("{kind}_{}", index + 1))
    }

    /// Adds `PREFIX.name`, or `PREFIX` itself for an empty name.
    pub(super) fn add(&mut self, name: &str, signal: Signal, about: &str) -> Slot {
        let name = if name.is_empty() { self.prefix.clone() } else { format!("{}.{name}", self.prefix) };
        self.catalog.add(signal.named(name).about(about))
    }

    fn whole(&mut self, name: &str, about: &str) -> Slot {
        self.add(name, Signal::whole().live(0.0), about)
    }

    fn rpm(&mut self, name: &str, about: &str) -> Slot {
        let mut signal = Signal::whole().live(0.0);
        "rpm".clone_into(&mut signal.unit);
        self.add(name, signal, about)
    }

    fn seconds(&mut self, name: &str, about: &str) -> Slot {
        self.add(name, Signal::analog("s").live(0.0), about)
    }

    fn choice(&mut self, name: &str, names: &[&str], default: usize, about: &str) -> Slot {
        self.add(name, Signal::choice(names.iter().copied()).live(default as f64), about)
    }
}

#[derive(Debug)]
pub(super) struct GroupSettings {
    pub(super) scale: Slot,
    pub(super) offset: Slot,
    pub(super) outputs: Slot,
    pub(super) inputs: Slot,
    pub(super) min_speed: Slot,
    pub(super) min_speed_outputs: Slot,
}

impl GroupSettings {
    fn declare(mut group: Family<'_>) -> Self {
        Self {
            scale: group.add(
                "scale",
                Signal::whole().live(360.0),
                "Counts in one turn, 2 to 65535; a change erases the setpoints of the group's outputs.",
            ),
            offset: group.whole("offset", "Counts added to the resolver's position, -65535 to 65535."),
            outputs: group.whole("outputs", "The group's outputs, as a mask with output 1 at bit 0."),
            inputs: group.whole("inputs", "The group's inputs, as a mask with input 1 at bit 0."),
            min_speed: group.rpm("min_speed", "The speed below which chosen outputs are off, 0 to 2048."),
            min_speed_outputs: group
                .whole("min_speed_outputs", "Which of outputs 1 to 16 need the minimum speed, as a mask."),
        }
    }
}

/// One end of the speed compensation line.
#[derive(Debug, Clone, Copy)]
pub(super) struct PointSettings {
    pub(super) speed: Slot,
    pub(super) on: Slot,
    pub(super) off: Slot,
}

impl PointSettings {
    fn declare(output: &mut Family<'_>, end: &str) -> Self {
        let name = |part| format!("compensation.{end}_{part}");
        let lead = |edge| format!("Counts by which {edge} edges come early at the {end} speed.");
        Self {
            speed: output.rpm(&name("speed"), &format!("Where speed compensation {end}s, 0 to 2048.")),
            on: output.whole(&name("on"), &lead("on")),
            off: output.whole(&name("off"), &lead("off")),
        }
    }

    pub(super) fn slots(self) -> [Slot; 3] {
        [self.speed, self.on, self.off]
    }
}

#[derive(Debug)]
pub(super) struct OutputSettings {
    /// All of the slots below.
    pub(super) slots: Range<u32>,
    pub(super) mode: Slot,
    pub(super) dwell_count: Slot,
    /// On and off.
    pub(super) dwells: [[Slot; 2]; DWELLS],
    pub(super) stitch: [Slot; 2],
    pub(super) time: Slot,
    pub(super) motion_speed: Slot,
    /// Start and end. Low-speed outputs have none.
    pub(super) compensation: Option<[PointSettings; 2]>,
}

impl OutputSettings {
    fn declare(mut output: Family<'_>, high_speed: bool) -> Self {
        let standard = OutputMode::Standard as usize;
        let mode = output.choice("mode", OutputMode::NAMES, standard, "What the first setpoint is.");
        let dwell_count = output.whole("dwell_count", "How many of the dwells are in use, 0 to 8.");
        let dwells = from_fn(|dwell| {
            ["on", "off"].map(|edge| {
                let about = format!("Where the output goes {edge}, 0 to the scale less one.");
                output.whole(&format!("dwell_{}.{edge}", dwell + 1), &about)
            })
        });
        let stitch = [
            output.whole("stitch_on", "The length of each stitch within dwell 1, in counts."),
            output.whole("stitch_off", "The gap between stitches, in counts."),
        ];
        let compensation =
            high_speed.then(|| ["start", "end"].map(|end| PointSettings::declare(&mut output, end)));
        let time = output.seconds("time", "How long a timed output stays on, 0.001 to 65.535.");
        let motion_speed = output.rpm("motion_speed", "The speed that turns a motion output on, 0 to 2048.");
        let slots = mode.0..motion_speed.0 + 1;
        Self { slots, mode, dwell_count, dwells, stitch, time, motion_speed, compensation }
    }
}

#[derive(Debug)]
pub(super) struct InputSettings {
    pub(super) mode: Slot,
    pub(super) active_high: Slot,
    pub(super) outputs: Slot,
    pub(super) capture: Slot,
    pub(super) step: Slot,
    pub(super) preset: Slot,
    pub(super) average: Slot,
    pub(super) window: [Slot; 2],
    pub(super) enable_at: Slot,
    /// While inactive, and while active.
    pub(super) force: [Slot; 2],
}

impl InputSettings {
    fn declare(mut input: Family<'_>) -> Self {
        Self {
            mode: input.choice("mode", &InputMode::ALL.map(|mode| mode.name), 0, "What the input does."),
            active_high: input.add("active_high", Signal::bit().live(1.0), "Whether high means active."),
            outputs: input.whole("outputs", "The outputs it acts on, as a mask; group modes ignore it."),
            capture: input.choice("capture", CaptureAt::NAMES, 0, "When the captured positions update."),
            step: input.whole("step", "Counts that each tuning pulse adds, -32768 to 32767."),
            preset: input.whole("preset", "The position after a reset, 0 to the scale less one."),
            average: input.add("average", Signal::whole().live(1.0), "Pulses to average, 1 to 32."),
            window: [
                input.whole("window_on", "Where the window opens, 0 to the scale less one."),
                input.whole("window_off", "Where the window closes, 0 to the scale less one."),
            ],
            enable_at: input.whole("enable_at", "Where an advanced enable starts, 0 to the scale less one."),
            force: [
                input.choice("force_inactive", Force::NAMES, 0, "The force while the input is inactive."),
                input.choice("force_active", Force::NAMES, 0, "The force while the input is active."),
            ],
        }
    }
}

#[derive(Debug)]
pub(super) struct AddOnSettings {
    pub(super) speed: Slot,
    pub(super) time: Slot,
    pub(super) outputs: Slot,
}

/// The running program, and where its stored copies are.
#[derive(Debug)]
pub(super) struct Settings {
    pub(super) groups: [GroupSettings; GROUPS],
    pub(super) outputs: [OutputSettings; OUTPUTS],
    pub(super) inputs: [InputSettings; INPUTS],
    pub(super) add_on: AddOnSettings,
    pub(super) stored_programs: usize,
    /// Each slot of the running program, with its value in a blank one.
    pub(super) blank: Vec<(Slot, f64)>,
}

impl Settings {
    pub(super) fn declare(catalog: &mut Catalog, stored_programs: usize) -> Self {
        let groups: [_; GROUPS] = from_fn(|i| GroupSettings::declare(Family::numbered(catalog, "group", i)));
        let outputs = from_fn(|i| {
            OutputSettings::declare(Family::numbered(catalog, "output", i), i < HIGH_SPEED_OUTPUTS)
        });
        let inputs = from_fn(|i| InputSettings::declare(Family::numbered(catalog, "input", i)));
        let mut test = Family::new(catalog, "add_on");
        let add_on = AddOnSettings {
            speed: test.rpm("speed", "The speed that the add-on test simulates, 0 to 2048."),
            time: test.seconds("time", "How long it runs, up to 65.535; 0 runs it while its bit is set."),
            outputs: test.whole("outputs", "Which of outputs 1 to 16 it fires, as a mask."),
        };
        let running = (groups[0].scale.0..=add_on.outputs.0).map(Slot);
        let blank: Vec<_> = running.map(|slot| (slot, catalog[slot].default)).collect();
        for program in 1..=stored_programs {
            for &(slot, _) in &blank {
                let signal = catalog[slot].clone();
                let about = format!("The stored value of `{}`.", signal.name);
                let name = format!("program_{program}.{}", signal.name);
                catalog.add(signal.named(name).about(about));
            }
        }
        Self { groups, outputs, inputs, add_on, stored_programs, blank }
    }

    /// Each slot of the running program, with its twin in the stored program of this number.
    pub(super) fn twins(&self, program: usize) -> impl Iterator<Item = (Slot, Slot)> {
        let distance = (program * self.blank.len()) as u32;
        self.blank.iter().map(move |&(slot, _)| (slot, Slot(slot.0 + distance)))
    }

    /// The writes that erase the setpoints of the output at `index`.
    pub(super) fn erasure(&self, index: usize) -> impl Iterator<Item = (Slot, f64)> {
        self.blank.iter().copied().filter(move |(slot, _)| self.outputs[index].slots.contains(&slot.0))
    }
}

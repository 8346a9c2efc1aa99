//! The signals outside the program: what the plant feeds, the host's words, and status.

use std::array::from_fn;

use super::settings::Family;
use super::{GROUPS, INPUTS, OUTPUTS, RESOLVER_COUNTS, SENSORS, WORD_MAX};
use crate::line::Orders;
use crate::signal::{Catalog, Signal, Slot};
use crate::time::TICKS_PER_CYCLE;

fn word() -> Signal {
    Signal::whole().range(0.0, WORD_MAX)
}

/// Where one sensor arrives. Without the times, a change is dated at the sample that shows it.
#[derive(Debug, Clone, Copy)]
pub struct SensorSlots {
    /// Its level at the newest resolver sample.
    pub level: Slot,
    /// When it last went high, in seconds from cycle 0.
    pub rose_at: Slot,
    /// When it last went low.
    pub fell_at: Slot,
}

/// The inputs that the plant feeds.
#[derive(Debug, Clone, Copy)]
pub struct PlantSlots {
    /// Whether the others are fresh.
    pub plant_ok: Slot,
    /// The resolver's count, rounded down, at each tick of the last cycle, oldest first.
    pub resolver: [Slot; TICKS_PER_CYCLE as usize],
    /// The time of the newest count. It lets the switch ride through a lost frame. Left at 0, every
    /// scan's counts are taken as fresh.
    pub resolver_time: Slot,
    /// Whether the resolver or its cable has failed.
    pub resolver_broken: Slot,
    /// Whether the real I/O that its outputs are wired to is lost.
    pub io_lost: Slot,
    /// Inputs 1 to 8.
    pub sensors: [SensorSlots; SENSORS],
}

crate::signals! {
    pub(super) struct Common {
        /// Whether the resolver's and the sensors' values are fresh.
        plant_ok = Signal::bit().input(),
        /// The resolver's count at one tick of the last cycle; the third is the newest.
        resolver[TICKS_PER_CYCLE as usize] = Signal::whole().range(0.0, f64::from(RESOLVER_COUNTS - 1)).input(),
        /// When the newest count was taken.
        resolver_time = Signal::analog("s").input(),
        /// Whether the resolver or its cable has failed.
        resolver_broken = Signal::bit().input(),
        /// Whether the real I/O that its outputs are wired to is lost.
        io_lost = Signal::bit().input(),
        /// Going high does what the `reset` command does.
        fault_reset = Signal::bit().input(),
        /// The outputs that work only while the line holds tension and is in no quick stop, as a mask.
        interlocked_outputs = Signal::whole().range(0.0, u32::MAX.into()).live(0.0),
        /// The position of group 1, in its counts.
        position = word(),
        /// The resolver's speed; negative in reverse.
        speed = Signal::analog("rpm"),
        /// What holds the outputs off until a reset.
        fault = Signal::choice(["none", "plant-lost", "resolver-fault", "edge-overflow"]),
        /// The fault check relay: on while the position is known and there is no fault.
        healthy = Signal::bit(),
        /// Whether the add-on test is running.
        add_on_running = Signal::bit(),
        /// Counts the changes that the switch has made to its own retained settings.
        settings_changes = Signal::whole(),
        /// Status word 9: the speed in whole rpm, without its sign.
        rpm = word(),
        /// Status word 10: 1 during a resolver fault.
        resolver_fault = Signal::bit(),
        /// Status word 11: outputs 1 to 16.
        high_speed_outputs = word(),
        /// Status word 12: outputs 17 to 32.
        low_speed_outputs = word(),
        /// Status word 13: the levels of inputs 1 to 16.
        input_levels = word(),
        /// Status word 14: the enable inputs that missed their last window.
        input_warnings = word(),
        /// Status word 15: the code of the last refusal.
        error_code = word(),
        /// Status word 16: the attribute that it concerned.
        error_attribute = word(),
        /// Status word 17: the word within that attribute.
        error_word = word(),
        /// Host word 1: bit 0 enables the outputs, bit 1 starts the add-on test, bit 2 acknowledges.
        host_control = word().volatile(1.0),
        /// Host words 2 to 5: a pair of bits for each of eight outputs; 01 forces on, 10 off.
        host_force[4] = word().volatile(0.0),
        /// Host word 6: a pair of bits for each group; 01 forces on, 10 off.
        host_force_groups = word().volatile(0.0),
        /// Host word 7: inputs 9 to 16, from bit 0.
        host_inputs = word().volatile(0.0),
        /// The group that `home` and `tune-offset` act on.
        selected_group = Signal::whole().range(1.0, GROUPS as f64).volatile(1.0),
        /// The output that `tune-output` acts on.
        selected_output = Signal::whole().range(1.0, OUTPUTS as f64).volatile(1.0),
        /// The stored program that `save` and `restore` use.
        selected_program = Signal::whole().range(1.0, 1.0).volatile(1.0),
        /// The position that `home` gives the group, 0 to the scale less one.
        home_position = Signal::whole().volatile(0.0),
        /// Counts that `tune-offset` and `tune-output` add, -32768 to 32767.
        tune_step = Signal::whole().volatile(1.0),
        /// How a fieldbus reports a word that means nothing: 256 × attribute + word. The write is refused with code 1.
        invalid_word = word().volatile(0.0),
    }
}

#[derive(Debug)]
pub(super) struct OutputStatus {
    pub(super) state: Slot,
    pub(super) pulses: Slot,
}

#[derive(Debug)]
pub(super) struct InputStatus {
    pub(super) level: Slot,
    pub(super) offset: Slot,
    /// The leading edge's position, and the trailing edge's.
    pub(super) captured: [Slot; 2],
    pub(super) transitions: Slot,
}

impl InputStatus {
    fn declare(mut input: Family<'_>, wired: bool) -> Self {
        let level = if wired { Signal::bit().input() } else { Signal::bit() };
        Self {
            level: input.add("", level, "The input's level."),
            offset: input.add("offset", word(), "Counts that its last reset added to the position."),
            captured: ["leading", "trailing"].map(|edge| {
                input.add(edge, word(), &format!("The group's position at the input's {edge} edge."))
            }),
            transitions: input.add("transitions", word(), "Edges this turn: 1 leading, 2 trailing, 3 both."),
        }
    }
}

#[derive(Debug)]
pub(super) struct Signals {
    pub(super) common: Common,
    pub(super) orders: Orders,
    pub(super) plant: PlantSlots,
    pub(super) positions: [Slot; GROUPS],
    pub(super) outputs: [OutputStatus; OUTPUTS],
    pub(super) inputs: [InputStatus; INPUTS],
}

impl Signals {
    pub(super) fn declare(catalog: &mut Catalog) -> Self {
        let common = Common::declare(catalog);
        let positions = from_fn(|i| {
            Family::numbered(catalog, "group", i).add("position", word(), "Its position, in its counts.")
        });
        let outputs = from_fn(|i| {
            let mut output = Family::numbered(catalog, "output", i);
            OutputStatus {
                state: output.add("", Signal::bit(), "Whether the output is on at this scan."),
                pulses: output.add("pulses", Signal::whole(), "Times it has been switched on since start."),
            }
        });
        let inputs: [_; INPUTS] =
            from_fn(|i| InputStatus::declare(Family::numbered(catalog, "input", i), i < SENSORS));
        let sensors = from_fn(|i| {
            let mut input = Family::numbered(catalog, "input", i);
            SensorSlots {
                level: inputs[i].level,
                rose_at: input.add("rose_at", Signal::analog("s").input(), "When it last went high."),
                fell_at: input.add("fell_at", Signal::analog("s").input(), "When it last went low."),
            }
        });
        let Common { plant_ok, resolver, resolver_time, resolver_broken, io_lost, .. } = common;
        let plant = PlantSlots { plant_ok, resolver, resolver_time, resolver_broken, io_lost, sensors };
        Self { common, orders: catalog.mirror(Orders::declare), plant, positions, outputs, inputs }
    }

    pub(super) fn status_words(&self) -> Vec<Slot> {
        let c = &self.common;
        let shaft = [c.rpm, c.resolver_fault];
        let states = [c.high_speed_outputs, c.low_speed_outputs, c.input_levels, c.input_warnings];
        [&self.positions[..], &shaft, &states, &self.error_words()].concat()
    }

    pub(super) fn error_words(&self) -> [Slot; 3] {
        [self.common.error_code, self.common.error_attribute, self.common.error_word]
    }

    pub(super) fn host_words(&self) -> [Slot; 7] {
        let Common { host_control, host_force: [a, b, c, d], host_force_groups, host_inputs, .. } =
            self.common;
        [host_control, a, b, c, d, host_force_groups, host_inputs]
    }
}

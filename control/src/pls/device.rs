//! The scan, the faults, and how writes reach the running program.

use std::cell::Cell;
use std::sync::Arc;

use super::add_on::AddOn;
use super::cam::Travel;
use super::commands::Command;
use super::design::Layout;
use super::edges::Schedule;
use super::inputs::{self, Inputs};
use super::outputs::{Drive, Outputs};
use super::program::Program;
use super::rules::{self, Code, Violation};
use super::shaft::{LONGEST_GAP, Shaft};
use super::{HIGH_SPEED_OUTPUTS, OUTPUTS, has, members};
use crate::node::{Device, Event, Refusal, Scan, Severity};
use crate::signal::{Slot, Table};
use crate::time::{Edge, TICK, TICKS_PER_CYCLE, seconds};

/// Bits of the host's control word.
const RUN_ENABLE: usize = 0;
const ADD_ON_TEST: usize = 1;
const ACKNOWLEDGE: usize = 2;

/// The speed below which the machine stands, for the add-on test.
const STANDING_RPM: f64 = 1.0;

const ERASED: Event =
    Event::new(Severity::Warning, "setpoints-erased", "The group's scale changed. Program the output again.");
const ADD_ON_STOPPED: Event = Event::new(
    Severity::Warning,
    "add-on-stopped",
    "The test needs a standing machine and enabled outputs. Start it again then.",
);

/// Numbered as the choices of the `fault` signal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Fault {
    PlantLost = 1,
    Resolver = 2,
    EdgeOverflow = 3,
}

impl Fault {
    fn event(self) -> Event {
        let (name, advice) = match self {
            Self::PlantLost => (
                "plant-lost",
                "The resolver's samples stopped, or real I/O is lost. Check the link, then reset.",
            ),
            Self::Resolver => ("resolver-fault", "Check the resolver, its cable and its speed, then reset."),
            Self::EdgeOverflow => ("edge-overflow", "Use longer stitches or a lower speed, then reset."),
        };
        Event::new(Severity::Fault, name, advice)
    }
}

pub(super) struct Pls {
    pub(super) layout: Arc<Layout>,
    pub(super) program: Program,
    pub(super) inputs: Inputs,
    /// None while the position is unknown.
    pub(super) shaft: Option<Shaft>,
    outputs: Outputs,
    schedule: Schedule,
    add_on: Option<AddOn>,
    fault: Option<Fault>,
    /// Status words 15 to 17. A refusal sets them, and has no other way to change the device.
    error: Cell<[f64; 3]>,
    last_control: u32,
    /// Of `fault_reset`, and of the line.
    resets: [Edge; 2],
    /// Outputs whose erasure is still to be reported.
    erased: u32,
    started: bool,
    plant_seen: bool,
}

impl Pls {
    pub(super) fn new(layout: Arc<Layout>, program: Program) -> Self {
        Self {
            layout,
            program,
            inputs: Inputs::new(),
            shaft: None,
            outputs: Outputs::default(),
            schedule: Schedule::new(),
            add_on: None,
            fault: None,
            error: Cell::default(),
            last_control: 0,
            resets: Default::default(),
            erased: 0,
            started: false,
            plant_seen: false,
        }
    }

    /// Clears the error words and the fault. A fault whose cause remains comes back at the next scan.
    pub(super) fn acknowledge(&mut self) {
        self.error.take();
        self.fault = None;
    }

    pub(super) fn refuse(&self, violation: &Violation) -> Refusal {
        self.error.set(violation.words());
        let message = format!("{}: {violation}", self.layout.blueprint.full_name(violation.slot));
        if violation.code == Code::Resolver { Refusal::NotNow(message) } else { Refusal::Invalid(message) }
    }

    fn trip(&mut self, fault: Fault, scan: &mut Scan<'_>) {
        if self.fault.is_none() {
            self.fault = Some(fault);
            scan.record(fault.event());
        }
    }

    fn reprogram(&mut self, table: &mut Table) {
        let program = Program::read(&self.layout.settings, table);
        self.inputs.reprogram(&self.program, &program, &self.layout, table);
        self.program = program;
    }

    /// Follows the resolver. Returns the time of its newest sample, if the position is known.
    fn track(&mut self, scan: &mut Scan<'_>) -> Option<f64> {
        let (plant, table) = (self.layout.signals.plant, &*scan.table);
        let now = (scan.cycle * TICKS_PER_CYCLE) as i64;
        let stamp = table[plant.resolver_time];
        let tick = if stamp > 0.0 { (stamp / TICK).round() as i64 } else { now };
        let before = self.shaft.take();
        if !table.bit(plant.plant_ok) || table.bit(plant.io_lost) || tick.abs_diff(now) > LONGEST_GAP as u64 {
            if self.plant_seen {
                self.trip(Fault::PlantLost, scan);
            }
            return None;
        }
        self.plant_seen = true;
        let mut shaft = before.filter(|shaft| shaft.continues_at(tick)).unwrap_or_else(|| {
            self.inputs.restart();
            self.outputs = Outputs::default();
            Shaft::default()
        });
        let counts = plant.resolver.map(|slot| table[slot]);
        if table.bit(plant.resolver_broken) || shaft.observe(&counts, tick).is_err() {
            self.trip(Fault::Resolver, scan);
            return None;
        }
        self.shaft = Some(shaft);
        Some(tick as f64 * TICK)
    }

    /// Starts, continues or ends the add-on test. `standing_at` is the angle, if a test may run.
    fn run_add_on(&mut self, start: bool, standing_at: Option<f64>, scan: &mut Scan<'_>) {
        let bit_is_set = has(self.last_control, ADD_ON_TEST);
        let running = self.add_on.map(AddOn::next).filter(|test| test.goes_on(bit_is_set));
        if standing_at.is_none() && (start || running.is_some()) {
            scan.record(ADD_ON_STOPPED);
        }
        let new = |turns| start.then(|| AddOn::start(&self.layout.settings.add_on, scan.table, turns));
        self.add_on = standing_at.and_then(|turns| running.or_else(|| new(turns)));
    }

    /// Schedules the next cycle's edges. `sampled` is the time of the newest sample.
    fn plan(&mut self, sampled: Option<f64>, start_add_on: bool, scan: &mut Scan<'_>) {
        let (line, common) = (&self.layout.signals.orders, &self.layout.signals.common);
        let enabled =
            self.fault.is_none() && has(self.last_control, RUN_ENABLE) && !scan.table.bit(line.line_estop);
        let producing = scan.table.bit(line.line_tension) && !scan.table.bit(line.line_quick_stop);
        let barred = if producing { 0 } else { scan.table[common.interlocked_outputs] as u32 };
        let shaft = self.shaft.as_ref().zip(sampled).filter(|_| enabled);
        let shaft =
            shaft.map(|(shaft, time)| (*shaft.motion(), shaft.is_reversing(), shaft.motion().rpm(time)));
        let standing = shaft.filter(|(.., rpm)| rpm.abs() < STANDING_RPM);
        self.run_add_on(start_add_on, standing.map(|(motion, ..)| motion.measured()), scan);
        self.schedule.begin();
        let Some((motion, reversing, rpm)) = shaft else {
            self.outputs = Outputs::default();
            return self.schedule.all_off();
        };
        let ends = [1, 2].map(|ahead| seconds(scan.cycle + ahead));
        let travel =
            Travel { turns: ends.map(|t| motion.turns(t)), rpm: ends.map(|t| motion.rpm(t)), reversing };
        let drive = Drive {
            program: &self.program,
            demands: &self.inputs.demands,
            travel,
            rpm,
            add_on: self.add_on,
            barred,
        };
        self.outputs.plan(&drive, &self.layout.signals.common, scan.table, &mut self.schedule);
        if self.schedule.overflowed() {
            self.schedule.all_off();
            self.trip(Fault::EdgeOverflow, scan);
        }
    }

    /// `states` are the outputs' at this scan.
    fn report(&self, states: u32, sampled: Option<f64>, table: &mut Table) {
        let (signals, common) = (&self.layout.signals, &self.layout.signals.common);
        table[common.speed] = 0.0;
        if let Some((shaft, time)) = self.shaft.as_ref().zip(sampled) {
            table[common.speed] = shaft.motion().rpm(time);
            let turns = shaft.motion().measured().rem_euclid(1.0);
            for (i, group) in self.program.groups.iter().enumerate() {
                table[signals.positions[i]] =
                    group.counts(turns + group.offset + self.inputs.group_shifts[i]);
            }
        }
        table[common.position] = table[signals.positions[0]];
        table[common.rpm] = table[common.speed].abs().round();
        for (i, output) in signals.outputs.iter().enumerate() {
            table.set_bit(output.state, has(states, i));
        }
        for output in self.schedule.switched_on() {
            table[signals.outputs[output].pulses] += 1.0;
        }
        table[common.high_speed_outputs] = (states as u16).into();
        table[common.low_speed_outputs] = (states >> HIGH_SPEED_OUTPUTS).into();
        table[common.fault] = self.fault.map_or(0, |fault| fault as u8).into();
        let broken = self.fault == Some(Fault::Resolver) || table.bit(common.resolver_broken);
        table.set_bit(common.resolver_fault, broken);
        table.set_bit(common.healthy, self.fault.is_none() && sampled.is_some());
        table.set_bit(common.add_on_running, self.add_on.is_some());
        for (slot, value) in signals.error_words().into_iter().zip(self.error.get()) {
            table[slot] = value;
        }
    }

    /// The outputs whose setpoints a write erases by changing the scale of their group.
    ///
    /// Setpoints in the same write are meant for the new scale. Before the first scan a write brings
    /// back retained settings, and only those go that cannot fit: their erasure never reached the disk.
    fn erased_by(&self, proposed: &Table, written: &[(Slot, f64)]) -> u32 {
        let settings = &self.layout.settings;
        let program = Program::read(settings, proposed);
        let erased = |&i: &usize| {
            let output = &program.outputs[i];
            let Some(group) = output.group.filter(|_| output.setpoints > 0 || output.is_compensated()) else {
                return false;
            };
            let scale = program.groups[group].scale;
            scale != self.program.groups[group].scale
                && if self.started {
                    !written.iter().any(|(slot, _)| settings.outputs[i].slots.contains(&slot.0))
                } else {
                    !output.fits(scale)
                }
        };
        (0..OUTPUTS).filter(erased).fold(0, |mask, i| mask | 1 << i)
    }

    fn erase(&self, outputs: u32, table: &mut Table) {
        for (slot, value) in members(outputs).flat_map(|i| self.layout.settings.erasure(i)) {
            table[slot] = value;
        }
    }
}

impl Device for Pls {
    fn scan(&mut self, scan: &mut Scan<'_>) {
        self.started = true;
        for output in members(std::mem::take(&mut self.erased)) {
            scan.record(ERASED.about(self.layout.signals.outputs[output].state));
        }
        let common = self.layout.signals.common;
        let control = scan.table[common.host_control] as u32;
        let risen = control & !std::mem::replace(&mut self.last_control, control);
        let resets =
            [common.fault_reset, self.layout.signals.orders.line_reset].map(|bit| scan.table.bit(bit));
        if self.resets[0].rose(resets[0]) | self.resets[1].rose(resets[1]) | has(risen, ACKNOWLEDGE) {
            self.acknowledge();
        }
        let sampled = self.track(scan);
        inputs::gather_levels(&self.layout, scan.table);
        if let Some((shaft, now)) = self.shaft.as_ref().zip(sampled) {
            let (layout, program, motion) = (&*self.layout, &self.program, shaft.motion());
            if self.inputs.scan(&mut inputs::Context { layout, program, motion, now, table: scan.table }) {
                scan.table[common.settings_changes] += 1.0;
                self.reprogram(scan.table);
            }
        }
        let states = self.schedule.opening_states();
        self.plan(sampled, has(risen, ADD_ON_TEST), scan);
        self.schedule.publish(scan.cycle + 1, &self.layout.edges.sources, scan.table);
        self.report(states, sampled, scan.table);
    }

    fn check_write(&self, proposed: &Table, written: &[(Slot, f64)]) -> Result<(), Refusal> {
        let mut table = proposed.clone();
        self.erase(self.erased_by(proposed, written), &mut table);
        rules::check_reported(self.layout.signals.common.invalid_word, &table)
            .and_then(|()| rules::check(&self.layout.settings, &table, written))
            .map_err(|violation| self.refuse(&violation))
    }

    fn settings_changed(&mut self, table: &mut Table, changed: &[(Slot, f64)]) {
        let erased = self.erased_by(table, changed);
        if erased != 0 {
            self.erase(erased, table);
            self.erased |= erased;
            table[self.layout.signals.common.settings_changes] += 1.0;
        }
        self.reprogram(table);
    }

    fn command(&mut self, command: usize, scan: &mut Scan<'_>) -> Result<Vec<(Slot, f64)>, Refusal> {
        Command::ALL[command].1.run(self, scan.table).map_err(|violation| self.refuse(&violation))
    }
}

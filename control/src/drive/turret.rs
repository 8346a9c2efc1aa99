//! One spindle of a two-spindle winder, which changes rolls without stopping the line.
//!
//! Both spindles run this sequence. The one that carries the web says when its roll is ending. The other
//! matches the web's speed, presses the web onto its roll half a turn before the glue line comes round,
//! and cuts the old web a tail later. It tells the first when that will be, so that the tension passes
//! from one motor to the other as the knife falls.

use std::f64::consts::TAU;

use super::Common;
use super::ramp::{Ramp, Rates};
use super::reference::ReferenceSignals;
use crate::node::{Blueprint, Event, Refusal, Scan, Severity};
use crate::signal::{Access, Signal, Table};
use crate::time::{CYCLE, Dwell, Edge};

/// The oncoming roll must have followed the web this closely, for this long.
const MATCH: f64 = 0.002;
const MATCH_TIME: f64 = 1.0;
/// An output must be planned this long ahead: it takes a frame to act, and the other spindle one to hear.
const NOTICE: f64 = 4.0 * CYCLE;
/// The knife is held this long after its cut, by when the stand has reported the change.
const KNIFE_HOLD: f64 = 0.1;

const CHANGED: Event = Event::new(Severity::Notice, "roll-changed", "");

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    Empty,
    Ready,
    Matching,
    Pasting,
    Carrying,
}

const PHASES: [&str; 5] = ["empty", "ready", "matching", "pasting", "carrying"];

crate::signals! {
    /// What each spindle tells the other.
    pub struct Handover {
        /// What this spindle is doing.
        spindle_state: A170 = Signal::choice(PHASES),
        /// Its roll will soon end, so the other is to come up to speed.
        change_soon: D150 = Signal::bit(),
        /// The roll is to be changed as soon as the speeds match.
        change_now: D151 = Signal::bit(),
        /// When its knife will cut, in cycles since the start, or 0.
        cut_cycle = Signal::analog("").access(Access::Hidden),
    }
}

crate::signals! {
    /// The signals of a spindle.
    pub struct SpindleSignals {
        /// The share of the web's tension that this spindle carries: 0 or 1, but for the cycle of the cut.
        web_carried: A171 = Signal::analog(""),
        /// The share of the web's speed that it runs at.
        speed_share: A172 = Signal::analog(""),
        /// The speed that it follows in place of `reference_speed`.
        spindle_speed: A173 = Signal::analog("m/s"),
        /// The rate of change of `spindle_speed`.
        spindle_acceleration: A174 = Signal::analog("m/s2"),
        /// Change rolls when one is about to end. Without it, give `splice`.
        auto_change: C020 = Signal::bit().live(1.0),
        /// Time from the output until the paste roll presses.
        paste_delay: C021 = Signal::analog("s").live(0.0).range(0.0, 2.0),
        /// Time from the output until the knife cuts.
        knife_delay: C022 = Signal::analog("s").live(0.0).range(0.0, 2.0),
        /// Old web that is left behind the glue line.
        tail: C023 = Signal::analog("m").live(0.3).range(0.05, 20.0),
        /// How long before the cut the torque is handed over, to make up for the converter's lag.
        torque_lead: C024 = Signal::analog("s").live(0.0).range(0.0, 0.05),
    }
}

/// A spindle's part in a change of rolls.
#[derive(Debug, Clone)]
pub struct Spindle {
    /// Its signals.
    pub signals: SpindleSignals,
    /// What it tells the other spindle.
    pub told: Handover,
    /// What it hears from it.
    pub heard: Handover,
    phase: Phase,
    share: Ramp,
    matched: Dwell,
    loaded: Edge,
    has_gauged: bool,
    asked: bool,
    /// While pasting: the surface travel until the glue line meets the web.
    to_glue: f64,
}

impl Spindle {
    /// Adds a spindle's signals to a drive's.
    pub fn declare(blueprint: &mut Blueprint) -> Self {
        blueprint.commands = super::commands(true);
        let catalog = &mut blueprint.catalog;
        Self {
            signals: SpindleSignals::declare(catalog),
            told: Handover::declare(catalog),
            heard: catalog.mirror(Handover::declare),
            phase: Phase::Empty,
            share: Ramp::default(),
            matched: Dwell::default(),
            loaded: Edge::default(),
            has_gauged: false,
            asked: false,
            to_glue: 0.0,
        }
    }

    /// The command `splice`.
    pub(super) fn ask(&mut self, table: &Table, common: &Common) -> Result<(), Refusal> {
        let oncoming = match self.phase {
            Phase::Carrying => table.choice(self.heard.spindle_state),
            own => own as usize,
        };
        if table[common.status.reference_speed] <= 0.0 || !table.bit(common.status.tension_enable) {
            return Err(Refusal::NotNow("a roll is changed only while the line runs".to_owned()));
        } else if oncoming == Phase::Empty as usize {
            return Err(Refusal::NotNow("the other spindle has no fresh roll".to_owned()));
        }
        self.asked = true;
        Ok(())
    }

    /// The gauge's reading of a roll that is new to the drive: the first, and each that is loaded.
    pub(super) fn fresh_diameter(&mut self, table: &Table, common: &Common) -> Option<f64> {
        let gauged = table[common.sensors.roll_diameter];
        let is_first = gauged > 0.0 && !std::mem::replace(&mut self.has_gauged, true);
        (self.loaded.rose(table.bit(common.sensors.roll_ready)) || is_first).then_some(gauged)
    }

    pub(super) fn scan(&mut self, scan: &mut Scan<'_>, common: &Common, ramp: &ReferenceSignals) {
        let (s, status) = (self.signals, &common.status);
        let next = self.next_phase(scan, common, ramp);
        if next != self.phase {
            if (self.phase, next) == (Phase::Pasting, Phase::Carrying) {
                let diameter = common.application.diameter;
                scan.record(CHANGED.with_value(diameter, scan.table[diameter]));
            }
            self.asked &= self.phase != Phase::Carrying && next != Phase::Carrying;
            self.phase = next;
        }
        self.asked &= scan.table.bit(status.tension_enable) && scan.table.bit(status.moving);
        self.fire(scan, common);
        self.warn(scan.table, common, ramp);

        let table = &mut *scan.table;
        let rate = 1.0 / table[ramp.accel_time];
        let rates = Rates { up: rate, down: rate, jerk: 10.0 * rate * rate };
        let turns_with_web = matches!(self.phase, Phase::Matching | Phase::Pasting | Phase::Carrying);
        match self.phase {
            Phase::Carrying => self.share = Ramp { speed: 1.0, acceleration: 0.0 },
            // With the line off, a spindle runs alone as any drive does.
            _ if !common.orders.line_is_on(table) && table.bit(status.run_request) => {
                self.share = Ramp { speed: 1.0, acceleration: 0.0 };
            }
            _ if !table.bit(status.runx) => self.share = Ramp::default(),
            _ if !common.orders.line_is_on(table) => {}
            _ => self.share.approach(f64::from(turns_with_web), rates),
        }
        let (speed, acceleration) = (table[status.reference_speed], table[status.reference_acceleration]);
        table[s.speed_share] = self.share.speed;
        table[s.spindle_speed] = self.share.speed * speed;
        table[s.spindle_acceleration] = self.share.speed * acceleration + self.share.acceleration * speed;
        table[self.told.spindle_state] = self.phase as usize as f64;
    }

    fn next_phase(&mut self, scan: &Scan<'_>, common: &Common, ramp: &ReferenceSignals) -> Phase {
        let (table, sensors, status) = (&*scan.table, &common.sensors, &common.status);
        let speed = table[status.reference_speed];
        let may_change = table.bit(status.tension_enable) && !table.bit(ramp.quick_stopping);
        let now = self.asked || table.bit(self.heard.change_now);
        let wanted = may_change && (now || table.bit(self.heard.change_soon));
        let error = table[common.application.speed_reference] - table[status.speed];
        let close = self.share.speed == 1.0 && error.abs() < MATCH * table[common.machine.top_speed];
        let matched = self.matched.held(close && speed > 0.0, MATCH_TIME);
        let cut = table[self.told.cut_cycle];
        match self.phase {
            // A stop does not undo a paste: the sequence goes by travel, and carries on with the web.
            Phase::Pasting
                if table.bit(status.tension_enable) && (scan.cycle as f64) < cut + KNIFE_HOLD / CYCLE =>
            {
                Phase::Pasting
            }
            _ if table.bit(sensors.carries_web) => Phase::Carrying,
            _ if !table.bit(sensors.roll_ready) => Phase::Empty,
            Phase::Matching if wanted && now && matched => {
                self.to_glue = self.plan(table, common);
                Phase::Pasting
            }
            _ if wanted => Phase::Matching,
            _ => Phase::Ready,
        }
    }

    /// The travel until the first pass of the glue line that both actuators can be ready for.
    fn plan(&self, table: &Table, common: &Common) -> f64 {
        let s = &self.signals;
        let radius = table[common.application.diameter] / 2.0;
        let speed = table[common.status.speed];
        let for_paste = speed * (table[s.paste_delay] + NOTICE) + TAU * radius / 2.0;
        let for_knife = speed * (table[s.knife_delay].max(table[s.torque_lead]) + NOTICE) - table[s.tail];
        let next = (TAU - table[common.sensors.roll_angle]) * radius;
        let turns = ((for_paste.max(for_knife) - next) / (TAU * radius)).ceil().max(0.0);
        // `fire` takes this cycle's travel off again.
        next + turns * TAU * radius + speed * CYCLE
    }

    /// Times the paste roll, the knife and the handover of the tension.
    fn fire(&mut self, scan: &mut Scan<'_>, common: &Common) {
        let (s, outputs, now) = (self.signals, &common.references, scan.cycle as f64);
        let table = &mut *scan.table;
        // An output acts through the next cycle. This is the share of that cycle which lies after `time`.
        let after = |time: f64| (now + 2.0 - time).clamp(0.0, 1.0);
        let lead = table[s.torque_lead] / CYCLE;
        if self.phase != Phase::Pasting {
            (table[outputs.paste], table[outputs.knife], table[self.told.cut_cycle]) = (0.0, 0.0, 0.0);
            let cut = table[self.heard.cut_cycle];
            let kept = if cut > 0.0 { 1.0 - after(cut - lead) } else { 1.0 };
            table[s.web_carried] = if self.phase == Phase::Carrying { kept } else { 0.0 };
            return;
        }
        let (speed, acceleration) = (table[common.status.speed], table[common.status.reference_acceleration]);
        self.to_glue -= speed * CYCLE;
        let when = |travel: f64| {
            let arriving = (speed * speed + 2.0 * acceleration * travel).max(0.0).sqrt();
            now + 2.0 * travel / (speed + arriving).max(1e-6) / CYCLE
        };
        let half_turn = TAU * table[common.application.diameter] / 4.0;
        let press = when(self.to_glue - half_turn) - table[s.paste_delay] / CYCLE;
        table[outputs.paste] = if table[outputs.paste] > 0.0 { 1.0 } else { after(press) };
        // Once the knife is fired, its cut comes after its delay whatever the web does.
        if table[outputs.knife] == 0.0 {
            table[self.told.cut_cycle] = when(self.to_glue + table[s.tail]);
        }
        let cut = table[self.told.cut_cycle];
        table[outputs.knife] = after(cut - table[s.knife_delay] / CYCLE);
        table[s.web_carried] = after(cut - lead);
    }

    /// Tells the other spindle that this roll is ending.
    fn warn(&self, table: &mut Table, common: &Common, ramp: &ReferenceSignals) {
        let watching = self.phase == Phase::Carrying && table.bit(self.signals.auto_change);
        let left = table[common.application.length_left];
        let (speed, top) = (table[common.status.reference_speed], table[common.machine.top_speed]);
        // Should the change fail, there must still be web for a quick stop. It takes up to two turns of a
        // full roll, and a second or two.
        let last_chance = |speed: f64| speed * (table[ramp.quick_stop_time] + 3.0) + 10.0;
        let run_up = top * (1.2 * table[ramp.accel_time] + 2.0 * MATCH_TIME);
        let (soon, now) = (left < last_chance(top) + run_up, left < last_chance(speed));
        table.set_bit(self.told.change_soon, watching && soon);
        table.set_bit(self.told.change_now, (watching && now) || self.asked);
    }
}

//! The supervisor's signals and exchanges.

use super::adopt::{Adoption, Memo};
use super::drives::{DriveView, Drives};
use super::state::COMMANDS;
use super::{Sequencer, State, WindDown, permits};
use crate::drive::{Common, Core};
use crate::fault::Fault;
use crate::node::{Blueprint, Consumed, Device, Produced};
use crate::signal::{Signal, Slot, Table};
use crate::time::Dwell;

crate::signals! {
    /// What the supervisor tells every drive.
    pub struct Orders {
        /// The line is on, and neither threads nor jogs.
        line_run: D086 = Signal::bit().input(),
        /// The line threads.
        line_thread: D087 = Signal::bit().input(),
        /// The line jogs.
        line_jog: D088 = Signal::bit().input(),
        /// The line may move. Without it, the ramp goes to standstill.
        line_go: D089 = Signal::bit().input(),
        /// The ramp is to stay where it is.
        line_hold: D090 = Signal::bit().input(),
        /// The ramp is to go to standstill at the quick-stop rate.
        line_quick_stop: D091 = Signal::bit().input(),
        /// The spans are to be at tension.
        line_tension: D092 = Signal::bit().input(),
        /// The run contact is to open at once.
        line_estop: D093 = Signal::bit().input(),
        /// Faults are to be reset, when it goes high.
        line_reset: D094 = Signal::bit().input(),
        /// The line is building tension, which is the only time that a drive may join it.
        line_start: D095 = Signal::bit().input(),
        /// A stop was given while the line was off: what runs alone, or tunes itself, is to stop too.
        line_halt: D128 = Signal::bit().input(),
        /// The line's speed setpoint.
        line_setpoint: A102 = Signal::analog("m/s").input(),
        /// The share of their tension that the spans are to hold.
        line_tension_share: A103 = Signal::analog("%").input().default(100.0),
    }
}

impl Orders {
    /// Whether the drives are to act as one line.
    pub(crate) fn line_is_on(&self, table: &Table) -> bool {
        table.bit(self.line_run) || table.bit(self.line_thread) || table.bit(self.line_jog)
    }

    pub(crate) fn withdraw(&self, table: &mut Table) {
        for order in [self.line_run, self.line_thread, self.line_jog, self.line_go, self.line_tension] {
            table.set_bit(order, false);
        }
    }
}

crate::signals! {
    /// The signals of the line as a whole.
    pub struct LineSignals {
        /// What the line is doing.
        state = Signal::choice(State::NAMES),
        /// The master's measured speed.
        speed = Signal::analog("m/s"),
        /// The master's ramp.
        speed_reference = Signal::analog("m/s"),
        /// The speed that `run` ramps to.
        speed_setpoint = Signal::analog("m/s").live(0.0),
        /// The fault that came first, until a reset.
        fault = Fault::signal(),
        /// The section that had it.
        fault_section = Signal::whole(),
        /// How long a `jog` lasts unless it is given again.
        jog_time = Signal::analog("s").live(5.0).range(0.1, 60.0),
        /// How long the spans may take to reach their tension.
        tension_timeout = Signal::analog("s").live(20.0).range(1.0, 600.0),
        /// The share of their tension that the spans hold while the line stands. A start restores it first.
        stall_tension = Signal::analog("%").live(100.0).range(20.0, 100.0),
        /// How long the line stands before it goes to its stall tension.
        stall_delay = Signal::analog("s").live(5.0).range(0.0, 3600.0),
        /// Web that has passed the master. Write it to start a count.
        length = Signal::analog("m").volatile(0.0),
        /// The `length` that a running line stops at, or 0. The next `run` counts from 0 again.
        stop_length = Signal::analog("m").live(0.0).range(0.0, 1e8),
        /// The web that a normal stop would take from now.
        stop_distance = Signal::analog("m"),
        /// Counts the changes that the supervisor itself has made to retained settings.
        settings_changes = Signal::whole(),
    }
}

/// The supervisor, ready to be powered up any number of times.
#[derive(Debug, Clone)]
pub struct LineDesign {
    /// Its signals.
    pub signals: LineSignals,
    orders: Orders,
    drives: Drives,
    stored_diameters: Vec<(DriveView, Slot)>,
    adoption: Adoption,
}

impl LineDesign {
    /// Adds the supervisor's signals and its exchange to a new blueprint, and subscribes it to the
    /// drives, which are given with the sections' first, in the order that the web meets them.
    pub fn declare(blueprint: &mut Blueprint, drives: &[&Blueprint], master: usize, common: &Common) -> Self {
        blueprint.commands = COMMANDS.map(|(name, _)| name).into();
        let catalog = &mut blueprint.catalog;
        let signals = LineSignals::declare(catalog);
        let sections =
            Signal::choice(std::iter::once("none").chain(drives.iter().map(|drive| drive.name.as_str())));
        let fault_section = &mut catalog[signals.fault_section];
        (fault_section.kind, fault_section.min, fault_section.max) =
            (sections.kind, sections.min, sections.max);
        let orders = catalog.mirror(Orders::declare);
        let mut adoption = Adoption::new(catalog.mirror(Memo::declare));
        let mut sent = [orders.slots(), adoption.memo.slots()].concat();

        let (status, application) = (&common.status, &common.application);
        let (mut views, mut stored_diameters) = (Drives::default(), Vec::new());
        for (position, drive) in drives.iter().enumerate() {
            let view = blueprint.catalog.mirror(DriveView::declare);
            let mut pairs = vec![
                (status.fault, view.fault),
                (status.fault_cycle, view.fault_cycle),
                (status.estopped, view.estopped),
                (common.neighbours.supervisor_ok, view.supervisor_ok),
                (status.ready, view.ready),
                (status.run_request, view.run_request),
                (status.runx, view.runx),
                (status.arm_enable, view.arm_enable),
                (status.at_zero_speed, view.at_zero_speed),
                (status.ramp_speed, view.ramp_speed),
                (application.tension_ready, view.tension_ready),
                (application.tension_demand, view.tension_demand),
                (common.sensors.tension, view.tension),
                (application.diameter, view.diameter),
                (application.length_to_stop, view.length_to_stop),
                (status.diameter_known, view.diameter_known),
            ];
            let echo = blueprint.catalog.mirror(Memo::declare);
            pairs.extend(common.memo.slots().into_iter().zip(echo.slots()));
            adoption.echoes.push((view.ok, echo));
            if position == master {
                pairs.extend([
                    (status.speed, signals.speed),
                    (status.ramp_speed, signals.speed_reference),
                    (status.stop_distance, signals.stop_distance),
                ]);
            }
            blueprint.consumed.push(drive.produced[Core::AUTOSCAN].subscribe(view.ok, pairs));
            views.0.push((drive.name.clone(), view));
            sent.push(view.kept_diameter);
            let entered = &drive.catalog[common.machine.entered_diameter];
            if !entered.access.is_retained() {
                let stored = Signal::analog("m")
                    .live(entered.default)
                    .range(0.0, 2.0 * entered.max)
                    .named(format!("diameter.{}", drive.name))
                    .about("This winder's last diameter, which it starts from after a restart.");
                stored_diameters.push((view, blueprint.catalog.add(stored)));
            }
        }
        blueprint.produced.push(Produced::new(&blueprint.name, "orders", 1, &blueprint.catalog, sent));
        Self { signals, orders, drives: views, stored_diameters, adoption }
    }

    /// The subscription of the drive `name` to the orders. `supervisor` is the blueprint given to [`LineDesign::declare`].
    pub fn orders_for(&self, supervisor: &Blueprint, name: &str, drive: &Common) -> Consumed {
        let pairs = self.orders.slots().into_iter().zip(drive.orders.slots());
        let memo = self.adoption.memo.slots().into_iter().zip(drive.memo.slots());
        let own = self.drives.0.iter().filter(|(known, _)| known == name);
        let diameter = own.map(|(_, view)| (view.kept_diameter, drive.neighbours.kept_diameter));
        supervisor.produced[0].subscribe(drive.neighbours.supervisor_ok, pairs.chain(memo).chain(diameter))
    }

    /// Any node's subscription to the orders, which arrive in its `copy`.
    pub fn orders_to(&self, supervisor: &Blueprint, ok: Slot, copy: &Orders) -> Consumed {
        supervisor.produced[0].subscribe(ok, self.orders.slots().into_iter().zip(copy.slots()))
    }

    /// The commands that a supervisor with this table refuses, each with the reason. The table does not
    /// show that a stop follows a jog, so another jog counts as refused until the line stands.
    pub fn refusals(&self, table: &Table) -> Vec<(&'static str, String)> {
        let state = State::ALL.get(table.choice(self.signals.state)).copied().unwrap_or(State::Listening);
        let refusal = |command| permits::check(command, state, state, &self.drives, table).err();
        COMMANDS.into_iter().filter_map(|(name, command)| Some((name, refusal(command)?))).collect()
    }

    /// The supervisor at power-up.
    pub fn device(&self) -> Box<dyn Device> {
        Box::new(Sequencer {
            signals: self.signals,
            orders: self.orders,
            drives: self.drives.clone(),
            stored_diameters: self.stored_diameters.clone(),
            adoption: self.adoption.clone(),
            state: State::Off,
            since: 0,
            then: None,
            motion: State::Off,
            wind_down: WindDown::Open,
            resetting_until: 0,
            halting_until: 0,
            settled: Dwell::default(),
        })
    }
}

//! The supervisor's state machine: it sequences the line, but regulates nothing.
//!
//! It sends its orders as repeated state, never as one-off messages, and the master drive owns the
//! ramp. A lost frame therefore loses no command.

mod adopt;
mod design;
mod drives;
mod permits;
mod state;
mod stops;

pub(crate) use adopt::Memo;
pub use design::{LineDesign, LineSignals, Orders};
pub use state::command_names;

use self::adopt::Adoption;
use self::drives::{DriveView, Drives};
use self::state::{COMMANDS, Command, State};
use crate::fault::Fault;
use crate::node::{Device, Event, Refusal, Scan, Severity};
use crate::signal::{Slot, Table};
use crate::time::{Dwell, cycles};

/// Every span must be at its tension this long before the line moves.
const SETTLE_TIME: f64 = 0.3;
/// Longer than a frame's timeout, so a drive that is linked at all sees a reset or a halt.
const PULSE_TIME: f64 = 0.15;
/// An order reaches the drives, and their answer comes back, well within this.
const ANSWER_TIME: f64 = 0.25;

const NOT_STARTED: Event = Event::new(
    Severity::Warning,
    "start-dropped",
    "A drive was not ready, or did not hear the supervisor. Give the command again.",
);

struct Sequencer {
    signals: LineSignals,
    orders: Orders,
    drives: Drives,
    /// Each winder, and the setting that retains its diameter.
    stored_diameters: Vec<(DriveView, Slot)>,
    adoption: Adoption,
    state: State,
    /// The cycle in which the state began.
    since: u64,
    /// The state to go on to when this one has done its work.
    then: Option<State>,
    /// The last state in which the line was told to move.
    motion: State,
    /// How much of its stop a faulted or releasing line has behind it.
    wind_down: WindDown,
    resetting_until: u64,
    halting_until: u64,
    settled: Dwell,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum WindDown {
    Braking,
    Slackening,
    Open,
}

impl Sequencer {
    fn enter(&mut self, state: State, then: Option<State>, scan: &mut Scan<'_>) {
        self.wind_down = match (self.state, state) {
            (State::Off, _) | (_, State::Estopped) => WindDown::Open,
            (State::Faulted | State::Estopped | State::Releasing, _) => self.wind_down,
            (_, State::Releasing) => WindDown::Slackening,
            _ => WindDown::Braking,
        };
        if state.is_moving() {
            self.motion = state;
        }
        (self.state, self.then, self.since) = (state, then, scan.cycle);
        scan.table[self.signals.state] = f64::from(state as u8);
    }

    /// Records the first fault of this stop. `section` counts from 1; 0 is the line itself.
    fn record_first(&self, fault: Fault, section: usize, scan: &mut Scan<'_>) {
        let s = &self.signals;
        if scan.table[s.fault] == 0.0 {
            (scan.table[s.fault], scan.table[s.fault_section]) = (fault.code(), section as f64);
            let event = Event::new(Severity::FirstOut, fault.name(), fault.advice());
            scan.record(event.with_value(s.fault_section, section as f64));
        }
    }

    fn find_fault(&self, scan: &Scan<'_>) -> Option<(Fault, usize)> {
        let table = &*scan.table;
        let expected_on = self.state.holds_tension() && self.state != State::Tensioning;
        let dropped_out = self.drives.first(|drive| !table.bit(drive.run_request)).filter(|_| expected_on);
        let lost = self.drives.lost(table).filter(|_| self.state.holds_tension());
        let overdue = self.state == State::Tensioning
            && self.elapsed(scan) > cycles(table[self.signals.tension_timeout]);
        let unsettled = || overdue.then(|| self.drives.slackest(table)).flatten();
        (lost.map(|section| (Fault::DriveLost, section)))
            .or_else(|| self.drives.earliest_fault(table).filter(|_| scan.cycle >= self.resetting_until))
            .or_else(|| dropped_out.map(|section| (Fault::DriveStopped, section)))
            .or_else(|| unsettled().map(|section| (Fault::NoTension, section)))
    }

    fn stop_for_faults(&mut self, scan: &mut Scan<'_>) {
        let Some((fault, section)) = self.find_fault(scan) else { return };
        self.record_first(fault, section, scan);
        // An e-stop at one drive opens every contact, even if another fault came before it.
        let estopped = self.drives.first_heard(scan.table, |drive| scan.table.bit(drive.estopped)).is_some();
        if estopped && self.state != State::Estopped {
            self.enter(State::Estopped, None, scan);
        } else if !self.state.needs_reset() {
            self.enter(State::Faulted, None, scan);
        }
    }

    fn elapsed(&self, scan: &Scan<'_>) -> u64 {
        scan.cycle.saturating_sub(self.since)
    }

    /// A start that a drive cannot hear now must not reach it when its link returns.
    fn drop_unheard_start(&mut self, scan: &mut Scan<'_>) {
        if self.drives.first_deaf(scan.table).is_none() {
            return;
        }
        match self.state {
            State::Tensioning if self.then.is_some_and(State::is_moving) => self.then = None,
            State::Releasing if self.then.is_some() => self.then = None,
            state
                if state == State::Jogging
                    || (state.is_moving() && self.drives.ramp_has_ended(scan.table)) =>
            {
                self.enter(State::Stopping, None, scan);
            }
            _ => return,
        }
        scan.record(NOT_STARTED);
    }

    /// Leaves a state whose work is done.
    fn advance(&mut self, scan: &mut Scan<'_>) {
        let table = &*scan.table;
        let answered = self.elapsed(scan) >= cycles(ANSWER_TIME);
        let at_rest = answered && self.drives.ramp_has_ended(table);
        let tensioned = self.state == State::Tensioning
            && self.drives.first(|drive| !drive.is_tensioned(table)).is_none();
        let settled = self.settled.held(tensioned, SETTLE_TIME);
        match self.state {
            State::Tensioning if settled => self.enter(self.then.unwrap_or(State::Stopped), None, scan),
            State::Jogging if self.elapsed(scan) >= cycles(table[self.signals.jog_time]) => {
                self.enter(State::Stopping, None, scan);
            }
            State::Stopping | State::QuickStopping if at_rest => {
                self.enter(self.then.unwrap_or(State::Stopped), None, scan)
            }
            State::Faulted | State::Releasing if self.wind_down != WindDown::Open => match self.wind_down {
                WindDown::Braking if at_rest => self.wind_down = WindDown::Slackening,
                WindDown::Slackening if answered && self.drives.are_slack(table) => {
                    (self.wind_down, self.since) = (WindDown::Open, scan.cycle);
                }
                _ => {}
            },
            State::Releasing
                if answered && scan.cycle >= self.resetting_until && self.drives.are_off(table) =>
            {
                let waiting = self.then;
                self.enter(State::Off, None, scan);
                match waiting {
                    Some(_) if self.drives.missing_permissive(scan.table).is_some() => {
                        scan.record(NOT_STARTED)
                    }
                    Some(_) => self.enter(State::Tensioning, waiting, scan),
                    None => {}
                }
            }
            _ => {}
        }
    }

    fn give_orders(&self, table: &mut Table, cycle: u64) {
        let (o, state) = (&self.orders, self.state);
        let winding_down = matches!(state, State::Faulted | State::Releasing);
        let on = state.holds_tension() || (winding_down && self.wind_down != WindDown::Open);
        let braking = winding_down && self.wind_down == WindDown::Braking;
        for (order, given) in [
            (o.line_run, on && !matches!(state, State::Threading | State::Jogging)),
            (o.line_thread, state == State::Threading),
            (o.line_jog, state == State::Jogging),
            (o.line_go, state.is_moving()),
            (o.line_hold, state == State::Holding),
            (o.line_quick_stop, state == State::QuickStopping || braking),
            (o.line_tension, state.holds_tension() || braking),
            (o.line_start, state == State::Tensioning),
            (o.line_halt, !on && cycle < self.halting_until),
            (o.line_estop, state == State::Estopped),
            (o.line_reset, cycle + cycles(ANSWER_TIME) < self.resetting_until),
        ] {
            table.set_bit(order, given);
        }
        table[o.line_setpoint] = table[self.signals.speed_setpoint];
        table[o.line_tension_share] =
            if self.is_stalled(table, cycle) { table[self.signals.stall_tension] } else { 100.0 };
    }

    /// `goal` is [`State::Stopped`] for tension alone.
    fn start(&mut self, goal: State, scan: &mut Scan<'_>) {
        if goal == State::Running {
            self.begin_length(scan.table);
        }
        match (self.state, goal) {
            (State::Stopped, _) if self.is_stalled(scan.table, scan.cycle) => {
                self.enter(State::Tensioning, Some(goal), scan)
            }
            (State::Off, _) => self.enter(State::Tensioning, Some(goal), scan),
            (State::Tensioning | State::Releasing, State::Stopped) => self.then = self.then.or(Some(goal)),
            (State::Tensioning | State::Releasing, _) => self.then = Some(goal),
            (_, State::Stopped) => self.then = None,
            _ => self.enter(goal, None, scan),
        }
    }

    /// A stop is never refused, and never softens one that is under way.
    fn stop(&mut self, how: State, then: Option<State>, scan: &mut Scan<'_>) {
        match self.state {
            State::Off | State::Faulted => self.halting_until = scan.cycle + cycles(PULSE_TIME),
            State::Estopped | State::Listening => {}
            State::Releasing => self.then = None,
            State::Tensioning | State::Stopped => match then {
                Some(then) => self.enter(then, None, scan),
                None => self.then = None,
            },
            state if state == how || state == State::QuickStopping => self.then = then.or(self.then),
            _ => self.enter(how, then.or(self.then), scan),
        }
    }

    fn reset(&mut self, scan: &mut Scan<'_>) {
        if self.state.needs_reset() {
            self.enter(State::Releasing, None, scan);
            if self.wind_down == WindDown::Braking {
                self.wind_down = WindDown::Slackening;
            }
            (scan.table[self.signals.fault], scan.table[self.signals.fault_section]) = (0.0, 0.0);
            scan.record(Fault::CLEARED);
        } else if self.state != State::Off {
            return;
        }
        self.resetting_until = scan.cycle + cycles(PULSE_TIME + ANSWER_TIME);
    }

    fn obey(&mut self, command: Command, scan: &mut Scan<'_>) -> Result<(), String> {
        permits::check(command, self.state, self.motion, &self.drives, scan.table)?;
        match command {
            Command::Start(goal) => self.start(goal, scan),
            Command::Hold => self.enter(State::Holding, None, scan),
            Command::Stop(how, then) => self.stop(how, then, scan),
            Command::Estop => {
                self.record_first(Fault::Estop, 0, scan);
                self.enter(State::Estopped, None, scan);
            }
            Command::Reset => self.reset(scan),
        }
        Ok(())
    }
}

impl Device for Sequencer {
    fn scan(&mut self, scan: &mut Scan<'_>) {
        self.listen(scan);
        if self.state != State::Listening {
            self.stop_for_faults(scan);
            self.drop_unheard_start(scan);
            self.stop_as_planned(scan);
            self.advance(scan);
            self.give_orders(scan.table, scan.cycle);
            self.write_memo(scan);
            for (winder, stored) in &self.stored_diameters {
                let changed = winder.keep_diameter(*stored, scan.table, scan.cycle);
                scan.table[self.signals.settings_changes] += f64::from(changed);
            }
        }
    }

    fn is_silent(&self) -> bool {
        self.state == State::Listening
    }

    fn is_running(&self, _: &Table) -> bool {
        self.state.holds_tension()
    }

    fn command(&mut self, command: usize, scan: &mut Scan<'_>) -> Result<Vec<(Slot, f64)>, Refusal> {
        let (name, state) = (COMMANDS[command].0, self.state.name());
        self.obey(COMMANDS[command].1, scan)
            .map_err(|why| Refusal::NotNow(format!("cannot `{name}` while the line is {state}: {why}")))?;
        self.adoption.note(command);
        Ok(Vec::new())
    }
}

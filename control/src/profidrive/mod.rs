//! The AC drive's PROFIdrive front end: control and status words, process data and parameter channel.
//!
//! A drive declares [`ProfidriveSignals`] among its own, builds a [`Profidrive`] once its catalog is
//! complete, and calls [`Profidrive::scan`] every cycle. `docs/ac-drive.md` is the user's reference.

mod channel;
mod machine;
mod parameters;
mod scaling;
mod signals;
mod telegram;

pub use signals::ProfidriveSignals;

use self::channel::Channel;
use self::machine::{ControlWord, Machine, Profile};
use self::parameters::Parameters;
use self::scaling::Span;
use self::signals::Mode;
use crate::node::Refusal;
use crate::signal::{Catalog, Slot, Table};
use crate::time;
use crate::word;

/// Reference and speed count as equal within this share of top speed.
const AT_REFERENCE: f64 = 0.01;

/// What a motor does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Motion {
    /// No torque; the contact is open.
    #[default]
    Coast,
    /// Down to zero at the quick-stop rate.
    QuickStop,
    /// Down to zero at the normal rate.
    RampStop,
    /// Follow the reference.
    Run,
}

/// What the speed ramp does during [`Motion::Run`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Ramp {
    /// It moves towards the reference.
    #[default]
    Follow,
    /// It stays where it is.
    Hold,
    /// Its output is zero at once.
    Zero,
}

/// What the drive does about a lost host.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Response {
    /// Nothing.
    #[default]
    None,
    /// It warns and runs on.
    Warning,
    /// It trips, and stops on the ramp.
    FaultRamp,
    /// It trips, and coasts.
    FaultCoast,
}

impl Response {
    /// Whether the drive must trip, with [`Profidrive::FIELDBUS_FAULT`].
    pub fn trips(self) -> bool {
        matches!(self, Self::FaultRamp | Self::FaultCoast)
    }
}

/// What the drive knows of itself. Speeds are signed shares of top speed.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Feedback {
    /// Nothing but a fault keeps it from running: no emergency stop, no open interlock.
    pub ready: bool,
    /// It has tripped and has not been reset.
    pub faulted: bool,
    /// The number of the fault, or 0.
    pub fault_code: u16,
    /// A warning stands.
    pub warning: bool,
    /// The motor is powered.
    pub contact_closed: bool,
    /// The motor stands still, which ends a stop.
    pub at_zero_speed: bool,
    /// The motor's speed.
    pub speed: f64,
    /// In line control, the speed that it aims at.
    pub reference: f64,
    /// In line control, whether it runs or stops while the contact is closed.
    pub motion: Motion,
    /// The motor's speed in rpm.
    pub rpm: f64,
    /// The motor's current in A.
    pub current: f64,
    /// The motor's torque as a share of rated.
    pub torque: f64,
    /// The motor's power as a share of rated.
    pub power: f64,
    /// The motor's voltage in V.
    pub voltage: f64,
    /// The DC link's voltage in V.
    pub dc_link_voltage: f64,
}

impl Feedback {
    fn is_turning(&self) -> bool {
        self.contact_closed && !self.at_zero_speed
    }
}

/// What the drive must do in this scan.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[must_use]
pub struct Demand {
    /// The host commands the drive. Otherwise the line does, and only `written` applies.
    pub fieldbus_control: bool,
    /// What the motor must do. A faulted drive may stop in its own way instead of coasting.
    pub motion: Motion,
    /// What the ramp must do.
    pub ramp: Ramp,
    /// The speed to ramp to, as a signed share of top speed. It is 0 unless the motor must run.
    pub reference: f64,
    /// Reset the faults. It lasts one scan.
    pub fault_reset: bool,
    /// The host's watchdog has expired, and this is the response that is set.
    pub host_lost: Response,
    /// The parameter channel has put this value in the table. Check it against rules that span
    /// settings, then retain it or call [`Profidrive::refuse_write`].
    pub written: Option<(Slot, f64)>,
}

/// The front end. As built it is in its power-up state: clone it for each running drive.
#[derive(Debug, Clone)]
pub struct Profidrive {
    signals: ProfidriveSignals,
    parameters: Parameters,
    channel: Channel,
    machine: Machine,
    feedback: Feedback,
    /// Cycles since the host last wrote the control word, if it ever has.
    silence: Option<u64>,
    /// That word came from a port that had lost its host.
    port_lost: bool,
}

impl Profidrive {
    /// The fault code of a lost host.
    pub const FIELDBUS_FAULT: u16 = 53;

    /// The front end over the drive's complete `catalog`, with its final ranges.
    pub fn new(signals: ProfidriveSignals, catalog: &Catalog) -> Self {
        Self {
            signals,
            parameters: Parameters::new(&signals, catalog),
            channel: Channel::default(),
            machine: Machine::new(),
            feedback: Feedback::default(),
            silence: None,
            port_lost: false,
        }
    }

    /// The bit that shows an expired watchdog.
    pub(crate) fn lost(&self) -> Slot {
        self.signals.drive.fieldbus_lost
    }

    /// The parameter channel's ID for the signal in `slot`, and the value of one count.
    pub fn parameter(&self, slot: Slot) -> Option<(u16, f64)> {
        let parameter = self.parameters.at(slot)?;
        Some((parameter.id?, parameter.step()))
    }

    /// The front end's part of [`Device::check_write`](crate::node::Device::check_write).
    pub fn check_write(&self, proposed: &Table) -> Result<(), Refusal> {
        if Span::of(&self.signals, proposed).is_open() {
            return Ok(());
        }
        Err(Refusal::Invalid("min_frequency must be below max_frequency".to_owned()))
    }

    /// The front end's part of [`Device::settings_changed`](crate::node::Device::settings_changed).
    ///
    /// Only a control word heard here counts, so the 0 of power-up cannot lift the start inhibit.
    /// Each one is obeyed, however many come between two scans.
    pub fn settings_changed(&mut self, table: &Table, changed: &[(Slot, f64)]) {
        if changed.iter().any(|(slot, _)| *slot == self.signals.host.control_word) {
            self.silence = Some(0);
            self.port_lost = changed.contains(&(self.signals.host.fieldbus_port_lost, 1.0));
            self.advance(table);
        }
    }

    /// Runs one cycle.
    pub fn scan(&mut self, table: &mut Table, feedback: &Feedback) -> Demand {
        self.feedback = *feedback;
        self.silence = self.silence.map(|cycles| cycles + 1);
        self.advance(table);
        let mut demand = self.demand(table);
        self.show(&demand, table);
        let running = feedback.contact_closed || demand.motion != Motion::Coast;
        demand.written = self.channel.serve(&self.signals, &self.parameters, running, table);
        telegram::send_process_data(&self.signals, &self.parameters, table);
        demand
    }

    /// Takes back this scan's [`Demand::written`], and answers the host with error 18.
    pub fn refuse_write(&mut self, table: &mut Table) {
        self.channel.undo(&self.signals, table);
    }

    fn control_word(&self, table: &Table) -> Option<ControlWord> {
        self.silence.map(|_| ControlWord(word::bits(table[self.signals.host.control_word])))
    }

    fn host_is_lost(&self, table: &Table) -> bool {
        let watchdog = table[self.signals.settings.fieldbus_watchdog];
        let is_overdue = |cycles| watchdog > 0.0 && cycles > time::cycles(watchdog).max(1);
        self.port_lost || self.silence.is_some_and(is_overdue)
    }

    fn response(&self, table: &Table) -> Response {
        if self.host_is_lost(table) { self.signals.fault_response(table) } else { Response::None }
    }

    fn advance(&mut self, table: &Table) {
        let word = self.control_word(table);
        if self.signals.has_control(table) {
            self.machine.obey(word, self.signals.profile(table), self.response(table), &self.feedback);
        } else {
            self.machine.mirror(word, &self.feedback);
        }
    }

    fn demand(&mut self, table: &Table) -> Demand {
        let fault_reset = self.machine.take_reset();
        if !self.signals.has_control(table) {
            return Demand::default();
        }
        let (profile, host_lost) = (self.signals.profile(table), self.response(table));
        let motion = self.machine.motion(profile);
        let mut demand =
            Demand { fieldbus_control: true, motion, fault_reset, host_lost, ..Demand::default() };
        if let Some(word) = self.control_word(table).filter(|_| motion == Motion::Run) {
            let (ramp, takes_reference) =
                if profile == Profile::Standard { word.ramp() } else { (Ramp::Follow, true) };
            demand.ramp = ramp;
            if takes_reference {
                let counts = table[self.signals.host.fieldbus_reference];
                demand.reference = Span::of(&self.signals, table).share(counts);
            }
        }
        demand
    }

    fn show(&self, demand: &Demand, table: &mut Table) {
        let (out, feedback) = (self.signals.drive, &self.feedback);
        let word = self.control_word(table);
        let reference = if demand.fieldbus_control { demand.reference } else { feedback.reference };
        let at_reference = (feedback.speed - reference).abs() <= AT_REFERENCE;
        let warning = feedback.warning || demand.host_lost == Response::Warning;
        let status = self.machine.status_word(word, at_reference, &Feedback { warning, ..*feedback });
        let lost = self.host_is_lost(table);
        let valid_word = word.filter(|_| !lost && self.signals.mode(table) != Mode::Echo);
        table[out.fieldbus_state] = f64::from(self.machine.state() as u8);
        table[out.status_word] = f64::from(status);
        table[out.actual_value] = Span::of(&self.signals, table).counts(feedback.speed);
        table.set_bit(out.fieldbus_lost, lost);
        table.set_bit(self.signals.host.fieldbus_port_lost, self.port_lost);
        for (position, slot) in out.fieldbus_din.into_iter().enumerate() {
            table.set_bit(slot, valid_word.is_some_and(|word| word.digital_input(position)));
        }
        telegram::show_monitors(&self.signals, feedback, table);
    }
}

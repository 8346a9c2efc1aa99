//! How a supervisor that has started or been held up takes over the line as it is.
//!
//! With its orders the supervisor sends a memo of its own state, which every drive holds and echoes.
//! The line is therefore its own record of what it was told, and no disk has to keep up with it.

use super::state::{COMMANDS, Command};
use super::{ANSWER_TIME, Sequencer, State, WindDown};
use crate::fault::Fault;
use crate::node::{Event, Scan, Severity};
use crate::signal::{Signal, Slot, Table};
use crate::time::{Dwell, seconds};

const ADOPTED: Event = Event::new(Severity::Notice, "line-adopted", "");

crate::signals! {
    /// What a supervisor needs in order to carry on where another left off.
    pub(crate) struct Memo {
        /// The cycle in which it was written.
        written = Signal::whole(),
        /// The line's state.
        state = Signal::whole(),
        /// The line goes off when it has stopped.
        going_off = Signal::bit(),
        /// How much of its stop a faulted or releasing line has behind it.
        wind_down = Signal::whole(),
        /// The first-out.
        fault = Signal::whole(),
        /// Its section.
        fault_section = Signal::whole(),
        /// The web counted.
        length = Signal::analog("m"),
    }
}

/// Stands for the cycle of a command that has not gone out yet.
const UNSENT: u64 = u64::MAX;

#[derive(Debug, Clone)]
pub(super) struct Adoption {
    pub(super) memo: Memo,
    /// Each drive's copy, and the bit that says it is fresh.
    pub(super) echoes: Vec<(Slot, Memo)>,
    /// For each of [`COMMANDS`], the cycle in which it last went out, or 0.
    sent: [u64; COMMANDS.len()],
    powered_up: bool,
    waiting_for_rest: Dwell,
    waiting_with_stop: Dwell,
}

impl Adoption {
    pub(super) fn new(memo: Memo) -> Self {
        Self {
            memo,
            echoes: Vec::new(),
            sent: Default::default(),
            powered_up: false,
            waiting_for_rest: Dwell::default(),
            waiting_with_stop: Dwell::default(),
        }
    }

    /// Remembers that the command at this position of [`COMMANDS`] was taken.
    pub(super) fn note(&mut self, command: usize) {
        self.sent[command] = UNSENT;
    }

    fn newest_echo(&self, table: &Table) -> Option<Memo> {
        let heard = self.echoes.iter().filter(|(ok, _)| table.bit(*ok));
        heard.map(|(_, echo)| *echo).max_by_key(|echo| table[echo.written] as u64)
    }

    /// The holds and stops that orders up to this cycle did not carry. A start is never repeated.
    fn restraints_after(&self, cycle: u64) -> impl Iterator<Item = Command> + use<> {
        let later = COMMANDS.into_iter().zip(self.sent).filter(move |(_, sent)| *sent > cycle);
        later
            .map(|((_, command), _)| command)
            .filter(|command| matches!(command, Command::Hold | Command::Stop(..)))
    }
}

impl Sequencer {
    /// Falls silent when the line may have moved on without this supervisor, until it knows better.
    pub(super) fn listen(&mut self, scan: &mut Scan<'_>) {
        // Nothing can have happened before cycle 0.
        let latecomer = !std::mem::replace(&mut self.adoption.powered_up, true) && scan.cycle > 0;
        if (latecomer || scan.was_given_up()) && !self.state.needs_reset() {
            self.enter(State::Listening, None, scan);
        }
        let (adoption, listening) = (&mut self.adoption, self.state == State::Listening);
        let echo = listening.then(|| adoption.newest_echo(scan.table)).flatten();
        let must_stop = listening && adoption.restraints_after(UNSENT - 1).next().is_some();
        let overdue = adoption.waiting_for_rest.held(echo.is_some(), ANSWER_TIME)
            | adoption.waiting_with_stop.held(must_stop, ANSWER_TIME);
        match (echo, self.drives.lost(scan.table)) {
            (Some(echo), unheard) if unheard.is_none() || overdue => self.adopt(echo, scan),
            // The drives may hear what they cannot answer, and a faulted line's orders start nothing.
            (None, Some(section)) if overdue => {
                self.record_first(Fault::DriveLost, section, scan);
                self.enter(State::Faulted, None, scan);
            }
            _ => {}
        }
    }

    fn adopt(&mut self, echo: Memo, scan: &mut Scan<'_>) {
        let (s, table) = (self.signals, &mut *scan.table);
        let standing = self.drives.ramp_has_ended(table);
        let state = match State::ALL.get(table.choice(echo.state)).copied().unwrap_or(State::Faulted) {
            state if state == State::Jogging || (state.is_moving() && standing) => State::Stopping,
            state => state,
        };
        let then = table.bit(echo.going_off).then_some(State::Releasing);
        let wind_down = [WindDown::Braking, WindDown::Slackening].get(table.choice(echo.wind_down)).copied();
        let written = table[echo.written] as u64;
        (table[s.fault], table[s.fault_section]) = (table[echo.fault], table[echo.fault_section]);
        // The line has run on since the memo.
        let since = table[s.speed_reference] * seconds(scan.cycle.saturating_sub(written + 1));
        table.set_bounded(s.length, table[echo.length] + since);
        self.enter(state, then, scan);
        (self.wind_down, self.resetting_until) = (wind_down.unwrap_or(WindDown::Open), 0);
        if state != State::Off {
            scan.record(ADOPTED.with_value(s.state, scan.table[s.state]));
        }
        for command in self.adoption.restraints_after(written) {
            if !matches!(command, Command::Hold) || self.state.is_moving() {
                let taken = self.obey(command, scan);
                debug_assert!(taken.is_ok(), "no stop is refused, nor a hold in motion");
            }
        }
    }

    pub(super) fn write_memo(&mut self, scan: &mut Scan<'_>) {
        let (memo, table) = (self.adoption.memo, &mut *scan.table);
        table[memo.written] = scan.cycle as f64;
        table[memo.state] = f64::from(self.state as u8);
        table.set_bit(memo.going_off, self.then == Some(State::Releasing));
        table[memo.wind_down] = f64::from(self.wind_down as u8);
        table[memo.length] = table[self.signals.length];
        table[memo.fault] = table[self.signals.fault];
        table[memo.fault_section] = table[self.signals.fault_section];
        self.adoption.sent.iter_mut().for_each(|sent| *sent = scan.cycle.min(*sent));
    }
}

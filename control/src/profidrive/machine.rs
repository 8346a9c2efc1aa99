//! The state machine, with its control and status words.

use super::{Feedback, Motion, Ramp, Response};
use crate::word;

/// How STOP 3 and control bits 4 to 6 are read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Profile {
    /// STOP 3 is the normal ramp, and the three bits together are START.
    Accel500,
    /// STOP 3 is the quick stop, and the three bits control the ramp.
    Standard,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Inhibited,
    NotReady,
    Ready,
    SwitchedOn,
    /// Enabled, and waiting for START.
    Enabled,
    Operating,
    Stop1,
    Stop3,
    Fault,
}

impl State {
    pub(super) const NAMES: [&str; 9] = [
        "switch-on-inhibited",
        "not-ready",
        "ready",
        "switched-on",
        "enabled",
        "operating",
        "stop-1",
        "stop-3",
        "fault",
    ];
}

#[derive(Debug, Clone, Copy)]
pub(super) struct ControlWord(pub(super) u16);

impl ControlWord {
    const ON_1: usize = 0;
    const ON_2: usize = 1;
    const ON_3: usize = 2;
    const ENABLE: usize = 3;
    const RAMP_OUTPUT: usize = 4;
    const RAMP_FREE: usize = 5;
    const RAMP_INPUT: usize = 6;
    const RESET: usize = 7;
    const CONTROL: usize = 10;
    const FIRST_DIGITAL_INPUT: usize = 11;

    fn has(self, bit: usize) -> bool {
        word::has(self.0, bit)
    }

    fn allows_torque(self) -> bool {
        self.has(Self::ON_2) && self.has(Self::ENABLE)
    }

    fn starts(self) -> bool {
        (Self::RAMP_OUTPUT..=Self::RAMP_INPUT).all(|bit| self.has(bit))
    }

    /// What the standard profile asks of the ramp, and whether the reference feeds it.
    pub(super) fn ramp(self) -> (Ramp, bool) {
        let ramp = match (self.has(Self::RAMP_OUTPUT), self.has(Self::RAMP_FREE)) {
            (false, _) => Ramp::Zero,
            (true, false) => Ramp::Hold,
            (true, true) => Ramp::Follow,
        };
        (ramp, self.has(Self::RAMP_INPUT))
    }

    pub(super) fn digital_input(self, position: usize) -> bool {
        self.has(Self::CONTROL) && self.has(Self::FIRST_DIGITAL_INPUT + position)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Machine {
    state: State,
    /// Whether the state follows the control word, rather than mirroring the line.
    obeying: bool,
    /// Whether the contact has closed since the last start.
    was_powered: bool,
    /// Whether a trip for a lost host is still ramping the motor down, even if the host is back.
    ramping_down: bool,
    /// The reset bit as last heard. It starts high, so that a bit held through a restart is no edge.
    reset_bit: bool,
    reset_due: bool,
}

impl Machine {
    pub(super) fn new() -> Self {
        Self {
            state: State::Inhibited,
            obeying: false,
            was_powered: false,
            ramping_down: false,
            reset_bit: true,
            reset_due: false,
        }
    }

    pub(super) fn state(&self) -> State {
        self.state
    }

    pub(super) fn take_reset(&mut self) -> bool {
        std::mem::take(&mut self.reset_due)
    }

    fn reset_rose(&mut self, word: Option<ControlWord>) -> bool {
        let Some(word) = word else { return false };
        let before = std::mem::replace(&mut self.reset_bit, word.has(ControlWord::RESET));
        self.reset_bit && !before && word.has(ControlWord::CONTROL)
    }

    /// Line control: the state says what the drive does.
    pub(super) fn mirror(&mut self, word: Option<ControlWord>, drive: &Feedback) {
        self.reset_rose(word);
        self.obeying = false;
        self.state = match drive.motion {
            _ if drive.faulted => State::Fault,
            Motion::QuickStop if drive.contact_closed => State::Stop3,
            Motion::RampStop if drive.contact_closed => State::Stop1,
            _ if drive.contact_closed => State::Operating,
            _ if drive.ready => State::Ready,
            _ => State::NotReady,
        };
    }

    /// Fieldbus control: the state follows `word`, which is `None` until a host has written one.
    pub(super) fn obey(
        &mut self,
        word: Option<ControlWord>,
        profile: Profile,
        host_lost: Response,
        drive: &Feedback,
    ) {
        self.reset_due |= self.reset_rose(word);
        let taking_over = !std::mem::replace(&mut self.obeying, true);
        // A drive that has dropped its contact for reasons of its own must not be closed again.
        let dropped_out = self.was_powered && !drive.contact_closed;
        if taking_over || dropped_out && self.state == State::Operating {
            self.state = State::Inhibited;
        }
        let trips_now = self.is_driving() && host_lost == Response::FaultRamp && !drive.faulted;
        let may_drive = drive.ready && drive.is_turning() && word.is_some_and(ControlWord::allows_torque);
        self.ramping_down = (self.ramping_down || trips_now) && may_drive;
        self.state = match word {
            _ if drive.faulted || host_lost.trips() || self.ramping_down => State::Fault,
            Some(word) => self.next(word, profile, drive),
            None => State::Inhibited,
        };
        self.was_powered = self.state == State::Operating && drive.contact_closed;
    }

    fn is_driving(&self) -> bool {
        matches!(self.state, State::Operating | State::Stop1 | State::Stop3)
    }

    fn next(&self, word: ControlWord, profile: Profile, drive: &Feedback) -> State {
        let on = word.has(ControlWord::ON_1);
        let stop_2 = !word.has(ControlWord::ON_2) || !drive.ready;
        let stop_3 = !word.has(ControlWord::ON_3) || !word.has(ControlWord::CONTROL);
        let inhibited = matches!(self.state, State::Inhibited | State::Stop3 | State::Fault);
        let starts = profile == Profile::Standard || word.starts() || self.state == State::Operating;
        if self.is_driving() && word.allows_torque() && drive.ready && drive.is_turning() {
            if stop_3 || self.state == State::Stop3 {
                return State::Stop3;
            }
            return if on && starts { State::Operating } else { State::Stop1 };
        }
        match on {
            false if stop_2 || stop_3 => State::NotReady,
            false => State::Ready,
            true if inhibited || stop_2 || stop_3 => State::Inhibited,
            true if !word.has(ControlWord::ENABLE) => State::SwitchedOn,
            true if !starts => State::Enabled,
            true => State::Operating,
        }
    }

    pub(super) fn motion(&self, profile: Profile) -> Motion {
        match self.state {
            State::Operating => Motion::Run,
            State::Stop3 if profile == Profile::Standard => Motion::QuickStop,
            State::Stop1 | State::Stop3 => Motion::RampStop,
            State::Fault if self.ramping_down => Motion::RampStop,
            _ => Motion::Coast,
        }
    }

    pub(super) fn status_word(&self, word: Option<ControlWord>, at_reference: bool, drive: &Feedback) -> u16 {
        use State::*;
        let state = self.state;
        let permits = |bit| !self.obeying || word.is_some_and(|word| word.has(bit));
        word::pack(&[
            matches!(state, Ready | SwitchedOn | Enabled | Operating | Stop1 | Stop3),
            matches!(state, SwitchedOn | Enabled | Operating | Stop1 | Stop3),
            matches!(state, Enabled | Operating),
            state == Fault,
            permits(ControlWord::ON_2) && drive.ready,
            permits(ControlWord::ON_3) && state != Stop3,
            state == Inhibited,
            drive.warning,
            at_reference && state == Operating,
            self.obeying,
            false,
            false,
            drive.contact_closed,
            drive.ready && state != Fault,
        ])
    }
}

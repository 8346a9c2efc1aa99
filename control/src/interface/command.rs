//! The rules by which a drive trusts its host: the loop-back handshake and fresh command bits.

use crate::word;

/// What a host's LOOPBK_IN amounts to in one scan.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Answer {
    Right,
    Wrong,
    None,
}

#[derive(Debug, Clone)]
pub(super) struct Loopback {
    /// LOOPBK_OUT.
    pub(super) question: u16,
    last_heard: u16,
}

impl Loopback {
    pub(super) fn new() -> Self {
        Self { question: 1, last_heard: 0 }
    }

    pub(super) fn hear(&mut self, heard: u16) -> Answer {
        let is_new = std::mem::replace(&mut self.last_heard, heard) != heard;
        if heard == self.question {
            // Doubling ends at zero, which a dead host would match for ever.
            self.question = (self.question << 1).max(1);
            Answer::Right
        } else if is_new {
            Answer::Wrong
        } else {
            Answer::None
        }
    }
}

/// The bits of the drive command register.
#[derive(Debug, Clone, Copy)]
pub(super) enum Command {
    Run = 0,
    Jog = 1,
    Reset = 2,
}

/// One command bit. It counts only if it has been off since the last time it was not allowed.
#[derive(Debug, Clone)]
pub(super) struct CommandBit {
    command: Command,
    scans_on: Option<u64>,
}

impl CommandBit {
    pub(super) fn new(command: Command) -> Self {
        Self { command, scans_on: None }
    }

    /// For how many scans the command has stood, this one included.
    pub(super) fn scans_on(&mut self, command_word: u16, allowed: bool) -> u64 {
        self.scans_on = match (allowed, word::has(command_word, self.command as usize)) {
            (false, _) => None,
            (true, false) => Some(0),
            (true, true) => self.scans_on.map(|scans| scans + 1),
        };
        self.scans_on.unwrap_or(0)
    }
}

//! The command word and the command bits, by which a client that can only write values gives commands.

use std::collections::BTreeMap;

use super::{Connection, Port, Refused, Repetition, lock};
use crate::{MapRow, Station, map};

/// The hardest first.
const STOPS: [&str; 4] = ["estop", "quick-stop", "off", "stop"];

pub(super) fn is_stop(name: &str) -> bool {
    STOPS.contains(&name)
}

#[derive(Default)]
pub(super) struct CommandWord {
    /// None from a start or a loss until a client writes 0 or a stop.
    code: Option<u16>,
    /// The answer to that code, which stands for as long as it is repeated.
    refusal: Option<Refused>,
    /// The command bits that have been written since then, by their codes.
    bits: BTreeMap<u16, bool>,
}

impl Station {
    /// The command that `code` stands for. They count from 1, in the order of the node's commands.
    pub(crate) fn command(&self, code: u16) -> Option<&'static str> {
        self.blueprint().commands.get(usize::from(code).checked_sub(1)?).copied()
    }

    /// Whether `code` stops the line, so that nothing else in its request should hold it up.
    pub(crate) fn is_stop(&self, code: u16) -> bool {
        self.command(code).is_some_and(is_stop)
    }

    /// The command word's row in a map.
    pub(crate) fn command_row(&self, table: &str, address: impl ToString) -> MapRow {
        MapRow {
            table: table.to_owned(),
            address: address.to_string(),
            format: "UINT".to_owned(),
            writable: true,
            signal: format!("{}.command", self.blueprint().name),
            values: format!("0 none; {}", map::codes(1, &self.blueprint().commands)),
            description: "A command, given when the word changes. Write 0 first.".to_owned(),
            ..MapRow::default()
        }
    }
}

impl Port {
    /// The code that was last written to the command word, or 0.
    pub(crate) fn command_word(&self) -> u16 {
        lock(&self.0.command_word).code.unwrap_or(0)
    }

    /// What was last written to the command bit of this `code`.
    pub(crate) fn command_bit(&self, code: u16) -> bool {
        lock(&self.0.command_word).bits.get(&code) == Some(&true)
    }
}

impl Connection {
    /// Refuses what [`Connection::write_command_word`] would refuse without asking the node.
    pub(crate) fn check_command_word(&self, code: u16) -> Result<(), Refused> {
        self.check_writable()?;
        let station = self.port().station();
        match station.command(code) {
            None if code != 0 => {
                Err(Refused::Invalid(format!("{} has no command {code}", station.blueprint().name)))
            }
            Some(name) if !is_stop(name) && lock(&self.port().0.command_word).code.is_none() => {
                Err(Refused::NotNow(format!(
                    "`{name}` may be left from before; write 0 to the command word first"
                )))
            }
            _ => Ok(()),
        }
    }

    /// Writes the port's command word, which gives a command when it changes. It may be called in every cycle.
    ///
    /// A stop acts for as long as it is written. Any other code that is held through a restart, a loss or a
    /// refusal starts nothing.
    pub(crate) async fn write_command_word(&self, code: u16) -> Result<(), Refused> {
        self.check_command_word(code)?;
        let (word, command) = (&self.port().0.command_word, self.port().station().command(code));
        let how = match &mut *lock(word) {
            word if word.code != Some(code) => {
                (word.code, word.refusal) = (Some(code), None);
                Repetition::First
            }
            _ if command.is_some_and(is_stop) => Repetition::Held,
            word => return word.refusal.clone().map_or(Ok(()), Err),
        };
        let Some(name) = command else { return Ok(()) };
        let result = self.give(name, how).await;
        let mut word = lock(word);
        if word.code == Some(code) {
            word.refusal = result.clone().err();
        }
        result
    }

    /// Writes command bits, each by its code. They may be written in every cycle, together or one by one.
    ///
    /// A stop acts for as long as it is written, and swallows the other commands among `bits`. Any other bit
    /// must be seen to go from 0 to 1.
    pub(crate) async fn write_command_bits(&self, bits: &[(u16, bool)]) -> Result<(), Refused> {
        self.check_writable()?;
        let station = self.port().station();
        let mut on = Vec::new();
        for &(code, is_on) in bits {
            let was_on = lock(&self.port().0.command_word).bits.insert(code, is_on);
            on.extend(station.command(code).filter(|_| is_on).map(|name| (name, was_on)));
        }
        if let Some((stop, was_on)) = STOPS.iter().find_map(|stop| on.iter().find(|(name, _)| name == stop)) {
            let how = if *was_on == Some(true) { Repetition::Held } else { Repetition::First };
            return self.give(stop, how).await;
        }
        on.retain(|(_, was_on)| *was_on != Some(true));
        match on[..] {
            [] => Ok(()),
            [(name, Some(_))] => self.give(name, Repetition::First).await,
            [(name, None)] => {
                Err(Refused::NotNow(format!("`{name}` may be left from before; write 0 to its bit first")))
            }
            _ => Err(Refused::Invalid("several command bits went to 1 at once".to_owned())),
        }
    }
}

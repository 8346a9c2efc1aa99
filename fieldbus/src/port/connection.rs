//! What one client can do.

use std::fmt::Display;
use std::time::Duration;

use lineshaft_config::Address;

use super::ledger::Controller;
use super::{Port, Refused, Repetition, commands, watchdog};
use crate::Station;

/// One client of a port. Dropping it takes it off the status, but not off the watchdog: a client that was in
/// control must be back within its timeout.
pub struct Connection {
    port: Port,
    id: u64,
    who: String,
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.port.ledger().close(self.id);
    }
}

/// While it lives, the client waits for us and is not thought silent.
struct Waiting<'a>(&'a Connection);

impl Drop for Waiting<'_> {
    fn drop(&mut self) {
        self.0.port.ledger().hear(self.0.id, false);
    }
}

impl Connection {
    pub(super) fn new(port: Port, id: u64, who: String) -> Self {
        Self { port, id, who }
    }

    pub(crate) fn id(&self) -> u64 {
        self.id
    }

    /// Its port, which reads.
    pub(crate) fn port(&self) -> &Port {
        &self.port
    }

    /// Counts a well-formed request or cyclic frame, which shows that the client lives.
    pub(crate) fn received(&self) {
        let mut ledger = self.port.ledger();
        ledger.count(self.id, |counters| counters.received += 1);
        ledger.hear(self.id, false);
    }

    /// Counts a reply or a cyclic frame.
    pub(crate) fn sent(&self) {
        self.port.ledger().count(self.id, |counters| counters.sent += 1);
    }

    /// Counts a request that is answered with an error. No other method does so by itself.
    pub(crate) fn refused(&self, why: impl Display) {
        self.port.ledger().count(self.id, |counters| counters.refused += 1);
        self.port.note_error(why);
    }

    /// Counts something that was not understood.
    pub(crate) fn malformed(&self, why: impl Display) {
        self.port.ledger().count(self.id, |counters| counters.malformed += 1);
        self.port.note_error(why);
    }

    /// Counts cyclic frames that never came, or came out of order.
    pub(crate) fn missed(&self, frames: u64) {
        self.port.ledger().count(self.id, |counters| counters.missed += frames);
    }

    /// Refuses unless the port is writable.
    pub(crate) fn check_writable(&self) -> Result<(), Refused> {
        let denied =
            || Refused::Denied("this port is read-only; give its `[[listen]]` `writable = true`".into());
        self.port.listen().writable.then_some(()).ok_or_else(denied)
    }

    /// Writes all of `values` or none: checked, retained and audited. It may be called in every cycle, since
    /// neither an unchanged value nor a repeated refusal touches the disk. Setting a control word takes control.
    pub(crate) async fn write(&self, values: &[(Address, f64)]) -> Result<(), Refused> {
        self.check_writable()?;
        let station = self.port.station();
        let is_fixed =
            |(address, _): &&(Address, f64)| !station.directory.signal(*address).access.is_writable();
        if let Some((address, _)) = values.iter().find(is_fixed) {
            return Err(Refused::ReadOnly(format!("{} is read-only", station.directory.name(*address))));
        }
        let _turn = (self.wait(), self.port.0.acting.read().await);
        self.port.0.reach.write(&self.who, values).await?;
        let word =
            |&(address, value): &(Address, f64)| Some((address, watchdog::safety(station, address, value)?));
        let words: Vec<_> = values.iter().filter_map(word).collect();
        if !words.is_empty() {
            self.control(|controller| controller.words.extend(words));
        }
        Ok(())
    }

    /// Gives the port's node a command, each time that it is called. Starting the line takes control, and a
    /// stop ends it. For a value that a client repeats, use [`Connection::write_command_word`].
    pub(crate) async fn command(&self, name: &str) -> Result<(), Refused> {
        self.give(name, Repetition::First).await
    }

    pub(super) async fn give(&self, name: &str, how: Repetition) -> Result<(), Refused> {
        self.check_writable()?;
        let node = self.port.station().node;
        let _turn = (self.wait(), self.port.0.acting.read().await);
        self.port.0.reach.command(&self.who, node, name, how).await?;
        if node == Station::LINE && commands::is_stop(name) {
            let controllers = &mut self.port.ledger().controllers;
            controllers.iter_mut().for_each(|controller| controller.runs_line = false);
            controllers.retain(Controller::is_in_control);
        } else if node == Station::LINE && name != "reset" {
            self.control(|controller| controller.runs_line = true);
        }
        Ok(())
    }

    /// Says that the client sends cyclic outputs, and is lost after `timeout` without [`Connection::received`].
    /// It may be called for each frame, and does nothing on a read-only port.
    pub(crate) fn take_control(&self, timeout: Duration) {
        if self.port.listen().writable {
            self.control(|controller| (controller.is_cyclic, controller.timeout) = (true, timeout));
        }
    }

    /// Takes the safe action at once, if the client is in control. `how` ends the sentence "The client ...",
    /// as in "went idle". It may be called for each idle frame.
    pub(crate) async fn lose(&self, how: &str) {
        let own = self.port.ledger().take_own(self.id);
        if let Some(controller) = own {
            self.port.act_on_loss(controller, how).await;
        }
    }

    fn control(&self, change: impl FnOnce(&mut Controller)) {
        self.port.ledger().control(self.id, self.port.listen().timeout, change);
    }

    fn wait(&self) -> Waiting<'_> {
        self.port.ledger().hear(self.id, true);
        Waiting(self)
    }
}

//! The safe action on the loss of a client that is in control.

use std::time::Duration;

use lineshaft_config::Address;
use lineshaft_config::line::Design;
use lineshaft_config::line::fieldbus::LossAction;

use super::commands::CommandWord;
use super::ledger::Controller;
use super::{Pending, Port, Refused, Repetition, lock};
use crate::Station;

const ROUND: Duration = Duration::from_millis(10);
/// A supervisor that restarts is back within these tries, or else the drives stop by themselves.
const TRIES: usize = 40;
const RETRY: Duration = Duration::from_millis(250);

/// STOP 3 ends in the start inhibit, and bit 0 is set so as not to lift that.
const STOP_3: u16 = 0x047B;

/// If `address` is a control word: its safe value, and whether `value` asks for anything.
pub(super) fn safety(station: &Station, address: Address, value: f64) -> Option<(f64, bool)> {
    let name = station.directory.signal(address).name.as_str();
    let is_control = match station.design {
        Design::Drive(_) if name == "control_word" => return Some((STOP_3.into(), value as i32 & 1 == 1)),
        Design::Drive(_) => name.starts_with("loc_bit_"),
        Design::Pls(..) => name.starts_with("host_"),
        Design::Interface(_) => name.ends_with(".control") || name.ends_with(".drive_command"),
        Design::Supervisor(_) => false,
    };
    is_control.then_some((0.0, value != 0.0))
}

async fn insist<'a>(attempt: impl Fn() -> Pending<'a, ()>) {
    for left in (0..TRIES).rev() {
        match attempt().await {
            Err(Refused::Unavailable(_)) if left > 0 => tokio::time::sleep(RETRY).await,
            Err(why) => return tracing::error!("a fieldbus port's safe action failed: {why}"),
            Ok(()) => return,
        }
    }
}

impl Port {
    /// Takes the safe action for each client that falls silent, for as long as it is polled.
    pub async fn watch(self) {
        while self.listen().writable {
            let silent = self.ledger().take_silent();
            match silent {
                Some(controller) => self.act_on_loss(controller, "went silent").await,
                None => tokio::time::sleep(ROUND).await,
            }
        }
    }

    pub(super) async fn act_on_loss(&self, controller: Controller, how: &str) {
        let (station, listen) = (self.station(), self.listen());
        let loss = format!("{} {how}", controller.peer);
        tracing::warn!(node = station.blueprint().name, protocol = listen.protocol.name(), "{loss}");
        {
            let status = &mut self.ledger().status;
            (status.losses, status.loss) = (status.losses + 1, loss);
        }
        let command = match listen.on_loss {
            LossAction::QuickStop => Some("quick-stop"),
            LossAction::Stop => Some("stop"),
            LossAction::Clear => None,
            LossAction::Ignore => return,
        };
        *lock(&self.0.command_word) = CommandWord::default();
        let who = format!("{}://{} {how}", listen.protocol.name(), controller.peer);
        let mut safe: Vec<(Address, f64)> =
            controller.words.iter().map(|(address, (safe, _))| (*address, *safe)).collect();
        if station.find("control_word").is_some_and(|word| controller.words.contains_key(&word)) {
            safe.extend(station.find("fieldbus_port_lost").map(|lost| (lost, 1.0)));
        }
        // A task of its own, so that the end of a connection's task cannot cut it short.
        let port = self.clone();
        let acting = tokio::spawn(async move {
            let reach = &port.0.reach;
            let clearing = async {
                if !safe.is_empty() {
                    let _alone = port.0.acting.write().await;
                    insist(|| reach.make_safe(&who, &safe)).await;
                }
            };
            let stopping = async {
                if let Some(command) = command {
                    insist(|| reach.command(&who, Station::LINE, command, Repetition::First)).await;
                }
            };
            tokio::join!(clearing, stopping);
        });
        // A supervisor that does not answer must not keep the port from its other clients.
        let _ = tokio::time::timeout(RETRY, acting).await;
    }
}

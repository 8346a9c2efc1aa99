//! When a command is refused, and why.

use super::drives::Drives;
use super::state::{Command, State};
use super::stops::ARRIVED;
use crate::signal::Table;

const UNHEARD: &str = "wait until it has heard the drives";

/// Checks `command` for a line in `state`, which was last told to move in the state `motion`.
pub(super) fn check(
    command: Command,
    state: State,
    motion: State,
    drives: &Drives,
    table: &Table,
) -> Result<(), String> {
    let refuse = |why: &str| Err(why.to_owned());
    match (command, state) {
        (Command::Stop(..) | Command::Estop, _) => Ok(()),
        (_, State::Listening) => refuse(UNHEARD),
        (Command::Reset, _) if state.needs_reset() => drives.check_at_rest(table),
        (Command::Reset, _) | (Command::Hold, State::Running | State::Threading | State::Holding) => Ok(()),
        (Command::Hold, _) => refuse("there is no ramp to hold"),
        (Command::Start(_), State::Faulted | State::Estopped) => refuse("give `reset` first"),
        (Command::Start(_), State::QuickStopping) => refuse("wait until it has stopped"),
        (Command::Start(State::Running), _)
            if let Some(name) = drives.first_ending_within(table, ARRIVED) =>
        {
            Err(format!("{name} is at its `stop_diameter`"))
        }
        (Command::Start(_), State::Off) => drives.check_ready(table),
        (Command::Start(_), _) if let Some(name) = drives.first_deaf(table) => {
            Err(format!("{name} does not hear the supervisor"))
        }
        (Command::Start(_), State::Tensioning | State::Releasing | State::Stopped) => Ok(()),
        (Command::Start(State::Jogging), _) if motion != State::Jogging => {
            refuse("a jog starts from standstill")
        }
        (Command::Start(_), _) => Ok(()),
    }
}

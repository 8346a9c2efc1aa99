//! The rules that are checked after every cycle. They rest on the commands taken and on the plant's
//! true values, not on what the supervisor believes.

use std::collections::BTreeMap;

use lineshaft_config::Address;
use lineshaft_config::scenario::Outage;
use lineshaft_control::node::Consumed;
use lineshaft_control::signal::rounded;
use lineshaft_control::time::{Dwell, Edge, seconds};

use super::Rule;
use super::watch::{SectionWatch, Watch};
use crate::run::Rig;
use crate::{Direct, Simulation};

/// No roll's surface passes this multiple of the line's top speed.
const OVERSPEED: f64 = 1.1;
/// A roll that is taking up slack stays below this, in m/s.
const CREEP: f64 = 0.5;
/// A roll follows its reference to rest within this time, in seconds.
const LAG: f64 = 2.0;
/// A fault or a silence that lasts this long voids a start that came before it.
const VOID_TIME: f64 = 0.5;
/// A stop takes at most this multiple of its nominal time: it has corners, and may begin in a ramp up.
const ROUNDING: f64 = 1.3;

type Ruling = Result<(), (Rule, String)>;

/// A stop that has not yet brought the line to rest.
struct Stop {
    cause: String,
    elapsed: u64,
    /// The cycles of those in which the master had no orders, and so may have been riding through.
    unsupervised: u64,
    on_normal_ramp: bool,
    /// While only the supervisor knows of it: the cycles that it has been sending it.
    sending: Option<u64>,
}

#[derive(Default)]
struct Roll {
    /// A start was taken that has not closed this contact yet.
    may_close: bool,
    closed: Edge,
    faulted: Dwell,
    fault: Edge,
    idle: Dwell,
}

pub(super) struct Referee<'a> {
    simulation: &'a Simulation,
    watch: &'a Watch,
    rolls: Vec<Roll>,
    /// A command to move was taken that has not started the ramp yet.
    may_move: bool,
    moving: Edge,
    unsupervised: Dwell,
    stop: Option<Stop>,
    /// The longest `decel_time` so far.
    decel_time: f64,
    crashed: Vec<usize>,
}

impl<'a> Referee<'a> {
    pub(super) fn new(simulation: &'a Simulation, watch: &'a Watch) -> Self {
        Self {
            simulation,
            watch,
            rolls: watch.sections.iter().map(|_| Roll::default()).collect(),
            may_move: false,
            moving: Edge::default(),
            unsupervised: Dwell::default(),
            stop: None,
            decel_time: 0.0,
            crashed: Vec::new(),
        }
    }

    /// The supervisor has taken this command.
    pub(super) fn commanded(&mut self, name: &str) {
        let moves = matches!(name, "run" | "thread" | "jog");
        if moves || name == "tension-on" {
            self.rolls.iter_mut().for_each(|roll| (roll.may_close, roll.faulted) = (true, Dwell::default()));
        }
        if moves {
            (self.may_move, self.unsupervised, self.stop) = (true, Dwell::default(), None);
        } else if matches!(name, "stop" | "off" | "quick-stop" | "estop") {
            self.expect_stop(format!("`{name}`"), matches!(name, "stop" | "off"), Some(0));
        }
    }

    pub(super) fn crashed(&mut self, node: usize) {
        self.crashed.push(node);
        if node == self.watch.state.node {
            // A command that no drive has heard dies with the supervisor.
            self.stop.take_if(|stop| stop.sending.is_some());
        }
    }

    pub(super) fn has_crashed(&self, node: usize) -> bool {
        self.crashed.contains(&node)
    }

    /// The supervisor is dead, and stays so until the line has stopped.
    pub(super) fn abandoned(&mut self) {
        self.expect_stop("the loss of the supervisor".to_owned(), false, None);
    }

    pub(super) fn awaits_stop(&self) -> bool {
        self.stop.is_some()
    }

    fn expect_stop(&mut self, cause: String, on_normal_ramp: bool, sending: Option<u64>) {
        if self.stop.as_ref().is_none_or(|stop| stop.sending.is_some() && sending.is_none()) {
            self.stop = Some(Stop { cause, elapsed: 0, unsupervised: 0, on_normal_ramp, sending });
        }
    }

    pub(super) fn judge(&mut self, rig: &mut Direct, state: &str, store: &BTreeMap<Address, f64>) -> Ruling {
        for position in 0..self.rolls.len() {
            self.judge_roll(position, rig)?;
        }
        self.judge_ramp(rig)?;
        self.judge_stop(rig, state)?;
        let directory = &self.simulation.directory;
        match store.iter().find(|(address, value)| rig.read(**address) != **value) {
            Some((&address, &value)) => {
                let [now, stored] = [rig.read(address), value].map(|value| directory.show(address, value));
                Err((Rule::NoSetpointLost, format!("{} is {now}, not {stored}", directory.name(address))))
            }
            None => Ok(()),
        }
    }

    fn judge_roll(&mut self, position: usize, rig: &mut Direct) -> Ruling {
        let (machine, section) = (&self.simulation.machine, &self.watch.sections[position]);
        let (name, roll) = (&section.name, &mut self.rolls[position]);
        let (speed, closed) = (rig.read(section.true_speed), rig.read(section.contact) != 0.0);
        let turns = || format!("{name} turns at {} m/s", rounded(speed));
        if speed.is_nan() || speed.abs() > OVERSPEED * machine.top_speed {
            return Err((Rule::NoOverspeed, turns()));
        }
        if roll.closed.rose(closed) && !std::mem::take(&mut roll.may_close) {
            return Err((Rule::NoMotionUnasked, format!("the run contact of {name} closed")));
        }
        if roll.idle.held(closed && rig.read(section.reference_speed) == 0.0, LAG) && speed.abs() > CREEP {
            return Err((Rule::NoMotionUnasked, format!("{} with no reference", turns())));
        }
        let out = rig.read(section.faulted) != 0.0 || !runs(rig, section.node);
        let lasting = roll.faulted.held(out, VOID_TIME);
        if roll.fault.rose(lasting) {
            self.may_move = false;
            self.rolls.iter_mut().for_each(|roll| roll.may_close = false);
            self.expect_stop(format!("the failure of {name}"), false, None);
        }
        Ok(())
    }

    fn judge_ramp(&mut self, rig: &mut Direct) -> Ruling {
        let moving = self.watch.sections.iter().any(|section| is_driven(rig, section));
        if self.moving.rose(moving) && !std::mem::take(&mut self.may_move) {
            return Err((Rule::NoMotionUnasked, "the ramp left standstill".to_owned()));
        }
        let unsupervised = rig.read(self.watch.master().supervisor_ok) == 0.0;
        self.may_move &= !self.unsupervised.held(unsupervised && !moving, VOID_TIME);
        Ok(())
    }

    fn judge_stop(&mut self, rig: &mut Direct, state: &str) -> Ruling {
        let (machine, sections, master) =
            (&self.simulation.machine, &self.watch.sections, self.watch.master());
        self.decel_time = self.decel_time.max(rig.read(master.ramp_times[1]));
        let Some(stop) = &mut self.stop else { return Ok(()) };
        stop.elapsed += 1;
        stop.unsupervised += u64::from(rig.read(master.supervisor_ok) == 0.0);
        if let Some(sent) = stop.sending {
            let sent = if runs(rig, self.watch.state.node) && state != "listening" { sent + 1 } else { 0 };
            let heard = sections.iter().any(|it| runs(rig, it.node) && rig.read(it.supervisor_ok) != 0.0);
            stop.sending = Some(sent).filter(|sent| !heard || *sent <= Consumed::STANDARD_TIMEOUT);
        }
        let turning = sections.iter().position(|section| {
            let most = if rig.read(section.contact) != 0.0 { CREEP } else { 0.0 };
            is_driven(rig, section) || rig.read(section.true_speed).abs() > most
        });
        let ramp = if stop.on_normal_ramp { self.decel_time } else { machine.quick_stop_time };
        let ridden = seconds(stop.unsupervised).min(rig.read(master.ride_through));
        let deadline = ridden + ROUNDING * ramp.max(machine.estop_time) + LAG;
        let elapsed = seconds(stop.elapsed);
        match turning {
            // Orders from before the stop may be under way yet.
            None if elapsed > VOID_TIME => {
                self.may_move &= stop.sending.is_some();
                self.stop = None;
            }
            Some(position) if elapsed > deadline => {
                let name = &sections[position].name;
                let detail = format!("{name} still turns {elapsed:.1} s after {}", stop.cause);
                return Err((Rule::StopsComplete, detail));
            }
            _ => {}
        }
        Ok(())
    }
}

fn runs(rig: &Direct, node: usize) -> bool {
    !rig.has(node, Outage::Crash) && !rig.has(node, Outage::Freeze)
}

/// Whether the section has power and a reference to move.
fn is_driven(rig: &mut Direct, section: &SectionWatch) -> bool {
    [section.contact, section.arm_enable, section.reference_speed].into_iter().all(|it| rig.read(it) != 0.0)
}

//! The drive of one section: a fixed core around an application of blocks.
//!
//! A scan measures, protects, solves the interlocks, makes the reference, runs the application, and
//! turns its torque into the converter's references, in that order.

mod analyzer;
mod design;
mod faults;
mod feedback;
mod host;
mod io;
mod motor;
mod protection;
mod ramp;
mod recorder;
mod reference;
mod sequence;
mod signals;
pub mod terminals;
mod tune;
mod turret;

pub use analyzer::CAPTURES;
pub use design::{Core, DriveDesign};
pub use host::Hosts;
pub use turret::Spindle;

use self::analyzer::Analyzer;
use self::faults::Latch;
use self::feedback::Feedback;
use self::host::HostOrders;
use self::motor::MotorSignals;
use self::protection::Protections;
use self::reference::Reference;
use self::sequence::{Readiness, Sequence};
use self::signals::{Application, Machine, Neighbours, Status};
use self::terminals::{References, Sensors};
use self::tune::{Test, Tuner};
use crate::line::{Memo, Orders};
use crate::node::{Capture, Device, Refusal, Scan};
use crate::program::Program;
use crate::signal::{Slot, Table};

/// The signals that the parts of a drive share.
#[derive(Debug, Clone, Copy)]
pub struct Common {
    /// What it measures.
    pub sensors: Sensors,
    /// What it tells its converter.
    pub references: References,
    /// The section's data.
    pub machine: Machine,
    /// The core's outputs.
    pub status: Status,
    /// The application's outputs.
    pub application: Application,
    /// What other drives tell it.
    pub neighbours: Neighbours,
    /// What the supervisor tells it.
    pub(crate) orders: Orders,
    /// What it keeps for the supervisor.
    pub(crate) memo: Memo,
}

impl Common {
    /// The signals of the core that an application may write.
    pub fn application_outputs(&self) -> Vec<Slot> {
        let References { dancer_load, dancer_lock, nip_lift, .. } = self.references;
        [self.application.slots(), vec![dancer_load, dancer_lock, nip_lift]].concat()
    }

    /// Metres of web for each radian of the motor.
    fn web_per_radian(&self, table: &Table) -> f64 {
        table[self.application.diameter] / 2.0 / table[self.machine.gear_ratio]
    }

    /// The motor's speed when the line is at top speed, at the present diameter.
    fn top_motor_speed(&self, table: &Table) -> f64 {
        (table[self.machine.top_speed] / self.web_per_radian(table).abs()).min(table[self.machine.max_speed])
    }

    /// The armature current that gives `torque` at the present field.
    fn current_for(&self, torque: f64, table: &Table) -> f64 {
        torque / table[self.status.torque_per_percent] / 100.0 * table[self.machine.rated_current]
    }
}

/// One drive's view of another.
#[derive(Debug, Clone, Copy)]
struct Peer {
    ok: Slot,
    faulted: Slot,
    estopped: Slot,
    /// It hears the supervisor.
    supervised: Slot,
    measuring: Slot,
}

#[derive(Clone, Copy)]
enum Command {
    Reset,
    Tune(Test),
    AcceptTune,
    AbortTune,
    Splice,
}

/// Only a spindle takes the last.
const COMMANDS: [(&str, Command); 6] = [
    ("reset", Command::Reset),
    ("self-tune", Command::Tune(Test::LockedRotor)),
    ("rotating-tune", Command::Tune(Test::Rotating)),
    ("accept-tune", Command::AcceptTune),
    ("abort-tune", Command::AbortTune),
    ("splice", Command::Splice),
];

fn commands(is_spindle: bool) -> Vec<&'static str> {
    COMMANDS[..COMMANDS.len() - usize::from(!is_spindle)].iter().map(|(name, _)| *name).collect()
}

struct Drive {
    core: Core,
    latch: Latch,
    feedback: Feedback,
    protections: Protections,
    sequence: Sequence,
    reference: Reference,
    program: Program,
    tuner: Tuner,
    analyzer: Analyzer,
    hosts: Hosts,
    spindle: Option<Spindle>,
    /// The settings that hosts wrote in this scan.
    written_by_hosts: Vec<(Slot, f64)>,
    powered_up: bool,
    diameter_entered: bool,
    /// It is a winder, whose diameter is not retained.
    forgets_diameter: bool,
}

impl Drive {
    /// Presets the diameter at power-up and when one is entered. A winder that restarts in the middle
    /// of a roll takes back the one that the supervisor has kept for it.
    fn preset_diameter(&mut self, table: &mut Table) {
        let Common { status, neighbours, machine, .. } = &self.core.common;
        let gauged =
            self.spindle.as_mut().and_then(|spindle| spindle.fresh_diameter(table, &self.core.common));
        if let Some(diameter) = gauged {
            table[machine.entered_diameter] = diameter;
        }
        let entered = std::mem::take(&mut self.diameter_entered) || gauged.is_some();
        let known = entered || table.bit(status.diameter_known);
        let heard = table.bit(neighbours.supervisor_ok);
        let handed_back = self.forgets_diameter && !known && heard && table[neighbours.kept_diameter] > 0.0;
        if handed_back {
            table[machine.entered_diameter] = table[neighbours.kept_diameter];
        }
        table.set_bit(status.diameter_known, known || heard);
        table.set_bit(status.diameter_entered, entered || handed_back || !self.powered_up);
    }

    fn serve_hosts(&mut self, scan: &mut Scan<'_>) -> HostOrders {
        let mut written = std::mem::take(&mut self.written_by_hosts);
        let (common, tuning) = (&self.core.common, self.tuner.is_busy());
        let accepts =
            |table: &Table, written: &[(Slot, f64)]| check_diameter(common, tuning, table, written).is_ok();
        let orders = self.hosts.scan(scan, &self.core, &mut self.latch, &mut written, accepts);
        if !written.is_empty() {
            self.absorb(scan.table, &written);
        }
        self.written_by_hosts = written;
        orders
    }

    /// Acts on changed settings, whoever wrote them.
    fn absorb(&mut self, table: &mut Table, changed: &[(Slot, f64)]) {
        if changed.iter().any(|(slot, _)| self.program.has_link(*slot)) {
            self.program.rewire(table);
        }
        self.diameter_entered |=
            changed.iter().any(|(slot, _)| *slot == self.core.common.machine.entered_diameter);
        self.analyzer.settings_changed(table);
        if let Some(front) = &mut self.hosts.fieldbus {
            front.settings_changed(table, changed);
        }
    }
}

/// A winder's entered diameter is not retained, so its access does not lock it while running.
fn check_diameter(
    common: &Common,
    tuning: bool,
    table: &Table,
    written: &[(Slot, f64)],
) -> Result<(), Refusal> {
    let running = tuning || table.bit(common.status.runx);
    if running && written.iter().any(|(slot, _)| *slot == common.machine.entered_diameter) {
        return Err(Refusal::NotNow(
            "a diameter cannot be entered while running; give `off` first".to_owned(),
        ));
    }
    Ok(())
}

impl Device for Drive {
    fn scan(&mut self, scan: &mut Scan<'_>) {
        if scan.table.bit(self.core.common.sensors.io_lost) {
            scan.table.set_bit(self.core.common.neighbours.converter_ok, false);
        }
        let host = self.serve_hosts(scan);
        self.preset_diameter(scan.table);
        let Self { core, latch, .. } = self;
        let common = &core.common;
        if !std::mem::replace(&mut self.powered_up, true) {
            core.io.restore_points(scan.table, |slot| self.program.writes(slot));
        }

        core.io.read(scan.table, common);
        MotorSignals::measure(scan.table, common);
        self.sequence.reset(scan, common, latch, host.reset);
        self.feedback.scan(scan, common, latch);
        self.protections.scan(scan, common, latch);
        self.reference.watch(scan, common, latch);
        let linked = self.reference.hears_peers(scan.table);
        self.sequence.scan(scan, common, latch, &host, Readiness { busy: self.tuner.is_busy(), linked });
        self.reference.scan(scan, common, latch, &host);
        if let Some(spindle) = &mut self.spindle {
            spindle.scan(scan, common, &core.reference);
        }
        self.program.cycle(scan.table);

        let testing = self.tuner.scan(scan, common);
        let demand = testing.unwrap_or_else(|| MotorSignals::application_demand(scan.table, common));
        core.motor.apply(demand, scan.table, common, &core.sequence);
        self.analyzer.scan(scan.table, scan.cycle);
        core.io.write(scan.table);
        core.io.keep_points(scan.table, scan.cycle, common.status.settings_changes);
    }

    fn is_running(&self, table: &Table) -> bool {
        table.bit(self.core.common.status.runx) || self.tuner.is_busy()
    }

    fn check_write(&self, proposed: &Table, written: &[(Slot, f64)]) -> Result<(), Refusal> {
        check_diameter(&self.core.common, self.tuner.is_busy(), proposed, written)?;
        self.hosts.fieldbus.iter().try_for_each(|front| front.check_write(proposed))?;
        self.analyzer.check_write(proposed, written)
    }

    fn settings_changed(&mut self, table: &mut Table, changed: &[(Slot, f64)]) {
        if let Some(port) = &mut self.hosts.port {
            port.settings_changed(table, changed);
        }
        self.absorb(table, changed);
    }

    fn is_lent(&self, setting: Slot) -> bool {
        self.hosts.is_lent(setting)
    }

    fn command(&mut self, command: usize, scan: &mut Scan<'_>) -> Result<Vec<(Slot, f64)>, Refusal> {
        match COMMANDS[command].1 {
            Command::Reset => self.sequence.ask_reset(),
            Command::Tune(Test::LockedRotor) if self.hosts.fieldbus.is_some() => {
                return Err(Refusal::Invalid(
                    "an AC motor has no armature to test; use `rotating-tune`".to_owned(),
                ));
            }
            Command::Tune(test) => self.tuner.start(test, scan, &self.core.common)?,
            Command::AcceptTune => return self.tuner.results(scan.table, &self.core.common),
            Command::AbortTune => self.tuner.abort(),
            Command::Splice => {
                self.spindle.iter_mut().try_for_each(|spindle| spindle.ask(scan.table, &self.core.common))?
            }
        }
        Ok(Vec::new())
    }

    fn capture(&self, name: &str) -> Result<Capture, Refusal> {
        self.analyzer.capture(name)
    }
}

//! The drives as the supervisor sees them, and the permissives that follow.

use crate::fault::Fault;
use crate::signal::{Signal, Slot, Table, UNBOUNDED};
use crate::time::CYCLES_PER_SECOND;

/// A tension demand below this counts as released, in newtons.
const SLACK: f64 = 0.05;

type Lacks = fn(&DriveView, &Table) -> bool;

/// What keeps a line from starting. Causes come before their effects: a silent drive keeps its
/// neighbours from being ready, and one that runs alone turns the others by the web.
const PERMISSIVES: [(&str, Lacks); 5] = [
    ("does not answer", |drive, table| !table.bit(drive.ok)),
    ("has the fault", |drive, table| table[drive.fault] != 0.0),
    ("is running on its own", |drive, table| table.bit(drive.runx)),
    ("still turns", |drive, table| !table.bit(drive.at_zero_speed)),
    ("is not ready", |drive, table| !table.bit(drive.ready)),
];

crate::signals! {
    /// The supervisor's copy of one drive's Autoscan.
    pub(super) struct DriveView {
        /// Its frames arrive.
        ok = Signal::bit(),
        /// See the drive's signal.
        fault = Signal::whole(),
        /// See the drive's signal.
        fault_cycle = Signal::whole(),
        /// See the drive's signal.
        estopped = Signal::bit(),
        /// See the drive's signal.
        supervisor_ok = Signal::bit(),
        /// See the drive's signal.
        ready = Signal::bit(),
        /// See the drive's signal.
        run_request = Signal::bit(),
        /// See the drive's signal.
        runx = Signal::bit(),
        /// See the drive's signal.
        arm_enable = Signal::bit(),
        /// See the drive's signal.
        at_zero_speed = Signal::bit(),
        /// See the drive's signal.
        ramp_speed = Signal::analog("m/s"),
        /// See the drive's signal.
        tension_ready = Signal::bit(),
        /// See the drive's signal.
        tension_demand = Signal::analog("N"),
        /// See the drive's signal.
        tension = Signal::analog("N"),
        /// See the drive's signal.
        diameter = Signal::analog("m"),
        /// See the drive's signal.
        diameter_known = Signal::bit(),
        /// See the drive's signal.
        length_to_stop = Signal::analog("m").default(UNBOUNDED),
        /// The last diameter that it knew. It goes back with the orders, for when the drive restarts.
        kept_diameter = Signal::analog("m"),
    }
}

impl DriveView {
    /// Keeps a winder's diameter for its restart, and in the retained `stored` for the whole line's.
    /// Returns whether `stored` changed, which is seldom enough to spare the disk.
    pub(super) fn keep_diameter(&self, stored: Slot, table: &mut Table, cycle: u64) -> bool {
        if !table.bit(self.diameter_known) {
            if table[self.kept_diameter] == 0.0 {
                table[self.kept_diameter] = table[stored];
            }
            return false;
        }
        let diameter = table[self.diameter];
        table[self.kept_diameter] = diameter;
        let due =
            cycle.is_multiple_of(CYCLES_PER_SECOND) && (diameter - table[stored]).abs() > 0.002 * diameter;
        if due {
            table[stored] = diameter;
        }
        due
    }

    pub(super) fn is_tensioned(&self, table: &Table) -> bool {
        table.bit(self.arm_enable) && table.bit(self.tension_ready)
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Drives(pub(super) Vec<(String, DriveView)>);

impl Drives {
    /// The number, from 1, of the first drive that meets `condition`.
    pub(super) fn first(&self, condition: impl Fn(&DriveView) -> bool) -> Option<usize> {
        self.0.iter().position(|(_, drive)| condition(drive)).map(|position| position + 1)
    }

    /// As [`Drives::first`], among those that can be heard.
    pub(super) fn first_heard(&self, table: &Table, condition: impl Fn(&DriveView) -> bool) -> Option<usize> {
        self.first(|drive| table.bit(drive.ok) && condition(drive))
    }

    pub(super) fn any_heard(&self, table: &Table) -> bool {
        self.first_heard(table, |_| true).is_some()
    }

    fn first_unheard(&self, table: &Table) -> Option<usize> {
        self.first(|drive| !table.bit(drive.ok))
    }

    /// The section to name for a silence. When every drive is silent at once, none is to blame.
    pub(super) fn lost(&self, table: &Table) -> Option<usize> {
        self.first_unheard(table).map(|section| if self.any_heard(table) { section } else { 0 })
    }

    /// The name of the first drive that reports no orders arriving.
    pub(super) fn first_deaf(&self, table: &Table) -> Option<&str> {
        let section = self.first_heard(table, |drive| !table.bit(drive.supervisor_ok))?;
        Some(&self.0[section - 1].0)
    }

    /// Whether every drive that can be heard and is on meets `condition`.
    fn all_on(&self, table: &Table, condition: impl Fn(&DriveView) -> bool) -> bool {
        self.first_heard(table, |drive| table.bit(drive.runx) && !condition(drive)).is_none()
    }

    /// The fault that its own drive saw first, whatever order the frames came in.
    pub(super) fn earliest_fault(&self, table: &Table) -> Option<(Fault, usize)> {
        let faults = (1..).zip(&self.0).filter(|(_, (_, drive))| table.bit(drive.ok)).filter_map(
            |(section, (_, drive))| {
                Some((table[drive.fault_cycle] as u64, section, Fault::from_code(table[drive.fault])?))
            },
        );
        faults
            .min_by_key(|(cycle, section, _)| (*cycle, *section))
            .map(|(_, section, fault)| (fault, section))
    }

    /// A supervisor that hears nobody must take it that the line still moves.
    pub(super) fn ramp_has_ended(&self, table: &Table) -> bool {
        self.any_heard(table) && self.all_on(table, |drive| table[drive.ramp_speed] == 0.0)
    }

    pub(super) fn are_slack(&self, table: &Table) -> bool {
        self.all_on(table, |drive| table[drive.tension_demand] < SLACK)
    }

    pub(super) fn are_off(&self, table: &Table) -> bool {
        self.all_on(table, |_| false)
    }

    /// The name of the first winder that is within `distance` of its stop diameter.
    pub(super) fn first_ending_within(&self, table: &Table, distance: f64) -> Option<&str> {
        let section = self.first_heard(table, |drive| table[drive.length_to_stop] <= distance)?;
        Some(&self.0[section - 1].0)
    }

    /// Of the spans that are not at tension, the section with the slackest: it upsets the others.
    pub(super) fn slackest(&self, table: &Table) -> Option<usize> {
        let share = |drive: &DriveView| match table[drive.tension_demand] {
            demand if table.bit(drive.arm_enable) && demand > 0.0 => table[drive.tension] / demand,
            _ => f64::NEG_INFINITY,
        };
        let unsettled = (1..).zip(&self.0).filter(|(_, (_, drive))| !drive.is_tensioned(table));
        unsettled.min_by(|(_, (_, a)), (_, (_, b))| share(a).total_cmp(&share(b))).map(|(section, _)| section)
    }

    /// The first of the [`PERMISSIVES`] of a start that a drive lacks, and that drive.
    pub(super) fn missing_permissive(&self, table: &Table) -> Option<(&'static str, &(String, DriveView))> {
        PERMISSIVES
            .into_iter()
            .find_map(|(lack, lacks)| Some((lack, self.0.iter().find(|(_, drive)| lacks(drive, table))?)))
    }

    /// The same, as a refusal.
    pub(super) fn check_ready(&self, table: &Table) -> Result<(), String> {
        let Some((lack, (name, drive))) = self.missing_permissive(table) else { return Ok(()) };
        Err(match Fault::from_code(table[drive.fault]).filter(|_| table.bit(drive.ok)) {
            Some(fault) => format!("{name} {lack} {}", fault.name()),
            None => format!("{name} {lack}"),
        })
    }

    /// The permissive of a reset.
    pub(super) fn check_at_rest(&self, table: &Table) -> Result<(), String> {
        let turns = |drive: &DriveView| {
            !table.bit(drive.at_zero_speed) || (table.bit(drive.runx) && table[drive.ramp_speed] != 0.0)
        };
        match self.0.iter().find(|(_, drive)| table.bit(drive.ok) && turns(drive)) {
            Some((name, _)) => Err(format!("{name} still turns")),
            None if !self.any_heard(table) => Err("no drive answers".to_owned()),
            None => Ok(()),
        }
    }
}

//! Decides what governs each output: a force, the add-on test, or its cam and enables.

use super::add_on::AddOn;
use super::cam::{Cam, Pattern, Permit, Travel};
use super::edges::Schedule;
use super::inputs::Demand;
use super::program::{Force, OutputMode, Program};
use super::signals::Common;
use super::{OUTPUTS, has};
use crate::signal::Table;

/// Whether the speed has reached a limit.
#[derive(Debug, Clone, Copy, Default)]
struct SpeedSwitch(bool);

impl SpeedSwitch {
    /// Both thresholds lie within the last whole rpm, so noise neither hides the limit nor chatters.
    fn reached(&mut self, rpm: f64, limit: f64) -> bool {
        self.0 = rpm.abs() >= limit - if self.0 { 0.75 } else { 0.25 };
        self.0
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Lane {
    cam: Option<Cam>,
    simulated: bool,
    min_speed: SpeedSwitch,
    motion: SpeedSwitch,
}

/// What drives the outputs during one cycle.
pub(super) struct Drive<'a> {
    pub(super) program: &'a Program,
    pub(super) demands: &'a [Demand; OUTPUTS],
    pub(super) travel: Travel,
    /// The speed at the newest sample.
    pub(super) rpm: f64,
    pub(super) add_on: Option<AddOn>,
    /// The outputs that the line's interlock holds off.
    pub(super) barred: u32,
}

#[derive(Debug, Default)]
pub(super) struct Outputs {
    lanes: [Lane; OUTPUTS],
}

impl Outputs {
    pub(super) fn plan(&mut self, drive: &Drive<'_>, host: &Common, table: &Table, schedule: &mut Schedule) {
        for (i, (lane, output)) in self.lanes.iter_mut().zip(&drive.program.outputs).enumerate() {
            let of_group = |group| Force::from_pair(table[host.host_force_groups], group);
            let force = (output.group.map_or(Force::None, of_group))
                .or(Force::from_pair(table[host.host_force[i / 8]], i % 8))
                .or(drive.demands[i].force());
            match output.group.filter(|_| output.setpoints > 0) {
                Some(group) => lane.sweep(i, group, force == Force::None, drive, schedule),
                None => lane.cam = None,
            }
            if force == Force::On {
                schedule.pulse(0.0, 1.0);
            }
            schedule.assign(i);
        }
    }
}

impl Lane {
    fn sweep(&mut self, i: usize, group: usize, unforced: bool, drive: &Drive<'_>, schedule: &mut Schedule) {
        let (output, group) = (drive.program.outputs[i], &drive.program.groups[group]);
        let pattern = Pattern { output, scale: group.scale, offset: group.offset + drive.demands[i].shift };
        let test = drive.add_on.filter(|test| has(test.outputs, i));
        if std::mem::replace(&mut self.simulated, test.is_some()) != test.is_some() {
            self.cam = None;
        }
        // There is no product in a test, so it waits for no sensor.
        let (travel, rpm, demand, share) = match test {
            Some(test) => (test.travel(), test.rpm, Demand::NONE, test.share()),
            None => (drive.travel, drive.rpm, drive.demands[i], 1.0),
        };
        let fast_enough = self.min_speed.reached(rpm, group.min_speed) || !has(group.min_speed_outputs, i);
        let moving = self.motion.reached(rpm, output.motion_speed) || output.mode != OutputMode::Motion;
        let free = unforced && (test.is_some() || !has(drive.barred, i));
        let share = if free && demand.enabled && fast_enough && moving { share } else { 0.0 };
        let cam = self.cam.get_or_insert_with(|| Cam::new(pattern, &travel));
        cam.sweep(&pattern, &travel, demand.cue, Permit { span: demand.span, share }, schedule);
    }
}

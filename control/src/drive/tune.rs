//! Self tune: a locked-rotor test for the armature, and a rotating test for inertia and friction.

use super::Common;
use super::motor::Demand;
use super::sequence::CONTACTOR_TIME;
use crate::node::{Event, Refusal, Scan, Severity};
use crate::signal::{Signal, Slot, Table};
use crate::time::{CYCLE, cycles, seconds};

/// The time that the field is given to die away, or to come up from economy.
const FIELD_TIME: f64 = 1.5;
/// A triangle of armature current: peak as a share of rated current, period, and total time.
const TEST_CURRENT: f64 = 0.5;
const TRIANGLE_PERIOD: f64 = 0.4;
const TRIANGLE_TIME: f64 = 4.0;
/// The locked rotor may turn at this share of base speed.
const MOST_TURNING: f64 = 0.02;
/// The rotating test's speed, as a share of the motor's top speed in the line or of base speed.
const TEST_SPEED: f64 = 0.6;
/// Its ramps would take this share of rated torque if the line file were right.
const TEST_TORQUE: f64 = 0.25;
const HOLD_TIME: f64 = 6.0;
/// It creeps first, in m/s, so that a web left on the roll comes taut without a snap.
const CREEP_SPEED: f64 = 0.1;
const CREEP_TIME: f64 = 6.0;
/// Its own speed loop is slow, so that it stays stable on an inertia a tenth of the one entered.
const TEST_BANDWIDTH: f64 = 3.0;
/// Torque is summed over windows of this length, so that noise in speed hardly counts.
const WINDOW: f64 = 0.25;
/// A fit that leaves more than this share of its measurements unexplained fails.
const MOST_MISFIT: f64 = 0.2;

const STATES: [&str; 5] = ["idle", "locked-rotor", "rotating", "passed", "failed"];
const PASSED: Event = Event::new(
    Severity::Notice,
    "tune-pass",
    "Read the `tuned_` signals, then give `accept-tune` to use them.",
);

const fn failed(advice: &'static str) -> Event {
    Event::new(Severity::Warning, "tune-fail", advice)
}

const INTERRUPTED: Event = failed("A fault, `abort-tune` or a silent supervisor cut the test short.");
const FIELD_REMAINS: Event = failed("The field did not die away. Check the field supply.");
const ROTOR_TURNED: Event = failed("The rotor turned. Lock it.");
const WEB_PULLED: Event = failed("The roll pulled on the web. Take the web off this section.");
const NO_FIT: Event =
    failed("The measurements fit no sound motor. Check the converter, the tach and the load.");

crate::signals! {
    /// The signals of self tune.
    pub struct TuneSignals {
        /// The test that runs, or how the last one ended.
        tune_state: A130 = Signal::choice(STATES),
        /// Armature resistance found by the locked-rotor test; 0 until it has passed.
        tuned_resist: A131 = Signal::analog("ohm"),
        /// Armature inductance found by the locked-rotor test.
        tuned_induct: A132 = Signal::analog("H"),
        /// `fixed_inertia` found by the rotating test; 0 until it has passed.
        tuned_inertia: A133 = Signal::analog("kg*m2"),
        /// `friction` found by the rotating test.
        tuned_friction: A134 = Signal::analog("N*m*s/rad"),
        /// The `speed_gain` that accepting the rotating test would give.
        tuned_speed_gain: A135 = Signal::analog("N*s/m"),
        /// Tension beside the roll at which the rotating test gives up.
        tune_tension: X033 = Signal::analog("N").live(1.0).range(0.0, 1e7),
        /// The rotating test runs backwards. An unwind must, or it would pay out its roll unnoticed.
        tune_reverse: Y054 = Signal::bit().stopped(0.0),
    }
}

/// The least-squares fit of `y = a·x₁ + b·x₂`.
#[derive(Default)]
struct Fit {
    x1x1: f64,
    x1x2: f64,
    x2x2: f64,
    x1y: f64,
    x2y: f64,
    yy: f64,
}

impl Fit {
    fn add(&mut self, x1: f64, x2: f64, y: f64) {
        self.x1x1 += x1 * x1;
        self.x1x2 += x1 * x2;
        self.x2x2 += x2 * x2;
        self.x1y += x1 * y;
        self.x2y += x2 * y;
        self.yy += y * y;
    }

    /// `a` and `b`, if they explain the measurements and `a` is positive.
    fn solve(&self) -> Option<(f64, f64)> {
        let determinant = self.x1x1 * self.x2x2 - self.x1x2 * self.x1x2;
        let a = (self.x1y * self.x2x2 - self.x2y * self.x1x2) / determinant;
        let b = (self.x2y * self.x1x1 - self.x1y * self.x1x2) / determinant;
        let unexplained = self.yy - a * self.x1y - b * self.x2y;
        (a > 0.0 && a.is_finite() && unexplained < MOST_MISFIT.powi(2) * self.yy).then_some((a, b))
    }
}

/// Which test to run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Test {
    LockedRotor = 1,
    Rotating = 2,
}

struct Run {
    test: Test,
    started: u64,
    fit: Fit,
    last_current: f64,
    /// The speed at the start of this window, and the sums of speed and torque over it.
    window: (f64, f64, f64),
    interrupted: bool,
}

enum Progress {
    Going(Demand),
    Passed,
    Failed(Event),
}

pub(super) struct Tuner {
    signals: TuneSignals,
    run: Option<Run>,
}

impl Tuner {
    pub(super) fn new(signals: TuneSignals) -> Self {
        Self { signals, run: None }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.run.is_some()
    }

    pub(super) fn start(&mut self, test: Test, scan: &mut Scan<'_>, common: &Common) -> Result<(), Refusal> {
        let (s, status, table) = (self.signals, &common.status, &mut *scan.table);
        let missing = [
            (self.is_busy(), "a test runs already"),
            (table.bit(status.faulted), "the drive is faulted; reset it"),
            (table.bit(status.runx) || common.orders.line_is_on(table), "the drive is on; give `off` first"),
            (!table.bit(status.at_zero_speed), "the roll still turns"),
            (!table.bit(common.neighbours.converter_ok), "no measurements arrive from the converter"),
        ];
        if let Some((_, why)) = missing.into_iter().find(|(missing, _)| *missing) {
            return Err(Refusal::NotNow(format!("cannot start a self tune: {why}")));
        }
        let results: &[Slot] = match test {
            Test::LockedRotor => &[s.tuned_resist, s.tuned_induct],
            Test::Rotating => &[s.tuned_inertia, s.tuned_friction, s.tuned_speed_gain],
        };
        results.iter().for_each(|result| table[*result] = 0.0);
        table[s.tune_state] = f64::from(test as u8);
        let (fit, window) = (Fit::default(), (0.0, 0.0, 0.0));
        self.run =
            Some(Run { test, started: scan.cycle, fit, last_current: 0.0, window, interrupted: false });
        Ok(())
    }

    pub(super) fn abort(&mut self) {
        if let Some(run) = &mut self.run {
            run.interrupted = true;
        }
    }

    /// The writes that put the results to use.
    pub(super) fn results(&self, table: &Table, common: &Common) -> Result<Vec<(Slot, f64)>, Refusal> {
        let (s, machine) = (self.signals, &common.machine);
        let writes: Vec<(Slot, f64)> = [
            [(machine.arm_resist, table[s.tuned_resist]), (machine.arm_induct, table[s.tuned_induct])],
            [(machine.fixed_inertia, table[s.tuned_inertia]), (machine.friction, table[s.tuned_friction])],
        ]
        .into_iter()
        .filter(|[(_, first), _]| *first > 0.0)
        .flatten()
        .collect();
        if writes.is_empty() {
            return Err(Refusal::NotNow(
                "no self tune has passed; run `self-tune` or `rotating-tune` first".to_owned(),
            ));
        }
        Ok(writes)
    }

    /// What the converter is to do while a test runs.
    pub(super) fn scan(&mut self, scan: &mut Scan<'_>, common: &Common) -> Option<Demand> {
        let (s, run, table) = (&self.signals, self.run.as_mut()?, &mut *scan.table);
        let elapsed = scan.cycle.saturating_sub(run.started);
        let unwatched =
            !table.bit(common.neighbours.converter_ok) || !table.bit(common.neighbours.supervisor_ok);
        let progress = if run.interrupted
            || unwatched
            || table.bit(common.status.faulted)
            || table.bit(common.orders.line_halt)
            || common.orders.line_is_on(table)
        {
            Progress::Failed(INTERRUPTED)
        } else if run.test == Test::LockedRotor {
            run.locked_rotor(elapsed, s, table, common)
        } else {
            run.rotating(elapsed, s, table, common)
        };
        let (state, event) = match progress {
            Progress::Going(demand) => return Some(demand),
            Progress::Passed => (STATES.len() - 2, PASSED),
            Progress::Failed(event) => (STATES.len() - 1, event),
        };
        table[s.tune_state] = state as f64;
        scan.record(event);
        self.run = None;
        None
    }
}

impl Run {
    /// With no field there is no back EMF, so volts = R·i + L·di/dt.
    fn locked_rotor(
        &mut self,
        elapsed: u64,
        s: &TuneSignals,
        table: &mut Table,
        common: &Common,
    ) -> Progress {
        let (machine, sensors) = (&common.machine, &common.sensors);
        let time = seconds(elapsed) - FIELD_TIME;
        let current = table[sensors.current];
        let last_current = std::mem::replace(&mut self.last_current, current);
        if time < 0.0 {
            return Progress::Going(Demand {
                contact: time > -CONTACTOR_TIME,
                current: 0.0,
                field_on: false,
            });
        }
        if table[sensors.field_current].abs() > 2.0 {
            return Progress::Failed(FIELD_REMAINS);
        }
        if table[common.status.motor_speed].abs() > MOST_TURNING * table[machine.base_speed] {
            return Progress::Failed(ROTOR_TURNED);
        }
        self.fit.add(
            (current + last_current) / 2.0,
            (current - last_current) / CYCLE,
            table[sensors.armature_volts],
        );
        if time < TRIANGLE_TIME {
            let triangle = 4.0 * ((time / TRIANGLE_PERIOD + 0.75).fract() - 0.5).abs() - 1.0;
            let current = triangle * TEST_CURRENT * table[machine.rated_current];
            return Progress::Going(Demand { contact: true, current, field_on: false });
        }
        match self.fit.solve() {
            Some((resistance, inductance)) if inductance > 0.0 => {
                (table[s.tuned_resist], table[s.tuned_induct]) = (resistance, inductance);
                Progress::Passed
            }
            _ => Progress::Failed(NO_FIT),
        }
    }

    /// Creep, up, hold and down again; over each window, ∫torque = J·Δω + b·∫ω.
    fn rotating(&mut self, elapsed: u64, s: &TuneSignals, table: &mut Table, common: &Common) -> Progress {
        let (machine, beside) = (&common.machine, &common.neighbours);
        let time = seconds(elapsed) - FIELD_TIME;
        if time < 0.0 {
            return Progress::Going(Demand { contact: time > -CONTACTOR_TIME, current: 0.0, field_on: true });
        }
        if table[beside.entry_tension].max(table[beside.exit_tension]) > table[s.tune_tension] {
            return Progress::Failed(WEB_PULLED);
        }
        let speed = table[common.status.motor_speed];
        let current = table[common.sensors.current];
        let mean_current = (current + std::mem::replace(&mut self.last_current, current)) / 2.0;
        self.window.1 += speed * CYCLE;
        self.window.2 += mean_current / common.current_for(1.0, table) * CYCLE;
        if elapsed.is_multiple_of(cycles(WINDOW)) {
            let (start, travel, impulse) = std::mem::replace(&mut self.window, (speed, 0.0, 0.0));
            self.fit.add(speed - start, travel, impulse);
        }

        let gearing = table[machine.gear_ratio].powi(2);
        let believed = table[common.application.inertia].max(table[machine.fixed_inertia]);
        let top = TEST_SPEED * common.top_motor_speed(table).min(table[machine.base_speed]);
        let rated_torque = table[machine.torque_constant] * table[machine.rated_current];
        let ramp_time = (top * believed / gearing / (TEST_TORQUE * rated_torque)).max(4.0);
        let end = CREEP_TIME + 2.0 * ramp_time + HOLD_TIME;
        if time < end || (!table.bit(common.status.at_zero_speed) && time < 2.0 * end) {
            let direction = if table.bit(s.tune_reverse) { -1.0 } else { 1.0 };
            let creep = CREEP_SPEED / common.web_per_radian(table) / top;
            let rising = ((time - CREEP_TIME) / ramp_time).max(creep);
            let reference = direction * top * rising.min((end - time) / ramp_time).clamp(0.0, 1.0);
            let torque = believed / gearing * TEST_BANDWIDTH * (reference - speed);
            return Progress::Going(Demand {
                contact: true,
                current: common.current_for(torque, table),
                field_on: true,
            });
        }
        let wound = believed - table[machine.fixed_inertia];
        match self.fit.solve().map(|(inertia, friction)| (inertia * gearing, friction * gearing)) {
            Some((inertia, friction)) if inertia > wound => {
                let radius = table[common.application.diameter] / 2.0;
                table[s.tuned_inertia] = inertia - wound;
                table[s.tuned_friction] = friction.max(0.0);
                table[s.tuned_speed_gain] = inertia / radius.powi(2) * table[machine.speed_bandwidth];
                Progress::Passed
            }
            _ => Progress::Failed(NO_FIT),
        }
    }
}

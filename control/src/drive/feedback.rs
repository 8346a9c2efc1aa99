//! Speed feedback: two tach inputs with their counters, and the armature voltage as a fall-back.

use super::Common;
use super::faults::Latch;
use super::terminals::TACHS;
use crate::fault::Fault;
use crate::node::{Event, Scan, Severity};
use crate::signal::{Catalog, Signal, Table, Wire};
use crate::time::{CYCLE, Dwell, lag_share, seconds};

/// The first three time their edges (the averaging method); those ending in S only count them.
pub(super) const TACH_TYPES: [&str; 6] =
    ["two-phase", "1-phase-2x", "1-phase-1x", "two-phase-s", "1-phase-2xs", "1-phase-1xs"];
const EDGES_PER_PULSE: [f64; 3] = [4.0, 2.0, 1.0];

/// Where the speed comes from.
pub(super) const SOURCES: [&str; 3] = ["tach-1", "tach-2", "cemf"];
const CEMF: usize = 2;

/// A tach has failed if it shows less than this share of `tach_loss_level`, or the other direction,
/// while the armature voltage shows more than that level.
const FAILED_BELOW: f64 = 0.25;
/// No roll stops within a scan, so a tach that just showed more than this share of top speed is judged
/// against half of what it showed, if that is below the level.
const COLLAPSE_FROM: f64 = 0.03;
const FAILURE_TIME: f64 = 0.05;
/// Below this field, the armature voltage says too little about speed.
const LEAST_FIELD: f64 = 0.1;
const CEMF_FILTER: f64 = 0.02;
const DISPLAY_FILTER: f64 = 0.2;

const TACH_FAILED: Event = Event::new(
    Severity::Warning,
    "tach-failed",
    "The drive runs on other feedback. Repair this tach, then reset with the drive off.",
);

crate::signals! {
    /// The signals of speed feedback.
    pub struct FeedbackSignals {
        /// `speed`, smoothed for display.
        fil_speed: A000 = Signal::analog("m/s"),
        /// `current`, smoothed for display.
        fil_arm_cur: A001 = Signal::analog("A"),
        /// This tach input: (edges per second − zero) × cal.
        speed_in[TACHS]: A031 = Signal::analog("rad/s"),
        /// The motor speed that the armature voltage implies.
        cemf_speed: A033 = Signal::analog("rad/s"),
        /// The feedback in use.
        feedback: A034 = Signal::choice(SOURCES),
        /// Edges of this tach input times `count_cal`.
        footage[TACHS]: A035 = Signal::analog(""),
        /// This tach has failed since the last reset.
        tach_warn[TACHS]: D017 = Signal::bit(),
        /// Motor angle per counted edge. Change it with `tach_type`.
        tach_cal[TACHS]: X010 "TACH # CAL" = Signal::analog("rad").stopped(1.0).range(1e-9, 10.0),
        /// Edge rate that means zero speed.
        tach_zero[TACHS]: X012 "TACH # ZERO" = Signal::analog("Hz").stopped(0.0).range(-1e7, 1e7),
        /// What each edge adds to `footage`.
        count_cal[TACHS]: X014 "COUNT # CAL" = Signal::analog("").live(1.0).range(-1e6, 1e6),
        /// Share of top speed above which the armature voltage shows up a failed tach.
        tach_loss_level: X034 = Signal::analog("%").live(20.0).range(2.0, 50.0),
        /// Which edges this tach input counts, and whether it times them.
        tach_type[TACHS]: Y010 "TACH # TYPE" = Signal::choice(TACH_TYPES).stopped(0.0),
        /// Clears `footage`.
        ctr_reset[TACHS]: Y012 "CTR # RESET" = Signal::link(Wire::Bit).to("zero_bit"),
        /// Freezes `footage`.
        ctr_hold[TACHS]: Y014 "CTR # HOLD" = Signal::link(Wire::Bit).to("zero_bit"),
        /// The feedback to use while it is sound.
        speed_feedback: Y016 = Signal::choice(SOURCES).stopped(0.0),
        /// Watch both tachs, and change to the other when the one in use fails.
        fall_back_to_tach: Y017 = Signal::bit().live(0.0),
        /// When no tach is left, run on the armature voltage and do not trip.
        fall_back_to_cemf: Y018 = Signal::bit().live(0.0),
    }
}

/// Turns an edge count into edges per second.
#[derive(Default)]
struct Tach {
    /// The count and the estimated position, in edges, at the last cycle.
    last: Option<(f64, f64)>,
    last_edge_age: f64,
    edge_rate: f64,
    disagreeing: Dwell,
    /// Its speed, lightly smoothed, while it was not in doubt.
    trusted_speed: f64,
}

impl Tach {
    /// Returns the edges counted in this cycle, and the edges moved as well as they can be told.
    ///
    /// Timing the last edge places the shaft between two edges. Differencing that position, rather
    /// than dividing count by time, keeps the integral of speed exact, which a draw depends on.
    fn step(&mut self, count: f64, edge_age: f64, timed: bool, interval: f64) -> (f64, f64) {
        let (last_count, last_position) = self.last.unwrap_or((count, count + 0.5));
        let counted = count - last_count;
        let between_edges = interval + self.last_edge_age - edge_age;
        if counted != 0.0 && between_edges > 0.0 {
            // At a crawl the shaft may turn back between edges, and extrapolating would feed the web's bounce.
            self.edge_rate = if counted.abs() < 4.0 { 0.0 } else { counted / between_edges };
        }
        self.last_edge_age = edge_age;
        let since_edge = (self.edge_rate * edge_age).clamp(-1.0, 1.0);
        let within = match self.edge_rate {
            rate if !timed || rate == 0.0 => 0.5,
            rate if rate > 0.0 => since_edge,
            _ => 1.0 + since_edge,
        };
        self.last = Some((count, count + within));
        (counted, count + within - last_position)
    }
}

pub(super) struct Feedback {
    signals: FeedbackSignals,
    tachs: [Tach; TACHS],
    last_current: f64,
    /// The cycle in which the last measurements were due.
    sampled: u64,
    /// What each filter covers in a cycle.
    cemf_share: f64,
    display_share: f64,
}

impl Feedback {
    pub(super) fn new(signals: FeedbackSignals) -> Self {
        Self {
            signals,
            tachs: Default::default(),
            last_current: 0.0,
            sampled: 0,
            cemf_share: lag_share(CYCLE, CEMF_FILTER),
            display_share: lag_share(CYCLE, DISPLAY_FILTER),
        }
    }

    pub(super) fn scan(&mut self, scan: &mut Scan<'_>, common: &Common, latch: &mut Latch) {
        let (s, status) = (self.signals, &common.status);
        let sampled = scan.cycle.saturating_sub(scan.lateness(common.neighbours.converter_ok));
        let cycles = sampled.saturating_sub(std::mem::replace(&mut self.sampled, sampled));
        self.read_cemf(scan.table, common, cycles);
        self.read_tachs(scan.table, common, seconds(cycles));
        let source = self.select(scan, common, latch);
        scan.table[s.feedback] = source as f64;
        scan.table[status.motor_speed] = scan.table[s.speed_in.get(source).copied().unwrap_or(s.cemf_speed)];
        scan.apply_forces();
        scan.table[status.speed] = scan.table[status.motor_speed] * common.web_per_radian(scan.table);
        scan.apply_forces();

        let table = &mut *scan.table;
        let share = self.display_share;
        table[s.fil_speed] += share * (table[status.speed] - table[s.fil_speed]);
        table[s.fil_arm_cur] += share * (table[common.sensors.current] - table[s.fil_arm_cur]);
    }

    fn read_cemf(&mut self, table: &mut Table, common: &Common, cycles: u64) {
        let (machine, sensors) = (&common.machine, &common.sensors);
        let current = table[sensors.current];
        let last_current = std::mem::replace(&mut self.last_current, current);
        // The voltage is one cycle's mean, which only the currents at both ends of that cycle explain.
        if cycles != 1 {
            return;
        }
        let drop = table[machine.arm_resist] * (current + last_current) / 2.0
            + table[machine.arm_induct] * (current - last_current) / CYCLE;
        let field = table[sensors.field_current] / 100.0;
        let speed = match field {
            LEAST_FIELD.. => {
                (table[sensors.armature_volts] - drop) / (table[machine.torque_constant] * field)
            }
            _ => 0.0,
        };
        // Moving the filter along with the reference keeps it from lagging in a ramp, which would stretch the web.
        table[self.signals.cemf_speed] +=
            table[common.status.reference_acceleration] * CYCLE / common.web_per_radian(table).max(1e-9);
        table[self.signals.cemf_speed] += self.cemf_share * (speed - table[self.signals.cemf_speed]);
    }

    /// `interval` is the time between this sample and the last: zero while a frame is missing, and longer after.
    fn read_tachs(&mut self, table: &mut Table, common: &Common, interval: f64) {
        let s = self.signals;
        // Through a gap the motor is taken to keep to its ramp.
        let acceleration = table[common.status.reference_acceleration] / common.web_per_radian(table);
        for (i, tach) in self.tachs.iter_mut().enumerate() {
            let kind = table.choice(s.tach_type[i]);
            let edges = EDGES_PER_PULSE[kind % EDGES_PER_PULSE.len()];
            table[common.references.tach_edges[i]] = edges;
            if !table.bit(common.neighbours.converter_ok) {
                // Counts from before a gap must not pass for one cycle's motion.
                *tach = Tach::default();
                // A held speed would count wraps on a winder for as long as the gap lasts.
                (table[s.speed_in[i]], table[s.cemf_speed]) = (0.0, 0.0);
                continue;
            }
            if interval == 0.0 {
                table[s.speed_in[i]] += acceleration * CYCLE;
                continue;
            }
            let timed = kind < EDGES_PER_PULSE.len();
            let (counted, moved) = tach.step(
                table[common.sensors.tach_count[i]],
                table[common.sensors.tach_edge_age[i]],
                timed,
                interval,
            );
            // One phase gives no direction, so the armature voltage does.
            let direction = if edges < 4.0 && table[s.cemf_speed] < 0.0 { -1.0 } else { 1.0 };
            table[s.speed_in[i]] =
                direction * (moved / interval - table[s.tach_zero[i]]) * table[s.tach_cal[i]];
            if interval > CYCLE {
                table[s.speed_in[i]] += acceleration * (interval - CYCLE) / 2.0;
            }
            if table.linked_bit(s.ctr_reset[i]) {
                table[s.footage[i]] = 0.0;
            } else if !table.linked_bit(s.ctr_hold[i]) {
                table.set_bounded(s.footage[i], table[s.footage[i]] + counted * table[s.count_cal[i]]);
            }
        }
    }

    /// The position in [`SOURCES`] of the feedback to use in this scan.
    fn select(&mut self, scan: &mut Scan<'_>, common: &Common, latch: &mut Latch) -> usize {
        let s = self.signals;
        let chosen = scan.table.choice(s.speed_feedback);
        // At low speed a dead tach passes for a sound one, so a running drive never goes back to it.
        if scan.table.bit(common.status.clear_fault) && !scan.table.bit(common.status.runx) {
            s.tach_warn.iter().for_each(|warn| scan.table.set_bit(*warn, false));
        }
        if chosen == CEMF {
            return CEMF;
        }
        let fitted = if scan.table.bit(s.fall_back_to_tach) { TACHS } else { 1 };
        let mut tachs = (chosen..chosen + fitted).map(|i| i % TACHS);
        let (mut source, mut failed_now) = (None, None);
        for i in tachs.clone() {
            let doubted = self.disagrees(i, scan.table, common);
            let failed = self.tachs[i].disagreeing.held(doubted, FAILURE_TIME);
            if scan.table.bit(s.tach_warn[i]) {
                continue;
            }
            if failed {
                scan.table.set_bit(s.tach_warn[i], true);
                failed_now = Some(s.speed_in[i]);
            }
            // A doubted tach is passed over at once: one scan on a dead tach would call for full current.
            source = source.or((!doubted).then_some(i));
        }
        if tachs.all(|i| scan.table.bit(s.tach_warn[i])) && !scan.table.bit(s.fall_back_to_cemf) {
            latch.raise(scan, Fault::TachLoss, failed_now.unwrap_or(s.speed_in[chosen]));
        } else if let Some(speed) = failed_now {
            scan.record(TACH_FAILED.with_value(speed, scan.table[speed]));
        }
        source.unwrap_or(CEMF)
    }

    fn disagrees(&mut self, i: usize, table: &Table, common: &Common) -> bool {
        let (tach, cemf) = (table[self.signals.speed_in[i]], table[self.signals.cemf_speed]);
        let (top, trusted) = (common.top_motor_speed(table), &mut self.tachs[i].trusted_speed);
        let mut level = table[self.signals.tach_loss_level] / 100.0 * top;
        if trusted.abs() > COLLAPSE_FROM * top {
            level = level.min(trusted.abs() / 2.0);
        }
        let disagrees = cemf.abs() > level && tach * cemf.signum() < FAILED_BELOW * level;
        if !disagrees {
            *trusted += self.cemf_share * (tach - *trusted);
        }
        disagrees
    }
}

impl FeedbackSignals {
    /// Sets the scaling of both tach inputs for an encoder of `pulses` pulses a turn, to suit the default tach types.
    pub fn calibrate(&self, catalog: &mut Catalog, pulses: f64) {
        for (cal, kind) in self.tach_cal.into_iter().zip(self.tach_type) {
            let edges = EDGES_PER_PULSE[catalog[kind].default as usize % EDGES_PER_PULSE.len()];
            catalog[cal].default = std::f64::consts::TAU / (pulses * edges);
        }
    }
}

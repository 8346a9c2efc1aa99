//! Loop bandwidths, derived from the machine.
//!
//! The rolls bounce on the web. A speed loop damps that bounce while its delay is less than a
//! quarter of the bounce's period, and feeds it beyond. So the loops are made as fast as the highest
//! mode allows, with a lead if that lets them be faster. All sections get the same bandwidth: their lag
//! in a ramp is then the same, and stretches no span.

use std::cmp::Ordering;

use lineshaft_control::time::CYCLE;

use super::model::{Machine, Motor, Section, Web};

const FASTEST_SPEED_LOOP: f64 = 20.0;
const SLOWEST_SPEED_LOOP: f64 = 1.0;
const FASTEST_TENSION_LOOP: f64 = 3.0;
const FASTEST_DANCER_LOOP: f64 = 2.0;
/// The crossover of a loop on a bare rotor, times its delay. It is unstable near 1.5.
const FASTEST_BARE_ROTOR: f64 = 0.8;
/// A shaft that rings above this, in rad/s, is rigid at every frequency that a loop can cross over at.
const STIFF_SHAFT: f64 = 200.0;
/// The speed loops soften to this at standstill, and are at full gain from this many edges a cycle.
const RESTING_SPEED_LOOP: f64 = 6.0;
const CRAWL_EDGES: f64 = 16.0;
const TENSION_FILTER: f64 = 0.05;
/// A frame to the converter, half a cycle of hold, and half a cycle of averaging in the tach.
const LOOP_DELAY: f64 = 2.0 * CYCLE;
/// The crossover of a loop through real I/O, times all its delay. It leaves a phase margin of about 47°.
const FASTEST_THROUGH_IO: f64 = 0.5;
/// The speed loops stay stable on a web with only this share of the stated damping.
const TRUSTED_DAMPING: f64 = 0.5;
/// And with rolls a fifth lighter than the line file says, on a web that is 30 % stiffer.
const GAIN_MARGIN: f64 = 1.25;
const MODE_MARGIN: f64 = 1.28;
/// The leads that are tried, in cycles. More would make a bare rotor ring.
const LEADS: [f64; 4] = [0.0, 0.5, 1.0, 1.5];

/// The settings that the gains of every section follow from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tuning {
    /// The highest frequency at which the rolls bounce on the web, in rad/s.
    pub highest_mode: f64,
    /// Crossover of the speed loops, in rad/s.
    pub speed_bandwidth: f64,
    /// How far ahead their proportional action looks, in seconds.
    pub speed_lead: f64,
    /// The share of their crossover that is left at standstill.
    pub rest_share: f64,
    /// The speed from which the coarsest encoder allows all of it.
    pub crawl_speed: f64,
    /// Crossover of the tension loops, in rad/s.
    pub tension_bandwidth: f64,
    /// Crossover of the dancer loops, in rad/s.
    pub dancer_bandwidth: f64,
    /// Time constant of the filter in the tension loops.
    pub tension_filter: f64,
}

/// What lies between a speed error and the torque that answers it.
#[derive(Clone, Copy)]
struct Path {
    /// In cycles.
    lead: f64,
    /// That of sampling, and of any real I/O.
    delay: f64,
    /// The converter's.
    lag: f64,
}

impl Path {
    /// The share of the loop's gain that damps a swing at `mode`. A negative one feeds it.
    fn damping(self, mode: f64, bandwidth: f64) -> f64 {
        let phase = mode * self.delay + (mode * self.lag).atan();
        let in_phase = 1.0 + self.lead * (1.0 - (mode * CYCLE).cos());
        let ahead = self.lead * (mode * CYCLE).sin() - bandwidth / 4.0 / mode;
        (in_phase * phase.cos() + ahead * phase.sin()) / (mode * self.lag).hypot(1.0)
    }
}

impl Tuning {
    pub(super) fn of(machine: &Machine) -> Self {
        let speeds = |tuning: &Self| (tuning.speed_bandwidth, tuning.tension_bandwidth);
        // A lead passes more of the encoder's noise, but calms the chatter of gears that carry no load.
        let mut shafts = machine.sections.iter().flat_map(Section::motors).filter_map(|motor| motor.shaft);
        let has_backlash = shafts.any(|shaft| shaft.backlash > 0.0);
        let better = |best: Self, next: Self| match speeds(&next).partial_cmp(&speeds(&best)) {
            Some(Ordering::Greater) => next,
            Some(Ordering::Equal) if has_backlash => next,
            _ => best,
        };
        let [plain, with_lead @ ..] = LEADS.map(|lead| Self::with_lead(machine, lead));
        with_lead.into_iter().fold(plain, better)
    }

    fn with_lead(machine: &Machine, lead: f64) -> Self {
        let highest_mode = machine.highest_mode();
        let motors = machine.sections.iter().flat_map(Section::motors);
        let lag = motors.map(|motor| motor.current_lag).fold(0.0, f64::max);
        let path = Path { lead, delay: LOOP_DELAY + machine.real.delay, lag };
        let for_io = (machine.real.delay > 0.0).then(|| FASTEST_THROUGH_IO / (path.delay + lag));
        let for_shafts =
            machine.sections.iter().map(|section| fastest_on_shafts(section, &machine.web, path));
        let fastest = for_shafts.chain(for_io).fold(FASTEST_SPEED_LOOP, f64::min);
        let path_on_web = Path { delay: LOOP_DELAY + machine.real.delay_on_web(), ..path };
        // The rate at which a mode dies away, per second.
        let decay = |mode: f64, bandwidth: f64, web_damping: f64| {
            (web_damping * mode * mode + GAIN_MARGIN * bandwidth * path_on_web.damping(mode, bandwidth)) / 2.0
        };
        let modes = |bandwidth: f64| {
            let rising = std::iter::successors(Some(bandwidth), |mode| Some(mode * 1.02));
            rising.take_while(move |mode| *mode <= (MODE_MARGIN * highest_mode).max(bandwidth))
        };
        let damping = machine.web.damping;
        let speed_bandwidth =
            std::iter::successors(Some((2.0 * fastest).floor() / 2.0), |bandwidth| Some(bandwidth - 0.5))
                .take_while(|bandwidth| *bandwidth >= SLOWEST_SPEED_LOOP)
                .find(|&bandwidth| {
                    modes(bandwidth).all(|mode| decay(mode, bandwidth, TRUSTED_DAMPING * damping) > 0.0)
                })
                .unwrap_or(SLOWEST_SPEED_LOOP);
        // At a mode, a tension loop's gain is its bandwidth over twice the decay; this keeps it under a half.
        let tension_bandwidth = modes(speed_bandwidth)
            .map(|mode| decay(mode, speed_bandwidth, damping) * (mode * TENSION_FILTER).hypot(1.0))
            .fold(FASTEST_TENSION_LOOP.min(0.3 * speed_bandwidth), f64::min)
            .max(0.1);

        let crawl_speed =
            CRAWL_EDGES * machine.sections.iter().map(Section::web_per_edge).fold(0.0, f64::max) / CYCLE;
        let rest_share = (RESTING_SPEED_LOOP / speed_bandwidth).min(1.0);
        Self {
            highest_mode,
            speed_bandwidth,
            speed_lead: lead * CYCLE,
            rest_share,
            crawl_speed,
            tension_bandwidth,
            dancer_bandwidth: FASTEST_DANCER_LOOP.min(speed_bandwidth / 5.0),
            tension_filter: TENSION_FILTER,
        }
    }
}

/// The highest speed bandwidth that a section's shafts allow.
///
/// The gain suits the whole roll, but in the backlash, and at the shaft's own frequency, it acts on the
/// rotor alone.
fn fastest_on_shafts(section: &Section, web: &Web, path: Path) -> f64 {
    let whole = section.inertia(section.largest_diameter(), web);
    let limit = |(motor, share): (&Motor, f64)| {
        let (shaft, rotor, lag) = (motor.shaft?, motor.inertia_at_roll(), motor.current_lag);
        let load = share * whole - rotor;
        let on_its_own = FASTEST_BARE_ROTOR / (path.delay + lag) * rotor / (share * whole);
        // Where the delay makes the loop feed the swing, the shaft's damping must outweigh it twice.
        let mode = (shaft.stiffness * (1.0 / rotor + 1.0 / load.max(0.01 * rotor))).sqrt();
        let damping = 2.0 * shaft.damping * mode * mode / (shaft.stiffness / rotor).sqrt();
        let feeding =
            [0.85, 1.0, 1.15].map(|off| -Path { lag, ..path }.damping(off * mode, 0.0) * load / rotor);
        let swinging = TRUSTED_DAMPING * damping / feeding.into_iter().fold(1e-9, f64::max);
        let is_loose = shaft.backlash > 0.0 || mode < STIFF_SHAFT;
        Some(if is_loose { on_its_own.min(swinging) } else { swinging })
    };
    section.motors().zip(section.shares()).filter_map(limit).fold(f64::INFINITY, f64::min)
}

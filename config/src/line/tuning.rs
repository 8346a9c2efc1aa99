//! Loop bandwidths, derived from the machine.
//!
//! The rolls bounce on the web. A speed loop damps that bounce while its delay is less than a
//! quarter of the bounce's period, and feeds it beyond. So the loops are made as fast as the highest
//! mode allows. All sections get the same bandwidth: their lag in a ramp is then the same, and
//! stretches no span.

use lineshaft_control::time::CYCLE;

use super::model::{Machine, Section};

const FASTEST_SPEED_LOOP: f64 = 20.0;
const SLOWEST_SPEED_LOOP: f64 = 1.0;
const FASTEST_TENSION_LOOP: f64 = 3.0;
/// The speed loops soften to this at standstill, and are at full gain from this many edges a cycle.
const RESTING_SPEED_LOOP: f64 = 6.0;
const CRAWL_EDGES: f64 = 16.0;
const TENSION_FILTER: f64 = 0.05;
/// A frame to the converter, half a cycle of hold, and half a cycle of averaging in the tach.
const LOOP_DELAY: f64 = 2.0 * CYCLE;
/// The speed loops stay stable on a web with only this share of the stated damping.
const TRUSTED_DAMPING: f64 = 0.5;
/// And on one whose modes lie this much higher than the line file implies.
const MODE_MARGIN: f64 = 1.15;

/// The settings that the gains of every section follow from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tuning {
    /// The highest frequency at which the rolls bounce on the web, in rad/s.
    pub highest_mode: f64,
    /// Crossover of the speed loops, in rad/s.
    pub speed_bandwidth: f64,
    /// The share of it that is left at standstill.
    pub rest_share: f64,
    /// The speed from which the coarsest encoder allows all of it.
    pub crawl_speed: f64,
    /// Crossover of the tension loops, in rad/s.
    pub tension_bandwidth: f64,
    /// Time constant of the filter in the tension loops.
    pub tension_filter: f64,
}

impl Tuning {
    pub(super) fn of(machine: &Machine) -> Self {
        let highest_mode = machine.highest_mode();
        let lag = machine.sections.iter().map(|section| section.motor.current_lag).fold(0.0, f64::max);
        // The rate at which a mode dies away, per second.
        let decay = |mode: f64, bandwidth: f64, web_damping: f64| {
            let phase = mode * LOOP_DELAY + (mode * lag).atan();
            let gain = 1.0 / (mode * lag).hypot(1.0);
            let integral = bandwidth / 4.0 / mode;
            (web_damping * mode * mode + bandwidth * gain * (phase.cos() - integral * phase.sin())) / 2.0
        };
        let modes = |bandwidth: f64| {
            let rising = std::iter::successors(Some(bandwidth), |mode| Some(mode * 1.02));
            rising.take_while(move |mode| *mode <= (MODE_MARGIN * highest_mode).max(bandwidth))
        };
        let damping = machine.web.damping;
        let speed_bandwidth =
            std::iter::successors(Some(FASTEST_SPEED_LOOP), |bandwidth| Some(bandwidth - 0.5))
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
            rest_share,
            crawl_speed,
            tension_bandwidth,
            tension_filter: TENSION_FILTER,
        }
    }
}

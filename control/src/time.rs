//! Time is counted, never read from a clock.

/// The shortest task period, in seconds.
pub const TICK: f64 = 1.0 / 360.0;

/// Devices scan and exchange frames once per cycle of this many ticks.
pub const TICKS_PER_CYCLE: u64 = 3;

/// Cycles in one second.
pub const CYCLES_PER_SECOND: u64 = 120;

/// The length of a cycle, in seconds.
pub const CYCLE: f64 = 1.0 / CYCLES_PER_SECOND as f64;

/// The number of whole cycles nearest to `seconds`.
pub fn cycles(seconds: f64) -> u64 {
    (seconds * CYCLES_PER_SECOND as f64).round() as u64
}

/// The length of `cycles` cycles, in seconds.
pub fn seconds(cycles: u64) -> f64 {
    cycles as f64 / CYCLES_PER_SECOND as f64
}

/// The share of the remaining distance that a first-order lag covers in one step.
pub fn lag_share(step: f64, time_constant: f64) -> f64 {
    if time_constant > 0.0 { -(-step / time_constant).exp_m1() } else { 1.0 }
}

/// [`lag_share`] for a caller whose arguments seldom change. An exponential costs as much as several blocks.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LagShare {
    arguments: (f64, f64),
    share: f64,
}

impl Default for LagShare {
    fn default() -> Self {
        Self { arguments: (0.0, 0.0), share: 1.0 }
    }
}

impl LagShare {
    #[inline]
    pub(crate) fn of(&mut self, step: f64, time_constant: f64) -> f64 {
        if self.arguments != (step, time_constant) {
            *self = Self { arguments: (step, time_constant), share: lag_share(step, time_constant) };
        }
        self.share
    }
}

/// Counts how long a condition has held without a break. Call it once per cycle.
#[derive(Debug, Default, Clone, Copy)]
pub struct Dwell(u64);

impl Dwell {
    /// Whether `condition` is true now and has been for `delay` seconds.
    pub fn held(&mut self, condition: bool, delay: f64) -> bool {
        if !condition {
            self.0 = 0;
            return false;
        }
        self.0 += 1;
        self.0 > cycles(delay)
    }
}

/// Notices a bit going high.
#[derive(Debug, Default, Clone, Copy)]
pub struct Edge(bool);

impl Edge {
    /// Whether `bit` is high now and was low at the last call.
    pub fn rose(&mut self, bit: bool) -> bool {
        !std::mem::replace(&mut self.0, bit) && bit
    }
}

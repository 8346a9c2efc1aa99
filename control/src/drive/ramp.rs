//! A speed ramp with rounded corners.

use crate::time::{CYCLE, seconds};

/// How hard a ramp may act.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rates {
    /// Acceleration away from standstill.
    pub(super) up: f64,
    /// Acceleration towards it.
    pub(super) down: f64,
    /// Rate of change of acceleration.
    pub(super) jerk: f64,
}

/// Reaches a target in the least time that its [`Rates`] allow.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Ramp {
    pub(super) speed: f64,
    pub(super) acceleration: f64,
}

impl Ramp {
    /// Advances one cycle towards `target`.
    pub(super) fn approach(&mut self, target: f64, rates: Rates) {
        let step = rates.jerk * CYCLE;
        let gap = target - self.speed;
        if gap.abs() <= step * CYCLE && self.acceleration.abs() <= 2.0 * step {
            *self = Self { speed: target, acceleration: 0.0 };
            return;
        }
        // The acceleration from which falling by one step each cycle just closes the gap.
        let closing = (step * step / 4.0 + 2.0 * rates.jerk * gap.abs()).sqrt() - step / 2.0;
        let limit = if gap * self.speed < 0.0 { rates.down } else { rates.up };
        self.steer(closing.min(limit).copysign(gap), step, target);
    }

    /// Advances one cycle, rounding off to a steady speed that is not beyond standstill.
    pub(super) fn level_off(&mut self, rates: Rates) {
        self.steer(0.0, rates.jerk * CYCLE, self.speed);
    }

    /// Where it will be after `cycles` at its present acceleration, short of passing standstill.
    pub(super) fn extrapolated(self, cycles: u64) -> Self {
        let speed = self.speed + self.acceleration * seconds(cycles);
        if speed * self.speed < 0.0 { Self::default() } else { Self { speed, ..self } }
    }

    /// The travel of a stop at `rates` that begins now.
    pub(super) fn stop_distance(self, rates: Rates) -> f64 {
        // Where the acceleration passes zero, which is in the past if it is slowing already.
        let time = self.acceleration / rates.jerk;
        let peak = (self.speed + self.acceleration * time / 2.0).max(0.0);
        let to_peak = (self.speed + self.acceleration * time / 3.0) * time;
        let hardest = rates.down.min((peak * rates.jerk).sqrt()).max(f64::MIN_POSITIVE);
        to_peak + peak / 2.0 * (peak / hardest + hardest / rates.jerk)
    }

    fn steer(&mut self, wanted: f64, step: f64, target: f64) {
        self.acceleration += (wanted - self.acceleration).clamp(-step, step);
        let speed = self.speed + self.acceleration * CYCLE;
        // Rates may soften during a stop; rounding must not then carry the web backwards.
        if speed * self.speed < 0.0 && target * self.speed >= 0.0 {
            *self = Self::default();
        } else {
            self.speed = speed;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RATES: Rates = Rates { up: 0.5, down: 1.0, jerk: 0.25 };

    /// Ramps to `target`, checking the limits at every cycle, and returns the time taken.
    fn time_to(ramp: &mut Ramp, target: f64) -> f64 {
        let (low, high) = (ramp.speed.min(target), ramp.speed.max(target));
        for cycle in 1..100_000 {
            let before = *ramp;
            ramp.approach(target, RATES);
            assert!((-RATES.down..=RATES.up).contains(&ramp.acceleration));
            assert!((ramp.acceleration - before.acceleration).abs() <= 2.0 * RATES.jerk * CYCLE + 1e-12);
            assert!((low - 1e-4..=high + 1e-4).contains(&ramp.speed));
            if *ramp == (Ramp { speed: target, acceleration: 0.0 }) {
                return f64::from(cycle) * CYCLE;
            }
        }
        panic!("the ramp never arrived");
    }

    #[test]
    fn a_ramp_takes_its_straight_time_plus_one_rounding() {
        let mut ramp = Ramp::default();
        assert!((time_to(&mut ramp, 10.0) - (10.0 / 0.5 + 0.5 / 0.25)).abs() < 0.05);
        assert!((time_to(&mut ramp, 0.0) - (10.0 / 1.0 + 1.0 / 0.25)).abs() < 0.05);
    }

    #[test]
    fn a_stop_takes_the_distance_foretold() {
        for (speed, acceleration) in [(10.0, 0.0), (1.0, 0.0), (3.0, 0.5), (0.2, 0.3), (8.0, -0.6)] {
            let mut ramp = Ramp { speed, acceleration };
            let (foretold, mut travel) = (ramp.stop_distance(RATES), 0.0);
            while ramp.speed > 0.0 {
                ramp.approach(0.0, RATES);
                travel += ramp.speed * CYCLE;
            }
            assert!((travel - foretold).abs() < 2.0 * (speed + 1.0) * CYCLE, "{travel} against {foretold}");
        }
    }

    #[test]
    fn a_small_step_never_reaches_full_acceleration() {
        let expected = 2.0 * (0.09_f64 / 0.25).sqrt();
        assert!((time_to(&mut Ramp::default(), 0.09) - expected).abs() < 0.05);
    }

    #[test]
    fn levelling_off_adds_half_a_rounding_of_speed_and_stays() {
        let mut ramp = Ramp { speed: 3.0, acceleration: 0.5 };
        (0..1000).for_each(|_| ramp.level_off(RATES));
        assert!((ramp.speed - 3.5).abs() < 0.01);
        assert_eq!(ramp.acceleration, 0.0);
    }

    #[test]
    fn a_stop_never_passes_standstill() {
        let mut ramp = Ramp { speed: 0.1, acceleration: -1.0 };
        for _ in 0..1000 {
            ramp.approach(0.0, RATES);
            assert!(ramp.speed >= 0.0);
        }
    }
}

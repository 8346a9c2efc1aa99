//! A condition, as one cycle finds it.

use lineshaft_config::scenario::{Condition, Limit, Target, Tolerance};

use super::Rig;

/// A signal's value beside its limit.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    pub(super) value: f64,
    /// What it should be near, if anything.
    pub(super) target: Option<f64>,
    /// The least and the most that it may be.
    pub(super) band: (f64, f64),
    /// Orders readings: the higher, the nearer to the limit or the further beyond it.
    pub(super) badness: f64,
    pub(super) holds: bool,
}

impl Reading {
    pub(super) fn take(condition: &Condition, rig: &mut dyn Rig) -> Self {
        let value = rig.read(condition.signal);
        let reading = match condition.limit {
            Limit::Near(target, tolerance) => {
                let target = match target {
                    Target::Fixed(target) => target,
                    Target::Signal(other, factor) => rig.read(other) * factor,
                };
                let (distance, allowed) = ((value - target).abs(), tolerance.of(target));
                let is_share = matches!(tolerance, Tolerance::Percent(_)) && distance != 0.0;
                Self {
                    value,
                    target: Some(target),
                    band: (target - allowed, target + allowed),
                    badness: if is_share { distance / target.abs() } else { distance },
                    holds: distance <= allowed,
                }
            }
            Limit::Between(least, most) => Self {
                value,
                target: None,
                band: (least, most),
                badness: (least - value).max(value - most),
                holds: (least..=most).contains(&value),
            },
            Limit::Is(ref wanted) => {
                let holds = wanted.contains(&value);
                let nearest = if holds { value } else { wanted[0] };
                Self { value, target: None, band: (nearest, nearest), badness: f64::from(!holds), holds }
            }
        };
        if reading.badness.is_nan() { Self { badness: f64::INFINITY, ..reading } } else { reading }
    }

    /// The same reading, held only against going past its target on the way from `start`.
    pub(super) fn as_overshoot(self, start: f64, tolerance: Tolerance) -> Self {
        let target = self.target.unwrap_or(start);
        let step = target - start;
        let (beyond, allowed) = ((self.value - target) * step.signum(), tolerance.of(step));
        let badness = match tolerance {
            Tolerance::Percent(_) => 100.0 * beyond / step.abs(),
            Tolerance::Absolute(_) => beyond,
        };
        Self {
            band: if step < 0.0 {
                (target - allowed, f64::INFINITY)
            } else {
                (f64::NEG_INFINITY, target + allowed)
            },
            badness: if badness.is_nan() { f64::INFINITY } else { badness },
            holds: beyond <= allowed,
            ..self
        }
    }
}

pub(super) fn all_hold(conditions: &[Condition], rig: &mut dyn Rig) -> bool {
    conditions.iter().all(|condition| Reading::take(condition, rig).holds)
}

//! From values to places on a chart, and round numbers to label them by.

use crate::table::fixed;

/// Maps `values` onto `places` in a straight line.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub(super) values: (f64, f64),
    pub(super) places: (f64, f64),
}

impl Scale {
    /// A scale with a margin around the finite ones among `values`.
    pub(super) fn around(values: impl Iterator<Item = f64>, places: (f64, f64)) -> Self {
        let extent = values.filter(|value| value.is_finite()).map(|value| (value, value));
        let (least, most) = extent.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let size = least.abs().max(most.abs());
        let margin = match most - least {
            _ if size < 1e-12 => 1.0,
            // Curves are kept to seven digits, so less than this is no difference.
            span if span < 1e-6 * size => 0.1 * size,
            span => 0.12 * span,
        };
        Self { values: (least - margin, most + margin), places }
    }

    /// The place of `value`, or the nearer end if it is off the scale.
    pub(super) fn place(self, value: f64) -> f64 {
        let share = (value - self.values.0) / (self.values.1 - self.values.0);
        let share = if share.is_nan() { 1.0 } else { share.clamp(0.0, 1.0) };
        (10.0 * (self.places.0 + share * (self.places.1 - self.places.0))).round() / 10.0
    }

    /// Up to about `most` round values on the scale, each with its place and label.
    pub(super) fn ticks(self, most: f64) -> impl Iterator<Item = (f64, String)> {
        let rough = (self.values.1 - self.values.0) / most;
        let decade = 10_f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|step| step * decade >= rough).unwrap_or(10.0) * decade;
        let decimals = (-(step.log10() + 1e-9).floor()).clamp(0.0, 12.0) as usize;
        let (first, last) = ((self.values.0 / step).ceil() as i64, (self.values.1 / step).floor() as i64);
        (first..=last).take(4 * most as usize).map(move |i| i as f64 * step).map(move |value| {
            (
                self.place(value),
                if value.abs() < 1e8 { fixed(value, decimals) } else { format!("{value:.2e}") },
            )
        })
    }
}

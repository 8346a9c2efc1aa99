//! The look-up tables.

use super::parts::interpolate;
use super::{Block, Scan, Spec, TABLE_POINTS, TABLES};
use crate::signal::Table;

pub(super) const BLOCKS: &[&Spec] = &[Lookup::SPEC];

block! {
    /// Scales a signal by a curve of another, as for tapering tension with diameter.
    ///
    /// `OUT = f(X_IN) × GAIN × INP`
    ///
    /// The curve `f` joins the table's points with straight lines, and is level beyond the first and last.
    /// Table 0 has its 16 X values in T000 to T015 and its Y values in T016 to T031. Table 1 starts at T032,
    /// table 2 at T064 and table 3 at T096.
    ///
    /// Enter X in rising order; two equal values make a step. The curve ends where X falls or only zeros
    /// remain, so spare points can stay at zero. After a negative X, the first (0, 0) is still a point.
    Lookup = "TABLE";
    inputs {
        /// The signal.
        inp "INP": f64 = 1;
        /// Where to read the curve.
        x "X_IN": f64 = 0;
        /// A further factor.
        gain "GAIN": f64 = 1;
        /// Which table, rounded to a whole number.
        number "TABLE": f64 = 0, in 0..=TABLES - 1;
    }
    outputs {
        /// The result.
        out "OUT": f64;
    }
}

impl Block for Lookup {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, table: &Table) {
        let first = scan.tables.index() + input.number.round() as usize * 2 * TABLE_POINTS;
        let (xs, ys) = table.values()[first..][..2 * TABLE_POINTS].split_at(TABLE_POINTS);
        output.out = curve(xs, ys, input.x) * input.gain * input.inp;
    }
}

fn curve(xs: &[f64], ys: &[f64], x: f64) -> f64 {
    let point = |position: usize| (xs[position], ys[position]);
    let is_spare = |position: usize| {
        [xs, ys].iter().all(|axis| axis[position..].iter().fold(true, |zero, value| zero & (*value == 0.0)))
    };
    let mut last = point(0);
    for position in 1..TABLE_POINTS {
        let next = point(position);
        if next.0 < last.0 || (next.0 == last.0 && is_spare(position)) {
            break;
        }
        if x < next.0 {
            return interpolate(x, last, next);
        }
        last = next;
    }
    last.1
}

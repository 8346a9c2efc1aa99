//! The table of results, and how its times are taken.

use std::time::Instant;

/// What a figure measures. Figures are in SI units, and printed in handier ones.
#[derive(Clone, Copy)]
pub(crate) enum Unit {
    Seconds,
    Bytes,
    Cores,
    Count,
}

impl Unit {
    fn show(self, value: f64) -> String {
        let (value, unit) = match self {
            Self::Seconds if value < 1e-6 => (value * 1e9, "ns"),
            Self::Seconds if value < 1e-3 => (value * 1e6, "µs"),
            Self::Seconds => (value * 1e3, "ms"),
            Self::Bytes => (value / 1e6, "MB"),
            Self::Cores => return format!("{value:.2} core"),
            Self::Count => return value.to_string(),
        };
        let decimals = [10.0, 100.0].iter().filter(|bound| value < **bound).count();
        format!("{value:.decimals$} {unit}")
    }

    /// Prints a figure that may be at most `most` times its baseline's.
    pub(crate) fn compare(self, (what, figure): (&str, f64), (baseline, theirs): (&str, f64), most: f64) {
        let ratio = figure / theirs;
        let (shown, theirs, verdict) = (self.show(figure), self.show(theirs), verdict(ratio <= most));
        println!("| {what} | {shown} | {baseline} | {theirs} | {ratio:.2} | {most} | {verdict} |");
    }

    /// Prints a figure that may be at most `most`.
    pub(crate) fn limit(self, what: &str, figure: f64, most: f64) {
        println!(
            "| {what} | {} | | | | {} | {} |",
            self.show(figure),
            self.show(most),
            verdict(figure <= most)
        );
    }
}

fn verdict(holds: bool) -> &'static str {
    if holds { "met" } else { "**missed**" }
}

pub(crate) fn heading() {
    println!("| What | Measured | Baseline | Measured | Ratio | At most | Target |");
    println!("|---|--:|---|--:|--:|--:|---|");
}

/// Prints a row that has no target.
pub(crate) fn note(what: &str, text: &str) {
    println!("| {what} | {text} | | | | | |");
}

/// The seconds that each piece of work takes in its fastest round. They take turns, and whatever else the
/// computer does can only add time.
pub(crate) fn fastest<const N: usize>(rounds: usize, mut works: [&mut dyn FnMut(); N]) -> [f64; N] {
    let mut best = [f64::INFINITY; N];
    for _ in 0..rounds {
        for (work, best) in works.iter_mut().zip(&mut best) {
            let began = Instant::now();
            work();
            *best = best.min(began.elapsed().as_secs_f64());
        }
    }
    best
}

/// The sample that this share of `samples` lies below.
pub(crate) fn quantile(samples: &mut [f64], share: f64) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[(share * samples.len() as f64) as usize]
}

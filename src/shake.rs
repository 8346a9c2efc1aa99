//! `lineshaft shake`.

use std::io::{self, Write};
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use lineshaft_control::time::seconds;
use lineshaft_sim_plant::shake::{Report, Shaker, Violation};

use crate::check;
use crate::failure::{Failure, Outcome};
use crate::shell::shell_word;

const USUAL_SEEDS: u64 = 200;
/// More failed seeds than this are counted but not listed.
const MOST_LISTED: usize = 20;

#[derive(Args)]
pub(crate) struct ShakeArguments {
    /// The line file
    line: PathBuf,
    /// How many seeds to run [default: 200]
    #[arg(long, value_name = "N")]
    seeds: Option<NonZero<u64>>,
    /// Replay this seed and print its story. With --seeds, the first seed to run [default: 1]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
}

#[derive(Default)]
struct Tally {
    cycles: u64,
    failures: u64,
    broken: Vec<(u64, Violation)>,
}

impl Tally {
    fn add(&mut self, other: Self) {
        self.cycles += other.cycles;
        self.failures += other.failures;
        self.broken.extend(other.broken);
    }

    fn of(seed: u64, Report { cycles, failures, violation, .. }: Report) -> Self {
        Self { cycles, failures, broken: violation.map(|violation| (seed, violation)).into_iter().collect() }
    }
}

pub(crate) fn shake(arguments: &ShakeArguments) -> Outcome {
    let simulation = check::load(&arguments.line)?;
    let shaker = Shaker::new(&simulation)?;
    let mut lines = Vec::new();
    let (count, tally) = match (arguments.seed, arguments.seeds) {
        (Some(seed), None) => {
            let report = shaker.shake(seed);
            lines.extend(
                report.story.iter().map(|(cycle, text)| format!("{:9.3} s  {text}", seconds(*cycle))),
            );
            (1, Tally::of(seed, report))
        }
        (first, count) => {
            let count = count.map_or(USUAL_SEEDS, NonZero::get);
            (count, shake_many(&shaker, first.unwrap_or(1), count))
        }
    };
    let Tally { cycles, failures, broken } = tally;
    lines.extend(broken.iter().take(MOST_LISTED).map(|(seed, how)| format!("FAIL  seed {seed} broke {how}")));
    lines.push(format!(
        "{} of {count} seeds passed: {failures} failures injected in {:.0} s simulated",
        count - broken.len() as u64,
        seconds(cycles)
    ));
    // The exit status must tell how the seeds went even if nobody reads the text.
    let _ = writeln!(io::stdout(), "{}", lines.join("\n"));
    match broken.first() {
        None => Ok(()),
        Some((seed, _)) => Err(Failure::Failed(format!(
            "seed {seed} failed; replay it with: lineshaft shake {} --seed {seed}",
            shell_word(&arguments.line.to_string_lossy())
        ))),
    }
}

fn shake_many(shaker: &Shaker<'_>, first: u64, count: u64) -> Tally {
    let style = ProgressStyle::with_template("{bar:40} {pos} of {len} seeds, {eta} left");
    let bar = ProgressBar::new(count).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let next = AtomicU64::new(0);
    let work = || {
        let mut tally = Tally::default();
        while let Some(offset) = Some(next.fetch_add(1, Ordering::Relaxed)).filter(|offset| *offset < count) {
            let seed = first.wrapping_add(offset);
            tally.add(Tally::of(seed, shaker.shake(seed)));
            bar.inc(1);
        }
        tally
    };
    let mut total = Tally::default();
    std::thread::scope(|scope| {
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        for worker in (0..cores).map(|_| scope.spawn(work)).collect::<Vec<_>>() {
            total.add(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
    });
    bar.finish_and_clear();
    total.broken.sort_by_key(|(seed, _)| *seed);
    total
}

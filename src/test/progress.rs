//! A progress bar for runs that take a while. It shows only on a terminal.

use std::io::{self, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use lineshaft_control::time::CYCLES_PER_SECOND;
use lineshaft_sim_plant::run::{Observer, Rig};

/// A run shorter than this shows nothing.
const PATIENCE: Duration = Duration::from_millis(300);

/// One bar for all cases, in simulated seconds.
pub(super) struct Progress(ProgressBar);

impl Progress {
    /// A bar for cases with these last cycles.
    pub(super) fn new(last_cycles: impl Iterator<Item = u64>) -> Self {
        let style =
            ProgressStyle::with_template("{bar:40} {percent:>3} %  {pos} of {len} s simulated, {eta} left");
        let bar = ProgressBar::new(last_cycles.map(|cycle| cycle / CYCLES_PER_SECOND).sum());
        Self(bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())))
    }

    /// The observer of one case.
    pub(super) fn part(&self, last_cycle: u64) -> Part<'_> {
        Part { bar: &self.0, seconds: last_cycle / CYCLES_PER_SECOND, shown: 0 }
    }

    /// Prints above the bar. The exit status must tell how the scenarios went even if nobody reads the text.
    pub(super) fn say(&self, text: &str) {
        let print = || drop(io::stdout().write_all(text.as_bytes()));
        if self.0.elapsed() > PATIENCE { self.0.suspend(print) } else { print() }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

pub(super) struct Part<'a> {
    bar: &'a ProgressBar,
    seconds: u64,
    shown: u64,
}

impl Part<'_> {
    fn show(&mut self, seconds: u64) {
        if self.bar.elapsed() > PATIENCE {
            self.bar.inc(seconds - std::mem::replace(&mut self.shown, seconds));
        }
    }
}

impl Observer for Part<'_> {
    fn observe(&mut self, cycle: u64, _: &mut dyn Rig) -> io::Result<()> {
        if cycle.is_multiple_of(CYCLES_PER_SECOND) {
            self.show(cycle / CYCLES_PER_SECOND);
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.show(self.seconds);
        Ok(())
    }
}

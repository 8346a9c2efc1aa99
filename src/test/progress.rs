//! A progress bar for runs that take a while. It shows only on a terminal.

use std::io;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use lineshaft_control::time::CYCLES_PER_SECOND;
use lineshaft_sim_plant::run::{Observer, Rig};

/// A run shorter than this shows nothing.
const PATIENCE: Duration = Duration::from_millis(300);

pub(super) struct Progress {
    bar: ProgressBar,
    started: Instant,
}

impl Progress {
    pub(super) fn new(last_cycle: u64) -> Self {
        let style =
            ProgressStyle::with_template("{bar:40} {percent:>3} %  {pos} of {len} s simulated, {eta} left");
        let bar = ProgressBar::new(last_cycle / CYCLES_PER_SECOND)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self { bar, started: Instant::now() }
    }
}

impl Observer for Progress {
    fn observe(&mut self, cycle: u64, _: &mut dyn Rig) -> io::Result<()> {
        if cycle.is_multiple_of(CYCLES_PER_SECOND) && self.started.elapsed() > PATIENCE {
            self.bar.set_position(cycle / CYCLES_PER_SECOND);
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.bar.finish_and_clear();
        Ok(())
    }
}

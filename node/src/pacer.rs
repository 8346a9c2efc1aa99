//! Real time: cycles at absolute deadlines.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use lineshaft_control::time::seconds;

use crate::{Error, Host};

/// Up to this much lateness is made up by running cycles back to back. More is given up.
const MOST_CATCH_UP: Duration = Duration::from_millis(100);

/// Paces a [`Host`] from a sleeping thread, which wakes about ten times more punctually than a timer task.
///
/// When the computer stalls, simulated time slips: no cycle is skipped, so the line notices nothing.
#[derive(Debug, Default)]
pub struct Pacer {
    stopping: AtomicBool,
    slipped_micros: AtomicU64,
}

impl Pacer {
    /// Steps `host` in real time until [`Pacer::stop`].
    pub fn run(&self, host: &mut Host) -> Result<(), Error> {
        let mut start = Instant::now();
        for cycle in (0..).take_while(|_| !self.stopping.load(Ordering::Relaxed)) {
            let deadline = start + Duration::from_secs_f64(seconds(cycle));
            std::thread::sleep(deadline.saturating_duration_since(Instant::now()));
            let late = deadline.elapsed();
            if late > MOST_CATCH_UP {
                start += late;
                self.slipped_micros.fetch_add(late.as_micros() as u64, Ordering::Relaxed);
            }
            host.step()?;
        }
        Ok(())
    }

    /// Ends [`Pacer::run`] after its present cycle.
    pub fn stop(&self) {
        self.stopping.store(true, Ordering::Relaxed);
    }

    /// How far simulated time has fallen behind the clock.
    pub fn slipped(&self) -> Duration {
        Duration::from_micros(self.slipped_micros.load(Ordering::Relaxed))
    }
}

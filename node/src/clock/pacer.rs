//! Real time: cycles at absolute deadlines.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use lineshaft_control::node::Consumed;
use lineshaft_control::time::{CYCLE, seconds};

use super::conductor::{Conductor, News, SLICE};
use crate::{Bus, Error, Host};

/// Up to this much lateness is made up by running cycles back to back. More is given up.
const MOST_CATCH_UP: Duration = Duration::from_millis(100);
/// A process that holds up a cycle for this many slices counts as frozen, and the line goes on without it.
const MOST_SLICES: u32 = 25;

/// Conducts the line in real time until `stop` is set. `host` holds the plant.
///
/// It paces from a sleeping thread, which wakes about ten times more punctually than a timer task.
/// When a computer stalls, simulated time slips: no cycle is skipped, so the line notices nothing.
pub fn pace(host: &Host, bus: &Bus, stop: &AtomicBool) -> Result<(), Error> {
    let mut conductor = Conductor::new(bus, false)?;
    host.join(conductor.tick.run, false)?;
    let mut followers = Followers::default();
    let mut start = Instant::now();
    for cycle in (0..).take_while(|_| !stop.load(Ordering::Relaxed)) {
        let due = start + Duration::from_secs_f64(seconds(cycle));
        let mut deadline = due;
        std::thread::sleep(deadline.saturating_duration_since(Instant::now()));
        let late = deadline.elapsed();
        if late > MOST_CATCH_UP {
            (start, deadline) = (start + late, deadline + late);
            host.vitals.slipped_millis.fetch_add(late.as_millis() as u64, Ordering::Relaxed);
            tracing::warn!("the line was held up, so simulated time slips by {} ms", late.as_millis());
        }
        conductor.tick.cycle = cycle;
        conductor.send_tick()?;
        host.step(cycle, Some(due))?;
        followers.wait(&conductor);
        let (late_us, busy_us) = (late.as_micros() as u64, (due + late).elapsed().as_micros() as u64);
        tracing::trace!(target: "lineshaft::beat", cycle, late_us, busy_us);
        if deadline.elapsed().as_secs_f64() > CYCLE {
            host.vitals.overruns.fetch_add(1, Ordering::Relaxed);
        }
    }
    Ok(())
}

/// The other processes that keep up, each with the last cycle that it has finished.
#[derive(Default)]
struct Followers(BTreeMap<String, u64>);

impl Followers {
    fn wait(&mut self, conductor: &Conductor) {
        let tick = conductor.tick;
        conductor.news.try_iter().for_each(|news| self.hear(news, conductor));
        let mut slices = 0;
        while slices < MOST_SLICES && self.0.values().any(|finished| *finished < tick.cycle) {
            match conductor.news.recv_timeout(SLICE) {
                Ok(news) => self.hear(news, conductor),
                Err(_) => slices += 1,
            }
        }
        for (node, _) in self.0.extract_if(.., |_, finished| *finished < tick.cycle) {
            tracing::warn!(node, "does not keep up; the line goes on without it");
        }
    }

    fn hear(&mut self, news: News, conductor: &Conductor) {
        match news {
            News::Done(done) => {
                let is_recent = |tick: &lineshaft_proto::Tick| {
                    tick.run == conductor.tick.run
                        && tick.cycle + Consumed::STANDARD_TIMEOUT >= conductor.tick.cycle
                };
                // One that has missed this cycle's tick is waited for from the next.
                if let Some(tick) = done.tick.filter(is_recent) {
                    let finished =
                        if self.0.contains_key(&done.node) { tick.cycle } else { conductor.tick.cycle };
                    let known = self.0.entry(done.node).or_default();
                    *known = finished.max(*known);
                }
            }
            News::Gone(node) => drop(self.0.remove(&node)),
        }
    }
}

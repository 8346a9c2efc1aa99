//! Reads every signal of the line from the nodes' snapshots, whether or not anybody is looking.

use std::convert::Infallible;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use lineshaft_config::Address;
use lineshaft_control::signal::{Access, Slot};
use lineshaft_proto::Reading;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::{Instant, MissedTickBehavior, timeout_at};

use super::history::History;
use super::lock;
use crate::access::Role;
use crate::nodes::{self, LINE, Nodes};
use crate::unix_millis;

const PERIOD: Duration = Duration::from_millis(100);
const HISTORY_ROWS: usize = 6000;
/// Settings outnumber measurements and seldom change, so they are read in one round of this many.
const ROUNDS_PER_FULL_READ: usize = 10;
/// The values of a node that has not answered for this long are unknown.
const STALE_AFTER: Duration = Duration::from_secs(1);
/// A change of any of these, on any node, is news for the status and the alarms.
const HERALDS: [&str; 4] = ["state", "fault", "event_count", "force_count"];

/// All that is known of the line. A signal's id is its place in `values`.
pub(super) struct Samples {
    /// Of the last round, in milliseconds since 1970. It never runs backwards.
    pub(super) time: i64,
    /// The supervisor's cycle.
    pub(super) cycle: u64,
    /// NaN where unknown.
    pub(super) values: Vec<f64>,
    pub(super) history: History,
}

/// What is read of one node.
struct Plan {
    ids: Range<usize>,
    all: Arc<[Slot]>,
    lively: Arc<[Slot]>,
}

#[derive(Clone, Default)]
struct Progress {
    is_asked: bool,
    has_settings: bool,
    heard: Option<Instant>,
}

pub(super) struct Sampler {
    nodes: Arc<Nodes>,
    plans: Vec<Plan>,
    samples: Mutex<Samples>,
    settings_changed: AtomicBool,
    heralds: watch::Sender<Vec<u64>>,
}

impl Plan {
    fn new(nodes: &Nodes, node: usize, first: usize) -> Self {
        let catalog = &nodes.directory.nodes()[node].catalog;
        let size = catalog.defaults().values().len();
        // The permissives follow from the supervisor's hidden view of the drives.
        let all = (0..size as u32).map(Slot).filter(|slot| node == LINE || catalog[*slot].is_listed());
        let is_lively = |&slot: &Slot| match catalog[slot].access {
            Access::Constant => false,
            Access::Live | Access::Stopped => Role::to_write(nodes, Address { node, slot }) == Role::Operator,
            Access::Output | Access::Input | Access::Volatile | Access::Hidden => true,
        };
        Self { ids: first..first + size, lively: all.clone().filter(is_lively).collect(), all: all.collect() }
    }
}

async fn read(nodes: &Nodes, node: usize, slots: &[Slot]) -> Option<Reading> {
    // Large replies take turns, and a silent node would hold up the others' until it timed out.
    nodes.read_node(node, &[]).await.ok().filter(|reading| reading.restored && nodes::is_running(reading))?;
    nodes.read_node(node, slots).await.ok()
}

impl Sampler {
    pub(super) fn new(nodes: Arc<Nodes>) -> Self {
        let (mut plans, mut count) = (Vec::new(), 0);
        for node in 0..nodes.directory.nodes().len() {
            let plan = Plan::new(&nodes, node, count);
            count = plan.ids.end;
            plans.push(plan);
        }
        let samples =
            Samples { time: 0, cycle: 0, values: vec![f64::NAN; count], history: History::new(HISTORY_ROWS) };
        Self {
            nodes,
            plans,
            samples: Mutex::new(samples),
            settings_changed: AtomicBool::new(false),
            heralds: watch::Sender::default(),
        }
    }

    /// The ids of a node's signals, in the order of their slots.
    pub(super) fn ids(&self, node: usize) -> Range<usize> {
        self.plans[node].ids.clone()
    }

    pub(super) fn id(&self, node: usize, name: &str) -> Option<usize> {
        Some(self.plans[node].ids.start + self.nodes.slot(node, name)?.index())
    }

    pub(super) fn nodes(&self) -> &Nodes {
        &self.nodes
    }

    pub(super) fn samples(&self) -> MutexGuard<'_, Samples> {
        lock(&self.samples)
    }

    /// Has the next round read the settings too.
    pub(super) fn expect_changes(&self) {
        self.settings_changed.store(true, Ordering::Relaxed);
    }

    /// It changes when the state does, and when a node records an event, appears or vanishes.
    pub(super) fn news(&self) -> watch::Receiver<Vec<u64>> {
        self.heralds.subscribe()
    }

    pub(super) async fn work(&self) -> Infallible {
        let count = self.plans.len();
        let heralds: Vec<usize> =
            (0..count).flat_map(|node| HERALDS.map(|name| self.id(node, name))).flatten().collect();
        let (mut progress, mut asking) = (vec![Progress::default(); count], JoinSet::new());
        let (started, started_millis) = (Instant::now(), unix_millis());
        let mut ticks = tokio::time::interval(PERIOD);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Skip);
        let mut turn = 0;
        loop {
            ticks.tick().await;
            turn = (turn + 1) % ROUNDS_PER_FULL_READ;
            let (began, changed) = (Instant::now(), self.settings_changed.swap(false, Ordering::Relaxed));
            for (node, (plan, progress)) in self.plans.iter().zip(&mut progress).enumerate() {
                progress.has_settings &= !changed && node % ROUNDS_PER_FULL_READ != turn;
                if !std::mem::replace(&mut progress.is_asked, true) {
                    let had_settings = std::mem::replace(&mut progress.has_settings, true);
                    let slots = Arc::clone(if had_settings { &plan.lively } else { &plan.all });
                    let nodes = Arc::clone(&self.nodes);
                    asking.spawn(async move { (node, read(&nodes, node, &slots).await, slots) });
                }
            }
            // An answer that is late goes into a later round.
            while let Ok(Some(Ok((node, reading, slots)))) =
                timeout_at(began + PERIOD / 2, asking.join_next()).await
            {
                progress[node].is_asked = false;
                match reading {
                    Some(reading) => {
                        progress[node].heard = Some(Instant::now());
                        self.take(node, &slots, reading);
                    }
                    None => progress[node].has_settings = false,
                }
            }
            self.end_round(started_millis + (began - started).as_millis() as i64, &mut progress, &heralds);
        }
    }

    fn take(&self, node: usize, slots: &[Slot], reading: Reading) {
        let mut samples = self.samples();
        let values = &mut samples.values[self.ids(node)];
        slots.iter().zip(reading.values).for_each(|(slot, value)| values[slot.index()] = value);
        if node == LINE {
            samples.cycle = reading.cycle;
        }
    }

    fn end_round(&self, now: i64, progress: &mut [Progress], heralds: &[usize]) {
        let Samples { time, values, history, .. } = &mut *self.samples();
        for (node, progress) in progress.iter_mut().enumerate() {
            if progress.heard.take_if(|heard| heard.elapsed() > STALE_AFTER).is_some() {
                values[self.ids(node)].fill(f64::NAN);
                progress.has_settings = false;
            }
        }
        *time = now;
        history.add(now, values);
        let latest: Vec<u64> = heralds.iter().map(|id| values[*id].to_bits()).collect();
        self.heralds.send_if_modified(|known| std::mem::replace(known, latest) != *known);
    }
}

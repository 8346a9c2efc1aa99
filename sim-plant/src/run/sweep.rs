//! Many cases at once, and the worst of each expectation over them.

use std::num::NonZeroUsize;
use std::sync::{Mutex, mpsc};

use lineshaft_config::Scenario;
use lineshaft_config::scenario::Case;

use super::{Figure, Outcome};

/// Results that may wait for an earlier one, for each thread. It bounds the memory that they hold.
const LEAD: usize = 8;

/// How one expectation fared over many cases.
#[derive(Debug, Clone, Default)]
pub struct Tally {
    /// The cases in which it failed.
    pub failures: usize,
    /// The number of the first of them.
    pub first_failure: Option<usize>,
    /// The number of the case with its worst figure, and that figure.
    pub worst: Option<(usize, Figure)>,
}

/// How a scenario fared over its cases.
#[derive(Debug, Clone)]
pub struct Summary {
    /// The cases that were run.
    pub cases: usize,
    /// Those that failed.
    pub failures: usize,
    /// One for each of the scenario's expectations.
    pub tallies: Vec<Tally>,
}

impl Summary {
    /// The summary of no cases.
    pub fn new(scenario: &Scenario) -> Self {
        Self { cases: 0, failures: 0, tallies: vec![Tally::default(); scenario.expectations.len()] }
    }

    /// Takes in one more case.
    pub fn add(&mut self, case: &Case, outcome: &Outcome) {
        self.cases += 1;
        self.failures += usize::from(!outcome.passed());
        for (tally, verdict) in self.tallies.iter_mut().zip(&outcome.verdicts) {
            if !verdict.passed() {
                tally.failures += 1;
                tally.first_failure.get_or_insert(case.number);
            }
            if let Some(figure) = &verdict.figure
                && tally.worst.as_ref().is_none_or(|(_, worst)| figure.is_worse_than(worst))
            {
                tally.worst = Some((case.number, figure.clone()));
            }
        }
    }
}

/// Does `work` on each job, on this many threads or else all cores, and hands the results to `take` in the
/// order of the jobs. An error from `take` leaves the remaining jobs undone.
pub fn in_order<J, T: Send, E>(
    jobs: impl Iterator<Item = J> + Send,
    threads: Option<NonZeroUsize>,
    work: impl Fn(J) -> T + Sync,
    take: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    let threads = threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let jobs = Mutex::new(jobs);
    let (queue, promised) = mpsc::sync_channel(LEAD * threads);
    std::thread::scope(|scope| {
        for queue in std::iter::repeat_n(queue, threads) {
            let (jobs, work) = (&jobs, &work);
            // A job's place in the queue is taken under the same lock as the job.
            let claim = move || {
                let mut jobs = jobs.lock().ok()?;
                let (job, (result, promise)) = (jobs.next()?, mpsc::sync_channel(1));
                queue.send(promise).ok().map(|()| (job, result))
            };
            scope.spawn(move || {
                std::iter::from_fn(claim).try_for_each(|(job, result)| result.send(work(job)).ok())
            });
        }
        promised.into_iter().map_while(|promise| promise.recv().ok()).try_for_each(take)
    })
}

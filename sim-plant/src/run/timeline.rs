//! When each step of a scenario happens.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use lineshaft_config::Directory;
use lineshaft_config::scenario::{Moment, Step, Wait};
use lineshaft_control::signal::rounded;
use lineshaft_control::time::seconds;

use super::log::EventLog;
use super::reading::{Reading, all_hold};
use super::{Rig, StepFailure, words};

pub(super) struct Timeline<'a> {
    steps: &'a [Step],
    /// For each step, the cycle that it was done before.
    pub(super) done: Vec<Option<u64>>,
    /// For each step, those that are timed from it.
    followers: Vec<Vec<usize>>,
    /// Steps by the cycle that they are due in, then by their place in the file.
    due: BinaryHeap<Reverse<(u64, usize)>>,
    waiting: Vec<Waiting<'a>>,
}

struct Waiting<'a> {
    position: usize,
    wait: &'a Wait,
    since: u64,
    /// Which of its events have happened.
    seen: Vec<bool>,
    /// The cycles in a row in which everything was true.
    streak: u64,
}

impl<'a> Timeline<'a> {
    pub(super) fn new(steps: &'a [Step]) -> Self {
        let mut timeline = Self {
            steps,
            done: vec![None; steps.len()],
            followers: vec![Vec::new(); steps.len()],
            due: BinaryHeap::new(),
            waiting: Vec::new(),
        };
        for (position, step) in steps.iter().enumerate() {
            match step.at.step {
                Some(leader) => timeline.followers[leader].push(position),
                None => timeline.schedule(position, step.at.cycles),
            }
        }
        timeline
    }

    /// The cycle that `moment` means, once that is known.
    pub(super) fn cycle_of(&self, moment: Moment) -> Option<u64> {
        Some(moment.step.map_or(Some(0), |step| self.done[step])? + moment.cycles)
    }

    fn schedule(&mut self, position: usize, cycle: u64) {
        let step = &self.steps[position];
        match &step.wait {
            Some(wait) => {
                let seen = vec![false; wait.events.len()];
                self.waiting.push(Waiting { position, wait, since: cycle, seen, streak: 0 });
            }
            None => self.due.push(Reverse((cycle.max(step.earliest), position))),
        }
    }

    /// The next step to do before `cycle`.
    pub(super) fn next_due(&mut self, cycle: u64) -> Option<&'a Step> {
        self.due.peek().filter(|Reverse((due, _))| *due <= cycle)?;
        let Reverse((_, position)) = self.due.pop()?;
        self.done[position] = Some(cycle);
        for follower in std::mem::take(&mut self.followers[position]) {
            self.schedule(follower, cycle + self.steps[follower].at.cycles);
        }
        Some(&self.steps[position])
    }

    /// Looks at what the waiting steps wait for, after `cycle`. Gives one that has timed out.
    pub(super) fn watch(
        &mut self,
        cycle: u64,
        rig: &mut dyn Rig,
        log: &EventLog,
        directory: &Directory,
    ) -> Option<StepFailure> {
        let mut failure = None;
        self.waiting.retain_mut(|waiting| {
            let (wait, step) = (waiting.wait, &self.steps[waiting.position]);
            let Some(waited) = cycle.checked_sub(waiting.since) else { return true };
            for (seen, filter) in waiting.seen.iter_mut().zip(&wait.events) {
                *seen |= log.count_fresh(filter) > 0;
            }
            let holds = waiting.seen.iter().all(|seen| *seen) && all_hold(&wait.conditions, rig);
            waiting.streak = if holds { waiting.streak + 1 } else { 0 };
            if waiting.streak > wait.after {
                self.due.push(Reverse(((cycle + 1).max(step.earliest), waiting.position)));
            } else if wait.timeout == Some(waited) {
                let (name, why) = (words::step(step), waiting.lack(rig, directory));
                let (at, waited) = (seconds(cycle), rounded(seconds(waited)));
                let text = format!("{name} timed out at {at:.3} s, after {waited} s: {why}");
                failure.get_or_insert(StepFailure { cycle, line: Some(step.line), text });
            } else {
                return true;
            }
            false
        });
        failure
    }

    /// Each step that the run has ended without. Those that are timed from one of them go unsaid.
    pub(super) fn left_over(&self, cycle: u64, rig: &mut dyn Rig, directory: &Directory) -> Vec<StepFailure> {
        let waiting = self.waiting.iter().map(|waiting| match waiting.since {
            since if since > cycle => {
                (waiting.position, format!("its wait was to begin at {:.3} s", seconds(since)))
            }
            _ => (waiting.position, waiting.lack(rig, directory)),
        });
        let due = self
            .due
            .iter()
            .map(|Reverse((due, position))| (*position, format!("it was due at {:.3} s", seconds(*due))));
        let mut left: Vec<_> = waiting.chain(due).collect();
        left.sort();
        let failure = |(position, why): (usize, String)| {
            let step = &self.steps[position];
            let text = format!(
                "{} had not happened when the run ended at {:.3} s: {why}",
                words::step(step),
                seconds(cycle)
            );
            StepFailure { cycle, line: Some(step.line), text }
        };
        left.into_iter().map(failure).collect()
    }
}

impl Waiting<'_> {
    /// What it is still waiting for.
    fn lack(&self, rig: &mut dyn Rig, directory: &Directory) -> String {
        if let Some((filter, _)) = self.wait.events.iter().zip(&self.seen).find(|(_, seen)| !**seen) {
            return format!("{} has not come", words::event(directory, filter));
        }
        let mut readings =
            self.wait.conditions.iter().map(|condition| (condition, Reading::take(condition, rig)));
        match readings.find(|(_, reading)| !reading.holds) {
            Some((condition, reading)) => format!(
                "{} is {}, not {}",
                directory.name(condition.signal),
                condition.show(directory, reading.value),
                words::limit(directory, condition)
            ),
            None => format!("its condition has not yet held for {} s", rounded(seconds(self.wait.after))),
        }
    }
}

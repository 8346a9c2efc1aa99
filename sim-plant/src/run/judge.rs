//! The judging of one expectation, a cycle at a time. It keeps no history and allocates nothing.

use lineshaft_config::Directory;
use lineshaft_config::scenario::{Check, Demand, Expectation, Limit, Measure, Tolerance};
use lineshaft_control::time::seconds;

use super::Rig;
use super::log::EventLog;
use super::plot::Standing;
use super::reading::{Reading, all_hold};
use super::timeline::Timeline;
use super::verdict::{Figure, Flaw, Sample, Verdict};

pub(super) struct Judge<'a> {
    pub(super) expectation: &'a Expectation,
    /// The first and the latest cycle of the window.
    pub(super) window: Option<(u64, u64)>,
    /// One for each check.
    pub(super) watches: Vec<Watch>,
    events: u64,
    /// The cycle of the first event too many.
    pub(super) surplus: Option<u64>,
}

/// What has been seen of one signal.
#[derive(Clone, Default)]
pub(super) struct Watch {
    /// The cycles in a row in which its gates were true.
    streak: u64,
    /// Its value when the window opened.
    start: f64,
    first_miss: Option<(u64, Reading)>,
    worst: Option<(u64, Reading)>,
    /// The latest cycle in which it was outside its limit, excused or not.
    last_outside: Option<u64>,
    /// The latest cycle that counted.
    pub(super) latest: Option<(u64, Reading, Standing)>,
}

impl Watch {
    fn look(&mut self, check: &Check, opened: u64, cycle: u64, rig: &mut dyn Rig) {
        let mut reading = Reading::take(&check.condition, rig);
        if cycle == opened {
            self.start = reading.value;
        }
        if let (Measure::Overshoot, Limit::Near(_, most)) = (check.measure, &check.condition.limit) {
            reading = reading.as_overshoot(self.start, *most);
        }
        let standing = match check.measure {
            Measure::Settling(most) if cycle - opened < most => Standing::Excused,
            _ if reading.holds => Standing::Kept,
            _ => Standing::Missed,
        };
        self.latest = Some((cycle, reading, standing));
        if !reading.holds {
            self.last_outside = Some(cycle);
        }
        if standing == Standing::Missed {
            self.first_miss.get_or_insert((cycle, reading));
        }
        if self.worst.is_none_or(|(_, worst)| reading.badness > worst.badness) {
            self.worst = Some((cycle, reading));
        }
    }

    /// Why the check fails even if no cycle missed its limit.
    fn flaw(&self, check: &Check, position: usize, closed: u64) -> Option<Flaw> {
        match check.measure {
            Measure::Settling(_) if self.last_outside == Some(closed) => Some(Flaw::Unsettled(position)),
            Measure::Overshoot if self.worst?.1.target == Some(self.start) => Some(Flaw::NoStep(position)),
            _ => None,
        }
    }

    fn figure(
        &self,
        check: &Check,
        position: usize,
        window: (u64, u64),
        directory: &Directory,
    ) -> Option<Figure> {
        let (cycle, worst) = self.worst?;
        let own_unit = directory.signal(check.condition.signal).unit.as_str();
        let figure = |cycle, value, unit: &str, badness| Figure {
            value,
            unit: unit.to_owned(),
            signal: Some(check.condition.signal),
            cycle,
            written: (unit == own_unit).then(|| check.condition.unit.clone()),
            check: position,
            badness,
        };
        Some(match (check.measure, &check.condition.limit, worst.target) {
            (Measure::Settling(_), ..) => {
                let settled = self.last_outside.map_or(window.0, |cycle| cycle + 1);
                let time = if settled > window.1 { f64::INFINITY } else { seconds(settled - window.0) };
                figure(settled.min(window.1), time, "s", time)
            }
            (Measure::Overshoot, Limit::Near(_, most), _) => {
                let unit = if matches!(most, Tolerance::Percent(_)) { "%" } else { own_unit };
                figure(cycle, worst.badness.max(0.0), unit, worst.badness)
            }
            (_, Limit::Near(_, Tolerance::Percent(_)), _) => {
                figure(cycle, 100.0 * worst.badness, "%", worst.badness)
            }
            (_, Limit::Near(..), _) => figure(cycle, worst.badness, own_unit, worst.badness),
            (_, Limit::Between(..), _) => figure(cycle, worst.value, own_unit, worst.badness),
            (_, Limit::Is(_), _) => return None,
        })
    }
}

impl<'a> Judge<'a> {
    pub(super) fn new(expectation: &'a Expectation) -> Self {
        let watches = vec![Watch::default(); checks(expectation).len()];
        Self { expectation, window: None, watches, events: 0, surplus: None }
    }

    /// A window that lasts until a step does not see what the step does.
    fn first_cycle_after(&self, timeline: &Timeline<'_>) -> Option<u64> {
        let to = self.expectation.to?;
        let is_until_step = to.step.is_some() && to.cycles == 0 && to != self.expectation.from;
        Some(timeline.cycle_of(to)? + u64::from(!is_until_step))
    }

    pub(super) fn judge(&mut self, cycle: u64, rig: &mut dyn Rig, timeline: &Timeline<'_>, log: &EventLog) {
        let Expectation { from, demand, .. } = self.expectation;
        if self.first_cycle_after(timeline).is_some_and(|end| cycle >= end) {
            return;
        }
        let opened = timeline.cycle_of(*from).filter(|from| *from <= cycle);
        self.window = opened.map(|opened| (opened, cycle));
        match demand {
            Demand::Signals { checks, after, .. } => {
                for (check, watch) in checks.iter().zip(&mut self.watches) {
                    watch.streak = if all_hold(&check.gates, rig) { watch.streak + 1 } else { 0 };
                    if let Some(opened) = opened.filter(|_| watch.streak > *after) {
                        watch.look(check, opened, cycle, rig);
                    }
                }
            }
            Demand::Events(filter, wanted) if opened.is_some() => {
                self.events += log.count_fresh(filter);
                if self.events > *wanted.end() {
                    self.surplus.get_or_insert(cycle);
                }
            }
            Demand::Events(..) => {}
        }
    }

    pub(super) fn verdict(&self, timeline: &Timeline<'_>, directory: &Directory) -> Verdict {
        let mut verdict =
            Verdict { window: self.window, first_miss: None, worst: None, figure: None, flaw: None };
        let Some(window @ (_, closed)) = self.window else {
            return Verdict { flaw: Some(Flaw::NeverOpened), ..verdict };
        };
        match &self.expectation.demand {
            Demand::Signals { checks, .. } => {
                let each = || checks.iter().zip(&self.watches).enumerate();
                let sample = |check, (cycle, reading): (u64, Reading)| Sample { check, cycle, reading };
                let misses = each().filter_map(|(i, (_, watch))| Some(sample(i, watch.first_miss?)));
                verdict.first_miss = misses.min_by_key(|miss| miss.cycle);
                let figures =
                    each().filter_map(|(i, (check, watch))| watch.figure(check, i, window, directory));
                verdict.figure =
                    figures.reduce(|worst, next| if next.is_worse_than(&worst) { next } else { worst });
                verdict.worst = (verdict.figure.as_ref())
                    .and_then(|figure| Some(sample(figure.check, self.watches[figure.check].worst?)));
                verdict.flaw = match self.watches.iter().all(|watch| watch.worst.is_none()) {
                    true => Some(Flaw::NeverApplied),
                    false => each().find_map(|(i, (check, watch))| watch.flaw(check, i, closed)),
                };
            }
            Demand::Events(_, wanted) => {
                let (value, cycle) = (self.events as f64, self.surplus.unwrap_or(closed));
                let badness = (*wanted.start() as f64 - value).max(value - *wanted.end() as f64);
                verdict.figure = Some(Figure {
                    value,
                    unit: String::new(),
                    signal: None,
                    cycle,
                    written: None,
                    check: 0,
                    badness,
                });
                verdict.flaw = (!wanted.contains(&self.events)).then_some(Flaw::Miscount(cycle));
            }
        }
        if self.expectation.to.is_some() && self.first_cycle_after(timeline) != Some(closed + 1) {
            verdict.flaw.get_or_insert(Flaw::CutShort);
        }
        verdict
    }
}

/// The checks of an expectation. One of events has none.
fn checks(expectation: &Expectation) -> &[Check] {
    match &expectation.demand {
        Demand::Signals { checks, .. } => checks,
        Demand::Events(..) => &[],
    }
}

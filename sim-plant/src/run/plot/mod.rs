//! What a report draws, gathered as the run goes. A long run takes no more memory than a short one.

mod track;

use lineshaft_config::scenario::{
    Check, Condition, Demand, EventFilter, Expectation, Limit, Target, Tolerance, Unit,
};
use lineshaft_config::{Address, Directory, Scenario};
use lineshaft_control::signal::Kind;

pub use track::{Bin, Curve, Extent, Marks, Standing};

use super::Rig;
use super::judge::Judge;
use super::log::EventLog;
use super::reading::Reading;
use crate::Simulation;

/// The expectations of a scenario get no more tracks than this, nor do the signals that it records.
const MOST_TRACKS: usize = 1000;

/// The plots of one run.
#[derive(Debug, Clone)]
pub struct Plots {
    /// The line's state, speed, tensions and diameters, then each signal that the scenario records.
    pub overview: Vec<(String, Plot)>,
    /// One for each expectation, but for those that came after too many others.
    pub expectations: Vec<Option<Plot>>,
}

/// Some signals of one kind, over time.
#[derive(Debug, Clone)]
pub enum Plot {
    /// Numbers on one scale.
    Numbers(Numbers),
    /// A row for each signal that is a word.
    Words(Vec<(Address, Marks)>),
    /// The number of events in each cycle.
    Events(Marks),
}

/// Numbers on one scale.
#[derive(Debug, Clone)]
pub struct Numbers {
    /// Their unit.
    pub unit: String,
    /// Whether each is the distance of a signal from another, rather than the signal itself.
    pub are_errors: bool,
    /// One for each signal.
    pub tracks: Vec<Track>,
    /// The cycle of the first miss, the position of its track, and the number there.
    pub miss: Option<(u64, usize, f64)>,
}

/// One number over time.
#[derive(Debug, Clone)]
pub struct Track {
    /// The signal.
    pub signal: Address,
    /// The size of the plot's unit in the signal's own.
    size: f64,
    /// The whole run.
    pub whole: Curve,
    /// Every cycle around the plot's first miss.
    pub close_up: Curve,
    /// The least and the most that it could be, when it was last held to a limit.
    pub band: Option<(f64, f64)>,
}

impl Plots {
    /// Empty plots for a run of `scenario`.
    pub fn new(simulation: &Simulation, scenario: &Scenario) -> Self {
        let directory = &simulation.directory;
        let find = |name: String| directory.find(&name).ok();
        let sections = simulation.machine.sections.iter().enumerate();
        let truth = |signal: &str, has_it: &dyn Fn(usize) -> bool| -> Vec<Address> {
            let sections = sections.clone().filter(|(position, _)| has_it(*position));
            sections
                .filter_map(|(_, it)| find(format!("{}.{}.{signal}", Directory::PLANT, it.name)))
                .collect()
        };
        let of_line = |signal: &str| find(format!("{}.{signal}", Directory::LINE)).into_iter().collect();
        let machine = &simulation.machine;
        let standard: [(&str, Option<&str>, Vec<Address>); 4] = [
            ("State", None, of_line("state")),
            ("Speed", Some("m/min"), of_line("speed")),
            ("True tensions", None, truth("tension", &|at| machine.held_span(at).is_some())),
            ("True diameters", Some("mm"), truth("diameter", &|at| machine.sections[at].build().is_some())),
        ];
        let recorded = scenario.record.iter().take(MOST_TRACKS);
        let overview = (standard.into_iter().map(|(title, unit, signals)| (title.to_owned(), unit, signals)))
            .chain(recorded.map(|signal| (directory.name(*signal), None, vec![*signal])))
            .filter(|(.., signals)| !signals.is_empty())
            .map(|(title, unit, signals)| {
                let signals = signals.into_iter().map(|signal| (signal, Unit::of(directory, signal, unit)));
                (title, Plot::of_signals(directory, signals.collect(), None))
            });
        let mut room = MOST_TRACKS;
        let of_expectation = |expectation: &Expectation| match &expectation.demand {
            Demand::Events(..) => Some(Plot::Events(Marks::default())),
            Demand::Signals { checks, .. } => {
                room = room.checked_sub(checks.len())?;
                let signals =
                    checks.iter().map(|check| (check.condition.signal, check.condition.unit.clone()));
                Some(Plot::of_signals(directory, signals.collect(), moving_tolerance(&checks[0].condition)))
            }
        };
        Self {
            overview: overview.collect(),
            expectations: scenario.expectations.iter().map(of_expectation).collect(),
        }
    }

    pub(super) fn record(&mut self, cycle: u64, rig: &mut dyn Rig, judges: &[Judge<'_>], log: &EventLog) {
        for (_, plot) in &mut self.overview {
            plot.record_signals(cycle, rig);
        }
        for (plot, judge) in self.expectations.iter_mut().zip(judges) {
            match (plot, &judge.expectation.demand) {
                (Some(Plot::Events(marks)), Demand::Events(filter, _)) => {
                    record_events(marks, cycle, filter, judge, log)
                }
                (Some(plot), Demand::Signals { checks, .. }) => plot.record_checks(cycle, rig, checks, judge),
                _ => {}
            }
        }
    }
}

impl Plot {
    /// With the `tolerance` of a moving target, the plot is of the error, so that its band stands still.
    fn of_signals(
        directory: &Directory,
        signals: Vec<(Address, Unit)>,
        tolerance: Option<Tolerance>,
    ) -> Self {
        if signals
            .iter()
            .any(|(signal, _)| matches!(directory.signal(*signal).kind, Kind::Choice(_) | Kind::Link(_)))
        {
            return Self::Words(signals.iter().map(|(signal, _)| (*signal, Marks::default())).collect());
        }
        let track = |&(signal, Unit { size, .. })| Track {
            signal,
            size,
            whole: Curve::new(),
            close_up: Curve::new(),
            band: None,
        };
        Self::Numbers(Numbers {
            unit: match tolerance {
                Some(Tolerance::Percent(_)) => "%".to_owned(),
                _ => signals[0].1.symbol.clone(),
            },
            are_errors: tolerance.is_some(),
            tracks: signals.iter().map(track).collect(),
            miss: None,
        })
    }

    fn record_signals(&mut self, cycle: u64, rig: &mut dyn Rig) {
        match self {
            Self::Numbers(numbers) => {
                for track in &mut numbers.tracks {
                    track.whole.thin(cycle, Bin::new(rig.read(track.signal) / track.size, Standing::Excused));
                }
            }
            Self::Words(rows) => {
                rows.iter_mut()
                    .for_each(|(signal, marks)| marks.note(cycle, rig.read(*signal), Standing::Excused));
            }
            Self::Events(_) => {}
        }
    }

    fn record_checks(&mut self, cycle: u64, rig: &mut dyn Rig, checks: &[Check], judge: &Judge<'_>) {
        for (position, (check, watch)) in checks.iter().zip(&judge.watches).enumerate() {
            let (reading, standing) = match watch.latest {
                Some((when, reading, standing)) if when == cycle => (reading, standing),
                _ => (Reading::take(&check.condition, rig), Standing::Ignored),
            };
            match self {
                Self::Numbers(numbers) => {
                    let (value, band) = plotted(&check.condition, reading);
                    if standing == Standing::Missed {
                        numbers.miss.get_or_insert((cycle, position, value));
                    }
                    let (track, bin) = (&mut numbers.tracks[position], Bin::new(value, standing));
                    if standing >= Standing::Kept {
                        track.band = Some(band);
                    }
                    track.whole.thin(cycle, bin);
                    track.close_up.follow(cycle, bin, numbers.miss.map(|(cycle, ..)| cycle));
                }
                Self::Words(rows) => rows[position].1.note(cycle, reading.value, standing),
                Self::Events(_) => {}
            }
        }
    }
}

fn record_events(marks: &mut Marks, cycle: u64, filter: &EventFilter, judge: &Judge<'_>, log: &EventLog) {
    let count = log.count_fresh(filter);
    let standing = match judge.window {
        Some((_, latest)) if latest == cycle && count > 0 && judge.surplus.is_some() => Standing::Missed,
        Some((_, latest)) if latest == cycle => Standing::Kept,
        _ => Standing::Ignored,
    };
    marks.note(cycle, count as f64, standing);
}

fn moving_tolerance(condition: &Condition) -> Option<Tolerance> {
    match condition.limit {
        Limit::Near(Target::Signal(..), tolerance) => Some(tolerance),
        _ => None,
    }
}

/// A reading and its band, on the scale of its plot.
fn plotted(condition: &Condition, reading: Reading) -> (f64, (f64, f64)) {
    let size = condition.unit.size;
    match moving_tolerance(condition).zip(reading.target) {
        Some((Tolerance::Absolute(most), target)) => {
            ((reading.value - target) / size, (-most / size, most / size))
        }
        Some((Tolerance::Percent(most), target)) => {
            ((100.0 * reading.badness).copysign(reading.value - target), (-most, most))
        }
        None => (reading.value / size, (reading.band.0 / size, reading.band.1 / size)),
    }
}

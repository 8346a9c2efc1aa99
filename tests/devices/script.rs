//! Writes scenarios, and reads what they leave behind. Times are in seconds.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::support::{Csv, Folder};

type Window = RangeInclusive<f64>;

#[derive(Clone)]
pub(crate) struct Script {
    head: String,
    entries: String,
}

impl Script {
    pub(crate) fn new(duration: f64) -> Self {
        Self::from_text(format!("duration = \"{duration} s\"\n"))
    }

    pub(crate) fn from_text(head: String) -> Self {
        Self { head, entries: String::new() }
    }

    /// Without a web, so that a section can run alone.
    pub(crate) fn unthreaded(duration: f64) -> Self {
        let mut script = Self::new(duration);
        script.head += "threaded = false\n";
        script
    }

    pub(crate) fn record(mut self, signals: &[&str]) -> Self {
        self.head += &format!("record = {signals:?}\n");
        self
    }

    fn step(mut self, at: f64, keys: &str) -> Self {
        self.entries += &format!("[[step]]\nat = \"{at} s\"\n{keys}\n");
        self
    }

    pub(crate) fn set(self, at: f64, signal: &str, value: impl Display) -> Self {
        self.step(at, &format!("set = {{ \"{signal}\" = \"{value}\" }}"))
    }

    pub(crate) fn command(self, at: f64, name: &str) -> Self {
        self.command_on(at, name, "line")
    }

    pub(crate) fn command_on(self, at: f64, name: &str, node: &str) -> Self {
        self.step(at, &format!("command = \"{name}\"\non = \"{node}\""))
    }

    pub(crate) fn run_at(self, at: f64, metres_a_minute: f64) -> Self {
        self.set(at, "line.speed_setpoint", format!("{metres_a_minute} m/min")).command(at, "run")
    }

    /// A fault that is there from the start of `during` to its end.
    pub(crate) fn fault(self, during: Window, name: &str, on: &str) -> Self {
        let keys = |key| format!("{key} = \"{name}\"\non = \"{on}\"");
        self.step(*during.start(), &keys("fault")).step(*during.end(), &keys("clear"))
    }

    /// The last step must be refused with `text`.
    pub(crate) fn refused(mut self, text: &str) -> Self {
        self.entries += &format!("refused = {text:?}\n");
        self
    }

    /// The start-up of the converter's port, with the module standing in for the host's loop-back.
    pub(crate) fn host_takes_control(self, at: f64) -> Self {
        self.set(at, "dim.port_1.slow_output_1", 2400).set(at, "dim.port_1.auto_loopback", 1).set(
            at,
            "dim.port_1.control",
            1,
        )
    }

    fn expect(mut self, signal: &str, window: Window, limit: &str) -> Self {
        let (from, to) = window.into_inner();
        self.entries +=
            &format!("[[expect]]\nsignal = \"{signal}\"\nfrom = \"{from} s\"\nto = \"{to} s\"\n{limit}\n");
        self
    }

    pub(crate) fn is(self, signal: &str, window: Window, value: impl Display) -> Self {
        self.expect(signal, window, &format!("is = \"{value}\""))
    }

    pub(crate) fn near(
        self,
        signal: &str,
        window: Window,
        target: impl Display,
        within: impl Display,
    ) -> Self {
        self.expect(signal, window, &format!("near = \"{target}\"\nwithin = \"{within}\""))
    }

    pub(crate) fn text(&self) -> String {
        format!("{}{}", self.head, self.entries)
    }

    /// Asserts that it passes on `line`, and prints the verdicts with their worst values.
    #[track_caller]
    pub(crate) fn passes(&self, line: &str) {
        print!("{}", Folder::new().test(line, &self.text(), &[]).ok());
    }

    /// The same, with the trace and the edges.
    #[track_caller]
    pub(crate) fn play(&self, line: &str) -> Run {
        let folder = Folder::new();
        let [trace, edges] = ["trace.csv", "edges.csv"].map(|name| folder.path(name));
        folder.test(line, &self.text(), &["--csv", &trace, "--edges", &edges]).ok();
        Run { trace: Csv::read(trace), edges: Csv::read(edges) }
    }
}

pub(crate) struct Run {
    pub(crate) trace: Csv,
    pub(crate) edges: Csv,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Edge {
    pub(crate) time: f64,
    pub(crate) on: bool,
    pub(crate) turns: f64,
}

impl Run {
    pub(crate) fn edges_of(&self, output: u8) -> Vec<Edge> {
        let [time, number, state, turns] =
            ["time", "output", "state", "turns"].map(|name| self.edges.numbers(name));
        let rows = (0..time.len()).filter(|row| number[*row] == f64::from(output));
        rows.map(|row| Edge { time: time[row], on: state[row] == 1.0, turns: turns[row] }).collect()
    }

    /// Milliseconds from `start` to the end of the first cycle since in which `signal` shows `value`.
    #[track_caller]
    pub(crate) fn delay(&self, start: f64, signal: &str, value: &str) -> f64 {
        let cycles = self.trace.words(signal).into_iter().skip((start * 120.0).round() as usize);
        let cycles = (1..).zip(cycles).find(|(_, shown)| *shown == value);
        f64::from(cycles.unwrap_or_else(|| panic!("{signal} never shows {value}")).0) / 0.12
    }
}

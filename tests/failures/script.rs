//! Scenarios for the starter line, written in a few words. Times are in seconds and values in SI units.

use std::fmt::Display;
use std::ops::Range;

use crate::support::{self, Csv, Folder, Output};

pub(crate) const SECTIONS: [&str; 4] = ["unwind", "lead", "pull", "rewind"];
/// The starter line's speed setpoint, and the slopes of its ramp and its quick stop.
pub(crate) const SPEED: f64 = 5.0;
pub(crate) const RAMP: f64 = 400.0 / 60.0 / 12.0;
pub(crate) const QUICK_STOP: f64 = 400.0 / 60.0 / 4.0;
const TENSIONS: [(&str, f64); 3] = [("unwind", 170.0), ("pull", 200.0), ("rewind", 180.0)];

pub(crate) fn starter() -> String {
    support::read("lines/starter/line.toml")
}

#[derive(Clone)]
pub(crate) struct Script {
    duration: f64,
    text: String,
}

impl Script {
    pub(crate) fn new(duration: f64) -> Self {
        Self { duration, text: String::new() }
    }

    /// A line that is told to run at once. It moves from 2.7 s, and is at speed from 13 s.
    pub(crate) fn running(duration: f64) -> Self {
        Self::new(duration).command(0.1, "run")
    }

    pub(crate) fn step(mut self, at: f64, keys: impl Display) -> Self {
        self.text += &format!("[[step]]\nat = \"{at} s\"\n{keys}\n");
        self
    }

    pub(crate) fn command(self, at: f64, name: &str) -> Self {
        self.step(at, format!("command = '{name}'"))
    }

    pub(crate) fn refused(self, at: f64, name: &str, why: &str) -> Self {
        self.step(at, format!("command = '{name}'\nrefused = '{why}'"))
    }

    pub(crate) fn set(self, at: f64, signal: &str, value: &str) -> Self {
        self.step(at, format!("set = {{ '{signal}' = '{value}' }}"))
    }

    pub(crate) fn fault(self, at: f64, fault: &str, on: &str) -> Self {
        self.step(at, format!("fault = '{fault}'\non = '{on}'"))
    }

    pub(crate) fn clear(self, at: f64, fault: &str, on: &str) -> Self {
        self.step(at, format!("clear = '{fault}'\non = '{on}'"))
    }

    pub(crate) fn during(self, time: Range<f64>, fault: &str, on: &str) -> Self {
        self.fault(time.start, fault, on).clear(time.end, fault, on)
    }

    fn expect(mut self, time: &Range<f64>, signal: &str, limit: impl Display) -> Self {
        let to = if time.end == END { String::new() } else { format!("to = '{} s'", time.end) };
        self.text += &format!("[[expect]]\nsignal = '{signal}'\nfrom = '{} s'\n{to}\n{limit}\n", time.start);
        self
    }

    pub(crate) fn is(self, time: Range<f64>, signal: &str, word: &str) -> Self {
        self.expect(&time, signal, format!("is = '{word}'"))
    }

    pub(crate) fn near(self, time: Range<f64>, signal: &str, target: f64, within: f64, unit: &str) -> Self {
        self.expect(&time, signal, format!("near = '{target} {unit}'\nwithin = '{within} {unit}'"))
    }

    pub(crate) fn state(self, time: Range<f64>, state: &str) -> Self {
        self.is(time, "line.state", state)
    }

    pub(crate) fn first_out(self, time: Range<f64>, fault: &str, section: &str) -> Self {
        self.is(time.clone(), "line.fault", fault).is(time, "line.fault_section", section)
    }

    /// The master's true speed, to 1 cm/s.
    pub(crate) fn speed(self, time: Range<f64>, speed: f64) -> Self {
        self.near(time, "plant.lead.speed", speed, 0.01, "m/s")
    }

    /// Every true tension is within this percentage of its setpoint.
    pub(crate) fn taut(self, time: Range<f64>, percent: f64) -> Self {
        TENSIONS.iter().fold(self, |script, (section, tension)| {
            script.near(
                time.clone(),
                &format!("plant.{section}.tension"),
                *tension,
                tension * percent / 100.0,
                "N",
            )
        })
    }

    pub(crate) fn contact(self, time: Range<f64>, section: &str, closed: bool) -> Self {
        self.expect(&time, &format!("plant.{section}.contact"), format!("is = {closed}"))
    }

    /// Every contact is open and every roll at rest.
    pub(crate) fn dead(self, time: Range<f64>) -> Self {
        SECTIONS.iter().fold(self, |script, section| {
            let speed = format!("plant.{section}.speed");
            script.contact(time.clone(), section, false).near(time.clone(), &speed, 0.0, 1e-6, "m/s")
        })
    }

    /// Where the script ends, it goes on to rethread, reset and run. It gives a winder that has missed
    /// some wraps 70 m of web to correct its diameter.
    pub(crate) fn runs_again(mut self) -> Self {
        let at = self.duration;
        self.duration += 26.0;
        let rethreaded =
            TENSIONS.iter().fold(self, |script, (section, _)| script.during(at..at, "web-break", section));
        (rethreaded.command(at, "reset").state(at + 0.6..at + 0.9, "off").dead(at..at + 1.0))
            .command(at + 1.0, "run")
            .first_out(at..END, "none", "none")
            .speed(at + 17.0..END, SPEED)
            .taut(at + 25.0..END, 2.0)
    }

    pub(crate) fn play(&self, options: &[&str]) -> Output {
        Folder::new().test(&starter(), &format!("duration = '{} s'\n{}", self.duration, self.text), options)
    }

    /// Asserts that it passes, and returns what was printed.
    #[track_caller]
    pub(crate) fn passes(&self) -> String {
        let output = self.play(&[]);
        assert_eq!(output.code, Some(0), "{}{}\n{}", output.stdout, output.stderr, self.steps());
        output.stdout
    }

    /// Asserts that it passes, and returns its trace, with these signals added.
    #[track_caller]
    pub(crate) fn trace(mut self, record: &[&str]) -> Csv {
        self.text = format!("record = {record:?}\n{}", self.text);
        let folder = Folder::new();
        self.play(&["--csv", &folder.path("trace.csv")]).ok();
        Csv::read(folder.path("trace.csv"))
    }

    fn steps(&self) -> String {
        let steps = self.text.split("[[").filter_map(|entry| entry.strip_prefix("step]]"));
        steps.map(|step| step.replace('\n', " ") + "\n").collect()
    }
}

/// The end of a script, however long it is.
pub(crate) const END: f64 = f64::INFINITY;

/// The rows of a trace in this time.
pub(crate) fn rows(time: Range<f64>) -> Range<usize> {
    let row = |time: f64| (120.0 * time).round() as usize;
    row(time.start)..row(time.end)
}

/// A signal's mean rate of change over this time.
pub(crate) fn slope(trace: &Csv, signal: &str, time: Range<f64>) -> f64 {
    let (values, rows) = (trace.numbers(signal), rows(time.clone()));
    (values[rows.end] - values[rows.start]) / (time.end - time.start)
}

#[track_caller]
pub(crate) fn assert_near(value: f64, target: f64, percent: f64) {
    assert!((value / target - 1.0).abs() <= percent / 100.0, "{value} is not within {percent} % of {target}");
}

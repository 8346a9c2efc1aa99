//! Writes scenarios for the coater line, and plays them.

use std::ops::RangeInclusive;

use crate::support::{self, Csv, Folder, Output, Process, Server};

/// The rated current of the `coat` and `chill` motors: 7.5 kW at 500 V, of which the armature drops 5 %.
pub(crate) const RATED_CURRENT: f64 = 7500.0 / 475.0;

pub(crate) fn coater() -> String {
    support::read("lines/coater/line.toml")
}

/// The coater, with `keys` added to its master section.
pub(crate) fn coater_with(keys: &str) -> String {
    let next = "\n[[section]]\nname = \"chill\"";
    support::edit(&coater(), next, &format!("{keys}\n{next}"))
}

/// A folder that holds the coater's application, for line files to be written beside it.
pub(crate) fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("taper.toml", support::read("lines/coater/taper.toml"));
    folder
}

/// Runs `line` in real time. What it retains stays in `folder`.
pub(crate) fn start(folder: &Folder, line: &str) -> (Process, Server) {
    Server::run(&folder.write("line.toml", line), &folder.path("state"))
}

/// A scenario in the making. Times are in seconds.
#[must_use]
pub(crate) struct Script {
    folder: Folder,
    line: String,
    head: String,
    entries: String,
}

impl Script {
    pub(crate) fn lasting(seconds: u32) -> Self {
        let head = format!("duration = \"{seconds} s\"\n");
        Self { folder: folder(), line: coater(), head, entries: String::new() }
    }

    pub(crate) fn on(self, line: String) -> Self {
        Self { line, ..self }
    }

    pub(crate) fn beside(self, name: &str, contents: &str) -> Self {
        self.folder.write(name, contents);
        self
    }

    pub(crate) fn unthreaded(self) -> Self {
        Self { head: self.head + "threaded = false\n", ..self }
    }

    pub(crate) fn recording(self, signals: &[&str]) -> Self {
        Self { head: self.head + &format!("record = {signals:?}\n"), ..self }
    }

    /// From 1 s on, `coat` runs by its own input with no web on it.
    pub(crate) fn coat_alone(self, speed: &str) -> Self {
        self.unthreaded()
            .set(0.0, &[("coat.run_input", "user_1"), ("line.speed_setpoint", speed)])
            .set(1.0, &[("plant.coat.user_1", "1")])
    }

    fn add(self, text: &str) -> Self {
        Self { entries: self.entries + text + "\n", ..self }
    }

    pub(crate) fn step(self, at: f64, keys: &str) -> Self {
        self.add(&format!("[[step]]\nat = \"{at} s\"\n{keys}"))
    }

    /// The last step must be refused with this text.
    pub(crate) fn refused(self, text: &str) -> Self {
        self.add(&format!("refused = {text:?}"))
    }

    pub(crate) fn set(self, at: f64, values: &[(&str, &str)]) -> Self {
        let values: Vec<String> =
            values.iter().map(|(name, value)| format!("{name:?} = {value:?}")).collect();
        self.step(at, &format!("set = {{ {} }}", values.join(", ")))
    }

    pub(crate) fn force(self, at: f64, signal: &str, value: &str) -> Self {
        self.step(at, &format!("force = {{ {signal:?} = {value:?} }}"))
    }

    pub(crate) fn release(self, at: f64, signal: &str) -> Self {
        self.step(at, &format!("release = [{signal:?}]"))
    }

    pub(crate) fn command(self, at: f64, node: &str, command: &str) -> Self {
        self.step(at, &format!("command = {command:?}\non = {node:?}"))
    }

    pub(crate) fn fault(self, at: f64, on: &str, fault: &str) -> Self {
        self.step(at, &format!("fault = {fault:?}\non = {on:?}"))
    }

    /// The size of the last step's fault.
    pub(crate) fn of(self, value: &str) -> Self {
        self.add(&format!("value = {value:?}"))
    }

    pub(crate) fn clear(self, at: f64, on: &str, fault: &str) -> Self {
        self.step(at, &format!("clear = {fault:?}\non = {on:?}"))
    }

    fn expect(self, signal: &str, window: RangeInclusive<f64>, limit: &str) -> Self {
        let (from, to) = window.into_inner();
        self.add(&format!("[[expect]]\nsignal = {signal:?}\nfrom = \"{from} s\"\nto = \"{to} s\"\n{limit}"))
    }

    pub(crate) fn is(self, signal: &str, window: RangeInclusive<f64>, value: &str) -> Self {
        self.expect(signal, window, &format!("is = {value:?}"))
    }

    pub(crate) fn near(self, signal: &str, window: RangeInclusive<f64>, value: &str, within: &str) -> Self {
        self.expect(signal, window, &format!("near = {value:?}\nwithin = {within:?}"))
    }

    /// Asserts that every step and expectation holds, and prints the verdicts with their worst values.
    #[track_caller]
    pub(crate) fn passes(self) -> Played {
        let (trace, captures) = (self.folder.path("trace.csv"), self.folder.path(""));
        let mut options = vec!["--captures", &captures];
        if self.head.contains("record") {
            options.extend(["--csv", &trace]);
        }
        let output = self.folder.test(&self.line, &(self.head + &self.entries), &options);
        output.says(0, &["1 of 1 scenarios passed"]);
        print!("{}", output.stdout);
        Played { output, folder: self.folder }
    }
}

/// What a scenario left behind.
pub(crate) struct Played {
    pub(crate) output: Output,
    folder: Folder,
}

impl Played {
    #[track_caller]
    pub(crate) fn logs(&self, events: &[&str]) {
        self.output.says(0, events);
    }

    /// `trace`, or a capture such as `coat-fault`.
    #[track_caller]
    pub(crate) fn table(&self, name: &str) -> Csv {
        Csv::read(self.folder.path(&format!("{name}.csv")))
    }
}

#[track_caller]
pub(crate) fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

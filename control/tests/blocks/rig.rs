//! The harness: one block on a bench, touched only through the names of its pins.

use lineshaft_control::block::Spec;
use lineshaft_control::program::Bench;

/// A block under test. Lists of pins are written `"INP=3, GAIN=2"`, and inputs keep their values.
pub(crate) struct Rig {
    spec: &'static Spec,
    bench: Bench,
    period: f64,
}

/// The block called `name` before its first scan, at a period of 10 ms.
pub(crate) fn rig(name: &str) -> Rig {
    Rig::new(name, 0.01)
}

fn parse(pins: &str) -> impl Iterator<Item = (&str, f64)> {
    pins.split_terminator(',').map(|pair| {
        let (pin, value) = pair.split_once('=').expect("PIN=value");
        (pin.trim(), value.parse().expect("a number"))
    })
}

impl Rig {
    pub(crate) fn new(name: &str, period: f64) -> Self {
        let spec = Spec::find(name).unwrap_or_else(|| panic!("no block {name}"));
        Self { spec, bench: Bench::new(spec, period), period }
    }

    pub(crate) fn put(&mut self, pin: &str, value: f64) -> &mut Self {
        let position = self.spec.inputs.iter().position(|input| input.name == pin);
        self.bench.set_input(position.unwrap_or_else(|| panic!("no input {pin}")), value);
        self
    }

    pub(crate) fn get(&self, pin: &str) -> f64 {
        let position = self.spec.outputs.iter().position(|output| output.name == pin);
        self.bench.output(position.unwrap_or_else(|| panic!("no output {pin}")))
    }

    pub(crate) fn set(&mut self, inputs: &str) -> &mut Self {
        parse(inputs).fold(self, |rig, (pin, value)| rig.put(pin, value))
    }

    /// Writes `values` to the T parameters from number `first` on.
    pub(crate) fn table(&mut self, first: usize, values: &[f64]) -> &mut Self {
        for (position, value) in (first..).zip(values) {
            self.bench.set_table_value(position, *value);
        }
        self
    }

    pub(crate) fn scans(&mut self, count: usize) -> &mut Self {
        (0..count).for_each(|_| self.bench.scan());
        self
    }

    /// Sets `inputs` and runs for `seconds`.
    pub(crate) fn run(&mut self, inputs: &str, seconds: f64) -> &mut Self {
        let count = (seconds / self.period).round() as usize;
        self.set(inputs).scans(count)
    }

    #[track_caller]
    pub(crate) fn near(&mut self, pin: &str, expected: f64, tolerance: f64) -> &mut Self {
        let actual = self.get(pin);
        assert!(
            (actual - expected).abs() <= tolerance,
            "{} {pin} is {actual}, not {expected}",
            self.spec.name
        );
        self
    }

    #[track_caller]
    pub(crate) fn is(&mut self, pin: &str, expected: f64) -> &mut Self {
        self.near(pin, expected, 1e-9 * expected.abs().max(1.0))
    }

    #[track_caller]
    pub(crate) fn shows(&mut self, outputs: &str) -> &mut Self {
        for (pin, value) in parse(outputs) {
            self.is(pin, value);
        }
        self
    }

    /// Sets `inputs`, runs one scan and checks `outputs`.
    #[track_caller]
    pub(crate) fn check(&mut self, inputs: &str, outputs: &str) -> &mut Self {
        self.set(inputs).scans(1).shows(outputs)
    }

    /// Feeds `input` one digit in each scan, and checks that `output` gives the matching digit.
    #[track_caller]
    pub(crate) fn follows(
        &mut self,
        (input, fed): (&str, &str),
        (output, expected): (&str, &str),
    ) -> &mut Self {
        let scan = |digit: char| {
            self.put(input, digit.to_digit(10).unwrap().into()).scans(1).get(output).to_string()
        };
        assert_eq!(fed.chars().map(scan).collect::<String>(), expected);
        self
    }

    /// Sets `pins` to the bits of `number`, least significant first.
    pub(crate) fn bits<S: AsRef<str>>(&mut self, pins: &[S], number: u32) -> &mut Self {
        pins.iter().zip(0..).fold(self, |rig, (pin, bit)| rig.put(pin.as_ref(), f64::from(number >> bit & 1)))
    }

    /// The number that the outputs `pins` spell, least significant first.
    pub(crate) fn number<S: AsRef<str>>(&self, pins: &[S]) -> u32 {
        pins.iter().zip(0..).map(|(pin, bit)| (self.get(pin.as_ref()) as u32) << bit).sum()
    }
}

/// The names of a run of pins: `first`, then `stem` with each number from 2 to `count`.
pub(crate) fn numbered(first: &str, stem: &str, count: usize) -> Vec<String> {
    std::iter::once(first.to_owned()).chain((2..=count).map(|n| format!("{stem}{n}"))).collect()
}

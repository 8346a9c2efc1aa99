//! A limit switch on an ideal shaft, which also referees every frame of edges.

use std::sync::Arc;

use lineshaft_control::node::{Blueprint, Consumed, Frame, Mailbox, Node, Produced, Refusal, Reply, Request};
use lineshaft_control::pls::{Edge, EdgeWindow, OutputSetup, PlsDesign, PlsSetup, RESOLVER_COUNTS};
use lineshaft_control::signal::Slot;
use lineshaft_control::time::{CYCLE, TICK, cycles, seconds};

/// The accuracy asked of every edge, in degrees.
pub(crate) const TOLERANCE: f64 = 0.1;

/// All outputs and inputs in one group of 360 counts, with these dwells on outputs 1 and up.
pub(crate) fn setup(outputs: &[&[[f64; 2]]]) -> PlsSetup {
    let outputs = (1..).zip(outputs).map(|(number, dwells)| OutputSetup { number, dwells: dwells.to_vec() });
    PlsSetup { outputs: outputs.collect(), ..PlsSetup::default() }
}

pub(crate) struct Rig {
    pub(crate) node: Node,
    pub(crate) design: PlsDesign,
    /// The true angle in degrees at a time.
    pub(crate) shaft: Box<dyn Fn(f64) -> f64>,
    /// The times at which each sensor changes, starting from low.
    pub(crate) sensors: [Vec<f64>; 8],
    pub(crate) resolver_broken: bool,
    /// Whether the plant's frames arrive.
    pub(crate) connected: bool,
    pub(crate) edges: Vec<Edge>,
    feed: Produced,
    mailbox: Mailbox,
    states: u32,
    cycle: u64,
}

impl Rig {
    pub(crate) fn new(setup: &PlsSetup, shaft: impl Fn(f64) -> f64 + 'static) -> Self {
        let mut blueprint = Blueprint::new("gluer");
        let design = PlsDesign::declare(&mut blueprint, setup).unwrap();
        let plant = design.plant();
        let mut fed = [&plant.resolver[..], &[plant.resolver_time, plant.resolver_broken]].concat();
        fed.extend(plant.sensors.iter().flat_map(|sensor| [sensor.level, sensor.rose_at, sensor.fell_at]));
        let feed = Produced::new("plant", "gluer", 1, &blueprint.catalog, fed.clone());
        blueprint.consumed.push(feed.subscribe(plant.plant_ok, fed.iter().map(|slot| (*slot, *slot))));
        Self {
            node: Node::new(Arc::new(blueprint), design.device()),
            design,
            shaft: Box::new(shaft),
            sensors: Default::default(),
            resolver_broken: false,
            connected: true,
            edges: Vec::new(),
            feed,
            mailbox: Mailbox::default(),
            states: 0,
            cycle: 0,
        }
    }

    /// Turning steadily from angle 0.
    pub(crate) fn turning(outputs: &[&[[f64; 2]]], rpm: f64) -> Self {
        Self::new(&setup(outputs), move |time| 6.0 * rpm * time)
    }

    /// Standing just past an angle, and scanned for a moment.
    pub(crate) fn standing(outputs: &[&[[f64; 2]]], degrees: f64) -> Self {
        let mut rig = Self::new(&setup(outputs), move |_| degrees + 0.03);
        rig.settle();
        rig
    }

    pub(crate) fn now(&self) -> f64 {
        seconds(self.cycle)
    }

    fn sample(&self) -> Vec<f64> {
        let (now, turn) = (self.now(), f64::from(RESOLVER_COUNTS));
        let count = |ago: f64| ((self.shaft)(now - ago * TICK) / 360.0 * turn).floor().rem_euclid(turn);
        let mut values = vec![count(2.0), count(1.0), count(0.0), now, self.resolver_broken.into()];
        for changes in &self.sensors {
            let past = &changes[..changes.partition_point(|time| *time <= now)];
            let latest = |first| past.iter().skip(first).step_by(2).next_back().copied().unwrap_or(0.0);
            values.extend([(past.len() % 2) as f64, latest(0), latest(1)]);
        }
        values
    }

    pub(crate) fn step(&mut self) {
        if self.connected && self.cycle > 0 {
            let (layout, values) = (self.feed.exchange.layout, self.sample());
            self.mailbox.deliver(&Frame { sequence: self.cycle, cycle: self.cycle - 1, layout, values });
        }
        self.node.cycle(self.cycle, |_| &self.mailbox);
        self.cycle += 1;
        let (_, frame) = self.node.frames().next().unwrap();
        let window = EdgeWindow::decode(&frame.values).unwrap();
        assert_eq!((window.cycle, window.states), (self.cycle, self.states));
        let mut earliest = seconds(self.cycle);
        for edge in window.edges() {
            assert!((earliest..seconds(self.cycle) + CYCLE).contains(&edge.time), "{edge:?} is out of order");
            earliest = edge.time;
            self.states ^= 1 << (edge.output - 1);
            assert_eq!(self.states >> (edge.output - 1) & 1 == 1, edge.on, "{edge:?} changes nothing");
            self.edges.push(edge);
        }
    }

    pub(crate) fn run(&mut self, time: f64) {
        (0..cycles(time)).for_each(|_| self.step());
    }

    pub(crate) fn run_to(&mut self, time: f64) {
        self.run(time - self.now());
    }

    /// Runs until a change has reached the outputs and the status.
    pub(crate) fn settle(&mut self) {
        self.run(3.0 * CYCLE);
    }

    /// Cuts the link to the plant until the switch has noticed.
    pub(crate) fn lose_plant(&mut self) {
        self.connected = false;
        self.run(seconds(Consumed::STANDARD_TIMEOUT + 3));
    }

    pub(crate) fn slot(&self, name: &str) -> Slot {
        self.node.blueprint().catalog.find(name).unwrap_or_else(|| panic!("no signal {name}"))
    }

    pub(crate) fn get(&self, name: &str) -> f64 {
        self.node.table()[self.slot(name)]
    }

    /// The name that a choice has now.
    pub(crate) fn word(&self, name: &str) -> &str {
        self.node.blueprint().catalog.word(self.slot(name), self.get(name)).unwrap()
    }

    /// Writes one batch, given as `name=value name=value`.
    pub(crate) fn try_set(&mut self, batch: &str) -> Result<(), Refusal> {
        let values = batch.split_whitespace().map(|pair| {
            let (name, value) = pair.split_once('=').unwrap();
            let (slot, catalog) = (self.slot(name), &self.node.blueprint().catalog);
            (slot, value.parse().unwrap_or_else(|_| catalog.value_of_word(slot, value).unwrap()))
        });
        self.node.request(&Request::Write(values.collect())).map(drop)
    }

    pub(crate) fn set(&mut self, batch: &str) {
        self.try_set(batch).unwrap();
    }

    /// Gives a command, and makes the write that it returns.
    pub(crate) fn command(&mut self, name: &str) -> Result<(), Refusal> {
        let Reply::Writes(writes) = self.node.request(&Request::Command(name.to_owned()))? else { panic!() };
        self.node.request(&Request::Write(writes)).map(drop)
    }

    pub(crate) fn events(&mut self) -> Vec<String> {
        let Ok(Reply::Events(events)) = self.node.request(&Request::Events { after: 0 }) else { panic!() };
        events.into_iter().map(|event| event.name).collect()
    }

    /// Has a sensor high between each pair of times.
    pub(crate) fn pulse(&mut self, input: usize, pulses: &[[f64; 2]]) {
        self.sensors[input - 1].extend(pulses.as_flattened());
    }

    /// The times of an output's edges, the first of which is an on edge unless some were cleared.
    pub(crate) fn times(&self, output: usize) -> Vec<f64> {
        self.edges.iter().filter(|edge| edge.output == output).map(|edge| edge.time).collect()
    }

    /// The true angles of an output's edges.
    pub(crate) fn angles(&self, output: usize) -> Vec<f64> {
        self.times(output).into_iter().map(&self.shaft).collect()
    }

    /// Checks the number of an output's edges and their true angles. Returns the worst error.
    #[track_caller]
    pub(crate) fn expect(&self, output: usize, expected: &[f64]) -> f64 {
        let angles = self.angles(output);
        assert_eq!(angles.len(), expected.len(), "output {output}: {angles:.2?} is not {expected:?}");
        let worst = worst_error(&angles, expected);
        assert!(worst < TOLERANCE, "output {output} is {worst} off: {angles:.2?} is not {expected:?}");
        worst
    }
}

pub(crate) fn worst_error(actual: &[f64], expected: &[f64]) -> f64 {
    actual.iter().zip(expected).map(|(actual, expected)| (actual - expected).abs()).fold(0.0, f64::max)
}

/// The angles in `pattern`, in each of the first `turns` turns.
pub(crate) fn repeated(pattern: &[f64], turns: usize) -> Vec<f64> {
    (0..turns).flat_map(|turn| pattern.iter().map(move |angle| angle + 360.0 * turn as f64)).collect()
}

//! What surrounds a limit switch: its resolver, the eyes on its inputs, and the actuators that mark the web.

use std::collections::VecDeque;

use lineshaft_config::line::{Actuator, CamShaft, MarkSensor};
use lineshaft_control::node::{Blueprint, Produced};
use lineshaft_control::pls::{Edge, EdgeWindow, PlsDesign, RESOLVER_COUNTS, SENSORS};
use lineshaft_control::signal::{Signal, Slot, Table};
use lineshaft_control::signals;
use lineshaft_control::time::{TICK, TICKS_PER_CYCLE, seconds};

const TICKS: usize = TICKS_PER_CYCLE as usize;

/// The web that has passed, at the start of a cycle and after each of its ticks.
pub(crate) type Travel = [f64; TICKS + 1];

/// The web that has passed at `time`, which lies in `cycle`.
fn travel_at(travel: &Travel, cycle: u64, time: f64) -> f64 {
    let ticks = (time - seconds(cycle)) / TICK;
    let tick = (ticks as usize).min(TICKS - 1);
    travel[tick] + (ticks - tick as f64) * (travel[tick + 1] - travel[tick])
}

signals! {
    struct ShaftSignals {
        /// The resolver's true angle, in turns since the start.
        turns = Signal::analog(""),
        /// The resolver or its cable has failed.
        resolver_broken = Signal::bit().volatile(0.0),
        /// Holds this input high, whatever its eye sees.
        input[SENSORS] = Signal::bit().volatile(0.0),
    }
}

signals! {
    struct MarkSignals {
        /// The actuator marks the web at the end of this cycle.
        active = Signal::bit(),
        /// Where the last mark began, after the last printed mark that the first eye saw. Without an eye, 0.
        past_print = Signal::analog("m"),
        /// Where the last mark began, within the repeat.
        start = Signal::analog("m"),
        /// Where the last mark ended, within the repeat.
        end = Signal::analog("m"),
        /// The length of the last whole mark.
        length = Signal::analog("m"),
        /// Web between the starts of the last two marks.
        pitch = Signal::analog("m"),
        /// Marks begun so far.
        count = Signal::whole(),
    }
}

signals! {
    /// What the limit switch is sent.
    struct Feed {
        /// The count after each tick.
        resolver[TICKS] = Signal::whole(),
        /// The time of the last count.
        time = Signal::analog("s"),
        /// The resolver has failed.
        broken = Signal::bit(),
        /// The real I/O of its outputs is lost.
        io_lost = Signal::bit(),
        /// Each input's level.
        level[SENSORS] = Signal::bit(),
        /// When it last rose.
        rose_at[SENSORS] = Signal::analog("s"),
        /// When it last fell.
        fell_at[SENSORS] = Signal::analog("s"),
    }
}

/// Everything in the plant's table that belongs to one limit switch.
#[derive(Debug, Clone)]
pub(crate) struct CamSlots {
    pub(crate) shaft: CamShaft,
    signals: ShaftSignals,
    marks: Vec<MarkSignals>,
    feed: Feed,
    /// The last cycle's [`Travel`].
    travel: [Slot; TICKS + 1],
    /// The copy of the switch's exchange of edges.
    edges: std::ops::Range<usize>,
}

impl CamSlots {
    /// Adds the machinery to `plant`, and wires it to `switch` both ways.
    pub(crate) fn declare(
        plant: &mut Blueprint,
        switch: &mut Blueprint,
        design: &PlsDesign,
        shaft: &CamShaft,
    ) -> Self {
        let catalog = &mut plant.catalog;
        let signals = catalog.within(&shaft.name, ShaftSignals::declare);
        let mut mark = |actuator: &Actuator| {
            catalog.within(&format!("{}.mark_{}", shaft.name, actuator.output), MarkSignals::declare)
        };
        let marks = shaft.actuators.iter().map(&mut mark).collect();
        let feed = catalog.mirror(Feed::declare);
        let mut spare = || catalog.mirror(|catalog| catalog.add(Signal::analog("")));
        let (travel, switch_ok) = (std::array::from_fn(|_| spare()), spare());
        let edges: Vec<(Slot, Slot)> =
            design.edges().sources.iter().map(|source| (*source, spare())).collect();
        let first_edge = edges[0].1.index();
        let slots = Self {
            shaft: shaft.clone(),
            signals,
            marks,
            feed,
            travel,
            edges: first_edge..first_edge + edges.len(),
        };
        plant.consumed.push(design.edges().subscribe(switch_ok, edges));

        let inputs = design.plant();
        let sensors = inputs.sensors;
        let targets = [
            &inputs.resolver[..],
            &[inputs.resolver_time, inputs.resolver_broken, inputs.io_lost],
            &sensors.map(|sensor| sensor.level),
            &sensors.map(|sensor| sensor.rose_at),
            &sensors.map(|sensor| sensor.fell_at),
        ];
        let produced = Produced::new(&plant.name, &shaft.name, 1, &plant.catalog, feed.slots());
        switch
            .consumed
            .push(produced.subscribe(inputs.plant_ok, feed.slots().into_iter().zip(targets.concat())));
        plant.produced.push(produced);
        slots
    }

    fn window<'a>(&self, values: &'a [f64], cycle: u64) -> Option<EdgeWindow<'a>> {
        EdgeWindow::decode(&values[self.edges.clone()]).filter(|window| window.cycle == cycle)
    }

    /// The edges that the plant acted on in `cycle`, each with the resolver's true angle in turns.
    /// `values` is the plant's table after that cycle.
    pub(crate) fn edges<'a>(
        &'a self,
        values: &'a [f64],
        cycle: u64,
    ) -> impl Iterator<Item = (Edge, f64)> + 'a {
        let travel = self.travel.map(|slot| values[slot.index()]);
        let edges = self.window(values, cycle).into_iter().flat_map(EdgeWindow::edges);
        edges.map(move |edge| (edge, travel_at(&travel, cycle, edge.time) / self.shaft.repeat))
    }
}

/// An actuator between its output's edges and its marks.
#[derive(Default)]
struct Marker {
    driven: bool,
    /// When it will start and stop marking.
    starts: VecDeque<f64>,
    stops: VecDeque<f64>,
    /// Starts less stops. Unequal delays can swallow a short mark or a short gap.
    depth: i32,
    last_start: Option<f64>,
}

impl Marker {
    fn drive(&mut self, on: bool, time: f64, actuator: &Actuator) {
        match (std::mem::replace(&mut self.driven, on), on) {
            (false, true) => self.starts.push_back(time + actuator.on_delay),
            (true, false) => self.stops.push_back(time + actuator.off_delay),
            _ => {}
        }
    }

    /// The next time before `end` at which it starts or stops marking.
    fn next_change(&mut self, end: f64) -> Option<(f64, bool)> {
        loop {
            let due = |times: &VecDeque<f64>| times.front().copied().unwrap_or(f64::INFINITY);
            let starts = due(&self.starts) <= due(&self.stops);
            let time =
                if starts { &mut self.starts } else { &mut self.stops }.pop_front_if(|time| *time < end)?;
            self.depth += if starts { 1 } else { -1 };
            if self.depth == i32::from(starts) {
                return Some((time, starts));
            }
        }
    }
}

pub(crate) struct Cam {
    slots: CamSlots,
    markers: Vec<Marker>,
}

impl Cam {
    pub(crate) fn new(slots: CamSlots) -> Self {
        Self { markers: slots.marks.iter().map(|_| Marker::default()).collect(), slots }
    }

    pub(crate) fn follows(&self) -> usize {
        self.slots.shaft.follows
    }

    /// The state of an output, from 0, in the middle of `cycle`. Held for the cycle, it is neither early nor late
    /// on average.
    pub(crate) fn is_on_midway(&self, table: &Table, output: usize, cycle: u64) -> bool {
        let middle = seconds(cycle) + seconds(1) / 2.0;
        self.slots.window(table.values(), cycle).is_some_and(|window| {
            let passed = window.edges().filter(|edge| edge.output == output + 1 && edge.time <= middle);
            passed.last().map_or(window.states >> output & 1 == 1, |edge| edge.on)
        })
    }

    pub(crate) fn show_loss(&self, table: &mut Table, is_lost: bool) {
        table.set_bit(self.slots.feed.io_lost, is_lost);
    }

    pub(crate) fn scan(&mut self, travel: &Travel, table: &mut Table, cycle: u64) {
        let CamSlots { shaft, signals, feed, .. } = &self.slots;
        table[signals.turns] = travel[0] / shaft.repeat;
        for (slot, travel) in self.slots.travel.into_iter().zip(travel) {
            table[slot] = *travel;
        }
        let counts = f64::from(RESOLVER_COUNTS);
        for (slot, travel) in feed.resolver.into_iter().zip(&travel[1..]) {
            table[slot] = (travel / shaft.repeat * counts).floor().rem_euclid(counts);
        }
        table[feed.time] = seconds(cycle + 1);
        table[feed.broken] = table[signals.resolver_broken];
        for input in 0..SENSORS {
            self.sense(input, travel, table, cycle);
        }
        self.mark(travel, table, cycle);
    }

    fn sense(&self, input: usize, travel: &Travel, table: &mut Table, cycle: u64) {
        let CamSlots { shaft, signals, feed, .. } = &self.slots;
        let mut change = |level: bool, time: f64| {
            if level != table.bit(feed.level[input]) && (level || !table.bit(signals.input[input])) {
                table.set_bit(feed.level[input], level);
                table[if level { feed.rose_at[input] } else { feed.fell_at[input] }] = time;
            }
        };
        let eye = shaft.sensors.iter().find(|sensor| sensor.input == input + 1);
        match eye {
            Some(eye) => watch(eye, travel, cycle, &mut change),
            None => change(false, seconds(cycle)),
        }
        if table.bit(signals.input[input]) && !table.bit(feed.level[input]) {
            table.set_bit(feed.level[input], true);
            table[feed.rose_at[input]] = seconds(cycle);
        }
    }

    fn mark(&mut self, travel: &Travel, table: &mut Table, cycle: u64) {
        let slots = &self.slots;
        for ((marker, actuator), marks) in
            self.markers.iter_mut().zip(&slots.shaft.actuators).zip(&slots.marks)
        {
            // Without its frame an output is off: held on, it would glue on past the end of its dwell.
            let window = slots.window(table.values(), cycle);
            let opens_on = window.is_some_and(|window| window.states >> (actuator.output - 1) & 1 == 1);
            marker.drive(opens_on, seconds(cycle), actuator);
            let edges = window.into_iter().flat_map(EdgeWindow::edges);
            for edge in edges.filter(|edge| edge.output == actuator.output) {
                marker.drive(edge.on, edge.time, actuator);
            }
            while let Some((time, starts)) = marker.next_change(seconds(cycle + 1)) {
                let place = travel_at(travel, cycle, time);
                let since_start = marker.last_start.map_or(0.0, |start| place - start);
                let (position, distance) =
                    if starts { (marks.start, marks.pitch) } else { (marks.end, marks.length) };
                (table[position], table[distance]) = (place.rem_euclid(slots.shaft.repeat), since_start);
                if starts {
                    marker.last_start = Some(place);
                    table[marks.count] += 1.0;
                    let eye = slots.shaft.sensors.first();
                    table[marks.past_print] = eye.map_or(0.0, |eye| (place - eye.at).rem_euclid(eye.pitch));
                }
            }
            table.set_bit(marks.active, marker.depth > 0);
        }
    }
}

/// Reports what `eye` sees at the start of the cycle, and each change within it.
fn watch(eye: &MarkSensor, travel: &Travel, cycle: u64, change: &mut impl FnMut(bool, f64)) {
    // The edges of the marks, numbered along the web: an even one begins a mark, an odd one ends it.
    let edge_before = |travel: f64| {
        let marks = ((travel - eye.at) / eye.pitch).floor();
        2 * marks as i64 + i64::from(travel - eye.at - marks * eye.pitch >= eye.length)
    };
    let place =
        |edge: i64| eye.at + edge.div_euclid(2) as f64 * eye.pitch + edge.rem_euclid(2) as f64 * eye.length;
    let (from, to) = (travel[0], travel[TICKS]);
    let (first, last) = (edge_before(from), edge_before(to));
    change(first % 2 == 0, seconds(cycle));
    // The frame holds the last rise and the last fall, so two changes are all that can show.
    let direction = (last - first).signum();
    for back in (0..(last - first).abs().min(2)).rev() {
        let entered = last - back * direction;
        let crossed = place(if direction > 0 { entered } else { entered + 1 });
        change(entered % 2 == 0, seconds(cycle) + (crossed - from) / (to - from) * seconds(1));
    }
}

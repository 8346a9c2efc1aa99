//! The signal analyzer: four channels for the user, and one that always waits for a fault.

use super::recorder::{ROWS, Recorder};
use crate::names;
use crate::node::{Capture, Refusal};
use crate::signal::{Access, Catalog, Signal, Slot, Table, Wire};
use crate::time::Edge;

const CHANNELS: usize = 4;
pub(super) const SLOPES: [&str; 2] = ["rising", "falling"];
pub(super) const LEVELS: [&str; 2] = ["high", "low"];
const STATES: [&str; 6] = ["unused", "enabled", "armed", "triggered", "done", "playing"];
/// Rows of a fault's capture that come before the fault: 7.5 s, with 0.8 s after it.
const FAULT_PREVIEW: usize = 900;
/// Playing back takes 10 ticks a row.
const PLAYED_ROWS_PER_CYCLE: f64 = 0.3;

/// The names that a drive's captures go by.
pub const CAPTURES: [&str; CHANNELS + 1] = ["1", "2", "3", "4", "fault"];

fn live_link(wire: impl Into<Option<Wire>>, to: &'static str) -> Signal {
    Signal::link(wire).to(to).access(Access::Live)
}

crate::signals! {
    struct Setup {
        /// Write 1 to discard the recording and start again.
        reset: Z000 "RESET #" = Signal::bit().volatile(0.0),
        /// The channel works. Its other settings are locked meanwhile.
        enable: Z001 "ENABLE REC#" = Signal::bit().live(0.0),
        /// The signal to record.
        input: Z002 "INP#" = live_link(None, "speed"),
        /// The signal that triggers.
        trigger: Z005 "TRIG#" = live_link(None, "faulted"),
        /// The direction in which the trigger signal must cross the level.
        slope: Z008 "TRIG R/F #" = Signal::choice(SLOPES).live(0.0),
        /// The trigger level, in the unit of the trigger signal.
        level: Z009 "TRIG LEVEL#" = Signal::analog("").live(0.5),
        /// Scans from one point to the next.
        rate: Z010 "RATE #" = Signal::whole().live(1.0).range(1.0, 99_999.0),
        /// Points kept from before the trigger, of 1000.
        preview: Z011 "PREVIEW #" = Signal::whole().live(500.0).range(1.0, (ROWS - 1) as f64),
        /// The channel waits for its trigger only while this bit is at `arm_level`.
        arm_bit: Z012 "ARM BIT #" = live_link(Wire::Bit, "one_bit"),
        /// The state of `arm_bit` that arms.
        arm_level: Z013 "ARM LEVEL #" = Signal::choice(LEVELS).live(0.0),
        /// An edge of this bit starts a finished channel again.
        reset_bit: Z014 "RESET BIT #" = live_link(Wire::Bit, "zero_bit"),
        /// The edge of `reset_bit` that counts.
        reset_slope: Z015 "RESET R/F #" = Signal::choice(SLOPES).live(0.0),
        /// Scales the points that are played back.
        span_out: Z017 "SPAN OUT #" = Signal::analog("").live(1.0).range(-1e9, 1e9),
        /// Added to the points that are played back.
        off_out: Z018 "OFF OUT #" = Signal::analog("").live(0.0).range(-1e9, 1e9),
        /// An edge of this bit plays a finished recording back through `recorder`.
        out_trig: Z019 "OUT TRIG #" = live_link(Wire::Bit, "zero_bit"),
        /// The edge of `out_trig` that counts.
        out_slope: Z020 "OUT R/F #" = Signal::choice(SLOPES).live(0.0),
        /// What the channel is doing.
        state = Signal::choice(STATES),
    }
}

impl Setup {
    /// The settings that cannot change while the channel is enabled.
    fn locked(&self) -> [Slot; 6] {
        [self.input, self.trigger, self.slope, self.level, self.rate, self.preview]
    }
}

crate::signals! {
    struct Results {
        /// This channel has a finished recording.
        done_rec[CHANNELS]: D062 "DONE REC#" = Signal::bit(),
        /// This channel has played its recording to the end.
        out_done[CHANNELS]: D066 "OUT DONE#" = Signal::bit(),
        /// The point that this channel is playing back.
        recorder[CHANNELS]: A126 = Signal::analog(""),
    }
}

#[derive(Debug, Clone)]
pub(super) struct AnalyzerSignals {
    setups: [Setup; CHANNELS],
    results: Results,
    faulted: Slot,
    fault_signals: Vec<Slot>,
}

impl AnalyzerSignals {
    /// `fault_signals` are recorded around each rise of `faulted`.
    pub(super) fn declare(catalog: &mut Catalog, faulted: Slot, fault_signals: Vec<Slot>) -> Self {
        let results = Results::declare(catalog);
        let setups: [Setup; CHANNELS] =
            std::array::from_fn(|i| catalog.channel("analyzer", i, Setup::declare));
        for (setup, played) in setups.iter().zip(results.out_done) {
            catalog[setup.reset_bit].default = played.as_link();
        }
        Self { setups, results, faulted, fault_signals }
    }
}

/// Notices a signal crossing a level. The first sample after a start is never a crossing.
#[derive(Default)]
struct Crossing(Option<bool>);

impl Crossing {
    fn crossed(&mut self, above: bool, slope: usize) -> bool {
        let beyond = above == (slope == 0);
        self.0.replace(beyond) == Some(false) && beyond
    }
}

struct Channel {
    recorder: Recorder,
    enabled: bool,
    /// The arm bit was at its level in the last scan.
    armed: bool,
    /// The values of [`Setup::locked`] that the recording began with.
    setup: [f64; 6],
    trigger: Crossing,
    reset: Crossing,
    play: Crossing,
    /// The row being played back.
    playing: Option<f64>,
}

impl Channel {
    fn scan(&mut self, s: &Setup, [done, played, output]: [Slot; 3], table: &mut Table, cycle: u64) {
        let was_enabled = std::mem::replace(&mut self.enabled, table.bit(s.enable));
        if !self.enabled {
            (self.armed, self.playing) = (false, None);
            [s.reset, s.state, done].into_iter().for_each(|slot| table[slot] = 0.0);
            return;
        }
        let arming = table.linked_bit(s.arm_bit) == (table.choice(s.arm_level) == 0);
        // A trigger counts in the scan that disarms too: a fault drops `run_enable` as it rises.
        let armed = std::mem::replace(&mut self.armed, arming) || arming;
        let reset_edge = self.reset.crossed(table.linked_bit(s.reset_bit), table.choice(s.reset_slope));
        let reset = table.bit(s.reset) || (reset_edge && self.recorder.is_done());
        table.set_bit(s.reset, false);
        if !was_enabled || reset || !(armed || self.recorder.is_triggered()) {
            self.recorder.restart(table.source(s.input), table[s.rate] as u64);
            self.setup = s.locked().map(|slot| table[slot]);
            (self.trigger, self.playing) = (Crossing::default(), None);
        }
        let crossed = self.trigger.crossed(table.linked(s.trigger) > table[s.level], table.choice(s.slope));
        if crossed && armed && !self.recorder.is_triggered() {
            self.recorder.trigger(cycle, table[s.preview] as usize);
            table.set_bit(played, false);
        }
        self.recorder.sample(table, cycle);
        let finished = self.recorder.is_done();
        table.set_bit(done, finished);
        self.play_back(s, [played, output], finished, table);
        let states = [true, true, armed, self.recorder.is_triggered(), finished, self.playing.is_some()];
        table[s.state] = states.iter().rposition(|reached| *reached).unwrap_or(0) as f64;
    }

    fn play_back(&mut self, s: &Setup, [played, output]: [Slot; 2], finished: bool, table: &mut Table) {
        if self.play.crossed(table.linked_bit(s.out_trig), table.choice(s.out_slope)) && finished {
            self.playing = Some(0.0);
            table.set_bit(played, false);
        }
        let Some(position) = self.playing.take().filter(|_| finished) else { return };
        match self.recorder.row(position as usize) {
            Some(row) => {
                table.set_bounded(output, row[0] * table[s.span_out] + table[s.off_out]);
                self.playing = Some(position + PLAYED_ROWS_PER_CYCLE);
            }
            None => table.set_bit(played, true),
        }
    }
}

pub(super) struct Analyzer {
    signals: AnalyzerSignals,
    channels: [Channel; CHANNELS],
    fault_ring: Recorder,
    fault_capture: Recorder,
    fault: Edge,
}

impl Analyzer {
    pub(super) fn new(signals: AnalyzerSignals) -> Self {
        let channel = |_| Channel {
            recorder: Recorder::new(vec![signals.faulted]),
            enabled: false,
            armed: false,
            setup: [0.0; 6],
            trigger: Crossing::default(),
            reset: Crossing::default(),
            play: Crossing::default(),
            playing: None,
        };
        let fault_ring = Recorder::new(signals.fault_signals.clone());
        Self {
            channels: std::array::from_fn(channel),
            fault_capture: fault_ring.clone(),
            fault_ring,
            fault: Edge::default(),
            signals,
        }
    }

    pub(super) fn scan(&mut self, table: &mut Table, cycle: u64) {
        let results = &self.signals.results;
        for (i, (channel, setup)) in self.channels.iter_mut().zip(&self.signals.setups).enumerate() {
            channel.scan(
                setup,
                [results.done_rec[i], results.out_done[i], results.recorder[i]],
                table,
                cycle,
            );
        }
        if self.fault.rose(table.bit(self.signals.faulted)) {
            self.fault_capture.copy_from(&self.fault_ring);
            self.fault_capture.trigger(cycle, FAULT_PREVIEW);
        }
        self.fault_ring.sample(table, cycle);
        if self.fault_capture.is_triggered() {
            self.fault_capture.sample(table, cycle);
        }
    }

    /// Refuses to change the setup of a channel that stays enabled.
    pub(super) fn check_write(&self, proposed: &Table, written: &[(Slot, f64)]) -> Result<(), Refusal> {
        for (i, (channel, setup)) in self.channels.iter().zip(&self.signals.setups).enumerate() {
            let is_changed = |(locked, was): (Slot, f64)| {
                written.iter().any(|&(slot, value)| slot == locked && value != was)
            };
            if channel.enabled
                && proposed.bit(setup.enable)
                && setup.locked().into_iter().zip(channel.setup).any(is_changed)
            {
                let number = i + 1;
                return Err(Refusal::NotNow(format!(
                    "analyzer {number} is enabled; set analyzer_{number}.enable to 0 first"
                )));
            }
        }
        Ok(())
    }

    /// Follows a channel being disabled, so that enabling it before the next scan still starts afresh.
    pub(super) fn settings_changed(&mut self, table: &Table) {
        for (channel, setup) in self.channels.iter_mut().zip(&self.signals.setups) {
            channel.enabled &= table.bit(setup.enable);
        }
    }

    pub(super) fn capture(&self, name: &str) -> Result<Capture, Refusal> {
        let position = names::position(name, CAPTURES).ok_or_else(|| {
            Refusal::Invalid(format!("there is no capture `{name}`; {}", names::advice(name, CAPTURES)))
        })?;
        match self.channels.get(position) {
            Some(channel) => {
                channel.recorder.capture().ok_or_else(|| format!("analyzer {name} has not been triggered"))
            }
            None => self
                .fault_capture
                .capture()
                .ok_or_else(|| "this drive has had no fault since it started".to_owned()),
        }
        .map_err(Refusal::NotNow)
    }
}

//! Links that lose, delay and repeat frames.

use std::collections::BTreeMap;
use std::fmt;

use lineshaft_control::node::Frame;
use lineshaft_control::time::CYCLES_PER_SECOND;
use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use crate::Direct;

/// What a bad link does to its frames.
#[derive(Debug, Clone, Copy)]
pub(super) enum Flaw {
    /// Loses this share of them.
    Loss(f64),
    /// Holds each back for up to this many cycles, so that they also overtake each other.
    Delay(u64),
    /// Delivers each a second time, up to two seconds later.
    Repeat,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Loss(share) => write!(f, "{:.0} % loss", 100.0 * share),
            Self::Delay(most) => write!(f, "delay of up to {most} cycles"),
            Self::Repeat => f.write_str("repetition"),
        }
    }
}

pub(super) struct Network {
    /// Each link's flaw, and the cycle in which it ends.
    flaws: Vec<Option<(Flaw, u64)>>,
    /// Frames under way and their links, by the cycle before which they arrive.
    late: BTreeMap<u64, Vec<(usize, Frame)>>,
}

impl Network {
    pub(super) fn new(links: usize) -> Self {
        Self { flaws: vec![None; links], late: BTreeMap::new() }
    }

    pub(super) fn spoil(&mut self, link: usize, flaw: Flaw, until: u64) {
        self.flaws[link] = Some((flaw, until));
    }

    /// Frames that are under way still arrive.
    pub(super) fn mend(&mut self) {
        self.flaws.fill(None);
    }

    pub(super) fn step(&mut self, rig: &mut Direct, random: &mut Pcg64Mcg) {
        let cycle = rig.cycle();
        for (link, frame) in self.late.remove(&cycle).unwrap_or_default() {
            rig.deliver(link, &frame);
        }
        rig.step_with(|link, frame| {
            let (delay, passes) = match self.flaws[link].filter(|(_, until)| cycle < *until) {
                None => return true,
                Some((Flaw::Loss(share), _)) => return !random.random_bool(share),
                Some((Flaw::Delay(most), _)) => (random.random_range(0..=most), false),
                Some((Flaw::Repeat, _)) => (random.random_range(0..=2 * CYCLES_PER_SECOND), true),
            };
            self.late.entry(cycle + 1 + delay).or_default().push((link, frame.clone()));
            passes
        });
    }
}

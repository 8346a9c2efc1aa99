//! The random part of a seed.

use lineshaft_config::scenario::Outage;
use lineshaft_control::time::{CYCLE, cycles};
use rand::RngExt;

use super::network::Flaw;
use super::{Judged, Trial};
use crate::direct::Link;

/// Starts and resets come more often than stops, or the line would seldom move.
const COMMANDS: [&str; 15] = [
    "run",
    "run",
    "run",
    "run",
    "reset",
    "reset",
    "reset",
    "tension-on",
    "thread",
    "jog",
    "hold",
    "stop",
    "quick-stop",
    "off",
    "estop",
];
/// Time enough to build tension, in seconds.
const START_TIME: f64 = 4.0;
const LONGEST_STORM: f64 = 8.0;

impl Trial<'_> {
    /// Starts the line, leaves it alone for anything up to a whole ramp, and then batters it.
    pub(super) fn storm(&mut self) -> Judged {
        let machine = &self.simulation.machine;
        self.wait(0.1)?;
        let share = self.random.random_range(0.2..1.4_f64).min(1.0);
        self.set(self.watch.speed_setpoint, share * machine.top_speed);
        self.command("run");
        let calm = self.random.random_range(0.0..START_TIME + 1.1 * share * machine.ramp_time);
        self.wait(calm)?;

        let end = self.rig.cycle() + cycles(self.random.random_range(1.0..LONGEST_STORM));
        let moves_per_cycle = CYCLE / self.spread(0.1, 1.5);
        // Seeds that spare the drives keep the line moving, which is when the supervisor's failures matter.
        let spares_drives = self.random.random_bool(0.4);
        let mut outages: Vec<(u64, usize, Outage)> = Vec::new();
        while self.rig.cycle() < end {
            let now = self.rig.cycle();
            for (_, node, outage) in outages.extract_if(.., |(until, ..)| *until <= now) {
                self.restore(node, outage);
            }
            if self.random.random_bool(moves_per_cycle) {
                // Moves come in bursts, since the hard cases are those within a few cycles of each other.
                for _ in 0..self.random.random_range(1..=3) {
                    outages.extend(self.make_move(spares_drives));
                    for _ in 0..self.random.random_range(0..4) {
                        self.step()?;
                    }
                }
            }
            self.step()?;
        }
        Ok(())
    }

    /// Does one random thing. If that is an outage, it returns the cycle in which to end it.
    fn make_move(&mut self, spares_drives: bool) -> Option<(u64, usize, Outage)> {
        let (supervisor, plant) = (self.watch.state.node, self.simulation.plant());
        let node = if spares_drives { supervisor } else { self.random.random_range(0..=plant) };
        let until = self.rig.cycle() + cycles(self.spread(CYCLE, LONGEST_STORM));
        match self.random.random_range(0..10) {
            0..4 => {
                let name = self.pick(&COMMANDS);
                self.command(name);
            }
            4 => self.write_setpoint(),
            5..7 => self.spoil_links(node, until),
            _ => {
                let outage = if node == plant { Outage::Partition } else { self.pick(&Outage::ALL) };
                if !self.rig.has(node, outage) {
                    self.fail(node, outage);
                    return Some((until, node, outage));
                }
            }
        }
        None
    }

    fn write_setpoint(&mut self) {
        let (directory, watch) = (&self.simulation.directory, self.watch);
        let section = &watch.sections[self.random.random_range(0..watch.sections.len())];
        let (settings, factors) = match (self.random.random_range(0..3), &section.tension_setpoint) {
            (0, Some(setpoint)) => (std::slice::from_ref(setpoint), 0.75..1.25),
            (1, _) => (&watch.master().ramp_times[..], 1.0..3.0),
            _ => {
                let share = self.random.random_range(0.1..=1.0);
                return self.set(watch.speed_setpoint, share * self.simulation.machine.top_speed);
            }
        };
        let factor = self.random.random_range(factors);
        settings.iter().for_each(|setting| self.set(*setting, factor * directory.signal(*setting).default));
    }

    /// Spoils the links from `node`, those to it, or just one of them.
    fn spoil_links(&mut self, node: usize, until: u64) {
        let flaw = match self.random.random_range(0..4) {
            0 => Flaw::Loss(1.0),
            1 => Flaw::Loss(self.random.random_range(0.05..0.9)),
            2 => Flaw::Delay(self.random.random_range(1..=30)),
            _ => Flaw::Repeat,
        };
        let own: Vec<Link> = self
            .rig
            .links()
            .iter()
            .copied()
            .filter(|link| (link.from == node) != (link.to == node))
            .collect();
        let one = if own.is_empty() { return } else { self.pick(&own) };
        let (from, to) = self.pick(&[(Some(node), None), (None, Some(node)), (Some(one.from), Some(one.to))]);
        for (number, link) in self.rig.links().iter().enumerate() {
            if own.contains(link)
                && from.is_none_or(|it| it == link.from)
                && to.is_none_or(|it| it == link.to)
            {
                self.network.spoil(number, flaw, until);
            }
        }
        let [from, to] = [from, to].map(|end| end.map_or("all", |node| self.name(node)));
        self.failures += 1;
        self.tell(format!("{flaw} from {from} to {to}, for {} cycles", until - self.rig.cycle()));
    }

    pub(super) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.random_range(0..choices.len())]
    }

    /// A value from `least` to `most`, as likely in one decade as in another.
    fn spread(&mut self, least: f64, most: f64) -> f64 {
        self.random.random_range(least.ln()..most.ln()).exp()
    }
}

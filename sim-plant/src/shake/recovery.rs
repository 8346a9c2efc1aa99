//! The end of a seed: what an operator does to get the line running again.

use lineshaft_config::scenario::Outage;
use lineshaft_control::time::cycles;
use rand::RngExt;

use super::{Judged, Rule, Trial, Violation};
use crate::run::Rig;

/// Longer than any step of a recovery takes, in seconds, besides a ramp.
const PATIENCE: f64 = 60.0;
/// Time for frames to flow again and a reset to take hold.
const PAUSE: f64 = 0.6;
/// The last run is at this share of top speed.
const TEST_SPEED: f64 = 0.1;
const SPEED_TOLERANCE: f64 = 0.02;
const TENSION_TOLERANCE: f64 = 0.1;

impl Trial<'_> {
    pub(super) fn recover(&mut self) -> Judged {
        // Half of all stops must do without the parts that have failed.
        if self.random.random_bool(0.5) {
            self.heal()?;
        }
        if !self.referee.awaits_stop() {
            let name = self.pick(&["stop", "off", "quick-stop", "quick-stop", "estop"]);
            if !self.command(name) {
                self.referee.abandoned();
            }
        }
        while self.referee.awaits_stop() {
            self.step()?;
        }
        self.heal()?;

        let sections = &self.watch.sections;
        self.command("off");
        self.wait_until(Rule::StopsComplete, "every contact to open and every roll to rest", |rig, _| {
            sections.iter().all(|it| rig.read(it.contact) == 0.0 && rig.read(it.true_speed) == 0.0)
        })?;
        self.wait(PAUSE)?;
        self.rethread();
        self.command("reset");
        self.wait_until(Rule::RunsAgain, "a reset to leave the line off", |_, state| state == "off")?;
        self.wait(PAUSE)?;
        self.run_again()
    }

    fn heal(&mut self) -> Judged {
        self.tell("every link is mended".to_owned());
        self.network.mend();
        for node in 0..=self.simulation.plant() {
            Outage::ALL.into_iter().for_each(|outage| self.restore(node, outage));
        }
        self.wait(PAUSE)
    }

    /// Takes up every loop of slack, and measures the roll of each winder that has forgotten it.
    fn rethread(&mut self) {
        for section in &self.watch.sections {
            for (web_break, broken) in section.web_break.into_iter().flat_map(|it| [(it, 1.0), (it, 0.0)]) {
                self.set(web_break, broken);
            }
            if let Some(entered) = section.entered_diameter.filter(|_| self.referee.has_crashed(section.node))
            {
                let (range, diameter) =
                    (self.simulation.directory.signal(entered), self.rig.read(section.true_diameter));
                self.set(entered, diameter.clamp(range.min, range.max));
            }
        }
    }

    fn run_again(&mut self) -> Judged {
        let (watch, speed) = (self.watch, TEST_SPEED * self.simulation.machine.top_speed);
        self.set(watch.speed_setpoint, speed);
        for time in watch.master().ramp_times {
            self.set(time, self.simulation.directory.signal(time).default);
        }
        self.command("run");
        let near = |value: f64, target: f64, share: f64| (value - target).abs() <= share * target;
        self.wait_until(Rule::RunsAgain, "the line to run at its speed and tensions", |rig, state| {
            let mut held =
                watch.sections.iter().filter_map(|it| Some((it.true_tension, it.tension_setpoint?)));
            state == "running"
                && near(rig.read(watch.master().true_speed), speed, SPEED_TOLERANCE)
                && held
                    .all(|(tension, setpoint)| near(rig.read(tension), rig.read(setpoint), TENSION_TOLERANCE))
        })
    }

    fn wait_until(&mut self, rule: Rule, what: &str, done: impl Fn(&mut dyn Rig, &str) -> bool) -> Judged {
        let patience = PATIENCE + self.simulation.machine.ramp_time;
        for _ in 0..cycles(patience) {
            self.step()?;
            if done(&mut self.rig, self.state) {
                return Ok(());
            }
        }
        let detail = format!("waited {patience} s for {what}; it is {}", self.state);
        Err(Violation { rule, cycle: self.rig.cycle(), detail })
    }
}

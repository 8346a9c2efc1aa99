//! The end of a seed: what an operator does to get the line running again.

use lineshaft_config::Address;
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

        self.command("off");
        let at_rest =
            self.watch.sections.iter().flat_map(|it| [(it.contact, 0.0, 0.0), (it.true_speed, 0.0, 0.0)]);
        self.wait_for_values(Rule::StopsComplete, &at_rest.collect::<Vec<_>>())?;
        self.wait(PAUSE)?;
        self.rethread();
        self.command("reset");
        self.wait_for_state("off")?;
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
        self.wait_for_state("running")?;
        let mut targets = vec![(watch.master().true_speed, speed, SPEED_TOLERANCE)];
        for section in &watch.sections {
            let target = section.tension_setpoint.map(|_| self.rig.read(section.tension_target));
            targets.extend(target.map(|tension| (section.true_tension, tension, TENSION_TOLERANCE)));
        }
        self.wait_for_values(Rule::RunsAgain, &targets)
    }

    fn wait_for_state(&mut self, wanted: &str) -> Judged {
        let lacking = |trial: &mut Self| (trial.state != wanted).then_some(trial.state);
        match self.wait_while(lacking)? {
            Some(state) => self.give_up(Rule::RunsAgain, format!("the line is {state}, not {wanted}")),
            None => Ok(()),
        }
    }

    /// Waits until each signal is within a share of its target.
    fn wait_for_values(&mut self, rule: Rule, targets: &[(Address, f64, f64)]) -> Judged {
        let stray = |trial: &mut Self| {
            let mut targets = targets.iter().copied();
            targets.find(|(signal, target, share)| (trial.rig.read(*signal) - target).abs() > share * target)
        };
        let Some((signal, target, _)) = self.wait_while(stray)? else { return Ok(()) };
        let directory = &self.simulation.directory;
        let [value, target] = [self.rig.read(signal), target].map(|value| directory.show(signal, value));
        self.give_up(rule, format!("{} is {value}, not {target}", directory.name(signal)))
    }

    /// Steps until `obstacle` finds none. It returns the one that outlasts its patience.
    fn wait_while<T>(&mut self, obstacle: impl Fn(&mut Self) -> Option<T>) -> Judged<Option<T>> {
        for _ in 0..cycles(PATIENCE + self.simulation.machine.ramp_time) {
            self.step()?;
            if obstacle(self).is_none() {
                break;
            }
        }
        Ok(obstacle(self))
    }

    fn give_up(&self, rule: Rule, detail: String) -> Judged {
        Err(Violation { rule, cycle: self.rig.cycle(), detail })
    }
}

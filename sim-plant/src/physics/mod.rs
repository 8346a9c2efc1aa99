//! The equations of the machine, advanced by semi-implicit Euler steps: forces from the present
//! state, then all speeds, then lengths and radii from the new speeds. Forward Euler would feed the
//! lightly damped bounce of the rolls until it diverged.

mod dancer;
mod drivetrain;
mod leg;
mod motor;
mod roll;
mod span;
#[cfg(test)]
mod tests;
mod turret;

use lineshaft_config::line::Machine;
use lineshaft_control::time::TICK;

pub(crate) use drivetrain::Drivetrain;
pub(crate) use motor::Supply;
pub(crate) use roll::{Load, Roll};
pub(crate) use span::Span;
pub(crate) use turret::Turret;

use self::span::Grip;
use self::turret::Cut;

/// The most that the fastest mode may turn in one step, in radians. Its frequency is then right to 0.4 %.
const MOST_PHASE: f64 = 0.3;
/// A plant that is made far stiffer than a line file may be gets no more steps in a tick than this.
const MOST_STEPS: f64 = 1000.0;

/// Where a section meets the web.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Contact {
    /// The roll that the web runs on.
    pub(crate) roll: usize,
    grip: Option<Grip>,
    /// Whether the roll is spared the tension behind it and ahead of it, as a real one is a simulated web's.
    spared: [bool; 2],
    /// The web's speed less the roll's.
    pub(crate) slip: f64,
    /// The web that has passed.
    pub(crate) passed: f64,
}

/// Rolls and the web between them.
pub(crate) struct Physics {
    /// Each section's, then the second spindles.
    pub(crate) rolls: Vec<Roll>,
    /// One for each section.
    pub(crate) contacts: Vec<Contact>,
    /// Span `i` lies between sections `i` and `i + 1`.
    pub(crate) spans: Vec<Span>,
    pub(crate) turrets: Vec<Turret>,
    /// The sections whose knife has cut a web that had not bonded, since this was last emptied.
    pub(crate) missed_splices: Vec<usize>,
    /// The strain of the web as it reaches the first roll.
    entry_strain: f64,
    steps_per_tick: u32,
    ticks: u64,
}

impl Physics {
    /// The machine at rest, threaded and slack.
    pub(crate) fn new(machine: &Machine) -> Self {
        let sections = machine.sections.iter();
        let mut rolls: Vec<Roll> = sections.clone().map(|it| Roll::new(it, it.diameter, machine)).collect();
        let mut turrets = Vec::new();
        for (position, section) in sections.enumerate() {
            if let Some(spindle) = &section.spindle {
                turrets.push(Turret::new(spindle, position, rolls.len()));
                rolls.push(Roll::new(section, spindle.diameter, machine));
            }
        }
        let threaded = |(i, span)| Span::threaded(span, &machine.web, machine.holder(i) > i);
        let spared = |section| {
            machine
                .spans_beside(section)
                .map(|span| span.is_some_and(|span| !machine.real.feels(section, span)))
        };
        let mut physics = Self {
            contacts: (0..machine.sections.len())
                .map(|roll| Contact { roll, spared: spared(roll), ..Contact::default() })
                .collect(),
            spans: machine.spans.iter().enumerate().map(threaded).collect(),
            missed_splices: Vec::with_capacity(turrets.len()),
            entry_strain: 0.0,
            steps_per_tick: 1,
            ticks: 0,
            rolls,
            turrets,
        };
        physics.refit(machine);
        physics
    }

    /// Takes on the web and the mismatches of `machine`, and the step that suits them.
    pub(crate) fn refit(&mut self, machine: &Machine) {
        let (mode, _) = machine.fastest_mode();
        // The web's viscosity is a fast lag of its own when the mode is high.
        let fastest = mode.max(machine.web.damping * mode * mode);
        self.steps_per_tick = (fastest * TICK / MOST_PHASE).ceil().clamp(1.0, MOST_STEPS) as u32;
        let step = TICK / f64::from(self.steps_per_tick);
        let owners = (0..machine.sections.len()).chain(self.turrets.iter().map(|turret| turret.section));
        for (roll, section) in self.rolls.iter_mut().zip(owners) {
            roll.refit(&machine.sections[section], machine, step);
        }
        for (i, span) in self.spans.iter_mut().enumerate() {
            span.refit(&machine.web, machine.sections[machine.holder(i)].mismatch);
        }
        let stiffness = self.spans.first().map_or(1.0, |span| span.first().stiffness);
        self.entry_strain = machine.sections[0].wound_tension / stiffness;
    }

    /// Puts a roll of this true diameter on a winder.
    pub(crate) fn load_roll(&mut self, roll: usize, diameter: f64) {
        self.rolls[roll].diameter = diameter;
        self.turrets.iter_mut().for_each(|turret| turret.loaded |= turret.idle == roll);
    }

    /// Seconds since it was made.
    pub(crate) fn time(&self) -> f64 {
        self.ticks as f64 * TICK
    }

    /// Advances one tick.
    pub(crate) fn tick(&mut self) {
        let (now, step) = (self.time(), TICK / f64::from(self.steps_per_tick));
        self.spans.iter_mut().for_each(|span| span.swing(now));
        for contact in &mut self.contacts {
            self.rolls[contact.roll].stroke();
            contact.grip = self.rolls[contact.roll].grip();
        }
        for _ in 0..self.steps_per_tick {
            self.accelerate(step);
            let speeds = self.contacts.iter().map(|contact| self.rolls[contact.roll].surface_speed());
            carry(&mut self.spans, speeds, self.entry_strain, step);
            self.slide(step);
        }
        self.ticks += 1;
        if let (Some(span), true) = (self.spans.first_mut(), self.rolls[self.contacts[0].roll].has_run_out())
        {
            span.cut();
        }
        self.change_rolls();
    }

    fn accelerate(&mut self, step: f64) {
        let mut behind: Option<&Span> = None;
        for (i, contact) in self.contacts.iter().enumerate() {
            let ahead = self.spans.get(i);
            let pull = ahead.filter(|_| !contact.spared[1]).map_or(0.0, |span| span.first().tension())
                - behind.filter(|_| !contact.spared[0]).map_or(0.0, |span| span.last().tension());
            let threaded = ahead.or(behind).is_some_and(|span| !span.is_broken());
            self.rolls[contact.roll].step(pull, threaded, step);
            behind = ahead;
        }
        self.turrets.iter().for_each(|turret| self.rolls[turret.idle].step(0.0, false, step));
        self.spans.iter_mut().for_each(|span| span.pull(step));
    }

    fn slide(&mut self, step: f64) {
        for (i, contact) in self.contacts.iter_mut().enumerate() {
            if let (Some(grip), Some([behind, ahead])) =
                (contact.grip, self.spans.get_mut(i.wrapping_sub(1)..=i))
            {
                contact.slip = span::slip(behind, ahead, grip, step);
            }
            contact.passed += (self.rolls[contact.roll].surface_speed() + contact.slip) * step;
        }
    }

    fn change_rolls(&mut self) {
        let now = self.time();
        for turret in &mut self.turrets {
            let contact = &mut self.contacts[turret.section];
            let speed = self.rolls[contact.roll].surface_speed();
            match turret.tick(&mut self.rolls[turret.idle], now, contact.passed, speed) {
                Some(Cut::Changed) => std::mem::swap(&mut contact.roll, &mut turret.idle),
                Some(Cut::Missed) => {
                    self.spans[turret.section.saturating_sub(1)].cut();
                    self.missed_splices.push(turret.section);
                }
                None => {}
            }
        }
    }
}

/// Dry friction and brakes take speed away but never reverse it, so they also hold a body at rest.
fn after_friction(speed: f64, most: f64) -> f64 {
    speed - speed.clamp(-most, most)
}

/// A roll passes unstretched web at the strain of the leg that the web is leaving.
fn flow(speed: f64, strain_behind: f64, strain_ahead: f64) -> f64 {
    speed / (1.0 + if speed >= 0.0 { strain_behind } else { strain_ahead })
}

/// Moves web through `spans`, given the surface speed of each section.
///
/// Each roll's flow is worked out once and used on both its sides, so no web is made or lost.
fn carry(spans: &mut [Span], mut speeds: impl Iterator<Item = f64>, entry_strain: f64, step: f64) {
    let (Some(first_speed), Some(first_span)) = (speeds.next(), spans.first()) else { return };
    let mut inflow = flow(first_speed, entry_strain, first_span.first().strain());
    for (i, speed) in speeds.enumerate() {
        let behind = spans[i].last().strain();
        let outflow = flow(speed, behind, spans.get(i + 1).map_or(behind, |span| span.first().strain()));
        spans[i].feed(inflow, outflow, step);
        inflow = outflow;
    }
}

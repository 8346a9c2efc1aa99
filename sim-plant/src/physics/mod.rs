//! The equations of the machine, advanced by semi-implicit Euler steps: forces from the present
//! state, then all speeds, then lengths and radii from the new speeds. Forward Euler would feed the
//! lightly damped bounce of the rolls until it diverged.

mod motor;
mod roll;
mod span;
#[cfg(test)]
mod tests;

use lineshaft_config::line::Machine;
use lineshaft_control::time::TICK;

pub(crate) use motor::Supply;
pub(crate) use roll::{Load, Roll};
pub(crate) use span::Span;

/// The most that the fastest mode may turn in one step, in radians. Its frequency is then right to 0.4 %.
const MOST_PHASE: f64 = 0.3;

/// Rolls and the web between them.
pub(crate) struct Physics {
    pub(crate) rolls: Vec<Roll>,
    /// Span `i` lies between rolls `i` and `i + 1`.
    pub(crate) spans: Vec<Span>,
    /// The strain of the web as it reaches the first roll.
    entry_strain: f64,
    steps_per_tick: u32,
}

impl Physics {
    /// The machine at rest, threaded and slack.
    pub(crate) fn new(machine: &Machine) -> Self {
        let mode = machine.highest_mode();
        // The web's viscosity is a fast lag of its own when the mode is high.
        let fastest = mode.max(machine.web.damping * mode * mode);
        let steps_per_tick = (fastest * TICK / MOST_PHASE).ceil().max(1.0) as u32;
        let step = TICK / f64::from(steps_per_tick);
        Self {
            rolls: machine.sections.iter().map(|section| Roll::new(section, machine, step)).collect(),
            spans: machine.spans.iter().map(|span| Span::threaded(span, &machine.web)).collect(),
            entry_strain: machine.sections[0].wound_tension / machine.web.stiffness(),
            steps_per_tick,
        }
    }

    /// Advances one tick.
    pub(crate) fn tick(&mut self) {
        let step = TICK / f64::from(self.steps_per_tick);
        for _ in 0..self.steps_per_tick {
            let mut behind: Option<&Span> = None;
            for (i, roll) in self.rolls.iter_mut().enumerate() {
                let ahead = self.spans.get(i);
                let tension = |span: Option<&Span>| span.map_or(0.0, Span::tension);
                let threaded = ahead.or(behind).is_some_and(|span| !span.is_broken());
                roll.step(tension(ahead) - tension(behind), threaded, step);
                behind = ahead;
            }
            carry(&mut self.spans, self.rolls.iter().map(Roll::surface_speed), self.entry_strain, step);
            if let (Some(span), true) = (self.spans.first_mut(), self.rolls[0].has_run_out()) {
                span.cut();
            }
        }
    }
}

/// Moves web through `spans`, given the surface speed of each roll.
///
/// Each roll's flow is worked out once and used for both its spans, so no web is made or lost.
fn carry(spans: &mut [Span], mut speeds: impl Iterator<Item = f64>, entry_strain: f64, step: f64) {
    // A roll passes web at the strain of the span that the web is leaving.
    let flow =
        |speed: f64, behind: f64, ahead: f64| speed / (1.0 + if speed >= 0.0 { behind } else { ahead });
    let (Some(first_speed), Some(first_span)) = (speeds.next(), spans.first()) else { return };
    let mut inflow = flow(first_speed, entry_strain, first_span.strain());
    for (i, speed) in speeds.enumerate() {
        let behind = spans[i].strain();
        let outflow = flow(speed, behind, spans.get(i + 1).map_or(behind, Span::strain));
        spans[i].feed(inflow - outflow, step);
        inflow = outflow;
    }
}

//! The web between two rolls. Its state is its unstretched length, so its mass is conserved.

use lineshaft_config::line::{self, Web};

pub(crate) struct Span {
    path: f64,
    threaded_slack: f64,
    /// Never clamped: a loop of slack must be pulled out before tension returns.
    unstretched: f64,
    stiffness: f64,
    damping: f64,
    breaking_tension: f64,
    strain: f64,
    tension: f64,
    broken: bool,
}

impl Span {
    pub(super) fn threaded(span: &line::Span, web: &Web) -> Self {
        Self {
            path: span.length,
            threaded_slack: span.slack,
            unstretched: span.length + span.slack,
            stiffness: web.stiffness(),
            damping: web.damping,
            breaking_tension: web.breaking_tension,
            strain: 0.0,
            tension: 0.0,
            broken: false,
        }
    }

    pub(crate) fn tension(&self) -> f64 {
        self.tension
    }

    /// Zero when slack or broken.
    pub(super) fn strain(&self) -> f64 {
        self.strain
    }

    /// The length of the loop that hangs in it.
    pub(crate) fn slack(&self) -> f64 {
        if self.broken { 0.0 } else { (self.unstretched - self.path).max(0.0) }
    }

    pub(crate) fn is_broken(&self) -> bool {
        self.broken
    }

    pub(crate) fn cut(&mut self) {
        (self.broken, self.strain, self.tension) = (true, 0.0, 0.0);
    }

    pub(crate) fn rethread(&mut self) {
        (self.broken, self.unstretched) = (false, self.path + self.threaded_slack);
    }

    /// Adds unstretched web at the rate `gain` for one step.
    pub(super) fn feed(&mut self, gain: f64, step: f64) {
        if self.broken {
            return;
        }
        self.unstretched += gain * step;
        let stretch = self.path / self.unstretched;
        let strain_rate = -stretch * gain / self.unstretched;
        self.strain = (stretch - 1.0).max(0.0);
        self.tension = if self.strain > 0.0 {
            (self.stiffness * (self.strain + self.damping * strain_rate)).max(0.0)
        } else {
            0.0
        };
        if self.tension > self.breaking_tension || self.unstretched <= 0.0 {
            self.cut();
        }
    }
}

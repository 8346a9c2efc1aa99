//! The web between two rolls. Its state is its unstretched length, so its mass is conserved.

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Leg {
    /// EA.
    pub(super) stiffness: f64,
    /// Viscosity over modulus.
    pub(super) damping: f64,
    path: f64,
    /// How fast the path grows, as when a dancer moves.
    path_rate: f64,
    /// Never clamped: a loop of slack must be pulled out before tension returns.
    unstretched: f64,
    /// How fast that grew in the last step.
    gain: f64,
    strain: f64,
    /// Its tension, or when slack the push that it would give if it could.
    force: f64,
}

impl Leg {
    pub(super) fn thread(&mut self, path: f64, slack: f64) {
        *self = Self { stiffness: self.stiffness, damping: self.damping, ..Self::default() };
        (self.path, self.unstretched) = (path, path + slack);
    }

    pub(super) fn tension(&self) -> f64 {
        self.force.max(0.0)
    }

    /// Zero when slack.
    pub(super) fn strain(&self) -> f64 {
        self.strain
    }

    /// The length of the loop that hangs in it.
    pub(super) fn slack(&self) -> f64 {
        (self.unstretched - self.path).max(0.0)
    }

    /// Whether all its web has been pulled out of it.
    pub(super) fn is_empty(&self) -> bool {
        self.unstretched <= 0.0
    }

    /// Takes its tension away, as a break does.
    pub(super) fn release(&mut self) {
        (self.strain, self.force) = (0.0, 0.0);
    }

    /// Lengthens its path over the step that [`Leg::feed`] then takes.
    pub(super) fn lengthen(&mut self, length: f64, step: f64) {
        self.path += length;
        self.path_rate = length / step;
    }

    /// Adds unstretched web at the rate `gain` for one step.
    pub(super) fn feed(&mut self, gain: f64, step: f64) {
        self.gain = 0.0;
        self.feed_more(gain, step);
    }

    /// Adds to what the last step fed, as when web slips over a roll.
    pub(super) fn feed_more(&mut self, gain: f64, step: f64) {
        self.gain += gain;
        self.unstretched += gain * step;
        let per_metre = 1.0 / self.unstretched;
        let stretch = self.path * per_metre;
        let strain_rate = (self.path_rate - stretch * self.gain) * per_metre;
        self.strain = (stretch - 1.0).max(0.0);
        self.force = self.stiffness * (stretch - 1.0 + self.damping * strain_rate);
    }

    /// Its force, and how much of it goes for each unit of gain in [`Leg::feed_more`].
    pub(super) fn give(&self, step: f64) -> (f64, f64) {
        (self.force, self.stiffness * (step + self.damping) / self.unstretched)
    }
}

//! Upper bounds, in rad/s, on the frequencies at which a machine rings.

use super::{Machine, Section, Web};

/// Gershgorin's bound on the symmetric form of a chain of masses and the springs between them, for each
/// mass. `springs` is one shorter than `masses`.
fn chain_bounds(masses: &[f64], springs: &[f64]) -> Vec<f64> {
    let mut rows = vec![0.0; masses.len()];
    for (i, spring) in springs.iter().enumerate() {
        let coupling = spring / (masses[i] * masses[i + 1]).sqrt();
        rows[i] += spring / masses[i] + coupling;
        rows[i + 1] += spring / masses[i + 1] + coupling;
    }
    rows
}

impl Section {
    /// The inertia that turns with its roll however its shafts twist.
    pub fn rigid_inertia(&self, diameter: f64, web: &Web) -> f64 {
        let beyond_shafts = self.motors().filter(|motor| motor.shaft.is_some());
        self.inertia(diameter, web) - beyond_shafts.map(|motor| motor.inertia_at_roll()).sum::<f64>()
    }

    /// The square of a bound on the frequency at which its rotors swing against its roll.
    fn shaft_mode_squared(&self, web: &Web) -> f64 {
        let roll = self.rigid_inertia(self.build().map_or(self.diameter, |build| build.core), web);
        let shafts =
            || self.motors().filter_map(|motor| Some((motor.shaft?.stiffness, motor.inertia_at_roll())));
        let rotor = shafts().map(|(stiffness, rotor)| stiffness / rotor).fold(0.0, f64::max);
        rotor + shafts().map(|(stiffness, _)| stiffness / roll).sum::<f64>()
    }
}

impl Machine {
    /// The bounce of the driven rolls on the web, as the line file states it. The loops are tuned by this.
    pub(crate) fn highest_mode(&self) -> f64 {
        let masses: Vec<f64> = self.sections.iter().map(|section| section.mass_range(&self.web).0).collect();
        let springs: Vec<f64> =
            (0..self.spans.len()).map(|i| self.stiffness(i) / self.spans[i].path()).collect();
        chain_bounds(&masses, &springs).into_iter().fold(0.0, f64::max).sqrt()
    }

    /// The fastest mode of the plant as it truly is, with idlers, dancers and shafts, and the section at
    /// or before which it lies. The simulation's step follows from it.
    pub fn fastest_mode(&self) -> (f64, usize) {
        // For each mass of the chain, its section and what rings on it besides the chain.
        let (mut masses, mut springs, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for (position, section) in self.sections.iter().enumerate() {
            let mut dancer_mode = 0.0;
            if let Some(i) = position.checked_sub(1) {
                let (span, held_by) = (&self.spans[i], self.sections[self.holder(i)].mismatch);
                let stiffest =
                    self.stiffness(i) * (1.0 + held_by.modulus_error) * (1.0 + held_by.modulus_swing);
                let spring = stiffest * span.legs() as f64 / span.length;
                dancer_mode = span.dancer.map_or(0.0, |dancer| spring / dancer.mass_at_web());
                springs.resize(springs.len() + span.legs(), spring);
                masses.resize(springs.len(), span.idlers.map_or(0.0, |idlers| idlers.mass));
                others.resize(springs.len(), (position, dancer_mode));
            }
            let heavier = 1.0 + section.mismatch.inertia_error;
            let mass = |diameter: f64| 4.0 * section.rigid_inertia(diameter, &self.web) / diameter.powi(2);
            let larger = (1.0 + section.mismatch.diameter_error).max(1.0);
            masses
                .push(heavier * section.diameters().map(mass).fold(f64::INFINITY, f64::min) / larger.powi(2));
            others.push((position, dancer_mode + section.shaft_mode_squared(&self.web) / heavier));
        }
        let bounds = chain_bounds(&masses, &springs).into_iter().zip(others);
        let modes = bounds.map(|(chain, (section, other))| ((chain + other).sqrt(), section));
        modes.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }
}

//! The web between two sections, and what it passes over.

/// The web between two sections.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    /// The length of its path, with any dancer empty.
    pub length: f64,
    /// The extra web that hangs in it when it is threaded.
    pub slack: f64,
    /// The tension that the line file sets, or that its draw gives.
    pub tension: f64,
    /// The draw that the line file sets, or that gives its tension.
    pub draw: f64,
    /// The modulus here, as a share of the web's.
    pub modulus: f64,
    /// Its idlers. They divide it into equal legs.
    pub idlers: Option<Idlers>,
    /// Its dancer. Like the load cell, it is in the leg next to the section that holds the span.
    pub dancer: Option<Dancer>,
}

impl Span {
    /// The length of its path in use.
    pub fn path(&self) -> f64 {
        self.length + self.dancer.map_or(0.0, |dancer| dancer.position * dancer.storage())
    }

    /// The number of its legs.
    pub fn legs(&self) -> usize {
        1 + self.idlers.map_or(0, |idlers| idlers.count)
    }
}

/// Like rolls that the web turns.
#[derive(Debug, Clone, Copy)]
pub struct Idlers {
    /// How many there are.
    pub count: usize,
    /// The inertia of each, as the web feels it.
    pub mass: f64,
    /// The pull that it takes to turn each.
    pub drag: f64,
}

/// A loaded roll that moves to store web. With many strands it is an accumulator.
#[derive(Debug, Clone, Copy)]
pub struct Dancer {
    /// The distance between its end stops.
    pub travel: f64,
    /// The web that it stores for each metre of travel, which is also its load for each newton of tension.
    pub strands: f64,
    /// The mass that moves.
    pub mass: f64,
    /// Dry friction against its motion.
    pub friction: f64,
    /// Viscous friction against it.
    pub damping: f64,
    /// The share of its travel at which it is threaded and held.
    pub position: f64,
}

impl Dancer {
    /// The web that it stores over its whole travel.
    pub fn storage(&self) -> f64 {
        self.travel * self.strands
    }

    /// Its mass as the web feels it.
    pub(crate) fn mass_at_web(&self) -> f64 {
        self.mass / self.strands.powi(2)
    }
}

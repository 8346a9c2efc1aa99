//! A dancer or an accumulator: a loaded mass between two end stops.

use lineshaft_config::line;

use super::after_friction;

/// The time constant of the cylinder that loads it.
const LOAD_LAG: f64 = 0.03;

pub(crate) struct Dancer {
    data: line::Dancer,
    /// The tension that it is told to give.
    pub(crate) wanted_load: f64,
    pub(crate) held: bool,
    pub(super) load: f64,
    /// From the stop at which it stores no web.
    place: f64,
    speed: f64,
}

impl Dancer {
    pub(super) fn threaded(data: line::Dancer) -> Self {
        Self {
            data,
            wanted_load: 0.0,
            held: false,
            load: 0.0,
            place: data.position * data.travel,
            speed: 0.0,
        }
    }

    /// Its place, as a share of its travel.
    pub(crate) fn position(&self) -> f64 {
        self.place / self.data.travel
    }

    pub(super) fn stored(&self) -> f64 {
        self.place * self.data.strands
    }

    /// Advances one step under `tension`, and returns the web that it takes up.
    pub(super) fn step(&mut self, tension: f64, step: f64) -> f64 {
        let line::Dancer { travel, strands, mass, friction, damping, .. } = self.data;
        self.load += (self.wanted_load.max(0.0) - self.load) * step / (step + LOAD_LAG);
        let per_newton = step / mass;
        let free = (self.speed + strands * (self.load - tension) * per_newton) / (1.0 + damping * per_newton);
        let speed = if self.held { 0.0 } else { after_friction(free, friction * per_newton) };
        // The stops are hard, and it does not bounce off them.
        let moved = (speed * step).clamp(-self.place, (travel - self.place).max(-self.place));
        self.speed = moved / step;
        self.place += moved;
        strands * moved
    }
}

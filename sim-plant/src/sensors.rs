//! What the drives see of the plant: counts, and readings with noise and a last digit.

use std::f64::consts::TAU;

use lineshaft_config::line::LoadCell;
use lineshaft_control::time::CYCLE;
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_pcg::Pcg64Mcg;

/// The period of the clock that times an encoder's edges.
const EDGE_CLOCK: f64 = 1e-7;
/// The steps of an analog input over its range.
const STEPS: f64 = 16_384.0;

/// The one seeded source of all sensor noise.
pub(crate) struct Noise(Pcg64Mcg);

impl Noise {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Pcg64Mcg::seed_from_u64(seed))
    }

    /// A reading of `value` by an input that spans ±`range`: noise, then quantisation, then clipping.
    pub(crate) fn read(&mut self, value: f64, range: f64, deviation: f64) -> f64 {
        let noise: f64 = StandardNormal.sample(&mut self.0);
        let step = range / STEPS;
        // Adding zero turns -0 into 0.
        ((value + deviation * noise) / step).round().clamp(-STEPS, STEPS) * step + 0.0
    }

    pub(crate) fn read_load_cell(&mut self, tension: f64, cell: LoadCell) -> f64 {
        self.read(tension, cell.range, cell.noise)
    }
}

/// An incremental encoder and the counter that reads it.
#[derive(Debug, Clone)]
pub(crate) struct Encoder {
    pulses_per_radian: f64,
    /// In pulses.
    position: f64,
    pub(crate) count: f64,
    pub(crate) edge_age: f64,
}

impl Encoder {
    pub(crate) fn new(pulses_per_turn: f64) -> Self {
        // It starts midway between two edges.
        Self { pulses_per_radian: pulses_per_turn / TAU, position: 0.125, count: 0.0, edge_age: 0.0 }
    }

    /// Follows one cycle in which the shaft turned by `angle`. With fewer than 4 `edges` a pulse,
    /// the counter reads one phase and counts up in either direction.
    pub(crate) fn turn(&mut self, angle: f64, edges: f64) {
        let from = self.position * edges;
        self.position += angle * self.pulses_per_radian;
        let to = self.position * edges;
        let passed = to.floor() - from.floor();
        if passed == 0.0 {
            self.edge_age += CYCLE;
            return;
        }
        self.count += if edges < 4.0 { passed.abs() } else { passed };
        let last_edge = if passed > 0.0 { to.floor() } else { to.floor() + 1.0 };
        self.edge_age = ((to - last_edge) / (to - from) * CYCLE / EDGE_CLOCK).round() * EDGE_CLOCK;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_encoder_counts_four_edges_a_pulse_and_dates_the_last() {
        let mut encoder = Encoder::new(1024.0);
        encoder.turn(TAU, 4.0);
        assert_eq!(encoder.count, 4096.0);
        assert!((encoder.edge_age - 0.5 / 4096.0 * CYCLE).abs() <= EDGE_CLOCK);
        encoder.turn(-TAU, 4.0);
        assert_eq!(encoder.count, 0.0);
        encoder.turn(-TAU, 1.0);
        assert_eq!(encoder.count, 1024.0);
    }

    #[test]
    fn a_load_cell_has_its_stated_noise_steps_and_range() {
        let (mut noise, cell) = (Noise::new(1), LoadCell { range: 4096.0, noise: 2.0 });
        let readings: Vec<f64> = (0..20_000).map(|_| noise.read_load_cell(300.0, cell)).collect();
        let variance = readings.iter().map(|reading| (reading - 300.0).powi(2)).sum::<f64>() / 20_000.0;
        assert!((variance.sqrt() - 2.0).abs() < 0.05);
        assert!(readings.iter().all(|reading| (reading * 4.0).fract() == 0.0));
        assert_eq!(noise.read_load_cell(5000.0, cell), 4096.0);
    }
}

//! The inertia and density of a roll, and the timing of its splice.

use super::parts::quotient;
use super::{Block, Scan, Spec};
use crate::signal::Table;

pub(super) const BLOCKS: &[&Spec] = &[WinderInertia::SPEC];

block! {
    /// Gives the inertia of a roll and its drive, divided by diameter.
    ///
    /// `WK = (VAR × WID × (DIA⁴ - CDIA⁴) + FIX) / VDIA`, or 0 when VDIA is 0.
    ///
    /// Times the line's acceleration, from a D/DT block, it is proportional to the accelerating torque.
    WinderInertia = "WINDER WK/D" | "WK/D";
    inputs {
        /// The material's constant, which includes its density.
        material "VAR": f64 = 1;
        /// The width of the roll.
        width "WID": f64 = 1;
        /// The diameter of the roll.
        diameter "DIA": f64 = 0;
        /// The inertia of the motor, gears and core.
        fixed "FIX": f64 = 0;
        /// The diameter of the core.
        core "CDIA": f64 = 0;
        /// The diameter that turns line speed into shaft speed.
        divisor "VDIA": f64 = 1;
    }
    outputs {
        /// The inertia over VDIA.
        wk "WK": f64;
    }
}

impl Block for WinderInertia {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        let roll = input.material * input.width * (input.diameter.powi(4) - input.core.powi(4));
        output.wk = quotient(roll + input.fixed, input.divisor);
    }
}

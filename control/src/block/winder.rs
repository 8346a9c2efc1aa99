//! The inertia and density of a roll, and the timing of its splice.

use std::f64::consts::PI;

use super::parts::quotient;
use super::{Block, Scan, Spec};
use crate::signal::Table;

pub(super) const BLOCKS: &[&Spec] = &[WinderInertia::SPEC, Density::SPEC, Splicer::SPEC];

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

block! {
    /// Estimates the density of a roll from how fast its diameter changes.
    ///
    /// Each time CNT has moved by `WRAPS × PPR`, the thickness of the web is taken as
    /// `|change of DIA| / (2 × WRAPS)`, and `DENSITY = WGHT / thickness`, or 0 if DIA has not changed. The
    /// outputs hold between measurements, and are 0 after power-up or a reset. Choose enough wraps for the
    /// change of DIA to dwarf its error.
    Density = "DENSITY";
    memory {
        start_count: f64,
        start_diameter: f64,
    }
    inputs {
        /// The count of the shaft's encoder.
        count "CNT": f64 = 0;
        /// The counts in one turn.
        per_turn "PPR": f64 = 1;
        /// The diameter of the roll.
        diameter "DIA": f64 = 0;
        /// The turns in one measurement.
        wraps "WRAPS": f64 = 1;
        /// The weight of the web for each unit of area.
        weight "WGHT": f64 = 1;
        /// High clears the outputs and starts again.
        reset "RES": bool = 0;
    }
    outputs {
        /// The density.
        density "DENSITY": f64;
        /// The diameter halfway through the measurement.
        mean "AVG DIA": f64;
    }
}

impl Block for Density {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        let needed = input.wraps * input.per_turn;
        if input.reset || scan.power_up {
            (output.density, output.mean) = (0.0, 0.0);
        } else if needed > 0.0 && (input.count - self.start_count).abs() >= needed {
            let thickness = (input.diameter - self.start_diameter).abs() / (2.0 * input.wraps);
            output.density = quotient(input.weight, thickness);
            output.mean = input.diameter.midpoint(self.start_diameter);
        } else {
            return;
        }
        (self.start_count, self.start_diameter) = (input.count, input.diameter);
    }
}

block! {
    /// Works out the pulse counts at which to fire the pressure roll and the knife of a flying splice.
    ///
    /// The oncoming roll gives `K = PPR × GR` pulses a turn, and makes `RPS = SPD R / (5π × ON DIA)` turns a
    /// second. The firing angle is `GL A - 360 × RPS × PR T`, plus 360 if that is below 0.1, and otherwise
    /// plus CL A. Then:
    ///
    /// - `PR F = K × angle / 360`
    /// - `KN F = PR F + K × (RPS × (PR T - KN T) + 1 - CL A / 360 + (TAIL - LGTH) / (π × ON DIA))`
    ///
    /// If KN F comes out negative, both counts gain K. An ON DIA of 0 gives counts of 0.
    Splicer = "SPLICER";
    inputs {
        /// The reaction time of the pressure roll, s.
        roll_delay "PR T": f64 = 0;
        /// The reaction time of the knife, s.
        knife_delay "KN T": f64 = 0;
        /// The length of the tail, inches.
        tail "TAIL": f64 = 0;
        /// The gear ratio of the oncoming roll.
        gear "GR": f64 = 1;
        /// The pulses in one turn of its encoder.
        pulses "PPR": f64 = 1;
        /// The static length, inches.
        path "LGTH": f64 = 0;
        /// The diameter of the oncoming roll, inches.
        diameter "ON DIA": f64 = 0;
        /// The angle of the glue line, degrees.
        glue_angle "GL A": f64 = 0;
        /// The clearance angle, degrees.
        clearance "CL A": f64 = 0;
        /// The line speed, feet a minute.
        speed "SPD R": f64 = 0;
    }
    outputs {
        /// The count at which to fire the pressure roll.
        roll "PR F": f64;
        /// The count at which to fire the knife.
        knife "KN F": f64;
    }
}

impl Block for Splicer {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        // Feet a minute in one inch a second.
        const FPM: f64 = 5.0;
        if input.diameter == 0.0 {
            (output.roll, output.knife) = (0.0, 0.0);
            return;
        }
        let circumference = PI * input.diameter;
        let turns_a_second = input.speed / (FPM * circumference);
        let angle = input.glue_angle - 360.0 * turns_a_second * input.roll_delay;
        // In turns of the oncoming roll.
        let roll = (angle + if angle < 0.1 { 360.0 } else { input.clearance }) / 360.0;
        let knife = roll
            + turns_a_second * (input.roll_delay - input.knife_delay)
            + (1.0 - input.clearance / 360.0)
            + (input.tail - input.path) / circumference;
        let wait = f64::from(knife < 0.0);
        let per_turn = input.pulses * input.gear;
        (output.roll, output.knife) = (per_turn * (roll + wait), per_turn * (knife + wait));
    }
}

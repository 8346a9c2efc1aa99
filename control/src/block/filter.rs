//! Linear filters.

use std::f64::consts::{PI, TAU};

use super::parts::{decay, decay_by};
use super::{Block, Scan, Spec};
use crate::signal::Table;
use crate::time::LagShare;

pub(super) const BLOCKS: &[&Spec] = &[Lowpass::SPEC, LeadLag::SPEC, Notch::SPEC, Derivative::SPEC];

block! {
    /// Smooths a signal with a first-order lag.
    ///
    /// After a step, OUT has covered `1 - exp(-t / TC)` of it: 63 % after one TC, 95 % after three. OUT
    /// starts at INP.
    Lowpass = "LOWPASS FILTER" | "LOWPASS" | "LOW PASS FILTER";
    memory {
        share: LagShare,
    }
    inputs {
        /// The signal.
        inp "INP": f64 = 0;
        /// The time constant, s. It is limited to between 0.00277 and 2.5.
        tc "TC": f64 = 0.1;
    }
    outputs {
        /// The smoothed signal.
        out "OUT": f64;
    }
}

impl Block for Lowpass {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        let error = if scan.power_up { 0.0 } else { input.inp - output.out };
        output.out = input.inp - decay_by(error, || self.share.of(scan.period, input.tc.clamp(0.00277, 2.5)));
    }
}

block! {
    /// Compensates a loop with one zero and one pole.
    ///
    /// `H(s) = LAG / LEAD × (s + LEAD) / (s + LAG)`
    ///
    /// LEAD and LAG are corner frequencies, not times. A steady signal passes unchanged, and a step is at
    /// first multiplied by `LAG / LEAD`. Unless both are above 0, `OUT = INP`. OUT starts at INP.
    LeadLag = "LEAD/LAG" | "LEAD LAG";
    memory {
        lagged: f64,
    }
    inputs {
        /// The signal.
        inp "INP": f64 = 0;
        /// The zero, rad/s.
        lead "LEAD": f64 = 1;
        /// The pole, rad/s.
        lag "LAG": f64 = 1;
    }
    outputs {
        /// The compensated signal.
        out "OUT": f64;
    }
}

impl Block for LeadLag {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        if scan.power_up || input.lead <= 0.0 || input.lag <= 0.0 {
            (self.lagged, output.out) = (input.inp, input.inp);
            return;
        }
        let error = decay(input.inp - self.lagged, scan.period, input.lag.recip());
        self.lagged = input.inp - error;
        output.out = self.lagged + error * input.lag / input.lead;
    }
}

block! {
    /// Rejects a band of frequencies, to keep a loop from exciting a resonance.
    ///
    /// The gain at FREQ is `2 / DEPTH`: a DEPTH of 3 takes off a third, 100 takes off 98 %, and 2 or less
    /// takes off nothing. WD is the width in hertz between the half-power points of a deep notch, so a WD
    /// of 2 passes about 90 % at 2 Hz from FREQ. A FREQ of half the scan rate or more cannot be filtered,
    /// and gives `OUT = INP`. OUT starts at INP.
    Notch = "NOTCH FILTER" | "NOTCH";
    memory {
        /// The two integrators of a state-variable filter, which stays stable while it is retuned.
        band: f64,
        low: f64,
    }
    inputs {
        /// The signal.
        inp "INP": f64 = 0;
        /// The width. It is limited to between 0.1 and 5.
        width "WD": f64 = 2;
        /// The depth. It is limited to 100.
        depth "DEPTH": f64 = 100;
        /// The centre, Hz. It is limited to between 2 and 15.
        freq "FREQ": f64 = 6;
    }
    outputs {
        /// The filtered signal.
        out "OUT": f64;
    }
}

impl Block for Notch {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        let freq = input.freq.clamp(2.0, 15.0);
        let angle = TAU * freq * scan.period;
        if scan.power_up || angle >= PI {
            (self.band, self.low, output.out) = (0.0, input.inp, input.inp);
            return;
        }
        // Centre and width are both pre-warped, so that neither moves with the period.
        let gain = (angle / 2.0).tan();
        let damping = input.width.clamp(0.1, 5.0) / freq * angle / angle.sin();
        let high = (input.inp - (damping + gain) * self.band - self.low) / (1.0 + gain * (damping + gain));
        let band = self.band + gain * high;
        self.band = band + gain * high;
        self.low += 2.0 * gain * band;
        output.out = input.inp - (1.0 - 2.0 / input.depth.clamp(2.0, 100.0)) * damping * band;
    }
}

block! {
    /// Gives the rate of change of a signal, as for inertia compensation.
    ///
    /// `OUT = GAIN × d/dt (filtered INP)`, per second. The filter is three first-order lags in a row, each
    /// with the time constant LP, so OUT trails by `3 × LP`. OUT starts at 0.
    Derivative = "DERIVATIVE GAIN" | "D/DT" | "DERIVATIVE GAIN (D/DT)";
    memory {
        previous: f64,
        /// The slope after each lag.
        stages: [f64; 3],
    }
    inputs {
        /// The signal.
        inp "INP": f64 = 0;
        /// The factor.
        gain "GAIN": f64 = 1;
        /// The filter's time constant, s; 0 for no filter.
        lp "LP": f64 = 0;
    }
    outputs {
        /// The scaled rate of change.
        out "OUT": f64;
    }
}

impl Block for Derivative {
    #[inline]
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        // After this many time constants, nothing is left of a lag's past.
        const SETTLED: f64 = 100.0;
        let slope = if scan.power_up { 0.0 } else { (input.inp - self.previous) / scan.period };
        self.previous = input.inp;
        if input.lp * SETTLED > scan.period {
            // The exact response of the three lags to a slope that is steady over the scan.
            let elapsed = scan.period / input.lp;
            let [a, b, c] = self.stages.map(|stage| decay(stage - slope, scan.period, input.lp));
            self.stages =
                [a, b + elapsed * a, c + elapsed * (b + elapsed * a / 2.0)].map(|error| slope + error);
        } else {
            self.stages = [slope; 3];
        }
        output.out = input.gain * self.stages[2];
    }
}

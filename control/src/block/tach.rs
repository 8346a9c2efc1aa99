//! Choosing a speed feedback, and falling back when a tach fails.

use super::{Block, Pins, Scan, Spec};
use crate::signal::{Table, UNBOUNDED};

pub(super) const BLOCKS: &[&Spec] = &[TachSelect::SPEC, TachSelectW::SPEC];

block! {
    /// Chooses the speed feedback from two tachs and the counter-EMF, and detects a failed tach.
    ///
    /// OUT is the chosen feedback times GAIN. A tach has failed when CEMF is above 20 % of MXSPD while the
    /// tach is below 5 % or has the opposite sign. Magnitudes are compared, after scaling by GAIN. Both tachs
    /// are watched, whichever feedback is in use.
    ///
    /// When the chosen tach fails, OUT moves to the other one if RED is high and that tach is sound, or else
    /// to CEMF if V RED is high. With nothing to fall back on, TL goes high and OUT stays on the failed tach.
    /// **The motor can then run away, so make TL a fault**, unless SPDVOL is low.
    ///
    /// Warnings, TL and fall-backs last until RES, and nothing is detected while RES is high.
    TachSelect = "TACH SELECT" | "TACH SELECT AND TACH SELECT-W";
    memory {
        selector: Selector,
    }
    inputs {
        /// The tachs.
        tachs "TACH1" "TACH2": [f64; 2] = 0;
        /// The counter-EMF, scaled like the tachs.
        cemf "CEMF": f64 = 0;
        /// The top speed. Left unwired, no failure is detected.
        top_speed "MXSPD": f64 = UNBOUNDED;
        /// Scales the feedback to the units of the reference.
        gain "GAIN": f64 = 1;
        /// High uses a tach, low CEMF.
        use_tach "SPDVOL": bool = 1;
        /// High chooses TACH1, low TACH2.
        first "1 OR 2": bool = 1;
        /// High allows a fall-back to CEMF.
        cemf_backup "V RED": bool = 0;
        /// High allows a fall-back to the other tach.
        tach_backup "RED": bool = 0;
        /// High forgets all failures.
        reset "RES": bool = 0;
    }
    outputs {
        /// The speed feedback.
        out "OUT": f64;
        /// That tach has failed.
        failed "1WARN" "2WARN": [bool; 2];
        /// The tach in use has failed, and there is no fall-back.
        lost "TL": bool;
    }
}

impl Block for TachSelect {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        self.selector.step(input, output, input.gain);
    }
}

block! {
    /// Works like TACH SELECT, but compares the feedbacks with MXSPD before scaling them by GAIN.
    ///
    /// This suits a winder, where GAIN follows the diameter and MXSPD is a speed of the shaft.
    TachSelectW = "TACH SELECT-W";
    memory {
        selector: Selector,
    }
    pins of TachSelect;
}

impl Block for TachSelectW {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, _: &Scan, _: &Table) {
        self.selector.step(input, output, 1.0);
    }
}

#[derive(Default)]
struct Selector {
    on_spare: bool,
}

impl Selector {
    /// Runs one scan, judging the feedbacks after multiplying them by `scale`.
    fn step(
        &mut self,
        input: &<TachSelect as Pins>::Inputs,
        output: &mut <TachSelect as Pins>::Outputs,
        scale: f64,
    ) {
        let turning = (input.cemf * scale).abs() > 0.2 * input.top_speed.abs();
        for (failed, tach) in output.failed.iter_mut().zip(input.tachs) {
            let fails =
                turning && ((tach * scale).abs() < 0.05 * input.top_speed.abs() || tach * input.cemf < 0.0);
            *failed = !input.reset && (*failed || fails);
        }
        let (chosen, spare) = if input.first { (0, 1) } else { (1, 0) };
        self.on_spare =
            input.tach_backup && output.failed[chosen] && (self.on_spare || !output.failed[spare]);
        let in_use = if self.on_spare { spare } else { chosen };
        let on_cemf = !input.use_tach || (output.failed[in_use] && input.cemf_backup);
        output.lost = !input.reset && (output.lost || (output.failed[in_use] && !input.cemf_backup));
        output.out = input.gain * if on_cemf { input.cemf } else { input.tachs[in_use] };
    }
}

//! Trimming a reference, and handing over from one reference to another.

use super::parts::{Edge, limit, quotient, rate_or_unlimited, slew};
use super::{Block, Scan, Spec};
use crate::signal::{Table, UNBOUNDED};

pub(super) const BLOCKS: &[&Spec] = &[Setpoint::SPEC, Balance::SPEC, Bumpless::SPEC];

block! {
    /// Trims a reference with increase and decrease buttons.
    ///
    /// The trim DIF is a ratio while ABS is low, with `OUT = REF × DIF`, and an offset while ABS is high,
    /// with `OUT = REF + DIF`. MAXL and MINL limit DIF; if they cross, MAXL wins. A change of ABS converts
    /// DIF, so that OUT does not jump.
    ///
    /// INC and DEC move OUT at their rates, and cancel when both are high. INC always raises a ratio, even
    /// with a negative REF, and neither moves a ratio while REF is 0.
    ///
    /// The trim is cleared, to a ratio of 1 or an offset of 0, when RES rises, when REF changes with UP high,
    /// and at power-up unless RET is high. A retained ratio of 0 counts as nothing retained.
    Setpoint = "SETPOINT";
    memory {
        reset: Edge,
        offset: Edge,
        reference: f64,
    }
    inputs {
        /// The reference.
        reference "REF": f64 = 0;
        /// A rising edge clears the trim.
        reset "RES": bool = 0;
        /// High raises the trim.
        inc "INC": bool = 0;
        /// High lowers the trim.
        dec "DEC": bool = 0;
        /// How fast INC moves OUT, units/s. Its sign is ignored.
        inc_rate "INCR": f64 = 1;
        /// How fast DEC moves OUT, likewise.
        dec_rate "DECR": f64 = 1;
        /// The greatest DIF.
        maxl "MAXL": f64 = UNBOUNDED;
        /// The least DIF.
        minl "MINL": f64 = -UNBOUNDED;
        /// High makes the trim an offset, low a ratio.
        offset "ABS": bool = 0;
        /// High clears the trim whenever REF changes.
        update "UP": bool = 0;
        /// High keeps a retained DIF at power-up.
        retain "RET": bool = 0;
    }
    outputs {
        /// The trimmed reference.
        out "OUT": f64;
        /// The trim.
        dif "DIF": f64;
        /// The trim is at MAXL.
        max "MAX": bool;
        /// The trim is at MINL.
        min "MIN": bool;
    }
}

impl Block for Setpoint {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        let previous = std::mem::replace(&mut self.reference, input.reference);
        let (reset, converted) = (self.reset.rose(input.reset), self.offset.changed(input.offset));
        let forgotten = if scan.power_up {
            !input.retain || output.dif == 0.0
        } else {
            input.update && input.reference != previous
        };
        let kept = match input.offset {
            offset if reset || forgotten => f64::from(!offset),
            _ if scan.power_up || !converted => output.dif,
            true => previous * (output.dif - 1.0),
            false => 1.0 + quotient(output.dif, previous),
        };
        let travel = match (input.inc, input.dec) {
            (true, false) if !reset => input.inc_rate.abs() * scan.period,
            (false, true) if !reset => -input.dec_rate.abs() * scan.period,
            _ => 0.0,
        };
        let change = if input.offset { travel } else { quotient(travel, input.reference.abs()) };
        output.dif = limit(limit(kept, input.minl, input.maxl) + change, input.minl, input.maxl);
        output.out = if input.offset { input.reference + output.dif } else { input.reference * output.dif };
        (output.max, output.min) = (output.dif >= input.maxl, output.dif <= input.minl);
    }
}

block! {
    /// Offsets a reference so that it takes over from the present feedback.
    ///
    /// While BAL is high, `OUT = REF`. When BAL falls, `DIF = REF - FDBK` is sampled, and while BAL is low
    /// `OUT = REF - DIF`. DIF starts at 0, or with RET high at its retained value.
    Balance = "BALANCE";
    memory {
        balance: Edge,
    }
    inputs {
        /// The reference.
        reference "REF": f64 = 0;
        /// The value to take over from.
        feedback "FDBK": f64 = 0;
        /// A falling edge samples the offset.
        balance "BAL": bool = 0;
        /// High keeps a retained DIF at power-up.
        retain "RET": bool = 0;
    }
    outputs {
        /// The offset reference.
        out "OUT": f64;
        /// The offset.
        dif "DIF": f64;
    }
}

impl Block for Balance {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        if self.balance.fell(input.balance) {
            output.dif = input.reference - input.feedback;
        } else if scan.power_up && !input.retain {
            output.dif = 0.0;
        }
        output.out = if input.balance { input.reference } else { input.reference - output.dif };
    }
}

block! {
    /// Switches between two signals along a ramp.
    ///
    /// When SW changes, OUT ramps to the chosen signal. The transfer is done when OUT gets there, or when
    /// REF1 and REF2 pass each other. From then on OUT follows the signal without a ramp. After a hold, OUT
    /// ramps back in the same way. OUT starts at the chosen signal, with the transfer done.
    Bumpless = "BUMPLESS SWITCH";
    memory {
        switch: Edge,
        hold: Edge,
        /// `REF1 - REF2` when the transfer began.
        spread: f64,
    }
    inputs {
        /// Chosen while SW is high.
        first "REF1": f64 = 0;
        /// Chosen while SW is low.
        second "REF2": f64 = 0;
        /// The rate toward REF1, units/s; 0 for no ramp. Its sign is ignored.
        first_rate "RAT1": f64 = 0;
        /// The rate toward REF2, likewise.
        second_rate "RAT2": f64 = 0;
        /// The choice.
        switch "SW": bool = 1;
        /// High freezes OUT.
        hold "HOLD": bool = 0;
    }
    outputs {
        /// The result.
        out "OUT": f64;
        /// The transfer to REF1 is done.
        first_done "DN1": bool;
        /// The transfer to REF2 is done.
        second_done "DN2": bool;
    }
}

impl Block for Bumpless {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        let (target, rate) =
            if input.switch { (input.first, input.first_rate) } else { (input.second, input.second_rate) };
        let spread = input.first - input.second;
        let mut done = output.first_done || output.second_done;
        if self.switch.changed(input.switch) | self.hold.fell(input.hold) {
            (self.spread, done) = (spread, false);
        }
        if scan.power_up || !input.hold {
            let follows = scan.power_up || done || spread * self.spread < 0.0;
            output.out =
                if follows { target } else { slew(output.out, target, rate_or_unlimited(rate), scan.period) };
            done = output.out == target;
        }
        (output.first_done, output.second_done) = (done && input.switch, done && !input.switch);
    }
}

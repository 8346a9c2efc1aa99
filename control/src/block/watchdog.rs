//! Noticing that another device has gone quiet.

use super::parts::{Edge, SLACK, Streak};
use super::{Block, Scan, Spec};
use crate::signal::Table;

pub(super) const BLOCKS: &[&Spec] = &[ComWatchdog::SPEC, ComLoss::SPEC, EipTimeout::SPEC];

/// Times how long nothing has been heard.
#[derive(Default)]
struct Silence(Streak);

impl Silence {
    fn outlasts(&mut self, quiet: bool, timeout: f64, scan: &Scan) -> bool {
        self.0.count(quiet) * scan.period > timeout.max(0.0) * (1.0 + SLACK)
    }
}

/// Watches a bit that should keep changing.
#[derive(Default)]
struct Heartbeat {
    bit: Edge,
    silence: Silence,
}

impl Heartbeat {
    fn is_lost(&mut self, bit: bool, enabled: bool, timeout: f64, scan: &Scan) -> bool {
        let changed = self.bit.changed(bit);
        self.silence.outlasts(enabled && !changed, timeout, scan)
    }
}

block! {
    /// Trips when a heartbeat bit stops changing.
    ///
    /// TRIP is high once WD IP has not changed for longer than TOUT. The next change clears it, and so does
    /// a low EN. A host that sends WDOUT back as WD IP keeps the heartbeat going.
    ComWatchdog = "COM WD";
    memory {
        heartbeat: Heartbeat,
    }
    inputs {
        /// High watches the heartbeat.
        en "EN": bool = 1;
        /// The heartbeat.
        beat "WD IP": bool = 0;
        /// The longest time allowed between changes, s.
        timeout "TOUT": f64 = 1;
    }
    outputs {
        /// The opposite of the heartbeat.
        echo "WDOUT": bool;
        /// The heartbeat has stopped.
        trip "TRIP": bool;
    }
}

impl Block for ComWatchdog {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        output.trip = self.heartbeat.is_lost(input.beat, input.en, input.timeout, scan);
        output.echo = !input.beat;
    }
}

block! {
    /// Trips when a heartbeat bit stops changing, like COM WD but with other pin names.
    ///
    /// The original's manual gives this block no behaviour and lists TIM as a bit. Here TIM is the timeout.
    ComLoss = "COM LOSS";
    memory {
        heartbeat: Heartbeat,
    }
    inputs {
        /// The longest time allowed between changes, s.
        timeout "TIM": f64 = 1;
        /// High watches the heartbeat.
        en "EN": bool = 1;
        /// The heartbeat.
        beat "WDIN": bool = 0;
    }
    outputs {
        /// The opposite of the heartbeat.
        echo "WDOUT": bool;
        /// The heartbeat has stopped.
        trip "TRIP": bool;
    }
}

impl Block for ComLoss {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        output.trip = self.heartbeat.is_lost(input.beat, input.en, input.timeout, scan);
        output.echo = !input.beat;
    }
}

block! {
    /// Tells when EtherNet/IP messages have stopped.
    ///
    /// The original ran on the Ethernet board and had no inputs. Here the board's traffic comes in on pins.
    /// Each output clears with the next message of its kind.
    EipTimeout = "EIP TOUT";
    memory {
        general: Silence,
        implicit: Silence,
    }
    inputs {
        /// High in each scan in which any message has arrived.
        general "GENL MSG": bool = 0;
        /// High in each scan in which an implicit message has arrived.
        implicit "IMPL MSG": bool = 0;
        /// The requested interval of the implicit messages, s.
        interval "RPI": f64 = 0.1;
    }
    outputs {
        /// No message of either kind for more than 5 s.
        general "EIP GENL TO": bool;
        /// No implicit message for more than RPI.
        implicit "EIP IMPL TO": bool;
    }
}

impl Block for EipTimeout {
    fn step(&mut self, input: &Self::Inputs, output: &mut Self::Outputs, scan: &Scan, _: &Table) {
        const GENERAL_TIMEOUT: f64 = 5.0;
        output.general = self.general.outlasts(!input.general && !input.implicit, GENERAL_TIMEOUT, scan);
        output.implicit = self.implicit.outlasts(!input.implicit, input.interval, scan);
    }
}

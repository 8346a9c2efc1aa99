//! The drive's interlocks: when the run contact may close, and when it must open.

use super::Common;
use super::faults::Latch;
use super::host::HostOrders;
use crate::fault::Fault;
use crate::node::Scan;
use crate::profidrive::Motion;
use crate::signal::{Signal, Table, Wire};
use crate::time::{Dwell, Edge};

/// The time that the run contact is given to close.
pub(super) const CONTACTOR_TIME: f64 = 0.15;
/// The converter's word that it has closed comes within this, on any link that is not lost.
const CONFIRMATION_TIME: f64 = 0.25;
const FIELD_ECONOMY_TIME: f64 = 60.0;

crate::signals! {
    /// The signals of the interlocks.
    pub(super) struct SequenceSignals {
        /// Runs the drive while high.
        run_input: Y000 = Signal::link(Wire::Bit).to("line_run"),
        /// Runs the drive at `jog_ref` while high.
        jog_input: Y001 = Signal::link(Wire::Bit).to("line_jog"),
        /// Runs the drive at `thread_ref` while high.
        thrd_input: Y002 = Signal::link(Wire::Bit).to("line_thread"),
        /// Resets faults when it goes high.
        clr_flt_inp: Y003 = Signal::link(Wire::Bit).to("zero_bit"),
        /// An emergency stop while low. It takes a reset afterwards.
        estop_input: Y004 = Signal::link(Wire::Bit).to("one_bit"),
        /// Below this share of top speed the roll counts as at rest, and the run contact may open.
        spd_open_mc: X032 = Signal::analog("%").live(0.5).range(0.05, 10.0),
        /// No emergency stop is given now.
        estop_in: D040 = Signal::bit(),
        /// The drive runs.
        run_enable: D041 = Signal::bit(),
        /// The drive jogs.
        jog_enable: D042 = Signal::bit(),
        /// The drive threads.
        thrd_enable: D043 = Signal::bit(),
        /// The drive has been off for a minute, so the field is reduced.
        fld_econ_pt: D044 = Signal::bit(),
    }
}

/// What else decides whether the drive may start.
#[derive(Debug, Clone, Copy)]
pub(super) struct Readiness {
    /// A self tune has the motor.
    pub(super) busy: bool,
    /// It hears every drive that it builds on in the line.
    pub(super) linked: bool,
}

pub(super) struct Sequence {
    signals: SequenceSignals,
    /// Every run input has been low since power-up or the last fault, so a high one is a new command.
    armed: bool,
    reset_asked: bool,
    line_off: Edge,
    line_reset: Edge,
    input_reset: Edge,
    closing: Dwell,
    asking_for_contact: Dwell,
    idle: Dwell,
}

impl Sequence {
    pub(super) fn new(signals: SequenceSignals) -> Self {
        Self {
            signals,
            armed: false,
            reset_asked: false,
            line_off: Edge::default(),
            line_reset: Edge::default(),
            input_reset: Edge::default(),
            closing: Dwell::default(),
            asking_for_contact: Dwell::default(),
            idle: Dwell::default(),
        }
    }

    pub(super) fn ask_reset(&mut self) {
        self.reset_asked = true;
    }

    /// Clears the faults if a reset has come. It runs before the protections, which latch again.
    pub(super) fn reset(&mut self, scan: &mut Scan<'_>, common: &Common, latch: &mut Latch, by_host: bool) {
        let reset = by_host
            | std::mem::take(&mut self.reset_asked)
            | self.line_reset.rose(scan.table.bit(common.orders.line_reset))
            | self.input_reset.rose(scan.table.linked_bit(self.signals.clr_flt_inp));
        scan.table.set_bit(common.status.clear_fault, reset);
        if reset {
            latch.clear(scan);
        }
        // After the reset, which may have waited out the gap, and before the faults that the gap causes.
        if scan.was_given_up() {
            latch.raise(scan, Fault::ScanLost, common.status.runx);
        }
    }

    /// Raises the faults that open the run contact before any rung is solved.
    fn trip(&mut self, scan: &mut Scan<'_>, common: &Common, latch: &mut Latch) {
        let (s, sensors) = (self.signals, &common.sensors);
        let estop_in = scan.table.linked_bit(s.estop_input) && !scan.table.bit(common.orders.line_estop);
        scan.table.set_bit(s.estop_in, estop_in);
        if !estop_in {
            latch.raise(scan, Fault::Estop, s.estop_in);
        }
        let due =
            self.asking_for_contact.held(scan.table.bit(common.references.m_contactor), CONFIRMATION_TIME);
        // Lost control power opens the contact too, and has a fault of its own.
        if due
            && !latch.tripped()
            && scan.table.bit(sensors.control_power)
            && !scan.table.bit(sensors.contact_closed)
        {
            latch.raise(scan, Fault::ContactOpen, sensors.contact_closed);
        }
    }

    /// Solves the rungs.
    pub(super) fn scan(
        &mut self,
        scan: &mut Scan<'_>,
        common: &Common,
        latch: &mut Latch,
        host: &HostOrders,
        Readiness { busy, linked }: Readiness,
    ) {
        self.trip(scan, common, latch);
        let (s, status) = (self.signals, &common.status);
        let table = &mut *scan.table;
        let in_line = host.fieldbus.is_none();
        let [run, thread, jog] =
            [s.run_input, s.thrd_input, s.jog_input].map(|link| in_line && table.linked_bit(link));
        let (run, jog) = (run || host.run, jog || host.jog);
        // An input that is still high when the line goes off must not run this section alone in a threaded web.
        let line_on = common.orders.line_is_on(table);
        let line_went_off = self.line_off.rose(!line_on);
        // A section that runs alone has no line to let it go after a fault or a stop.
        let halted = !line_on && (latch.any() || (in_line && table.bit(common.orders.line_halt)));
        let dismissed = line_went_off || halted;
        self.armed &= !dismissed;
        // Before the first frames arrive, a low input proves nothing.
        let informed =
            table.bit(common.neighbours.converter_ok) && table.bit(common.neighbours.supervisor_ok);
        // A start that cannot be followed now is void: it must not be followed when a link returns.
        let may_start = informed && (!line_on || (linked && table.bit(common.orders.line_start)));
        self.armed = !latch.any()
            && !busy
            && (may_start || table.bit(status.run_request))
            && (self.armed || (informed && !(run || thread || jog)));
        let ready = self.armed && table.bit(common.neighbours.converter_ok);

        let permitted = !latch.tripped() && (ready || (table.bit(status.run_request) && !dismissed));
        let run = permitted && run;
        let thread = permitted && thread && !run && !(jog && table.bit(s.jog_enable));
        let jog = permitted && jog && !run && !thread;
        let run_request = run || thread || jog;
        let at_zero_speed = self.at_zero_speed(table, common);
        let coming_to_rest = table.bit(status.runx) && (table.bit(status.moving) || !at_zero_speed);
        let runx = !latch.tripped() && !host.asks(Motion::Coast) && (run_request || coming_to_rest);
        let arm_enable = self.closing.held(runx, CONTACTOR_TIME);
        let web_intact = !latch.holds(Fault::WebBreak) && !busy;
        for (slot, on) in [
            (s.run_enable, run),
            (s.thrd_enable, thread),
            (s.jog_enable, jog),
            (s.fld_econ_pt, self.idle.held(!runx && !busy && at_zero_speed, FIELD_ECONOMY_TIME)),
            (status.faulted, latch.any()),
            (status.dok_out, !latch.tripped()),
            (status.estopped, latch.holds(Fault::Estop)),
            (status.ready, ready && in_line && linked),
            (status.run_request, run_request),
            (status.at_zero_speed, at_zero_speed),
            (status.runx, runx),
            (status.arm_enable, arm_enable),
            (status.cntl_inhib, !arm_enable),
            (status.web_intact, web_intact),
            (status.tension_enable, arm_enable && web_intact && table.bit(common.orders.line_tension)),
        ] {
            table.set_bit(slot, on);
        }
    }

    fn at_zero_speed(&self, table: &Table, common: &Common) -> bool {
        table[common.status.speed].abs()
            < table[self.signals.spd_open_mc] / 100.0 * table[common.machine.top_speed]
    }
}

//! Where the speed reference comes from: the master's ramp, or this drive's own.
//!
//! The stops live here and not in an application, so that no diagram can take them away.

use super::faults::Latch;
use super::host::HostOrders;
use super::ramp::{Ramp, Rates};
use super::sequence::SequenceSignals;
use super::{Common, Peer};
use crate::fault::Fault;
use crate::node::Scan;
use crate::profidrive::{self, Motion};
use crate::signal::{Signal, Slot, Table, Wire};
use crate::time::Dwell;

/// How long other drives may hear a supervisor that this one does not. Its orders may have changed.
const CUT_OFF_TIME: f64 = 0.15;

crate::signals! {
    /// The signals of the ramp. While the line is on, the master's are the ones that count.
    pub struct ReferenceSignals {
        /// Speed when threading.
        thread_ref: C010 = Signal::analog("m/s").live(0.0),
        /// Speed when jogging. A negative one jogs the line backwards.
        jog_ref: C011 = Signal::analog("m/s").live(0.0),
        /// Time from standstill to top speed, without the rounding.
        accel_time: C012 = Signal::analog("s").live(1.0).range(0.1, 3600.0),
        /// Time from top speed to standstill, without the rounding.
        decel_time: C013 = Signal::analog("s").live(1.0).range(0.1, 3600.0),
        /// Time from top speed to standstill in a quick stop, without the rounding.
        quick_stop_time: C014 = Signal::analog("s").stopped(1.0).range(0.1, 3600.0),
        /// Time to round each corner of a ramp, as a share of that ramp's time.
        rounding: C015 = Signal::analog("%").stopped(10.0).range(1.0, 50.0),
        /// How long a running line carries on without its supervisor.
        ride_through: C016 = Signal::analog("s").live(5.0).range(0.0, 600.0),
        /// The speed to run at.
        run_ref: Y005 = Signal::link(Wire::Analog).to("line_setpoint"),
        /// A fault has put this drive's ramp into a quick stop, which lasts until the drive is off.
        quick_stopping: D045 = Signal::bit(),
    }
}

impl ReferenceSignals {
    /// The rates of ramps that take these times between standstill and top speed.
    fn rates(&self, table: &Table, common: &Common, up_time: f64, down_time: f64) -> Rates {
        let top = table[common.machine.top_speed];
        let jerk = top / (up_time.min(down_time).powi(2) * table[self.rounding] / 100.0);
        Rates { up: top / up_time, down: top / down_time, jerk }
    }
}

/// What a drive watches so as to stop with the line, supervisor or not.
#[derive(Debug, Clone, Default)]
pub(super) struct Watched {
    /// The master watches every drive; the others watch the master and the drives they build on.
    pub(super) peers: Vec<Peer>,
    /// The bit that says the master's frames arrive; none on the master.
    pub(super) master_ok: Option<Slot>,
    /// The same bit of each exchange that trips on loss.
    pub(super) vital_exchanges: Vec<Slot>,
    /// Each received correction of a tension loop, after the bit that says it is fresh.
    pub(super) corrections: Vec<(Slot, Slot)>,
}

pub(super) struct Reference {
    signals: ReferenceSignals,
    sequence: SequenceSignals,
    watched: Watched,
    ramp: Ramp,
    /// The master's ramp was lost or has ended a quick stop; the drive keeps to its own until it is off.
    detached: bool,
    /// The greatest jerk since the ramp was last level.
    jerk: f64,
    unsupervised: Dwell,
    cut_off: Dwell,
    /// The held orders are too old to follow.
    abandoned: bool,
}

impl Reference {
    pub(super) fn new(signals: ReferenceSignals, sequence: SequenceSignals, watched: Watched) -> Self {
        Self {
            signals,
            sequence,
            watched,
            ramp: Ramp::default(),
            detached: false,
            jerk: 0.0,
            unsupervised: Dwell::default(),
            cut_off: Dwell::default(),
            abandoned: false,
        }
    }

    pub(super) fn hears_peers(&self, table: &Table) -> bool {
        self.watched.peers.iter().all(|peer| table.bit(peer.ok))
    }

    /// Raises the faults of lost links. It runs before the interlocks.
    pub(super) fn watch(&mut self, scan: &mut Scan<'_>, common: &Common, latch: &mut Latch) {
        let supervisor_ok = common.neighbours.supervisor_ok;
        let table = &*scan.table;
        let unsupervised = !table.bit(supervisor_ok);
        let others_hear =
            self.watched.peers.iter().any(|peer| table.bit(peer.ok) && table.bit(peer.supervised));
        let overdue = self.unsupervised.held(unsupervised, table[self.signals.ride_through])
            | self.cut_off.held(unsupervised && others_hear, CUT_OFF_TIME);
        self.abandoned = unsupervised && (self.abandoned || overdue);
        let on = scan.table.bit(common.status.runx);
        if on && common.orders.line_is_on(scan.table) {
            if self.abandoned {
                latch.raise(scan, Fault::SupervisorLost, supervisor_ok);
            }
            if let Some(lost) = self.watched.peers.iter().find(|peer| !scan.table.bit(peer.ok)) {
                latch.raise(scan, Fault::DriveLost, lost.ok);
            }
            if let Some(peer) = self.watched.peers.iter().find(|peer| scan.table.bit(peer.estopped)) {
                latch.raise(scan, Fault::Estop, peer.estopped);
            }
        }
        if let Some(lost) = self.watched.vital_exchanges.iter().find(|ok| on && !scan.table.bit(**ok)) {
            latch.raise(scan, Fault::ExchangeLost, *lost);
        }
        // Held for good, a correction would drag the web on at standstill.
        for &(ok, correction) in &self.watched.corrections {
            if !scan.table.bit(ok) {
                scan.table[correction] = 0.0;
            }
        }
        // The last orders hold through the stop. Nobody is left to withdraw them at its end.
        if self.abandoned && !scan.table.bit(common.status.moving) {
            common.orders.withdraw(scan.table);
        }
    }

    pub(super) fn scan(&mut self, scan: &mut Scan<'_>, common: &Common, latch: &Latch, host: &HostOrders) {
        let (s, status, line) = (self.signals, &common.status, &common.neighbours);
        let lateness = self.watched.master_ok.map_or(0, |ok| scan.lateness(ok));
        // Through a short gap the converter and the other drives have carried on, so the ramp catches up.
        let missed = if scan.was_given_up() { 0 } else { scan.missed };
        let is_current = |ok| scan.table.bit(ok) && scan.lateness(ok) == 0;
        let measuring = is_current(line.converter_ok) && scan.missed == 0;
        let peers_measure =
            self.watched.peers.iter().all(|peer| is_current(peer.ok) && scan.table.bit(peer.measuring));
        let table = &mut *scan.table;
        let line_on = common.orders.line_is_on(table);
        let peer_faulted = line_on && self.watched.peers.iter().any(|peer| table.bit(peer.faulted));
        let active = line_on || table.bit(status.runx);
        let quick_stopping = active && (table.bit(s.quick_stopping) || latch.any() || peer_faulted);
        table.set_bit(s.quick_stopping, quick_stopping);

        let follows = self.watched.master_ok.filter(|_| line_on && table.bit(status.run_request));
        let followed = follows.is_some() && !self.detached;
        // A failed master may be dragged about once the line has stopped, and its ramp goes with it.
        let stopped = quick_stopping && self.ramp == Ramp::default();
        self.detached = active && (self.detached || follows.is_some_and(|ok| stopped || !table.bit(ok)));
        if followed {
            let heard = Ramp { speed: table[line.line_speed], acceleration: table[line.line_acceleration] };
            self.ramp = heard.extrapolated(lateness);
        } else {
            self.ramp = self.ramp.extrapolated(missed);
        }
        // Every drive acts on the ramp one cycle after it is made, the master too, so all agree.
        let mut reference = self.ramp;
        if followed && !self.detached {
            self.jerk = 0.0;
        } else if table.bit(status.arm_enable)
            || (line_on && (self.detached || self.watched.master_ok.is_none()))
        {
            self.advance(table, common, line_on, host);
        } else {
            // Ready to catch a roll that is still turning.
            let speed = if table.bit(status.at_zero_speed) { 0.0 } else { table[status.speed] };
            self.ramp = Ramp { speed, acceleration: 0.0 };
            reference = self.ramp;
        }
        table[status.reference_speed] = reference.speed;
        table[status.reference_acceleration] = reference.acceleration;
        table[status.ramp_speed] = self.ramp.speed;
        table[status.ramp_acceleration] = self.ramp.acceleration;
        table.set_bit(status.moving, reference.speed != 0.0);
        if self.watched.master_ok.is_none() {
            let rates = s.rates(table, common, table[s.accel_time], table[s.decel_time]);
            table[status.stop_distance] = self.ramp.stop_distance(rates);
        }
        table.set_bit(status.measuring, measuring);
        table.set_bit(status.speeds_are_fresh, measuring && peers_measure && !quick_stopping);
    }

    fn advance(&mut self, table: &Table, common: &Common, line_on: bool, host: &HostOrders) {
        let (s, orders) = (self.signals, &common.orders);
        let top = table[common.machine.top_speed];
        if self.ramp.acceleration == 0.0 {
            self.jerk = 0.0;
        }
        // A corner is never rounded more gently than it was begun, or a longer ramp time would overshoot.
        let mut rates = |up_time: f64, down_time: f64| {
            let rates = s.rates(table, common, up_time, down_time);
            self.jerk = self.jerk.max(rates.jerk);
            Rates { jerk: self.jerk, ..rates }
        };
        let normal = rates(table[s.accel_time], table[s.decel_time]);
        let quick_stop = table.bit(orders.line_quick_stop) || host.asks(Motion::QuickStop);
        // The host's own response to its loss is a stop on the normal ramp.
        let host_lost = host.fieldbus.is_some_and(|demand| demand.host_lost.trips());
        if quick_stop || (table.bit(s.quick_stopping) && !host_lost) {
            let time = table[s.quick_stop_time].min(table[s.decel_time]);
            return self.ramp.approach(0.0, rates(time.min(table[s.accel_time]), time));
        }
        if let Some(demand) = host.fieldbus {
            return match demand.ramp {
                profidrive::Ramp::Follow => self.ramp.approach(demand.reference * top, normal),
                profidrive::Ramp::Hold => self.ramp.level_off(normal),
                profidrive::Ramp::Zero => self.ramp = Ramp::default(),
            };
        }
        if line_on && table.bit(orders.line_hold) && table.bit(common.status.run_request) {
            return self.ramp.level_off(normal);
        }
        let modes = &self.sequence;
        let target = [
            (modes.run_enable, table.source(s.run_ref)),
            (modes.thrd_enable, s.thread_ref),
            (modes.jog_enable, s.jog_ref),
        ]
        .into_iter()
        .find(|(enabled, _)| table.bit(*enabled) && table.bit(common.status.arm_enable))
        .map_or(0.0, |(_, speed)| table[speed]);
        // A threaded line moves only as far as the supervisor allows, and backwards only in a jog.
        let unsupervised = line_on && !table.bit(common.neighbours.supervisor_ok);
        // Nobody would end a jog.
        let go = table.bit(orders.line_go) && !(unsupervised && table.bit(orders.line_jog));
        let (least, most) = match (line_on, go) {
            (false, _) => (-top, top),
            (true, true) if table.bit(orders.line_jog) => (-top, top),
            (true, true) => (0.0, top),
            (true, false) => (0.0, 0.0),
        };
        match target.clamp(least, most) {
            target if unsupervised && target > self.ramp.speed.abs() => self.ramp.level_off(normal),
            target => self.ramp.approach(target, normal),
        }
    }
}

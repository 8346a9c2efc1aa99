//! The hosts that may command a drive besides the supervisor: through a port of an interface module,
//! or through an AC drive's PROFIdrive words. A limit switch can only stop it.

use super::faults::Latch;
use super::{Common, Core};
use crate::fault::Fault;
use crate::interface::DrivePort;
use crate::node::Scan;
use crate::profidrive::{self, Motion, Profidrive, Response};
use crate::signal::{Slot, Table};

/// A rectifier's DC link stands at this multiple of the supply's RMS voltage.
const DC_LINK: f64 = 1.35;

/// The ways in for hosts that a drive is fitted with.
#[derive(Debug, Clone, Default)]
pub struct Hosts {
    /// Its end of an interface module's port.
    pub port: Option<DrivePort>,
    /// The front end that every AC drive has, and no DC drive.
    pub fieldbus: Option<Profidrive>,
    /// The fault check relay of each limit switch that the line must not run without.
    pub relays: Vec<Slot>,
}

/// What the hosts want in this scan.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct HostOrders {
    pub(super) run: bool,
    pub(super) jog: bool,
    pub(super) reset: bool,
    /// Set while the fieldbus has control, which takes the drive out of the line.
    pub(super) fieldbus: Option<profidrive::Demand>,
}

impl HostOrders {
    pub(super) fn asks(&self, motion: Motion) -> bool {
        self.fieldbus.is_some_and(|demand| demand.motion == motion)
    }
}

impl Hosts {
    /// The most settings that one scan can write.
    pub(super) fn most_writes(&self) -> usize {
        self.port.as_ref().map_or(0, DrivePort::most_writes) + usize::from(self.fieldbus.is_some())
    }

    pub(super) fn is_lent(&self, setting: Slot) -> bool {
        self.port.as_ref().is_some_and(|port| port.is_lent(setting))
    }

    /// Serves the hosts. `changed` is refilled with the settings that they wrote, and `accepts` is the
    /// drive's check of such a write.
    pub(super) fn scan(
        &mut self,
        scan: &mut Scan<'_>,
        core: &Core,
        latch: &mut Latch,
        changed: &mut Vec<(Slot, f64)>,
        accepts: impl Fn(&Table, &[(Slot, f64)]) -> bool,
    ) -> HostOrders {
        let status = &core.common.status;
        let mut orders = HostOrders::default();
        let line_is_on = core.common.orders.line_is_on(scan.table);
        changed.clear();
        let tensioned = scan.table.bit(core.common.orders.line_tension);
        if let Some(open) = self.relays.iter().find(|relay| tensioned && !scan.table.bit(**relay)) {
            latch.raise(scan, Fault::LimitSwitch, *open);
        }
        if let Some(port) = &mut self.port {
            port.scan(scan, changed);
            let host = port.signals();
            // On the master, a run bit would take a threading or jogging line to full speed.
            [orders.run, orders.jog] =
                [host.host_run, host.host_jog].map(|bit| !line_is_on && scan.table.bit(bit));
            orders.reset = scan.table.bit(host.host_reset);
            if scan.table.bit(host.host_lost) {
                latch.raise(scan, Fault::HostLost, host.host_lost);
            }
        }
        if let Some(front) = &mut self.fieldbus {
            let demand = front.scan(scan.table, &feedback(scan.table, core));
            if let Some(written) = demand.written {
                let is_lent = self.port.as_ref().is_some_and(|port| port.is_lent(written.0));
                if !is_lent && accepts(scan.table, &[written]) {
                    changed.push(written);
                    scan.table[status.settings_changes] += 1.0;
                } else {
                    front.refuse_write(scan.table);
                }
            }
            if demand.fieldbus_control {
                let motion =
                    if demand.host_lost == Response::FaultCoast { Motion::Coast } else { demand.motion };
                let fieldbus = Some(profidrive::Demand { motion, ..demand });
                orders = HostOrders {
                    run: motion == Motion::Run,
                    jog: false,
                    reset: demand.fault_reset,
                    fieldbus,
                };
                if demand.host_lost.trips() {
                    latch.raise(scan, Fault::FieldbusLost, front.lost());
                }
            }
        }
        orders
    }
}

fn feedback(table: &Table, core: &Core) -> profidrive::Feedback {
    let Common { sensors, machine, status, orders, application, .. } = &core.common;
    let top = table[machine.top_speed];
    let speed = table[status.motor_speed];
    let torque = table[sensors.current] / table[machine.rated_current] * table[sensors.field_current] / 100.0;
    let quick_stop = table.bit(core.reference.quick_stopping) || table.bit(orders.line_quick_stop);
    profidrive::Feedback {
        ready: table.bit(core.sequence.estop_in) && table.bit(core.common.neighbours.converter_ok),
        faulted: table.bit(status.faulted),
        fault_code: match Fault::from_code(table[status.fault]) {
            Some(Fault::FieldbusLost) => Profidrive::FIELDBUS_FAULT,
            _ => table[status.fault] as u16,
        },
        warning: core.feedback.tach_warn.iter().any(|warn| table.bit(*warn)),
        contact_closed: table.bit(status.runx),
        at_zero_speed: table.bit(status.at_zero_speed) && !table.bit(status.moving),
        speed: table[status.speed] / top,
        reference: table[application.speed_reference] / top,
        motion: match (table.bit(status.run_request), quick_stop) {
            (_, true) => Motion::QuickStop,
            (true, false) => Motion::Run,
            (false, false) => Motion::RampStop,
        },
        rpm: speed * 60.0 / std::f64::consts::TAU,
        current: table[sensors.current].abs(),
        torque,
        power: torque * speed / table[machine.base_speed],
        voltage: table[sensors.armature_volts].abs(),
        dc_link_voltage: DC_LINK * table[machine.rated_volts] * table[sensors.supply_volts] / 100.0,
    }
}

//! From torque to the converter's references: field weakening and current limits.

use super::Common;
use super::sequence::SequenceSignals;
use crate::signal::{Signal, Table};

/// Torque is turned into current as if the field were at least this, so a lost field cannot call for endless current.
const LEAST_FIELD: f64 = 0.1;
/// No setting allows more than this multiple of the converter's rated current.
const CONVERTER_LIMIT: f64 = 2.0;

crate::signals! {
    /// The signals of field and current.
    pub(super) struct MotorSignals {
        /// Field current after a minute at rest.
        field_economy: X008 = Signal::analog("%").live(60.0).range(0.0, 100.0),
        /// The current reference is held at a limit.
        at_current_limit: D046 = Signal::bit(),
    }
}

/// What the converter is to do.
#[derive(Debug, Clone, Copy)]
pub(super) struct Demand {
    pub(super) contact: bool,
    pub(super) current: f64,
    pub(super) field_on: bool,
}

impl MotorSignals {
    /// Tells the application what the motor gives at the present field.
    pub(super) fn measure(table: &mut Table, common: &Common) {
        let field = (table[common.sensors.field_current] / 100.0).max(LEAST_FIELD);
        let rated_torque = table[common.machine.torque_constant] * table[common.machine.rated_current];
        table[common.status.torque_per_percent] = field * rated_torque / 100.0;
    }

    /// What the application asks for.
    pub(super) fn application_demand(table: &Table, common: &Common) -> Demand {
        let torque = if table.bit(common.status.arm_enable) {
            table[common.application.torque_reference]
        } else {
            0.0
        };
        Demand {
            contact: table.bit(common.status.runx),
            current: common.current_for(torque, table),
            field_on: true,
        }
    }

    pub(super) fn apply(
        &self,
        demand: Demand,
        table: &mut Table,
        common: &Common,
        sequence: &SequenceSignals,
    ) {
        let (machine, references) = (&common.machine, &common.references);
        let most = CONVERTER_LIMIT * table[machine.converter_current];
        let limit = |share| (table[share] / 100.0 * table[machine.rated_current]).min(most);
        let current = demand.current.clamp(-limit(machine.neg_cur_lmt), limit(machine.pos_cur_lmt));
        // Above base speed the field falls as 1/speed, which holds the armature at its rated voltage.
        let weakened = (table[machine.base_speed] / table[common.status.motor_speed].abs()).min(1.0);
        table[references.field_reference] = match (demand.field_on, table.bit(sequence.fld_econ_pt)) {
            (false, _) => 0.0,
            (true, true) => table[self.field_economy],
            (true, false) => 100.0 * weakened,
        };
        table[references.current_reference] = current;
        table.set_bit(references.m_contactor, demand.contact);
        table.set_bit(self.at_current_limit, current != demand.current);
    }
}

//! What passes between a drive and its converter and sensors. The plant mirrors both groups.

use crate::signal::Signal;

/// Encoder inputs on a drive.
pub const TACHS: usize = 2;
/// Digital inputs on a drive.
pub const DIGITAL_INPUTS: usize = 14;
/// Analog inputs on a drive.
pub const ANALOG_INPUTS: usize = 6;

crate::signals! {
    /// What a drive measures.
    pub struct Sensors {
        /// Armature current.
        current: A003 "ARM CUR" = Signal::analog("A").input(),
        /// Armature voltage, averaged over the cycle.
        armature_volts: A004 "ARM VOLTS" = Signal::analog("V").input(),
        /// Field current, as a share of its rated value.
        field_current: A005 "FLD CUR" = Signal::analog("%").input(),
        /// Web tension at the load cell of the span that this section holds. The master has none.
        tension: A006 = Signal::analog("N").input(),
        /// Supply voltage, as a share of its nominal value.
        supply_volts: A007 = Signal::analog("%").input(),
        /// Supply frequency.
        line_freq: A008 = Signal::analog("Hz").input(),
        /// Temperature of the converter's heat sink.
        heat_sink: A009 = Signal::analog("degC").input(),
        /// Edges counted at this tach input.
        tach_count[TACHS]: A010 = Signal::whole().input(),
        /// Time since the last edge at this tach input.
        tach_edge_age[TACHS]: A012 = Signal::analog("s").input(),
        /// Voltage at this analog input.
        analog_volts[ANALOG_INPUTS]: A014 = Signal::analog("V").input(),
        /// The converter has control power.
        control_power: D002 = Signal::bit().input(),
        /// The converter reports its run contact closed.
        contact_closed: D083 = Signal::bit().input(),
        /// A digital input.
        user[DIGITAL_INPUTS]: D020 = Signal::bit().input(),
    }
}

crate::signals! {
    /// What a drive tells its converter.
    pub struct References {
        /// The run contact is closed.
        m_contactor: D003 = Signal::bit(),
        /// Armature current asked of the converter.
        current_reference: A020 "ARM CUR REF" = Signal::analog("A"),
        /// Field current asked of the converter, as a share of its rated value.
        field_reference: A021 "FLD CUR REF" = Signal::analog("%"),
        /// Edges that this tach input counts per pulse. With fewer than 4 it cannot tell direction.
        tach_edges[TACHS]: A022 = Signal::whole().default(4.0),
    }
}

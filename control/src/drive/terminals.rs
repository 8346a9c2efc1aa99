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
        /// The dancer of the span that this section holds. It rises as the dancer stores web.
        dancer_position: A140 = Signal::analog("%").input(),
        /// How hard this roll's nip presses, as a share of its closed load.
        nip_load: A141 = Signal::analog("%").input(),
        /// On a two-spindle winder, what the gauge reads of a fresh roll.
        roll_diameter: A142 = Signal::analog("m").input(),
        /// On a two-spindle winder, the turn since the glue line last passed the paste roll.
        roll_angle: A143 = Signal::analog("rad").input(),
        /// On a two-spindle winder, this spindle holds a fresh roll or core.
        roll_ready: D130 = Signal::bit().input(),
        /// On a two-spindle winder, the web runs on this spindle.
        carries_web: D131 = Signal::bit().input(),
        /// The real I/O of this drive is stale, so that `converter_ok` is 0.
        io_lost: D134 = Signal::bit().input(),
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
        /// The tension that the dancer is loaded for. An application writes it.
        dancer_load: A145 = Signal::analog("N"),
        /// Clamps the dancer where it is. An application writes it.
        dancer_lock: D132 = Signal::bit(),
        /// Opens the nip. An application writes it.
        nip_lift: D133 = Signal::bit(),
        /// The share of the cycle, at its end, for which the paste roll is fired.
        paste: A146 = Signal::analog(""),
        /// The same for the knife.
        knife: A147 = Signal::analog(""),
    }
}

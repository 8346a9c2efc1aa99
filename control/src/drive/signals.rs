//! The signals that several parts of the drive share, and those that applications read and write.

use crate::fault::Fault;
use crate::signal::{Access, Signal, UNBOUNDED};

crate::signals! {
    /// Values to wire from, and scratch values for hosts to write.
    pub(super) struct Fixtures {
        /// Always 0.
        zero_analog: C000 = Signal::analog("").constant(0.0),
        /// Always 1.
        one_analog: C001 = Signal::analog("").constant(1.0),
        /// Always low.
        zero_bit: D000 = Signal::bit().constant(0.0),
        /// Always high.
        one_bit: D001 = Signal::bit().constant(1.0),
        /// A number for a host to write. It is not retained.
        location[32]: A042 = Signal::analog("").volatile(0.0),
        /// A bit for a host to write. It is not retained.
        loc_bit[32]: D096 = Signal::bit().volatile(0.0),
        /// EtherNet/IP explicit messages have timed out. Low on a drive without that port.
        eip_genl_to: D321 = Signal::bit().input(),
        /// The EtherNet/IP cyclic connection has timed out. Low on a drive without that port.
        eip_impl_to: D322 = Signal::bit().input(),
    }
}

crate::signals! {
    /// The section as the line file describes it. The line file gives each its default.
    pub struct Machine {
        /// Rated armature current.
        rated_current: X000 "MOTOR IARM" = Signal::analog("A").stopped(1.0).range(1e-3, 1e5),
        /// Rated armature voltage.
        rated_volts: X001 "MOTOR VARM" = Signal::analog("V").stopped(1.0).range(1.0, 1e5),
        /// Torque per ampere at full field, which is also volts per unit of speed.
        torque_constant: X002 = Signal::analog("N*m/A").stopped(1.0).range(1e-4, 1e5),
        /// Armature resistance.
        arm_resist: X003 = Signal::analog("ohm").stopped(1.0).range(1e-6, 1e5),
        /// Armature inductance.
        arm_induct: X004 = Signal::analog("H").stopped(1.0).range(1e-9, 1e4),
        /// Motor speed above which the field is weakened.
        base_speed: X005 = Signal::analog("rad/s").stopped(1.0).range(0.1, 1e4),
        /// Highest rated motor speed.
        max_speed: X006 = Signal::analog("rad/s").stopped(1.0).range(0.1, 1e4),
        /// Rated continuous current of the converter.
        converter_current: X007 = Signal::analog("A").stopped(1.0).range(1e-3, 2e5),
        /// Motor turns per turn of the roll.
        gear_ratio: C002 = Signal::analog("").stopped(1.0).range(1e-3, 1e4),
        /// The diameter of the roll. On a winder, a write presets the calculation and is not retained.
        entered_diameter: C003 = Signal::analog("m").stopped(1.0),
        /// Inertia at the roll's shaft, with the motor but without wound web.
        fixed_inertia: C004 = Signal::analog("kg*m2").stopped(1.0).range(1e-9, 1e9),
        /// Viscous friction at the roll's shaft.
        friction: C005 = Signal::analog("N*m*s/rad").live(0.0).range(0.0, 1e9),
        /// Crossover of the speed loop. Its gains follow from this and the inertia.
        speed_bandwidth: C006 = Signal::analog("rad/s").live(1.0).range(0.5, 40.0),
        /// The line's top speed.
        top_speed: C007 = Signal::analog("m/s").constant(1.0),
        /// Limit of forward armature current, as a share of the rated current.
        pos_cur_lmt: C008 = Signal::analog("%").live(150.0).range(0.0, 200.0),
        /// Limit of reverse armature current, as a share of the rated current.
        neg_cur_lmt: C009 = Signal::analog("%").live(150.0).range(0.0, 200.0),
        /// Dry friction at the roll's shaft.
        dry_friction: C017 = Signal::analog("N*m").live(0.0).range(0.0, 1e9),
    }
}

crate::signals! {
    /// What the core tells the application and the line.
    pub struct Status {
        /// Surface speed of the roll.
        speed: A002 "ACT SPEED" = Signal::analog("m/s").input(),
        /// Speed of the motor, from the feedback in use.
        motor_speed: A024 = Signal::analog("rad/s").input(),
        /// Motor torque for each percent of rated current, at the present field.
        torque_per_percent: A025 = Signal::analog("N*m"),
        /// The web speed to follow: the line's ramp, or this drive's own when it runs alone.
        reference_speed: A026 = Signal::analog("m/s"),
        /// The rate of change of `reference_speed`.
        reference_acceleration: A027 = Signal::analog("m/s2"),
        /// The output of this drive's own ramp. The master's is the line's.
        ramp_speed: A028 = Signal::analog("m/s"),
        /// The rate of change of `ramp_speed`.
        ramp_acceleration: A029 = Signal::analog("m/s2"),
        /// On the master, the web that a normal stop would take from now.
        stop_distance: A150 = Signal::analog("m"),
        /// The first of the faults that are latched now.
        fault: A030 "FAULT CODE" = Fault::signal(),
        /// The cycle in which `fault` came.
        fault_cycle = Signal::whole().access(Access::Hidden),
        /// An emergency stop is latched, whether or not it came first.
        estopped = Signal::bit().access(Access::Hidden),
        /// `diameter` has been entered or handed back since power-up, or nobody knows better.
        diameter_known = Signal::bit().access(Access::Hidden),
        /// This cycle's measurements have arrived.
        measuring = Signal::bit().access(Access::Hidden),
        /// Counts the changes that the drive itself has made to retained settings.
        settings_changes = Signal::whole(),
        /// A fault is latched.
        faulted: D004 = Signal::bit(),
        /// No fault that opens the run contact is latched.
        dok_out: D005 = Signal::bit(),
        /// The drive would start if the line told it to.
        ready: D006 = Signal::bit(),
        /// Run, thread or jog is enabled.
        run_request: D007 = Signal::bit(),
        /// The drive is on: there is a run request, or it has not yet come to rest after one.
        runx: D008 = Signal::bit(),
        /// The run contact has had time to close, so the loops may act.
        arm_enable: D009 = Signal::bit(),
        /// The opposite of `arm_enable`. It holds the integrators at zero.
        cntl_inhib: D010 = Signal::bit(),
        /// The roll is at rest.
        at_zero_speed: D011 = Signal::bit(),
        /// `reference_speed` is not zero.
        moving: D012 = Signal::bit(),
        /// Tension is asked for, and the drive can give it.
        tension_enable: D013 = Signal::bit(),
        /// No web break is latched and no self tune runs.
        web_intact: D014 = Signal::bit(),
        /// High for one scan at power-up and after `entered_diameter` is written.
        diameter_entered: D015 = Signal::bit(),
        /// High for one scan when faults are reset.
        clear_fault: D016 = Signal::bit(),
        /// Its own speed and its neighbours' are this cycle's, and no fault is stopping the line.
        speeds_are_fresh: D135 = Signal::bit(),
    }
}

crate::signals! {
    /// What an application tells the core and the other drives. Only these can be written by its blocks.
    pub struct Application {
        /// Motor torque to deliver. The core holds it within the current limits.
        torque_reference: A080 = Signal::analog("N*m"),
        /// The surface speed that the speed loop aims at.
        speed_reference: A081 = Signal::analog("m/s"),
        /// The diameter of the roll.
        diameter: A082 = Signal::analog("m"),
        /// Inertia at the roll's shaft, with motor and wound web.
        inertia: A083 = Signal::analog("kg*m2"),
        /// This section's speed over the master's. The next section outward builds on it.
        speed_ratio: A084 = Signal::analog("").default(1.0),
        /// Speed added to stretch the spans from the master to here. The next section outward builds on it.
        speed_trim: A085 = Signal::analog("m/s"),
        /// The ramped tension that the held span should have. Both its rolls feed it forward.
        tension_demand: A086 = Signal::analog("N"),
        /// How fast both rolls of the held span should raise their pull on it.
        tension_correction: A087 = Signal::analog("N/s"),
        /// The held span is at its tension, so the line may move.
        tension_ready: D080 = Signal::bit().default(1.0),
        /// Raises the fault `web-break`.
        web_break: D081 = Signal::bit(),
        /// Raises the fault `roll-end`.
        roll_end: D082 = Signal::bit(),
        /// The tension that the held span is to have, after taper, draw and stall tension.
        tension_target: A151 = Signal::analog("N"),
        /// Web until a winder is empty or full.
        length_left: A152 = Signal::analog("m").default(UNBOUNDED),
        /// Web until the line is to stand.
        length_to_stop: A153 = Signal::analog("m").default(UNBOUNDED),
    }
}

crate::signals! {
    /// What a drive receives from the master and from the drives beside it.
    pub struct Neighbours {
        /// The master's ramp.
        line_speed: A090 = Signal::analog("m/s").input(),
        /// The rate of change of `line_speed`.
        line_acceleration: A091 = Signal::analog("m/s2").input(),
        /// `speed` of the neighbour on the master's side.
        inner_speed: A092 = Signal::analog("m/s").input(),
        /// `speed_ratio` of the neighbour on the master's side.
        inner_ratio: A093 = Signal::analog("").input().default(1.0),
        /// `speed_trim` of the neighbour on the master's side.
        inner_trim: A094 = Signal::analog("m/s").input(),
        /// Measured tension of the span that enters this roll.
        entry_tension: A095 = Signal::analog("N").input(),
        /// `tension_demand` of the span that enters this roll.
        entry_demand: A096 = Signal::analog("N").input(),
        /// `tension_correction` of the span that enters this roll.
        entry_correction: A097 = Signal::analog("N/s").input(),
        /// Measured tension of the span that leaves this roll.
        exit_tension: A098 = Signal::analog("N").input(),
        /// `tension_demand` of the span that leaves this roll.
        exit_demand: A099 = Signal::analog("N").input(),
        /// `tension_correction` of the span that leaves this roll.
        exit_correction: A100 = Signal::analog("N/s").input(),
        /// The tension that the web brings into the held span. On an unwind, what it was wound at.
        upstream_demand: A101 = Signal::analog("N").input(),
        /// The last `diameter` that the supervisor heard from this drive, or 0.
        kept_diameter = Signal::analog("m").access(Access::Hidden),
        /// Measurements arrive from the converter.
        converter_ok: D084 = Signal::bit().input(),
        /// Frames arrive from the supervisor.
        supervisor_ok: D085 = Signal::bit().input(),
    }
}

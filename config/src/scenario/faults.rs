//! The faults of the plant that a scenario can inject.

/// A fault that a scenario can inject: a name for writing one of the plant's signals.
#[derive(Debug, Clone, Copy)]
pub struct PlantFault {
    /// Its name after `fault =`.
    pub name: &'static str,
    /// The signal, after `plant.NODE.`.
    pub signal: &'static str,
    /// The value written, unless the step gives one.
    pub value: Option<f64>,
}

const fn fault(name: &'static str, signal: &'static str, value: Option<f64>) -> PlantFault {
    PlantFault { name, signal, value }
}

/// Every fault of the plant.
pub const FAULTS: &[PlantFault] = &[
    fault("web-break", "web_break", Some(1.0)),
    fault("jam", "jammed", Some(1.0)),
    fault("load-torque", "load_torque", None),
    fault("tach-loss", "tach_gain_1", Some(0.0)),
    fault("tach-2-loss", "tach_gain_2", Some(0.0)),
    fault("field-loss", "field_most", Some(0.0)),
    fault("field-stuck", "field_least", Some(100.0)),
    fault("current-error", "current_error", None),
    fault("supply-voltage", "supply_volts", None),
    fault("supply-frequency", "line_freq", None),
    fault("control-power", "control_power", Some(0.0)),
    fault("heat-sink", "heat_sink", None),
    fault("load-cell-loss", "load_cell_error", Some(-100.0)),
    fault("load-cell-offset", "load_cell_offset", None),
    fault("load-cell-stuck", "load_cell_stuck", Some(1.0)),
    fault("dancer-jam", "dancer_jammed", Some(1.0)),
    fault("dancer-sensor-stuck", "dancer_sensor_stuck", Some(1.0)),
    fault("slip", "grip", None),
    fault("paste-failure", "paste_fails", Some(1.0)),
    fault("resolver-loss", "resolver_broken", Some(1.0)),
];

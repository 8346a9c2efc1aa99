//! The keys of a line file, as written. `docs/line-file.md` says what each means.

use serde::Deserialize;
use toml::Spanned;

use super::exchanges::ExchangeEntry;
use super::fieldbus::ListenEntry;
use crate::application::{BlockEntry, CalibrationEntry};
use crate::scalar::{Entries, Scalar};

pub(super) type Value = Spanned<Scalar>;
pub(super) type Word = Spanned<String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct LineFile {
    #[serde(rename = "format")]
    _format: Option<i64>,
    pub(super) name: Word,
    pub(super) top_speed: Value,
    pub(super) speed_setpoint: Option<Value>,
    pub(super) thread_speed: Option<Value>,
    pub(super) jog_speed: Option<Value>,
    pub(super) ramp_time: Option<Value>,
    pub(super) quick_stop_time: Option<Value>,
    pub(super) estop_time: Option<Value>,
    pub(super) tension_time: Option<Value>,
    #[serde(default)]
    pub(super) parameters: Entries,
    pub(super) web: WebEntry,
    pub(super) section: Vec<SectionEntry>,
    #[serde(default)]
    pub(super) exchange: Vec<ExchangeEntry>,
    #[serde(default)]
    pub(super) pls: Vec<PlsEntry>,
    #[serde(default)]
    pub(super) interface: Vec<InterfaceEntry>,
    #[serde(default)]
    pub(super) listen: Vec<Spanned<ListenEntry>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WebEntry {
    pub(super) width: Value,
    pub(super) caliper: Value,
    pub(super) modulus: Value,
    pub(super) basis_weight: Value,
    pub(super) strength: Value,
    pub(super) damping: Option<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SectionEntry {
    pub(super) name: Word,
    pub(super) kind: Word,
    pub(super) control: Word,
    pub(super) tension: Option<Value>,
    pub(super) draw: Option<Value>,
    pub(super) span: Option<Value>,
    pub(super) slack: Option<Value>,
    pub(super) diameter: Value,
    pub(super) core: Option<Value>,
    pub(super) full: Option<Value>,
    pub(super) wound_tension: Option<Value>,
    pub(super) inertia: Value,
    pub(super) friction: Option<Value>,
    pub(super) motor: Spanned<MotorEntry>,
    #[serde(default)]
    pub(super) load_cell: LoadCellEntry,
    pub(super) application: Option<Word>,
    #[serde(default)]
    pub(super) calibration: Entries<CalibrationEntry>,
    #[serde(default)]
    pub(super) block: Vec<BlockEntry>,
    #[serde(default)]
    pub(super) rewire: Entries,
    #[serde(default)]
    pub(super) parameters: Entries,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MotorEntry {
    pub(super) kind: Option<Word>,
    pub(super) power: Value,
    pub(super) base_speed: Value,
    pub(super) top_speed: Option<Value>,
    pub(super) inertia: Option<Value>,
    pub(super) ratio: Option<Value>,
    pub(super) encoder_ppr: Option<Value>,
    pub(super) voltage: Option<Value>,
    pub(super) resistance: Option<Value>,
    pub(super) inductance: Option<Value>,
    pub(super) frequency: Option<Value>,
    pub(super) current_lag: Option<Value>,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields)]
pub(super) struct LoadCellEntry {
    pub(super) range: Option<Value>,
    pub(super) noise: Option<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PlsEntry {
    pub(super) name: Word,
    pub(super) follows: Word,
    pub(super) repeat: Value,
    pub(super) programs: Option<Spanned<usize>>,
    #[serde(default)]
    pub(super) stops_line: bool,
    #[serde(default)]
    pub(super) group: Vec<Spanned<GroupEntry>>,
    #[serde(default)]
    pub(super) output: Vec<Spanned<OutputEntry>>,
    #[serde(default)]
    pub(super) actuator: Vec<ActuatorEntry>,
    #[serde(default)]
    pub(super) sensor: Vec<SensorEntry>,
    #[serde(default)]
    pub(super) parameters: Entries,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct GroupEntry {
    pub(super) scale: Option<f64>,
    pub(super) offset: Option<f64>,
    #[serde(default)]
    pub(super) outputs: Vec<usize>,
    #[serde(default)]
    pub(super) inputs: Vec<usize>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct OutputEntry {
    pub(super) number: usize,
    #[serde(default)]
    pub(super) dwells: Vec<Spanned<Vec<f64>>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ActuatorEntry {
    pub(super) output: Value,
    pub(super) on_delay: Option<Value>,
    pub(super) off_delay: Option<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SensorEntry {
    pub(super) input: Value,
    pub(super) at: Value,
    pub(super) length: Value,
    pub(super) pitch: Option<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct InterfaceEntry {
    pub(super) name: Word,
    pub(super) ports: Option<Spanned<usize>>,
    #[serde(default)]
    pub(super) port: Vec<PortEntry>,
    #[serde(default)]
    pub(super) parameters: Entries,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PortEntry {
    pub(super) number: Spanned<usize>,
    pub(super) drive: Word,
    #[serde(default)]
    pub(super) map: Vec<MapEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MapEntry {
    pub(super) register: Spanned<usize>,
    pub(super) parameter: Word,
    pub(super) scale: Option<Value>,
}

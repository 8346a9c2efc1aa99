//! The keys of a line file, as written. `docs/line-file.md` says what each means.

use serde::Deserialize;
use toml::Spanned;

use super::exchanges::ExchangeEntry;
use super::fieldbus::{ListenEntry, RackEntry};
use super::model::{Drive, Duty};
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
    #[serde(default)]
    pub(super) plant: Entries,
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
    #[serde(default)]
    pub(super) io: Vec<RackEntry>,
}

/// The keys that belong to one drive, in whichever table they are.
pub(super) struct DriveKeys<'a> {
    pub(super) name: &'a Word,
    pub(super) motor: &'a Spanned<MotorEntry>,
    pub(super) parameters: &'a Entries,
}

impl LineFile {
    pub(super) fn keys_of(&self, drive: &Drive<'_>) -> DriveKeys<'_> {
        let section = &self.section[drive.section];
        let (name, motor, parameters) = match (drive.duty, &section.spindle) {
            (Duty::Helper(index), _) => {
                let helper = &section.helper[index];
                (&helper.name, &helper.motor, &helper.parameters)
            }
            (Duty::Spindle, Some(second)) => (&second.name, &section.motor, &second.parameters),
            _ => (&section.name, &section.motor, &section.parameters),
        };
        DriveKeys { name, motor, parameters }
    }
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
    pub(super) modulus: Option<Value>,
    pub(super) idlers: Option<Spanned<IdlersEntry>>,
    pub(super) dancer: Option<Spanned<DancerEntry>>,
    pub(super) diameter: Value,
    pub(super) core: Option<Value>,
    pub(super) full: Option<Value>,
    pub(super) wound_tension: Option<Value>,
    pub(super) inertia: Value,
    pub(super) friction: Option<Value>,
    pub(super) dry_friction: Option<Value>,
    pub(super) brake: Option<Value>,
    pub(super) droop: Option<Value>,
    pub(super) taper: Option<Value>,
    pub(super) taper_law: Option<Word>,
    pub(super) traction: Option<Spanned<TractionEntry>>,
    pub(super) motor: Spanned<MotorEntry>,
    #[serde(default)]
    pub(super) helper: Vec<HelperEntry>,
    pub(super) spindle: Option<SpindleEntry>,
    #[serde(default)]
    pub(super) plant: Entries,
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
    pub(super) shaft: Option<Spanned<ShaftEntry>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ShaftEntry {
    pub(super) stiffness: Value,
    pub(super) backlash: Option<Value>,
    pub(super) damping: Option<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct HelperEntry {
    pub(super) name: Word,
    pub(super) motor: Spanned<MotorEntry>,
    pub(super) share: Option<Value>,
    #[serde(default)]
    pub(super) parameters: Entries,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SpindleEntry {
    pub(super) name: Word,
    pub(super) diameter: Option<Value>,
    pub(super) paste_delay: Option<Value>,
    pub(super) knife_delay: Option<Value>,
    pub(super) tail: Option<Value>,
    pub(super) reload_time: Option<Value>,
    #[serde(default)]
    pub(super) parameters: Entries,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TractionEntry {
    pub(super) friction: Value,
    pub(super) wrap: Value,
    pub(super) nip_load: Option<Value>,
    pub(super) nip_drag: Option<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct IdlersEntry {
    pub(super) count: Value,
    pub(super) diameter: Value,
    pub(super) inertia: Value,
    pub(super) drag: Option<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct DancerEntry {
    pub(super) travel: Value,
    pub(super) mass: Value,
    pub(super) strands: Option<Value>,
    pub(super) wrap: Option<Value>,
    pub(super) friction: Option<Value>,
    pub(super) damping: Option<Value>,
    pub(super) position: Option<Value>,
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

//! The keys of a line file, as written. `docs/line-file.md` says what each means.

use schemars::transform::Transform;
use schemars::{JsonSchema, Schema};
use serde::Deserialize;

use super::exchanges::ExchangeEntry;
use super::fieldbus::{ListenEntry, RackEntry};
use super::machine::{KINDS, MOTOR_KINDS};
use super::model::{Control, Drive, Duty, MISMATCH_KEYS, Taper};
use crate::application::{BlockEntry, CalibrationEntry};
use crate::scalar::{Entries, Scalar};
use crate::schema;
use crate::spanned::Spanned;

pub(super) type Value = Spanned<Scalar>;
pub(super) type Word = Spanned<String>;

/// A Lineshaft line: its web, its sections and its other nodes.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LineFile {
    /// The version of this format: 1.
    #[serde(rename = "format")]
    _format: Option<i64>,
    /// Processes find each other by it.
    pub(super) name: Word,
    /// The highest web speed, such as "400 m/min".
    pub(super) top_speed: Value,
    /// What `run` ramps to until another is set. Default: `thread_speed`.
    pub(super) speed_setpoint: Option<Value>,
    /// The speed of `thread`. Default: 5 % of top speed.
    pub(super) thread_speed: Option<Value>,
    /// The speed of `jog`. Default: 2 % of top speed.
    pub(super) jog_speed: Option<Value>,
    /// Standstill to top speed. Default: "20 s".
    pub(super) ramp_time: Option<Value>,
    /// Top speed to standstill in a quick stop. Default: 0.4 times `ramp_time`.
    pub(super) quick_stop_time: Option<Value>,
    /// Top speed to standstill on the brakes alone. Default: `quick_stop_time`.
    pub(super) estop_time: Option<Value>,
    /// The time to build or release tension. Default: "2 s".
    pub(super) tension_time: Option<Value>,
    /// Other defaults for the supervisor's settings, such as `{ jog_time = "2 s" }`.
    #[serde(default)]
    pub(super) parameters: Entries,
    /// How every section of the simulated plant differs from this file.
    #[serde(default)]
    #[schemars(transform = mismatch_keys)]
    pub(super) plant: Entries,
    /// The material.
    pub(super) web: WebEntry,
    /// The driven rolls, in the order that the web meets them.
    pub(super) section: Vec<SectionEntry>,
    /// Signals that a drive sends to other drives, or exchanges with a PLC.
    #[serde(default)]
    pub(super) exchange: Vec<ExchangeEntry>,
    /// Programmable limit switches.
    #[serde(default)]
    pub(super) pls: Vec<PlsEntry>,
    /// Drive interface modules.
    #[serde(default)]
    pub(super) interface: Vec<InterfaceEntry>,
    /// Fieldbus servers.
    #[serde(default)]
    pub(super) listen: Vec<Spanned<ListenEntry>>,
    /// Racks of remote I/O on Modbus TCP, which make sections real.
    #[serde(default)]
    pub(super) io: Vec<RackEntry>,
}

fn mismatch_keys(table: &mut Schema) {
    let keys = MISMATCH_KEYS.iter().map(|key| (key.name, format!("{} In {}.", key.about, key.unit)));
    schema::suggest_keys(keys).transform(table);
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

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct WebEntry {
    /// Its width, such as "1.2 m".
    pub(super) width: Value,
    /// Its thickness, such as "70 um".
    pub(super) caliper: Value,
    /// Young's modulus along the web, such as "3 GPa".
    pub(super) modulus: Value,
    /// Its mass per area, such as "75 g/m2".
    pub(super) basis_weight: Value,
    /// The tension at which it breaks, such as "3.5 kN/m".
    pub(super) strength: Value,
    /// Viscosity over modulus. Default: "0.5 ms".
    pub(super) damping: Option<Value>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SectionEntry {
    /// Letters, digits, `-` and `_`. It starts the names of the section's signals.
    pub(super) name: Word,
    /// An `unwind` comes first, and a `rewind` last.
    #[schemars(transform = schema::one_of(KINDS))]
    pub(super) kind: Word,
    /// One roll is the `master`. Every other section holds the span on the master's side of it.
    #[schemars(transform = schema::one_of(Control::WORDS))]
    pub(super) control: Word,
    /// The tension to hold, such as "300 N" or "1.5 pli".
    pub(super) tension: Option<Value>,
    /// Surface speed over that of the neighbour on the master's side. Default: "0 %".
    pub(super) draw: Option<Value>,
    /// The web between the previous section and this one, such as "4 m".
    pub(super) span: Option<Value>,
    /// The loop that hangs in that span when it is threaded. Default: 0.05 % of `span`.
    pub(super) slack: Option<Value>,
    /// The modulus in that span, as a share of the web's. Default: "100 %".
    pub(super) modulus: Option<Value>,
    /// The undriven rolls in that span.
    pub(super) idlers: Option<Spanned<IdlersEntry>>,
    /// The dancer or accumulator in the span that this section holds.
    pub(super) dancer: Option<Spanned<DancerEntry>>,
    /// The roll's diameter. On a winder, that of the roll now on the stand.
    pub(super) diameter: Value,
    /// The diameter of a winder's empty core.
    pub(super) core: Option<Value>,
    /// The diameter of a winder's full roll.
    pub(super) full: Option<Value>,
    /// On an unwind, the tension that its roll was wound at. Default: `tension`, or "0 N" with `draw`.
    pub(super) wound_tension: Option<Value>,
    /// At the roll's shaft, without motor and wound web, such as "2 kg*m2".
    pub(super) inertia: Value,
    /// Viscous, at the roll's shaft, in N*m*s/rad. Default: 1 % of rated torque at base speed.
    pub(super) friction: Option<Value>,
    /// The torque that it takes to turn the roll at all. Default: "0 N*m".
    pub(super) dry_friction: Option<Value>,
    /// The torque of its brake. Default: what `estop_time` needs.
    pub(super) brake: Option<Value>,
    /// The share of their speed that its drives give up at rated current. Default: "0 %".
    pub(super) droop: Option<Value>,
    /// How much less tension a full roll has. Default: "0 %".
    pub(super) taper: Option<Value>,
    /// How tension falls with diameter. Default: `linear`.
    #[schemars(transform = schema::one_of_names(Taper::LAWS))]
    pub(super) taper_law: Option<Word>,
    /// The roll's grip. Without it, the web never slips.
    pub(super) traction: Option<Spanned<TractionEntry>>,
    /// Its motor and gear.
    pub(super) motor: Spanned<MotorEntry>,
    /// Further drives on the same roll, which share its load.
    #[serde(default)]
    pub(super) helper: Vec<HelperEntry>,
    /// A winder's second spindle, for a flying splice or a transfer.
    pub(super) spindle: Option<SpindleEntry>,
    /// How this section of the simulated plant differs from this file.
    #[serde(default)]
    #[schemars(transform = mismatch_keys)]
    pub(super) plant: Entries,
    /// The load cell in the span that this section holds.
    #[serde(default)]
    pub(super) load_cell: LoadCellEntry,
    /// A standard application, or a `.toml` file by its path from this one.
    pub(super) application: Option<Word>,
    /// Settings to add to the application, by name.
    #[serde(default)]
    pub(super) calibration: Entries<CalibrationEntry>,
    /// Blocks to add to the application.
    #[serde(default)]
    pub(super) block: Vec<BlockEntry>,
    /// Other sources for the application's pins, by "BLOCK.PIN" or by the signal that they read.
    #[serde(default)]
    pub(super) rewire: Entries,
    /// Other defaults for the drive's parameters, such as `{ stall_time = "2 s" }`.
    #[serde(default)]
    pub(super) parameters: Entries,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct MotorEntry {
    /// Default: `dc`.
    #[schemars(transform = schema::one_of(MOTOR_KINDS))]
    pub(super) kind: Option<Word>,
    /// Rated power, such as "15 kW".
    pub(super) power: Value,
    /// The speed up to which it gives its rated torque, such as "1750 rpm".
    pub(super) base_speed: Value,
    /// Its highest speed, with the field weakened. Default: `base_speed`.
    pub(super) top_speed: Option<Value>,
    /// Of the rotor. Default: "0 kg*m2".
    pub(super) inertia: Option<Value>,
    /// Motor turns per turn of the roll. Default: 1.
    pub(super) ratio: Option<Value>,
    /// Pulses per motor turn. Default: 4096.
    pub(super) encoder_ppr: Option<Value>,
    /// Rated voltage. Default: "500 V" for DC, "400 V" for AC.
    pub(super) voltage: Option<Value>,
    /// Of the armature. Default: what drops 5 % of the voltage at rated current.
    pub(super) resistance: Option<Value>,
    /// Of a DC motor's armature. Default: 30 ms times `resistance`.
    pub(super) inductance: Option<Value>,
    /// An AC motor's, at base speed. Default: "50 Hz".
    pub(super) frequency: Option<Value>,
    /// The time constant of the converter's current loop. Default: "6 ms" for DC, "3 ms" for AC.
    pub(super) current_lag: Option<Value>,
    /// A flexible shaft to the roll. Without it, the shaft is rigid.
    pub(super) shaft: Option<Spanned<ShaftEntry>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ShaftEntry {
    /// Torque per twist, at the roll, such as "50000 N*m/rad".
    pub(super) stiffness: Value,
    /// The whole of its free play. Default: "0 deg".
    pub(super) backlash: Option<Value>,
    /// The damping ratio of the rotor's swing on it. Default: "5 %".
    pub(super) damping: Option<Value>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct HelperEntry {
    /// The name of its drive.
    pub(super) name: Word,
    /// Its motor and gear.
    pub(super) motor: Spanned<MotorEntry>,
    /// Its share of the torque on the roll, such as "30 %". Default: by rated torque.
    pub(super) share: Option<Value>,
    /// Other defaults for its drive's parameters.
    #[serde(default)]
    pub(super) parameters: Entries,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SpindleEntry {
    /// The name of its drive.
    pub(super) name: Word,
    /// Of each fresh roll or core. Default: `full` on an unwind, `core` on a rewind.
    pub(super) diameter: Option<Value>,
    /// From the output until the paste roll presses. Default: "80 ms".
    pub(super) paste_delay: Option<Value>,
    /// From the output until the knife cuts. Default: "40 ms".
    pub(super) knife_delay: Option<Value>,
    /// The old web to leave behind the glue line. Default: "0.3 m".
    pub(super) tail: Option<Value>,
    /// From when a spent spindle stands until it has a fresh roll. Default: "30 s".
    pub(super) reload_time: Option<Value>,
    /// Other defaults for its drive's parameters.
    #[serde(default)]
    pub(super) parameters: Entries,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct TractionEntry {
    /// The coefficient of friction between web and roll.
    pub(super) friction: Value,
    /// The angle of wrap, such as "180 deg".
    pub(super) wrap: Value,
    /// The force of a closed nip. Without it there is none.
    pub(super) nip_load: Option<Value>,
    /// The pull that the closed nip takes. Default: 0.5 % of `nip_load`.
    pub(super) nip_drag: Option<Value>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct IdlersEntry {
    /// How many. They divide the span into equal legs.
    pub(super) count: Value,
    /// Of each.
    pub(super) diameter: Value,
    /// Of each.
    pub(super) inertia: Value,
    /// The pull that it takes to turn each. Default: "0 N".
    pub(super) drag: Option<Value>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct DancerEntry {
    /// The distance between its end stops, such as "400 mm".
    pub(super) travel: Value,
    /// The mass that moves, such as "10 kg".
    pub(super) mass: Value,
    /// The strands of web that it hangs in. Default: 2.
    pub(super) strands: Option<Value>,
    /// The angle of wrap on its roll. Default: "180 deg".
    pub(super) wrap: Option<Value>,
    /// The dry friction against its motion. Default: "0 N".
    pub(super) friction: Option<Value>,
    /// The viscous friction, in N*s/m. Default: 5 for each kg of `mass`.
    pub(super) damping: Option<Value>,
    /// The share of its travel at which it is threaded and held. Default: "50 %".
    pub(super) position: Option<Value>,
}

#[derive(Deserialize, Default, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct LoadCellEntry {
    /// The highest tension that it reads. Default: the web's strength.
    pub(super) range: Option<Value>,
    /// The standard deviation of a reading. Default: 0.012 % of `range`.
    pub(super) noise: Option<Value>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PlsEntry {
    /// It starts the names of the switch's signals.
    pub(super) name: Word,
    /// The section whose roll turns the resolver.
    pub(super) follows: Word,
    /// The web in one turn of the resolver, such as "400 mm".
    pub(super) repeat: Value,
    /// The number of stored programs, up to 8. Default: 1.
    pub(super) programs: Option<Spanned<usize>>,
    /// Whether a fault or silence of the switch quick-stops the line.
    #[serde(default)]
    pub(super) stops_line: bool,
    /// Groups 1 to 8, in order. Default: one with every output and input.
    #[serde(default)]
    pub(super) group: Vec<Spanned<GroupEntry>>,
    /// The outputs that have dwells.
    #[serde(default)]
    pub(super) output: Vec<Spanned<OutputEntry>>,
    /// For the plant: what marks the web when an output is on.
    #[serde(default)]
    pub(super) actuator: Vec<ActuatorEntry>,
    /// For the plant: eyes that see printed marks.
    #[serde(default)]
    pub(super) sensor: Vec<SensorEntry>,
    /// The power-up value of any other setting.
    #[serde(default)]
    pub(super) parameters: Entries,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct GroupEntry {
    /// The counts in one turn. Default: 360.
    pub(super) scale: Option<f64>,
    /// The counts that its position is shifted by. Default: 0.
    pub(super) offset: Option<f64>,
    /// The numbers of its outputs.
    #[serde(default)]
    pub(super) outputs: Vec<usize>,
    /// The numbers of its inputs.
    #[serde(default)]
    pub(super) inputs: Vec<usize>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct OutputEntry {
    /// From 1 to 32.
    pub(super) number: usize,
    /// Pairs of `[on, off]`, in its group's counts.
    #[serde(default)]
    pub(super) dwells: Vec<Spanned<Vec<f64>>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ActuatorEntry {
    /// The number of the output that works it.
    pub(super) output: Value,
    /// From that output's rise until it marks the web. Default: "0 ms".
    pub(super) on_delay: Option<Value>,
    /// From that output's fall until it stops. Default: `on_delay`.
    pub(super) off_delay: Option<Value>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SensorEntry {
    /// The number of the input that it is wired to.
    pub(super) input: Value,
    /// The web that passes before the first mark.
    pub(super) at: Value,
    /// The length of a mark.
    pub(super) length: Value,
    /// From one mark to the next. Default: `repeat`.
    pub(super) pitch: Option<Value>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct InterfaceEntry {
    /// It starts the names of the module's signals.
    pub(super) name: Word,
    /// 1 or 4. Default: 4.
    pub(super) ports: Option<Spanned<usize>>,
    /// The ports that have a drive.
    #[serde(default)]
    pub(super) port: Vec<PortEntry>,
    /// The power-up value of any register or setting.
    #[serde(default)]
    pub(super) parameters: Entries,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PortEntry {
    /// From 1.
    pub(super) number: Spanned<usize>,
    /// The drive on it. A drive is on one port at most.
    pub(super) drive: Word,
    /// The registers that carry the drive's parameters.
    #[serde(default)]
    pub(super) map: Vec<MapEntry>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct MapEntry {
    /// Its number in the whole module.
    pub(super) register: Spanned<usize>,
    /// The drive's parameter, by name, number or label.
    pub(super) parameter: Word,
    /// The size of one count, such as "0.1 N". Default: one SI unit.
    pub(super) scale: Option<Value>,
}

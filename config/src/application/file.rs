//! The keys of an application file, as written. `docs/applications.md` says what each means.

use lineshaft_control::block::{Pin, Spec};
use schemars::{JsonSchema, Schema};
use serde::Deserialize;
use serde_json::json;

use super::standard_names;
use crate::scalar::{Entries, Scalar};
use crate::schema;
use crate::spanned::Spanned;

/// A Lineshaft application: the block diagram of a drive.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ApplicationFile {
    /// The version of this format: 1.
    #[serde(rename = "format")]
    _format: Option<i64>,
    /// Standard applications, or their parts.
    #[serde(default)]
    #[schemars(transform = schema::items(schema::one_of_names(standard_names())))]
    pub(super) include: Vec<Spanned<String>>,
    /// Retained settings, by name.
    #[serde(default)]
    pub(super) calibration: Entries<CalibrationEntry>,
    /// The blocks. Each runs after those that feed it.
    #[serde(default)]
    pub(super) block: Vec<BlockEntry>,
    /// Other sources for included pins, by "BLOCK.PIN" or by the signal that they read.
    #[serde(default)]
    pub(super) rewire: Entries,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CalibrationEntry {
    /// A pin reads it as a number in this unit.
    pub(super) unit: Option<Spanned<String>>,
    /// Its value until another is set. `true` or `false` makes it a bit.
    pub(super) default: Option<Spanned<Scalar>>,
    /// Its least value.
    pub(super) min: Option<Spanned<Scalar>>,
    /// Its greatest value.
    pub(super) max: Option<Spanned<Scalar>>,
    /// Makes it one of these words. A pin reads the word's position, from 0.
    pub(super) options: Option<Spanned<Vec<String>>>,
    /// `false` locks it while the drive runs.
    pub(super) while_running: Option<bool>,
    /// Whether it can never be written.
    #[serde(default)]
    pub(super) constant: bool,
    /// What it means.
    #[serde(default)]
    pub(super) about: String,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(transform = block_pins)]
pub(crate) struct BlockEntry {
    /// Its name, and that of its first output's signal.
    pub(super) name: Spanned<String>,
    /// The type of block.
    #[serde(rename = "type")]
    #[schemars(transform = block_types)]
    pub(super) kind: Spanned<String>,
    /// It runs every 1, 3 or 6 ticks of 1/360 s. Default: 3.
    pub(super) task: Option<Spanned<usize>>,
    /// The unit that its first output is shown in.
    pub(super) unit: Option<Spanned<String>>,
    /// What its first output means.
    pub(super) about: Option<String>,
    /// For each pin a signal, a number, `true` or `false`. A pin left out has its default.
    #[serde(default)]
    pub(super) inputs: Entries,
    /// Other names for the signals of its outputs, by pin.
    #[serde(default)]
    pub(super) outputs: Entries<String>,
}

fn spellings(spec: &Spec) -> Vec<&'static str> {
    [&[spec.name], spec.aliases].concat()
}

/// Offers each type of block with its summary.
fn block_types(word: &mut Schema) {
    let specs = Spec::all();
    let offered = specs.iter().map(|spec| json!({ "const": spec.name, "description": spec.summary() }));
    let taken: Vec<&str> = specs.iter().flat_map(|spec| spellings(spec)).collect();
    word.insert(
        "anyOf".to_owned(),
        offered.chain([json!({ "pattern": schema::any_spelling(&taken) })]).collect(),
    );
}

/// Offers a block the pins of its type.
fn block_pins(block: &mut Schema) {
    let pins = |pins: &[Pin]| json!({ "properties": schema::described(pins.iter().map(|pin| (pin.name, pin.about.trim().to_owned()))) });
    let rule = |spec: &Spec| {
        let word = json!({ "pattern": schema::any_spelling(&spellings(spec)) });
        json!({
            "if": { "required": ["type"], "properties": { "type": word } },
            "then": { "properties": { "inputs": pins(spec.inputs), "outputs": pins(spec.outputs) } },
        })
    };
    block.insert("allOf".to_owned(), Spec::all().into_iter().map(rule).collect());
}

//! The programmable limit switch: outputs that switch at programmed angles of a resolver.
//!
//! [`PlsDesign::declare`] adds its signals and exchanges to a blueprint. In cycle `n` the device
//! takes the resolver's samples up to time `n`, and publishes the [`Edge`]s that it predicts from
//! time `n + 1` to `n + 2`. `docs/pls.md` is the user's reference.

mod add_on;
mod cam;
mod capture;
mod commands;
mod design;
mod device;
mod edges;
mod inputs;
mod outputs;
mod program;
mod rules;
mod settings;
mod shaft;
mod signals;

pub use design::{GroupSetup, OutputSetup, PlsDesign, PlsSetup, SetupError};
pub use edges::{Edge, EdgeWindow};
pub use signals::{PlantSlots, SensorSlots};

/// Counts in one turn of the 14-bit resolver.
pub const RESOLVER_COUNTS: u32 = 1 << 14;

/// The resolver's highest speed.
pub const TOP_RPM: f64 = 2048.0;

/// The number of outputs.
pub const OUTPUTS: usize = 32;

/// The number of inputs that are wired to sensors. The host sets the rest.
pub const SENSORS: usize = 8;

const HIGH_SPEED_OUTPUTS: usize = 16;
const INPUTS: usize = 16;
const GROUPS: usize = 8;
const DWELLS: usize = 8;
const WORD_MAX: f64 = u16::MAX as f64;

/// The positions of the set bits of `mask`, lowest first.
fn members(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then_some(mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(lowest)
    })
}

fn has(mask: u32, position: usize) -> bool {
    mask >> position & 1 == 1
}

/// An angle in turns, taken the short way round.
fn short_way(turns: f64) -> f64 {
    turns - turns.round()
}

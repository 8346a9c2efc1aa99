//! Puts the rolls that the line last had on the stands of a simulated plant, which retains none.

use lineshaft_config::{Address, Directory};
use lineshaft_control::node::Request;
use lineshaft_control::signal::Slot;
use tokio::sync::Mutex;
use tonic::Status;

use crate::Keeper;
use crate::nodes::LINE;

/// A plant that has passed more web than this, in metres, was running before its supervisor.
const UNMOVED: f64 = 0.05;

/// The power-up of the plant that has been seen to.
#[derive(Default)]
pub(crate) struct PlantRolls(Mutex<Option<u64>>);

impl Keeper {
    /// Acts once for each power-up of the plant. A diameter that is entered later is no news of its roll.
    pub(crate) async fn load_rolls(&self) -> Result<(), Status> {
        let (nodes, mut seen) = (&self.nodes, self.plant_rolls.0.lock().await);
        let Ok(plant) = nodes.directory.node(Directory::PLANT) else { return Ok(()) };
        let master = &nodes.machine.sections[nodes.machine.master].name;
        let state = nodes.read_node(plant, nodes.slot(plant, &format!("{master}.length")).as_slice()).await?;
        let is_new = *seen != Some(state.boot) && state.values.iter().all(|length| length.abs() < UNMOVED);
        let rolls = if is_new && !state.lockstep { self.stored_rolls(plant).await } else { Vec::new() };
        if !rolls.is_empty() {
            nodes.request(plant, &Request::Write(rolls)).await?;
        }
        *seen = Some(state.boot);
        Ok(())
    }

    /// The writes that give `plant` the retained diameters.
    async fn stored_rolls(&self, plant: usize) -> Vec<(Slot, f64)> {
        let (nodes, retained) = (&self.nodes, self.settings.retained().await.values);
        // A two-spindle winder gauges whatever rolls it finds.
        let single = nodes.machine.sections.iter().filter(|section| section.spindle.is_none());
        single
            .filter_map(|section| {
                let (build, name) = (section.build()?, &section.name);
                let stored = Address { node: LINE, slot: nodes.slot(LINE, &format!("diameter.{name}"))? };
                let diameter = retained.get(&stored)?.clamp(build.core, build.full);
                Some((nodes.slot(plant, &format!("{name}.new_roll"))?, diameter))
            })
            .collect()
    }
}

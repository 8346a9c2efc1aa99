//! Declares a limit switch, with the program that it powers up with.

use std::sync::Arc;

use super::commands::Command;
use super::device::Pls;
use super::program::Program;
use super::settings::Settings;
use super::signals::{PlantSlots, Signals};
use super::{DWELLS, GROUPS, INPUTS, OUTPUTS, edges, rules};
use crate::line::Orders;
use crate::node::{Blueprint, Consumed, Device, OnLoss, Produced};
use crate::signal::{Signal, Slot};

/// Each stored program adds about a thousand slots to the table.
const MOST_PROGRAMS: usize = 8;

/// A group as the line file gives it.
#[derive(Debug, Clone, PartialEq)]
pub struct GroupSetup {
    /// Counts in one turn.
    pub scale: f64,
    /// Counts added to the resolver's position.
    pub offset: f64,
    /// The numbers of its outputs, from 1.
    pub outputs: Vec<usize>,
    /// The numbers of its inputs, from 1.
    pub inputs: Vec<usize>,
}

impl Default for GroupSetup {
    fn default() -> Self {
        Self { scale: 360.0, offset: 0.0, outputs: Vec::new(), inputs: Vec::new() }
    }
}

/// An output as the line file gives it.
#[derive(Debug, Clone, PartialEq)]
pub struct OutputSetup {
    /// Its number, from 1.
    pub number: usize,
    /// The on and off position of each dwell, in the counts of its group.
    pub dwells: Vec<[f64; 2]>,
}

/// What a line file says of a limit switch. [`PlsDesign::set_defaults`] takes all other settings.
#[derive(Debug, Clone, PartialEq)]
pub struct PlsSetup {
    /// The groups, from group 1. With none, group 1 has every output and input, and 360 counts.
    pub groups: Vec<GroupSetup>,
    /// The outputs that have dwells.
    pub outputs: Vec<OutputSetup>,
    /// How many programs it can store, 1 to 8.
    pub programs: usize,
}

impl Default for PlsSetup {
    fn default() -> Self {
        Self { groups: Vec::new(), outputs: Vec::new(), programs: 1 }
    }
}

/// Why a default was refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{setting}: {reason}")]
pub struct SetupError {
    /// The signal's name within the node, or `group`, `output_N` or `programs` for a fault in a list.
    pub setting: String,
    /// The cause, what is allowed, and the error code.
    pub reason: String,
}

/// Checks a number in the setup, which has no signal that the rules could check.
fn counted(setting: &str, what: &str, number: usize, most: usize) -> Result<usize, SetupError> {
    if (1..=most).contains(&number) {
        return Ok(number);
    }
    let reason =
        format!("{what} {number} is out of range; allowed: 1 to {most} (error code 1: invalid data value)");
    Err(SetupError { setting: setting.to_owned(), reason })
}

impl PlsSetup {
    fn values(&self, settings: &Settings) -> Result<Vec<(Slot, f64)>, SetupError> {
        let all = |count| (1..=count).collect();
        let sole = [GroupSetup { outputs: all(OUTPUTS), inputs: all(INPUTS), ..GroupSetup::default() }];
        let groups = if self.groups.is_empty() { &sole[..] } else { &self.groups };
        counted("group", "group", groups.len(), GROUPS)?;
        let mut values = Vec::new();
        for (number, (group, slots)) in (1..).zip(groups.iter().zip(&settings.groups)) {
            values.extend([(slots.scale, group.scale), (slots.offset, group.offset)]);
            for (kind, slot, listed, most) in [
                ("output", slots.outputs, &group.outputs, OUTPUTS),
                ("input", slots.inputs, &group.inputs, INPUTS),
            ] {
                let mut mask = 0_u32;
                for &member in listed {
                    mask |= 1 << (counted(&format!("group_{number}.{kind}s"), kind, member, most)? - 1);
                }
                values.push((slot, mask.into()));
            }
        }
        for (i, OutputSetup { number, dwells }) in self.outputs.iter().enumerate() {
            let setting = format!("output_{number}");
            let slots = &settings.outputs[counted(&setting, "output", *number, OUTPUTS)? - 1];
            if self.outputs[..i].iter().any(|earlier| earlier.number == *number) {
                let reason =
                    format!("output {number} is given twice; list its 1 to {DWELLS} dwells together");
                return Err(SetupError { setting, reason });
            }
            values.push((slots.dwell_count, dwells.len() as f64));
            values.extend(slots.dwells.as_flattened().iter().copied().zip(dwells.iter().flatten().copied()));
        }
        Ok(values)
    }
}

/// Where everything is in the table.
#[derive(Debug)]
pub(super) struct Layout {
    pub(super) signals: Signals,
    pub(super) settings: Settings,
    pub(super) edges: Produced,
    status: Produced,
    /// Kept for the names in refusals.
    pub(super) blueprint: Blueprint,
}

/// A declared limit switch, from which any number of devices can be made.
#[derive(Debug, Clone)]
pub struct PlsDesign {
    layout: Arc<Layout>,
    program: Arc<Program>,
}

impl PlsDesign {
    /// Adds the switch's signals and its two exchanges to `blueprint`, which an error leaves as it was.
    pub fn declare(blueprint: &mut Blueprint, setup: &PlsSetup) -> Result<Self, SetupError> {
        let programs = counted("programs", "program", setup.programs, MOST_PROGRAMS)?;
        let mut draft = blueprint.clone();
        draft.commands = Command::ALL.map(|(name, _)| name).into();
        let Blueprint { name, catalog, produced, .. } = &mut draft;
        let signals = Signals::declare(catalog);
        catalog[signals.common.selected_program].max = programs as f64;
        let settings = Settings::declare(catalog, programs);
        let edge_slots = edges::declare(catalog);
        let edges = Produced::new(name, "edges", 1, catalog, edge_slots);
        let status = Produced::new(name, "status", 1, catalog, signals.status_words());
        produced.extend([edges.clone(), status.clone()]);
        let values = setup.values(&settings)?;
        let program = Arc::new(Program::read(&settings, &catalog.defaults()));
        let layout = Arc::new(Layout { signals, settings, edges, status, blueprint: draft.clone() });
        let mut design = Self { layout, program };
        design.set_defaults(&mut draft, &values)?;
        *blueprint = draft;
        Ok(design)
    }

    /// Changes the power-up values of writable signals: all of them, or none if the rules refuse one.
    ///
    /// Until they are saved over, the stored programs hold the power-up program.
    pub fn set_defaults(
        &mut self,
        blueprint: &mut Blueprint,
        values: &[(Slot, f64)],
    ) -> Result<(), SetupError> {
        let (settings, catalog) = (&self.layout.settings, &mut blueprint.catalog);
        let refused = |slot: Slot, reason| SetupError { setting: catalog[slot].name.clone(), reason };
        let mut table = catalog.defaults();
        for &(slot, value) in values {
            catalog.check_write(slot, value).map_err(|reason| refused(slot, reason))?;
            table[slot] = value;
        }
        rules::check(settings, &table, values).map_err(|broken| refused(broken.slot, broken.to_string()))?;
        for (running, stored) in (1..=settings.stored_programs).flat_map(|program| settings.twins(program)) {
            if catalog[stored].default == catalog[running].default {
                catalog[stored].default = table[running];
            }
        }
        for &(slot, value) in values {
            catalog[slot].default = value;
        }
        self.program = Arc::new(Program::read(settings, &table));
        Ok(())
    }

    /// The device at power-up.
    pub fn device(&self) -> Box<dyn Device> {
        Box::new(Pls::new(Arc::clone(&self.layout), Program::clone(&self.program)))
    }

    /// The inputs that the plant feeds.
    pub fn plant(&self) -> PlantSlots {
        self.layout.signals.plant
    }

    /// The exchange `edges`, which [`super::EdgeWindow::decode`] reads.
    pub fn edges(&self) -> &Produced {
        &self.layout.edges
    }

    /// The exchange `status`: the 17 scheduled words to the host.
    pub fn status(&self) -> &Produced {
        &self.layout.status
    }

    /// The 7 scheduled words from the host.
    pub fn host_words(&self) -> [Slot; 7] {
        self.layout.signals.host_words()
    }

    /// Its copy of the line's orders, for the reset and the interlocks.
    pub fn orders(&self) -> Orders {
        self.layout.signals.orders
    }

    /// Wires the fault check relay of `switch` to a new input of `drive`, which is low while the switch
    /// is faulted or silent.
    pub fn wire_relay(&self, switch: &mut Blueprint, drive: &mut Blueprint) -> Slot {
        let healthy = self.layout.signals.common.healthy;
        let relay = Produced::new(&switch.name, "relay", 1, &switch.catalog, vec![healthy]);
        let input = Signal::bit().input().named(format!("pls.{}.healthy", switch.name));
        let input = drive.catalog.add(input.about("The limit switch is heard and has no fault."));
        let ok = drive.catalog.mirror(|catalog| catalog.add(Signal::bit()));
        drive.consumed.push(Consumed { on_loss: OnLoss::Zero, ..relay.subscribe(ok, [(healthy, input)]) });
        switch.produced.push(relay);
        input
    }
}

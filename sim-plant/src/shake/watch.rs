//! The signals that a shake reads and writes.

use lineshaft_config::line::{Drive, Duty};
use lineshaft_config::units::Problem;
use lineshaft_config::{Address, Directory};

use crate::Simulation;

pub(super) struct Watch {
    pub(super) state: Address,
    pub(super) speed_setpoint: Address,
    pub(super) sections: Vec<SectionWatch>,
    master: usize,
}

/// A drive and what it turns.
pub(super) struct SectionWatch {
    pub(super) name: String,
    /// Its drive's position in the directory.
    pub(super) node: usize,
    pub(super) faulted: Address,
    pub(super) arm_enable: Address,
    pub(super) supervisor_ok: Address,
    pub(super) reference_speed: Address,
    pub(super) ride_through: Address,
    /// `accel_time` and `decel_time`.
    pub(super) ramp_times: [Address; 2],
    /// Where it holds a tension.
    pub(super) tension_setpoint: Option<Address>,
    pub(super) tension_target: Address,
    /// On a winder.
    pub(super) entered_diameter: Option<Address>,
    pub(super) true_speed: Address,
    pub(super) true_tension: Address,
    pub(super) true_diameter: Address,
    pub(super) contact: Address,
    /// Where it holds a span.
    pub(super) web_break: Option<Address>,
}

impl Watch {
    pub(super) fn new(simulation: &Simulation) -> Result<Self, Problem> {
        let Simulation { directory, machine, .. } = simulation;
        let mut sections = Vec::new();
        for Drive { name, section, duty, .. } in machine.drives() {
            let section = &machine.sections[section];
            let drive = |signal| directory.find(&format!("{name}.{signal}"));
            // A helper has its section's roll, and a second spindle its section's span.
            let plant = |signal| {
                let of = |owner: &str| directory.find(&format!("{}.{owner}.{signal}", Directory::PLANT));
                of(name).or_else(|_| of(&section.name))
            };
            sections.push(SectionWatch {
                name: name.to_owned(),
                node: directory.node(name)?,
                faulted: drive("faulted")?,
                arm_enable: drive("arm_enable")?,
                supervisor_ok: drive("supervisor_ok")?,
                reference_speed: drive("reference_speed")?,
                ride_through: drive("ride_through")?,
                ramp_times: [drive("accel_time")?, drive("decel_time")?],
                tension_setpoint: (drive("tension_setpoint").ok())
                    .filter(|setpoint| directory.signal(*setpoint).access.is_writable()),
                tension_target: drive("tension_target")?,
                entered_diameter: section.build().and(Some(drive("entered_diameter")?)),
                true_speed: plant("speed")?,
                true_tension: plant("tension")?,
                true_diameter: plant("diameter")?,
                contact: plant("contact")?,
                web_break: plant("web_break").ok().filter(|_| duty == Duty::Lead),
            });
        }
        let line = |signal| directory.find(&format!("{}.{signal}", Directory::LINE));
        Ok(Self {
            state: line("state")?,
            speed_setpoint: line("speed_setpoint")?,
            sections,
            master: machine.master,
        })
    }

    pub(super) fn master(&self) -> &SectionWatch {
        &self.sections[self.master]
    }
}

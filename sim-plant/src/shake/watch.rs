//! The signals that a shake reads and writes.

use lineshaft_config::units::Problem;
use lineshaft_config::{Address, Directory};

use crate::Simulation;

pub(super) struct Watch {
    pub(super) state: Address,
    pub(super) speed_setpoint: Address,
    pub(super) sections: Vec<SectionWatch>,
    master: usize,
}

pub(super) struct SectionWatch {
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
        for section in &machine.sections {
            let drive = |signal| directory.find(&format!("{}.{signal}", section.name));
            let plant = |signal| directory.find(&format!("{}.{}.{signal}", Directory::PLANT, section.name));
            sections.push(SectionWatch {
                node: directory.node(&section.name)?,
                faulted: drive("faulted")?,
                arm_enable: drive("arm_enable")?,
                supervisor_ok: drive("supervisor_ok")?,
                reference_speed: drive("reference_speed")?,
                ride_through: drive("ride_through")?,
                ramp_times: [drive("accel_time")?, drive("decel_time")?],
                tension_setpoint: Some(drive("tension_setpoint")?)
                    .filter(|setpoint| directory.signal(*setpoint).access.is_writable()),
                entered_diameter: section.build().and(Some(drive("entered_diameter")?)),
                true_speed: plant("speed")?,
                true_tension: plant("tension")?,
                true_diameter: plant("diameter")?,
                contact: plant("contact")?,
                web_break: plant("web_break").ok(),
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

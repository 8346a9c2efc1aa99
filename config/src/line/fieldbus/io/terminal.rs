//! The signals that can be wired to a rack, and which of them a real drive cannot do without.

use std::ops::Range;

use lineshaft_control::drive::terminals::{References, Sensors};
use lineshaft_control::names;
use lineshaft_control::pls::OUTPUTS;
use lineshaft_control::signal::{Catalog, Signal, Slot};

use crate::line::file::Word;
use crate::line::{Control, Drive, Duty, Machine, RealParts};
use crate::source::{Error, Source};

/// What a point stands for. A `drive` is a position in [`Machine::drives`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Terminal {
    /// The speed of a drive's motor, which both its tach inputs follow.
    MotorSpeed(usize),
    /// A drive, and the position of one of its [`Sensors`] among their slots.
    Sensor(usize, usize),
    /// A drive, and the position of one of its [`References`] among their slots.
    Reference(usize, usize),
    /// A limit switch by its position among them, and its output, from 0.
    SwitchOutput(usize, usize),
    /// A count of scans, for a watchdog on the rack.
    Heartbeat,
    /// An input that must keep changing, or the others count as stale.
    Alive,
}

impl Terminal {
    /// Whether it goes to the rack.
    pub fn is_output(self) -> bool {
        matches!(self, Self::Reference(..) | Self::SwitchOutput(..) | Self::Heartbeat)
    }

    /// The drive that it belongs to.
    pub fn drive(self) -> Option<usize> {
        match self {
            Self::MotorSpeed(drive) | Self::Sensor(drive, _) | Self::Reference(drive, _) => Some(drive),
            Self::SwitchOutput(..) | Self::Heartbeat | Self::Alive => None,
        }
    }

    pub(super) fn is_in_speed_loop_of(self, drive: usize) -> bool {
        self.drive() == Some(drive) && !matches!(self, Self::Sensor(..))
    }
}

/// Hands out each terminal of a line once.
pub(super) struct Terminals<'a> {
    source: &'a Source,
    machine: &'a Machine,
    drives: Vec<Drive<'a>>,
    switches: Vec<&'a str>,
    /// The terminals of any drive, whose own catalog does not exist until the loops are tuned.
    catalog: Catalog,
    sensors: Sensors,
    references: References,
    motor_speed: Slot,
    wired: Vec<(Terminal, Range<usize>)>,
    simulated: Vec<(Terminal, Range<usize>)>,
}

impl<'a> Terminals<'a> {
    pub(super) fn new(source: &'a Source, machine: &'a Machine, switches: Vec<&'a str>) -> Self {
        let mut catalog = Catalog::default();
        Self {
            source,
            machine,
            drives: machine.drives(),
            switches,
            sensors: Sensors::declare(&mut catalog),
            references: References::declare(&mut catalog),
            motor_speed: catalog.add(Signal::analog("rad/s").named("motor_speed")),
            catalog,
            wired: Vec::new(),
            simulated: Vec::new(),
        }
    }

    /// The terminal that `word` names, and what kind of signal it is.
    pub(super) fn wire(&mut self, word: &Word) -> Result<(Terminal, Signal), Error> {
        let (terminal, signal) = self.find_free(word)?;
        // Each rack may have its own.
        if !matches!(terminal, Terminal::Heartbeat | Terminal::Alive) {
            self.wired.push((terminal, word.span()));
        }
        Ok((terminal, signal))
    }

    pub(super) fn leave_simulated(&mut self, word: &Word) -> Result<(), Error> {
        let (terminal @ Terminal::Sensor(..), _) = self.find_free(word)? else {
            let cause = format!("`{}` cannot be left simulated", word.get_ref());
            return Err(self.source.error(word.span(), cause, "list only sensors other than `motor_speed`"));
        };
        self.simulated.push((terminal, word.span()));
        Ok(())
    }

    fn is_listed(&self, terminal: Terminal) -> bool {
        self.wired.iter().chain(&self.simulated).any(|(listed, _)| *listed == terminal)
    }

    fn find_free(&self, word: &Word) -> Result<(Terminal, Signal), Error> {
        let name = word.get_ref();
        let refuse =
            |what: &str, fix: String| self.source.error(word.span(), format!("`{name}` {what}"), fix);
        let (terminal, signal) = self.find(name).map_err(|fix| refuse("is no terminal", fix))?;
        if self.is_listed(terminal) {
            return Err(refuse("is listed twice", "remove one".to_owned()));
        }
        let section = terminal.drive().map(|drive| &self.machine.sections[self.drives[drive].section]);
        if section.is_some_and(|section| section.spindle.is_some()) {
            let fix = "leave it simulated: a splice must be timed more finely than remote I/O can".to_owned();
            return Err(refuse("belongs to a two-spindle winder", fix));
        }
        Ok((terminal, signal))
    }

    /// An error says what to write instead.
    fn find(&self, name: &str) -> Result<(Terminal, Signal), String> {
        let Some((node, own)) = name.split_once('.') else {
            let position = names::position(name, ["heartbeat", "alive"])
                .ok_or("write it as NODE.SIGNAL, or use `heartbeat` or `alive`")?;
            return Ok(([Terminal::Heartbeat, Terminal::Alive][position], Signal::whole()));
        };
        if let Some(switch) = names::position(node, &self.switches) {
            let output = names::position(own, (1..=OUTPUTS).map(|number| format!("output_{number}")))
                .ok_or_else(|| format!("a limit switch has `output_1` to `output_{OUTPUTS}`"))?;
            return Ok((Terminal::SwitchOutput(switch, output), Signal::bit()));
        }
        let drives = self.drives.iter().map(|drive| drive.name);
        let drive = names::position(node, drives.clone())
            .ok_or_else(|| names::advice(node, drives.chain(self.switches.iter().copied())))?;
        let wirable = self.wirable();
        let slot = self.catalog.find(own).filter(|slot| wirable.contains(slot)).ok_or_else(|| {
            names::advice(own, wirable.iter().map(|slot| self.catalog[*slot].name.as_str()))
        })?;
        Ok((self.terminal(drive, slot), self.catalog[slot].clone()))
    }

    fn wirable(&self) -> Vec<Slot> {
        let (s, r) = (&self.sensors, &self.references);
        [
            &[
                r.m_contactor,
                r.current_reference,
                r.field_reference,
                r.dancer_load,
                r.dancer_lock,
                r.nip_lift,
            ][..],
            &[self.motor_speed, s.contact_closed, s.current, s.armature_volts, s.field_current, s.tension],
            &[s.dancer_position, s.nip_load, s.supply_volts, s.line_freq, s.heat_sink, s.control_power],
            &s.user,
            &s.analog_volts,
        ]
        .concat()
    }

    fn terminal(&self, drive: usize, slot: Slot) -> Terminal {
        let among = |slots: Vec<Slot>| slots.iter().position(|other| *other == slot);
        match (among(self.sensors.slots()), among(self.references.slots())) {
            (Some(sensor), _) => Terminal::Sensor(drive, sensor),
            (_, Some(reference)) => Terminal::Reference(drive, reference),
            (None, None) => Terminal::MotorSpeed(drive),
        }
    }

    /// What `drive` regulates and trips by. None of it may come from the model by an oversight.
    fn needed(&self, drive: &Drive<'_>) -> Vec<Slot> {
        let (s, r) = (&self.sensors, &self.references);
        let mut slots = vec![r.m_contactor, r.current_reference, self.motor_speed];
        slots.extend([s.contact_closed, s.current, s.armature_volts, s.field_current]);
        if let Some(span) = self.machine.held_span(drive.section).filter(|_| drive.duty == Duty::Lead) {
            slots.push(s.tension);
            slots.extend(self.machine.spans[span].dancer.map(|_| s.dancer_position));
        }
        slots
    }

    /// The web is taken to be real where something real measures it.
    pub(super) fn real_parts(&self, delay: f64) -> Result<RealParts, Error> {
        let mut real = RealParts { delay, ..RealParts::default() };
        let place = |drive, slot| self.wired.iter().find(|(wired, _)| *wired == self.terminal(drive, slot));
        // A section's own drive has the same position as the section.
        for (position, section) in self.machine.sections.iter().enumerate() {
            let Some((_, motor)) = place(position, self.motor_speed) else { continue };
            let gauges = [self.sensors.tension, self.sensors.dancer_position];
            let has_web = gauges.into_iter().any(|gauge| place(position, gauge).is_some());
            if !has_web && matches!(section.control, Control::Torque | Control::LoadCellTorque) {
                let cause = format!(
                    "`{}` pulls by torque, and no simulated web can hold a real roll back",
                    section.name
                );
                return Err(self.source.error(
                    motor.clone(),
                    cause,
                    "wire its `tension`, or choose another `control`",
                ));
            }
            real.sections.push(position);
            real.spans.extend(self.machine.held_span(position).filter(|_| has_web));
        }
        Ok(real)
    }

    /// A section with one terminal on a rack is real, and so are all its drives.
    pub(super) fn check_whole(&self) -> Result<(), Error> {
        for (position, drive) in self.drives.iter().enumerate() {
            let of_section = |(terminal, _): &&(Terminal, Range<usize>)| {
                terminal.drive().is_some_and(|other| self.drives[other].section == drive.section)
            };
            let Some((_, place)) = self.wired.iter().chain(&self.simulated).find(of_section) else {
                continue;
            };
            let mut needed = self.needed(drive).into_iter().map(|slot| (slot, self.terminal(position, slot)));
            if let Some((slot, terminal)) = needed.find(|(_, terminal)| !self.is_listed(*terminal)) {
                let (section, signal) =
                    (&self.machine.sections[drive.section].name, &self.catalog[slot].name);
                let cause = format!("`{section}` is on real I/O, but `{}.{signal}` is not wired", drive.name);
                let fix = match terminal {
                    Terminal::Sensor(..) => "add it to `points`, or to `simulated` to take it from the model",
                    _ => "add it to `points`",
                };
                return Err(self.source.error(place.clone(), cause, fix));
            }
        }
        Ok(())
    }
}

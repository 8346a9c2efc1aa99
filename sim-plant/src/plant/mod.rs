//! The plant as a device: references in, physics, sensors out.

mod converter;
mod real;
mod roll;
mod section;

use lineshaft_config::line::{self, Duty, Machine, WEB_KEYS};
use lineshaft_control::drive::Common;
use lineshaft_control::node::{Blueprint, Device, Event, Scan, Severity};
use lineshaft_control::signal::{Signal, Slot, Table};
use lineshaft_control::time::TICKS_PER_CYCLE;

use self::converter::Converter;
pub(crate) use self::real::Real;
pub use self::real::RemoteIo;
use self::roll::RollSlots;
use self::section::SectionSlots;
use crate::cams::{Cam, CamSlots, Travel};
use crate::physics::Physics;
use crate::sensors::Noise;

const WEB_BROKE: Event = Event::new(Severity::Notice, "web-parted", "");
const SPLICE_MISSED: Event = Event::new(Severity::Notice, "splice-missed", "");

/// A drive's converter, and the drivetrain that it feeds.
#[derive(Debug, Clone)]
pub(crate) struct Wired {
    pub(crate) converter: Converter,
    roll: usize,
    drivetrain: usize,
}

/// Where everything lies in the plant's table.
#[derive(Debug, Clone)]
pub(crate) struct Wiring {
    /// In the order of [`Machine::drives`].
    pub(crate) drives: Vec<Wired>,
    /// In the order of [`Physics::rolls`], each with the position of its own drive.
    rolls: Vec<(RollSlots, usize)>,
    sections: Vec<SectionSlots>,
    web: Vec<Slot>,
}

impl Wiring {
    /// Adds the web and the sections to `plant`.
    pub(crate) fn declare(plant: &mut Blueprint, machine: &Machine) -> Self {
        let (catalog, mut web) = (&mut plant.catalog, machine.web);
        let of_web = WEB_KEYS.map(|key| {
            let signal = Signal::analog(key.unit).volatile(*(key.field)(&mut web)).range(1e-9, 1e12);
            let about = format!("The {} of the web in the machine.", key.name.replace('_', " "));
            catalog.add(signal.named(format!("web.{}", key.name)).about(about))
        });
        let sections = (0..machine.sections.len()).map(|it| SectionSlots::declare(catalog, machine, it));
        Self { sections: sections.collect(), web: of_web.to_vec(), drives: Vec::new(), rolls: Vec::new() }
    }

    /// Adds the next of [`Machine::drives`], whose node is `blueprint`.
    pub(crate) fn connect(
        &mut self,
        plant: &mut Blueprint,
        blueprint: &mut Blueprint,
        common: &Common,
        machine: &Machine,
        drive: &line::Drive<'_>,
    ) {
        let section = &machine.sections[drive.section];
        let (roll, drivetrain) = match drive.duty {
            Duty::Helper(index) => (drive.section, index + 1),
            Duty::Lead | Duty::Spindle => {
                let diameter = blueprint.catalog[common.machine.entered_diameter].default;
                let slots = RollSlots::declare(&mut plant.catalog, drive.name, section, diameter);
                self.rolls.push((slots, self.drives.len()));
                (self.rolls.len() - 1, 0)
            }
        };
        let converter = Converter::declare(plant, blueprint, common, drive.motor);
        self.drives.push(Wired { converter, roll, drivetrain });
    }

    /// Has the model follow a real motor. Without a `speed`, the drive's I/O is lost.
    fn follow(&mut self, table: &mut Table, drive: usize, speed: Option<f64>) {
        let Wired { converter, roll, drivetrain } = &mut self.drives[drive];
        converter.real_speed = speed.map(|speed| speed.clamp(-roll::FASTEST, roll::FASTEST));
        table.set_bit(converter.sensors.io_lost, speed.is_none());
        if *drivetrain == 0 {
            self.rolls[*roll].0.impose(table, converter.real_speed);
        }
    }

    /// The bit that breaks each span.
    pub(crate) fn web_breaks(&self) -> impl Iterator<Item = (usize, Slot)> {
        self.sections.iter().filter_map(SectionSlots::web_break)
    }
}

pub(crate) struct Plant {
    wiring: Wiring,
    /// With the web and the mismatches that it has now.
    machine: Machine,
    physics: Physics,
    cams: Vec<(Cam, Travel)>,
    noise: Noise,
    pub(crate) real: Option<Real>,
}

impl Plant {
    pub(crate) fn new(machine: &Machine, wiring: &Wiring, cams: &[CamSlots], seed: u64) -> Self {
        Self {
            wiring: wiring.clone(),
            machine: machine.clone(),
            physics: Physics::new(machine),
            cams: cams.iter().map(|slots| (Cam::new(slots.clone()), Travel::default())).collect(),
            noise: Noise::new(seed),
            real: None,
        }
    }

    /// Takes the drives' outputs. The true values that it shows are those at the start of the cycle, which is
    /// when the drives' were sampled.
    fn load(&mut self, table: &mut Table) {
        let (Wiring { drives, rolls, sections, .. }, physics) = (&mut self.wiring, &mut self.physics);
        for wired in drives.iter_mut() {
            wired.converter.supply(table, &mut physics.rolls[wired.roll].drivetrains[wired.drivetrain]);
        }
        for ((slots, drive), roll) in rolls.iter().zip(&mut physics.rolls) {
            slots.load(table, roll, table.bit(drives[*drive].converter.references.nip_lift));
        }
        for (section, wired) in sections.iter().zip(&*drives) {
            section.load(table, physics, &wired.converter);
        }
        let now = physics.time();
        for turret in &mut physics.turrets {
            let oncoming = &drives[rolls[turret.idle].1].converter;
            let output = |slot| if oncoming.hears_drive(table) { table[slot] } else { 0.0 };
            turret.fire(output(oncoming.references.paste), output(oncoming.references.knife), now);
            sections[turret.section].load_turret(table, turret);
        }
    }

    fn sample(&mut self, table: &mut Table) {
        let (Wiring { drives, rolls, sections, .. }, physics) = (&mut self.wiring, &mut self.physics);
        for wired in drives.iter_mut() {
            let drivetrain = &mut physics.rolls[wired.roll].drivetrains[wired.drivetrain];
            wired.converter.sample(table, drivetrain, &mut self.noise);
        }
        for ((slots, wired), section) in sections.iter().zip(&*drives).zip(&self.machine.sections) {
            slots.sample(table, physics, &wired.converter.sensors, &section.mismatch, &mut self.noise);
        }
        for turret in &physics.turrets {
            for (roll, carries) in [(physics.contacts[turret.section].roll, true), (turret.idle, false)] {
                let sensors = &drives[rolls[roll].1].converter.sensors;
                roll::sample_spindle(
                    table,
                    sensors,
                    &physics.rolls[roll],
                    carries,
                    !carries && turret.loaded,
                );
            }
        }
    }

    fn report_breaks(&mut self, scan: &mut Scan<'_>) {
        for section in self.physics.missed_splices.drain(..) {
            let web_break = self.wiring.sections[section].web_break();
            web_break.into_iter().for_each(|(_, slot)| scan.record(SPLICE_MISSED.about(slot)));
        }
        for (span, web_break) in self.wiring.web_breaks() {
            if self.physics.spans[span].is_broken() && !scan.table.bit(web_break) {
                scan.table.set_bit(web_break, true);
                // Beside a real web, the model's is of no account.
                let load_cell = self.wiring.drives[self.machine.holder(span)].converter.sensors.tension;
                if !self.real.as_ref().is_some_and(|real| real.measures(load_cell)) {
                    scan.record(WEB_BROKE.about(web_break));
                }
            }
        }
    }
}

impl Device for Plant {
    fn scan(&mut self, scan: &mut Scan<'_>) {
        if let Some(real) = &mut self.real {
            real.swap(scan.table, &mut self.wiring, &self.cams, scan.cycle);
        }
        self.load(scan.table);
        for tick in 0..=TICKS_PER_CYCLE as usize {
            if tick > 0 {
                self.physics.tick();
            }
            for (cam, travel) in &mut self.cams {
                travel[tick] = self.physics.contacts[cam.follows()].passed;
            }
        }
        self.sample(scan.table);
        for (cam, travel) in &mut self.cams {
            cam.scan(travel, scan.table, scan.cycle);
        }
        if let Some(real) = &self.real {
            real.sample(scan.table, &self.cams);
        }
        self.report_breaks(scan);
    }

    fn settings_changed(&mut self, table: &mut Table, changed: &[(Slot, f64)]) {
        let (wiring, physics) = (&self.wiring, &mut self.physics);
        for (key, slot) in WEB_KEYS.iter().zip(&wiring.web) {
            *(key.field)(&mut self.machine.web) = table[*slot];
        }
        for (slots, section) in wiring.sections.iter().zip(&mut self.machine.sections) {
            slots.read_mismatch(table, &mut section.mismatch);
        }
        physics.refit(&self.machine);
        for (position, (slots, _)) in wiring.rolls.iter().enumerate() {
            if let Some(&(_, diameter)) = changed.iter().find(|(slot, _)| Some(*slot) == slots.new_roll) {
                physics.load_roll(position, diameter);
            }
        }
        for (span, web_break) in wiring.web_breaks() {
            let span = &mut physics.spans[span];
            match (table.bit(web_break), span.is_broken()) {
                (true, false) => span.cut(),
                (false, true) => span.rethread(),
                _ => {}
            }
        }
    }
}

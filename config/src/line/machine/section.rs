//! A `[[section]]` table.

use super::{DIAMETERS, Reader};
use crate::line::file::{SectionEntry, TractionEntry};
use crate::line::model::{Control, Kind, LoadCell, Mismatch, Motor, Nip, Section, Traction, Web};
use crate::source::Error;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::line) enum KindWord {
    Roll,
    Unwind,
    Rewind,
}

pub(in crate::line) const KINDS: [(&str, KindWord); 3] =
    [("unwind", KindWord::Unwind), ("roll", KindWord::Roll), ("rewind", KindWord::Rewind)];

impl Reader<'_> {
    pub(super) fn section(
        &mut self,
        entry: &SectionEntry,
        position: usize,
        count: usize,
        web: &Web,
    ) -> Result<Section, Error> {
        let source = self.source;
        let diameter = source.measure(&entry.diameter, "m", DIAMETERS)?;
        let misplaced = |place| {
            source.error(
                entry.kind.span(),
                format!("this kind must be the {place} section"),
                "list the sections in the order that the web meets them",
            )
        };
        let kind = match source.pick(&entry.kind, &KINDS)? {
            KindWord::Roll => Kind::Roll,
            KindWord::Unwind if position != 0 => return Err(misplaced("first")),
            KindWord::Rewind if position + 1 != count => return Err(misplaced("last")),
            KindWord::Unwind => Kind::Unwind(self.build(entry, diameter)?),
            KindWord::Rewind => Kind::Rewind(self.build(entry, diameter)?),
        };
        let control = source.pick(&entry.control, &Control::WORDS)?;
        self.check_keys(entry, kind, control)?;

        let motor = self.motor(entry.motor.get_ref())?;
        let helpers = self.helpers(entry, &motor)?;
        let motors = || [&motor].into_iter().chain(helpers.iter().map(|helper| &helper.motor));
        let rotors: f64 = motors().map(Motor::inertia_at_roll).sum();
        // One percent of each motor's rated torque at base speed.
        let usual_friction =
            motors().map(|motor| 0.01 * motor.rated_torque() / motor.base_speed * motor.ratio.powi(2)).sum();
        let range = self.force_or(&entry.load_cell.range, web.breaking_tension, web, 1e-3..=1e9)?;
        let traction = entry.traction.as_ref().filter(|_| kind == Kind::Roll);
        Ok(Section {
            name: entry.name.get_ref().clone(),
            fixed_inertia: source.measure(&entry.inertia, "kg*m2", 1e-7..=1e7)? + rotors,
            friction: source.measure_or(&entry.friction, usual_friction, "N*m*s/rad", 0.0..=1e7)?,
            dry_friction: source.measure_or(&entry.dry_friction, 0.0, "N*m", 0.0..=1e7)?,
            brake: entry.brake.as_ref().map(|brake| source.measure(brake, "N*m", 0.0..=1e8)).transpose()?,
            droop: source.measure_or(&entry.droop, 0.0, "%", 0.0..=20.0)? / 100.0,
            load_cell: LoadCell {
                range,
                noise: self.force_or(&entry.load_cell.noise, 1.2e-4 * range, web, 0.0..=0.1 * range)?,
            },
            traction: traction.map(|traction| self.traction(traction.get_ref(), web)).transpose()?,
            spindle: entry.spindle.as_ref().map(|second| self.spindle(second, kind)).transpose()?,
            taper: self.taper(entry)?,
            wound_tension: 0.0,
            mismatch: Mismatch::default(),
            kind,
            control,
            diameter,
            motor,
            helpers,
        })
    }

    /// Refuses, or warns of, the keys that do not go with this kind and control.
    fn check_keys(&mut self, entry: &SectionEntry, kind: Kind, control: Control) -> Result<(), Error> {
        let is_roll = kind == Kind::Roll;
        if control == Control::Master && !is_roll {
            let cause = format!("a winder cannot use control = \"{}\"", entry.control.get_ref());
            return Err(self.source.error(entry.control.span(), cause, "use \"load-cell\""));
        } else if let Some(helper) = entry.helper.first().filter(|_| !is_roll) {
            let fix = "give it one larger motor";
            return Err(self.source.error(helper.name.span(), "a winder cannot have a `helper`", fix));
        }
        self.ignore(&entry.draw, control != Control::Draw, "only control = \"draw\" uses `draw`");
        self.ignore(&entry.tension, control == Control::Draw, "control = \"draw\" uses no `tension`");
        self.ignore(&entry.tension, control == Control::Master, "the master holds no `tension`");
        self.ignore(&entry.dancer, control == Control::Master, "the master holds no `dancer`");
        self.ignore(&entry.traction, !is_roll, "the web cannot slip on a winder");
        self.ignore(&entry.core, is_roll, "only a winder has a `core`");
        self.ignore(&entry.full, is_roll, "only a winder has a `full` diameter");
        self.ignore(&entry.taper, is_roll, "only a winder has a `taper`");
        self.ignore(&entry.taper_law, is_roll, "only a winder has a `taper_law`");
        let is_unwind = matches!(kind, Kind::Unwind(_));
        self.ignore(&entry.wound_tension, !is_unwind, "only an unwind has a `wound_tension`");
        Ok(())
    }

    fn traction(&mut self, entry: &TractionEntry, web: &Web) -> Result<Traction, Error> {
        self.ignore(&entry.nip_drag, entry.nip_load.is_none(), "without `nip_load` there is no nip");
        let load = self.force_or(&entry.nip_load, 0.0, web, 1e-3..=1e8)?;
        let drag = self.force_or(&entry.nip_drag, 0.005 * load, web, 0.0..=1e8)?;
        Ok(Traction {
            friction: self.source.measure(&entry.friction, "", 0.01..=2.0)?,
            wrap: self.source.measure(&entry.wrap, "deg", 0.0..=3600.0)?.to_radians(),
            nip: entry.nip_load.is_some().then_some(Nip { load, drag }),
        })
    }
}

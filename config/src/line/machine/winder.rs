//! The keys that only a winder has.

use super::{DIAMETERS, Reader};
use crate::line::file::{SectionEntry, SpindleEntry};
use crate::line::model::{Build, Kind, Spindle, Taper};
use crate::source::Error;

impl Reader<'_> {
    pub(super) fn build(&self, entry: &SectionEntry, diameter: f64) -> Result<Build, Error> {
        let source = self.source;
        let (core_key, full_key) = (
            self.required(entry, &entry.core, "core", "170 mm")?,
            self.required(entry, &entry.full, "full", "1.2 m")?,
        );
        let (core, full) =
            (source.measure(core_key, "m", DIAMETERS)?, source.measure(full_key, "m", DIAMETERS)?);
        let (core_text, full_text, roll_text) =
            (core_key.get_ref(), full_key.get_ref(), entry.diameter.get_ref());
        let fix = "check the units; `diameter` lies between `core` and `full`";
        // The same length in two units may differ in its last digits.
        let exceeds = |a: f64, b: f64| a > b * (1.0 + 1e-9);
        if exceeds(core, diameter) {
            Err(source.error(
                core_key.span(),
                format!("the core ({core_text}) is larger than its roll ({roll_text})"),
                fix,
            ))
        } else if !exceeds(full, core) {
            Err(source.error(
                core_key.span(),
                format!("the core ({core_text}) is no smaller than a full roll ({full_text})"),
                fix,
            ))
        } else if exceeds(diameter, full) {
            Err(source.error(
                entry.diameter.span(),
                format!("the roll ({roll_text}) is larger than a full one ({full_text})"),
                fix,
            ))
        } else {
            Ok(Build { core, full })
        }
    }

    pub(super) fn taper(&self, entry: &SectionEntry) -> Result<Taper, Error> {
        let law = |word| self.source.position(word, "taper_law", Taper::LAWS.into_iter());
        Ok(Taper {
            share: self.source.measure_or(&entry.taper, 0.0, "%", 0.0..=90.0)? / 100.0,
            law: entry.taper_law.as_ref().map_or(Ok(0), law)?,
        })
    }

    pub(super) fn spindle(&self, entry: &SpindleEntry, kind: Kind) -> Result<Spindle, Error> {
        let source = self.source;
        let (build, fresh) = match kind {
            Kind::Unwind(build) => (build, build.full),
            Kind::Rewind(build) => (build, build.core),
            Kind::Roll => {
                let fix = "remove it, or make this a `helper`";
                return Err(source.error(entry.name.span(), "only a winder has a second `spindle`", fix));
            }
        };
        Ok(Spindle {
            name: entry.name.get_ref().clone(),
            diameter: source.measure_or(&entry.diameter, fresh, "m", build.core..=build.full)?,
            paste_delay: source.measure_or(&entry.paste_delay, 0.08, "s", 0.0..=2.0)?,
            knife_delay: source.measure_or(&entry.knife_delay, 0.04, "s", 0.0..=2.0)?,
            tail: source.measure_or(&entry.tail, 0.3, "m", 0.05..=20.0)?,
            reload_time: source.measure_or(&entry.reload_time, 30.0, "s", 0.0..=86_400.0)?,
        })
    }
}

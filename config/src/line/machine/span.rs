//! The keys that describe the web between two sections.

use lineshaft_control::signal::rounded;

use super::{DIAMETERS, Reader, whole};
use crate::line::file::{DancerEntry, IdlersEntry, LineFile, SectionEntry};
use crate::line::model::{Control, Dancer, Idlers, Kind, Machine, Span, Web};
use crate::source::Error;
use crate::spanned::Spanned;

const MOST_IDLERS: usize = 32;
const MOST_STRANDS: usize = 64;

impl Reader<'_> {
    /// The span that leads to this section.
    pub(super) fn span(
        &mut self,
        entry: &SectionEntry,
        position: usize,
        web: &Web,
    ) -> Result<Option<Span>, Error> {
        if position == 0 {
            let why = "no span leads to the first section";
            [&entry.span, &entry.slack, &entry.modulus]
                .into_iter()
                .for_each(|key| self.ignore(key, true, why));
            self.ignore(&entry.idlers, true, why);
            return Ok(None);
        }
        let source = self.source;
        let length = source.measure(self.required(entry, &entry.span, "span", "4 m")?, "m", 0.01..=1000.0)?;
        Ok(Some(Span {
            length,
            slack: source.measure_or(&entry.slack, 5e-4 * length, "m", 0.0..=length)?,
            modulus: source.measure_or(&entry.modulus, 100.0, "%", 1.0..=1000.0)? / 100.0,
            idlers: entry.idlers.as_ref().map(|idlers| self.idlers(idlers.get_ref(), web)).transpose()?,
            dancer: None,
            tension: 0.0,
            draw: 0.0,
        }))
    }

    fn idlers(&self, entry: &IdlersEntry, web: &Web) -> Result<Idlers, Error> {
        let source = self.source;
        let radius = source.measure(&entry.diameter, "m", DIAMETERS)? / 2.0;
        Ok(Idlers {
            count: whole(source, &Some(entry.count.clone()), 1, 1..=MOST_IDLERS)?,
            mass: source.measure(&entry.inertia, "kg*m2", 1e-8..=1e6)? / radius.powi(2),
            drag: self.force_or(&entry.drag, 0.0, web, 0.0..=web.breaking_tension)?,
        })
    }

    /// Puts each section's dancer into the span that it holds.
    pub(super) fn set_dancers(&self, file: &LineFile, machine: &mut Machine) -> Result<(), Error> {
        for span in 0..machine.spans.len() {
            let holder = machine.holder(span);
            let entry = &file.section[holder];
            if machine.sections[holder].control == Control::Dancer && entry.dancer.is_none() {
                let cause = format!("section `{}` needs the key `dancer`", entry.name.get_ref());
                let fix = "add it, such as dancer = { travel = \"400 mm\", mass = \"10 kg\" }";
                return Err(self.source.error(entry.control.span(), cause, fix));
            }
            machine.spans[span].dancer =
                entry.dancer.as_ref().map(|it| self.dancer(it.get_ref())).transpose()?;
        }
        Ok(())
    }

    fn dancer(&self, entry: &DancerEntry) -> Result<Dancer, Error> {
        let source = self.source;
        let wrap = source.measure_or(&entry.wrap, 180.0, "deg", 10.0..=180.0)?.to_radians();
        let mass = source.measure(&entry.mass, "kg", 0.001..=1e5)?;
        Ok(Dancer {
            travel: source.measure(&entry.travel, "m", 0.01..=50.0)?,
            strands: whole(source, &entry.strands, 2, 2..=MOST_STRANDS)? as f64 * (wrap / 2.0).sin(),
            friction: source.measure_or(&entry.friction, 0.0, "N", 0.0..=1e6)?,
            // Left to itself, it comes to rest in a fifth of a second.
            damping: source.measure_or(&entry.damping, 5.0 * mass, "N*s/m", 0.0..=1e7)?,
            position: source.measure_or(&entry.position, 50.0, "%", 10.0..=90.0)? / 100.0,
            mass,
        })
    }

    /// Works downstream, since a draw adds to the tension that the web brings in.
    pub(super) fn set_tensions(&mut self, file: &LineFile, machine: &mut Machine) -> Result<(), Error> {
        let (source, web) = (self.source, machine.web);
        let wound = &file.section[0].wound_tension;
        let is_unwound = matches!(machine.sections[0].kind, Kind::Unwind(_));
        if is_unwound {
            machine.sections[0].wound_tension =
                self.force_or(wound, 0.0, &web, 0.0..=web.breaking_tension)?;
        }
        for span in 0..machine.spans.len() {
            let holder = machine.holder(span);
            let (entry, section) = (&file.section[holder], &machine.sections[holder]);
            let (tension, key) = match section.control {
                Control::Draw => {
                    let draw = source.measure_or(&entry.draw, 0.0, "%", -20.0..=20.0)? / 100.0;
                    let key = entry.draw.as_ref().map_or(entry.control.span(), Spanned::span);
                    machine.spans[span].draw = draw;
                    (machine.tension_at(span, draw, machine.upstream_tension(span)), key)
                }
                _ => {
                    let key = self.required(entry, &entry.tension, "tension", "300 N")?;
                    (source.measure_across(key, "N", Some(web.width), 1e-3..=1e8)?, key.span())
                }
            };
            let gives = format!("the span of `{}` would carry {} N", section.name, rounded(tension));
            if tension >= web.breaking_tension {
                return Err(source.error(
                    key,
                    format!("{gives}, but the web breaks at {} N", rounded(web.breaking_tension)),
                    "webs run at about a tenth of their strength",
                ));
            } else if tension >= section.load_cell.range {
                return Err(source.error(
                    key,
                    format!("{gives}, beyond its load cell"),
                    "give `load_cell` a larger `range`",
                ));
            } else if tension <= 0.0 {
                let fix = "tension rises with draw after the master, and falls with it before the master";
                self.warnings.push(source.error(
                    key,
                    format!("the span of `{}` will run slack", section.name),
                    fix,
                ));
            } else if tension > web.breaking_tension / 2.0 {
                self.warnings.push(source.error(
                    key,
                    format!("{gives}, over half of what breaks the web"),
                    "lower it",
                ));
            }
            machine.spans[span].tension = tension.max(0.0);
            if section.control != Control::Draw {
                if holder == 0 && is_unwound && wound.is_none() {
                    machine.sections[0].wound_tension = tension;
                }
                machine.spans[span].draw = machine.draw_for(span, tension);
            }
        }
        Ok(())
    }
}

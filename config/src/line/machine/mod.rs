//! From the keys of a line file to a machine that can exist.

mod motor;
mod section;
mod span;
mod winder;

use std::ops::RangeInclusive;

use lineshaft_control::names;

pub(super) use self::motor::MOTOR_KINDS;
pub(super) use self::section::KINDS;
use self::section::KindWord;
use super::file::{LineFile, SectionEntry, Value};
use super::model::{Control, MISMATCH_KEYS, Machine, Mismatch, Web};
use super::web;
use crate::directory::Directory;
use crate::scalar::Entries;
use crate::source::{Error, Source};
use crate::spanned::Spanned;

const MOST_NODES: usize = 256;
/// The last two have another meaning as a value of `line.fault_section`.
const RESERVED: [&str; 4] = [Directory::LINE, Directory::PLANT, "none", "default"];
const DIAMETERS: RangeInclusive<f64> = 0.005..=10.0;
/// Beyond this frequency, in rad/s, simulating the web would crawl.
const HIGHEST_MODE: f64 = 5000.0;

pub(super) struct Reader<'a> {
    pub(super) source: &'a Source,
    pub(super) warnings: Vec<Error>,
}

impl Reader<'_> {
    pub(super) fn machine(&mut self, file: &LineFile) -> Result<Machine, Error> {
        let source = self.source;
        self.check_names(file)?;
        let master = self.master(file)?;
        let web = web::read(source, &file.web)?;
        let ramp_time = source.measure_or(&file.ramp_time, 20.0, "s", 0.5..=3600.0)?;
        let quick_stop_time =
            source.measure_or(&file.quick_stop_time, 0.4 * ramp_time, "s", 0.1..=ramp_time)?;
        let mut machine = Machine {
            name: file.name.get_ref().clone(),
            top_speed: source.measure(&file.top_speed, "m/s", 0.001..=100.0)?,
            estop_time: source.measure_or(&file.estop_time, quick_stop_time, "s", 0.1..=3600.0)?,
            sections: Vec::new(),
            spans: Vec::new(),
            ramp_time,
            quick_stop_time,
            web,
            master,
            real: Default::default(),
        };
        let mismatch = self.mismatch(&file.plant, Mismatch::default(), &web)?;
        for (position, entry) in file.section.iter().enumerate() {
            let mut section = self.section(entry, position, file.section.len(), &web)?;
            section.mismatch = self.mismatch(&entry.plant, mismatch, &web)?;
            machine.sections.push(section);
            machine.spans.extend(self.span(entry, position, &web)?);
        }
        self.set_dancers(file, &mut machine)?;
        self.set_tensions(file, &mut machine)?;
        self.check_modes(file, &machine)?;
        Ok(machine)
    }

    fn check_names(&self, file: &LineFile) -> Result<(), Error> {
        let refuse = |name: &Spanned<String>, why: &str, fix: &str| {
            Err(self.source.error(name.span(), format!("the name `{}` {why}", name.get_ref()), fix))
        };
        if file.name.get_ref().trim().is_empty() || file.name.get_ref().contains(char::is_control) {
            return refuse(&file.name, "is empty or has a control character", "name the line in plain text");
        }
        let sections = file.section.iter().flat_map(|section| {
            let helpers = section.helper.iter().map(|helper| &helper.name);
            [&section.name]
                .into_iter()
                .chain(helpers)
                .chain(section.spindle.iter().map(|second| &second.name))
        });
        let others =
            file.pls.iter().map(|pls| &pls.name).chain(file.interface.iter().map(|module| &module.name));
        let mut taken = Vec::from(RESERVED);
        for (count, name) in sections.chain(others).enumerate() {
            if count == MOST_NODES {
                return refuse(
                    name,
                    &format!("is one node more than the {MOST_NODES} that a line may have"),
                    "split the line",
                );
            }
            if let Err(fix) = names::check_identifier(name.get_ref()) {
                return refuse(name, "cannot be used", fix);
            }
            match names::position(name.get_ref(), &taken) {
                Some(position) if position < RESERVED.len() => {
                    return refuse(name, "is reserved", "choose another");
                }
                Some(_) => return refuse(name, "is used twice", "give each node its own"),
                None => taken.push(name.get_ref()),
            }
        }
        Ok(())
    }

    fn master(&self, file: &LineFile) -> Result<usize, Error> {
        let mut master: Option<usize> = None;
        for (position, entry) in file.section.iter().enumerate() {
            if self.source.pick(&entry.control, &Control::WORDS)? != Control::Master {
                continue;
            }
            if let Some(first) = master.replace(position) {
                let cause = format!(
                    "the line has two masters: `{}` and `{}`",
                    file.section[first].name.get_ref(),
                    entry.name.get_ref()
                );
                return Err(self.source.error(
                    entry.control.span(),
                    cause,
                    "keep one, and give the other \"load-cell\" or \"draw\"",
                ));
            }
        }
        master.ok_or_else(|| {
            let roll =
                file.section.iter().find(|entry| self.source.pick(&entry.kind, &KINDS) == Ok(KindWord::Roll));
            let span = roll.or(file.section.first()).map_or(file.name.span(), |entry| entry.control.span());
            self.source.error(
                span,
                "the line has no master",
                "give one section of kind \"roll\" control = \"master\"",
            )
        })
    }

    fn force_or(
        &self,
        value: &Option<Value>,
        default: f64,
        web: &Web,
        range: RangeInclusive<f64>,
    ) -> Result<f64, Error> {
        value
            .as_ref()
            .map_or(Ok(default), |value| self.source.measure_across(value, "N", Some(web.width), range))
    }

    fn ignore<T>(&mut self, value: &Option<Spanned<T>>, unused: bool, why: &str) {
        if let Some(value) = value.as_ref().filter(|_| unused) {
            self.warnings.push(self.source.error(
                value.span(),
                format!("this key is ignored: {why}"),
                "remove it",
            ));
        }
    }

    fn required<'v>(
        &self,
        entry: &SectionEntry,
        value: &'v Option<Value>,
        key: &str,
        example: &str,
    ) -> Result<&'v Value, Error> {
        value.as_ref().ok_or_else(|| {
            let cause = format!("section `{}` needs the key `{key}`", entry.name.get_ref());
            self.source.error(entry.name.span(), cause, format!("add it, such as {key} = \"{example}\""))
        })
    }

    /// `mismatch`, with the keys of a `plant` table over it.
    fn mismatch(&self, entries: &Entries, mut mismatch: Mismatch, web: &Web) -> Result<Mismatch, Error> {
        for (name, value) in &entries.0 {
            let (name, known) = (Spanned::new(value.span(), name.clone()), MISMATCH_KEYS.iter());
            let key =
                MISMATCH_KEYS[self.source.position(&name, "key of `plant`", known.map(|key| key.name))?];
            let width = (key.unit == "N").then_some(web.width);
            key.set(
                &mut mismatch,
                self.source.measure_across(value, key.unit, width, key.range.0..=key.range.1)?,
            );
        }
        Ok(mismatch)
    }

    fn check_modes(&self, file: &LineFile, machine: &Machine) -> Result<(), Error> {
        machine.check_modes().map_err(|(position, cause)| {
            let fix =
                "check the units of its inertia and shaft, and of the spans, idlers and dancers beside it";
            self.source.error(file.section[position].inertia.span(), cause, fix)
        })
    }
}

impl Machine {
    /// Checks that it can be simulated, or gives the section that cannot, and why.
    pub(crate) fn check_modes(&self) -> Result<(), (usize, String)> {
        let (mode, position) = self.fastest_mode();
        if mode <= HIGHEST_MODE {
            return Ok(());
        }
        let name = &self.sections[position].name;
        Err((
            position,
            format!(
                "`{name}` would bounce on the web faster than the {HIGHEST_MODE} rad/s that can be simulated"
            ),
        ))
    }
}

/// A whole number in `range`.
pub(super) fn whole(
    source: &Source,
    value: &Option<Value>,
    default: usize,
    range: RangeInclusive<usize>,
) -> Result<usize, Error> {
    let number = source.measure_or(value, default as f64, "", *range.start() as f64..=*range.end() as f64)?;
    match value {
        Some(value) if number.fract() != 0.0 => {
            Err(source.error(value.span(), format!("{number} is not a whole number"), "round it"))
        }
        _ => Ok(number as usize),
    }
}

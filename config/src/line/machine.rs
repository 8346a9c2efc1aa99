//! From the keys of a line file to a machine that can exist.

use lineshaft_control::names;
use lineshaft_control::signal::rounded;
use toml::Spanned;

use super::file::{LineFile, MotorEntry, SectionEntry, WebEntry};
use super::model::{Build, Control, Kind, LoadCell, Machine, Motor, MotorKind, Section, Span, Web};
use crate::directory::Directory;
use crate::scalar::Scalar;
use crate::source::{Error, Source};

const MOST_SECTIONS: usize = 256;
const DIAMETERS: std::ops::RangeInclusive<f64> = 0.005..=10.0;
/// Beyond this frequency, in rad/s, simulating the web would crawl.
const HIGHEST_MODE: f64 = 5000.0;

#[derive(Clone, Copy, PartialEq)]
enum KindWord {
    Roll,
    Unwind,
    Rewind,
}

const KINDS: [(&str, KindWord); 3] =
    [("unwind", KindWord::Unwind), ("roll", KindWord::Roll), ("rewind", KindWord::Rewind)];
const CONTROLS: [(&str, Control); 3] =
    [("master", Control::Master), ("load-cell", Control::LoadCell), ("draw", Control::Draw(0.0))];

pub(super) struct Reader<'a> {
    pub(super) source: &'a Source,
    pub(super) warnings: Vec<Error>,
}

impl Reader<'_> {
    pub(super) fn machine(&mut self, file: &LineFile) -> Result<Machine, Error> {
        let source = self.source;
        self.check_names(file)?;
        let master = self.master(file)?;
        let web = self.web(&file.web)?;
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
        };
        for (position, entry) in file.section.iter().enumerate() {
            let section = self.section(entry, position, file.section.len(), &web)?;
            machine.sections.push(section);
            machine.spans.extend(self.span(entry, position)?);
        }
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
        let sections = file.section.iter().map(|section| &section.name);
        let others =
            file.pls.iter().map(|pls| &pls.name).chain(file.interface.iter().map(|module| &module.name));
        let mut taken = vec![Directory::LINE, Directory::PLANT];
        for (count, name) in sections.chain(others).enumerate() {
            if count == MOST_SECTIONS {
                return refuse(
                    name,
                    &format!("is one node more than the {MOST_SECTIONS} that a line may have"),
                    "split the line",
                );
            }
            if let Err(fix) = names::check_identifier(name.get_ref()) {
                return refuse(name, "cannot be used", fix);
            }
            match names::position(name.get_ref(), &taken) {
                Some(0 | 1) => return refuse(name, "is reserved", "choose another"),
                Some(_) => return refuse(name, "is used twice", "give each node its own"),
                None => taken.push(name.get_ref()),
            }
        }
        Ok(())
    }

    fn master(&self, file: &LineFile) -> Result<usize, Error> {
        let mut master: Option<usize> = None;
        for (position, entry) in file.section.iter().enumerate() {
            if self.source.pick(&entry.control, &CONTROLS)? != Control::Master {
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

    pub(super) fn web(&self, entry: &WebEntry) -> Result<Web, Error> {
        let source = self.source;
        let width = source.measure(&entry.width, "m", 0.001..=20.0)?;
        let web = Web {
            width,
            caliper: source.measure(&entry.caliper, "m", 1e-6..=0.02)?,
            modulus: source.measure(&entry.modulus, "Pa", 1e5..=1e12)?,
            basis_weight: source.measure(&entry.basis_weight, "kg/m2", 1e-4..=200.0)?,
            breaking_tension: width
                * source.measure_across(&entry.strength, "N/m", Some(width), 1.0..=1e8)?,
            damping: source.measure_or(&entry.damping, 0.5e-3, "s", 0.05e-3..=5e-3)?,
        };
        let density = web.basis_weight / web.caliper;
        if !(5.0..=25_000.0).contains(&density) {
            let cause = format!("this basis weight and caliper make a density of {} kg/m3", rounded(density));
            return Err(source.error(
                entry.basis_weight.span(),
                cause,
                "check the units of both; paper is near 750 kg/m3",
            ));
        }
        Ok(web)
    }

    fn section(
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
        let control = match source.pick(&entry.control, &CONTROLS)? {
            Control::Master | Control::Draw(_) if kind != Kind::Roll => {
                let cause = format!("a winder cannot use control = \"{}\"", entry.control.get_ref());
                return Err(source.error(entry.control.span(), cause, "use \"load-cell\""));
            }
            Control::Draw(_) => {
                Control::Draw(source.measure_or(&entry.draw, 0.0, "%", -20.0..=20.0)? / 100.0)
            }
            control => control,
        };
        self.ignore(&entry.draw, !matches!(control, Control::Draw(_)), "only control = \"draw\" uses `draw`");
        self.ignore(
            &entry.tension,
            control != Control::LoadCell,
            "only control = \"load-cell\" uses `tension`",
        );
        self.ignore(&entry.core, kind == Kind::Roll, "only a winder has a `core`");
        self.ignore(&entry.full, kind == Kind::Roll, "only a winder has a `full` diameter");
        self.ignore(
            &entry.wound_tension,
            !matches!(kind, Kind::Unwind(_)),
            "only an unwind has a `wound_tension`",
        );

        let (motor, motor_inertia) = self.motor(entry.motor.get_ref())?;
        let gearing = motor.ratio.powi(2);
        // One percent of the motor's rated torque at base speed.
        let usual_friction = 0.01 * motor.rated_torque() / motor.base_speed * gearing;
        let range = self.force_or(&entry.load_cell.range, web.breaking_tension, web, 1e-3..=1e9)?;
        Ok(Section {
            name: entry.name.get_ref().clone(),
            fixed_inertia: source.measure(&entry.inertia, "kg*m2", 1e-7..=1e7)? + motor_inertia * gearing,
            friction: source.measure_or(&entry.friction, usual_friction, "N*m*s/rad", 0.0..=1e7)?,
            load_cell: LoadCell {
                range,
                noise: self.force_or(&entry.load_cell.noise, 1.2e-4 * range, web, 0.0..=0.1 * range)?,
            },
            wound_tension: 0.0,
            kind,
            control,
            diameter,
            motor,
        })
    }

    fn force_or(
        &self,
        value: &Option<Spanned<Scalar>>,
        default: f64,
        web: &Web,
        range: std::ops::RangeInclusive<f64>,
    ) -> Result<f64, Error> {
        value
            .as_ref()
            .map_or(Ok(default), |value| self.source.measure_across(value, "N", Some(web.width), range))
    }

    fn ignore(&mut self, value: &Option<Spanned<Scalar>>, unused: bool, why: &str) {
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
        value: &'v Option<Spanned<Scalar>>,
        key: &str,
        example: &str,
    ) -> Result<&'v Spanned<Scalar>, Error> {
        value.as_ref().ok_or_else(|| {
            let cause = format!("section `{}` needs the key `{key}`", entry.name.get_ref());
            self.source.error(entry.name.span(), cause, format!("add it, such as {key} = \"{example}\""))
        })
    }

    fn build(&self, entry: &SectionEntry, diameter: f64) -> Result<Build, Error> {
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

    /// The motor, and the inertia of its rotor.
    fn motor(&mut self, entry: &MotorEntry) -> Result<(Motor, f64), Error> {
        let source = self.source;
        let is_ac = entry
            .kind
            .as_ref()
            .map_or(Ok(false), |kind| source.pick(kind, &[("dc", false), ("ac", true)]))?;
        self.ignore(&entry.frequency, !is_ac, "only an AC motor has a `frequency`");
        self.ignore(&entry.inductance, is_ac, "only a DC motor has an `inductance`");
        let power = source.measure(&entry.power, "W", 1.0..=2e7)?;
        let base_rpm = source.measure(&entry.base_speed, "rpm", 10.0..=30_000.0)?;
        let per_second = std::f64::consts::TAU / 60.0;
        let voltage =
            source.measure_or(&entry.voltage, if is_ac { 400.0 } else { 500.0 }, "V", 6.0..=15_000.0)?;
        // By default the armature drops 5 % of the voltage. At most it may drop 20 %.
        let ohms = |drop: f64| drop * (1.0 - drop) * voltage * voltage / power;
        let resistance = source.measure_or(&entry.resistance, ohms(0.05), "ohm", ohms(0.002)..=ohms(0.2))?;
        let inductance = source.measure_or(
            &entry.inductance,
            0.03 * resistance,
            "H",
            1e-3 * resistance..=0.3 * resistance,
        )?;
        let motor = Motor {
            kind: if is_ac {
                MotorKind::Ac(source.measure_or(&entry.frequency, 50.0, "Hz", 1.0..=1000.0)?)
            } else {
                MotorKind::Dc
            },
            base_speed: base_rpm * per_second,
            top_speed: source.measure_or(
                &entry.top_speed,
                base_rpm,
                "rpm",
                base_rpm..=(6.0 * base_rpm).min(60_000.0),
            )? * per_second,
            ratio: source.measure_or(&entry.ratio, 1.0, "", 0.01..=1000.0)?,
            encoder_pulses: whole(source, &entry.encoder_ppr, 4096, 16..=10_000_000)? as f64,
            // The smaller root of power = (voltage − resistance × current) × current.
            current: (voltage - (voltage * voltage - 4.0 * resistance * power).sqrt()) / (2.0 * resistance),
            inductance: if is_ac { 1e-9 } else { inductance },
            current_lag: source.measure_or(
                &entry.current_lag,
                if is_ac { 3e-3 } else { 6e-3 },
                "s",
                5e-4..=0.05,
            )?,
            power,
            voltage,
            resistance,
        };
        Ok((motor, source.measure_or(&entry.inertia, 0.0, "kg*m2", 0.0..=1e5)?))
    }

    /// The span that leads to this section.
    fn span(&mut self, entry: &SectionEntry, position: usize) -> Result<Option<Span>, Error> {
        if position == 0 {
            self.ignore(&entry.span, true, "no span leads to the first section");
            self.ignore(&entry.slack, true, "no span leads to the first section");
            return Ok(None);
        }
        let length =
            self.source.measure(self.required(entry, &entry.span, "span", "4 m")?, "m", 0.01..=1000.0)?;
        let slack = self.source.measure_or(&entry.slack, 5e-4 * length, "m", 0.0..=length)?;
        Ok(Some(Span { length, slack, tension: 0.0 }))
    }

    /// Works downstream, since a draw adds to the tension that the web brings in.
    fn set_tensions(&mut self, file: &LineFile, machine: &mut Machine) -> Result<(), Error> {
        let (source, web) = (self.source, machine.web);
        for span in 0..machine.spans.len() {
            let holder = machine.holder(span);
            let (entry, section) = (&file.section[holder], &machine.sections[holder]);
            let (tension, key) = match section.control {
                Control::Draw(draw) => {
                    let side = if holder > machine.master { 1.0 } else { -1.0 };
                    let key = entry.draw.as_ref().map_or(entry.control.span(), Spanned::span);
                    (machine.upstream_tension(span) + side * draw * web.stiffness(), key)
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
            if matches!(section.kind, Kind::Unwind(_)) {
                machine.sections[holder].wound_tension =
                    self.force_or(&entry.wound_tension, tension, &web, 0.0..=web.breaking_tension)?;
            }
        }
        Ok(())
    }

    fn check_modes(&self, file: &LineFile, machine: &Machine) -> Result<(), Error> {
        if machine.highest_mode() <= HIGHEST_MODE {
            return Ok(());
        }
        let rigidity = |i: &usize| {
            let shortest = machine
                .spans_beside(*i)
                .into_iter()
                .flatten()
                .map(|span| machine.spans[span].length)
                .fold(f64::INFINITY, f64::min);
            1.0 / (shortest * machine.sections[*i].mass_range(&machine.web).0)
        };
        let worst =
            (0..machine.sections.len()).max_by(|a, b| rigidity(a).total_cmp(&rigidity(b))).unwrap_or(0);
        let cause = format!(
            "`{}` would bounce on the web faster than the {HIGHEST_MODE} rad/s that can be simulated",
            machine.sections[worst].name
        );
        Err(self.source.error(
            file.section[worst].inertia.span(),
            cause,
            "check the units of its inertia and of the spans beside it",
        ))
    }
}

/// A whole number in `range`.
pub(super) fn whole(
    source: &Source,
    value: &Option<Spanned<Scalar>>,
    default: usize,
    range: std::ops::RangeInclusive<usize>,
) -> Result<usize, Error> {
    let number = source.measure_or(value, default as f64, "", *range.start() as f64..=*range.end() as f64)?;
    match value {
        Some(value) if number.fract() != 0.0 => {
            Err(source.error(value.span(), format!("{number} is not a whole number"), "round it"))
        }
        _ => Ok(number as usize),
    }
}

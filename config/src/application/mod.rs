//! Applications: block diagrams in TOML, the standard ones and users' own.

mod file;

use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

use lineshaft_control::block::Spec;
use lineshaft_control::names;
use lineshaft_control::program::{self, BlockUse, Connection, Diagram, DiagramError, Origin, Task};
use lineshaft_control::signal::{Access, Signal, UNBOUNDED};

pub(crate) use self::file::{ApplicationFile, BlockEntry, CalibrationEntry};
use crate::scalar::{Entries, Scalar};
use crate::source::{Error, Source};
use crate::spanned::Spanned;
use crate::units;

/// The built-in diagrams, each with the start of its range of parameter numbers. Those that never
/// meet in one drive share a range. To keep released numbers, add only at the end of a file.
const STANDARD: [(&str, usize, &str); 13] = [
    ("master", 576, include_str!("../../applications/master.toml")),
    ("roll", 576, include_str!("../../applications/roll.toml")),
    ("web-flow", 390, include_str!("../../applications/web-flow.toml")),
    ("winder", 438, include_str!("../../applications/winder.toml")),
    ("nip", 390, include_str!("../../applications/nip.toml")),
    ("helper", 180, include_str!("../../applications/helper.toml")),
    ("turret", 522, include_str!("../../applications/turret.toml")),
    ("second-spindle", 522, include_str!("../../applications/second-spindle.toml")),
    ("speed-loop", 0, include_str!("../../applications/speed-loop.toml")),
    ("fixed-roll", 108, include_str!("../../applications/fixed-roll.toml")),
    ("wound-roll", 108, include_str!("../../applications/wound-roll.toml")),
    ("zone", 180, include_str!("../../applications/zone.toml")),
    ("spindle", 474, include_str!("../../applications/spindle.toml")),
];

/// Where the parameter numbers of a user's blocks start.
const USER_NUMBERS: usize = 600;
const MOST_BLOCKS: usize = 2000;
const MOST_CALIBRATIONS: usize = 2000;
/// In one table. Each searches the whole diagram.
const MOST_REWIRES: usize = 256;
const MOST_OPTIONS: usize = 64;

fn standard_names() -> impl Iterator<Item = &'static str> + Clone {
    STANDARD.iter().map(|(name, ..)| *name)
}

/// What a file, or a section of a line file, adds to a diagram.
pub(crate) struct Additions<'a> {
    pub(crate) calibration: &'a Entries<CalibrationEntry>,
    pub(crate) blocks: &'a [BlockEntry],
    pub(crate) rewire: &'a Entries,
}

/// A value that the line file gives a calibration which has no default of its own.
pub(crate) struct Derived {
    pub(crate) name: &'static str,
    pub(crate) value: f64,
    pub(crate) range: Option<(f64, f64)>,
}

/// Gathers one drive's diagram from its files, and remembers where each part was written.
pub(crate) struct Application {
    pub(crate) diagram: Diagram,
    /// The size of the user's file.
    file_bytes: usize,
    derived: Vec<Derived>,
    included: Vec<usize>,
    /// Where the user named the built-in diagram that is being added.
    included_at: Option<Place>,
    /// Each part's place, and for a built-in one where the user included it.
    origins: Vec<(Place, Option<Place>)>,
}

type Place = (Rc<Source>, Range<usize>);

impl Application {
    pub(crate) fn new(derived: Vec<Derived>) -> Self {
        Self {
            diagram: Diagram::default(),
            file_bytes: 0,
            derived,
            included: Vec::new(),
            included_at: None,
            origins: Vec::new(),
        }
    }

    /// Adds a built-in diagram, or the file of that name beside `source` if the name ends in `.toml`.
    pub(crate) fn load(&mut self, name: &Spanned<String>, source: &Rc<Source>) -> Result<(), Error> {
        if file_named(name.get_ref(), source).is_none() {
            return self.include(name, source);
        }
        let file = source.read_named(name, "application")?;
        self.file_bytes += file.text().len();
        self.add_file(&Rc::new(file), USER_NUMBERS)
    }

    fn include(&mut self, name: &Spanned<String>, source: &Rc<Source>) -> Result<(), Error> {
        let position = source.position(name, "standard application", standard_names())?;
        if self.included.contains(&position) {
            return Ok(());
        }
        self.included.push(position);
        let outer = self.included_at.clone();
        self.included_at.get_or_insert((Rc::clone(source), name.span()));
        let (name, numbered_from, text) = STANDARD[position];
        self.add_file(&Rc::new(Source::new(name, text)), numbered_from)?;
        self.included_at = outer;
        Ok(())
    }

    fn add_file(&mut self, source: &Rc<Source>, numbered_from: usize) -> Result<(), Error> {
        let file: ApplicationFile = source.parse()?;
        for name in &file.include {
            self.include(name, source)?;
        }
        self.add_numbered(
            source,
            &Additions { calibration: &file.calibration, blocks: &file.block, rewire: &file.rewire },
            numbered_from,
        )
    }

    /// Adds what a section of the line file says.
    pub(crate) fn add(&mut self, source: &Rc<Source>, additions: &Additions<'_>) -> Result<(), Error> {
        self.add_numbered(source, additions, USER_NUMBERS)
    }

    fn add_numbered(
        &mut self,
        source: &Rc<Source>,
        additions: &Additions<'_>,
        numbered_from: usize,
    ) -> Result<(), Error> {
        if let Some((_, to)) = additions.rewire.0.get(MOST_REWIRES) {
            let cause = format!("a `rewire` table holds {MOST_REWIRES} entries at most");
            return Err(source.error(
                to.span(),
                cause,
                "write the blocks that you need in place of the include",
            ));
        }
        for (name, entry) in &additions.calibration.0 {
            if self.diagram.calibrations.len() == MOST_CALIBRATIONS {
                let cause = format!("a drive holds {MOST_CALIBRATIONS} calibrations at most");
                return Err(source.error(entry.span(), cause, "remove some"));
            }
            let origin = self.origin(source, entry.span());
            let signal = self.calibration(source, name, entry.get_ref(), origin)?;
            self.diagram.calibrations.push((signal, numbered_from, origin));
        }
        let inherited = self.diagram.blocks.len();
        for entry in additions.blocks {
            if self.diagram.blocks.len() == MOST_BLOCKS {
                return Err(source.error(
                    entry.name.span(),
                    format!("a drive holds {MOST_BLOCKS} blocks at most"),
                    "remove some",
                ));
            }
            let block = self.block(source, entry, numbered_from)?;
            self.diagram.blocks.push(block);
        }
        // Pins go last, so that one of them can be excepted from the change of a signal.
        for (signal, to) in additions.rewire.0.iter().filter(|(target, _)| !target.contains('.')) {
            self.rewire_readers(source, signal, to, inherited)?;
        }
        for (target, to) in &additions.rewire.0 {
            if let Some((block, pin)) = target.split_once('.') {
                self.rewire_pin(source, block, pin, to)?;
            }
        }
        Ok(())
    }

    fn calibration(
        &self,
        source: &Source,
        name: &str,
        entry: &CalibrationEntry,
        origin: Origin,
    ) -> Result<Signal, Error> {
        let refuse = |cause, fix| Err(self.locate(DiagramError { origin, cause, fix }));
        let unit = checked_unit(source, &entry.unit)?;
        // The entry names its unit once, so its numbers may go without.
        let number = |value: &Option<Spanned<Scalar>>, default| match value.as_ref().map(Spanned::get_ref) {
            Some(Scalar::Number(_)) => source.measure_or(value, default, "", -UNBOUNDED..=UNBOUNDED),
            _ => source.measure_or(value, default, &unit, -UNBOUNDED..=UNBOUNDED),
        };
        let mut signal =
            Signal::analog(&unit).range(number(&entry.min, -UNBOUNDED)?, number(&entry.max, UNBOUNDED)?);
        let derived = self.derived.iter().find(|derived| derived.name == name);
        match (entry.default.as_ref().map(Spanned::get_ref), derived) {
            _ if let Some(options) = &entry.options => signal = choice(source, entry, options, derived)?,
            (Some(Scalar::Bit(bit)), _) => signal = Signal::bit().default(f64::from(*bit)),
            (Some(_), _) => signal.default = number(&entry.default, 0.0)?,
            (None, Some(derived)) => {
                let (min, max) = derived.range.unwrap_or((signal.min, signal.max));
                signal = signal.default(derived.value).range(min.min(derived.value), max.max(derived.value));
            }
            (None, None) => {
                let fix =
                    "give it a `default`, or use an application that suits this section's kind and control";
                return refuse(format!("this section gives `{name}` no value"), fix.to_owned());
            }
        }
        if !(signal.min..=signal.max).contains(&signal.default) {
            return refuse(
                format!("the default of `{name}` is out of its range"),
                format!("give {}", signal.allowed()),
            );
        }
        let access = match (entry.constant, entry.while_running) {
            (true, _) => Access::Constant,
            (false, Some(false)) => Access::Stopped,
            (false, _) => Access::Live,
        };
        Ok(signal.named(name).about(&entry.about).access(access))
    }

    fn block(
        &mut self,
        source: &Rc<Source>,
        entry: &BlockEntry,
        numbered_from: usize,
    ) -> Result<BlockUse, Error> {
        let kind = entry.kind.get_ref();
        let spec = Spec::find(kind).ok_or_else(|| {
            source.error(entry.kind.span(), format!("unknown block type `{kind}`"), Spec::advice(kind))
        })?;
        let task = match &entry.task {
            Some(ticks) => Task::every(*ticks.get_ref()).ok_or_else(|| {
                source.error(
                    ticks.span(),
                    format!("there is no task of {} ticks", ticks.get_ref()),
                    "use 1, 3 or 6",
                )
            })?,
            None => Task::default(),
        };
        let output = |(pin, to): &(String, Spanned<String>)| Connection {
            pin: pin.clone(),
            to: to.get_ref().clone(),
            origin: self.origin(source, to.span()),
        };
        Ok(BlockUse {
            outputs: entry.outputs.0.iter().map(output).collect(),
            inputs: entry.inputs.0.iter().map(|(pin, to)| self.connection(source, pin, to)).collect(),
            name: entry.name.get_ref().clone(),
            unit: checked_unit(source, &entry.unit)?,
            about: entry.about.clone(),
            origin: self.origin(source, entry.name.span()),
            sheet: source.path().file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            spec,
            task,
            numbered_from,
        })
    }

    /// Feeds `to` to each pin of the first `inherited` blocks that reads `signal`. The blocks after
    /// them still read the signal itself, so they can stand between it and its readers.
    fn rewire_readers(
        &mut self,
        source: &Rc<Source>,
        signal: &str,
        to: &Spanned<Scalar>,
        inherited: usize,
    ) -> Result<(), Error> {
        let new = self.connection(source, "", to);
        let (mut others, mut found) = (Vec::new(), false);
        let wanted = names::normal(signal);
        for input in self.diagram.blocks[..inherited].iter_mut().flat_map(|block| &mut block.inputs) {
            match &input.to {
                program::Source::Signal(name) if names::normal(name) == wanted => {
                    (input.to, input.origin, found) = (new.to.clone(), new.origin, true);
                }
                program::Source::Signal(name) => others.push(name.clone()),
                _ => {}
            }
        }
        if found {
            return Ok(());
        }
        let fix = match names::closest(signal, others) {
            Some(likely) => format!("did you mean `{likely}`?"),
            None => "name a signal that one does, or write \"BLOCK.PIN\" in quotes".to_owned(),
        };
        Err(source.error(to.span(), format!("no included block reads `{signal}`"), fix))
    }

    fn rewire_pin(
        &mut self,
        source: &Rc<Source>,
        block: &str,
        pin: &str,
        to: &Spanned<Scalar>,
    ) -> Result<(), Error> {
        let known = self.diagram.blocks.iter().map(|block| block.name.as_str());
        let position = source.position(&Spanned::new(to.span(), block.to_owned()), "block", known)?;
        let connection = self.connection(source, pin, to);
        self.diagram.blocks[position].inputs.push(connection);
        Ok(())
    }

    fn connection(
        &mut self,
        source: &Rc<Source>,
        pin: &str,
        to: &Spanned<Scalar>,
    ) -> Connection<program::Source> {
        let origin = self.origin(source, to.span());
        let to = match to.get_ref() {
            Scalar::Text(name) => program::Source::Signal(name.clone()),
            Scalar::Number(number) => program::Source::Number(*number),
            Scalar::Bit(bit) => program::Source::Bit(*bit),
        };
        Connection { pin: pin.to_owned(), to, origin }
    }

    fn origin(&mut self, source: &Rc<Source>, span: Range<usize>) -> Origin {
        self.origins.push(((Rc::clone(source), span), self.included_at.clone()));
        Origin(self.origins.len() - 1)
    }

    /// Puts the compiler's error at its place in a file that the user can edit.
    pub(crate) fn locate(&self, error: DiagramError) -> Error {
        match &self.origins[error.origin.0] {
            ((source, span), None) => source.error(span.clone(), error.cause, error.fix),
            ((built_in, _), Some((source, span))) => {
                let cause = format!("in the standard `{}`, {}", built_in.path().display(), error.cause);
                source.error(span.clone(), cause, error.fix)
            }
        }
    }
}

/// Checks that the applications of one line fit in memory together, since many drives may name one file.
pub(crate) fn check_total_size(applications: &[Application]) -> Result<(), String> {
    const MOST_PARTS: usize = 100_000;
    const MOST_FILE_BYTES: usize = 32 << 20;
    let parts = applications.iter().map(|it| it.diagram.blocks.len() + it.diagram.calibrations.len());
    if parts.sum::<usize>() > MOST_PARTS {
        Err(format!("more than {MOST_PARTS} blocks and calibrations"))
    } else if applications.iter().map(|it| it.file_bytes).sum::<usize>() > MOST_FILE_BYTES {
        Err(format!("more than {} MiB of application files", MOST_FILE_BYTES >> 20))
    } else {
        Ok(())
    }
}

/// A calibration that is one of some words. A pin reads its position, from 0.
fn choice(
    source: &Source,
    entry: &CalibrationEntry,
    options: &Spanned<Vec<String>>,
    derived: Option<&Derived>,
) -> Result<Signal, Error> {
    let words = options.get_ref();
    let is_new = |(position, word): (usize, &String)| {
        names::check_identifier(word).is_ok() && names::position(word, &words[..position]).is_none()
    };
    if !(1..=MOST_OPTIONS).contains(&words.len()) || !words.iter().enumerate().all(is_new) {
        let fix = format!("list 1 to {MOST_OPTIONS} different names, of letters, digits, `-` and `_`");
        return Err(source.error(options.span(), "these cannot be the options of a choice", fix));
    }
    if names::position("default", words).is_some() {
        let fix = "setting it goes back to the file's value; choose another word";
        return Err(source.error(options.span(), "`default` cannot be an option", fix));
    }
    let last = (words.len() - 1) as f64;
    let (default, last) = match (&entry.default, derived) {
        (Some(given), _) => {
            let word = Spanned::new(given.span(), given.get_ref().to_string());
            (source.position(&word, "option", words.iter().map(String::as_str))? as f64, last)
        }
        (None, Some(derived)) => {
            (derived.value, derived.range.map_or(last, |(_, allowed)| allowed.min(last)))
        }
        (None, None) => (0.0, last),
    };
    Ok(Signal::choice(words).range(0.0, last).default(default.min(last)))
}

/// The file that `source` means by the application `name`, unless that is a built-in one.
pub(crate) fn file_named(name: &str, source: &Source) -> Option<PathBuf> {
    name.to_lowercase().ends_with(".toml").then(|| source.beside(name))
}

fn checked_unit(source: &Source, unit: &Option<Spanned<String>>) -> Result<String, Error> {
    let Some(unit) = unit else { return Ok(String::new()) };
    units::check(unit.get_ref()).map_err(|problem| source.error(unit.span(), problem.cause, problem.fix))?;
    Ok(unit.get_ref().clone())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One that outgrew its range would move the parameter numbers of the next.
    #[test]
    fn each_standard_diagram_fits_its_range_of_numbers() {
        for (name, from, text) in STANDARD {
            let file: ApplicationFile = Source::new(name, text).parse().unwrap();
            let later = STANDARD.iter().map(|(_, from, _)| *from).filter(|next| *next > from);
            let room = later.min().unwrap_or(USER_NUMBERS) - from;
            let specs = || file.block.iter().map(|block| Spec::find(block.kind.get_ref()).unwrap());
            let pins: usize = specs().map(|spec| spec.inputs.len()).sum();
            let outputs: usize = specs().map(|spec| spec.outputs.len()).sum();
            let settings = file.calibration.0.len();
            assert!(pins <= room && outputs <= room * 2 / 3 && settings <= room / 6, "{name}: {pins} pins");
        }
    }
}

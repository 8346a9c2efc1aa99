//! From the keys of a recipe file to the settings of one line.

use std::collections::BTreeMap;
use std::ops::Range;

use super::file::{RecipeFile, SectionEntry, Value};
use super::state::{DRAW, TENSION};
use super::{LineState, Origin, Recipe, Setting, is_same};
use crate::directory::{Address, Directory};
use crate::line::{Machine, WebEntry, web};
use crate::scalar::Entries;
use crate::source::{Error, Source};
use crate::spanned::Spanned;

pub(super) struct Reader<'a> {
    pub(super) source: &'a Source,
    pub(super) line: &'a LineState<'a>,
    /// The line's, but with the width of the recipe's web.
    directory: Directory,
    /// Each with the part of the file that it comes from.
    pub(super) settings: BTreeMap<Address, (Setting, Range<usize>)>,
    /// The nodes that have had their table.
    named: Vec<usize>,
}

impl Recipe {
    /// Reads `source` for `line`, whose web counts if the recipe has none of its own.
    pub fn read(source: &Source, line: &LineState<'_>) -> Result<Self, Error> {
        let file: RecipeFile = source.parse()?;
        let directory = Directory::new(line.directory.nodes().to_vec(), line.web().width);
        let mut reader = Reader { source, line, directory, settings: BTreeMap::new(), named: Vec::new() };
        if let Some(web) = &file.web {
            reader.web(web)?;
        }
        if let Some(speed) = &file.speed_setpoint {
            reader.give(0, "speed_setpoint", speed)?;
        }
        reader.parameters(0, &file.parameters)?;
        file.section.iter().try_for_each(|entry| reader.section(entry))?;
        file.pls.iter().try_for_each(|entry| reader.pls(entry))?;
        reader.finish()
    }
}

impl<'a> Reader<'a> {
    /// The line with what has been read so far.
    pub(super) fn so_far(&self) -> LineState<'a> {
        self.line.after(self.settings.iter().map(|(address, (setting, _))| (*address, setting.value)))
    }

    fn web(&mut self, entry: &Spanned<WebEntry>) -> Result<(), Error> {
        let (web, line) = (web::read(self.source, entry.get_ref())?, self.line);
        Machine { web, ..line.machine.clone() }.check_modes().map_err(|(_, cause)| {
            self.source.error(entry.span(), cause, "check the units of its width, caliper and modulus")
        })?;
        self.directory.set_web_width(web.width);
        for (address, value) in line.web_values(web) {
            self.put(address, value, Origin::Given, entry.span())?;
        }
        for (address, value) in self.so_far().tuning() {
            self.put(address, value, Origin::Web, entry.span())?;
        }
        Ok(())
    }

    fn section(&mut self, entry: &SectionEntry) -> Result<(), Error> {
        let drives = self.line.machine.drives();
        let names = drives.iter().map(|drive| drive.name);
        let position = self.source.position(&entry.name, "section", names)?;
        let node = LineState::drive(position);
        self.name_once(node, &entry.name)?;
        for ((key, name), given) in [(TENSION, &entry.tension), (DRAW, &entry.draw)] {
            let Some(given) = given else { continue };
            let address = self.line.setting(node, name).ok_or_else(|| {
                let cause = format!("the section `{}` takes no `{key}`", drives[position].name);
                let own = self.line.setpoint(position);
                let fix = own.map_or("remove it".to_owned(), |(own, _)| format!("give its `{own}`"));
                self.source.error(given.span(), cause, fix)
            })?;
            self.give_to(address, given)?;
        }
        self.parameters(node, &entry.parameters)
    }

    pub(super) fn name_once(&mut self, node: usize, name: &Spanned<String>) -> Result<(), Error> {
        if self.named.contains(&node) {
            let cause = format!("`{}` is given twice", name.get_ref());
            return Err(self.source.error(name.span(), cause, "join its tables"));
        }
        self.named.push(node);
        Ok(())
    }

    pub(super) fn parameters(&mut self, node: usize, entries: &Entries) -> Result<(), Error> {
        entries.0.iter().try_for_each(|(name, given)| self.give(node, name, given))
    }

    /// The signal `name` of `node`, for which the file asks at `place`.
    pub(super) fn find(&self, node: usize, name: &str, place: Range<usize>) -> Result<Address, Error> {
        let found = self.directory.find(&format!("{}.{name}", self.directory.nodes()[node].name));
        found.map_err(|problem| self.source.error(place, problem.cause, problem.fix))
    }

    pub(super) fn give(&mut self, node: usize, name: &str, given: &Value) -> Result<(), Error> {
        self.give_to(self.find(node, name, given.span())?, given)
    }

    fn give_to(&mut self, address: Address, given: &Value) -> Result<(), Error> {
        let refuse = |cause: String, fix: &str| self.source.error(given.span(), cause, fix);
        let name = self.directory.name(address);
        if self.line.is_of_web(address) {
            return Err(refuse(format!("{name} cannot be given alone"), "give a [web] table"));
        } else if !self.directory.signal(address).access.is_retained() {
            return Err(refuse(format!("{name} is not a retained setting"), "remove it"));
        }
        let value = self.directory.value(address, given.get_ref());
        let value = value.map_err(|problem| refuse(problem.cause, &problem.fix))?;
        self.put(address, value, Origin::Given, given.span())
    }

    /// Adds a setting. One that is given takes the place of one that is not.
    pub(super) fn put(
        &mut self,
        address: Address,
        value: f64,
        origin: Origin,
        place: Range<usize>,
    ) -> Result<(), Error> {
        // Last digits must not pass for a change, which may be refused while running, or cross a limit.
        let signal = self.directory.signal(address);
        let near = [self.line.value(address), signal.default, signal.min, signal.max];
        let value = near.into_iter().find(|near| is_same(*near, value)).unwrap_or(value);
        match self.settings.insert(address, (Setting { address, value, origin }, place.clone())) {
            Some((Setting { origin: Origin::Given, .. }, _)) => {
                let cause = format!("{} is given twice", self.directory.name(address));
                Err(self.source.error(place, cause, "remove one"))
            }
            _ => Ok(()),
        }
    }

    fn finish(self) -> Result<Recipe, Error> {
        if self.settings.is_empty() {
            return Err(self
                .source
                .file_error("it sets nothing", "give it a [web], a [[section]] or a [[pls]]"));
        }
        for (address, why) in self.so_far().unsuited() {
            if let Some((_, place)) = self.settings.get(&address) {
                return Err(self.source.error(
                    place.clone(),
                    why,
                    "webs run at about a tenth of their strength",
                ));
            }
        }
        for (Setting { address, value, origin }, place) in self.settings.values() {
            let fix = if *origin == Origin::Web { "check the units of the web" } else { "" };
            let refuse = |why| self.source.error(place.clone(), why, fix);
            self.directory.check_write(*address, *value).map_err(refuse)?;
        }
        Ok(Recipe { settings: self.settings.into_values().map(|(setting, _)| setting).collect() })
    }
}

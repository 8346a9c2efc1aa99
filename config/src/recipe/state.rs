//! A line's settings at one moment, and what follows from the web among them.

use std::collections::BTreeMap;

use lineshaft_control::signal::rounded;

use super::is_same;
use crate::directory::{Address, Directory};
use crate::line::web::WEB_KEYS;
use crate::line::{Control, Machine, Web, web_settings};

/// The least and the greatest share of the web's strength that a span may be set to carry.
const SHARES: (f64, f64) = (0.01, 0.5);

/// The keys of a section, each with the setting that it stands for.
pub(super) const TENSION: (&str, &str) = ("tension", "tension_setpoint");
pub(super) const DRAW: (&str, &str) = ("draw", "draw");

/// A line, with the values that its settings have.
#[derive(Debug, Clone)]
pub struct LineState<'a> {
    pub(super) machine: &'a Machine,
    pub(super) directory: &'a Directory,
    /// The others have their defaults.
    values: BTreeMap<Address, f64>,
}

impl<'a> LineState<'a> {
    /// The line as its file gives it.
    pub fn new(machine: &'a Machine, directory: &'a Directory) -> Self {
        Self { machine, directory, values: BTreeMap::new() }
    }

    /// The line after `writes`.
    pub fn after(&self, writes: impl IntoIterator<Item = (Address, f64)>) -> Self {
        let mut after = self.clone();
        after.values.extend(writes);
        after
    }

    pub(super) fn value(&self, address: Address) -> f64 {
        *self.values.get(&address).unwrap_or(&self.directory.signal(address).default)
    }

    /// The signal `name` of `node`, if it has one.
    pub(super) fn address(&self, node: usize, name: &str) -> Option<Address> {
        Some(Address { node, slot: self.directory.nodes()[node].catalog.find(name)? })
    }

    /// The drive of the section at `position`.
    pub(super) fn drive(position: usize) -> usize {
        position + 1
    }

    /// The supervisor's settings that say what the web is, with their values for `web`.
    pub(super) fn web_values(&self, mut web: Web) -> impl Iterator<Item = (Address, f64)> {
        WEB_KEYS.iter().filter_map(move |key| Some((self.web_address(key.name)?, *(key.field)(&mut web))))
    }

    fn web_address(&self, key: &str) -> Option<Address> {
        self.address(0, &format!("web.{key}"))
    }

    /// Whether this is one of the settings that say what the web is.
    pub fn is_of_web(&self, address: Address) -> bool {
        address.node == 0 && self.directory.signal(address).name.starts_with("web.")
    }

    /// The web that the line is tuned for.
    pub fn web(&self) -> Web {
        let mut web = self.machine.web;
        for key in &WEB_KEYS {
            if let Some(address) = self.web_address(key.name) {
                *(key.field)(&mut web) = self.value(address);
            }
        }
        web
    }

    /// Whether `other` is tuned for another web.
    pub fn web_differs_from(&self, other: &Self) -> bool {
        self.web_values(self.web()).any(|(address, value)| !is_same(value, other.value(address)))
    }

    /// The settings that follow from the web, with the values that suit it: the plant's, or the controllers'.
    fn following_the_web(&self, of_plant: bool) -> impl Iterator<Item = (Address, f64)> {
        let for_own_web: BTreeMap<_, _> = web_settings(self.machine, self.machine.web).into_iter().collect();
        web_settings(self.machine, self.web()).into_iter().filter_map(move |(name, value)| {
            // A user's own application may lack some.
            let address = self.directory.find(&name).ok()?;
            let (signal, usual) = (self.directory.signal(address), *for_own_web.get(&name)?);
            let is_plant = self.directory.nodes()[address.node].name == Directory::PLANT;
            let is_wanted = if is_plant { signal.access.is_writable() } else { signal.access.is_retained() };
            // What the line file's `parameters` chose stands while the web gives no reason to change it,
            // and a loop that they slowed is never made faster.
            let value = if is_same(value, usual) {
                signal.default
            } else if signal.name.ends_with("bandwidth") && signal.default < usual {
                value.min(signal.default)
            } else {
                value
            };
            (is_wanted && is_plant == of_plant).then_some((address, value))
        })
    }

    /// The controllers' settings that tune them for the web.
    pub(super) fn tuning(&self) -> impl Iterator<Item = (Address, f64)> {
        self.following_the_web(false)
    }

    /// The writes that put the web into a simulated plant.
    pub fn plant_writes(&self) -> Vec<(Address, f64)> {
        self.following_the_web(true).collect()
    }

    /// The retained setting `name` of `node`, if it has one.
    pub(super) fn setting(&self, node: usize, name: &str) -> Option<Address> {
        self.address(node, name).filter(|address| self.directory.signal(*address).access.is_retained())
    }

    /// The word that the choice `name` of `node` stands at.
    pub(super) fn choice(&self, node: usize, name: &str) -> Option<&str> {
        self.address(node, name).and_then(|address| self.directory.word(address, self.value(address)))
    }

    /// The setting by which the section at `position` now holds its span, with its key in a recipe.
    pub(super) fn setpoint(&self, position: usize) -> Option<(&'static str, Address)> {
        let (node, control) = (Self::drive(position), self.machine.sections.get(position)?.control);
        let by_draw = self.choice(node, "mode").map_or(control == Control::Draw, |mode| mode == "draw");
        let (key, name) = if by_draw { DRAW } else { TENSION };
        Some((key, self.setting(node, name)?))
    }

    /// Checks that a web among `writes` would pass in a line file, and that they bring about no tension
    /// that does not suit the web.
    pub fn check_web(&self, writes: &[(Address, f64)]) -> Result<(), String> {
        let after = self.after(writes.iter().copied());
        if after.web_differs_from(self) {
            let web = after.web();
            web.check_density()?;
            Machine { web, ..self.machine.clone() }.check_modes().map_err(|(_, cause)| cause)?;
        }
        let unsuited = after.unsuited();
        // What was wrong before must not stand in the way of other writes.
        let is_news = |found: &(Address, String)| {
            writes.iter().any(|(written, _)| *written == found.0) || !self.unsuited().contains(found)
        };
        unsuited.into_iter().find(is_news).map_or(Ok(()), |(_, why)| Err(why))
    }

    /// Each tension or draw that does not suit the web, and why.
    pub(super) fn unsuited(&self) -> Vec<(Address, String)> {
        let web = self.web();
        // For the line file's web, the ranges of the signals say it all.
        if !self.web_differs_from(&Self::new(self.machine, self.directory)) {
            return Vec::new();
        }
        let machine = &Machine { web, ..self.machine.clone() };
        let (least, most) = (SHARES.0 * web.breaking_tension, SHARES.1 * web.breaking_tension);
        let (mut tension, mut unsuited) = (machine.upstream_tension(0), Vec::new());
        // Downstream, since a draw adds to the tension that the web brings in.
        for span in 0..machine.spans.len() {
            let holder = machine.holder(span);
            let Some((key, address)) = self.setpoint(holder) else {
                tension = machine.spans[span].tension;
                continue;
            };
            let value = self.value(address);
            tension = if key == "draw" { machine.tension_at(span, value / 100.0, tension) } else { value };
            if !(least..=most).contains(&tension) && !is_same(tension, least) && !is_same(tension, most) {
                let gives = if key == "draw" {
                    format!(" gives {} N, which", rounded(tension))
                } else {
                    String::new()
                };
                let why = format!(
                    "{}: {}{gives} does not suit a web that breaks at {} N; allowed: {} to {} N",
                    self.directory.name(address),
                    self.directory.show(address, value),
                    rounded(web.breaking_tension),
                    rounded(least),
                    rounded(most)
                );
                unsuited.push((address, why));
            }
        }
        unsuited
    }
}

//! A limit switch's program in a recipe: the line file's, with what the recipe gives in its place.

use lineshaft_control::node::Blueprint;
use lineshaft_control::pls::{PlsDesign, PlsSetup};

use super::file::{GroupEntry, OutputEntry, PlsEntry};
use super::read::Reader;
use super::{LineState, Origin};
use crate::directory::Address;
use crate::source::Error;
use crate::spanned::Spanned;

impl LineState<'_> {
    /// The nodes that are limit switches.
    pub(super) fn switches(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.directory.nodes().len())
            .filter(|node| self.address(*node, "program_1.group_1.scale").is_some())
    }

    /// The settings of a switch's running program. Offsets are left out: homing sets them.
    pub(super) fn program(&self, node: usize) -> impl Iterator<Item = Address> {
        let catalog = &self.directory.nodes()[node].catalog;
        catalog.listed().filter_map(move |(_, stored)| {
            let name = stored.name.strip_prefix("program_1.").filter(|name| !name.ends_with(".offset"))?;
            self.address(node, name)
        })
    }

    /// The on and off settings of each dwell of the output `number`.
    pub(super) fn dwells(&self, node: usize, number: usize) -> impl Iterator<Item = [Address; 2]> {
        (1..).map_while(move |dwell| {
            let edge = |edge| self.address(node, &format!("output_{number}.dwell_{dwell}.{edge}"));
            Some([edge("on")?, edge("off")?])
        })
    }

    /// Whether the line file gives this setting in counts of a scale that is not its group's any more.
    pub(super) fn is_in_another_scale(&self, address: Address) -> bool {
        const COUNTS: [&str; 7] = [".on", ".off", "_on", "_off", ".step", ".preset", ".enable_at"];
        let default = |address| self.directory.signal(address).default;
        let name = &self.directory.signal(address).name;
        if default(address) == 0.0 || !COUNTS.iter().any(|ending| name.ends_with(ending)) {
            return false;
        }
        let member = name.split_once('.').and_then(|(member, _)| member.split_once('_'));
        let Some((kind, Ok(number))) = member.map(|(kind, number)| (kind, number.parse::<u32>())) else {
            return false;
        };
        let scale = |value: &dyn Fn(Address) -> f64| {
            let of_group = |group, name: &str| self.address(address.node, &format!("group_{group}.{name}"));
            let mut groups =
                (1..).map_while(|n| Some((of_group(n, &format!("{kind}s"))?, of_group(n, "scale")?)));
            groups
                .find(|(mask, _)| value(*mask) as u64 >> (number - 1) & 1 == 1)
                .map(|(_, scale)| value(scale))
        };
        scale(&default) != scale(&|address| self.value(address))
    }
}

impl Reader<'_> {
    pub(super) fn pls(&mut self, entry: &PlsEntry) -> Result<(), Error> {
        let (line, place) = (self.line, entry.name.span());
        let switches: Vec<usize> = line.switches().collect();
        let names = switches.iter().map(|node| line.directory.nodes()[*node].name.as_str());
        let node = switches[self.source.position(&entry.name, "limit switch", names)?];
        self.name_once(node, &entry.name)?;
        (1..).zip(&entry.group).try_for_each(|(number, group)| self.group(node, number, group))?;
        entry.output.iter().try_for_each(|output| self.output(node, output))?;
        self.parameters(node, &entry.parameters)?;

        let left: Vec<Address> =
            line.program(node).filter(|left| !self.settings.contains_key(left)).collect();
        for &address in &left {
            self.put(address, line.directory.signal(address).default, Origin::Program, place.clone())?;
        }
        let programmed = self.so_far();
        if let Some(&stale) = left.iter().find(|address| programmed.is_in_another_scale(**address)) {
            let cause =
                format!("the line file gives {} in counts of another scale", line.directory.name(stale));
            return Err(self.source.error(place, cause, "give it here too"));
        }
        self.check_rules(node, entry)
    }

    fn group(&mut self, node: usize, number: usize, entry: &Spanned<GroupEntry>) -> Result<(), Error> {
        let GroupEntry { scale, offset, outputs, inputs } = entry.get_ref();
        for (key, given) in [("scale", scale), ("offset", offset)] {
            given.iter().try_for_each(|given| self.give(node, &format!("group_{number}.{key}"), given))?;
        }
        for (kind, members) in [("output", outputs), ("input", inputs)] {
            let Some(members) = members else { continue };
            let mut mask = 0_u64;
            for member in members.get_ref() {
                self.check_member(node, kind, member)?;
                mask |= 1 << (member.get_ref() - 1);
            }
            let address = self.find(node, &format!("group_{number}.{kind}s"), members.span())?;
            self.put(address, mask as f64, Origin::Given, members.span())?;
        }
        Ok(())
    }

    /// Checks that the switch has the output or input `number`.
    fn check_member(&self, node: usize, kind: &str, number: &Spanned<usize>) -> Result<(), Error> {
        let most =
            (1..).take_while(|n| self.line.address(node, &format!("{kind}_{n}.mode")).is_some()).count();
        if (1..=most).contains(number.get_ref()) {
            return Ok(());
        }
        let cause = format!("there is no {kind} {}", number.get_ref());
        Err(self.source.error(number.span(), cause, format!("give 1 to {most}")))
    }

    fn output(&mut self, node: usize, OutputEntry { number, dwells }: &OutputEntry) -> Result<(), Error> {
        self.check_member(node, "output", number)?;
        let (line, number, given) = (self.line, *number.get_ref(), dwells.get_ref());
        let room: Vec<[Address; 2]> = line.dwells(node, number).collect();
        if given.len() > room.len() {
            return Err(self.source.error(
                dwells.span(),
                format!("an output has up to {} dwells", room.len()),
                "",
            ));
        }
        let count = self.find(node, &format!("output_{number}.dwell_count"), dwells.span())?;
        self.put(count, given.len() as f64, Origin::Given, dwells.span())?;
        for (dwell, pair) in (1..).zip(given) {
            let [on, off] = &pair.get_ref()[..] else {
                return Err(self.source.error(pair.span(), "a dwell is two positions", "write [on, off]"));
            };
            self.give(node, &format!("output_{number}.dwell_{dwell}.on"), on)?;
            self.give(node, &format!("output_{number}.dwell_{dwell}.off"), off)?;
        }
        let mut unused = room[given.len()..].as_flattened().iter();
        unused.try_for_each(|address| self.put(*address, 0.0, Origin::Program, dwells.span()))
    }

    /// Tries the program on a switch of its own, so that a broken rule gets its place in the file.
    fn check_rules(&self, node: usize, entry: &PlsEntry) -> Result<(), Error> {
        let mut blueprint = Blueprint::new(entry.name.get_ref());
        let tried = PlsDesign::declare(&mut blueprint, &PlsSetup::default()).and_then(|mut design| {
            let own = self.settings.values().filter(|(setting, _)| setting.address.node == node);
            let name = |address| &self.line.directory.signal(address).name;
            let values: Vec<_> = own
                .filter_map(|(setting, _)| {
                    Some((blueprint.catalog.find(name(setting.address))?, setting.value))
                })
                .collect();
            design.set_defaults(&mut blueprint, &values)
        });
        tried.map_err(|error| {
            let blamed =
                self.line.address(node, &error.setting).and_then(|address| self.settings.get(&address));
            self.source.error(
                blamed.map_or(entry.name.span(), |(_, place)| place.clone()),
                error.to_string(),
                "",
            )
        })
    }
}

//! A line's settings as a recipe file.

use std::collections::{BTreeMap, BTreeSet};

use lineshaft_control::signal::Kind;

use super::{LineState, is_same};
use crate::directory::Address;
use crate::line::web::WEB_KEYS;
use crate::syntax::quoted;
use crate::units;

/// Besides the setpoints, these settings belong to the product and not to the machine.
const OF_THE_LINE: [&str; 2] = ["stall_tension", "stop_length"];
const OF_A_DRIVE: [&str; 4] = ["mode", "taper", "taper_law", "stop_diameter"];
const TAPER_TABLE: &str = "table_3_";

/// `value` without the digits that a change of unit adds.
fn tidy(value: f64) -> f64 {
    format!("{value:.11e}").parse().unwrap_or(value) + 0.0
}

impl LineState<'_> {
    /// Checks that a recipe can hold this setting.
    pub fn check_savable(&self, address: Address) -> Result<(), String> {
        let name = self.directory.name(address);
        if !self.directory.signal(address).access.is_retained() {
            Err(format!("{name} is not a retained setting"))
        } else if address.node > self.machine.drives().len() && self.switches().all(|n| n != address.node) {
            Err(format!("{name} is not a setting of the line, a drive or a limit switch"))
        } else {
            Ok(())
        }
    }

    /// The text of a recipe that brings back this web, its tuning, the speed, the tensions, draws and
    /// tapers, each limit switch's program, and the settings in `more`.
    pub fn to_recipe(&self, name: &str, description: &str, more: &[Address]) -> String {
        let mut wanted: BTreeSet<Address> = more.iter().copied().filter(|a| !self.is_of_web(*a)).collect();
        let by_hand = self.tuning().filter(|(address, value)| !is_same(*value, self.value(*address)));
        wanted.extend(by_hand.map(|(address, _)| address));
        wanted.extend(OF_THE_LINE.iter().filter_map(|name| self.setting(0, name)));

        let mut text = format!("format = 1\nname = {}\n", quoted(name));
        if !description.is_empty() {
            text += &format!("description = {}\n", quoted(description));
        }
        if let Some(speed) = self.address(0, "speed_setpoint") {
            wanted.remove(&speed);
            text += &format!("speed_setpoint = \"{} m/min\"\n", tidy(60.0 * self.value(speed)));
        }
        text += &self.parameters("parameters", 0, &wanted);
        text += &self.web_table();
        for position in 0..self.machine.drives().len() {
            text += &self.section_table(position, &mut wanted);
        }
        for node in self.switches() {
            text += &self.pls_table(node, &mut wanted);
        }
        text
    }

    fn written(&self, address: Address) -> String {
        let (value, signal) = (self.value(address), self.directory.signal(address));
        match (self.directory.word(address, value), signal.unit.as_str()) {
            (Some(word), _) => quoted(word),
            (None, "") if signal.kind == Kind::Bit => (value != 0.0).to_string(),
            (None, "") => tidy(value).to_string(),
            (None, unit) => quoted(&format!("{} {unit}", tidy(value))),
        }
    }

    fn parameters(&self, table: &str, node: usize, wanted: &BTreeSet<Address>) -> String {
        let line = |address: &Address| {
            format!("{} = {}\n", quoted(&self.directory.signal(*address).name), self.written(*address))
        };
        let lines: String = wanted.iter().filter(|address| address.node == node).map(line).collect();
        if lines.is_empty() { lines } else { format!("\n[{table}]\n{lines}") }
    }

    fn web_table(&self) -> String {
        let mut web = self.web();
        let lines = WEB_KEYS.map(|key| {
            let value = *(key.field)(&mut web);
            let usual = units::convert(value, key.unit, key.usual_unit, Some(web.width));
            let (value, unit) = usual.map_or((value, key.unit), |value| (value, key.usual_unit));
            format!("{} = \"{} {unit}\"\n", key.name, tidy(value))
        });
        format!("\n[web]\n{}", lines.concat())
    }

    fn section_table(&self, position: usize, wanted: &mut BTreeSet<Address>) -> String {
        let node = Self::drive(position);
        let drive = &self.directory.nodes()[node];
        wanted.extend(OF_A_DRIVE.iter().filter_map(|name| self.setting(node, name)));
        if self.choice(node, "taper_law") == Some("table") {
            let table = drive.catalog.listed().filter(|(_, signal)| signal.name.starts_with(TAPER_TABLE));
            wanted.extend(table.filter_map(|(_, signal)| self.setting(node, &signal.name)));
        }
        let mut keys = String::new();
        if let Some((key, address)) = self.setpoint(position) {
            wanted.remove(&address);
            keys = format!("{key} = {}\n", self.written(address));
        }
        keys += &self.parameters("section.parameters", node, wanted);
        if keys.is_empty() { keys } else { format!("\n[[section]]\nname = {}\n{keys}", quoted(&drive.name)) }
    }

    fn pls_table(&self, node: usize, wanted: &mut BTreeSet<Address>) -> String {
        let default = |address| self.directory.signal(address).default;
        // What the `output` list makes of each setting that it covers.
        let (mut listed, mut outputs) = (BTreeMap::new(), String::new());
        let counts = (1..).map_while(|n| Some((n, self.address(node, &format!("output_{n}.dwell_count"))?)));
        for (number, count) in counts.filter(|(_, count)| self.value(*count) + default(*count) > 0.0) {
            let room: Vec<[Address; 2]> = self.dwells(node, number).collect();
            let (used, unused) = room.split_at(room.len().min(self.value(count) as usize));
            for &address in used.as_flattened().iter().chain([&count]) {
                wanted.remove(&address);
                listed.insert(address, self.value(address));
            }
            listed.extend(unused.as_flattened().iter().map(|address| (*address, 0.0)));
            let dwells: Vec<_> = used.iter().map(|dwell| dwell.map(|edge| self.value(edge) as u32)).collect();
            outputs += &format!("    {{ number = {number}, dwells = {dwells:?} }},\n");
        }
        wanted.extend(self.program(node).filter(|&address| match listed.get(&address) {
            Some(value) => self.value(address) != *value,
            None => self.value(address) != default(address) || self.is_in_another_scale(address),
        }));
        format!(
            "\n[[pls]]\nname = {}\noutput = [\n{outputs}]\n{}",
            quoted(&self.directory.nodes()[node].name),
            self.parameters("pls.parameters", node, wanted)
        )
    }
}

//! The addresses. PLC programs depend on them, so none may ever move.
//!
//! Each is fixed here or follows from a parameter's number, and never from the order of a catalog. A signal
//! that a node lacks leaves a gap. Add to a list only at its end.

use lineshaft_config::Address;
use lineshaft_config::line::Design;
use lineshaft_control::signal::Kind;

use super::map::Format::{self, Dint, Int, Real, Udint, Uint};
use super::map::{Cell, Coil, Map};
use crate::Station;
use crate::profibus::{INPUT_WORDS, OUTPUT_WORDS, is_signed};

const LINE: [(u16, &str, Format); 8] = [
    (2, "speed_setpoint", Real),
    (10, "state", Uint),
    (11, "fault", Uint),
    (12, "fault_section", Uint),
    (14, "speed", Real),
    (16, "speed_reference", Real),
    (20, "jog_time", Real),
    (22, "tension_timeout", Real),
];

/// What a drive shows of itself, and the supervisor of each drive.
const SECTION: [(u16, &str, Format); 10] = [
    (0, "speed", Real),
    (2, "tension", Real),
    (4, "tension_setpoint", Real),
    (6, "diameter", Real),
    (8, "current", Real),
    (10, "fault", Uint),
    (11, "ready", Uint),
    (12, "runx", Uint),
    (14, "draw", Real),
    (16, "entered_diameter", Real),
];
const SECTION_SPAN: u16 = 20;
const MOST_SECTIONS: u16 = 200;

/// Parameter N of a group is at the group's register, plus 2 N.
const GROUPS: [(char, u16); 10] = [
    ('A', 10_000),
    ('C', 15_000),
    ('D', 20_000),
    ('X', 25_000),
    ('Y', 30_000),
    ('T', 35_000),
    ('Z', 40_000),
    ('R', 45_000),
    ('Q', 50_000),
    ('P', 55_000),
];
const MOST_IN_GROUP: u16 = 2500;

const AC_SETTINGS: &str = "control_place operate_mode fieldbus_profile ppo_type min_frequency max_frequency \
    fieldbus_watchdog fieldbus_fault_response fieldbus_state fieldbus_lost";

const PLS_STATUS: &str = "rpm resolver_fault high_speed_outputs low_speed_outputs input_levels input_warnings \
    error_code error_attribute error_word fault healthy";
const PLS_HOST: &str =
    "host_control host_force_1 host_force_2 host_force_3 host_force_4 host_force_groups host_inputs";
const PLS_COMMON: &str = "selected_group selected_output selected_program home_position tune_step \
    interlocked_outputs add_on.speed add_on.time add_on.outputs speed";
const PLS_GROUP: &str = "scale offset outputs inputs min_speed min_speed_outputs";
const PLS_INPUT: &str = "mode active_high outputs capture step preset average window_on window_off enable_at \
    force_inactive force_active offset leading trailing transitions";
const PLS_OUTPUT: &str = "mode dwell_count stitch_on stitch_off time motion_speed compensation.start_speed \
    compensation.start_on compensation.start_off compensation.end_speed compensation.end_on \
    compensation.end_off pulses";

struct Builder<'a> {
    station: &'a Station,
    map: Map,
}

impl Builder<'_> {
    fn put(&mut self, at: u16, signal: Option<Address>, format: Format) {
        self.map.registers.extend(signal.map(|signal| (at, Cell { signal, format })));
    }

    fn put_coil(&mut self, at: u16, name: &str) {
        self.map.coils.extend(self.station.find(name).map(|signal| (at, Coil::Signal(signal))));
    }

    fn put_block(&mut self, base: u16, node: usize, block: &[(u16, &str, Format)]) {
        for &(offset, name, format) in block {
            self.put(base + offset, self.station.find_on(node, name), format);
        }
    }

    /// One register for each of `names`.
    fn put_words<'n>(&mut self, base: u16, names: impl IntoIterator<Item = &'n str>) {
        for (at, name) in (base..).zip(names) {
            self.put(at, self.station.find(name), if is_signed(name) { Int } else { Uint });
        }
    }

    /// Two registers for each of `names`, which have `prefix` before them.
    fn put_longs(&mut self, base: u16, prefix: &str, names: &str) {
        for (at, name) in (base..).step_by(2).zip(names.split(' ')) {
            let signal = self.station.find(&format!("{prefix}{name}"));
            let format = match signal.map(|signal| &self.station.directory.signal(signal).kind) {
                Some(Kind::Analog) => Real,
                _ if name.ends_with("outputs") || name == "pulses" => Udint,
                _ => Dint,
            };
            self.put(at, signal, format);
        }
    }

    fn supervisor(&mut self) {
        let station = self.station;
        self.put_block(0, station.node, &LINE);
        for (position, node) in (0..MOST_SECTIONS).zip(1..=station.drives) {
            self.put(100 + 2 * position, station.find_on(node, "tension_setpoint"), Real);
            self.put_block(1000 + SECTION_SPAN * position, node, &SECTION);
        }
        let codes = 1..=station.blueprint().commands.len() as u16;
        self.map.coils.extend(codes.map(|code| (code, Coil::Command(code))));
    }

    fn drive(&mut self) {
        let station = self.station;
        self.put_block(SECTION_SPAN, station.node, &SECTION);
        self.put_words(100, OUTPUT_WORDS);
        self.put_words(200, INPUT_WORDS);
        self.put_longs(300, "", AC_SETTINGS);
        for (slot, signal) in station.blueprint().catalog.listed() {
            let address = Address { node: station.node, slot };
            let Some((group, index)) = station.number(address) else { continue };
            let index = u16::try_from(index).ok().filter(|index| *index < MOST_IN_GROUP);
            let base = GROUPS.iter().find(|(letter, _)| *letter == group);
            let Some((index, (_, base))) = index.zip(base) else { continue };
            self.put(base + 2 * index, Some(address), Real);
            self.map.sources.insert(address, base + 2 * index);
            if group == 'D' && signal.kind == Kind::Bit {
                self.map.coils.insert(index, Coil::Signal(address));
            }
        }
    }

    fn limit_switch(&mut self) {
        self.put_words(108, PLS_STATUS.split(' '));
        self.put_words(200, PLS_HOST.split(' '));
        self.put_longs(300, "", PLS_COMMON);
        for i in 0..8 {
            let group = format!("group_{}.", i + 1);
            self.put(100 + i, self.station.find(&format!("{group}position")), Uint);
            self.put_longs(1000 + 100 * i, &group, PLS_GROUP);
        }
        for i in 0..16 {
            self.put_longs(2000 + 100 * i, &format!("input_{}.", i + 1), PLS_INPUT);
            self.put_coil(100 + i, &format!("input_{}", i + 1));
        }
        for i in 0..32 {
            let (base, output) = (4000 + 100 * i, format!("output_{}", i + 1));
            self.put_longs(base, &format!("{output}."), PLS_OUTPUT);
            for dwell in 0..8 {
                self.put_longs(base + 50 + 4 * dwell, &format!("{output}.dwell_{}.", dwell + 1), "on off");
            }
            self.put_coil(i, &output);
        }
    }

    /// Its registers keep their own numbers. It does not use register 0.
    fn interface_module(&mut self) {
        for at in 1..2048 {
            let signal = self.station.find(&format!("register_{at}"));
            let is_data = |signal| self.station.directory.signal(signal).name.contains("put_");
            self.put(at, signal, if signal.is_some_and(is_data) { Int } else { Uint });
        }
    }
}

impl Map {
    /// The map of `station`.
    pub fn of(station: &Station) -> Self {
        let mut builder = Builder { station, map: Self::default() };
        match station.design {
            Design::Supervisor(_) => builder.supervisor(),
            Design::Drive(_) => builder.drive(),
            Design::Pls(..) => builder.limit_switch(),
            Design::Interface(_) => builder.interface_module(),
        }
        builder.map
    }
}

//! The reference pages agree with the drive.

use std::collections::BTreeMap;
use std::fmt::Write;

use lineshaft_config::{Line, Source};
use lineshaft_control::fault::{Fault, Reaction};
use lineshaft_control::signal::{Access, Catalog, Kind, Number, Signal, Slot, UNBOUNDED};

use crate::script::{Script, coater};
use crate::support::{self, edit};

const INTRODUCTION: &str = "\
# Drive parameters

This page is generated from the drive's declarations; [drive.md](drive.md#parameters) explains the groups.
A parameter's label is its name in capitals unless one is given. In a row of like parameters, `#` counts
from 1. A default of `line file` is derived from the section's data, as its range may be.
`lineshaft parameters NODE` lists a running drive's values, and its P parameters: one for each input pin
of each block, named `BLOCK.PIN`. A170 to A174, C020 to C024, D150 and D151 are only on the spindles of a
two-spindle winder.
";

/// A line with a drive for each standard application. Its values grow with `scale`.
fn line(scale: f64) -> Vec<(String, Catalog)> {
    let scaled = |value: f64, unit: &str| format!("\"{} {unit}\"", value * scale);
    let mut text = format!(
        "name = \"all\"\ntop_speed = {}\nramp_time = {}\nquick_stop_time = {}\ntension_time = {}\n\
         web = {{ width = {}, caliper = {}, modulus = \"3 GPa\", basis_weight = {}, strength = \"3 kN/m\" }}\n",
        scaled(5.0, "m/s"),
        scaled(12.0, "s"),
        scaled(4.0, "s"),
        scaled(2.0, "s"),
        scaled(1.0, "m"),
        scaled(100.0, "um"),
        scaled(80.0, "g/m2"),
    );
    let (span, tension) =
        (format!("span = {}", scaled(4.0, "m")), format!("tension = {}", scaled(200.0, "N")));
    let build = format!("core = {}\nfull = {}", scaled(0.2, "m"), scaled(1.0, "m"));
    let motor = format!(
        "power = {}, base_speed = {}, voltage = {}, ratio = {scale}, encoder_ppr = {}",
        scaled(20.0, "kW"),
        scaled(1000.0, "rpm"),
        scaled(400.0 * scale, "V"),
        1000.0 * scale
    );
    let zone = format!("{tension}\ndancer = {{ travel = {}, mass = \"9 kg\" }}", scaled(0.4, "m"));
    let helper = format!("helper = [{{ name = \"helper\", motor = {{ {motor} }} }}]");
    let nip = format!("traction = {{ friction = 0.3, wrap = \"9 deg\", nip_load = {} }}", scaled(1.0, "kN"));
    for (name, kind, control, keys) in [
        ("winder", "unwind", "load-cell", format!("{zone}\n{build}")),
        ("master", "roll", "master", format!("{span}\n{helper}")),
        ("roll", "roll", "load-cell", format!("{zone}\n{span}")),
        ("nip", "roll", "load-cell", format!("{zone}\n{span}\n{nip}")),
        (
            "turret",
            "rewind",
            "load-cell",
            format!("{zone}\n{span}\n{build}\nspindle.name = \"second-spindle\""),
        ),
    ] {
        let sizes = format!("diameter = {}\ninertia = {}", scaled(0.3, "m"), scaled(1.0, "kg*m2"));
        let identity = format!("name = {name:?}\nkind = {kind:?}\ncontrol = {control:?}");
        writeln!(text, "[[section]]\n{identity}\n{keys}\n{sizes}\nmotor = {{ {motor} }}").unwrap();
    }
    drives(Source::new("all.toml", text))
}

fn drives(source: Source) -> Vec<(String, Catalog)> {
    let nodes = Line::parse(source).unwrap().nodes.into_iter().skip(1);
    nodes.map(|(blueprint, _)| (blueprint.name, blueprint.catalog)).collect()
}

/// Settings that are derived, though the two sample lines give them the same value.
const DERIVED: &str = "speed_bandwidth tension_bandwidth dancer_bandwidth take_up_speed tune_reverse side mode draw \
    dry_friction droop load_share idler_mass idler_drag upstream_share taper taper_law dancer_setpoint paste_delay \
    knife_delay tail torque_lead rest_share speed_lead";

/// The cells of a parameter's row, after its number. `other` is the same drive of another line.
fn cells(catalog: &Catalog, slot: Slot, other: &Catalog) -> [String; 6] {
    let signal = &catalog[slot];
    let change = match signal.access {
        Access::Live => "any time",
        Access::Stopped => "stopped",
        Access::Volatile => "not kept",
        Access::Input => "by force",
        Access::Output | Access::Constant | Access::Hidden => "",
    };
    let has_default = signal.access.is_writable() || signal.access == Access::Constant;
    let default = match has_default {
        true if signal.default != other[slot].default
            || DERIVED.split(' ').any(|name| name == signal.name) =>
        {
            "line file".to_owned()
        }
        true => catalog.show(slot, signal.default),
        false => String::new(),
    };
    let values = match &signal.kind {
        _ if signal.access.is_writable() && signal.allowed() == other[slot].allowed() && !is_open(signal) => {
            signal.allowed()
        }
        Kind::Bit => "bit".to_owned(),
        _ => signal.unit.clone(),
    };
    let label = signal.own_label.clone().unwrap_or_default();
    [format!("`{}`", signal.name), label, values, default, change.to_owned(), signal.about.clone()]
}

fn is_open(signal: &Signal) -> bool {
    signal.kind == Kind::Analog && signal.max >= UNBOUNDED
}

type Row = (Number, [String; 6]);

/// A table in which a run of parameters that differ only in their digits is one row.
fn table(rows: &[Row]) -> String {
    let pattern = |name: &str| name.replace(|c: char| c.is_ascii_digit(), "#").replace("##", "#");
    let alike = |(a, these): &Row, (b, those): &Row| {
        a.plus(1) == *b
            && (a.group() == 'T' || pattern(&these[0]) == pattern(&those[0]) && these[2..] == those[2..])
    };
    let mut text = "| Number | Name | Label | Values | Default | May change | Meaning |\n".to_owned();
    text += "|---|---|---|---|---|---|---|\n";
    for run in rows.chunk_by(alike) {
        let (first, mut cells) = run[0].clone();
        let mut numbers = first.to_string();
        if let [_, .., (last, ends)] = run {
            numbers = format!("{first}-{last}");
            cells[0] = if first.group() == 'T' {
                format!("{} to {}", cells[0], ends[0])
            } else {
                pattern(&cells[0])
            };
            cells[1] = pattern(&cells[1]);
        }
        writeln!(text, "| {numbers} | {} |", cells.join(" | ")).unwrap();
    }
    text
}

#[test]
fn the_parameter_reference_is_current() {
    let is_core = |number: Number| {
        let first_of_application = if number.group() == 'C' { 100 } else { 400 };
        number < Number::new(number.group(), first_of_application)
    };
    let mut users: BTreeMap<(Number, String), ([String; 6], Vec<String>)> = BTreeMap::new();
    for ((name, catalog), (_, other)) in line(1.0).iter().zip(&line(2.0)) {
        for (slot, signal) in catalog.listed() {
            let later_channel = |number: &Number| number.group() == 'Z' && *number >= Number::new('Z', 100);
            if let Some(number) =
                signal.number.filter(|number| number.group() != 'P' && !later_channel(number))
            {
                let known = users.entry((number, signal.name.clone())).or_default();
                known.0 = cells(catalog, slot, other);
                known.1.push(name.clone());
            }
        }
    }
    let mut parts: BTreeMap<(usize, String), Vec<Row>> = BTreeMap::new();
    for ((number, _), (cells, users)) in users {
        let heading = match (is_core(number), number.group()) {
            (true, 'Z') => (0, "Core: Z, channel 1 (channels 2 to 4 add 100, 200 and 300)".to_owned()),
            (true, group) => (0, format!("Core: {group}")),
            (false, _) => (10 - users.len(), format!("Applications: {}", users.join(", "))),
        };
        parts.entry(heading).or_default().push((number, cells));
    }
    let parts = parts.iter().map(|((_, heading), rows)| format!("\n## {heading}\n\n{}", table(rows)));
    support::assert_doc("docs/parameters.md", &(INTRODUCTION.to_owned() + &parts.collect::<String>()));
}

#[test]
fn each_name_number_and_label_of_a_drive_means_one_signal() {
    let ac = edit(&coater(), "motor = { power = \"7.5", "motor = { kind = \"ac\", power = \"7.5");
    let own = drives(Source::new(support::path("lines/coater/line.toml"), ac));
    for (drive, catalog) in line(1.0).iter().chain(&own) {
        for (slot, signal) in catalog.listed() {
            let number = signal.number.map(|number| number.to_string());
            for key in [signal.name.clone(), signal.label()].into_iter().chain(number) {
                assert_eq!(catalog.find(&key), Some(slot), "{drive}: `{key}` of {}", signal.name);
            }
        }
    }
}

#[test]
fn the_numbers_that_the_manual_gives_hold() {
    for (_, catalog) in line(1.0) {
        for (number, label) in [
            ("A000", "FIL SPEED"),
            ("A001", "FIL ARM CUR"),
            ("A042", "LOCATION 1"),
            ("D096", "LOC BIT 1"),
            ("D321", "EIP GENL TO"),
            ("D322", "EIP IMPL TO"),
            ("C000", "ZERO ANALOG"),
            ("C001", "ONE ANALOG"),
            ("T000", "TABLE 0 X0"),
            ("T127", "TABLE 3 Y15"),
            ("Z000", "RESET 1"),
            ("Z320", "OUT R/F 4"),
        ] {
            assert_eq!(catalog[catalog.find(number).unwrap()].label(), label);
        }
    }
    Script::lasting(20)
        .coat_alone("300 m/min")
        .fault(14.0, "coat", "load-torque")
        .of("64.57 N*m")
        .near("coat.A000", 17.0..=20.0, "300 m/min", "0.1 %")
        // With 0.91 N*m of friction, that load is half the rated torque.
        .near("coat.A001", 17.0..=20.0, "7.895 A", "0.5 %")
        .is("coat.C000", 0.0..=20.0, "0")
        .is("coat.C001", 0.0..=20.0, "1")
        .passes();
}

#[test]
fn the_fault_reference_has_every_fault_with_its_code_reaction_and_example() {
    let page = support::read("docs/faults.md");
    for (code, fault) in (1..).zip(Fault::ALL) {
        let reaction = if fault.reaction() == Reaction::Trip { "trip" } else { "quick stop" };
        let row = match fault.name() {
            name if name.starts_with("user-") => "| 19-26 | `user-1` to `user-8` | trip |".to_owned(),
            name => format!("| {code} | `{name}` | {reaction} |"),
        };
        assert!(page.contains(&row), "docs/faults.md lacks {row}");
        // One user fault stands for all, and the coater has no host or limit switch.
        let has_no_example = (Fault::User2 as u8..=Fault::User8 as u8).contains(&(*fault as u8))
            || matches!(fault, Fault::HostLost | Fault::FieldbusLost | Fault::LimitSwitch);
        let example = support::path(&format!("lines/coater/faults/{}.toml", fault.name()));
        assert!(has_no_example || std::path::Path::new(&example).exists(), "{example}");
    }
}

//! Line files: `check`, `init`, and what is refused.

use crate::REWINDER;
use crate::support::{Folder, edit, lineshaft};

/// Asserts that the rewinder with this edit is refused at the line that holds `at`, with each of `parts`.
#[track_caller]
fn refused(from: &str, to: &str, at: &str, parts: &[&str]) {
    let text = edit(REWINDER, from, to);
    let line = text[..text.find(at).unwrap()].matches('\n').count() + 1;
    Folder::new().check(&text).says(2, &[&[format!("line.toml:{line}:").as_str(), "fix: "], parts].concat());
}

#[test]
fn an_unknown_key_is_refused_with_the_likely_one() {
    refused(
        "tension = \"300 N\"",
        "tenson = \"300 N\"",
        "tenson",
        &["unknown key `tenson`", "did you mean `tension`?"],
    );
    refused("ratio = 2.5", "ration = 2.5", "ration", &["did you mean `ratio`?"]);
    refused("kind = \"roll\"", "kind = \"rol\"", "\"rol\"", &["unknown kind `rol`", "did you mean `roll`?"]);
}

#[test]
fn a_wrong_quantity_is_refused_with_its_cause() {
    refused("\"6 m\"", "\"6 kg\"", "6 kg", &["span: `kg` is a mass, but a length is needed"]);
    refused("\"6 m\"", "6", "span = 6", &["has no unit", "\"6 m\""]);
    refused("\"6 m\"", "6 m", "span = 6", &["quotes"]);
    refused("\"6 m\"", "\"6,000 mm\"", "6,000", &["ambiguous"]);
    refused("\"6 m\"", "\"-6 m\"", "-6 m", &["out of range", "0.01 to 1000 m"]);
    refused("\"6 m\"", "\"1 nm\"", "1 nm", &["out of range"]);
    refused("\"300 N\"", "\"300 mn\"", "300 mn", &["ambiguous", "write `mN` or `MN`"]);
    refused("\"300 N\"", "\"300000 MN\"", "0 MN", &["out of range (`MN` is mega and `mN` is milli)"]);
    refused("ratio = 2.5", "ratio = nan", "nan", &["does not start with a number"]);
    refused("\"75 g/m2\"", "\"75 kg/m2\"", "75 kg", &["density"]);
}

#[test]
fn an_impossible_line_is_refused() {
    refused("control = \"master\"", "control = \"draw\" # here", "# here", &["no master"]);
    refused(
        "control = \"load-cell\"    # with",
        "control = \"master\" # here",
        "# here",
        &["two masters: `lead` and `pull`"],
    );
    refused(
        "core = \"170 mm\"",
        "core = \"1.1 m\"",
        "1.1 m",
        &["the core (1.1 m) is larger than its roll (1.0 m)"],
    );
    refused("diameter = \"1.0 m\"", "diameter = \"1.3 m\"", "1.3 m", &["larger than a full one"]);
    refused("\"300 N\"", "\"5 kN\"", "\"5 kN", &["the web breaks at 4200 N"]);
    refused("span = \"6 m\"\n", "", "name = \"pull\"", &["needs the key `span`"]);
    refused("name = \"pull\"", "name = \"Lead\"", "Lead", &["used twice"]);
    refused("name = \"pull\"", "name = \"plant\"", "\"plant\"", &["reserved"]);
    refused("name = \"pull\"", "name = \"None\"", "None", &["reserved"]);
    let with = |keys: &str, cause| {
        refused("span = \"6 m\"", &format!("span = \"6 m\"\n{keys} # here"), "# here", &[cause])
    };
    with("parameters = { stall_time = '2 s', 'Stall Time' = '3 s' }", "`stall_time` is given twice");
    with("calibration.pace = { options = ['default', 'fast'], default = 'fast' }", "cannot be an option");
    refused("name = \"pull\"", "name = \"a/*\"", "a/*", &["letters, digits"]);
    refused("kind = \"rewind\"", "kind = \"unwind\" # here", "# here", &["must be the first section"]);
    refused(
        "inertia = \"2 kg*m2\"\nmotor = { power = \"15 kW\", base_speed = \"1750 rpm\", inertia = \"0.1 kg*m2\",",
        "inertia = \"2 g*cm2\"\nmotor = { power = \"15 kW\", base_speed = \"1750 rpm\",",
        "2 g*cm2",
        &["would bounce"],
    );
    refused(
        "name = \"rewinder\"",
        "format = 2\nname = \"rewinder\"\nnovelty = 1",
        "format",
        &["reads format 1, not 2"],
    );
}

#[test]
fn a_missing_empty_or_binary_file_is_refused() {
    let folder = Folder::new();
    lineshaft(&["check", &folder.path("none.toml")]).says(2, &["none.toml: cannot read it"]);
    folder.check("").says(2, &["line.toml: it is empty"]);
    lineshaft(&["check", &folder.write("binary.toml", (0..=255).collect::<Vec<u8>>())])
        .says(2, &["binary.toml:1:"]);
}

#[test]
fn encodings_and_spellings_make_no_difference() {
    let folder = Folder::new();
    let clean = folder.check(REWINDER).ok();
    let typed = [
        ("600 m/min", "600\u{a0}MPM"),
        ("100 um", "100µm"),
        ("75 g/m2", "75 gsm"),
        ("2 kg*m2", "2 kg·m²"),
        ("\"load-cell\"", "\"Load Cell\""),
    ];
    let text = typed.iter().fold(REWINDER.replace('\n', "\r\n"), |text, (from, to)| edit(&text, from, to));
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows_1252: Vec<u8> = text.chars().map(|c| u8::try_from(c).unwrap()).collect();
    for bytes in [format!("\u{feff}{text}").into_bytes(), utf16, windows_1252] {
        assert_eq!(lineshaft(&["check", &folder.write("line.toml", bytes)]).ok(), clean);
    }
}

#[test]
fn check_shows_what_each_section_asks_of_its_motor() {
    let report = Folder::new().check(REWINDER).ok();
    let rows: Vec<Vec<&str>> = report
        .lines()
        .filter(|line| line.starts_with("unwind"))
        .map(|line| line.split_whitespace().collect())
        .collect();
    // 10 m/s on a 170 mm core through 2 to 1; 260 N on a 600 mm radius; 30 kW at 1150 rpm.
    assert_eq!([rows[0][1], rows[0][2], rows[0][3], rows[0][5]], ["2247", "2600", "78.0", "249"]);
    // A 300 mm roll with 2 + 0.1 × 2.5² kg·m² is 116.7 kg at the web, times 20 rad/s.
    assert!(
        report.lines().any(|line| line.split_whitespace().take(5).eq([
            "pull",
            "load-cell",
            "300",
            "117",
            "2333"
        ])),
        "{report}"
    );
    assert!(!report.contains("warning"));
}

#[test]
fn check_warns_of_a_motor_that_falls_short() {
    let check = |from, to| Folder::new().check(&edit(REWINDER, from, to));
    // 78 N·m of the 41.5 that 5 kW give at 1150 rpm.
    check("30 kW", "5 kW")
        .says(0, &["warning", "line.toml:23:", "the motor of `unwind` is too small", "188 %"]);
    check("\"8 s\"", "\"3 s\"").says(0, &["the motor of `unwind` is too small: a ramp"]);
    check("ratio = 2.5", "ratio = 3.5").says(0, &["the motor of `lead` is too slow"]);
    check("encoder_ppr = 4096", "encoder_ppr = 256").says(0, &["the encoder of `unwind` is coarse"]);
}

#[test]
fn the_draw_of_an_unwind_adds_to_the_tension_that_its_roll_was_wound_at() {
    // EA is 4 GPa × 1.2 m × 100 µm = 480 kN, so 0.025 % less speed than the master is 120 N.
    let by_draw = edit(REWINDER, "\"load-cell\"", "\"draw\"");
    for (keys, tension) in [("wound_tension = \"200 N\"", 320), ("", 120)] {
        let line = edit(&by_draw, "tension = \"260 N\"", &format!("draw = \"-0.025 %\"\n{keys}"));
        let scenario = format!(
            r#"duration = "8 s"
            step = [{{ at = "0 s", command = "tension-on" }}]
            [[expect]]
            signal = ["unwind.tension_setpoint", "unwind.tension_target", "plant.unwind.tension"]
            at = "8 s"
            near = "{tension} N"
            within = "2 %""#
        );
        Folder::new().test(&line, &scenario, &[]).ok();
    }
}

#[test]
fn init_writes_a_line_that_passes_its_scenario_and_overwrites_nothing() {
    let folder = Folder::new();
    lineshaft(&["init", &folder.path("new")]).ok();
    let line = folder.path("new/line.toml");
    assert!(!lineshaft(&["check", &line]).ok().contains("warning"));
    lineshaft(&["test", &line, &folder.path("new/scenarios/start-run-stop.toml")])
        .says(0, &["1 of 1 scenarios passed"]);
    std::fs::write(&line, "mine").unwrap();
    lineshaft(&["init", &folder.path("new")]).says(2, &["exists already"]);
    assert_eq!(std::fs::read_to_string(line).unwrap(), "mine");
}

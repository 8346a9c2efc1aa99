//! Users' own block diagrams.

use crate::script::{Script, coater, coater_with, folder};
use crate::support::{self, edit};

fn block(name: &str, kind: &str, rest: &str) -> String {
    format!("[[block]]\nname = {name:?}\ntype = {kind:?}\n{rest}\n")
}

/// The coater with `application` in place of its master's standard one.
fn with_application(script: Script, application: &str) -> Script {
    script.on(coater_with("application = \"own.toml\"")).beside("own.toml", application)
}

/// The TOML examples of the page that teaches applications.
fn taught() -> Vec<String> {
    let page = support::read("docs/applications.md").replace('\r', "");
    page.split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap().to_owned()).collect()
}

#[test]
fn the_coater_passes_its_scenarios() {
    support::assert_scenarios_pass("coater");
}

#[test]
fn the_examples_in_the_docs_are_the_coaters() {
    let files = (coater() + &support::read("lines/coater/taper.toml")).replace('\r', "");
    for line in taught()[..3].iter().flat_map(|example| example.lines()) {
        assert!(files.lines().any(|known| known == line), "{line}");
    }
}

#[test]
fn a_diagram_written_from_nothing_runs_a_section() {
    with_application(Script::lasting(25), &taught()[3])
        .coat_alone("300 m/min")
        .near("plant.coat.speed", 18.0..=25.0, "300 m/min", "0.1 %")
        .is("coat.fault", 0.0..=25.0, "none")
        .passes();
}

#[test]
fn a_line_file_adds_calibrations_and_blocks_and_rewires_a_pin() {
    let additions = r#"
        rewire = { "speed_reference.INP" = "geared" }
        block = [{ name = "geared", type = "multiply", inputs = { inpa = "reference_speed", inpb = "gearing" } }]
        calibration.gearing = { default = 0.5, min = 0, max = 1 }
        calibration.fixed = { unit = "m", default = "20 mm", while_running = false }"#;
    Script::lasting(30)
        .on(coater_with(additions))
        .coat_alone("200 m/min")
        .near("plant.coat.speed", 12.0..=15.0, "100 m/min", "0.1 %")
        .set(15.0, &[("coat.gearing", "0.55")])
        .near("plant.coat.speed", 20.0..=30.0, "110 m/min", "0.1 %")
        .set(16.0, &[("coat.gearing", "1.1")])
        .refused("allowed: 0 to 1")
        .set(16.0, &[("coat.C201", "30 mm")])
        .refused("coat.fixed cannot change while running")
        .is("coat.fixed", 0.0..=30.0, "0.02 m")
        .passes();
}

#[test]
fn rewiring_a_signal_moves_its_included_readers_but_for_a_pin_that_is_named() {
    let application = "include = [\"master\"]\n".to_owned()
        + &block("doubled", "GAIN", "inputs = { INP = \"diameter\", GAIN = 2 }")
        + "[rewire]\n\"friction_force.DIA\" = \"diameter\"\ndiameter = \"doubled\"";
    with_application(Script::lasting(1), &application)
        .is("coat.doubled.inp", 0.0..=1.0, "diameter")
        .is("coat.speed_gain.dia", 0.0..=1.0, "doubled")
        .is("coat.friction_force.dia", 0.0..=1.0, "diameter")
        .passes();
}

#[test]
fn blocks_run_after_their_sources_and_a_loop_runs_as_written() {
    let adds_one = |name, source: &str, task: u8| {
        block(name, "GAIN", &format!("task = {task}\ninputs = {{ INP = {source:?}, GAIN = 1, OFF = 1 }}"))
    };
    let blocks = [
        adds_one("after", "second", 3),
        adds_one("first", "second", 3),
        adds_one("second", "first", 3),
        adds_one("quick", "quick", 1),
        adds_one("slow", "slow", 6),
    ];
    let trace = with_application(Script::lasting(1), &format!("include = [\"master\"]\n{}", blocks.concat()))
        .recording(&["coat.after", "coat.first", "coat.second", "coat.quick", "coat.slow"])
        .passes()
        .table("trace");
    for (name, expected) in [
        ("first", [1.0, 3.0, 5.0]),
        ("second", [2.0, 4.0, 6.0]),
        ("after", [3.0, 5.0, 7.0]),
        ("quick", [3.0, 6.0, 9.0]),
        ("slow", [1.0, 1.0, 2.0]),
    ] {
        assert_eq!(trace.numbers(&format!("coat.{name}"))[..3], expected, "{name}");
    }
}

#[test]
fn a_configuration_parameter_rewires_a_pin_without_adding_a_delay() {
    let application = "include = [\"master\"]\n".to_owned()
        + &block("early", "COPY", "inputs = { INP = \"location_2\" }")
        + &block("middle", "COPY", "inputs = { INP = \"location_1\" }")
        + &block("late", "COPY", "inputs = { INP = \"location_2\" }");
    with_application(Script::lasting(6), &application)
        .set(1.0, &[("coat.P600", "middle"), ("coat.late.inp", "A801")])
        .set(2.0, &[("coat.location_1", "7")])
        .is("coat.early", 2.0..=6.0, "7")
        .is("coat.late", 2.0..=6.0, "7")
        .set(2.0, &[("coat.P600", "runx")])
        .refused("any analog signal")
        .command(3.0, "line", "tension-on")
        .set(5.0, &[("coat.P600", "speed")])
        .refused("cannot change while running")
        .passes();
}

/// Each holds a mistake on the line that ends in `#`, and what must be said of it.
fn mistakes() -> Vec<(String, &'static str)> {
    let copy = |name, rest| block(name, "COPY", rest);
    let marked_name = |name: &str| format!("[[block]]\nname = {name:?} #\ntype = \"COPY\"\n");
    vec![
        ("[[block]]\nname = \"b\"\ntype = \"CLAMPIN\" #".to_owned(), "did you mean `CLAMPING`"),
        (copy("b", "inputs = { INPUT = 1 } #"), "no input `INPUT`"),
        (copy("b", "outputs = { RESULT = \"c\" } #"), "no output `RESULT`"),
        (copy("b", "inputs = { INP = \"sped\" } #"), "did you mean `speed`"),
        (copy("b", "inputs = { INP = \"300 N\" } #"), "a number with no quotes or unit"),
        (copy("b", "inputs = { INP = \"runx\" } #"), "`runx` is a bit, but pin INP of `b` is analog"),
        (copy("b", "inputs = { INP = true } #"), "cannot take a bit"),
        (copy("b", "inputs = { INP = nan } #"), "cannot take NaN"),
        (copy("b", "inputs = { INP = \"run_ref\" } #"), "configuration parameter"),
        (copy("b", "task = 4 #"), "use 1, 3 or 6"),
        (copy("b", "unit = \"furlong\" #"), "furlong"),
        (copy("b", "gain = 2 #"), "gain"),
        (copy("b", "outputs = { OUT = \"torque_reference\" } #"), "`torque_reference` has two writers"),
        (copy("b", "outputs = { OUT = \"web_break\" } #"), "`web_break` is a bit"),
        (copy("b", "") + &marked_name("B"), "two writers"),
        (marked_name("speed"), "belongs to the drive"),
        (marked_name("A002"), "cannot be a name"),
        (marked_name("a.b"), "cannot be a name"),
        (block("b", "2 AND", "inputs = { INPA = \"speed\" } #"), "`speed` is analog"),
        (block("b", "2 AND", "inputs = { INPA = 2 } #"), "give true or false"),
        (block("b", "TABLE", "inputs = { TABLE = 4 } #"), "0 to 3"),
        ("[rewire]\n\"speed_eror.INPA\" = 1 #".to_owned(), "did you mean `speed_error`"),
        ("[rewire]\n\"speed_error.INPZ\" = 1 #".to_owned(), "no input `INPZ`"),
        ("[rewire]\nreference_sped = 1 #".to_owned(), "did you mean `reference_speed`"),
        ("[rewire]\nreference_speed = \"runx\" #".to_owned(), "`runx` is a bit"),
        ("[calibration]\nk = { unit = \"N\" } #".to_owned(), "gives `k` no value"),
        ("[calibration]\nk = { default = 3, max = 2 } #".to_owned(), "out of its range"),
        ("[calibration]\nk = { unit = \"N\", default = \"3 m\" } #".to_owned(), "3 m"),
        ("[calibration]\nspeed = { default = 1 } #".to_owned(), "a signal `speed` already"),
    ]
}

fn marked_line(text: &str) -> usize {
    text.lines().position(|line| line.ends_with(" #")).unwrap() + 1
}

#[test]
fn a_mistake_is_refused_with_its_line_in_an_application_file_and_in_a_line_file() {
    let folder = folder();
    for (mistake, cause) in mistakes() {
        let application = format!("include = [\"master\"]\n{mistake}");
        folder.write("own.toml", &application);
        let place = format!("own.toml:{}:", marked_line(&application));
        folder.check(&coater_with("application = \"own.toml\"")).says(2, &[&place, cause]);

        let tables = ["block]]", "rewire]", "calibration]"];
        let line =
            coater_with(&tables.iter().fold(mistake, |text, table| {
                text.replace(&format!("[{table}"), &format!("[section.{table}"))
            }));
        folder.check(&line).says(2, &[&format!("line.toml:{}:", marked_line(&line)), cause]);
    }
}

#[test]
fn an_application_must_exist_suit_its_section_and_give_a_torque() {
    let folder = folder();
    folder.write("idle.toml", block("b", "COPY", ""));
    for (name, cause) in [
        ("absent.toml", "cannot read the application"),
        ("mastr", "did you mean `master`"),
        ("idle.toml", "writes `torque_reference`"),
        ("winder", "in the standard `zone`, this section gives `tension_setpoint` no value"),
        ("speed-loop", "there is no signal `surface_acceleration`"),
    ] {
        let line = coater_with(&format!("application = {name:?} #"));
        folder.check(&line).says(2, &[&format!("line.toml:{}:", marked_line(&line)), cause]);
    }
}

#[test]
fn a_pin_cannot_take_the_name_of_a_received_signal() {
    let line = edit(&coater(), "name = \"matched_tension\"", "name = \"winding\"");
    let line = edit(&line, "= \"matched_tension\"", "= \"winding\"");
    let line = edit(&line, "signals = [\"taper_share\"]", "signals = [\"taper_share\", \"inpa\"]");
    let line = edit(&line, "\"taper.toml\"", "\"taper.toml\"\ncalibration.inpa = { default = 1 }");
    folder().check(&line).says(2, &["line.toml:", "a signal `winding.inpa` already"]);
}

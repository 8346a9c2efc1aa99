//! Recipe files, good and bad, by `lineshaft recipe check`.

use lineshaft_config::recipe::{self, LineState, is_same};
use lineshaft_config::{Address, Line, Source};
use lineshaft_sim_plant::Simulation;

use crate::support::{Folder, Output, edit, lineshaft, read};
use crate::{LIGHT, SHORT_BAG, example, rows};

fn check(line: &str, recipe: impl AsRef<[u8]>) -> Output {
    lineshaft(&["recipe", "check", line, &Folder::new().write("r.toml", recipe)])
}

#[test]
fn an_error_names_its_line_and_its_cause() {
    for (from, to, said) in [
        ("format = 1", "format = 2", ["r.toml:2:", "reads format 1, not 2"]),
        ("Light 45", " - ", ["r.toml:3:", "a letter or a digit"]),
        ("300 m/min", "900 m/min", ["r.toml:5:", "out of range"]),
        ("40 in", "40", ["r.toml:8:", "has no unit"]),
        ("60 um", "6 um\"\ncalliper = \"", ["r.toml:10:", "did you mean `caliper`"]),
        ("45 g/m2", "45 kg/m2", ["r.toml:11:", "density"]),
        ("\"pull\"", "\"pul\"", ["r.toml:19:", "did you mean `pull`"]),
        ("\"pull\"", "\"Unwind\"", ["r.toml:19:", "given twice"]),
        ("\"pull\"", "\"lead\"", ["r.toml:20:", "`lead` takes no `tension`"]),
        ("\"1 pli", "\"6 pli", ["r.toml:20:", "a web that breaks at 1779.29 N"]),
        ("stall_time", "speed", ["r.toml:21:", "not a retained setting"]),
        ("stall_time = \"3 s", "tension_setpoint = \"99 N", ["r.toml:21:", "given twice"]),
        ("130 N", "NaN N", ["r.toml:25:", "does not start with a number"]),
    ] {
        check(&example("rewinder"), edit(LIGHT, from, to)).says(2, &said);
    }
    check(&example("rewinder"), "").says(2, &["it sets nothing"]);
    check(&example("rewinder"), "parameters = { 'web.width' = '1 m' }").says(2, &["give a [web] table"]);
    check(&example("rewinder"), SHORT_BAG).says(2, &["r.toml:3:", "unknown limit switch `gluer`"]);
}

#[test]
fn a_program_must_keep_the_switchs_rules() {
    for (from, to, said) in [
        ("1800", "5000", ["r.toml:4:", "allowed: 0 to 4999"]),
        ("[100, 900]", "[100]", ["r.toml:4:", "two positions"]),
        ("[100, 900]", &["[1, 2]"; 8].join(", "), ["r.toml:4:", "up to 8 dwells"]),
        ("number = 1", "number = 33", ["r.toml:4:", "no output 33"]),
        ("number = 1", "number = 3", ["r.toml:4:", "is in no group"]),
        ("output =", "group = [{ outputs = [0] }]\noutput =", ["r.toml:4:", "no output 0"]),
        ("output =", "group = [{ scale = 9000 }]\noutput =", ["r.toml:3:", "in counts of another scale"]),
    ] {
        check(&example("converter"), edit(SHORT_BAG, from, to)).says(2, &said);
    }
}

#[test]
fn a_draw_is_judged_by_the_tension_that_it_gives_the_new_web() {
    // EA is 4 GPa × 1 m × 50 µm = 200 kN, so 0.4 % adds 800 N to the 300 N that the web brings in.
    let folder = Folder::new();
    let by_draw =
        edit(&read("lines/rewinder/line.toml"), "control = \"load-cell\"    # with", "control = \"draw\" #");
    let line = folder.write("line.toml", edit(&by_draw, "tension = \"300 N\"", "draw = \"0.01 %\""));
    let recipe = r#"
        web = { width = "1 m", caliper = "50 um", modulus = "4 GPa", basis_weight = "40 gsm", strength = "2 kN" }
        section = [{ name = "unwind", tension = "300 N" }, { name = "pull", draw = "0.3 %" }]"#;
    check(&line, recipe).says(0, &["0.3 %"]);
    check(&line, edit(recipe, "0.3 %", "0.4 %")).says(2, &["r.toml:3:", "gives 1100 N", "20 to 1000 N"]);
}

#[test]
fn a_new_web_gets_the_tuning_of_a_line_file_with_that_web() {
    let usual = read("lines/rewinder/line.toml");
    let load = |text: &str| Simulation::new(Line::parse(Source::new("line.toml", text)).unwrap());
    let line = load(&usual);
    let state = LineState::new(&line.machine, &line.directory);
    for modulus in ["1 GPa", "20 GPa", "70 GPa", "200 GPa"] {
        let other = edit(&edit(&usual, "4 GPa", modulus), "100 um", "150 um");
        let web = &other[other.find("[web]").unwrap()..other.find("[[section]]").unwrap()];
        let writes = recipe::writes(&Source::new("web.toml", web), &state).unwrap();
        for (node, blueprint) in load(&other).directory.nodes().iter().enumerate() {
            // A draw belongs to the product, so only the recipe can give it.
            let settings =
                blueprint.catalog.listed().filter(|(_, it)| it.access.is_retained() && it.name != "draw");
            for (slot, wanted) in settings {
                let address = Address { node, slot };
                let written = writes.iter().find(|(written, _)| *written == address);
                let value = written.map_or(line.directory.signal(address).default, |(_, value)| *value);
                assert!(
                    is_same(value, wanted.default),
                    "{} is {value} with {modulus}, not {}",
                    line.directory.name(address),
                    wanted.default
                );
            }
        }
    }
}

#[test]
fn a_loop_that_the_line_file_slows_stays_slow() {
    let folder = Folder::new();
    let slowed = "name = \"pull\"\nparameters = { speed_bandwidth = \"2 rad/s\" }";
    let line = folder.write("line.toml", edit(&read("lines/rewinder/line.toml"), "name = \"pull\"", slowed));
    for recipe in [LIGHT.to_owned(), edit(LIGHT, "3 GPa", "70 GPa")] {
        assert!(
            rows(&check(&line, recipe).ok()).contains(&"pull.speed_bandwidth 2 rad/s its web".to_owned())
        );
    }
}

#[test]
fn the_manuals_recipe_fits_the_converter() {
    let page = read("docs/recipes.md").replace('\r', "");
    let recipe = page.split("```toml").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    // 1.8 pli across 30 in is 54 lbf.
    check(&example("converter"), recipe).says(0, &["240.204 N"]);
}

#[test]
fn the_listing_starts_with_the_name_and_the_description() {
    let listing = check(&example("rewinder"), LIGHT).ok();
    assert!(listing.starts_with("Light 45: 45 g/m² tissue backing\n"), "{listing}");
}

//! Steps that apply a recipe.

use crate::REWINDER;
use crate::support::{Csv, Folder, Output, edit, lineshaft};

const LIGHT: &str = include_str!("../recipes/light.toml");

fn with_recipe(recipe: &str, scenario: &str, options: &[&str]) -> Output {
    let folder = Folder::new();
    folder.write("light.toml", recipe);
    folder.test(REWINDER, scenario, options)
}

#[test]
fn a_recipe_sets_the_line_and_retunes_its_loops() {
    // 1 pli across 40 in is 40 lbf. 3 GPa on 40 in by 60 um is 182 880 N.
    let scenario = r#"
        duration = "25 s"
        step = [{ at = "0 s", recipe = "light.toml", command = "run" }]
        expect = [
          { signal = "pull.tension_setpoint", from = "1 s", near = "40 lbf", within = "0.001 %" },
          { signal = "plant.lead.speed", from = "20 s", near = "300 m/min", within = "0.1 %" },
          { signal = "pull.web_stiffness", from = "1 s", near = "182880 N", within = "1 N" },
        ]"#;
    for transport in ["direct", "zenoh"] {
        with_recipe(LIGHT, scenario, &["--transport", transport]).ok();
    }
}

#[test]
fn a_recipe_puts_its_web_into_the_plant() {
    let scenario = r#"
        duration = "30 s"
        step = [{ at = "1 s", recipe = "light.toml", command = "run" }]
        expect = [
          { signal = "plant.web.width", to = "0.9 s", is = "1.2 m" },
          { signal = "plant.web.width", from = "1 s", near = "40 in", within = "0.001 %" },
          { signal = "plant.web.caliper", from = "1 s", near = "60 um", within = "0.001 %" },
          { signal = "plant.web.modulus", from = "1 s", near = "3 GPa", within = "0.001 %" },
          { signal = "plant.web.basis_weight", from = "1 s", near = "45 gsm", within = "0.001 %" },
          { signal = "plant.pull.tension", from = "25 s", near = "40 lbf", within = "2 %" },
        ]"#;
    let folder = Folder::new();
    folder.write("light.toml", LIGHT);
    folder.test(REWINDER, scenario, &["--csv", &folder.path("run.csv")]).ok();

    // The physics has it too. Its rolls turn with a draw of the step in tension over the new web's 182 880 N,
    // and the rewind grows by the new caliper.
    let run = Csv::read(folder.path("run.csv"));
    let settled = |name: &str| run.numbers(name).split_off(25 * 120);
    let mean = |name: &str| settled(name).iter().sum::<f64>() / settled(name).len() as f64;
    let draw = mean("plant.pull.speed") / mean("plant.lead.speed") - 1.0;
    let stiffness = (mean("plant.pull.tension") - mean("plant.unwind.tension")) / draw;
    assert!((stiffness / 182_880.0 - 1.0).abs() < 0.05, "{stiffness}");
    let diameters = settled("plant.rewind.diameter");
    let area = std::f64::consts::FRAC_PI_4 * (diameters[600].powi(2) - diameters[0].powi(2));
    let caliper = area / (5.0 * mean("plant.rewind.speed"));
    assert!((caliper / 60e-6 - 1.0).abs() < 0.01, "{caliper}");
}

#[test]
fn a_new_web_is_refused_whole_under_tension() {
    let scenario = r#"
        duration = "6 s"
        step = [{ at = "0 s", command = "run" }, { at = "5 s", recipe = "light.toml", refused = "give `off` first" }]
        expect = [{ signal = "rewind.tension_setpoint", is = "240 N" }]"#;
    with_recipe(LIGHT, scenario, &[]).ok();
    with_recipe(LIGHT, &edit(scenario, ", refused = \"give `off` first\"", ""), &[])
        .says(1, &["was refused"]);
}

#[test]
fn a_wrong_recipe_is_refused_before_the_run() {
    let scenario = "duration = \"1 s\"\nstep = [{ at = \"0 s\", recipe = \"light.toml\" }]";
    with_recipe(&edit(LIGHT, "130 N", "130 m"), scenario, &[])
        .says(2, &["light.toml:25:", "a force is needed"]);
    with_recipe(LIGHT, &edit(scenario, "light", "heavy"), &[]).says(2, &["scenario.toml:2:", "cannot read"]);
    let steel = [("40 in", "20 m"), ("60 um", "5 mm"), ("3 GPa", "900 GPa"), ("45 g/m2", "45 kg/m2")];
    let steel = steel.iter().fold(LIGHT.to_owned(), |text, (from, to)| edit(&text, from, to));
    with_recipe(&steel, scenario, &[]).says(2, &["light.toml:", "would bounce"]);
    let per_width = format!("{scenario}\nexpect = [{{ signal = \"pull.tension\", below = \"1 pli\" }}]");
    with_recipe(LIGHT, &per_width, &[]).says(2, &["`pli` is a force per width, but a force is needed"]);
}

#[test]
fn a_deployed_test_takes_its_recipes_along() {
    let folder = Folder::new();
    folder.write("Light Paper.toml", LIGHT);
    let scenario = "duration = \"1 s\"\nstep = [{ at = \"0 s\", recipe = \"./Light Paper.toml\" }]";
    let (line, scenario) = (folder.write("line.toml", REWINDER), folder.write("change.toml", scenario));
    let manifests = lineshaft(&["deploy", &line, "--insecure", "--test", &scenario]).ok();
    assert!(manifests.contains("tissue backing") && !manifests.contains("Light Paper"), "{manifests}");
}

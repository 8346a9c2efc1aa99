//! Steps that apply a recipe.

use crate::REWINDER;
use crate::support::{Folder, Output, edit, lineshaft};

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

//! Recipes, through the binary.

#[path = "../support/mod.rs"]
mod support;

mod applying;
mod files;
mod keeping;
mod kills;

use support::{Folder, Output, Process, Server, path, rows};

const LIGHT: &str = include_str!("light.toml");
/// The rewinder's own web and tensions.
const USUAL: &str = r#"name = "usual"
speed_setpoint = "120 m/min"
web = { width = "1.2 m", caliper = "100 um", modulus = "4 GPa", basis_weight = "75 g/m2", strength = "3.5 kN/m" }
section = [
    { name = "unwind", tension = "260 N" },
    { name = "pull", tension = "300 N" },
    { name = "rewind", tension = "240 N" },
]
"#;
const SHORT_BAG: &str = r#"name = "short bag"
[[pls]]
name = "gluer"
output = [{ number = 1, dwells = [[100, 900], [1500, 1800]] }]
parameters = { "group_1.min_speed" = "20 rpm" }
"#;
const POUND_FORCE: f64 = 4.448_221_615;

fn example(name: &str) -> String {
    path(&format!("lines/{name}/line.toml"))
}

fn run(folder: &Folder, line: &str) -> (Process, Server) {
    Server::run(&example(line), &folder.path("state"))
}

fn recipe(server: &Server, arguments: &[&str]) -> Output {
    server.call(&[&["recipe"], arguments].concat())
}

#[track_caller]
fn import(server: &Server, texts: &[&str]) {
    for text in texts {
        recipe(server, &["import", &Folder::new().write("recipe.toml", text)]).ok();
    }
}

/// To the six digits that `get` prints.
#[track_caller]
fn assert_near(server: &Server, signal: &str, expected: f64) {
    let found = server.number(signal);
    assert!((found / expected - 1.0).abs() < 1e-5, "{signal} is {found}, not {expected}");
}

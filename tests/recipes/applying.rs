//! What a recipe does to a line.

use crate::support::{Folder, edit};
use crate::{LIGHT, POUND_FORCE, SHORT_BAG, USUAL, assert_near, import, recipe, rows, run};

#[test]
fn a_new_web_retunes_the_loops_and_outlives_kill_9() {
    let folder = Folder::new();
    let (process, server) = run(&folder, "rewinder");
    import(&server, &[LIGHT]);
    assert_eq!(server.get("pull.tension_setpoint"), "300 N");
    recipe(&server, &["apply", "light-45"]).says(0, &["rewind.tension_setpoint = 130 N", "Applied."]);
    drop(process);

    let (_process, server) = run(&folder, "rewinder");
    let width = 40.0 * 0.0254;
    for (signal, expected) in [
        ("line.web.width", width),
        ("line.speed_setpoint", 5.0),
        ("pull.tension_setpoint", 40.0 * POUND_FORCE),
        ("pull.stall_time", 3.0),
        ("pull.web_stiffness", 3e9 * width * 60e-6),
        ("rewind.caliper", 60e-6),
        ("unwind.web_inertia", std::f64::consts::PI / 32.0 * 750.0 * width),
    ] {
        assert_near(&server, signal, expected);
    }
    recipe(&server, &["list"]).says(0, &["Applied last: Light 45", "by anonymous. The line matches it."]);

    // Later writes are measured across the new web, and held to its strength of 400 lbf.
    server.set("pull.tension_setpoint", "1.5 pli");
    assert_near(&server, "pull.tension_setpoint", 60.0 * POUND_FORCE);
    server
        .call(&["set", "pull.tension_setpoint", "1000 N"])
        .says(1, &["breaks at 1779.29 N", "to 889.644 N"]);
    server.call(&["set", "line.web.width", "1 m"]).says(2, &["only by a recipe"]);
    recipe(&server, &["list"]).says(0, &["The line DIFFERS"]);
    assert_eq!(
        rows(&recipe(&server, &["compare", "Light 45"]).ok()),
        ["setting Light 45 the line", "pull.tension_setpoint 177.929 N 266.893 N"]
    );
}

#[test]
fn under_tension_a_new_web_is_refused_whole_and_the_same_web_is_taken() {
    let folder = Folder::new();
    let (_process, server) = run(&folder, "rewinder");
    // The line's own width, in another unit.
    import(&server, &[LIGHT, &edit(&edit(USUAL, "300 N", "330 N"), "1.2 m", "47.244094488189 in")]);
    server.command("tension-on");
    server.wait_until("line.state", "stopped");
    let before = server.call(&["backup"]).ok();
    recipe(&server, &["apply", "Light 45"]).says(1, &["a new web", "give `off` first"]);
    assert_eq!(
        (server.call(&["backup"]).ok(), server.get("rewind.tension_setpoint")),
        (before, "240 N".into())
    );

    recipe(&server, &["apply", "usual"]).ok();
    server.wait_until_near("plant.pull.tension", 330.0, 3.0);
    server.command("off");
    server.wait_until("line.state", "off");
    recipe(&server, &["apply", "Light 45"]).ok();
}

#[test]
fn a_tension_that_a_recipe_leaves_alone_must_suit_its_web() {
    let folder = Folder::new();
    let (_process, server) = run(&folder, "rewinder");
    import(&server, &[LIGHT.split("[[section]]").next().unwrap()]);
    server.set("rewind.tension_setpoint", "1200 N");
    recipe(&server, &["apply", "Light 45"]).says(1, &["rewind.tension_setpoint: 1200 N does not suit"]);
    assert_eq!(server.get("line.web.width"), "1.2 m");
    server.set("rewind.tension_setpoint", "200 N");
    recipe(&server, &["apply", "Light 45"]).ok();
    assert_eq!(server.get("rewind.tension_setpoint"), "200 N");
}

#[test]
fn a_program_is_the_line_files_with_the_recipes_changes_and_keeps_the_homing() {
    let folder = Folder::new();
    let (_process, server) = run(&folder, "converter");
    import(&server, &[SHORT_BAG]);
    server.call(&["set", "gluer.group_1.offset", "77", "gluer.output_2.dwell_1.on", "3900"]).ok();
    recipe(&server, &["apply", "short bag"]).ok();
    for (signal, value) in [
        ("output_1.dwell_count", "2"),
        ("output_1.dwell_2.off", "1800"),
        ("group_1.min_speed", "20 rpm"),
        ("output_1.compensation.end_on", "500"),
        ("output_2.dwell_1.on", "4000"),
        ("group_1.offset", "77"),
    ] {
        assert_eq!(server.get(&format!("gluer.{signal}")), value, "{signal}");
    }
}

#[test]
fn a_saved_recipe_brings_the_line_back_and_can_be_carried_to_another() {
    let folder = Folder::new();
    let (_process, server) = run(&folder, "converter");
    recipe(&server, &["save", "as built"]).ok();
    let tuned = [
        ("pull.tension_setpoint", "333.3 N"),
        ("pull.tension_bandwidth", "1.25 rad/s"),
        ("pull.stall_time", "7 s"),
        ("gluer.group_1.scale", "1000"),
        ("gluer.output_1.dwell_count", "1"),
        ("gluer.output_1.dwell_1.on", "10"),
        ("gluer.output_1.dwell_1.off", "20"),
        ("gluer.output_2.mode", "timed"),
        ("gluer.output_2.time", "0.02 s"),
        ("gluer.output_2.dwell_1.on", "800"),
    ];
    // The new scale comes alone, and erases the setpoints.
    server.set(tuned[3].0, tuned[3].1);
    server.call(&[&["set"][..], tuned.map(<[_; 2]>::from).as_flattened()].concat()).ok();
    recipe(&server, &["save", "tuned", "--with", "pull.speed"]).says(2, &["not a retained setting"]);
    recipe(&server, &["save", "tuned", "--with", "pull.stall_time", "--description", "a \"trial\""]).ok();
    assert_eq!(recipe(&server, &["compare", "tuned"]).ok(), "No differences.\n");
    let compared = rows(&recipe(&server, &["compare", "as built", "tuned"]).ok());
    for row in
        ["pull.tension_setpoint 320 N 333.3 N", "pull.stall_time - 7 s", "gluer.group_1.scale 5000 1000"]
    {
        assert!(compared.iter().any(|found| found == row), "{row} is not in {compared:?}");
    }

    recipe(&server, &["save", "Tuned"]).says(1, &["a recipe `tuned` already"]);
    recipe(&server, &["save", "tuned", "--replace"]).ok();
    let file = folder.path("tuned.toml");
    recipe(&server, &["export", "tuned", &file]).ok();
    recipe(&server, &["apply", "as built"]).ok();
    assert_eq!([server.get("gluer.output_1.dwell_1.off"), server.get(tuned[0].0)], ["3500", "320 N"]);

    let elsewhere = Folder::new();
    let (_process, other) = run(&elsewhere, "converter");
    recipe(&other, &["import", &file]).ok();
    recipe(&other, &["show", "tuned"]).says(0, &["tuned: a \"trial\""]);
    recipe(&other, &["apply", "tuned"]).ok();
    for (signal, value) in tuned.into_iter().chain([("gluer.output_1.compensation.end_on", "0")]) {
        assert_eq!(other.get(signal), value, "{signal}");
    }
}

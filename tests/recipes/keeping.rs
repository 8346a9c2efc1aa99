//! Recipes in the store, in backups, and under roles.

use crate::support::{Folder, Server, edit, lineshaft, read};
use crate::{LIGHT, USUAL, example, import, recipe, rows, run};

#[test]
fn a_recipe_is_kept_as_its_file_under_one_name_until_it_is_deleted() {
    let folder = Folder::new();
    let (process, server) = run(&folder, "rewinder");
    assert_eq!(recipe(&server, &["list"]).ok(), "No recipes.\n");
    let file = folder.write("light.toml", LIGHT);
    recipe(&server, &["import", &file]).says(0, &["Imported Light 45."]);
    recipe(&server, &["import", &file]).says(1, &["already"]);
    recipe(&server, &["import", &file, "--name", "a|b/\"c\""]).ok();
    recipe(&server, &["import", &folder.write("slow.toml", "speed_setpoint = '1 m/s'")]).says(0, &["slow."]);
    let bad = folder.write("bad.toml", edit(LIGHT, "130 N", "9 kN"));
    recipe(&server, &["import", &bad, "--replace"]).says(2, &["bad.toml:25:"]);
    recipe(&server, &["apply", "slow"]).ok();
    recipe(&server, &["delete", "SLOW"]).ok();
    drop(process);

    let changed = edit(&read("lines/rewinder/line.toml"), "\"pull\"", "\"nip\"");
    let (_process, server) = Server::run(&folder.write("line.toml", changed), &folder.path("state"));
    assert_eq!(recipe(&server, &["export", "light_45"]).ok(), LIGHT);
    assert_eq!(recipe(&server, &["export", "a|b/\"c\""]).ok(), edit(LIGHT, "Light 45", "a|b/\\\"c\\\""));
    recipe(&server, &["apply", "Light 45"]).says(1, &["does not fit the line", "Light 45:19:", "`pull`"]);
    recipe(&server, &["apply", "Light 54"]).says(2, &["did you mean `Light 45`"]);
    recipe(&server, &["list"]).says(0, &["tissue backing", "Applied last: slow", "deleted since"]);
    assert_eq!(server.get("line.speed_setpoint"), "1 m/s");
}

#[test]
fn a_backup_and_the_snapshot_carry_the_recipes_and_the_web() {
    let folder = Folder::new();
    let (process, server) = run(&folder, "rewinder");
    let light = format!("{LIGHT}# ''' and \"\"\" and \\ stay as they are\n");
    import(&server, &[&light]);
    recipe(&server, &["apply", "Light 45"]).ok();
    let backup = server.call(&["backup"]).ok();
    drop(process);
    folder.write("state/db", vec![0x55; 8192]);
    lineshaft(&["restore", "--state", &folder.path("state")]).ok();
    let (_process, server) = run(&folder, "rewinder");
    assert_eq!(server.call(&["backup"]).ok(), backup);

    let elsewhere = Folder::new();
    let (_process, other) = run(&elsewhere, "rewinder");
    import(&other, &[USUAL]);
    let restore = |text: &str| other.call(&["restore", &folder.write("backup.toml", text)]);
    restore("format = 1\n[values]\n").ok();
    restore(&format!("{backup}broken = 'name ='\n")).says(2, &["in the recipe `broken`"]);
    for (web, cause) in [
        ("'line.web.width' = '1000 m'", "allowed: 0.001 to 20 m"),
        ("'line.web.basis_weight' = '75 kg/m2'", "a density of 750000 kg/m3"),
        (
            "'line.web.modulus' = '1000 GPa'\n'line.web.width' = '20 m'\n'line.web.caliper' = '10 mm'",
            "would bounce",
        ),
    ] {
        restore(&format!("format = 1\n[values]\n{web}\n")).says(2, &["backup.toml", cause]);
    }
    assert_eq!(recipe(&other, &["export", "usual"]).ok(), USUAL);
    restore(&backup).ok();
    recipe(&other, &["show", "usual"]).says(2, &["unknown recipe"]);
    assert_eq!(recipe(&other, &["export", "Light 45"]).ok(), light);
    recipe(&other, &["list"]).says(0, &["Applied last: Light 45", "The line matches it."]);
}

#[cfg(target_os = "linux")]
#[test]
fn on_a_full_disk_nothing_is_applied_or_kept() {
    let folder = Folder::new();
    let (_process, server) = run(&folder, "rewinder");
    import(&server, &[LIGHT]);
    let before = server.call(&["backup"]).ok();
    std::os::unix::fs::symlink("/dev/full", folder.path("state/snapshot.new")).unwrap();
    for call in [["apply", "Light 45"], ["delete", "Light 45"], ["save", "new"]] {
        recipe(&server, &call).says(1, &["No space left on device"]);
    }
    assert_eq!(
        (server.call(&["backup"]).ok(), server.get("rewind.tension_setpoint")),
        (before, "240 N".into())
    );
}

#[test]
fn an_operator_applies_an_engineer_edits_and_all_of_it_is_audited() {
    let (folder, line) = (Folder::new(), example("rewinder"));
    let (keys, file) = (folder.path("keys"), folder.write("usual.toml", USUAL));
    lineshaft(&["credentials", &line, &keys]).ok();
    let (_process, server) = Server::run_with(&line, &folder.path("state"), &["--credentials", &keys]);
    let call = |who: &str, arguments: &[&str]| {
        server
            .call(&[arguments, &["--credentials", &keys, "--token", &format!("{keys}/{who}.token")]].concat())
    };
    recipe(&server, &["list", "--credentials", &keys]).says(1, &["needs a token"]);
    for (refused, allowed, arguments) in [
        ("operator", "engineer", ["recipe", "import", &file]),
        ("viewer", "operator", ["recipe", "apply", "usual"]),
        ("operator", "engineer", ["recipe", "save", "copy"]),
        ("operator", "engineer", ["recipe", "delete", "copy"]),
    ] {
        call(refused, &arguments).says(1, &[&format!("needs the role {allowed}")]);
        call(allowed, &arguments).ok();
    }
    for reading in ["show", "compare", "export"] {
        call("viewer", &["recipe", reading, "usual"]).ok();
    }
    let audit = rows(&call("viewer", &["audit"]).ok()).join("\n");
    for entry in [
        "engineer engineer line import-recipe usual done",
        "viewer viewer line apply-recipe usual DENIED",
        "operator operator line apply-recipe usual done",
        "operator operator line apply-recipe line.speed_setpoint 0.5 m/s 2 m/s done",
        "engineer engineer line save-recipe copy done",
        "operator operator line delete-recipe copy DENIED",
    ] {
        assert!(audit.contains(entry), "`{entry}` is not in:\n{audit}");
    }
}

//! The files that commands write, and those that they must leave alone.

use crate::support::{Folder, command, finish, lineshaft, path, read};

#[test]
fn no_output_of_a_test_replaces_an_application() {
    let (folder, text) = (Folder::new(), read("lines/coater/taper.toml"));
    let application = folder.write("taper.toml", &text);
    for option in ["--csv", "--edges", "--report", "--junit", "--json"] {
        let output =
            folder.test(&read("lines/coater/line.toml"), "duration = '1 s'", &[option, &application]);
        output.says(2, &["is an input"]);
        assert_eq!(std::fs::read_to_string(&application).unwrap(), text);
    }
}

#[test]
fn captures_of_several_scenarios_go_into_the_present_folder_by_their_names() {
    let folder = Folder::new();
    let files =
        ["line", "faults/estop", "faults/stall"].map(|name| path(&format!("lines/coater/{name}.toml")));
    finish(command(&["test", "--captures", "."]).args(files).current_dir(folder.path(""))).ok();
    assert!(std::fs::exists(folder.path("estop/coat-fault.csv")).unwrap());
}

#[test]
fn init_prints_commands_that_can_be_pasted() {
    let parent = Folder::new();
    let folder = parent.path("my mill");
    let next = format!("lineshaft check '{folder}{}line.toml'", std::path::MAIN_SEPARATOR);
    lineshaft(&["init", &folder]).says(0, &[&next]);
}

#[cfg(unix)]
#[test]
fn a_backup_follows_a_link_keeps_the_mode_and_touches_no_other_file() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new();
    let (_process, server) =
        crate::support::Server::run(&path("lines/starter/line.toml"), &folder.path("state"));
    let [file, other] = ["kept.toml", "link.toml.new"].map(|name| folder.write(name, "mine"));
    std::fs::set_permissions(&file, PermissionsExt::from_mode(0o600)).unwrap();
    symlink(&file, folder.path("link.toml")).unwrap();
    server.call(&["backup", &folder.path("link.toml")]).ok();
    assert_eq!(std::fs::read_to_string(&file).unwrap(), server.call(&["backup"]).ok());
    assert_eq!(std::fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(std::fs::read_to_string(other).unwrap(), "mine");
}

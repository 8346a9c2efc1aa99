//! `lineshaft credentials`, and what is refused before anything listens.

use std::net::TcpListener;

use crate::site::Site;
use crate::support::{Folder, Process, Server, command, edit, finish, lineshaft, path, read};

fn text(path: &str) -> String {
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn the_folder_is_flat_private_and_never_overwritten() {
    let site = Site::new("starter");
    let holders = ["router", "line", "plant", "unwind", "lead", "pull", "rewind", "client"];
    let tokens = ["viewer.token", "operator.token", "engineer.token"];
    let secrets: Vec<String> =
        holders.iter().map(|name| format!("{name}.key")).chain(tokens.map(str::to_owned)).collect();
    let mut expected =
        [&holders.map(|name| format!("{name}.pem"))[..], &secrets, &["ca.pem".into(), "tokens.toml".into()]]
            .concat();
    let listing = std::fs::read_dir(&site.keys).unwrap();
    let mut found: Vec<_> = listing.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
    found.sort();
    expected.sort();
    assert_eq!(found, expected);
    #[cfg(unix)]
    for name in &secrets {
        use std::os::unix::fs::PermissionsExt;
        assert_eq!(std::fs::metadata(site.file(name)).unwrap().permissions().mode() & 0o777, 0o600);
    }
    assert!(!text(&site.file("ca.pem")).contains("KEY-"));
    assert!(
        tokens.iter().all(|name| !text(&site.file("tokens.toml")).contains(text(&site.file(name)).trim()))
    );

    let key = text(&site.file("pull.key"));
    std::fs::remove_file(site.file("ca.pem")).unwrap();
    lineshaft(&["credentials", &site.line, &site.keys]).says(2, &["never overwritten"]);
    assert!(text(&site.file("pull.key")) == key && !std::fs::exists(site.file("ca.pem")).unwrap());
    lineshaft(&["credentials", &site.line, &site.folder.path("new"), "--host", "mill:7447"])
        .says(2, &["mill:7447"]);
}

#[test]
fn a_node_may_have_the_name_of_another_file() {
    let folder = Folder::new();
    let mut line = read("lines/starter/line.toml");
    for (old, new) in [("unwind", "router"), ("lead", "ca"), ("pull", "client")] {
        line = edit(&line, &format!("name = \"{old}\""), &format!("name = \"{new}\""));
    }
    let (line, keys) = (folder.write("line.toml", line), folder.path("keys"));
    lineshaft(&["credentials", &line, &keys, "--host", "*.mill.example", "--host", "192.0.2.1"]).ok();
    for name in ["router", "ca", "client"] {
        assert_ne!(text(&format!("{keys}/{name}.node.pem")), text(&format!("{keys}/{name}.pem")));
    }
}

#[test]
fn unusable_files_are_named() {
    let site = Site::new("starter");
    let run = || {
        lineshaft(&[
            "run",
            &site.line,
            "--state",
            &site.folder.path("state"),
            "--grpc",
            "127.0.0.1:0",
            "--credentials",
            &site.keys,
        ])
    };
    let tokens = text(&site.file("tokens.toml"));
    for (from, to, cause) in [
        ("version = 1", "version = 2", "unknown version"),
        ("role = \"viewer\"", "role = \"boss\"", "boss"),
        ("sha256 = \"", "sha256 = \"0", "64 hex digits"),
        ("who = \"viewer\"", "who = \"process\"", "cannot be used"),
    ] {
        site.folder.write("keys/tokens.toml", edit(&tokens, from, to));
        run().says(2, &["tokens.toml", cause]);
    }
    std::fs::copy(site.file("pull.key"), site.file("line.key")).unwrap();
    run().says(2, &["line.key", "not the key of"]);
    site.folder.write("keys/ca.pem", "nothing");
    run().says(2, &["ca.pem", "no sound PEM certificate"]);
}

#[test]
fn a_person_can_be_added_and_the_environment_stands_in_for_the_options() {
    let site = Site::new("starter");
    // The SHA-256 of "abc", from FIPS 180.
    let ada = "[[token]]\nwho = \"Ada\"\nrole = \"operator\"\nsha256 = \"ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad\"\n";
    site.folder.write("keys/tokens.toml", text(&site.file("tokens.toml")) + ada);
    let mut run =
        command(&["run", &site.line, "--state", &site.folder.path("state"), "--grpc", "127.0.0.1:0"]);
    let mut process = Process::spawn(run.env("LINESHAFT_CREDENTIALS", &site.keys));
    let server = Server::of(&mut process);
    let mut set = command(&["set", "pull.tension_setpoint", "210 N", "--server", &server.0]);
    finish(set.env("LINESHAFT_TOKEN", "abc")).says(2, &["only over TLS"]);
    finish(set.env("LINESHAFT_CREDENTIALS", &site.keys)).ok();
    assert_eq!(site.audit(&server), ["Ada operator line set pull.tension_setpoint 200 N 210 N done"]);
}

#[test]
fn listening_beyond_loopback_is_refused_before_binding() {
    // The port is taken, so a process that did try to bind it would fail, and in other words.
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let (local, folder, line) = (taken.local_addr().unwrap(), Folder::new(), path("lines/starter/line.toml"));
    let (everywhere, router, state) =
        (format!("0.0.0.0:{}", local.port()), local.to_string(), folder.path("state"));
    for arguments in [
        &["router", "--listen"][..],
        &["run", &line, "--state", &state, "--grpc"],
        &["supervisor", &line, "--router", &router, "--state", &state, "--grpc"],
        &["node", &line, "pull", "--router", &router, "--grpc"],
    ] {
        lineshaft(&[arguments, &[&everywhere]].concat())
            .says(2, &["beyond loopback", "--credentials", "--insecure"]);
    }
}

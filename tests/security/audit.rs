//! The audit log.

use crate::site::{Site, entries};
use crate::support::{Folder, Server, path};

#[test]
fn every_change_and_refusal_is_logged_and_outlives_a_crash() {
    let site = Site::new("starter");
    let (process, line) = site.run(&[]);
    let (pull, backup) = (site.node(&line, "pull"), site.folder.path("backup.toml"));
    let started = jiff::Timestamp::now();
    site.call(&line, "viewer", &["backup", &backup]).ok();
    site.call(&pull, "operator", &["set", "tension_setpoint", "250 N"]).ok();
    site.call(&pull, "viewer", &["set", "tension_setpoint", "300 N"]).says(1, &[]);
    site.call(&line, "operator", &["set", "pull.tension_setpoint", "5000 N"]).says(1, &[]);
    site.call(&line, "engineer", &["force", "pull.line_setpoint", "2 m/s"]).ok();
    site.call(&line, "engineer", &["release", "pull"]).ok();
    site.call(&line, "viewer", &["command", "run"]).says(1, &[]);
    site.call(&line, "operator", &["command", "Tension_On"]).ok();
    site.call(&line, "engineer", &["restore", &backup]).ok();
    drop(process);

    let (_process, line) = site.run(&[]);
    let expected = [
        "operator operator pull set pull.tension_setpoint 200 N 250 N done",
        "viewer viewer pull set pull.tension_setpoint 250 N 300 N DENIED: writing",
        "operator operator line set pull.tension_setpoint 250 N 5000 N FAILED:",
        "engineer engineer line force pull.line_setpoint 5 m/s 2 m/s done",
        "engineer engineer line release pull.line_setpoint 2 m/s 5 m/s done",
        "viewer viewer line command line run off DENIED:",
        "operator operator line command line tension-on off tensioning done",
        &format!("engineer engineer line restore {backup} done"),
        "engineer engineer line restore pull.tension_setpoint 250 N 200 N done",
    ];
    let log = site.audit(&line);
    assert!(
        log.len() == expected.len()
            && log.iter().zip(expected).all(|(entry, start)| entry.starts_with(start)),
        "{log:#?}"
    );
    let newest = site.call(&line, "viewer", &["audit", "--last", "1"]).ok();
    assert_eq!(entries(&newest), log[8..]);
    let time: jiff::Timestamp = newest.lines().nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!(started < time && time < jiff::Timestamp::now());
}

#[test]
fn the_log_is_bounded_and_refusals_do_not_push_out_changes() {
    let folder = Folder::new();
    let run = || Server::run(&path("lines/starter/line.toml"), &folder.path("state"));
    let (process, server) = run();
    let names = ["unwind", "lead", "pull", "rewind"]
        .map(|drive| (1..=32).map(move |n| format!("{drive}.location_{n}")));
    let names: Vec<String> = names.into_iter().flatten().collect();
    let set_all = |value: &str, more: &[&str]| {
        let pairs: Vec<&str> = names.iter().flat_map(|name| [name, value]).collect();
        server.call(&[&["set"], &pairs[..], more].concat())
    };
    for round in 1..=80 {
        set_all(&round.to_string(), &[]).ok();
    }
    for _ in 0..8 {
        set_all("0", &["pull.tension_setpoint", "5000 N"]).says(1, &["out of range"]);
    }
    server.call(&["audit", "--last", "1"]).ok();
    server.set("pull.tension_setpoint", "210 N");
    drop(process);

    let (_process, server) = run();
    let log = entries(&server.call(&["audit", "--last", "0"]).ok());
    let done = log.iter().filter(|entry| entry.ends_with(" done")).count();
    assert_eq!((done, log.len() - done), (10_000, 1000));
    // Of 80 · 128 + 1 changes the first 241 are gone: a round, three drives and 17 more.
    assert_eq!(log[0], "anonymous engineer line set rewind.location_18 1 2 done");
}

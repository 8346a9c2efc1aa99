//! Who is let in, and what each role may do.

use crate::site::Site;

#[test]
fn a_wrong_certificate_no_token_a_wrong_token_and_too_low_a_role_are_refused_on_every_service() {
    let (site, other) = (Site::new("starter"), Site::new("starter"));
    let (_process, line) = site.run(&["--client-certificates"]);
    let without_pair = site.copies("bare", &[(site.file("ca.pem"), "ca.pem")]);
    let with_foreign_pair = site.with_pair("client", &other, "client");
    let (token, set) = (site.file("engineer.token"), ["set", "pull.tension_setpoint", "250 N"]);
    for server in [site.node(&line, "pull"), line] {
        let with = |options: &[&str]| server.call(&[&set, options].concat());
        with(&[]).says(1, &[]);
        with(&["--credentials", &other.keys, "--token", &token]).says(1, &["is not trusted"]);
        for folder in [&without_pair, &with_foreign_pair] {
            with(&["--credentials", folder, "--token", &token]).says(1, &["refused our certificate"]);
        }
        server.call(&["status", "--credentials", &site.keys]).says(1, &["needs a token"]);
        with(&["--credentials", &site.keys, "--token", &other.file("engineer.token")])
            .says(1, &["does not know that token"]);
        site.call(&server, "viewer", &set).says(1, &["needs the role operator", "`viewer`"]);
        assert_eq!(site.call(&server, "viewer", &["get", "pull.tension_setpoint"]).ok(), "200 N\n");
        site.call(&server, "operator", &["set", "pull.tension_setpoint", "200 N"]).ok();
    }
}

#[test]
fn each_change_needs_its_role() {
    let site = Site::new("converter");
    let (_process, line) = site.run(&[]);
    let backup = site.folder.path("backup.toml");
    for read in [
        &["status"][..],
        &["faults"],
        &["parameters", "pull"],
        &["watch", "--count", "1"],
        &["backup", &backup],
    ] {
        site.call(&line, "viewer", read).ok();
    }
    for change in [
        &["command", "stop"][..],
        &["set", "line.speed_setpoint", "100 m/min"],
        &["set", "rewind.tension_setpoint", "250 N"],
        &["set", "rewind.entered_diameter", "200 mm"],
        &["set", "rewind.fieldbus_reference", "0"],
        &["set", "gluer.host_inputs", "1"],
        &["set", "dim.port_1.drive_command", "0"],
    ] {
        site.call(&line, "viewer", change).says(1, &["needs the role operator"]);
        site.call(&line, "operator", change).ok();
    }
    for change in [
        &["set", "line.jog_time", "4 s"][..],
        &["set", "line.speed_setpoint", "90 m/min", "rewind.break_time", "0.2 s"],
        &["set", "pull.entered_diameter", "default"],
        &["set", "rewind.request_id", "0"],
        &["set", "gluer.host_force_1", "0"],
        &["force", "pull.line_setpoint", "0 m/s"],
        &["release"],
        &["command", "reset", "--on", "pull"],
        &["restore", &backup],
    ] {
        site.call(&line, "operator", change).says(1, &["needs the role engineer"]);
        site.call(&line, "engineer", change).ok();
    }
    site.call(&line, "operator", &["command", "self-tune", "--on", "pull"])
        .says(1, &["needs the role engineer"]);
    site.call(&line, "operator", &["set", "plant.pull.tension", "1 N"]).says(1, &["needs the role engineer"]);
}

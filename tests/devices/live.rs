//! The converter in real time: gRPC, and what survives `kill -9`.

use crate::CONVERTER;
use crate::support::{Folder, Process, Server, path, wait_for};

fn start(folder: &Folder) -> (Process, Server) {
    Server::run(&path(CONVERTER), &folder.path("state"))
}

fn on_gluer(server: &Server, command: &str) {
    server.call(&["command", command, "--on", "gluer"]).ok();
}

#[track_caller]
fn assert_values(server: &Server, expected: &[(&str, &str)]) {
    for (signal, value) in expected {
        assert_eq!(server.get(signal), *value, "{signal}");
    }
}

#[test]
fn the_switch_refuses_with_the_manuals_codes_and_its_fault_shows_in_the_status() {
    let folder = Folder::new();
    let (_process, server) = start(&folder);
    for (signal, value, code) in [
        ("gluer.output_1.dwell_1.on", "5000", "error code 1"),
        ("gluer.group_1.scale", "65536", "error code 1"),
        ("gluer.output_1.mode", "timed", "error code 2"),
        ("gluer.group_2.outputs", "1", "error code 2"),
    ] {
        let before = server.get(signal);
        server.call(&["set", signal, value]).says(1, &[signal, code]);
        assert_eq!(server.get(signal), before);
    }
    server.wait_until("gluer.error_code", "2");

    server.set("gluer.program_2.group_1.scale", "100");
    server.set("gluer.selected_program", "2");
    server.call(&["command", "restore", "--on", "gluer"]).says(1, &["error code 4"]);

    server.set("plant.gluer.resolver_broken", "1");
    server.wait_until("gluer.healthy", "0");
    server.call(&["command", "home", "--on", "gluer"]).says(1, &["error code 3"]);
    server.call(&["status"]).says(0, &["FAULT: resolver-fault on gluer"]);
    server.call(&["faults", "gluer"]).says(0, &["resolver-fault"]);
    server.set("plant.gluer.resolver_broken", "0");
    server.wait_until("gluer.resolver_broken", "0");
    server.command("reset");
    server.wait_until("gluer.healthy", "1");
}

#[test]
fn programs_offsets_tuning_and_a_new_scale_survive_a_kill() {
    let folder = Folder::new();
    let (process, server) = start(&folder);
    server.wait_until("gluer.healthy", "1");
    server.set("gluer.output_1.dwell_1.on", "1800");
    server.set("gluer.home_position", "700");
    on_gluer(&server, "home");
    server.set("gluer.tune_step", "-25");
    on_gluer(&server, "tune-offset");
    on_gluer(&server, "tune-output");
    server.set("gluer.selected_program", "2");
    on_gluer(&server, "save");
    let tuning =
        ["gluer.group_1.inputs", "3", "gluer.input_2.mode", "tune-offset", "gluer.input_2.step", "7"];
    server.call(&[&["set"][..], &tuning].concat()).ok();
    server.set("plant.gluer.input_2", "1");
    server.wait_until("gluer.group_1.offset", "682");
    // No answer says when a change that the switch made by itself is on disk, but the next write's does.
    server.set("gluer.host_control", "0");
    drop(process);

    let (process, server) = start(&folder);
    let tuned = [("gluer.output_1.dwell_1.on", "1775"), ("gluer.output_1.dwell_1.off", "3475")];
    assert_values(&server, &tuned);
    assert_values(&server, &[("gluer.group_1.offset", "682"), ("gluer.host_control", "1")]);
    server.wait_until("gluer.position", "682");
    // The old setpoints would fit this scale, so only the erasure on disk keeps them away.
    server.set("gluer.group_1.scale", "8000");
    drop(process);

    let (_process, server) = start(&folder);
    let erased = [("gluer.output_1.dwell_count", "0"), ("gluer.output_1.compensation.end_on", "0")];
    assert_values(&server, &erased);
    assert_values(&server, &[("gluer.group_1.scale", "8000"), ("gluer.output_2.dwell_count", "0")]);
    server.set("gluer.selected_program", "2");
    on_gluer(&server, "restore");
    assert_values(&server, &tuned);
    assert_values(&server, &[("gluer.group_1.scale", "5000"), ("gluer.group_1.offset", "675")]);
    assert!(!server.call(&["status"]).ok().contains("not applied"));
}

/// Writes through the parameter channel of `rewind`, and returns the reply's type and value.
fn write_parameter(server: &Server, id: u16, value: u16) -> (u16, u16) {
    server.set("rewind.request_id", "0");
    server.wait_until("rewind.reply_id", "0");
    server.set("rewind.request_value", &value.to_string());
    server.set("rewind.request_id", &(0x2000 | id).to_string());
    let reply = wait_for("a reply", || Some(server.number("rewind.reply_id") as u16).filter(|id| *id != 0));
    (reply >> 12, server.number("rewind.reply_value") as u16)
}

#[test]
fn a_host_works_over_grpc_and_only_what_it_writes_as_a_parameter_is_retained() {
    let (thread_ref, jog_ref) = (1010, 1011);
    let folder = Folder::new();
    let (process, server) = start(&folder);
    assert_values(&server, &[("dim.register_2", "64250")]);
    server.call(&["set", "dim.register_6", "1"]).says(1, &["read-only"]);
    server.wait_until("dim.register_6", "1");
    assert_values(&server, &[("dim.register_267", "170")]);
    assert_eq!(write_parameter(&server, jog_ref, 150), (1, 150));
    // The channel replies before the disk does; this write is answered after both are on it.
    server.set("rewind.accel_time", "14 s");

    let start_up = ["dim.register_15", "2200", "dim.register_10", "-60", "dim.port_1.auto_loopback", "1"];
    server.call(&[&["set"][..], &start_up, &["dim.register_5", "1"]].concat()).ok();
    server.wait_until("dim.register_260", "1");
    assert_values(&server, &[("rewind.tension_setpoint", "220 N"), ("rewind.jog_ref", "-0.1 m/s")]);
    assert_eq!(write_parameter(&server, jog_ref, 200), (7, 18));
    // This has all the drive's settings gathered while the host's values are in them.
    assert_eq!(write_parameter(&server, thread_ref, 400), (1, 400));
    server.set("rewind.decel_time", "14 s");
    drop(process);

    let (_process, server) = start(&folder);
    let kept = [("rewind.thread_ref", "0.4 m/s"), ("rewind.jog_ref", "0.15 m/s")];
    assert_values(&server, &kept);
    assert_values(
        &server,
        &[("rewind.tension_setpoint", "260 N"), ("dim.register_15", "0"), ("dim.register_5", "0")],
    );
}

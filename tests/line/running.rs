//! `lineshaft run` and the client commands, in real time.

use crate::support::{Folder, Process, Server, free_address, lineshaft, path};

#[test]
fn the_demo_starts_itself_shows_its_sections_and_stops_on_ctrl_c() {
    let mut demo = Process::start(&["run", "--grpc", "127.0.0.1:0"]);
    let server = Server::of(&mut demo);
    demo.wait_for_text("starter is tensioning");
    server.wait_until_near("line.speed", 1.5, 1.0);
    demo.wait_for_text("starter is running");
    demo.signal("INT");
    assert_eq!(demo.wait_for_exit(), Some(0));
    demo.wait_for_text("Stopped.");
    let printed = demo.printed();
    assert!(
        printed.contains("starter is quick-stopping") && printed.contains("starter is off at 0.0 m/min"),
        "{printed}"
    );
    let tension_of_pull =
        |line: &str| line.strip_prefix("pull")?.split_whitespace().nth(1)?.parse::<f64>().ok();
    assert!(
        printed.lines().filter_map(tension_of_pull).any(|tension| (tension - 200.0).abs() < 10.0),
        "{printed}"
    );
}

#[test]
fn the_client_commands_work_a_line() {
    let folder = Folder::new();
    let (_process, server) = Server::run(&path("lines/rewinder/line.toml"), &folder.path("state"));
    assert_eq!(server.get("pull.tension_setpoint"), "300 N");
    server.set("pull.tension_setpoint", "1.5 pli");
    // 1.5 × 175.127 N/m × 1.2 m.
    assert_eq!(server.get("pull.tension_setpoint"), "315.228 N");
    assert_eq!(server.call(&["get", "lead.thread_ref", "--unit", "m/min"]).ok(), "30 m/min\n");

    for wrong in ["9 kN", "-5 N"] {
        server.call(&["set", "pull.tension_setpoint", wrong]).says(1, &["allowed: 42 to 2100 N"]);
    }
    server.call(&["set", "line.speed_setpoint", "601 m/min"]).says(1, &["allowed: 0 to 10 m/s"]);
    server.call(&["set", "pull.tension_setpoint", "280"]).says(2, &["has no unit"]);
    server.call(&["set", "pull.tension_setpoint", "NaN N"]).says(2, &["number"]);
    server.call(&["set", "pull.tension", "1 N"]).says(1, &["read-only"]);
    server.call(&["get", "pull.tensoin"]).says(2, &["did you mean `tension`?"]);
    server.call(&["command", "go"]).says(2, &["no command `go`"]);
    assert_eq!(server.get("pull.tension_setpoint"), "315.228 N");

    server.call(&["command", "Tension-On"]).says(0, &["The line is tensioning."]);
    server.wait_until("line.state", "stopped");
    server.wait_until_near("pull.tension", 315.2, 5.0);
    let samples =
        server.call(&["watch", "line.state", "pull.tension", "--period", "20 ms", "--count", "3"]).ok();
    assert_eq!(samples.matches("line.state = stopped  pull.tension = 3").count(), 3, "{samples}");

    server.set("plant.pull.web_break", "1");
    server.wait_until("line.state", "faulted");
    server.call(&["status"]).says(0, &["FIRST OUT: web-break on pull"]);
    server.call(&["faults"]).says(0, &["FIRST OUT: web-break on pull", "Rethread"]);
    server.call(&["command", "run"]).says(1, &["give `reset` first"]);

    lineshaft(&["run", "--grpc", &server.0]).says(2, &["cannot serve gRPC on"]);
}

#[test]
fn a_client_without_a_server_says_so() {
    lineshaft(&["status", "--server", &free_address()]).says(1, &["nothing answers at"]);
    lineshaft(&["status", "--server", "no port"]).says(2, &["host:port"]);
}

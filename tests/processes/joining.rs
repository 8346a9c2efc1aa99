use crate::mill::{self, DRIVES, Mill, brisk_line};
use crate::support::{edit, lineshaft, wait_for};

#[test]
fn processes_start_in_any_order_and_a_late_node_gets_its_retained_values() {
    let mut mill = Mill::new(&brisk_line());
    for name in DRIVES.into_iter().chain(["supervisor", "router"]) {
        mill.start(name);
    }
    let (server, pull) = (mill.server("supervisor"), mill.server("pull"));
    // A node's own service retains through the supervisor.
    wait_for("a write", || (pull.call(&["set", "tension_setpoint", "280 N"]).code == Some(0)).then_some(()));
    server.call(&["command", "run"]).says(1, &["runs no cycles"]);
    server.call(&["get", "pull.speed"]).says(1, &["runs no cycles"]);
    server.call(&["status"]).says(0, &["is unknown", "ABSENT", "WAITING"]);

    mill.kill("pull");
    mill.start("plant");
    server.wait_until("line.state", "off");
    server.call(&["command", "run"]).says(1, &["does not answer"]);
    server.call(&["set", "pull.tension_setpoint", "250 N"]).says(1, &["pull does not answer"]);
    mill.start("pull");
    mill::run(&server);
    server.wait_until_near("plant.pull.tension", 280.0, 2.0);

    let status = server.call(&["status", "--nodes"]).ok();
    let row = |node: &str| {
        status
            .lines()
            .find(|line| line.split_whitespace().take(2).eq([node, "ok"]))
            .map(|line| line.split_whitespace().count())
    };
    assert!(status.contains("frame age ms  frames lost  overruns"), "{status}");
    assert!(["line", "plant"].iter().chain(&DRIVES).all(|node| row(node) == Some(5)), "{status}");
    assert!(status.contains(&mill.server("pull").0), "{status}");
}

#[test]
fn a_second_node_of_one_name_and_a_different_line_file_are_refused() {
    let mut mill = Mill::new(&brisk_line());
    mill.start("router");
    mill.start("pull");
    mill.server("pull");
    let node = |line: &str, name: &str| lineshaft(&["node", line, name, "--router", &mill.router]);
    node(&mill.line, "pull").says(2, &["a node called `pull` runs already"]);
    let other = mill.folder.write("other.toml", edit(&brisk_line(), "\"300 N\"", "\"310 N\""));
    node(&other, "lead").says(2, &["`pull` runs already with a different line file"]);
    lineshaft(&["plant", &other, "--router", &mill.router]).says(2, &["different line file"]);
    node(&mill.line, "pul").says(2, &["did you mean `pull`?"]);

    // Comments, line ends and spellings of a unit are no difference.
    mill.line = mill
        .folder
        .write("same.toml", format!("# a note\r\n{}", edit(&brisk_line(), "\"300 N\"", "\"300N\"")));
    mill.start("lead");
    mill.server("lead");
}

#[test]
fn processes_end_cleanly_on_sigterm() {
    let mut mill = Mill::new(&brisk_line());
    mill.start("router");
    mill.start("pull");
    mill.server("pull");
    for name in ["router", "pull"] {
        let process = mill.processes.get_mut(name).unwrap();
        process.signal("TERM");
        assert_eq!(process.wait_for_exit(), Some(0), "{name}");
    }
    lineshaft(&["plant", &mill.line, "--router", "nowhere"]).says(2, &["host:port"]);
}

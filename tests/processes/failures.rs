use crate::mill::{self, DRIVES, Mill, let_pass};
use crate::support::{Process, Server, wait_for};

/// Every sample of the drive's own `signal`, until the process is dropped.
fn watch(drive: &Server, signal: &str) -> Process {
    let mut watcher = Process::start(&["watch", signal, "--period", "8.4 ms", "--server", &drive.0]);
    watcher.wait_for_text(" = ");
    watcher
}

fn samples(watcher: &Process) -> Vec<f64> {
    watcher.printed().lines().map(|line| line.split_whitespace().nth(4).unwrap().parse().unwrap()).collect()
}

fn wait_until_at_rest(server: &Server) {
    for drive in DRIVES {
        server.wait_until(&format!("plant.{drive}.contact"), "0");
        server.wait_until_near(&format!("plant.{drive}.speed"), 0.0, 0.001);
    }
}

/// The line stays at rest until it is reset and told to run, and then it does.
fn assert_only_a_command_restarts(server: &Server) {
    wait_until_at_rest(server);
    let_pass(server, "plant.lead.speed", 1.5);
    for drive in DRIVES {
        assert_eq!(server.get(&format!("plant.{drive}.contact")), "0", "{drive}");
    }
    server.call(&["command", "run"]).says(1, &["reset"]);
    // An uncoordinated stop may have broken the web or left it slack.
    for broken in ["1", "0"] {
        ["unwind", "pull", "rewind"]
            .iter()
            .for_each(|section| server.set(&format!("plant.{section}.web_break"), broken));
    }
    wait_for("a reset", || (server.call(&["command", "reset"]).code == Some(0)).then_some(()));
    server.wait_until("line.state", "off");
    mill::run(server);
}

#[test]
fn the_line_runs_through_a_killed_supervisor_which_then_adopts_it() {
    let (mut mill, server) = Mill::at_speed();
    let (pull, lead) = (mill.server("pull"), mill.server("lead"));
    // However slowly this computer starts a process.
    DRIVES.iter().for_each(|drive| server.set(&format!("{drive}.ride_through"), "120 s"));
    let (tension, speed) = (watch(&pull, "tension"), watch(&lead, "speed"));
    mill.kill("supervisor");
    pull.wait_until("supervisor_ok", "0");
    let_pass(&pull, "speed", 1.0);
    mill.start("supervisor");
    let server = mill.server("supervisor");
    server.wait_until("line.state", "running");
    let_pass(&pull, "speed", 1.5);

    assert!(samples(&tension).len() > 50);
    assert!(samples(&tension).iter().all(|tension| (tension / 300.0 - 1.0).abs() < 0.05));
    assert!(samples(&speed).iter().all(|speed| (speed * 60.0 / 200.0 - 1.0).abs() < 0.002));

    // An acknowledged stop is with the drives, whatever then becomes of the supervisor.
    server.command("stop");
    mill.kill("supervisor");
    lead.wait_until("reference_speed", "0 m/s");
    mill.start("supervisor");
    mill.server("supervisor").wait_until("line.state", "stopped");
}

#[test]
fn a_killed_drive_stops_the_rest_and_its_return_starts_nothing() {
    let (mut mill, server) = Mill::at_speed();
    mill.kill("pull");
    server.wait_until("line.state", "faulted");
    server.call(&["status"]).says(0, &["FIRST OUT: drive-lost on pull", "ABSENT"]);
    wait_until_at_rest(&server);
    mill.start("pull");
    server.wait_until("pull.converter_ok", "1");
    assert_only_a_command_restarts(&server);
}

#[test]
fn a_frozen_drive_is_dropped_and_a_write_that_waited_for_it_never_acts() {
    let (mill, server) = Mill::at_speed();
    mill.processes["lead"].signal("STOP");
    server.wait_until("line.fault_section", "lead");
    server.call(&["set", "lead.thread_ref", "50 m/min"]).says(1, &["lead does not answer"]);
    mill.processes["lead"].signal("CONT");
    server.wait_until("lead.faulted", "1");
    assert_eq!(server.get("lead.thread_ref"), "0.166667 m/s");
    assert_only_a_command_restarts(&server);
}

#[test]
fn a_lost_router_stops_the_line_and_its_return_starts_nothing() {
    let (mut mill, server) = Mill::at_speed();
    mill.kill("router");
    wait_for("the loss to show", || server.call(&["status"]).ok().contains("is unknown").then_some(()));
    mill.start("router");
    server.wait_until("line.state", "faulted");
    DRIVES.iter().for_each(|drive| server.wait_until(&format!("{drive}.faulted"), "1"));
    assert_only_a_command_restarts(&server);
}

#[test]
fn a_stalled_computer_slips_simulated_time_and_breaks_no_web() {
    let (mut mill, server) = Mill::at_speed();
    let tension = watch(&mill.server("pull"), "tension");
    // The plant first and last, as if all had stopped at once.
    mill.processes["plant"].signal("STOP");
    mill.processes.values().for_each(|process| process.signal("STOP"));
    std::thread::sleep(std::time::Duration::from_secs(1));
    mill.processes
        .iter()
        .filter(|(name, _)| **name != "plant")
        .for_each(|(_, process)| process.signal("CONT"));
    mill.processes["plant"].signal("CONT");

    let_pass(&server, "line.speed", 1.0);
    server.call(&["status"]).says(0, &["is running", "simulated time has slipped"]);
    assert!(samples(&tension).iter().all(|tension| (tension / 300.0 - 1.0).abs() < 0.05));
}

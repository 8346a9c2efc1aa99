//! A secured line as separate processes.

use crate::site::Site;
use crate::support::{Process, Server, free_address, lineshaft, wait_for};

#[test]
fn a_secured_line_runs_and_only_its_own_processes_join() {
    let (site, other) = (Site::new("starter"), Site::new("starter"));
    // Each process is given only the files that it should need.
    let keys = |name: &str, serves: bool| {
        let folder = site.with_pair(name, &site, name);
        if serves {
            std::fs::copy(site.file("tokens.toml"), format!("{folder}/tokens.toml")).unwrap();
        }
        folder
    };
    let mut router =
        Process::start(&["router", "--listen", "127.0.0.1:0", "--credentials", &keys("router", false)]);
    let address = router.wait_for_text("The router is on ");
    let joining = [&site.line, "--router", &address, "--credentials"];

    let plant = |folder: &str| lineshaft(&[&["plant"], &joining[..], &[folder]].concat());
    plant(&other.keys).says(1, &["is not trusted"]);
    plant(&site.with_pair("plant", &other, "pull")).says(1, &["refused our certificate"]);
    // The bus has no roles, so the certificate that viewers hold must not open it.
    plant(&site.with_pair("plant", &site, "client")).says(1, &["refused our certificate"]);

    let start = |command: &str, keys: String, rest: &[&str]| {
        Process::start(&[&[command], &joining[..], &[&keys], rest].concat())
    };
    let state = site.folder.path("state");
    let start_supervisor =
        || start("supervisor", keys("line", true), &["--state", &state, "--grpc", "127.0.0.1:0"]);
    let mut supervisor = start_supervisor();
    let mut drives =
        ["unwind", "lead", "pull", "rewind"].map(|name| start("node", keys(name, true), &[name]));
    let line = Server::of(&mut supervisor);
    let [_, _, pull, _] = drives.each_mut().map(Server::of);

    // Lockstep keeps every TLS link busy both ways, and fails if one drops.
    let scenario =
        "duration = \"3 s\"\nexpect = [{ signal = \"line.state\", from = \"0.5 s\", is = \"off\" }]";
    let scenario = site.folder.write("scenario.toml", scenario);
    lineshaft(&["test", &site.line, &scenario, "--router", &address, "--credentials", &keys("plant", false)])
        .ok();

    let _plant = start("plant", keys("plant", false), &[]);
    let is_taken =
        |arguments: &[&str]| (site.call(&line, "operator", arguments).code == Some(0)).then_some(());
    wait_for("the line to take a setpoint", || is_taken(&["set", "line.speed_setpoint", "30 m/min"]));
    wait_for("the line to take `run`", || is_taken(&["command", "run"]));
    wait_for("the line to reach its speed", || {
        (site.call(&line, "viewer", &["get", "line.speed"]).stdout == "0.5 m/s\n").then_some(())
    });
    pull.call(&["status", "--credentials", &site.keys]).says(1, &["needs a token"]);
    site.call(&pull, "viewer", &["set", "tension_setpoint", "210 N"]).says(1, &["needs the role operator"]);
    site.call(&pull, "operator", &["set", "tension_setpoint", "210 N"]).ok();
    let written = "operator operator pull set pull.tension_setpoint 200 N 210 N done";
    assert_eq!(site.audit(&pull).last().unwrap(), written);

    // With nowhere to log it a change is still made, and it is logged later.
    drop(supervisor);
    site.call(&pull, "engineer", &["force", "line_setpoint", "0.25 m/s"]).ok();
    let mut supervisor = start_supervisor();
    let line = Server::of(&mut supervisor);
    wait_for("the force to be logged", || {
        let log = site.call(&line, "viewer", &["audit"]).stdout;
        (log.matches("pull.line_setpoint").count() == 1).then_some(())
    });
}

#[test]
fn a_missing_router_is_named_and_a_client_gives_up_on_the_waiting_supervisor() {
    let (site, router, grpc) = (Site::new("starter"), free_address(), free_address());
    let mut plain = Process::start(&["plant", &site.line, "--router", &router]);
    let serving = ["--state", &site.folder.path("state"), "--grpc", &grpc, "--credentials", &site.keys];
    let mut secured =
        Process::start(&[&["supervisor", &site.line, "--router", &router], &serving[..]].concat());
    for process in [&mut plain, &mut secured] {
        let cause = process.wait_for_text(&format!("still waiting for the router at {router}: "));
        assert!(cause.contains("refused"), "{cause}");
    }
    site.call(&Server(grpc), "viewer", &["status"]).says(1, &["nothing answers at"]);
}

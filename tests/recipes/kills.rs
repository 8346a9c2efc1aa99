//! `kill -9` while recipes are applied. `KILL_ROUNDS=100` makes these the long tests.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::support::{Folder, Process, Server, free_address, wait_for};
use crate::{LIGHT, POUND_FORCE, USUAL, assert_near, example, import, recipe, run};

/// Kills what `start` gives in the middle of a stream of recipes, and finds the line on one of them.
fn kill_again_and_again(start: impl Fn() -> (Process, Server)) -> (Process, Server) {
    let rounds: u64 = std::env::var("KILL_ROUNDS").map_or(4, |rounds| rounds.parse().unwrap());
    let (mut process, mut server) = start();
    import(&server, &[LIGHT, USUAL]);
    for round in 0..rounds {
        wait_for("the nodes", || (recipe(&server, &["apply", "usual"]).code == Some(0)).then_some(()));
        let is_under_way = AtomicBool::new(false);
        std::thread::scope(|scope| {
            // Two callers, so that one recipe follows another with no gap.
            for name in ["Light 45", "usual"] {
                let (server, is_under_way) = (&server, &is_under_way);
                scope.spawn(move || {
                    while recipe(server, &["apply", name]).code == Some(0) {
                        is_under_way.store(true, Ordering::Relaxed);
                    }
                });
            }
            wait_for("a first recipe", || is_under_way.load(Ordering::Relaxed).then_some(()));
            std::thread::sleep(std::time::Duration::from_millis(round * 37 % 151));
            drop(process);
        });
        (process, server) = start();
        let list = wait_for("a match", || {
            Some(recipe(&server, &["list"]).ok()).filter(|l| l.contains("matches it."))
        });
        let expected =
            if list.contains("last: usual") { [1.2, 260.0, 1e-4] } else { [1.016, 32.0 * POUND_FORCE, 6e-5] };
        for (signal, value) in
            ["line.web.width", "unwind.tension_setpoint", "rewind.caliper"].iter().zip(expected)
        {
            assert_near(&server, signal, value);
        }
    }
    (process, server)
}

#[test]
fn a_killed_line_comes_back_on_one_whole_recipe() {
    let folder = Folder::new();
    kill_again_and_again(|| run(&folder, "rewinder"));
}

#[test]
fn a_killed_supervisor_finishes_the_recipe_on_drives_that_kept_running() {
    let (folder, line) = (Folder::new(), example("rewinder"));
    let router = free_address();
    let join =
        |part: &str, more: &[&str]| Process::start(&[&[part, &line, "--router", &router], more].concat());
    let _others = [Process::start(&["router", "--listen", &router]), join("plant", &[])];
    let mut drives = ["unwind", "lead", "pull", "rewind"].map(|name| join("node", &[name]));
    let (_supervisor, server) = kill_again_and_again(|| {
        let mut process = join("supervisor", &["--state", &folder.path("state"), "--grpc", "127.0.0.1:0"]);
        let server = Server::of(&mut process);
        (process, server)
    });

    // A drive's own service follows the web's width too, and leaves recipes to the supervisor.
    recipe(&server, &["apply", "Light 45"]).ok();
    let pull = Server::of(&mut drives[2]);
    wait_for("the new width", || {
        (pull.call(&["get", "tension_setpoint", "--unit", "pli"]).stdout == "1 pli\n").then_some(())
    });
    recipe(&pull, &["list"]).says(1, &["only the supervisor"]);
}

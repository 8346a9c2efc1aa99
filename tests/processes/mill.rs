//! The rewinder as separate processes.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::support::{Folder, Process, Server, edit, free_address, read, wait_for};

pub(crate) const DRIVES: [&str; 4] = ["unwind", "lead", "pull", "rewind"];

/// Seven processes are enough for a small computer to run in real time at once.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

pub(crate) struct Mill {
    pub(crate) processes: BTreeMap<&'static str, Process>,
    pub(crate) folder: Folder,
    pub(crate) line: String,
    pub(crate) router: String,
    _turn: MutexGuard<'static, ()>,
}

/// The example line with short ramps and a small roll, so that tests are soon at speed.
pub(crate) fn brisk_line() -> String {
    let line = edit(
        &read("lines/rewinder/line.toml"),
        "top_speed = \"600 m/min\"",
        "top_speed = \"200 m/min\"\nspeed_setpoint = \"200 m/min\"",
    );
    edit(&edit(&line, "ramp_time = \"20 s\"", "ramp_time = \"4 s\""), "\"8 s\"", "\"2.5 s\"")
}

impl Mill {
    /// Nothing is started yet.
    pub(crate) fn new(line: &str) -> Self {
        let turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
        let folder = Folder::new();
        let router = free_address();
        Self {
            processes: BTreeMap::new(),
            line: folder.write("line.toml", line),
            folder,
            router,
            _turn: turn,
        }
    }

    /// The brisk line, running at its top speed.
    pub(crate) fn at_speed() -> (Self, Server) {
        let mut mill = Self::new(&brisk_line());
        for name in ["router", "plant", "supervisor"].into_iter().chain(DRIVES) {
            mill.start(name);
        }
        let server = mill.server("supervisor");
        run(&server);
        (mill, server)
    }

    pub(crate) fn start(&mut self, name: &'static str) {
        let (state, joining) = (self.folder.path("state"), [self.line.as_str(), "--router", &self.router]);
        let arguments = match name {
            "router" => vec!["router", "--listen", &self.router],
            "plant" => [&["plant"], &joining[..]].concat(),
            "supervisor" => {
                [&["supervisor"], &joining[..], &["--state", &state, "--grpc", "127.0.0.1:0"]].concat()
            }
            _ => [&["node"], &joining[..], &[name]].concat(),
        };
        self.processes.insert(name, Process::start(&arguments));
    }

    pub(crate) fn kill(&mut self, name: &str) {
        self.processes.remove(name).unwrap();
    }

    pub(crate) fn server(&mut self, name: &str) -> Server {
        Server::of(self.processes.get_mut(name).unwrap())
    }
}

/// What the processes said tells why a test failed.
impl Drop for Mill {
    fn drop(&mut self) {
        for (name, process) in &self.processes {
            println!("--- {name}\n{}", process.printed());
        }
    }
}

/// Gives `run` as soon as the line takes it, and waits for top speed.
pub(crate) fn run(server: &Server) {
    wait_for("the line to take `run`", || (server.call(&["command", "run"]).code == Some(0)).then_some(()));
    server.wait_until_near("plant.lead.speed", 200.0 / 60.0, 0.002);
}

/// Simulated seconds since the plant started.
pub(crate) fn time(server: &Server, signal: &str) -> f64 {
    server.call(&["watch", signal, "--count", "1"]).ok().split(' ').next().unwrap().parse().unwrap()
}

pub(crate) fn let_pass(server: &Server, signal: &str, seconds: f64) {
    let end = time(server, signal) + seconds;
    wait_for("simulated time to pass", || (time(server, signal) >= end).then_some(()));
}

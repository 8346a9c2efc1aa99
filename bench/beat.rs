//! How late the cycles of `lineshaft run` begin, against a thread that only sleeps.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use lineshaft_control::time::{cycles, seconds};
use lineshaft_proto::assignment::Value;
use lineshaft_proto::line_client::LineClient;
use lineshaft_proto::{Assignment, GetRequest, GetStatusRequest, SetRequest};

use crate::lines;
use crate::report::{Unit, quantile};
use crate::support::{Folder, Process, Server, command};

/// In each round the sleeping thread has another phase against the line.
const ROUNDS: usize = 10;
const ROUND: f64 = 3.0;
const CLIENTS: usize = 4;

/// `lineshaft run`, with its line running and each cycle logged.
pub(crate) struct Running {
    pub(crate) process: Process,
    pub(crate) server: Server,
    _folder: Folder,
}

impl Running {
    pub(crate) fn start(line: &str, options: &[&str]) -> Self {
        let folder = Folder::new();
        let (line, state) = (folder.write("line.toml", line), folder.path("state"));
        let mut run =
            command(&["run", &line, "--state", &state, "--grpc", "127.0.0.1:0", "--http", "127.0.0.1:0"]);
        let mut process = Process::spawn(run.args(options).env("RUST_LOG", "warn,lineshaft::beat=trace"));
        let server = Server::of(&mut process);
        server.set("line.speed_setpoint", lines::SPEED);
        server.command("run");
        server.wait_until("line.state", "running");
        Self { process, server, _folder: folder }
    }

    /// The lateness of each cycle that ran during `work`.
    pub(crate) fn lateness_during(&self, work: impl FnOnce()) -> Vec<f64> {
        let before = self.process.printed().len();
        work();
        let lateness = |line: &str| line.split_once("late_us=")?.1.split(' ').next()?.parse::<f64>().ok();
        self.process.printed()[before..].lines().filter_map(lateness).map(|micros| micros * 1e-6).collect()
    }
}

fn sleep_through_a_round(lateness: &mut Vec<f64>) {
    let start = Instant::now();
    lateness.extend((1..=cycles(ROUND)).map(|cycle| {
        let due = start + Duration::from_secs_f64(seconds(cycle));
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
        due.elapsed().as_secs_f64()
    }));
}

/// Calls without a pause until `stop`, and says how often. A write waits for the disk, so only one client writes.
async fn call(address: &str, writes: bool, stop: &AtomicBool) -> usize {
    let endpoint = tonic::transport::Endpoint::new(format!("http://{address}")).unwrap();
    let mut client = LineClient::new(endpoint.connect().await.unwrap());
    let names = ["unwind", "pull", "rewind"].map(|section| format!("{section}.tension")).to_vec();
    let mut calls = 0;
    while !stop.load(Ordering::Relaxed) {
        for _ in 0..8 {
            client.get(GetRequest { names: names.clone(), ..Default::default() }).await.unwrap();
        }
        client.get_status(GetStatusRequest {}).await.unwrap();
        calls += 9;
        if !writes {
            continue;
        }
        let value = Some(Value::Number(300.0 + (calls % 7) as f64));
        let assignments = vec![Assignment { name: "pull.tension_setpoint".to_owned(), value }];
        client.set(SetRequest { assignments }).await.unwrap();
        calls += 1;
    }
    calls
}

fn measure(options: &[&str], clients: usize) {
    let (line, stop) = (Running::start(lines::REWINDER, options), AtomicBool::new(false));
    let (mut bare, mut ours) = (Vec::new(), Vec::new());
    let client = |writes| {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        runtime.block_on(call(&line.server.0, writes, &stop))
    };
    let calls: usize = std::thread::scope(|scope| {
        let clients: Vec<_> = (0..clients).map(|number| scope.spawn(move || client(number == 0))).collect();
        ours = line.lateness_during(|| {
            for _ in 0..ROUNDS {
                sleep_through_a_round(&mut bare);
                std::thread::sleep(Duration::from_secs_f64(seconds(1) / ROUNDS as f64));
            }
        });
        stop.store(true, Ordering::Relaxed);
        clients.into_iter().map(|client| client.join().unwrap()).sum()
    });
    assert_eq!(line.server.get("line.state"), "running");
    let mut what = "99th percentile of cycle lateness".to_owned();
    if clients > 0 {
        what += &format!(", at {:.0} gRPC calls a second", calls as f64 / ROUND / ROUNDS as f64);
    }
    if !options.is_empty() {
        what += &format!(", with `{}`", options.join(" "));
    }
    Unit::Seconds.compare(
        (&what, quantile(&mut ours, 0.99)),
        ("A sleeping thread", quantile(&mut bare, 0.99)),
        1.5,
    );
}

pub(crate) fn against_a_sleeping_thread() {
    measure(&[], 0);
    measure(&[], CLIENTS);
    if std::process::Command::new("chrt")
        .args(["--fifo", "50", "true"])
        .output()
        .is_ok_and(|it| it.status.success())
    {
        measure(&["--priority", "50"], CLIENTS);
    }
}

//! The memory and processor time of the binary, as Linux's `/proc` tells them.

use std::process::Stdio;
use std::time::{Duration, Instant};

use lineshaft_control::time::seconds;

use crate::beat::Running;
use crate::lines;
use crate::report::{Unit, note};
use crate::support::{Folder, Process, Server, command};

const LONG_LINE: usize = 64;
const WATCH: Duration = Duration::from_secs(20);

/// The most bytes that the process has had resident, until it ends.
fn peak_memory(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(1024.0 * status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<f64>().ok()?)
}

/// The seconds that all its threads have run.
fn processor_time(process: u32) -> f64 {
    const TICK: f64 = 0.01;
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).unwrap();
    let user_and_system = stat.rsplit_once(')').unwrap().1.split_whitespace().skip(11).take(2);
    user_and_system.map(|ticks| TICK * ticks.parse::<f64>().unwrap()).sum()
}

pub(crate) fn of_a_long_run() {
    let folder = Folder::new();
    let line = folder.write("line.toml", lines::REWINDER);
    let peak = |duration: u32, options: &[&str]| {
        let scenario = format!(
            r#"duration = "{duration} s"
            step = [{{ at = "0 s", set = {{ "line.speed_setpoint" = "{0}" }} }}, {{ at = "1 s", command = "run" }}]
            expect = [{{ signal = "line.speed", from = "60 s", to = "{duration} s", near = "{0}", within = "1 %" }}]"#,
            lines::SPEED
        );
        let mut test = command(&["test", &line, &folder.write("scenario.toml", scenario)]);
        let mut child = test.args(options).stdout(Stdio::null()).spawn().unwrap();
        let look = || peak_memory(child.id()).inspect(|_| std::thread::sleep(Duration::from_millis(1)));
        let peak = std::iter::from_fn(look).last().unwrap();
        assert!(child.wait().unwrap().success());
        peak
    };
    let csv = ["--csv", &folder.path("trace.csv")];
    for (what, options) in [("Memory of a 2000 s test", &[][..]), ("The same with `--csv`", &csv)] {
        Unit::Bytes.compare((what, peak(2000, options)), ("Of 200 s", peak(200, options)), 1.1);
    }
}

pub(crate) fn of_a_long_line() {
    let line = Running::start(&lines::of_sections(LONG_LINE), &[]);
    let (began, used) = (Instant::now(), processor_time(line.process.id()));
    let cycles = line.lateness_during(|| std::thread::sleep(WATCH)).len();
    let (elapsed, used) = (began.elapsed().as_secs_f64(), processor_time(line.process.id()) - used);
    assert_eq!(line.server.get("line.state"), "running");
    Unit::Cores.limit("`lineshaft run` with 64 sections", used / elapsed, 1.0);
    note("Its simulated time over real time", &format!("{:.3}", seconds(cycles as u64) / elapsed));
}

/// Every process reads the whole line file, so its size matters. The other drives are left out.
pub(crate) fn of_a_node() {
    for sections in [4, LONG_LINE] {
        let folder = Folder::new();
        let line = folder.write("line.toml", lines::of_sections(sections));
        let mut router = Process::start(&["router", "--listen", "127.0.0.1:0"]);
        let address = router.wait_for_text("The router is on ");
        let join = |words: &[&str]| Process::start(&[words, &["--router", &address]].concat());
        let (state, free) = (folder.path("state"), "127.0.0.1:0");
        let _others = [
            join(&["plant", &line]),
            join(&["supervisor", &line, "--state", &state, "--grpc", free, "--http", free]),
        ];
        let mut node = join(&["node", &line, "rewind"]);
        Server::of(&mut node).wait_until("rewind.converter_ok", "1");
        std::thread::sleep(WATCH / 4);
        let what = format!("Memory of a drive's process, in a line of {sections} sections");
        Unit::Bytes.limit(&what, peak_memory(node.id()).unwrap(), 40e6);
    }
}

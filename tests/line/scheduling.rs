//! `--core` and `--priority`, as the kernel reports them.

use std::process::Command;

use crate::support::{Process, lineshaft, wait_for};

const DEMO: [&str; 5] = ["run", "--grpc", "127.0.0.1:0", "--http", "127.0.0.1:0"];

fn allowed_cores(process: &str) -> String {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    status.split_once("Cpus_allowed_list:").unwrap().1.split_whitespace().next().unwrap().to_owned()
}

#[test]
fn the_scan_is_pinned_to_the_core_that_is_given() {
    let allowed = allowed_cores("self");
    let core = allowed.rsplit([',', '-']).next().unwrap();
    let demo = Process::start(&[&DEMO[..], &["--core", core]].concat());
    wait_for("the pinning", || (allowed_cores(&demo.id().to_string()) == core).then_some(()));
}

#[test]
fn a_core_that_is_not_there_and_a_priority_out_of_range_are_refused() {
    lineshaft(&["run", "--core", "100000"])
        .says(2, &["cannot scan on core 100000", "this process may use: "]);
    lineshaft(&["run", "--priority", "100"]).says(2, &["--priority", "1..=99"]);
}

#[test]
fn the_scan_gets_real_time_priority_exactly_where_chrt_does() {
    let arguments = [&DEMO[..], &["--priority", "7"]].concat();
    if !Command::new("chrt").args(["--fifo", "7", "true"]).output().unwrap().status.success() {
        return lineshaft(&arguments).says(2, &["refuses real-time priority 7", "CAP_SYS_NICE"]);
    }
    let demo = Process::start(&arguments);
    wait_for("the priority", || {
        // In proc(5), fields 40 and 41 are the priority and the policy, and 1 is SCHED_FIFO.
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", demo.id())).unwrap();
        stat.split(' ').skip(39).take(2).eq(["7", "1"]).then_some(())
    });
}

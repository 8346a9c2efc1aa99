//! What is retained: kills, backups, a full disk and damage.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::REWINDER;
use crate::support::{Folder, Process, Server, edit, lineshaft, path, wait_for};

fn run(folder: &Folder, line: &str) -> (Process, Server) {
    Server::run(&folder.write("line.toml", line), &folder.path("state"))
}

#[test]
fn a_setpoint_outlives_kill_9_and_the_line_is_then_off() {
    let folder = Folder::new();
    let (process, server) = run(&folder, REWINDER);
    server.command("run");
    server.wait_until_near("line.speed", 0.5, 0.4);
    server.set("pull.tension_setpoint", "280 N");
    drop(process);

    let (_process, server) = run(&folder, REWINDER);
    assert_eq!(
        [server.get("pull.tension_setpoint"), server.get("line.state"), server.get("plant.lead.speed")],
        ["280 N", "off", "0 m/s"]
    );
    lineshaft(&["run", &folder.path("line.toml"), "--state", &folder.path("state"), "--grpc", "127.0.0.1:0"])
        .says(2, &["another process has it open"]);
}

/// `KILL_ROUNDS=200` makes it the long test.
#[test]
fn kills_during_writes_lose_no_acknowledged_value_and_split_no_batch() {
    let rounds: u32 = std::env::var("KILL_ROUNDS").map_or(4, |rounds| rounds.parse().unwrap());
    let folder = Folder::new();
    let mut acknowledged = 0.0;
    for round in 0..=rounds {
        let (process, server) = run(&folder, REWINDER);
        let found = server.number("pull.table_0_x0");
        assert!(
            found == acknowledged || found == acknowledged + 1.0,
            "round {round}: {found} after {acknowledged}"
        );
        assert_eq!(server.number("rewind.table_0_x0"), found, "round {round}");
        let has_written = AtomicBool::new(false);
        let write = |value: &f64| {
            server
                .call(&[
                    "set",
                    "pull.table_0_x0",
                    &value.to_string(),
                    "rewind.table_0_x0",
                    &value.to_string(),
                ])
                .code
                == Some(0)
        };
        acknowledged = std::thread::scope(|scope| {
            let values = (1..).map(|step| found + f64::from(step));
            let writer = scope.spawn(|| {
                values.take_while(write).inspect(|_| has_written.store(true, Ordering::Relaxed)).last()
            });
            wait_for("a first write", || has_written.load(Ordering::Relaxed).then_some(()));
            // Each round kills at another point of a write.
            std::thread::sleep(std::time::Duration::from_millis(u64::from(round * 7 % 97)));
            drop(process);
            writer.join().unwrap().unwrap()
        });
    }
}

#[test]
fn a_backup_is_readable_and_restores_whole_or_not_at_all() {
    let folder = Folder::new();
    let (process, server) = run(&folder, REWINDER);
    server
        .call(&[
            "set",
            "pull.tension_setpoint",
            "280.5 N",
            "lead.speed_feedback",
            "tach-2",
            "line.speed_setpoint",
            "300 m/min",
        ])
        .ok();
    let file = folder.path("backup.toml");
    server.call(&["backup", &file]).ok();
    let backup = std::fs::read_to_string(&file).unwrap();
    let values = "[values]\n\"lead.speed_feedback\" = \"tach-2\"\n\"line.speed_setpoint\" = \"5 m/s\"\n\"pull.tension_setpoint\" = \"280.5 N\"\n\n[recipes]\n";
    assert!(backup.ends_with(&format!("format = 1\nline = \"rewinder\"\n\n{values}")), "{backup}");

    server
        .call(&[
            "set",
            "pull.tension_setpoint",
            "350 N",
            "rewind.tension_setpoint",
            "200 N",
            "lead.speed_feedback",
            "default",
        ])
        .ok();
    let changed = server.call(&["backup"]).ok();
    let restore = |text: &str| server.call(&["restore", &folder.write("other.toml", text)]);
    restore(&edit(&backup, "280.5 N", "9 kN")).says(2, &["other.toml:8:", "allowed: 42 to 2100 N"]);
    restore(&edit(&backup, "pull.", "push.")).says(2, &["other.toml:8:", "unknown signal"]);
    restore("").says(2, &["it is empty"]);
    restore("format = 1").says(2, &["`values` is missing"]);
    server.command("tension-on");
    server.wait_until("lead.runx", "1");
    restore(&backup).says(1, &["lead.speed_feedback cannot change while running"]);
    assert_eq!(server.call(&["backup"]).ok(), changed);

    server.command("off");
    server.wait_until("line.state", "off");
    server
        .call(&["restore", &file])
        .says(0, &["pull.tension_setpoint = 280.5 N", "rewind.tension_setpoint = 240 N"]);
    drop(process);
    let (_process, server) = run(&folder, REWINDER);
    assert_eq!(
        (server.call(&["backup"]).ok(), server.get("rewind.tension_setpoint")),
        (backup, "240 N".to_owned())
    );
}

#[test]
fn values_that_do_not_fit_a_changed_line_wait_in_the_store() {
    let folder = Folder::new();
    let (process, server) = run(&folder, REWINDER);
    server
        .call(&[
            "set",
            "pull.tension_setpoint",
            "280 N",
            "line.speed_setpoint",
            "540 m/min",
            "unwind.tension_setpoint",
            "250 N",
        ])
        .ok();
    drop(process);

    let changed =
        edit(&edit(&edit(REWINDER, "\"pull\"", "\"draw\""), "600 m/min", "300 m/min"), "260 N", "200 N");
    let (process, server) = run(&folder, &changed);
    server.call(&["status"]).says(
        0,
        &[
            "pull.tension_setpoint is not applied",
            "line.speed_setpoint is not applied: 9 m/s is out of range",
        ],
    );
    assert_eq!(
        [server.get("unwind.tension_setpoint"), server.get("line.speed_setpoint")],
        ["250 N", "0.25 m/s"]
    );
    server.call(&["backup"]).says(0, &["# \"pull.tension_setpoint\" = \"280 N\""]);
    drop(process);

    let (_process, server) = run(&folder, REWINDER);
    assert_eq!([server.get("pull.tension_setpoint"), server.get("line.speed_setpoint")], ["280 N", "9 m/s"]);
}

#[test]
fn a_restore_forgets_the_values_that_do_not_fit() {
    let folder = Folder::new();
    let (process, server) = run(&folder, REWINDER);
    server.set("pull.tension_setpoint", "280 N");
    drop(process);

    let (process, server) = run(&folder, &edit(REWINDER, "\"pull\"", "\"draw\""));
    let backup = folder.write("backup.toml", server.call(&["backup"]).ok());
    server.call(&["status"]).says(0, &["pull.tension_setpoint is not applied"]);
    server.call(&["restore", &backup]).ok();
    assert!(!server.call(&["status"]).ok().contains("not applied"));
    drop(process);

    let (_process, server) = run(&folder, REWINDER);
    assert!(!server.call(&["backup"]).ok().contains("pull.tension_setpoint"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_refuses_the_write_and_the_line_still_obeys() {
    let folder = Folder::new();
    let (process, server) = run(&folder, REWINDER);
    server.set("pull.tension_setpoint", "280 N");
    // The first file that a write touches now lies on a device that is always full.
    let next_snapshot = folder.path("state/snapshot.new");
    std::os::unix::fs::symlink("/dev/full", &next_snapshot).unwrap();
    server.call(&["set", "pull.tension_setpoint", "290 N"]).says(1, &["No space left on device"]);
    assert_eq!(server.get("pull.tension_setpoint"), "280 N");
    server.command("tension-on");

    std::fs::remove_file(next_snapshot).unwrap();
    server.set("rewind.tension_setpoint", "230 N");
    drop(process);
    let (_process, server) = run(&folder, REWINDER);
    assert_eq!(
        [server.get("pull.tension_setpoint"), server.get("rewind.tension_setpoint")],
        ["280 N", "230 N"]
    );
}

#[test]
fn a_damaged_store_keeps_the_line_from_starting_until_it_is_rebuilt() {
    let folder = Folder::new();
    let (process, server) = run(&folder, REWINDER);
    server.set("pull.tension_setpoint", "280 N");
    drop(process);
    let state = folder.path("state");
    lineshaft(&["restore", "--state", &state]).says(1, &["it is not damaged"]);

    folder.write("state/db", vec![0x55; 8192]);
    lineshaft(&["run", &folder.path("line.toml"), "--state", &state, "--grpc", "127.0.0.1:0"])
        .says(2, &["it is damaged", "lineshaft restore --state"]);
    lineshaft(&["restore", "--state", &state]).says(0, &["1 retained values", "damaged-1"]);
    let (_process, server) = run(&folder, REWINDER);
    assert_eq!(server.get("pull.tension_setpoint"), "280 N");
}

/// The fixture was written by the first release. It must never be written again.
#[test]
fn a_store_of_format_1_opens_whole() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("state")).unwrap();
    for file in std::fs::read_dir(path("tests/fixtures/store-format-1")).unwrap().map(Result::unwrap) {
        std::fs::copy(file.path(), folder.path(&format!("state/{}", file.file_name().display()))).unwrap();
    }
    let (_process, server) = run(&folder, REWINDER);
    for (signal, value) in [
        ("line.speed_setpoint", "5 m/s"),
        ("pull.tension_setpoint", "280 N"),
        ("pull.stall_prot", "0"),
        ("lead.speed_feedback", "tach-2"),
        ("lead.usr_fault_1", "user_3"),
    ] {
        assert_eq!(server.get(signal), value);
    }
    server.call(&["faults", "pull"]).says(0, &["2026-12-21T", "estop"]);
    assert!(!server.call(&["status"]).ok().contains("not applied"));
}

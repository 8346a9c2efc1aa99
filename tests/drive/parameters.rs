//! Parameters over gRPC, through the supervisor and on a drive's own service.

use crate::script::{coater, coater_with, folder, start};
use crate::support::Server;

/// The address that `status --nodes` gives for `node`.
fn own_service(line: &Server, node: &str) -> Server {
    Server::of_node(node, &line.call(&["status", "--nodes"]).ok())
}

/// The numbers in a listing of parameters.
fn listed(server: &Server, options: &[&str]) -> Vec<String> {
    let listing = server.call(&[&["parameters"], options].concat()).ok();
    listing.lines().skip(1).map(|row| row.split(' ').next().unwrap().to_owned()).collect()
}

#[test]
fn parameters_are_listed_searched_read_and_written_on_both_services() {
    let folder = folder();
    let (_process, line) = start(&folder, &coater());
    let drive = own_service(&line, "chill");
    for (server, node, prefix) in
        [(&line, &["chill"][..], "chill."), (&drive, &[], ""), (&drive, &[], "chill.")]
    {
        let list = |options: &[&str]| listed(server, &[node, options].concat());
        let name = |key: &str| format!("{prefix}{key}");
        for group in ["X", "Y", "C", "P", "A", "D", "T", "Z", "Q", "r"] {
            let numbers = list(&["--group", group]);
            assert!(
                numbers.len() > 5 && numbers.iter().all(|number| number.starts_with(&group.to_uppercase()))
            );
        }
        assert_eq!(list(&["--group", "X", "--search", "stall"]), ["X027", "X028", "X029"]);
        let search = [&["parameters"], node, &["--search", "x029"]].concat();
        server.call(&search).says(0, &["STALL TIME", "5 s", "any time", "0.1 to 600 s", "meaning"]);
        assert_eq!(list(&["--changed"]), [""; 0]);

        server.set(&name("x029"), "7 s");
        server.set(&name("STALL % AMP"), "130 %");
        server.set(&name("TACH 2 TYPE"), "Q003");
        for (key, value) in [("stall time", "7 s"), ("X028", "130 %"), ("Y011", "two-phase-s")] {
            assert_eq!(server.get(&name(key)), value);
            assert_eq!(line.get(&format!("chill.{key}")), value);
        }
        assert_eq!(list(&["--changed"]), ["X028", "X029", "Y011"]);

        server.call(&["set", &name("X029"), "700 s"]).says(1, &["allowed: 0.1 to 600 s"]);
        server.call(&["set", &name("A000"), "1 m/s"]).says(1, &["read-only"]);
        server.call(&["set", &name("C001"), "2"]).says(1, &["read-only"]);
        server.call(&["get", &name("X999")]).says(2, &["unknown signal", "X999"]);
        ["X028", "X029", "Y011"].iter().for_each(|key| server.set(&name(key), "default"));
    }
}

#[test]
fn a_batch_applies_whole_or_not_at_all() {
    let folder = folder();
    let (process, line) = start(&folder, &coater());
    let batch =
        |last: [&str; 2]| line.call(&[&["set", "coat.X029", "7 s", "chill.X029", "8 s"], &last[..]].concat());
    batch(["rewind.X029", "0 s"]).says(1, &["out of range"]);
    batch(["rewind.X999", "1 s"]).says(2, &["X999"]);
    line.command("tension-on");
    line.wait_until("rewind.runx", "1");
    batch(["rewind.gear_ratio", "3"]).says(1, &["cannot change while running"]);
    batch(["rewind.P600", "A002"]).says(1, &["cannot change while running"]);
    assert_eq!(listed(&line, &["--changed"]), [""; 0]);
    drop(process);

    let (_process, line) = start(&folder, &coater());
    assert_eq!(listed(&line, &["--changed"]), [""; 0]);
    line.call(&["set", "coat.X029", "7 s", "chill.X029", "8 s"]).ok();
    assert_eq!([line.get("coat.X029"), line.get("chill.X029")], ["7 s", "8 s"]);
}

#[test]
fn settings_links_and_retentive_points_outlive_a_restart_and_scratch_values_do_not() {
    let text = coater_with(
        r#"parameters = { ret_setpt_1 = "total" }
        block = [
            { name = "shown", type = "COPY", inputs = { INP = "zero_analog" } },
            { name = "total", type = "MOST WIN", inputs = { INPA = "total", INPB = "location_1" } },
        ]"#,
    );
    let folder = folder();
    let (process, line) = start(&folder, &text);
    own_service(&line, "coat")
        .call(&["set", "P600", "T127", "T127", "2.5", "A042", "42", "R000", "runx"])
        .ok();
    line.wait_until("coat.shown", "2.5");
    line.wait_until("coat.ret_value_1", "42");
    // A write is answered only once what the drive changed by itself is on disk too.
    line.set("coat.X029", "7 s");
    drop(process);

    let (_process, line) = start(&folder, &text);
    line.wait_until("coat.shown", "2.5");
    line.wait_until("coat.total", "42");
    assert_eq!(line.get("coat.A042"), "0");
    assert_eq!(listed(&line, &["coat", "--changed"]), ["P600", "R000", "T127", "X029", "X060"]);
}

use crate::mill::{DRIVES, Mill, brisk_line};
use crate::support::lineshaft;

const SCENARIO: &str = r#"
duration = "14 s"
seed = 7
step = [
  { at = "0 s", set = { "pull.tension_setpoint" = "320 N" } },
  { at = "0.5 s", command = "run" },
  { at = "9 s", fault = "web-break", on = "pull" },
]
expect = [{ signal = "line.fault_section", from = "10 s", is = "pull" }]
"#;

#[test]
fn lockstep_across_processes_gives_the_same_csv_as_direct_lockstep() {
    let mut mill = Mill::new(&brisk_line());
    for name in ["supervisor", "router"].into_iter().chain(DRIVES) {
        mill.start(name);
    }
    // A scenario starts from the line file, whatever is retained.
    mill.server("supervisor").set("line.speed_setpoint", "100 m/min");
    let scenarios = [mill.folder.write("a.toml", SCENARIO), mill.folder.write("b.toml", SCENARIO)];
    let test = |csv: &str, options: &[&str]| {
        lineshaft(
            &[&["test", &mill.line, &scenarios[0], &scenarios[1], "--csv", &mill.folder.path(csv)], options]
                .concat(),
        )
        .ok()
    };
    assert_eq!(test("direct.csv", &[]), test("across.csv", &["--router", &mill.router]));
    let csv = |name: &str| std::fs::read(mill.folder.path(name)).unwrap();
    assert!(csv("direct-a.csv").len() > 100_000);
    assert!(csv("across-a.csv") == csv("direct-a.csv") && csv("across-b.csv") == csv("direct-a.csv"));

    // A plant that comes after it finds the line off, with its retained values.
    mill.start("plant");
    let server = mill.server("supervisor");
    server.wait_until("line.state", "off");
    assert_eq!(
        (server.get("line.speed_setpoint"), server.get("line.fault")),
        ("1.66667 m/s".to_owned(), "none".to_owned())
    );
}

//! `[[listen]]` and `egd` in a line file.

use crate::CONVERTER;
use crate::support::{Folder, edit, lineshaft};

const BUSES: &str = r#"
[[listen]]
node = "line"
protocol = "modbus"
address = "127.0.0.1:5020"

[[listen]]
node = "pull"
protocol = "profibus"
device = "/dev/null"

[[exchange]]
name = "plc"
signals = ["go", "trim"]
consumer = [{ node = "outfeed" }]
[exchange.egd]
producer_id = "10.0.0.1"
exchange_id = 1
address = "127.0.0.1:0"
types = { go = "BOOL" }
"#;

#[test]
fn each_mistake_is_refused_with_its_place_and_cause() {
    let mistakes = [
        ("node = \"line\"", "node = \"plant\"", "unknown node"),
        ("node = \"pull\"", "node = \"outfeed\"", "only an AC drive"),
        ("\"modbus\"", "\"modbos\"", "did you mean `modbus`"),
        ("127.0.0.1:5020", "plc:502", "not an IP address"),
        ("address = \"127.0.0.1:5020\"", "baud = 9600", "modbus has no `baud`"),
        ("address = \"127.0.0.1:5020\"", "clients = []", "empty"),
        ("address = \"127.0.0.1:5020\"", "timeout = \"0 s\"", "range"),
        ("/dev/null\"", "/dev/null\"\nstation = 127", "2 to 126"),
        ("/dev/null\"", "/dev/null\"\nbaud = 1200", "1200 baud"),
        ("\"trim\"]", "\"go\"]", "twice"),
        ("\"trim\"]", "\"a b\"]", "cannot be a name"),
        ("\"10.0.0.1\"", "\"10.0.1\"", "four numbers"),
        ("exchange_id = 1", "exchange_id = 0", "1 to 16383"),
        ("{ go =", "{ og =", "not among `signals`"),
        ("\"BOOL\"", "\"WORD\"", "WORD"),
    ];
    let folder = Folder::new();
    for (right, wrong, cause) in mistakes {
        let before = format!("{CONVERTER}{}{wrong}", &BUSES[..BUSES.find(right).unwrap()]);
        let place = format!("line.toml:{}:", before.lines().count());
        folder.check(&format!("{CONVERTER}{}", edit(BUSES, right, wrong))).says(2, &[&place, cause]);
    }
}

#[test]
fn a_port_that_cannot_be_opened_keeps_the_line_from_starting() {
    let (folder, buses) = (Folder::new(), edit(BUSES, ":5020", ":0"));
    let run = |buses: &str| {
        let line = folder.write("line.toml", format!("{CONVERTER}{buses}"));
        lineshaft(&["run", &line, "--state", &folder.path("state"), "--grpc", "127.0.0.1:0"])
    };
    run(&buses).says(2, &["cannot serve profibus for pull on /dev/null"]);
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    run(&edit(BUSES, "127.0.0.1:5020", &taken.local_addr().unwrap().to_string()))
        .says(2, &["cannot serve modbus"]);
}

#[test]
fn a_scenario_opens_no_port_and_stands_in_for_the_plc_by_forcing() {
    let scenario = r#"
duration = "6 s"
step = [
    { at = "0 s", force = { "outfeed.plc.ok" = 1 } },
    { at = "0.5 s", command = "tension-on" },
    { at = "5 s", release = ["outfeed.plc.ok"] },
]
expect = [
    { signal = "line.state", at = "4.9 s", is = "stopped" },
    { signal = "outfeed.fault", at = "5.5 s", is = "exchange-lost" },
]
"#;
    Folder::new().test(&format!("{CONVERTER}{BUSES}"), scenario, &[]).ok();
}

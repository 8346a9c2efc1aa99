//! Who is in control, and what follows their loss. Timeouts are zero or an hour, so no test depends on speed.

use std::sync::LazyLock;
use std::time::Duration;

use lineshaft_config::Line;
use lineshaft_config::line::fieldbus::{LossAction, Protocol};

use super::*;
use crate::testing::converter_with;

const RUN: u16 = 4;
const STOP: u16 = 6;

pub(crate) static CONVERTER: LazyLock<Line> = LazyLock::new(|| converter_with(""));

/// A writable port on a node of the converter, with `change` made to its settings.
pub(crate) fn port_on(node: &str, change: impl FnOnce(&mut Listen)) -> (Port, Arc<Bench>) {
    let station = Station::of(&CONVERTER, node).unwrap();
    let usual = Listen::new(station.node, Protocol::Modbus);
    let mut listen = Listen { writable: true, timeout: Duration::from_secs(3600), ..usual };
    change(&mut listen);
    Bench::port(station, listen)
}

fn in_control(port: &Port) -> Vec<bool> {
    port.status().connections.iter().map(|connection| connection.in_control).collect()
}

#[tokio::test]
async fn a_read_only_port_changes_nothing() {
    let (port, bench) = port_on("line", |listen| listen.writable = false);
    let (client, setpoint) = (port.connect("plc:1", "tcp"), port.station().find("speed_setpoint").unwrap());
    assert!(matches!(client.write(&[(setpoint, 1.0)]).await, Err(Refused::Denied(_))));
    assert!(matches!(client.write_command_word(STOP).await, Err(Refused::Denied(_))));
    assert!(matches!(client.write_command_bits(&[(STOP, true)]).await, Err(Refused::Denied(_))));
    assert_eq!((bench.get(setpoint), bench.take_commands()), (4.0, vec![]));
}

#[tokio::test]
async fn the_command_word_starts_once_and_stops_for_as_long_as_it_is_held() {
    let (port, bench) = port_on("line", |_| {});
    let client = port.connect("plc:1", "tcp");
    assert!(matches!(client.write_command_word(RUN).await, Err(Refused::NotNow(_))));
    assert!(matches!(client.write_command_word(999).await, Err(Refused::Invalid(_))));
    for code in [0, RUN, RUN, STOP, STOP] {
        client.write_command_word(code).await.unwrap();
    }
    assert_eq!(bench.take_commands(), ["line run", "line stop", "line stop"]);
}

#[tokio::test]
async fn a_start_that_is_held_through_a_loss_starts_nothing() {
    let (port, bench) = port_on("line", |_| {});
    let client = port.connect("plc:1", "tcp");
    client.write_command_bits(&[(RUN, false)]).await.unwrap();
    client.write_command_bits(&[(RUN, true)]).await.unwrap();
    client.lose("went idle").await;
    for _ in 0..3 {
        let _ = client.write_command_word(RUN).await;
        let _ = client.write_command_bits(&[(STOP, false)]).await;
        let _ = client.write_command_bits(&[(RUN, true)]).await;
    }
    assert_eq!(bench.take_commands(), ["line run", "line quick-stop"]);
    assert_eq!((port.status().losses, port.status().loss.as_str()), (1, "plc:1 went idle"));
}

#[tokio::test]
async fn letting_go_of_a_stop_bit_does_not_bring_back_a_held_start() {
    let (port, bench) = port_on("line", |_| {});
    let client = port.connect("plc:1", "tcp");
    for (run, stop) in [(0, 0), (1, 0), (1, 1), (1, 0), (0, 0), (1, 1), (1, 0)] {
        client.write_command_bits(&[(RUN, run == 1), (STOP, stop == 1)]).await.unwrap();
    }
    assert_eq!(bench.take_commands(), ["line run", "line stop", "line stop"]);
}

#[tokio::test]
async fn silence_leads_to_the_chosen_action() {
    let actions = [
        (LossAction::QuickStop, vec!["line quick-stop"], 0x047B),
        (LossAction::Stop, vec!["line stop"], 0x047B),
        (LossAction::Clear, vec![], 0x047B),
        (LossAction::Ignore, vec![], 0x047F),
    ];
    for (action, commands, word) in actions {
        let (port, bench) =
            port_on("pull", |listen| (listen.timeout, listen.on_loss) = (Duration::ZERO, action));
        let control_word = port.station().find("control_word").unwrap();
        port.connect("plc:1", "tcp").write(&[(control_word, 0x047F.into())]).await.unwrap();
        let watching = tokio::spawn(port.clone().watch());
        while port.status().losses == 0 || bench.get(control_word) != f64::from(word) {
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
        watching.abort();
        assert_eq!(bench.take_commands(), commands, "{action:?}");
    }
}

#[tokio::test]
async fn setpoints_take_no_control_and_a_stop_ends_it() {
    let (port, _) = port_on("line", |_| {});
    let (plc, display) = (port.connect("plc:1", "tcp"), port.connect("display:1", "tcp"));
    display.write(&[(port.station().find("speed_setpoint").unwrap(), 1.0)]).await.unwrap();
    plc.command("run").await.unwrap();
    assert_eq!(in_control(&port), [true, false]);
    display.command("stop").await.unwrap();
    assert_eq!(in_control(&port), [false, false]);
}

#[tokio::test]
async fn only_a_new_connection_from_the_same_host_stands_in_for_a_client() {
    let (port, _) = port_on("line", |_| {});
    let (_older, plc) = (port.connect("plc:1", "tcp"), port.connect("plc:2", "tcp"));
    tokio::time::sleep(Duration::from_millis(1)).await;
    plc.command("run").await.unwrap();
    drop(plc);
    let _newer = [port.connect("plc:3", "tcp"), port.connect("display:1", "tcp")];
    assert_eq!(in_control(&port), [false, true, false]);
}

#[tokio::test]
async fn a_full_port_spares_those_at_work() {
    let (port, _) = port_on("line", |_| {});
    let clients = [port.connect("a:1", "tcp"), port.connect("b:1", "tcp")];
    let spare = || port.most_dispensable(clients.iter().map(Connection::id));
    clients[0].received();
    assert_eq!(spare(), Some(1));
    clients[1].received();
    assert_eq!(spare(), None);
}

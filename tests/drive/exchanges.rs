//! Users' exchanges between drives.

use crate::script::{Script, coater, folder};

/// The coater with an exchange `extra` from `coat` to `unwind`.
fn line(keys: &str, consumer: &str) -> String {
    let signals = r#"["location_1", "LOCATION 2", "D096"]"#;
    format!(
        "{}[[exchange]]\nname = \"extra\"\nproducer = \"coat\"\nsignals = {signals}\n{keys}\n\
         consumer = [{{ node = \"unwind\", {consumer} }}]\n",
        coater()
    )
}

/// A running line whose exchange, of period 0.1 s and timeout 0.5 s, has `fault` from 10.05 s to 20.05 s.
fn disturbed(fault: &str, on_loss: &str) -> Script {
    Script::lasting(25)
        .on(line("period = \"100 ms\"", &format!("timeout = \"0.5 s\", on_loss = {on_loss:?}")))
        .set(0.0, &[("coat.location_1", "5"), ("coat.location_2", "9"), ("coat.loc_bit_1", "1")])
        .command(1.0, "line", "run")
        .fault(10.05, "coat.extra", fault)
        .set(10.05, &[("coat.location_1", "6")])
        .clear(20.05, "coat.extra", fault)
        .is("unwind.extra.location_1", 0.1..=10.5, "5")
        .is("unwind.extra.ok", 0.1..=10.5, "1")
        .is("unwind.extra.ok", 10.51..=20.1, "0")
        .is("unwind.extra.ok", 20.11..=25.0, "1")
        .is("unwind.extra.location_1", 20.11..=25.0, "6")
}

#[test]
fn values_arrive_one_cycle_after_each_period() {
    Script::lasting(3)
        .on(line("period = \"0.5 s\"", ""))
        .set(1.1, &[("coat.location_1", "5"), ("coat.loc_bit_1", "1")])
        .is("unwind.extra.location_1", 0.0..=1.5, "0")
        .is("unwind.extra.location_1", 1.508..=3.0, "5")
        .is("unwind.extra.loc_bit_1", 1.508..=3.0, "1")
        .is("unwind.extra.ok", 0.008..=3.0, "1")
        .passes();
}

#[test]
fn on_loss_values_hold_or_go_to_zero_and_the_line_runs_on() {
    for (on_loss, value, bit) in [("hold", "5", "1"), ("zero", "0", "0")] {
        disturbed("exchange-loss", on_loss)
            .is("unwind.extra.location_1", 10.51..=20.1, value)
            .is("unwind.extra.loc_bit_1", 10.51..=20.1, bit)
            .is("line.state", 9.0..=25.0, "running")
            .passes();
    }
}

#[test]
fn on_loss_a_trip_stops_the_line_and_a_returning_link_does_not_start_it() {
    disturbed("exchange-loss", "trip")
        .is("unwind.fault", 0.0..=10.5, "none")
        .is("unwind.fault", 10.51..=25.0, "exchange-lost")
        .is("unwind.extra.location_1", 10.51..=20.1, "5")
        .near("plant.coat.speed", 16.0..=25.0, "0 m/s", "0.02 m/s")
        .passes();
}

#[test]
fn another_layout_is_reported_once_and_never_read() {
    let played = disturbed("exchange-layout", "hold")
        .is("unwind.extra.location_1", 0.1..=20.1, "5")
        .is("unwind.extra.loc_bit_1", 0.1..=25.0, "1")
        .passes();
    assert_eq!(played.output.stdout.matches("unwind: layout-mismatch (extra.ok)").count(), 1);
}

#[test]
fn a_drive_has_32_exchanges_at_most() {
    let exchange = |n| {
        format!(
            "[[exchange]]\nname = \"e{n}\"\nproducer = \"coat\"\nsignals = [\"location_{}\"]\n\
             consumer = [{{ node = \"unwind\" }}]\n",
            (n - 1) % 32 + 1
        )
    };
    let line = |count| coater() + &(1..=count).map(exchange).collect::<String>();
    let carries = |script: Script, n| {
        let value = format!("{n}");
        script.set(0.0, &[(&format!("coat.location_{n}"), &value)]).is(
            &format!("unwind.e{n}.location_{n}"),
            0.1..=1.0,
            &value,
        )
    };
    (1..=32).fold(Script::lasting(1).on(line(32)), carries).passes();
    let place = format!("line.toml:{}:", line(32).lines().count() + 3);
    folder().check(&line(33)).says(2, &[&place, "`coat` has more than 32 exchanges"]);
}

#[test]
fn a_mistake_in_an_exchange_is_refused_with_its_line() {
    let sound = line("period = \"1 s\"", "on_loss = \"hold\"");
    for (from, to, cause) in [
        ("\"extra\"", "\"autoscan\"", "already"),
        ("\"extra\"", "\"a/b\"", "cannot be a name"),
        ("producer = \"coat\"", "producer = \"cot\"", "did you mean `coat`"),
        ("\"D096\"", "\"sped\"", "did you mean `speed`"),
        ("\"D096\"", "\"A042\"", "listed twice"),
        ("\"D096\"", "\"run_input\"", "is not a value of `coat`"),
        ("\"1 s\"", "\"0 s\"", "0.001"),
        ("on_loss = \"hold\"", "timeout = \"0.5 s\"", "0.5 s"),
        ("\"hold\"", "\"freeze\"", "hold, zero, trip"),
        ("on_loss = \"hold\"", "}, { node = \"unwind\"", "list each consumer once"),
    ] {
        let line = sound[..sound.find(from).unwrap()].matches('\n').count() + 1;
        folder().check(&sound.replacen(from, to, 1)).says(2, &[&format!("line.toml:{line}:"), cause]);
    }
}

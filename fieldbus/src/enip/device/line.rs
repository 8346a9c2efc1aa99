//! The supervisor's assemblies, by which a PLC runs the line.

use std::sync::atomic::{AtomicU16, Ordering};

use lineshaft_config::Address;

use super::assemblies::Assembly;
use crate::enip::reader::Reader;
use crate::pccc::field::Field;
use crate::{Connection, MapRow, Port, Refused, Station};

/// As many as leave the inputs within the 500 bytes of an ordinary connection.
const SECTIONS: usize = 24;
const SECTION_REALS: [&str; 3] = ["tension", "tension_demand", "diameter"];
const SECTION_BITS: [&str; 5] = ["ok", "ready", "runx", "at_zero_speed", "tension_ready"];
/// The bit of the options word that hands the speed setpoint to the PLC.
const SETS_SPEED: u16 = 1;

/// What became of the last outputs.
#[derive(Default)]
pub(super) struct Line {
    options: AtomicU16,
    result: AtomicU16,
}

fn result_code(result: &Result<(), Refused>) -> u16 {
    match result {
        Ok(()) => 0,
        Err(Refused::Invalid(_)) => 1,
        Err(Refused::NotNow(_)) => 2,
        Err(Refused::Denied(_) | Refused::ReadOnly(_)) => 3,
        Err(Refused::Unavailable(_)) => 4,
    }
}

/// Both assemblies start with two words that are the port's and not the node's.
fn put_words(data: &mut [u8], words: [u16; 2]) {
    data[..4].copy_from_slice(words.map(u16::to_le_bytes).as_flattened());
}

impl Line {
    pub(super) fn add_to_inputs(&self, port: &Port, inputs: &mut [u8]) {
        put_words(inputs, [port.command_word(), self.result.load(Ordering::Relaxed)]);
    }

    pub(super) fn add_to_outputs(&self, port: &Port, outputs: &mut [u8]) {
        put_words(outputs, [port.command_word(), self.options.load(Ordering::Relaxed)]);
    }

    pub(super) async fn apply(&self, connection: &Connection, outputs: &[u8]) -> Result<(), Refused> {
        let mut outputs = Reader(outputs);
        let (Ok(code), Ok(options), Ok(speed)) = (outputs.u16(), outputs.u16(), outputs.array()) else {
            return Err(Refused::Invalid("the outputs are too short".to_owned()));
        };
        let speed = (options & SETS_SPEED != 0).then(|| f32::from_le_bytes(speed));
        let result = command_and_speed(connection, code, speed).await;
        self.options.store(options, Ordering::Relaxed);
        self.result.store(result_code(&result), Ordering::Relaxed);
        result
    }
}

/// A stop waits for nothing. Any other command comes after the setpoint, and not without it.
async fn command_and_speed(connection: &Connection, code: u16, speed: Option<f32>) -> Result<(), Refused> {
    let station = connection.port().station();
    let setpoint = station.find("speed_setpoint").zip(speed);
    let setpoint = setpoint.map(|(address, speed)| (address, station.real(address, speed)));
    if code == 0 || station.is_stop(code) {
        let commanded = connection.write_command_word(code).await;
        return commanded.and(connection.write(setpoint.as_slice()).await);
    }
    connection.check_command_word(code)?;
    connection.write(setpoint.as_slice()).await?;
    connection.write_command_word(code).await
}

fn note(name: &str, values: &str, description: &str) -> Option<MapRow> {
    let [signal, values, description] = [&format!("line.{name}"), values, description].map(str::to_owned);
    Some(MapRow { signal, values, description, ..MapRow::default() })
}

pub(super) fn assemblies(station: &Station) -> [Assembly; 2] {
    let [mut inputs, mut outputs] = <[Assembly; 2]>::default();
    let command = station.command_row("", "");
    outputs.add("command", Field::Word(None), Some(command.clone()));
    outputs.add(
        "options",
        Field::Word(None),
        note("options", "", "Bit 0: the next value is to be the setpoint."),
    );
    outputs.add("speed_setpoint", Field::Real(station.find("speed_setpoint")), None);

    let echo = MapRow { description: "The command word that was last taken.".to_owned(), ..command };
    inputs.add("command", Field::Word(None), Some(echo));
    let results = "0 done; 1 invalid; 2 not now; 3 denied; 4 unavailable";
    inputs.add("result", Field::Word(None), note("result", results, "What became of the last outputs."));
    for name in ["state", "fault", "fault_section"] {
        inputs.add(name, Field::Word(station.find(name)), None);
    }
    let count = Field::Fixed((station.drives as u16).to_le_bytes().into());
    inputs.add("sections", count, note("sections", "", "The number of drives."));
    for name in ["speed", "speed_reference", "speed_setpoint"] {
        inputs.add(name, Field::Real(station.find(name)), None);
    }
    (0..SECTIONS).for_each(|section| add_section(&mut inputs, station, section));
    [inputs, outputs]
}

/// Shows the supervisor's own copy of a drive's Autoscan, so that a dead drive cannot hold up the inputs.
fn add_section(inputs: &mut Assembly, station: &Station, section: usize) {
    let (node, own) = (Station::LINE + 1 + section, station.blueprint());
    let drive = station.directory.nodes().get(node).filter(|_| section < station.drives);
    let autoscan = drive.and_then(|drive| own.consumed.iter().find(|it| it.exchange.producer == drive.name));
    let copy = |name: &str| {
        let mut slots =
            autoscan.iter().flat_map(|it| it.targets.iter().map(|(_, slot)| *slot).chain([it.ok]));
        slots.find(|slot| own.catalog[*slot].name == name).map(|slot| Address { node: station.node, slot })
    };
    let row = |name: &str| {
        Some(MapRow::new("", "", "", &station.directory, drive.and(station.find_on(node, name))?))
    };
    let member = |name: &str| format!("section_{}_{name}", section + 1);
    for name in SECTION_REALS {
        inputs.add(member(name), Field::Real(copy(name)), row(name));
    }
    inputs.add(member("fault"), Field::Word(copy("fault")), row("fault"));
    let status = drive.map(|drive| MapRow {
        signal: format!("{}.status", drive.name),
        description: format!(
            "From bit 0: {}. Without `ok`, the section's values are old.",
            SECTION_BITS.join(", ")
        ),
        ..MapRow::default()
    });
    inputs.add(
        member("status"),
        Field::bits(std::array::from_fn(|bit| copy(SECTION_BITS.get(bit)?))),
        status,
    );
}

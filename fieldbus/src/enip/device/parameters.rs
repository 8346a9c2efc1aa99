//! A drive's vendor class, in which each numbered parameter is an instance.

use lineshaft_config::Address;

use crate::enip::conversation::Client;
use crate::enip::message::{Attribute, Status};
use crate::pccc::drive::numbers::{self, numbered};
use crate::{MapRow, Refused, Station};

pub(super) const CLASS: u16 = 0x64;

/// The instances of the first group start at [`SPAN`], those of the next at twice that, and so on.
const GROUPS: [char; 9] = ['A', 'C', 'D', 'P', 'R', 'T', 'X', 'Y', 'Z'];
const SPAN: u32 = 5000;

const VALUE: u16 = 1;
const NAME: u16 = 2;
const UNIT: u16 = 3;
const LEAST: u16 = 4;
const GREATEST: u16 = 5;
const DEFAULT: u16 = 6;

pub(super) fn find(station: &Station, instance: u32) -> Option<Address> {
    numbered(station, *GROUPS.get((instance / SPAN).checked_sub(1)? as usize)?, instance % SPAN)
}

fn instance(station: &Station, address: Address) -> Option<u32> {
    let (group, index) = station.number(address).filter(|(_, index)| *index < SPAN)?;
    Some((GROUPS.iter().position(|known| *known == group)? as u32 + 1) * SPAN + index)
}

/// A link shows the instance of its source, since a slot means nothing outside this release.
fn shown(station: &Station, address: Address, value: f64) -> f64 {
    if station.is_link(address) {
        instance(station, numbers::source(address, value)).map_or(0.0, f64::from)
    } else {
        value
    }
}

fn short_string(text: &str) -> Vec<u8> {
    let text = &text.as_bytes()[..text.len().min(u8::MAX.into())];
    [&[text.len() as u8], text].concat()
}

pub(super) async fn get(client: &Client, attribute: Attribute) -> Result<Vec<u8>, Status> {
    let (port, station) = (client.connection.port(), client.connection.port().station());
    let address = find(station, attribute.instance).ok_or(Status::NoSuchObject)?;
    let signal = station.directory.signal(address);
    let number = match attribute.number {
        VALUE => shown(station, address, client.coded::<_, Status>(port.read(&[address]).await)?[0]),
        NAME => return Ok(short_string(&signal.name)),
        UNIT => return Ok(short_string(&signal.unit)),
        LEAST => signal.min,
        GREATEST => signal.max,
        DEFAULT => shown(station, address, signal.default),
        _ => return Err(Status::NoSuchAttribute),
    };
    Ok((number as f32).to_le_bytes().into())
}

pub(super) async fn set(client: &Client, attribute: Attribute, data: &[u8]) -> Result<(), Status> {
    let station = client.connection.port().station();
    let address = find(station, attribute.instance).ok_or(Status::NoSuchObject)?;
    match attribute.number {
        VALUE => Status::check_size(data, size_of::<f32>())?,
        NAME..=DEFAULT => return Err(Status::NotSettable),
        _ => return Err(Status::NoSuchAttribute),
    }
    let mut value = station.real(address, f32::from_le_bytes([data[0], data[1], data[2], data[3]]));
    if station.is_link(address) {
        let unknown =
            || Refused::Invalid(format!("{}: {value} is no instance", station.directory.name(address)));
        let source = find(station, value as u32).filter(|_| value.fract() == 0.0).ok_or_else(unknown);
        value = client.coded::<_, Status>(source)?.slot.as_link();
    }
    client.coded(client.connection.write(&[(address, value)]).await)
}

pub(super) fn rows(station: &Station) -> Vec<MapRow> {
    let all = station.blueprint().catalog.listed().map(|(slot, _)| Address { node: station.node, slot });
    let mut all: Vec<_> = all.filter_map(|address| Some((instance(station, address)?, address))).collect();
    all.sort();
    let row = |(instance, address)| {
        MapRow::new("class 0x64", format!("{instance}/{VALUE}"), "REAL", &station.directory, address)
    };
    all.into_iter().map(row).collect()
}

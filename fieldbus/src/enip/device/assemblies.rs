//! Assemblies. Their layouts are fixed, whatever signals a node gains.

use lineshaft_config::Address;
use lineshaft_control::pls::PlsDesign;

use crate::enip::OUTPUT_ASSEMBLY;
use crate::enip::eds::{DataType, Member};
use crate::pccc::drive::autoscan;
use crate::pccc::field::{self, ALL_BITS, Field};
use crate::{Connection, MapRow, Port, Refused, Station};

/// Floats in a drive's outputs, as many as an Autoscan write has.
const LOCATIONS: usize = 8;

#[derive(Default)]
pub(super) struct Assembly {
    fields: Vec<Field>,
    /// For the EDS file, which is the same for all nodes of a kind.
    names: Vec<String>,
    /// What to say of a field that is not simply one of the node's signals.
    rows: Vec<Option<MapRow>>,
}

impl Assembly {
    pub(super) fn add(&mut self, name: impl Into<String>, field: Field, row: Option<MapRow>) {
        self.names.push(name.into());
        self.fields.push(field);
        self.rows.push(row);
    }

    pub(super) fn size(&self) -> usize {
        self.fields.iter().map(Field::size).sum()
    }

    pub(super) async fn read(&self, port: &Port) -> Result<Vec<u8>, Refused> {
        field::read(port, &self.fields).await
    }

    pub(super) async fn write(&self, connection: &Connection, data: &[u8]) -> Result<(), Refused> {
        connection.write(&field::parse(connection.port().station(), &self.fields, data, ALL_BITS)?).await
    }

    pub(super) fn members(&self, station: &Station) -> Vec<Member> {
        let member = |((name, field), row): ((&String, &Field), &Option<MapRow>)| {
            let own_unit = || field.address().map(|address| station.directory.signal(address).unit.clone());
            let unit = row.as_ref().map(|row| row.unit.clone()).or_else(own_unit).unwrap_or_default();
            Member { name: name.clone(), unit, data_type: data_type(field) }
        };
        self.names.iter().zip(&self.fields).zip(&self.rows).map(member).collect()
    }

    /// Each address is an offset in bytes.
    pub(super) fn rows(&self, station: &Station, instance: u32) -> Vec<MapRow> {
        let (table, mut offset, mut rows) = (format!("assembly {instance}"), 0, Vec::new());
        for (field, own) in self.fields.iter().zip(&self.rows) {
            let format = format!("{:?}", data_type(field)).to_uppercase();
            match own.clone() {
                Some(row) => {
                    rows.push(MapRow { table: table.clone(), address: offset.to_string(), format, ..row })
                }
                None => rows.extend(field.rows(station, &table, &offset.to_string(), &format)),
            }
            offset += field.size();
        }
        rows.into_iter().map(|row| MapRow { writable: instance == OUTPUT_ASSEMBLY, ..row }).collect()
    }
}

fn data_type(field: &Field) -> DataType {
    match field {
        Field::Bits(_) => DataType::Word,
        _ if field.size() == DataType::Real.size() => DataType::Real,
        _ => DataType::Uint,
    }
}

/// The inputs are an Autoscan read. The outputs are the first locations and all the location bits.
pub(super) fn of_drive(station: &Station) -> [Assembly; 2] {
    let [mut inputs, mut outputs] = <[Assembly; 2]>::default();
    for (name, field) in autoscan::feedback(station) {
        inputs.add(name, field, None);
    }
    for name in (1..=LOCATIONS).map(|number| format!("location_{number}")) {
        outputs.add(&name, Field::Real(station.find(&name)), None);
    }
    for first in [1, 17] {
        let bits = std::array::from_fn(|bit| station.find(&format!("loc_bit_{}", first + bit)));
        outputs.add(format!("loc_bits_{first}_to_{}", first + 15), Field::bits(bits), None);
    }
    [inputs, outputs]
}

/// The scheduled words of the original.
pub(super) fn of_pls(station: &Station, design: &PlsDesign) -> [Assembly; 2] {
    [design.status().sources.clone(), design.host_words().to_vec()].map(|slots| {
        let mut assembly = Assembly::default();
        for address in slots.into_iter().map(|slot| Address { node: station.node, slot }) {
            assembly.add(
                station.directory.signal(address).name.replace('.', "_"),
                Field::Word(Some(address)),
                None,
            );
        }
        assembly
    })
}

//! Signals as little-endian bytes: the elements of data files, and the members of assemblies.

use lineshaft_config::Address;

use super::drive::numbers;
use crate::{MapRow, Port, Refused, Station};

pub(crate) const ALL_BITS: u16 = u16::MAX;

/// A place without a signal reads as zero, and cannot be written.
pub(crate) enum Field {
    Fixed(Vec<u8>),
    Real(Option<Address>),
    Word(Option<Address>),
    /// A link or an option, as the table and the position of what it names.
    Reference(Option<Address>),
    /// From bit 0.
    Bits(Box<[Option<Address>; 16]>),
}

impl Field {
    pub(crate) fn bits(bits: [Option<Address>; 16]) -> Self {
        Self::Bits(Box::new(bits))
    }

    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Fixed(bytes) => bytes.len(),
            Self::Real(_) => 4,
            Self::Word(_) | Self::Reference(_) | Self::Bits(_) => 2,
        }
    }

    fn places(&self) -> &[Option<Address>] {
        match self {
            Self::Fixed(_) => &[],
            Self::Real(place) | Self::Word(place) | Self::Reference(place) => std::slice::from_ref(place),
            Self::Bits(bits) => &bits[..],
        }
    }

    /// Its signal, if it is just one.
    pub(crate) fn address(&self) -> Option<Address> {
        if let [place] = self.places() { *place } else { None }
    }

    /// Its rows in a map, where it has this `address`.
    pub(crate) fn rows(&self, station: &Station, table: &str, address: &str, format: &str) -> Vec<MapRow> {
        let row = |(bit, place): (usize, &Option<Address>)| {
            Some(match self {
                Self::Bits(_) => {
                    MapRow::new(table, format!("{address}/{bit}"), "BOOL", &station.directory, (*place)?)
                }
                Self::Reference(_) => {
                    let row = MapRow::new(table, address, format, &station.directory, (*place)?);
                    MapRow { values: "a reference word".to_owned(), ..row }
                }
                _ => MapRow::new(table, address, format, &station.directory, (*place)?),
            })
        };
        self.places().iter().enumerate().filter_map(row).collect()
    }
}

/// The bytes of `fields`, all from one cycle.
pub(crate) async fn read(port: &Port, fields: &[Field]) -> Result<Vec<u8>, Refused> {
    let addresses: Vec<Address> = fields.iter().flat_map(Field::places).flatten().copied().collect();
    let mut values = port.read(&addresses).await?.into_iter();
    let mut value = |place: &Option<Address>| place.and_then(|_| values.next()).unwrap_or(0.0);
    let mut bytes = Vec::new();
    for field in fields {
        match field {
            Field::Fixed(fixed) => bytes.extend(fixed),
            Field::Real(place) => bytes.extend((value(place) as f32).to_le_bytes()),
            Field::Word(place) => bytes.extend((value(place) as i64 as u16).to_le_bytes()),
            Field::Reference(place) => {
                let word =
                    place.map_or(0, |address| numbers::reference(port.station(), address, value(place)));
                bytes.extend(word.to_le_bytes());
            }
            Field::Bits(bits) => {
                let word: u16 =
                    (0..).zip(&bits[..]).map(|(bit, place)| u16::from(value(place) != 0.0) << bit).sum();
                bytes.extend(word.to_le_bytes());
            }
        }
    }
    Ok(bytes)
}

/// The write that `data` stand for. They must be as long as `fields`. Only bits can be masked.
pub(crate) fn parse(
    station: &Station,
    fields: &[Field],
    mut data: &[u8],
    mask: u16,
) -> Result<Vec<(Address, f64)>, Refused> {
    let vacant = || Refused::ReadOnly("the write covers a place that has no parameter".to_owned());
    let mut writes = Vec::new();
    for field in fields {
        let bytes = data.split_off(..field.size()).unwrap_or_default();
        match (field, bytes) {
            (Field::Bits(bits), &[low, high]) => {
                for (bit, place) in bits.iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1) {
                    match (place, u16::from_le_bytes([low, high]) >> bit & 1) {
                        (Some(address), value) => writes.push((*address, value.into())),
                        (None, 0) => {}
                        (None, _) => return Err(vacant()),
                    }
                }
            }
            _ if mask != ALL_BITS => {
                return Err(Refused::Invalid("only bits can be written by mask".to_owned()));
            }
            (&Field::Real(Some(address)), &[a, b, c, d]) => {
                writes.push((address, station.real(address, f32::from_le_bytes([a, b, c, d]))));
            }
            (&Field::Word(Some(address)), &[low, high]) => {
                writes.push((address, u16::from_le_bytes([low, high]).into()))
            }
            (&Field::Reference(Some(address)), &[low, high]) => {
                writes.push((address, numbers::referred(station, address, u16::from_le_bytes([low, high]))?));
            }
            _ => return Err(vacant()),
        }
    }
    Ok(writes)
}

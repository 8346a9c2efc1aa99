//! Parameter numbers, and the reference words that name a parameter or an entry of the select list.

use lineshaft_config::Address;
use lineshaft_control::fault::Fault;
use lineshaft_control::signal::{Kind, Number, Slot};

use crate::{Refused, Station};

/// The groups that the top four bits of a reference word stand for, from 1. The select list has 0.
const TABLES: [char; 6] = ['A', 'D', 'X', 'C', 'Y', 'P'];
const INDEX_BITS: u32 = 12;
/// What has no number in any of those.
const NAMELESS: u16 = u16::MAX;

/// The select list starts with the two states of a bit, and then the Q parameters.
const FIRST_OPTION: u32 = 2;
/// A fault's entry is this plus its code.
pub(super) const FAULTS: u32 = 256;

pub(crate) fn numbered(station: &Station, group: char, index: u32) -> Option<Address> {
    station.find(&Number::new(group, index).to_string())
}

/// The signal that the link at `link` points to while it has this `value`.
pub(crate) fn source(link: Address, value: f64) -> Address {
    Address { slot: Slot::from_link(value), ..link }
}

/// The word for the `value` of the setting at `address`.
pub(crate) fn reference(station: &Station, address: Address, value: f64) -> u16 {
    let word = match &station.directory.signal(address).kind {
        Kind::Link(_) => station.number(source(address, value)).and_then(|(group, index)| {
            let table =
                TABLES.iter().position(|known| *known == group).filter(|_| index >> INDEX_BITS == 0)?;
            Some((table as u32 + 1) << INDEX_BITS | index)
        }),
        Kind::Choice(options) => {
            let option = options.get(value as usize).and_then(|name| station.find(&format!("option.{name}")));
            option.and_then(|option| station.number(option)).map(|(_, index)| FIRST_OPTION + index)
        }
        Kind::Bit | Kind::Whole | Kind::Analog => Some(value as u32),
    };
    word.map_or(NAMELESS, |word| word as u16)
}

/// The value that `word` means for the setting at `address`.
pub(crate) fn referred(station: &Station, address: Address, word: u16) -> Result<f64, Refused> {
    let (table, index) = (usize::from(word >> INDEX_BITS), u32::from(word) % (1 << INDEX_BITS));
    let named = match (&station.directory.signal(address).kind, table) {
        (Kind::Link(_), 1..) => TABLES.get(table - 1).map(|group| Number::new(*group, index)),
        (Kind::Choice(_), 0) => index.checked_sub(FIRST_OPTION).map(|option| Number::new('Q', option)),
        (Kind::Link(_) | Kind::Choice(_), _) => None,
        _ => return Ok(word.into()),
    };
    let value =
        named.and_then(|number| station.blueprint().catalog.value_of_word(address.slot, &number.to_string()));
    value.ok_or_else(|| {
        Refused::Invalid(format!("{}: {word:04X} hex names nothing", station.directory.name(address)))
    })
}

/// The label of an entry of the select list.
pub(super) fn selection(station: &Station, entry: u32) -> Option<String> {
    match entry {
        0 => Some("DISABLED".to_owned()),
        1 => Some("ENABLED".to_owned()),
        FIRST_OPTION..=FAULTS => {
            Some(station.directory.signal(numbered(station, 'Q', entry - FIRST_OPTION)?).label())
        }
        _ => Some(Fault::ALL.get((entry - FAULTS - 1) as usize)?.name().replace('-', " ").to_uppercase()),
    }
}

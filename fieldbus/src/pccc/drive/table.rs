//! Which file holds what. An element's number is its parameter's, so a drive that gains parameters moves none.

use std::collections::BTreeMap;

use lineshaft_config::Address;
use lineshaft_control::signal::Signal;

use super::autoscan;
use super::numbers::{self, numbered};
use crate::Station;
use crate::pccc::Element;
use crate::pccc::field::Field;

const LABEL: usize = 11;
const UNIT: usize = 6;
/// Elements in a group's files, unless it has a higher number.
const USUAL_LENGTH: u32 = 1000;
const TABLE_POINTS: u32 = 128;
/// Of these layouts.
const VERSION: u16 = 1;

pub(super) const CHANNELS: u16 = 4;
const ANALYZER_CALIBRATION: (&[&str], usize) = (&["level", "rate", "preview", "span_out", "off_out"], 8);
const ANALYZER_CONFIGURATION: (&[&str], usize) = (
    &[
        "enable",
        "input",
        "trigger",
        "slope",
        "arm_bit",
        "arm_level",
        "reset_bit",
        "reset_slope",
        "out_trig",
        "out_slope",
        "reset",
    ],
    19,
);

pub(super) struct File {
    pub(super) element: Element,
    pub(super) fields: Vec<Field>,
    pub(super) writable: bool,
}

/// What a file tells of each parameter of its group.
#[derive(Clone, Copy)]
enum Aspect {
    Value,
    Reference,
    Label,
    Unit,
    High,
    Low,
    Default,
}

fn text(text: Option<String>, width: usize) -> Field {
    let letters = text
        .unwrap_or_default()
        .into_bytes()
        .into_iter()
        .map(|byte| if byte.is_ascii() { byte } else { b'?' });
    Field::Fixed(letters.chain(std::iter::repeat(b' ')).take(width).collect())
}

impl Aspect {
    fn file(self, station: &Station, places: &[Option<Address>]) -> File {
        let field = |place: &Option<Address>| {
            let signal = place.map(|address| station.directory.signal(address));
            let real =
                |of: fn(&Signal) -> f64| Field::Fixed((signal.map_or(0.0, of) as f32).to_le_bytes().into());
            match self {
                Self::Value => Field::Real(*place),
                Self::Reference => Field::Reference(*place),
                Self::Label => text(signal.map(Signal::label), LABEL),
                Self::Unit => text(signal.map(|signal| signal.unit.clone()), UNIT),
                Self::High => real(|signal| signal.max),
                Self::Low => real(|signal| signal.min),
                Self::Default => real(|signal| signal.default),
            }
        };
        let element = match self {
            Self::Reference => Element::Integer,
            Self::Label => Element::Text(LABEL),
            Self::Unit => Element::Text(UNIT),
            Self::Value | Self::High | Self::Low | Self::Default => Element::Float,
        };
        let writable = matches!(self, Self::Value | Self::Reference);
        File { element, fields: places.iter().map(field).collect(), writable }
    }
}

/// Sixteen D parameters.
pub(super) fn bit_word(station: &Station, word: u32) -> Field {
    Field::bits(std::array::from_fn(|bit| numbered(station, 'D', 16 * word + bit as u32)))
}

fn group(station: &Station, letter: char, least_length: u32) -> Vec<Option<Address>> {
    let mut places = vec![None; least_length as usize];
    for (slot, _) in station.blueprint().catalog.listed() {
        let address = Address { node: station.node, slot };
        if let Some((_, index)) = station.number(address).filter(|(group, _)| *group == letter) {
            places.resize(places.len().max(index as usize + 1), None);
            places[index as usize].get_or_insert(address);
        }
    }
    places
}

/// Some settings of each channel, with room after them.
fn analyzer(station: &Station, (names, room): (&[&str], usize)) -> Vec<Option<Address>> {
    let place =
        |channel, position| station.find(&format!("analyzer_{channel}.{}", names.get::<usize>(position)?));
    (1..=CHANNELS).flat_map(|channel| (0..room).map(move |position| place(channel, position))).collect()
}

pub(super) fn files(station: &Station) -> BTreeMap<u16, File> {
    use Aspect::{Default, High, Label, Low, Reference, Unit, Value};
    let [a, c, d, p, x, y] =
        ['A', 'C', 'D', 'P', 'X', 'Y'].map(|letter| group(station, letter, USUAL_LENGTH));
    let t = group(station, 'T', TABLE_POINTS);
    let [calibration, configuration] =
        [ANALYZER_CALIBRATION, ANALYZER_CONFIGURATION].map(|it| analyzer(station, it));
    let groups: [(&[_], &[_]); 10] = [
        (&a, &[(9, Value), (10, Label), (11, Unit), (12, Unit)]),
        (&t, &[(13, Unit), (14, Default), (17, Value)]),
        (&t[..1], &[(15, Low), (16, High)]),
        (&c, &[(18, Label), (19, High), (20, Low), (21, Default), (24, Unit), (26, Unit), (27, Value)]),
        (&p, &[(23, Label), (25, Reference)]),
        (&d, &[(29, Label)]),
        (&x, &[(30, Label), (31, Unit), (32, High), (33, Low), (34, Default), (38, Value)]),
        (&y, &[(35, Label)]),
        (&calibration, &[(44, Label), (45, High), (46, Low), (47, Default), (48, Value)]),
        (&configuration, &[(49, Label), (51, Reference)]),
    ];
    let mut files = BTreeMap::new();
    for (places, aspects) in groups {
        files.extend(aspects.iter().map(|(number, aspect)| (*number, aspect.file(station, places))));
    }

    let words = |fields| File { element: Element::Integer, fields, writable: false };
    let fixed =
        |values: &[u16]| words(values.iter().map(|value| Field::Fixed(value.to_le_bytes().into())).collect());
    let bits = (0..d.len().div_ceil(16) as u32).map(|word| bit_word(station, word));
    let selections = (0..2 * numbers::FAULTS).map(|entry| text(numbers::selection(station, entry), LABEL));
    files.extend([
        (28, File { writable: true, ..words(bits.collect()) }),
        (37, File { writable: false, ..Reference.file(station, &y) }),
        (39, File { element: Element::Text(LABEL), fields: selections.collect(), writable: false }),
        (41, fixed(&[VERSION])),
        (42, fixed(&[0, VERSION])),
        (autoscan::FILE, words(autoscan::feedback(station).into_iter().map(|(_, field)| field).collect())),
    ]);
    let state = |channel| words(vec![Field::Word(station.find(&format!("analyzer_{channel}.state")))]);
    files.extend((1..=CHANNELS).map(|channel| (51 + channel, state(channel))));
    files
}

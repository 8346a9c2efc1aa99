//! Which signal each word of a limit switch's attributes stands for.

use std::collections::BTreeMap;

use lineshaft_config::Address;
use lineshaft_control::pls::{OUTPUTS, RESOLVER_COUNTS};

use crate::Station;
use crate::enip::adapter::REVISION;

pub(super) const GROUPS: usize = 8;
const INPUTS: usize = 16;
const HIGH_SPEED_OUTPUTS: usize = 16;
const DWELLS: usize = 8;

/// The type codes, in the order of the choices of an output's and of an input's `mode`.
const SETPOINT_TYPES: &[u16] = &[0, 1, 2, 3, 4];
const INPUT_TYPES: &[u16] =
    &[0, 10, 20, 21, 22, 23, 30, 31, 32, 40, 110, 120, 121, 122, 123, 130, 131, 132, 140];
/// An input type that acts on a whole group has this added, and the same parameters.
const GROUP_FORM: u16 = 100;

pub(super) enum Word {
    Fixed(u16),
    Unsigned(Address),
    Signed(Address),
    /// Outputs 17 to 32 of a mask. The word before has the others.
    HighHalf(Address),
    Millis(Address),
    /// An offset, as the counts that it comes to within a scale.
    Offset {
        offset: Address,
        scale: Address,
    },
    Type(Address, &'static [u16]),
    /// A parameter, with its meaning for each value of the last type word. Other types ignore it.
    ByType(Vec<(u16, Word)>),
}

impl Word {
    /// The signals that it may depend on.
    pub(super) fn addresses(&self) -> Vec<Address> {
        match self {
            Self::Fixed(_) => Vec::new(),
            Self::Unsigned(at)
            | Self::Signed(at)
            | Self::HighHalf(at)
            | Self::Millis(at)
            | Self::Type(at, _) => vec![*at],
            Self::Offset { offset, scale } => vec![*offset, *scale],
            Self::ByType(meanings) => meanings.iter().flat_map(|(_, word)| word.addresses()).collect(),
        }
    }

    fn meaning(&self, type_code: u16) -> &Self {
        let Self::ByType(meanings) = self else { return self };
        let found = meanings.iter().find(|(code, _)| *code == type_code % GROUP_FORM);
        found.map_or(&Self::Fixed(0), |(_, word)| word)
    }
}

pub(super) fn encode(layout: &[Word], values: &BTreeMap<Address, f64>) -> Vec<u16> {
    let mut type_code = 0;
    let encode = |word: &Word| match word.meaning(type_code) {
        Word::Fixed(value) => *value,
        Word::Unsigned(at) | Word::Signed(at) => values[at] as i64 as u16,
        Word::HighHalf(at) => (values[at] as u32 >> 16) as u16,
        Word::Millis(at) => (values[at] * 1000.0).round() as u16,
        Word::Offset { offset, scale } => values[offset].rem_euclid(values[scale]) as u16,
        Word::Type(at, codes) => {
            type_code = codes.get(values[at] as usize).copied().unwrap_or(0);
            type_code
        }
        Word::ByType(_) => 0,
    };
    layout.iter().map(encode).collect()
}

/// The write that `words` stand for, or the number, from 1, of the first that means nothing.
pub(super) fn decode(
    station: &Station,
    layout: &[Word],
    words: &[u16],
) -> Result<Vec<(Address, f64)>, usize> {
    let (mut writes, mut type_code) = (BTreeMap::new(), 0);
    for (number, (meaning, &word)) in (1usize..).zip(layout.iter().zip(words)) {
        let (at, value) = match meaning.meaning(type_code) {
            Word::Fixed(_) | Word::Offset { .. } | Word::ByType(_) => continue,
            Word::Unsigned(at) => (*at, word.into()),
            Word::Signed(at) => (*at, word.cast_signed().into()),
            Word::HighHalf(at) => (*at, writes[at] + f64::from(u32::from(word) << 16)),
            Word::Millis(at) => (*at, f64::from(word) / 1000.0),
            Word::Type(at, codes) => {
                type_code = word;
                (*at, codes.iter().position(|code| *code == word).ok_or(number)? as f64)
            }
        };
        station.directory.check_write(at, value).map_err(|_| number)?;
        writes.insert(at, value);
    }
    Ok(writes.into_iter().collect())
}

/// The signals whose names start alike.
pub(super) struct Names<'a>(&'a Station, String);

impl<'a> Names<'a> {
    pub(super) fn of(station: &'a Station) -> Self {
        Self(station, String::new())
    }

    pub(super) fn numbered(&self, kind: &str, number: usize) -> Self {
        Self(self.0, format!("{kind}_{number}."))
    }

    pub(super) fn at(&self, name: &str) -> Address {
        self.0.find(&format!("{}{name}", self.1)).expect("every limit switch has this signal")
    }

    fn word(&self, name: &str) -> Word {
        Word::Unsigned(self.at(name))
    }

    fn words(&self, names: &[&str]) -> Vec<Word> {
        names.iter().map(|name| self.word(name)).collect()
    }

    fn each(&self, kind: &str, count: usize, words: impl Fn(Self) -> Vec<Word>) -> Vec<Word> {
        (1..=count).flat_map(|number| words(self.numbered(kind, number))).collect()
    }
}

/// Attributes 1 to 3 of class 0xB0.
pub(super) fn information(all: &Names<'_>) -> Vec<Vec<Word>> {
    let programs = all.0.directory.signal(all.at("selected_program")).max as usize;
    let counts = [RESOLVER_COUNTS as usize, OUTPUTS, INPUTS, GROUPS, programs].map(|count| count as u16);
    let system =
        REVISION.map(u16::from).into_iter().chain(counts).map(Word::Fixed).chain([all.word("fault")]);
    let captures = all.each("input", INPUTS, |input| input.words(&["leading", "trailing", "transitions"]));
    let mut offsets = all.each("group", GROUPS, |group| {
        vec![Word::Offset { offset: group.at("offset"), scale: group.at("scale") }]
    });
    offsets.extend(all.each("input", INPUTS, |input| input.words(&["offset"])));
    vec![system.collect(), captures, offsets]
}

/// Attributes 1 to 38 of class 0xB1. The last three are orders, and these are what they read as.
pub(super) fn configuration(all: &Names<'_>) -> Vec<Vec<Word>> {
    let mut attributes = vec![all.each("group", GROUPS, group)];
    attributes.extend(
        (1..=OUTPUTS).map(|number| output(&all.numbered("output", number), number <= HIGH_SPEED_OUTPUTS)),
    );
    let offsets = all.each("group", GROUPS, |group| vec![Word::Signed(group.at("offset"))]);
    attributes.extend([
        all.each("input", INPUTS, input),
        vec![all.word("add_on.speed"), Word::Millis(all.at("add_on.time")), all.word("add_on.outputs")],
        std::iter::once(Word::Fixed(0)).chain(offsets).collect(),
        vec![Word::Fixed(0), Word::Fixed(0)],
        vec![Word::Fixed(RESOLVER_COUNTS as u16), Word::Fixed(0)],
    ]);
    attributes
}

fn group(group: Names<'_>) -> Vec<Word> {
    let mut words = group.words(&["scale", "outputs", "inputs", "min_speed", "min_speed_outputs"]);
    words.insert(2, Word::HighHalf(group.at("outputs")));
    words
}

fn output(output: &Names<'_>, high_speed: bool) -> Vec<Word> {
    let mut words = Vec::new();
    for end in ["start", "end"].iter().filter(|_| high_speed) {
        words.extend(["speed", "on", "off"].map(|part| output.word(&format!("compensation.{end}_{part}"))));
    }
    let (on, off) = (|| output.word("dwell_1.on"), || output.word("dwell_1.off"));
    words.extend([
        output.word("dwell_count"),
        Word::Type(output.at("mode"), SETPOINT_TYPES),
        Word::ByType(vec![(1, on()), (2, on()), (3, on()), (4, output.word("motion_speed"))]),
        Word::ByType(vec![(1, off()), (2, off()), (3, Word::Millis(output.at("time")))]),
        Word::ByType(vec![(2, output.word("stitch_on"))]),
        Word::ByType(vec![(2, output.word("stitch_off"))]),
    ]);
    for dwell in 2..=DWELLS {
        words.extend(["on", "off"].map(|edge| output.word(&format!("dwell_{dwell}.{edge}"))));
    }
    words
}

fn input(input: Names<'_>) -> Vec<Word> {
    const PARAMETERS: [(u16, &[&str]); 8] = [
        (10, &["step"]),
        (20, &["preset"]),
        (21, &["preset"]),
        (22, &["average"]),
        (23, &["preset", "window_on", "window_off"]),
        (31, &["window_on", "window_off"]),
        (32, &["window_on", "window_off", "enable_at"]),
        (40, &["force_active", "force_inactive"]),
    ];
    let word = |name| if name == "step" { Word::Signed(input.at(name)) } else { input.word(name) };
    let parameter = |position: usize| {
        Word::ByType(
            PARAMETERS
                .iter()
                .filter_map(|(code, names)| Some((*code, word(*names.get(position)?))))
                .collect(),
        )
    };
    let mut words = input.words(&["active_high", "capture", "outputs"]);
    words.extend([Word::HighHalf(input.at("outputs")), Word::Type(input.at("mode"), INPUT_TYPES)]);
    words.extend((0..3).map(parameter));
    words
}

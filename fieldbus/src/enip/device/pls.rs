//! A limit switch's vendor classes: 0xB0 informs, and 0xB1 configures.

use std::ops::RangeInclusive;

use lineshaft_config::Address;
use tokio::sync::Mutex;

use super::pls_words::{self, GROUPS, Names, Word};
use crate::enip::conversation::Client;
use crate::enip::message::{Attribute, Status};
use crate::{Connection, MapRow, Refused, Station};

const INFORMATION: u16 = 0xB0;
const CONFIGURATION: u16 = 0xB1;
pub(super) const CLASSES: [u16; 2] = [INFORMATION, CONFIGURATION];

const OUTPUTS: RangeInclusive<u16> = 2..=33;
const OFFSETS: u16 = 36;
const PROGRAM_CONTROL: u16 = 37;
const ENCODER: u16 = 38;

/// The words of an output's attribute that follow any speed compensation.
const SETPOINT_WORDS: usize = 20;
const STANDARD: u16 = 1;

const HOME: u16 = 1;
const ABSOLUTE: u16 = 2;
const RELATIVE: u16 = 3;

pub(super) struct Pls {
    /// The words of each attribute of each of [`CLASSES`].
    layouts: [Vec<Vec<Word>>; 2],
    /// A command and its arguments are two requests, which another client must not come between.
    commanding: Mutex<()>,
}

/// The position of the count in an output's attribute. The type follows it.
fn count_position(words: &[u16]) -> usize {
    words.len() - SETPOINT_WORDS
}

impl Pls {
    pub(super) fn new(station: &Station) -> Self {
        let names = Names::of(station);
        Self {
            layouts: [pls_words::information(&names), pls_words::configuration(&names)],
            commanding: Mutex::default(),
        }
    }

    fn layout(&self, attribute: Attribute) -> Result<&[Word], Status> {
        let class = &self.layouts[usize::from(attribute.class == CONFIGURATION)];
        Ok(class.get(usize::from(attribute.number).wrapping_sub(1)).ok_or(Status::NoSuchAttribute)?)
    }

    pub(super) async fn get(&self, client: &Client, attribute: Attribute) -> Result<Vec<u8>, Status> {
        let layout = self.layout(attribute)?;
        let addresses: Vec<Address> = layout.iter().flat_map(Word::addresses).collect();
        let values = client.coded::<_, Status>(client.connection.port().read(&addresses).await)?;
        let mut words = pls_words::encode(layout, &addresses.into_iter().zip(values).collect());
        if attribute.class == CONFIGURATION && OUTPUTS.contains(&attribute.number) {
            // The later types use their first setpoint whatever `dwell_count` says.
            let count = count_position(&words);
            words[count] = words[count].max((words[count + 1] > STANDARD).into());
        }
        Ok(words.into_iter().flat_map(u16::to_le_bytes).collect())
    }

    pub(super) async fn set(&self, client: &Client, attribute: Attribute, data: &[u8]) -> Result<(), Status> {
        let layout = self.layout(attribute)?;
        if attribute.class == INFORMATION {
            return Err(Status::NotSettable);
        }
        Status::check_size(data, 2 * layout.len())?;
        let mut words: Vec<u16> = data.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect();
        let order = Order { connection: &client.connection, attribute: attribute.number };
        if OUTPUTS.contains(&attribute.number) {
            // Without setpoints the first is ignored too, so its type must not come to life.
            let count = count_position(&words);
            if words[count] == 0 && words[count + 1] > STANDARD {
                words[count + 1] = 0;
            }
        }
        let _alone = self.commanding.lock().await;
        client.coded(match attribute.number {
            OFFSETS => order.offsets(words[0], &words[1..]).await,
            PROGRAM_CONTROL => order.control_program(words[0], words[1]).await,
            ENCODER => order.refuse(1).await,
            _ => match pls_words::decode(client.connection.port().station(), layout, &words) {
                Ok(writes) => client.connection.write(&writes).await,
                Err(word) => order.refuse(word).await,
            },
        })
    }

    /// Each address is an attribute and a word from 1. A parameter has a row for each meaning.
    pub(super) fn rows(&self, station: &Station) -> Vec<MapRow> {
        let mut rows = Vec::new();
        for (class, attributes) in CLASSES.iter().zip(&self.layouts) {
            for (attribute, layout) in (1..).zip(attributes) {
                for (number, word) in (1..).zip(layout) {
                    let (table, address) =
                        (format!("class 0x{class:X}"), format!("1/{attribute} word {number}"));
                    let own = word_rows(station, word).into_iter();
                    rows.extend(own.map(|row| MapRow {
                        table: table.clone(),
                        address: address.clone(),
                        writable: *class == CONFIGURATION,
                        ..row
                    }));
                }
            }
        }
        rows
    }
}

fn word_rows(station: &Station, word: &Word) -> Vec<MapRow> {
    let row = |format, at: &Address| MapRow::new("", "", format, &station.directory, *at);
    match word {
        Word::Fixed(_) => Vec::new(),
        Word::Unsigned(at) | Word::Offset { offset: at, .. } => vec![row("UINT", at)],
        Word::Signed(at) => vec![row("INT", at)],
        Word::HighHalf(at) => vec![MapRow { values: "outputs 17 to 32".to_owned(), ..row("UINT", at) }],
        Word::Millis(at) => vec![MapRow { unit: "ms".to_owned(), values: String::new(), ..row("UINT", at) }],
        Word::Type(at, codes) => {
            let code = |(position, code)| format!("{code} {}", station.directory.show(*at, position as f64));
            let values: Vec<String> = codes.iter().enumerate().map(code).collect();
            vec![MapRow { values: values.join("; "), ..row("UINT", at) }]
        }
        Word::ByType(meanings) => {
            let of_type = |(code, word): &(u16, Word)| {
                let (code, rows) = (*code, word_rows(station, word).into_iter());
                rows.map(move |row| MapRow {
                    description: format!("With type {code}: {}", row.description),
                    ..row
                })
            };
            meanings.iter().flat_map(of_type).collect()
        }
    }
}

/// The write of one attribute of class 0xB1.
struct Order<'a> {
    connection: &'a Connection,
    attribute: u16,
}

impl Order<'_> {
    fn names(&self) -> Names<'_> {
        Names::of(self.connection.port().station())
    }

    /// Has the switch refuse `word`, so that its error words show the place.
    async fn refuse(&self, word: usize) -> Result<(), Refused> {
        let place = usize::from(self.attribute) << 8 | word;
        self.connection.write(&[(self.names().at("invalid_word"), place as f64)]).await
    }

    async fn command(&self, name: &str, arguments: &[(&str, f64)]) -> Result<(), Refused> {
        let writes: Vec<_> = arguments.iter().map(|(name, value)| (self.names().at(name), *value)).collect();
        self.connection.write(&writes).await?;
        self.connection.command(name).await
    }

    async fn control_program(&self, code: u16, program: u16) -> Result<(), Refused> {
        let program = f64::from(program.max(1));
        let station = self.connection.port().station();
        match code {
            1 => self.command("initialize", &[]).await,
            2 | 3 if station.directory.check_write(self.names().at("selected_program"), program).is_err() => {
                self.refuse(2).await
            }
            2 => self.command("save", &[("selected_program", program)]).await,
            3 => self.command("restore", &[("selected_program", program)]).await,
            _ => self.refuse(1).await,
        }
    }

    /// Only a home can be refused for its value or for the resolver. So homes are checked, and then made, first.
    async fn offsets(&self, kinds: u16, values: &[u16]) -> Result<(), Refused> {
        let of_kind = |kind| {
            let chosen = (1..=GROUPS).filter(|group| kinds >> (2 * (group - 1)) & 3 == kind);
            chosen.map(|group| (group, values[group - 1])).collect::<Vec<_>>()
        };
        let setting = |group, name| self.names().numbered("group", group).at(name);
        for (group, position) in of_kind(HOME) {
            if f64::from(position) >= self.connection.port().read(&[setting(group, "scale")]).await?[0] {
                return self.refuse(1 + group).await;
            }
        }
        for (group, position) in of_kind(HOME) {
            self.command("home", &[("selected_group", group as f64), ("home_position", position.into())])
                .await?;
        }
        for (group, step) in of_kind(RELATIVE) {
            let arguments = [("selected_group", group as f64), ("tune_step", step.cast_signed().into())];
            self.command("tune-offset", &arguments).await?;
        }
        let absolute =
            |(group, offset): (usize, u16)| (setting(group, "offset"), offset.cast_signed().into());
        self.connection.write(&of_kind(ABSOLUTE).into_iter().map(absolute).collect::<Vec<_>>()).await
    }
}

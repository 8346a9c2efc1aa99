//! A drive's data files.

pub(crate) mod autoscan;
pub(crate) mod numbers;
mod table;

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use lineshaft_control::fault::Fault;
use lineshaft_control::node::Severity;
use tokio::sync::Mutex;

use self::table::{CHANNELS, File};
use super::field::{self, ALL_BITS, Field};
use super::{DataFiles, Element, Error, Place};
use crate::enip::conversation::Client;
use crate::{MapRow, Station};

const TRACES: RangeInclusive<u16> = 56..=55 + CHANNELS;
const FAULT_QUEUE: u16 = 60;
const QUEUED_FAULTS: usize = 16;

pub(crate) struct Files {
    files: BTreeMap<u16, File>,
    /// Traces and faults are in no snapshot. The node is asked for one at a time, so that its scan is not held up.
    asking: Mutex<()>,
}

impl Files {
    pub(crate) fn new(station: &Station) -> Self {
        Self { files: table::files(station), asking: Mutex::default() }
    }

    /// The reply to a PCCC command, if it has one.
    pub(crate) async fn execute(&self, client: &Client, command: &[u8]) -> Option<Vec<u8>> {
        let order = client.connection.port().listen().word_order;
        super::execute(command, &View { files: self, client }, order).await
    }

    /// The elements that hold a signal's value.
    pub(crate) fn rows(&self, station: &Station) -> Vec<MapRow> {
        let mut rows = Vec::new();
        for (number, file) in &self.files {
            let (letter, mut offset) = (if file.element == Element::Float { 'F' } else { 'N' }, 0);
            for field in &file.fields {
                let address = format!("{letter}{number}:{}", offset / file.element.size());
                let own = field.rows(
                    station,
                    "data file",
                    &address,
                    if field.size() == 4 { "REAL" } else { "UINT" },
                );
                rows.extend(
                    own.into_iter().map(|row| MapRow { writable: row.writable && file.writable, ..row }),
                );
                offset += field.size();
            }
        }
        rows
    }
}

/// The fields that `bytes` touch, and the bytes that those cover.
fn touched(fields: &[Field], bytes: Range<usize>) -> Result<(&[Field], Range<usize>), Error> {
    let (mut first, mut covered) = (0, 0..0);
    for (position, field) in fields.iter().enumerate() {
        if covered.end <= bytes.start {
            (first, covered.start) = (position, covered.end);
        }
        covered.end += field.size();
        if covered.end >= bytes.end {
            return Ok((&fields[first..=position], covered));
        }
    }
    Err(Error::PastTheEnd)
}

struct View<'a> {
    files: &'a Files,
    client: &'a Client,
}

impl View<'_> {
    async fn trace(&self, channel: u16) -> Result<Vec<u8>, Error> {
        let _alone = self.files.asking.lock().await;
        let capture = self.client.connection.port().capture(&channel.to_string()).await;
        let capture = self.client.coded::<_, Error>(capture)?;
        Ok(capture.values.into_iter().flat_map(|value| (value as f32).to_le_bytes()).collect())
    }

    /// The latest faults as entries of the select list, newest first.
    async fn fault_queue(&self) -> Result<Vec<u8>, Error> {
        let _alone = self.files.asking.lock().await;
        let events = self.client.coded::<_, Error>(self.client.connection.port().events().await)?;
        let faults = events.iter().rev().filter(|event| event.severity == Severity::Fault);
        let positions =
            faults.filter_map(|event| Fault::ALL.iter().position(|fault| fault.name() == event.name));
        let entries = positions.map(|position| numbers::FAULTS as u16 + 1 + position as u16);
        Ok(entries.chain(std::iter::repeat(0)).take(QUEUED_FAULTS).flat_map(u16::to_le_bytes).collect())
    }
}

impl DataFiles for View<'_> {
    const PLC_2_FILE: u16 = autoscan::FILE;

    fn element(&self, file: u16) -> Option<Element> {
        match file {
            FAULT_QUEUE => Some(Element::Integer),
            _ if TRACES.contains(&file) => Some(Element::Float),
            _ => self.files.files.get(&file).map(|file| file.element),
        }
    }

    async fn read(&self, at: Place, size: usize) -> Result<Vec<u8>, Error> {
        let (bytes, start) = match self.files.files.get(&at.file) {
            Some(file) => {
                let (fields, covered) = touched(&file.fields, at.offset..at.offset + size)?;
                let bytes = field::read(self.client.connection.port(), fields).await;
                (self.client.coded::<_, Error>(bytes)?, at.offset - covered.start)
            }
            None if at.file == FAULT_QUEUE => (self.fault_queue().await?, at.offset),
            None => (self.trace(at.file + 1 - TRACES.start()).await?, at.offset),
        };
        bytes.get(start..start + size).map(<[u8]>::to_vec).ok_or(Error::PastTheEnd)
    }

    async fn write(&self, at: Place, data: &[u8], mask: u16) -> Result<(), Error> {
        let (client, station) = (self.client, self.client.connection.port().station());
        client.coded::<_, Error>(client.connection.check_writable())?;
        let writes = match self.files.files.get(&at.file) {
            _ if at.file == autoscan::FILE && (at.offset != 0 || mask != ALL_BITS) => {
                return Err(Error::Address);
            }
            _ if at.file == autoscan::FILE => autoscan::setpoints(station, data)?,
            Some(file) if file.writable => {
                let bytes = at.offset..at.offset + data.len();
                let (fields, covered) = touched(&file.fields, bytes.clone())?;
                if covered != bytes {
                    return Err(Error::Size);
                }
                client.coded::<_, Error>(field::parse(station, fields, data, mask))?
            }
            _ => return Err(Error::Denied),
        };
        client.coded(client.connection.write(&writes).await)
    }
}

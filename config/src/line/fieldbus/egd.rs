//! An exchange's `egd` key: it goes to a PLC, or comes from one, as Ethernet Global Data.

use std::collections::BTreeMap;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::time::Duration;

use lineshaft_control::names;
use lineshaft_control::signal::{Catalog, Signal};
use schemars::JsonSchema;
use serde::Deserialize;

use super::network::{self, Network};
use crate::line::file::Word;
use crate::source::{Error, Source};
use crate::spanned::Spanned;

const USUAL_PORT: u16 = 18246;
const MOST_BYTES: usize = 1400;
const EXCHANGE_IDS: std::ops::RangeInclusive<u32> = 1..=16383;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::line) struct EgdEntry {
    /// Who sends it, written like an IP address.
    producer_id: Word,
    /// From 1 to 16383.
    exchange_id: Spanned<u32>,
    /// Where samples go: the consumer's address, or a multicast group. The default port is 18246.
    address: Word,
    /// The local address to send from, or to join the group on. Default: "127.0.0.1" for a group.
    interface: Option<Word>,
    /// The hosts and networks that a consumed exchange is taken from. Default: anyone.
    senders: Option<Spanned<Vec<Word>>>,
    /// The layout's version. A sample with another is refused, unless either is 0.
    #[serde(default)]
    signature: u16,
    /// By signal: `BOOL`, `INT`, `UINT`, `DINT`, `REAL` or `LREAL`. Default: `REAL`.
    #[serde(default)]
    types: BTreeMap<String, Word>,
}

/// How a value travels, by its IEC 61131 name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EgdType {
    /// One bit. Up to eight in a row share a byte.
    Bool,
    /// 16 bits with a sign.
    Int,
    /// 16 bits without.
    Uint,
    /// 32 bits with a sign.
    Dint,
    /// A 32-bit float.
    Real,
    /// A 64-bit float.
    Lreal,
}

impl EgdType {
    const ALL: [(&str, Self); 6] = [
        ("BOOL", Self::Bool),
        ("INT", Self::Int),
        ("UINT", Self::Uint),
        ("DINT", Self::Dint),
        ("REAL", Self::Real),
        ("LREAL", Self::Lreal),
    ];

    /// Its name in a line file.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }
}

/// Where one value lies in a sample's data. There is no padding.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct EgdField {
    /// Its type.
    pub kind: EgdType,
    /// Its first byte.
    pub offset: usize,
    /// For a bit, its place in that byte.
    pub bit: u8,
}

impl EgdField {
    /// The byte after its last.
    pub fn end(&self) -> usize {
        self.offset
            + match self.kind {
                EgdType::Bool => 1,
                EgdType::Int | EgdType::Uint => 2,
                EgdType::Dint | EgdType::Real => 4,
                EgdType::Lreal => 8,
            }
    }

    fn after(last: Option<&Self>, kind: EgdType) -> Self {
        match last {
            Some(last) if kind == EgdType::Bool && last.kind == kind && last.bit < 7 => {
                Self { bit: last.bit + 1, ..*last }
            }
            _ => Self { kind, offset: last.map_or(0, Self::end), bit: 0 },
        }
    }
}

/// An exchange on the plant's network.
#[derive(Debug, Clone, PartialEq)]
pub struct Egd {
    /// Its name in the line file.
    pub name: String,
    /// Whether a drive produces it. Otherwise drives consume it.
    pub is_produced: bool,
    /// The producer's id, which need not be its IP address.
    pub producer_id: Ipv4Addr,
    /// Its id within that producer.
    pub exchange_id: u32,
    /// The version of its layout, or 0 for no check.
    pub signature: u16,
    /// Where it is sent to: a host, or a multicast group.
    pub address: SocketAddrV4,
    /// The local address to send from, or to join the group on.
    pub interface: Ipv4Addr,
    /// Who may send it. Empty for anyone.
    pub senders: Vec<Network>,
    /// The time from one sample to the next.
    pub period: Duration,
    /// One for each of its signals.
    pub fields: Vec<EgdField>,
}

impl Egd {
    /// What drives call the producer of an exchange that comes from a PLC.
    pub(crate) const PRODUCER: &str = "egd";

    /// Whether only this computer can send to it or hear it.
    pub fn is_local(&self) -> bool {
        self.interface.is_loopback()
    }

    /// The signals of a PLC, of which nothing is known but their names and types.
    pub(in crate::line) fn catalog(&self, source: &Source, signals: &[Word]) -> Result<Catalog, Error> {
        let mut catalog = Catalog::default();
        for (word, field) in signals.iter().zip(&self.fields) {
            let name = source.identifier(word)?;
            let signal = match field.kind {
                EgdType::Bool => Signal::bit(),
                EgdType::Int | EgdType::Uint | EgdType::Dint => Signal::whole(),
                EgdType::Real | EgdType::Lreal => Signal::analog(""),
            };
            catalog.add(signal.named(name).about(format!("A value from {}.", self.producer_id)));
        }
        Ok(catalog)
    }
}

fn dotted(source: &Source, word: &Word) -> Result<Ipv4Addr, Error> {
    word.get_ref().parse().map_err(|_| {
        source.error(
            word.span(),
            format!("`{}` is not four numbers with dots", word.get_ref()),
            "write it as \"10.0.0.1\"",
        )
    })
}

impl EgdEntry {
    /// The exchange `name`, which must differ from the `earlier` ones.
    pub(in crate::line) fn read(
        &self,
        source: &Source,
        (name, signals): (&str, &Spanned<Vec<Word>>),
        is_produced: bool,
        period: Duration,
        earlier: &[Egd],
    ) -> Result<Egd, Error> {
        let refuse_address = |cause, fix| Err(source.error(self.address.span(), cause, fix));
        let SocketAddr::V4(address) = network::socket_address(source, &self.address, USUAL_PORT)? else {
            return refuse_address("EGD runs on IPv4 alone", "give an address such as \"127.0.0.1\"");
        };
        if is_produced && (address.ip().is_unspecified() || address.port() == 0) {
            return refuse_address("nothing can be sent there", "give the consumer's address, or a group's");
        }
        let is_group = address.ip().is_multicast();
        let interface = match &self.interface {
            Some(word) if !is_produced && !is_group => {
                return Err(source.error(
                    word.span(),
                    "`address` names the interface already",
                    "remove this key",
                ));
            }
            Some(word) => dotted(source, word)?,
            None if is_group || address.ip().is_loopback() => Ipv4Addr::LOCALHOST,
            None if is_produced => Ipv4Addr::UNSPECIFIED,
            None => *address.ip(),
        };
        if let Some(senders) = self.senders.as_ref().filter(|_| is_produced) {
            return Err(source.error(senders.span(), "only a consumed exchange has `senders`", "remove it"));
        }
        let (producer_id, exchange_id) = (dotted(source, &self.producer_id)?, *self.exchange_id.get_ref());
        if !EXCHANGE_IDS.contains(&exchange_id) {
            return Err(source.error(
                self.exchange_id.span(),
                "exchange_id: it is out of range",
                "give 1 to 16383",
            ));
        }
        let is_twin = |other: &&Egd| {
            (other.producer_id, other.exchange_id, other.is_produced)
                == (producer_id, exchange_id, is_produced)
        };
        if let Some(twin) = earlier.iter().find(is_twin) {
            let cause = format!("`{}` has this producer_id and exchange_id already", twin.name);
            return Err(source.error(self.exchange_id.span(), cause, "choose another exchange_id"));
        }
        Ok(Egd {
            name: name.to_owned(),
            is_produced,
            producer_id,
            exchange_id,
            signature: self.signature,
            address,
            interface,
            senders: Network::read_some(source, &self.senders)?,
            period,
            fields: self.fields(source, signals)?,
        })
    }

    fn fields(&self, source: &Source, signals: &Spanned<Vec<Word>>) -> Result<Vec<EgdField>, Error> {
        let known = || signals.get_ref().iter().map(Spanned::get_ref);
        let mut kinds = vec![EgdType::Real; signals.get_ref().len()];
        for (name, word) in &self.types {
            let position = names::position(name, known()).ok_or_else(|| {
                source.error(
                    word.span(),
                    format!("`{name}` is not among `signals`"),
                    names::advice(name, known()),
                )
            })?;
            kinds[position] = source.pick(word, &EgdType::ALL)?;
        }
        let mut fields = Vec::new();
        for kind in kinds {
            fields.push(EgdField::after(fields.last(), kind));
        }
        if fields.last().is_some_and(|last| last.end() > MOST_BYTES) {
            return Err(source.error(
                signals.span(),
                format!("a sample holds {MOST_BYTES} bytes at most"),
                "make it two exchanges",
            ));
        }
        Ok(fields)
    }
}

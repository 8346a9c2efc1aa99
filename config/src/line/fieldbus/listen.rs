//! `[[listen]]`: a fieldbus server on a node.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use lineshaft_control::node::Blueprint;
use schemars::JsonSchema;
use serde::Deserialize;

use super::network::{self, Network};
use crate::line::Design;
use crate::line::file::{Value, Word};
use crate::schema;
use crate::source::{Error, Source};
use crate::spanned::Spanned;

/// Several scans of the slowest PLC, and one reconnection.
const USUAL_TIMEOUT: f64 = 3.0;
const BAUD_RATES: [u32; 6] = [9600, 19_200, 45_450, 93_750, 187_500, 500_000];
const LOSS_ACTIONS: [(&str, LossAction); 4] = [
    ("quick-stop", LossAction::QuickStop),
    ("stop", LossAction::Stop),
    ("clear", LossAction::Clear),
    ("ignore", LossAction::Ignore),
];
const PARITIES: [(&str, Parity); 2] = [("even", Parity::Even), ("none", Parity::None)];
/// Each with whether it is held to what an operator may do.
const ROLES: [(&str, bool); 2] = [("operator", true), ("engineer", false)];

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::line) struct ListenEntry {
    /// The node that it serves. The supervisor is `line`.
    node: Word,
    /// What it speaks.
    #[schemars(transform = schema::one_of(Protocol::ALL))]
    protocol: Word,
    /// An IP address, with or without a port. Default: "127.0.0.1", at the protocol's usual port.
    address: Option<Word>,
    /// The UDP port of EtherNet/IP's cyclic I/O. Default: 2222.
    io_port: Option<Spanned<u16>>,
    /// The hosts and networks that may connect, such as "10.0.2.0/24". Default: anyone.
    clients: Option<Spanned<Vec<Word>>>,
    /// Whether clients may write and command.
    #[serde(default)]
    writable: bool,
    /// What they may then change. Default: `engineer`.
    #[schemars(transform = schema::one_of(ROLES))]
    role: Option<Word>,
    /// Which half of a 32-bit value has the lower address. Default: `low-first`.
    #[schemars(transform = schema::one_of(WordOrder::ALL))]
    word_order: Option<Word>,
    /// How long a client in control may be silent, where its protocol does not say. Default: "3 s".
    timeout: Option<Value>,
    /// What follows then. Default: `quick-stop`.
    #[schemars(transform = schema::one_of(LOSS_ACTIONS))]
    on_loss: Option<Word>,
    /// The serial port for PROFIBUS.
    device: Option<Word>,
    /// Its speed. Default: 19200.
    baud: Option<Spanned<u32>>,
    /// Default: `even`. A pseudo-terminal needs `none`.
    #[schemars(transform = schema::one_of(PARITIES))]
    parity: Option<Word>,
    /// The PROFIBUS address, from 2 to 126. Default: the drive's `slave_address`.
    station: Option<Spanned<i64>>,
}

/// What a server speaks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    /// Modbus TCP.
    Modbus,
    /// EtherNet/IP, with PCCC inside it.
    EthernetIp,
    /// PCCC over Allen-Bradley's older Ethernet protocol.
    Csp,
    /// PROFIBUS DP-V0, as a slave.
    Profibus,
}

impl Protocol {
    /// Each with its name.
    pub const ALL: [(&str, Self); 4] = [
        ("modbus", Self::Modbus),
        ("ethernet-ip", Self::EthernetIp),
        ("csp", Self::Csp),
        ("profibus", Self::Profibus),
    ];

    /// Its name in a line file.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }

    /// Says why a node of this `design` cannot speak it.
    pub fn check(self, design: &Design) -> Result<(), &'static str> {
        match (self, design) {
            (Self::Profibus, Design::Drive(drive)) if drive.hosts.fieldbus.is_some() => Ok(()),
            (Self::Profibus, _) => Err("only an AC drive has PROFIBUS"),
            (Self::EthernetIp, Design::Interface(_)) => Err("an interface module has no EtherNet/IP"),
            (Self::Modbus | Self::EthernetIp, _) | (Self::Csp, Design::Drive(_)) => Ok(()),
            (Self::Csp, _) => Err("only a drive has CSP"),
        }
    }

    fn usual_port(self) -> Option<u16> {
        match self {
            Self::Modbus => Some(502),
            Self::EthernetIp => Some(44818),
            Self::Csp => Some(2222),
            Self::Profibus => None,
        }
    }
}

/// Which half of a 32-bit value has the lower address.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WordOrder {
    /// The less significant, as on Modicon PLCs.
    LowFirst,
    /// The more significant.
    HighFirst,
}

impl WordOrder {
    pub(super) const ALL: [(&str, Self); 2] =
        [("low-first", Self::LowFirst), ("high-first", Self::HighFirst)];

    /// The halves of `value`, in the order of their addresses.
    pub fn split(self, value: u32) -> [u16; 2] {
        let (low, high) = (value as u16, (value >> 16) as u16);
        if self == Self::LowFirst { [low, high] } else { [high, low] }
    }

    /// The value of two words that are in the order of their addresses.
    pub fn join(self, words: [u16; 2]) -> u32 {
        let [first, second] = words.map(u32::from);
        if self == Self::LowFirst { second << 16 | first } else { first << 16 | second }
    }
}

/// What follows when a client that is in control goes silent or idle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LossAction {
    /// Its control words take their safe values, and the line gets `quick-stop`.
    QuickStop,
    /// The same, with `stop`.
    Stop,
    /// Its control words take their safe values, and the line gets no command.
    Clear,
    /// The loss is only counted.
    Ignore,
}

/// The parity bit of a serial port.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Parity {
    /// As PROFIBUS has it.
    Even,
    /// For a pseudo-terminal, which has none.
    None,
}

/// A serial port, and the station that answers on it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Serial {
    /// The port's device file.
    pub device: PathBuf,
    /// Bits a second.
    pub baud: u32,
    /// Its parity.
    pub parity: Parity,
    /// The station address, if it is not the drive's `slave_address`.
    pub station: Option<u8>,
}

/// Where a server is reached.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Endpoint {
    /// On the network. Port 0 takes a free one.
    Socket(SocketAddr),
    /// On a serial line.
    Serial(Serial),
}

impl std::fmt::Display for Endpoint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Socket(address) => address.fmt(f),
            Self::Serial(serial) => serial.device.display().fmt(f),
        }
    }
}

/// A fieldbus server on a node.
#[derive(Debug, Clone, PartialEq)]
pub struct Listen {
    /// The node's position in the directory.
    pub node: usize,
    /// What it speaks.
    pub protocol: Protocol,
    /// Where.
    pub endpoint: Endpoint,
    /// The UDP port of EtherNet/IP's cyclic I/O, at the same IP address.
    pub io_port: u16,
    /// Who may connect. Empty for anyone.
    pub clients: Vec<Network>,
    /// Whether clients may write and command.
    pub writable: bool,
    /// Whether they may then do only what an operator may.
    pub operator_only: bool,
    /// The order of a 32-bit value's words, where the protocol leaves it open.
    pub word_order: WordOrder,
    /// How long a client that is in control may be silent, where the protocol does not say.
    pub timeout: Duration,
    /// What follows then.
    pub on_loss: LossAction,
}

impl Listen {
    /// A read-only server with every default.
    pub fn new(node: usize, protocol: Protocol) -> Self {
        Self {
            node,
            protocol,
            endpoint: Endpoint::Socket((Ipv4Addr::LOCALHOST, protocol.usual_port().unwrap_or(0)).into()),
            io_port: 2222,
            clients: Vec::new(),
            writable: false,
            operator_only: false,
            word_order: WordOrder::LowFirst,
            timeout: Duration::from_secs_f64(USUAL_TIMEOUT),
            on_loss: LossAction::QuickStop,
        }
    }

    /// Two nodes may share an address, since each may have a computer of its own.
    pub(super) fn clashes_with(&self, other: &Self) -> bool {
        self.node == other.node
            && match (&self.endpoint, &other.endpoint) {
                (Endpoint::Socket(own), Endpoint::Socket(other)) => own == other && own.port() != 0,
                (Endpoint::Serial(own), Endpoint::Serial(other)) => own.device == other.device,
                _ => false,
            }
    }
}

impl ListenEntry {
    pub(super) fn read(&self, source: &Source, nodes: &[(Blueprint, Design)]) -> Result<Listen, Error> {
        let node = source.position(&self.node, "node", nodes.iter().map(|(node, _)| node.name.as_str()))?;
        let protocol = source.pick(&self.protocol, &Protocol::ALL)?;
        protocol
            .check(&nodes[node].1)
            .map_err(|why| source.error(self.node.span(), why, "choose another node or protocol"))?;
        self.refuse_foreign_keys(source, protocol)?;
        let usual = Listen::new(node, protocol);
        let endpoint = match (protocol.usual_port(), &self.address) {
            (Some(port), Some(address)) => Endpoint::Socket(network::socket_address(source, address, port)?),
            (Some(_), None) => usual.endpoint,
            (None, _) => Endpoint::Serial(self.serial(source)?),
        };
        let timeout = source.measure_or(&self.timeout, USUAL_TIMEOUT, "s", 0.05..=3600.0)?;
        Ok(Listen {
            node,
            protocol,
            endpoint,
            io_port: self.io_port.as_ref().map_or(usual.io_port, |port| *port.get_ref()),
            clients: Network::read_some(source, &self.clients)?,
            writable: self.writable,
            operator_only: source.pick_or(&self.role, false, &ROLES)?,
            word_order: source.pick_or(&self.word_order, usual.word_order, &WordOrder::ALL)?,
            timeout: Duration::from_secs_f64(timeout),
            on_loss: source.pick_or(&self.on_loss, usual.on_loss, &LOSS_ACTIONS)?,
        })
    }

    fn refuse_foreign_keys(&self, source: &Source, protocol: Protocol) -> Result<(), Error> {
        let is_serial = protocol.usual_port().is_none();
        let keys = [
            ("address", !is_serial, self.address.as_ref().map(Spanned::span)),
            ("clients", !is_serial, self.clients.as_ref().map(Spanned::span)),
            ("word_order", !is_serial, self.word_order.as_ref().map(Spanned::span)),
            ("io_port", protocol == Protocol::EthernetIp, self.io_port.as_ref().map(Spanned::span)),
            ("device", is_serial, self.device.as_ref().map(Spanned::span)),
            ("baud", is_serial, self.baud.as_ref().map(Spanned::span)),
            ("parity", is_serial, self.parity.as_ref().map(Spanned::span)),
            ("station", is_serial, self.station.as_ref().map(Spanned::span)),
        ];
        let foreign = keys.into_iter().find_map(|(key, fits, span)| Some((key, span?)).filter(|_| !fits));
        foreign.map_or(Ok(()), |(key, span)| {
            Err(source.error(span, format!("{} has no `{key}`", protocol.name()), "remove it"))
        })
    }

    fn serial(&self, source: &Source) -> Result<Serial, Error> {
        let device = self.device.as_ref().ok_or_else(|| {
            source.error(self.protocol.span(), "profibus needs a serial port", "add device = \"/dev/ttyS0\"")
        })?;
        if let Some(baud) = self.baud.as_ref().filter(|baud| !BAUD_RATES.contains(baud.get_ref())) {
            let fix = format!("use one of: {}", BAUD_RATES.map(|rate| rate.to_string()).join(", "));
            return Err(source.error(
                baud.span(),
                format!("this port cannot run at {} baud", baud.get_ref()),
                fix,
            ));
        }
        if let Some(station) = self.station.as_ref().filter(|station| !(2..=126).contains(station.get_ref()))
        {
            return Err(source.error(station.span(), "station: it is out of range", "give 2 to 126"));
        }
        Ok(Serial {
            device: source.path().with_file_name("").join(device.get_ref()),
            baud: self.baud.as_ref().map_or(19_200, |baud| *baud.get_ref()),
            parity: source.pick_or(&self.parity, Parity::Even, &PARITIES)?,
            station: self.station.as_ref().map(|station| *station.get_ref() as u8),
        })
    }
}

//! The data link's telegrams, to and from bytes.

const NO_DATA: u8 = 0x10;
const VARIABLE: u8 = 0x68;
const EIGHT_BYTES: u8 = 0xA2;
const TOKEN: u8 = 0xDC;
const END: u8 = 0x16;
/// The short acknowledgement, which is a telegram by itself.
pub(super) const ACKNOWLEDGE: u8 = 0xE5;
/// In an address: a service access point comes before the data.
const EXTENDED: u8 = 0x80;
/// The lengths of a variable telegram, from the destination to the end of the data.
const LENGTHS: std::ops::RangeInclusive<u8> = 4..=249;

/// A request or a reply.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Telegram {
    /// The station that it is for; 127 for all.
    pub to: u8,
    /// The station that sends it.
    pub from: u8,
    /// The function code.
    pub control: u8,
    /// The service that it is for. Data exchange has none.
    pub to_service: Option<u8>,
    /// The service that sends it.
    pub from_service: Option<u8>,
    /// What it carries.
    pub data: Vec<u8>,
}

fn checksum(body: &[u8]) -> u8 {
    body.iter().fold(0, |sum, byte| sum.wrapping_add(*byte))
}

impl Telegram {
    /// Its bytes.
    pub fn encode(&self) -> Vec<u8> {
        let address = |station: u8, service: Option<u8>| station | service.map_or(0, |_| EXTENDED);
        let mut body =
            vec![address(self.to, self.to_service), address(self.from, self.from_service), self.control];
        body.extend(self.to_service.iter().chain(&self.from_service).chain(&self.data));
        let start = match body.len() as u8 {
            3 => vec![NO_DATA],
            length => vec![VARIABLE, length, length, VARIABLE],
        };
        [&start[..], &body, &[checksum(&body), END]].concat()
    }

    fn decode(body: &[u8]) -> Option<Self> {
        let (&[to, from, control], mut data) = body.split_first_chunk()?;
        let mut service = |address: u8| match address & EXTENDED {
            0 => Some(None),
            _ => data.split_off_first().map(|service| Some(*service)),
        };
        let (to_service, from_service) = (service(to)?, service(from)?);
        Some(Self {
            to: to & !EXTENDED,
            from: from & !EXTENDED,
            control,
            to_service,
            from_service,
            data: data.to_vec(),
        })
    }
}

enum Found {
    Telegram(Telegram, usize),
    /// A token or an acknowledgement, of this length, which means nothing to a slave.
    Other(usize),
    Incomplete,
    Noise,
}

fn find(bytes: &[u8]) -> Found {
    let (start, length) = match *bytes {
        [NO_DATA, ..] => (1, 3),
        [EIGHT_BYTES, ..] => (1, 11),
        [VARIABLE, length, again, VARIABLE, ..] if length == again && LENGTHS.contains(&length) => {
            (4, length.into())
        }
        [ACKNOWLEDGE, ..] => return Found::Other(1),
        [TOKEN, 0..EXTENDED, 0..EXTENDED, ..] => return Found::Other(3),
        [] | [TOKEN] | [TOKEN, _] | [VARIABLE] | [VARIABLE, _] | [VARIABLE, _, _] => {
            return Found::Incomplete;
        }
        _ => return Found::Noise,
    };
    match bytes.get(start..start + length + 2) {
        None => Found::Incomplete,
        Some([body @ .., sum, END]) if *sum == checksum(body) => Telegram::decode(body)
            .map_or(Found::Noise, |telegram| Found::Telegram(telegram, start + length + 2)),
        Some(_) => Found::Noise,
    }
}

/// Finds telegrams in a stream of bytes. A PC cannot see the gaps between them, so after noise it goes by
/// delimiters and checksums.
#[derive(Debug, Default)]
pub struct Receiver {
    bytes: Vec<u8>,
    noise: u64,
}

impl Receiver {
    /// Takes `bytes`, and returns the telegrams that they complete.
    pub fn take(&mut self, bytes: &[u8]) -> Vec<Telegram> {
        self.bytes.extend_from_slice(bytes);
        self.scan(false)
    }

    /// The line has been quiet, so the start of a telegram that is still open was noise. Returns any that it hid.
    pub fn pause(&mut self) -> Vec<Telegram> {
        self.scan(true)
    }

    /// Whether the start of a telegram waits for its end.
    pub(super) fn is_waiting(&self) -> bool {
        !self.bytes.is_empty()
    }

    /// The bytes since the last call that belonged to no telegram.
    pub(super) fn take_noise(&mut self) -> u64 {
        std::mem::take(&mut self.noise)
    }

    fn scan(&mut self, is_quiet: bool) -> Vec<Telegram> {
        let (mut telegrams, mut used) = (Vec::new(), 0);
        while used < self.bytes.len() {
            used += match find(&self.bytes[used..]) {
                Found::Telegram(telegram, length) => {
                    telegrams.push(telegram);
                    length
                }
                Found::Other(length) => length,
                Found::Incomplete if !is_quiet => break,
                Found::Incomplete | Found::Noise => {
                    self.noise += 1;
                    1
                }
            };
        }
        self.bytes.drain(..used);
        telegrams
    }
}

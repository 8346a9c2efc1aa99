//! Frames, requests and replies, to and from bytes. Everything is big-endian.

const HEADER: usize = 7;
const MOST_PDU_BYTES: usize = 253;
const MOST_BITS_READ: u16 = 2000;
const MOST_BITS_WRITTEN: u16 = 1968;
const MOST_REGISTERS_READ: u16 = 125;
const MOST_REGISTERS_WRITTEN: u16 = 123;
const COIL_ON: u16 = 0xFF00;
const FAILED: u8 = 0x80;

/// Bytes that are not Modbus TCP. Nothing after them on that connection can be trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("not Modbus TCP: {0}")]
pub struct Junk(&'static str);

/// The code with which a server refuses a request.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Exception(pub u8);

impl Exception {
    /// The function is unknown or not allowed.
    pub(crate) const FUNCTION: Self = Self(1);
    /// The address is unknown or not allowed.
    pub(crate) const ADDRESS: Self = Self(2);
    /// A count or a value is wrong.
    pub(crate) const VALUE: Self = Self(3);
    /// The device could not do it.
    pub(crate) const FAILURE: Self = Self(4);
    /// What stands behind the server does not answer.
    pub(crate) const NO_ANSWER: Self = Self(0x0B);
}

/// One message with its header.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Frame<'a> {
    /// Pairs a reply with its request.
    pub transaction: u16,
    /// The device behind a bridge. A server returns it.
    pub unit: u8,
    /// The function code and its data.
    pub pdu: &'a [u8],
}

impl<'a> Frame<'a> {
    /// The frame that `bytes` start with and what follows it, or nothing until all of it has come.
    pub fn split(bytes: &'a [u8]) -> Result<Option<(Self, &'a [u8])>, Junk> {
        let Some((header, rest)) = bytes.split_first_chunk::<HEADER>() else { return Ok(None) };
        let [transaction, protocol, length] =
            [0, 2, 4].map(|at| u16::from_be_bytes([header[at], header[at + 1]]));
        if protocol != 0 {
            return Err(Junk("the protocol id is not 0"));
        }
        // The length counts the unit.
        let length = usize::from(length).wrapping_sub(1);
        if !(1..=MOST_PDU_BYTES).contains(&length) {
            return Err(Junk("no frame has that length"));
        }
        Ok(rest
            .split_at_checked(length)
            .map(|(pdu, rest)| (Self { transaction, unit: header[6], pdu }, rest)))
    }

    /// Its bytes.
    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(HEADER + self.pdu.len());
        put_words(&mut bytes, &[self.transaction, 0, self.pdu.len() as u16 + 1]);
        bytes.push(self.unit);
        bytes.extend_from_slice(self.pdu);
        bytes
    }
}

/// Which of the two tables of bits, or of registers, a read is from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Table {
    /// Coils, or holding registers.
    Outputs,
    /// Discrete inputs, or input registers.
    Inputs,
}

/// What a client asks. Each has the first address that it concerns.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Request {
    /// Functions 1 and 2, with a count.
    ReadBits(Table, u16, u16),
    /// Functions 3 and 4, with a count.
    ReadRegisters(Table, u16, u16),
    /// Function 5.
    WriteCoil(u16, bool),
    /// Function 6.
    WriteRegister(u16, u16),
    /// Function 15.
    WriteCoils(u16, Vec<bool>),
    /// Function 16.
    WriteRegisters(u16, Vec<u16>),
}

/// What a server answers, unless it refuses.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reply {
    /// The bits that were read.
    Bits(Vec<bool>),
    /// The registers that were read.
    Registers(Vec<u16>),
    /// The write is made.
    Written,
}

fn put_words(bytes: &mut Vec<u8>, words: &[u16]) {
    for word in words {
        bytes.extend_from_slice(&word.to_be_bytes());
    }
}

fn put_counted_words(bytes: &mut Vec<u8>, words: &[u16]) {
    bytes.push(2 * words.len() as u8);
    put_words(bytes, words);
}

fn put_counted_bits(bytes: &mut Vec<u8>, bits: &[bool]) {
    bytes.push(bits.len().div_ceil(8) as u8);
    bytes
        .extend(bits.chunks(8).map(|bits| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit))));
}

/// The data after a byte count, if both are of this `size`.
fn counted(bytes: &[u8], size: usize) -> Option<&[u8]> {
    let (&count, data) = bytes.split_first()?;
    (usize::from(count) == size && data.len() == size).then_some(data)
}

fn counted_words(bytes: &[u8], count: u16) -> Option<Vec<u16>> {
    let pairs = counted(bytes, 2 * usize::from(count))?.as_chunks().0;
    Some(pairs.iter().map(|pair| u16::from_be_bytes(*pair)).collect())
}

fn counted_bits(bytes: &[u8], count: u16) -> Option<Vec<bool>> {
    let data = counted(bytes, usize::from(count).div_ceil(8))?;
    Some((0..usize::from(count)).map(|bit| data[bit / 8] >> (bit % 8) & 1 == 1).collect())
}

impl Request {
    /// Reads a request, or says how to refuse it.
    pub fn decode(pdu: &[u8]) -> Result<Self, Exception> {
        let Some((&function @ (1..=6 | 15 | 16), body)) = pdu.split_first() else {
            return Err(Exception::FUNCTION);
        };
        let (&[a, b, c, d], data) = body.split_first_chunk().ok_or(Exception::VALUE)?;
        let (start, word) = (u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d]));
        let table = if function % 2 == 1 { Table::Outputs } else { Table::Inputs };
        let request = match (function, word, data) {
            (1 | 2, 1..=MOST_BITS_READ, []) => Some(Self::ReadBits(table, start, word)),
            (3 | 4, 1..=MOST_REGISTERS_READ, []) => Some(Self::ReadRegisters(table, start, word)),
            (5, 0 | COIL_ON, []) => return Ok(Self::WriteCoil(start, word == COIL_ON)),
            (6, _, []) => return Ok(Self::WriteRegister(start, word)),
            (15, 1..=MOST_BITS_WRITTEN, _) => {
                counted_bits(data, word).map(|bits| Self::WriteCoils(start, bits))
            }
            (16, 1..=MOST_REGISTERS_WRITTEN, _) => {
                counted_words(data, word).map(|words| Self::WriteRegisters(start, words))
            }
            _ => None,
        };
        let request = request.ok_or(Exception::VALUE)?;
        start.checked_add(word - 1).map(|_| request).ok_or(Exception::ADDRESS)
    }

    /// The function code and the two words after it, which the reply to a write repeats.
    fn head(&self) -> (u8, [u16; 2]) {
        match *self {
            Self::ReadBits(table, start, count) => (1 + table as u8, [start, count]),
            Self::ReadRegisters(table, start, count) => (3 + table as u8, [start, count]),
            Self::WriteCoil(address, on) => (5, [address, if on { COIL_ON } else { 0 }]),
            Self::WriteRegister(address, value) => (6, [address, value]),
            Self::WriteCoils(start, ref bits) => (15, [start, bits.len() as u16]),
            Self::WriteRegisters(start, ref words) => (16, [start, words.len() as u16]),
        }
    }

    /// Its bytes. Its count must be one that [`Request::decode`] would take.
    pub fn encode(&self) -> Vec<u8> {
        let (function, words) = self.head();
        let mut pdu = vec![function];
        put_words(&mut pdu, &words);
        match self {
            Self::WriteCoils(_, bits) => put_counted_bits(&mut pdu, bits),
            Self::WriteRegisters(_, words) => put_counted_words(&mut pdu, words),
            _ => {}
        }
        pdu
    }
}

impl Exception {
    /// The bytes that refuse the request in `pdu`.
    pub fn encode(self, pdu: &[u8]) -> Vec<u8> {
        vec![pdu.first().map_or(FAILED, |function| function | FAILED), self.0]
    }
}

impl Reply {
    /// Its bytes, in answer to `request`.
    pub fn encode(&self, request: &Request) -> Vec<u8> {
        let (function, words) = request.head();
        let mut pdu = Vec::with_capacity(MOST_PDU_BYTES);
        pdu.push(function);
        match self {
            Self::Bits(bits) => put_counted_bits(&mut pdu, bits),
            Self::Registers(registers) => put_counted_words(&mut pdu, registers),
            Self::Written => put_words(&mut pdu, &words),
        }
        pdu
    }

    /// Reads the answer to `request`.
    pub fn decode(request: &Request, pdu: &[u8]) -> Result<Result<Self, Exception>, Junk> {
        let (function, [_, count]) = request.head();
        let reply = match (pdu, request) {
            (&[first, code], _) if first == function | FAILED => return Ok(Err(Exception(code))),
            ([first, data @ ..], Request::ReadBits(..)) if *first == function => {
                counted_bits(data, count).map(Self::Bits)
            }
            ([first, data @ ..], Request::ReadRegisters(..)) if *first == function => {
                counted_words(data, count).map(Self::Registers)
            }
            (_, Request::ReadBits(..) | Request::ReadRegisters(..)) => None,
            _ => (pdu == Self::Written.encode(request)).then_some(Self::Written),
        };
        reply.map(Ok).ok_or(Junk("the reply does not fit its request"))
    }
}

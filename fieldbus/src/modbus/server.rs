//! Answers requests from a node's map.

use std::collections::BTreeMap;
use std::sync::Arc;

use lineshaft_config::Address;
use lineshaft_control::signal::Access;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpListener;
use tokio::sync::Mutex;
use tokio::time::timeout;

use super::codec::{Exception, Frame, Reply, Request};
use super::map::{COMMAND, Coil, Map};
use crate::tcp::{self, IDLE_LIMIT};
use crate::{Connection, Port, Refused};

/// Several whole frames.
const BUFFER: usize = 2048;

/// An exception, and the reason that status gives for it.
struct Refusal(Exception, String);

impl From<Refused> for Refusal {
    fn from(refused: Refused) -> Self {
        let exception = match refused {
            Refused::Denied(_) => Exception::FUNCTION,
            Refused::ReadOnly(_) => Exception::ADDRESS,
            Refused::Invalid(_) => Exception::VALUE,
            // Not `busy`, on which clients try again by themselves: a start must not lie in wait.
            Refused::NotNow(_) => Exception::FAILURE,
            Refused::Unavailable(_) => Exception::NO_ANSWER,
        };
        Self(exception, refused.to_string())
    }
}

fn nothing_at(table: &str, address: u16) -> Refusal {
    Refusal(Exception::ADDRESS, format!("there is no {table} {address}; `lineshaft map` lists them"))
}

/// A Modbus server on one node. It answers any unit id.
pub struct Server {
    port: Port,
    map: Map,
    /// Writing a bit of a register reads the register first, so two such writes must not overlap.
    one_bit_writer: Mutex<()>,
}

impl Server {
    /// The server of `port`.
    pub fn new(port: Port) -> Self {
        Self { map: Map::of(port.station()), port, one_bit_writer: Mutex::default() }
    }

    /// Serves for as long as it is polled.
    pub async fn serve(self, listener: TcpListener) {
        let (port, server) = (self.port.clone(), Arc::new(self));
        let converse = |stream, connection| {
            let server = Arc::clone(&server);
            async move { server.converse(stream, connection).await }
        };
        tcp::serve(listener, port, converse).await;
    }

    /// Answers one client until it leaves, stalls or sends junk.
    pub async fn converse(&self, mut stream: impl AsyncRead + AsyncWrite + Unpin, connection: Connection) {
        let (mut buffer, mut filled) = ([0; BUFFER], 0);
        while let Ok(Ok(count @ 1..)) = timeout(IDLE_LIMIT, stream.read(&mut buffer[filled..])).await {
            filled += count;
            let mut rest = &buffer[..filled];
            loop {
                let frame;
                (frame, rest) = match Frame::split(rest) {
                    Ok(Some(split)) => split,
                    Ok(None) => break,
                    Err(junk) => return connection.malformed(junk),
                };
                let reply = Frame { pdu: &self.answer(frame.pdu, &connection).await, ..frame }.encode();
                let Ok(Ok(())) = timeout(IDLE_LIMIT, stream.write_all(&reply)).await else { return };
                connection.sent();
            }
            let used = filled - rest.len();
            buffer.copy_within(used..filled, 0);
            filled -= used;
        }
    }

    async fn answer(&self, pdu: &[u8], connection: &Connection) -> Vec<u8> {
        connection.received();
        let answered = match Request::decode(pdu) {
            Ok(request) => self.obey(&request, connection).await.map(|reply| reply.encode(&request)),
            Err(exception) => {
                let fault = if exception == Exception::FUNCTION {
                    "is not served"
                } else {
                    "has a wrong count or value"
                };
                Err(Refusal(exception, format!("function {} {fault}", pdu[0])))
            }
        };
        answered.unwrap_or_else(|Refusal(exception, why)| {
            connection.refused(why);
            exception.encode(pdu)
        })
    }

    async fn obey(&self, request: &Request, connection: &Connection) -> Result<Reply, Refusal> {
        match *request {
            Request::ReadBits(_, start, count) => return self.read_bits(start, count).await,
            Request::ReadRegisters(_, start, count) => return self.read_registers(start, count).await,
            Request::WriteCoil(address, on) => self.write_coils(address, &[on], connection).await?,
            Request::WriteCoils(start, ref bits) => self.write_coils(start, bits, connection).await?,
            Request::WriteRegister(address, word) => {
                self.write_registers(address, &[word], connection).await?
            }
            Request::WriteRegisters(start, ref words) => {
                self.write_registers(start, words, connection).await?
            }
        }
        Ok(Reply::Written)
    }

    /// Gaps read as 0, so that one request can span a block.
    async fn read_registers(&self, start: u16, count: u16) -> Result<Reply, Refusal> {
        let cells: Vec<_> = self.map.cells(start, start + (count - 1)).collect();
        let mut registers = vec![0; count.into()];
        if start == COMMAND {
            registers[0] = self.port.command_word();
        } else if cells.is_empty() {
            return Err(nothing_at("register", start));
        }
        let signals: Vec<Address> = cells.iter().map(|(_, cell)| cell.signal).collect();
        for ((at, cell), value) in cells.into_iter().zip(self.port.read(&signals).await?) {
            let words = self.map.encode(self.port.station(), cell, value, self.port.listen().word_order);
            for (address, word) in (at..at + cell.format.width()).zip(words) {
                if let Some(register) =
                    address.checked_sub(start).and_then(|at| registers.get_mut(usize::from(at)))
                {
                    *register = word;
                }
            }
        }
        Ok(Reply::Registers(registers))
    }

    async fn read_bits(&self, start: u16, count: u16) -> Result<Reply, Refusal> {
        let coils: Vec<Option<Coil>> = (start..=start + (count - 1)).map(|at| self.map.coil(at)).collect();
        if coils.iter().all(Option::is_none) {
            return Err(nothing_at("coil", start));
        }
        let signal = |coil: &Coil| match *coil {
            Coil::Signal(signal) => Some(signal),
            Coil::BitOf(cell, _) => Some(cell.signal),
            Coil::Command(_) => None,
        };
        let signals: Vec<Address> = coils.iter().flatten().filter_map(signal).collect();
        let mut words = self.port.read(&signals).await?.into_iter().map(|value| value as i64);
        let state = |coil: Option<Coil>| match coil {
            None => false,
            Some(Coil::Signal(_)) => words.next().is_some_and(|word| word != 0),
            Some(Coil::BitOf(_, bit)) => words.next().is_some_and(|word| word >> bit & 1 == 1),
            Some(Coil::Command(code)) => self.port.command_bit(code),
        };
        Ok(Reply::Bits(coils.into_iter().map(state).collect()))
    }

    async fn write_registers(
        &self,
        start: u16,
        words: &[u16],
        connection: &Connection,
    ) -> Result<(), Refusal> {
        connection.check_writable()?;
        let (station, last) = (self.port.station(), start + (words.len() as u16 - 1));
        let command = (start == COMMAND).then(|| words[0]);
        let (mut values, mut unclaimed, mut has_target) = (Vec::new(), words.to_vec(), command.is_some());
        for (at, cell) in self.map.cells(start, last) {
            let width = usize::from(cell.format.width());
            let own = at.checked_sub(start).and_then(|at| unclaimed[usize::from(at)..].get_mut(..width));
            let own = own.ok_or_else(|| {
                Refusal(
                    Exception::ADDRESS,
                    format!("registers {at} and {} are one value; write both at once", at + 1),
                )
            })?;
            let value = self.map.decode(station, cell, own, self.port.listen().word_order);
            own.fill(0);
            // A block may run across a constant, as across a gap, if it leaves it as it is.
            let signal = station.directory.signal(cell.signal);
            if signal.access != Access::Constant
                || value.is_none_or(|value| value as f32 != signal.default as f32)
            {
                has_target = true;
                values.extend(value.map(|value| (cell.signal, value)));
            }
        }
        let stray = (start..=last).zip(unclaimed).find(|(at, word)| *at != COMMAND && *word != 0);
        match stray.map(|(at, _)| at).or((!has_target).then_some(start)) {
            Some(at) => Err(nothing_at("writable register", at)),
            None => self.apply(&values, command, connection).await,
        }
    }

    async fn write_coils(&self, start: u16, bits: &[bool], connection: &Connection) -> Result<(), Refusal> {
        connection.check_writable()?;
        let (station, order) = (self.port.station(), self.port.listen().word_order);
        let alone = self.one_bit_writer.lock().await;
        let (mut values, mut commands) = (BTreeMap::new(), Vec::new());
        for (at, &on) in (start..=u16::MAX).zip(bits) {
            match self.map.coil(at).ok_or_else(|| nothing_at("coil", at))? {
                Coil::Signal(signal) => drop(values.insert(signal, f64::from(on))),
                Coil::BitOf(cell, bit) => {
                    let old = match values.get(&cell.signal) {
                        Some(old) => *old,
                        None => self.port.read(&[cell.signal]).await?[0],
                    };
                    let word = old as i64 as u16 & !(1 << bit) | u16::from(on) << bit;
                    values
                        .extend(self.map.decode(station, cell, &[word], order).map(|new| (cell.signal, new)));
                }
                Coil::Command(code) => commands.push((code, on)),
            }
        }
        // Command coils have no other coil next to them, so a request has only one kind.
        if values.is_empty() {
            drop(alone);
            return Ok(connection.write_command_bits(&commands).await?);
        }
        Ok(connection.write(&Vec::from_iter(values)).await?)
    }

    /// A start comes after its setpoints. A stop comes before them, so that no bad value can hold it up.
    async fn apply(
        &self,
        values: &[(Address, f64)],
        command: Option<u16>,
        client: &Connection,
    ) -> Result<(), Refusal> {
        let is_stop = command.is_some_and(|code| self.port.station().is_stop(code));
        match command {
            Some(stop) if is_stop => client.write_command_word(stop).await?,
            Some(other) => client.check_command_word(other)?,
            None => {}
        }
        if !values.is_empty() {
            client.write(values).await?;
        }
        if let Some(other) = command.filter(|_| !is_stop) {
            client.write_command_word(other).await?;
        }
        Ok(())
    }
}

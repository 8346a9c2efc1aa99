//! The slave's state machine. It is given telegrams and the time, and does no I/O.

use std::ops::Range;
use std::time::Duration;

use super::ppo::{self, WORDS};
use super::telegram::{ACKNOWLEDGE, Telegram};

/// The ACCel500's, so that a master that is configured for that drive needs no change.
pub(super) const IDENT: u16 = 0x9500;
const BROADCAST: u8 = 127;
const NO_MASTER: u8 = 0xFF;

/// Bits and functions of the function code.
mod control {
    pub(super) const REQUEST: u8 = 0x40;
    pub(super) const COUNT_BIT: u8 = 0x20;
    pub(super) const COUNT_VALID: u8 = 0x10;
    pub(super) const FUNCTION: u8 = 0x0F;
    pub(super) const SEND_LOW: u8 = 4;
    pub(super) const SEND_HIGH: u8 = 6;
    pub(super) const STATUS: u8 = 9;
    pub(super) const EXCHANGE_LOW: u8 = 12;
    pub(super) const EXCHANGE_HIGH: u8 = 13;
    pub(super) const OK: u8 = 0;
    pub(super) const NOT_ACTIVE: u8 = 3;
    pub(super) const DATA: u8 = 8;
}

mod service {
    pub(super) const READ_INPUTS: u8 = 0x38;
    pub(super) const READ_OUTPUTS: u8 = 0x39;
    pub(super) const GLOBAL_CONTROL: u8 = 0x3A;
    pub(super) const GET_CONFIGURATION: u8 = 0x3B;
    pub(super) const DIAGNOSIS: u8 = 0x3C;
    pub(super) const SET_PARAMETERS: u8 = 0x3D;
    pub(super) const CHECK_CONFIGURATION: u8 = 0x3E;
}

/// Bits of Set_Prm, of Global_Control, and of the first two bytes of the diagnosis.
mod flag {
    pub(super) const LOCK: u8 = 0x80;
    pub(super) const UNLOCK: u8 = 0x40;
    pub(super) const SYNC: u8 = 0x20;
    pub(super) const UNSYNC: u8 = 0x10;
    pub(super) const FREEZE: u8 = 0x08;
    pub(super) const UNFREEZE: u8 = 0x04;
    pub(super) const CLEAR: u8 = 0x02;
    pub(super) const WATCHDOG: u8 = 0x08;
    pub(super) const NOT_READY: u8 = 0x02;
    pub(super) const BAD_CONFIGURATION: u8 = 0x04;
    pub(super) const BAD_PARAMETERS: u8 = 0x40;
    pub(super) const WANTS_PARAMETERS: u8 = 0x01;
    pub(super) const ALWAYS: u8 = 0x04;
    pub(super) const FROZEN: u8 = 0x10;
    pub(super) const SYNCED: u8 = 0x20;
}

/// The least delay before a reply, in bit times, until a master sets another.
const LEAST_DELAY: u8 = 11;

/// What the slave needs to know of its drive.
#[derive(Debug, Clone, Copy)]
pub struct Drive {
    /// Its station address.
    pub station: u8,
    /// The PPO type that it is set to. A master may use any type whose words are among that one's.
    pub ppo_type: usize,
    /// The words for the master, as in PPO 5.
    pub inputs: [u16; WORDS],
}

/// What a telegram means for the drive.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Effect {
    /// These of its words are to take these values. There are none yet in sync mode before the first sync.
    Outputs { master: u8, words: Range<usize>, values: Option<[u16; WORDS]>, watchdog: Option<Duration> },
    /// The master has let go, in this way.
    Lost(&'static str),
    /// Something was refused, for this reason.
    Refused(&'static str),
}

#[derive(Debug, Clone, Copy)]
struct Master {
    station: u8,
    watchdog: Option<Duration>,
    groups: u8,
    heard: Duration,
}

#[derive(Debug, Default)]
struct Exchange {
    words: Range<usize>,
    /// The newest outputs, and those in force. They differ only in sync mode.
    received: Option<[u16; WORDS]>,
    in_force: Option<[u16; WORDS]>,
    synced: bool,
    frozen: Option<[u16; WORDS]>,
    cleared: bool,
}

/// A DP-V0 slave. It waits for parameters until it has a master, and then for its configuration.
#[derive(Debug, Default)]
pub struct Slave {
    master: Option<Master>,
    exchange: Option<Exchange>,
    /// The fault bits of the diagnosis.
    faults: u8,
    delay: u8,
    /// The sender and count bit of the last request, and its reply, in case that was lost.
    last: Option<(u8, u8, Vec<u8>)>,
    effects: Vec<Effect>,
    /// When the telegram in hand came.
    now: Duration,
}

fn bytes(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

fn reply(request: &Telegram, control: u8, data: Vec<u8>) -> Vec<u8> {
    let services = if data.is_empty() { [None; 2] } else { [request.from_service, request.to_service] };
    let [to_service, from_service] = services;
    Telegram { to: request.from, from: request.to, control, to_service, from_service, data }.encode()
}

impl Slave {
    /// Handles a telegram that came at the time `now`, and returns the bytes of its reply, if it has one.
    pub fn handle(&mut self, request: &Telegram, drive: &Drive, now: Duration) -> Option<Vec<u8>> {
        self.effects.clear();
        self.now = now;
        if request.control & control::REQUEST == 0 || ![drive.station, BROADCAST].contains(&request.to) {
            return None;
        }
        self.check_watchdog(request.from);
        match request.control & control::FUNCTION {
            control::SEND_LOW | control::SEND_HIGH => {
                if request.to_service == Some(service::GLOBAL_CONTROL) && self.is_master(request.from) {
                    self.control_globally(&request.data, drive);
                }
                None
            }
            _ if request.to == BROADCAST => None,
            control::STATUS => Some(reply(request, control::OK, Vec::new())),
            control::EXCHANGE_LOW | control::EXCHANGE_HIGH => Some(self.answer_once(request, drive)),
            _ => Some(reply(request, control::NOT_ACTIVE, Vec::new())),
        }
    }

    /// What the last telegram means for the drive.
    pub(super) fn effects(&self) -> &[Effect] {
        &self.effects
    }

    /// The least time before a reply, in bit times.
    pub(super) fn delay(&self) -> u8 {
        self.delay.max(LEAST_DELAY)
    }

    fn is_master(&self, station: u8) -> bool {
        self.master.is_some_and(|master| master.station == station)
    }

    /// Only a telegram can show the slave's state, so the expiry is noticed when the next one comes.
    fn check_watchdog(&mut self, sender: u8) {
        let Some(master) = &mut self.master else { return };
        if master.watchdog.is_some_and(|watchdog| self.now.saturating_sub(master.heard) > watchdog) {
            self.restart(0, "went silent");
            self.last = None;
        } else if master.station == sender {
            master.heard = self.now;
        }
    }

    fn restart(&mut self, faults: u8, how: &'static str) {
        (self.master, self.faults) = (None, faults);
        if self.exchange.take().is_some() {
            self.effects.push(Effect::Lost(how));
        }
    }

    fn refuse(&mut self, fault: u8, why: &'static str) {
        self.effects.push(Effect::Refused(why));
        self.restart(fault, "left data exchange");
    }

    /// A request that is sent again gets the same reply, and does not act twice.
    fn answer_once(&mut self, request: &Telegram, drive: &Drive) -> Vec<u8> {
        let count = request.control & control::COUNT_BIT;
        if let Some((sender, last_count, reply)) = &self.last
            && request.control & control::COUNT_VALID != 0
            && (*sender, *last_count) == (request.from, count)
        {
            return reply.clone();
        }
        let reply =
            self.answer(request, drive).unwrap_or_else(|| reply(request, control::NOT_ACTIVE, Vec::new()));
        self.last = Some((request.from, count, reply.clone()));
        reply
    }

    fn answer(&mut self, request: &Telegram, drive: &Drive) -> Option<Vec<u8>> {
        let data = match request.to_service {
            None => {
                self.take_outputs(request)?;
                self.inputs(drive)?
            }
            Some(service::READ_INPUTS) => self.inputs(drive)?,
            Some(service::READ_OUTPUTS) => {
                let exchange = self.exchange.as_ref()?;
                bytes(&exchange.in_force.unwrap_or_default()[exchange.words.clone()])
            }
            Some(service::GET_CONFIGURATION) => {
                let words = self.exchange.as_ref().map(|exchange| exchange.words.clone());
                ppo::identifiers(&words.unwrap_or(ppo::words(drive.ppo_type)))
            }
            Some(service::DIAGNOSIS) => self.diagnosis(),
            Some(service::SET_PARAMETERS) => {
                self.set_parameters(request);
                return Some(vec![ACKNOWLEDGE]);
            }
            Some(service::CHECK_CONFIGURATION) => {
                self.check_configuration(request, drive);
                return Some(vec![ACKNOWLEDGE]);
            }
            Some(_) => return None,
        };
        Some(reply(request, control::DATA, data))
    }

    fn inputs(&self, drive: &Drive) -> Option<Vec<u8>> {
        let exchange = self.exchange.as_ref()?;
        Some(bytes(&exchange.frozen.unwrap_or(drive.inputs)[exchange.words.clone()]))
    }

    fn diagnosis(&self) -> Vec<u8> {
        let bit = |flag: u8, is_set: bool| if is_set { flag } else { 0 };
        let exchange = self.exchange.as_ref();
        let first = self.faults | bit(flag::NOT_READY, exchange.is_none());
        let second = flag::ALWAYS
            | bit(flag::WANTS_PARAMETERS, self.master.is_none())
            | bit(flag::WATCHDOG, self.master.is_some_and(|master| master.watchdog.is_some()))
            | bit(flag::FROZEN, exchange.is_some_and(|exchange| exchange.frozen.is_some()))
            | bit(flag::SYNCED, exchange.is_some_and(|exchange| exchange.synced));
        let master = self.master.map_or(NO_MASTER, |master| master.station);
        [[first, second, 0, master].as_slice(), &IDENT.to_be_bytes()].concat()
    }

    fn set_parameters(&mut self, request: &Telegram) {
        if self.master.is_some() && !self.is_master(request.from) {
            return self.effects.push(Effect::Refused("another master has this slave"));
        }
        // Some masters add the three status bytes of DP-V1, which ask for nothing while they are zero.
        let (&[flags, factor_1, factor_2, delay, high, low, groups], [] | [0, 0, 0]) =
            request.data.split_first_chunk().unwrap_or((&[0; 7], &[1]))
        else {
            return self.refuse(flag::BAD_PARAMETERS, "Set_Prm must have 7 bytes");
        };
        let watchdog = Duration::from_millis(10 * u64::from(factor_1) * u64::from(factor_2));
        let watchdog = (flags & flag::WATCHDOG != 0).then_some(watchdog);
        if flags & flag::UNLOCK != 0 {
            return self.restart(0, "released the slave");
        } else if u16::from_be_bytes([high, low]) != IDENT {
            return self.refuse(flag::BAD_PARAMETERS, "the ident number must be 9500 hex");
        } else if watchdog == Some(Duration::ZERO) {
            return self.refuse(flag::BAD_PARAMETERS, "a watchdog factor is 0");
        }
        if delay != 0 {
            self.delay = delay;
        }
        if flags & flag::LOCK != 0 {
            self.restart(0, "started again");
            self.master = Some(Master { station: request.from, watchdog, groups, heard: self.now });
        }
    }

    fn check_configuration(&mut self, request: &Telegram, drive: &Drive) {
        if !self.is_master(request.from) {
            return;
        }
        let own = ppo::words(drive.ppo_type);
        match ppo::configured(&request.data).filter(|words| own.start <= words.start && words.end <= own.end)
        {
            Some(words) if self.exchange.as_ref().is_some_and(|exchange| exchange.words == words) => {}
            Some(words) if self.exchange.is_none() => {
                self.exchange = Some(Exchange { words, ..Exchange::default() })
            }
            _ => self.refuse(
                flag::BAD_CONFIGURATION,
                "the configuration is no PPO type within the drive's `ppo_type`",
            ),
        }
    }

    fn take_outputs(&mut self, request: &Telegram) -> Option<()> {
        let is_master = self.is_master(request.from);
        let exchange = self.exchange.as_mut().filter(|_| is_master)?;
        if request.data.is_empty() || exchange.cleared {
            self.clear();
        } else if request.data.len() == 2 * exchange.words.len() {
            let mut values = [0; WORDS];
            for (value, pair) in values[exchange.words.clone()].iter_mut().zip(request.data.as_chunks().0) {
                *value = u16::from_be_bytes(*pair);
            }
            exchange.received = Some(values);
            if !exchange.synced {
                exchange.in_force = exchange.received;
            }
            self.pass_outputs();
        } else {
            self.refuse(flag::BAD_CONFIGURATION, "the outputs do not have the configured length");
            return None;
        }
        Some(())
    }

    fn pass_outputs(&mut self) {
        if let (Some(master), Some(exchange)) = (self.master, &self.exchange) {
            let (words, values) = (exchange.words.clone(), exchange.in_force);
            self.effects.push(Effect::Outputs {
                master: master.station,
                words,
                values,
                watchdog: master.watchdog,
            });
        }
    }

    fn clear(&mut self) {
        if let Some(exchange) = &mut self.exchange {
            (exchange.received, exchange.in_force) = (None, None);
            self.effects.push(Effect::Lost("went idle"));
        }
    }

    fn control_globally(&mut self, data: &[u8], drive: &Drive) {
        let (Some(master), Some(exchange), &[command, groups]) = (self.master, &mut self.exchange, data)
        else {
            return;
        };
        if groups != 0 && groups & master.groups == 0 {
            return;
        }
        let asks = |flag: u8| command & flag != 0;
        // Where a command and its opposite come together, the opposite wins.
        if asks(flag::FREEZE | flag::UNFREEZE) {
            exchange.frozen = (!asks(flag::UNFREEZE)).then_some(drive.inputs);
        }
        if asks(flag::SYNC | flag::UNSYNC) {
            (exchange.synced, exchange.in_force) = (!asks(flag::UNSYNC), exchange.received);
        }
        exchange.cleared = asks(flag::CLEAR);
        if exchange.cleared {
            self.clear();
        } else if asks(flag::SYNC | flag::UNSYNC) && exchange.in_force.is_some() {
            self.pass_outputs();
        }
    }
}

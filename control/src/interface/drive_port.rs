//! The drive's end of a port.

use super::command::{Answer, Command, CommandBit, Loopback};
use super::mapping::{Mapping, Mappings};
use super::registers::{DATA, DRIVE_WORD, LOOPBACK};
use super::wire::{Receiver, Socket};
use super::{PortError, Ports};
use crate::node::{Blueprint, Event, Scan, Severity};
use crate::signal::{Signal, Slot, Table};
use crate::time;
use crate::word;

/// How long the host must hold its reset bit, in seconds.
const RESET_TIME: f64 = 0.06;

/// The signals by which a port knows its drive's state.
#[derive(Debug, Clone, Copy)]
pub struct DriveStatus {
    /// A bit that is 1 while the motor is powered. Control changes hands only while it is 0.
    pub running: Slot,
    /// A bit that is 1 from a trip until its reset.
    pub faulted: Slot,
    /// The number of the fault, or 0. The host sees up to 255.
    pub fault_code: Slot,
    /// A bit that is 1 for one scan after a reset, whoever gave it.
    pub reset: Slot,
}

crate::signals! {
    /// The signals that a port adds to its drive.
    pub struct HostSignals {
        /// The host commands run.
        host_run = Signal::bit(),
        /// The host commands jog.
        host_jog = Signal::bit(),
        /// On for one scan when the host resets the drive.
        host_reset = Signal::bit(),
        /// The host has control of the drive.
        host_in_control = Signal::bit(),
        /// The host or its link failed while it had control.
        host_lost = Signal::bit(),
        /// The first register whose value is out of range, or 0.
        host_rejected_register = Signal::whole(),
        /// The host may take control.
        host_allowed = Signal::bit().stopped(1.0),
        /// The longest that the host may take to return the loop-back word.
        host_loopback_time = Signal::analog("s").stopped(1.0).range(0.1, 3.0),
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Control {
    Local,
    /// With the cycles since the host last returned the loop-back word, and whether it ever has.
    Host {
        silence: u64,
        answered: bool,
    },
    Lost,
    /// A reset has given a lost host one loop-back time to return, of which these cycles have passed.
    Awaited(u64),
}

/// The drive's end of a port. As declared it is in its power-up state: clone it for each running drive.
#[derive(Debug, Clone)]
pub struct DrivePort {
    number: usize,
    status: DriveStatus,
    signals: HostSignals,
    socket: Socket,
    mappings: Mappings,
    receiver: Receiver,
    loopback: Loopback,
    control: Control,
    commands: [CommandBit; 3],
}

impl DrivePort {
    const LINK_LOST: Event = Event::new(
        Severity::Warning,
        "host-link-lost",
        "The interface module stopped transmitting. Check its node, its port status and TRANSMIT ENABLE.",
    );
    const SILENT: Event = Event::new(
        Severity::Warning,
        "host-silent",
        "The host stopped copying `loopback_out` to `loopback_in`. Check its program.",
    );
    const MISMATCH: Event = Event::new(
        Severity::Warning,
        "host-loopback-wrong",
        "The host wrote something other than `loopback_out` to `loopback_in`. Check its program.",
    );

    /// Adds the signals of port `number`, from 1, to `drive`, whose ranges must be final by now.
    pub fn declare(
        drive: &mut Blueprint,
        number: usize,
        status: DriveStatus,
        mappings: &[Mapping],
    ) -> Result<Self, PortError> {
        if !(1..=Ports::Four.count()).contains(&number) {
            return Err(PortError::Port(format!("there is no port {number}; ports are numbered 1 to 4")));
        }
        Ok(Self {
            number,
            status,
            mappings: Mappings::new(drive, number, mappings)?,
            signals: HostSignals::declare(&mut drive.catalog),
            socket: Socket::declare(&mut drive.catalog, "host_link_ok".to_owned()),
            receiver: Receiver::new(),
            loopback: Loopback::new(),
            control: Control::Local,
            commands: [Command::Run, Command::Jog, Command::Reset].map(CommandBit::new),
        })
    }

    /// The bits to wire to the drive's inputs and fault logic.
    pub fn signals(&self) -> HostSignals {
        self.signals
    }

    /// What its registers stand for.
    pub fn mappings(&self) -> impl Iterator<Item = Mapping> {
        self.mappings.all()
    }

    /// The port's part of [`Device::settings_changed`](crate::node::Device::settings_changed).
    pub fn settings_changed(&mut self, table: &mut Table, changed: &[(Slot, f64)]) {
        self.mappings.set_aside(table, changed);
    }

    /// Whether `setting` holds a value of the host's.
    pub(crate) fn is_lent(&self, setting: Slot) -> bool {
        self.mappings.is_lent(setting)
    }

    /// The most parameters that one scan can set.
    pub(crate) fn most_writes(&self) -> usize {
        self.mappings.most_writes()
    }

    pub(super) fn number(&self) -> usize {
        self.number
    }

    pub(super) fn socket(&self) -> &Socket {
        &self.socket
    }

    /// Takes the module's frame and fills the reply. Call it at the start of the drive's scan.
    ///
    /// `changed` is refilled with the parameters that this scan set, which are not to be retained.
    pub fn scan(&mut self, scan: &mut Scan<'_>, changed: &mut Vec<(Slot, f64)>) {
        changed.clear();
        let received = self.receiver.receive(&self.socket, scan.table).is_ok();
        let answer = self.loopback.hear(self.receiver.image[LOOPBACK]);
        self.control = self.next_control(received, answer, scan);
        if matches!(self.control, Control::Host { .. }) {
            self.mappings.apply(&self.receiver.image, scan, changed);
        } else if !scan.table.bit(self.status.running) {
            self.mappings.restore(scan.table, changed);
        }
        self.pass_commands(scan.table);
        self.reply(scan);
    }

    fn next_control(&mut self, received: bool, answer: Answer, scan: &mut Scan<'_>) -> Control {
        let table = &*scan.table;
        let stopped = !table.bit(self.status.running);
        let wanted = table.bit(self.socket.terms.enabled) && table.bit(self.signals.host_allowed);
        let patience = time::cycles(table[self.signals.host_loopback_time]);
        let right = answer == Answer::Right;
        if !wanted {
            // The host may change any register before it transmits again.
            self.receiver.forget();
        }
        let loss = match self.control {
            _ if stopped && !wanted => return Control::Local,
            Control::Local if stopped && received => return Control::Host { silence: 0, answered: right },
            Control::Lost if stopped && received && right => {
                return Control::Host { silence: 0, answered: true };
            }
            Control::Lost if stopped && table.bit(self.status.reset) => return Control::Awaited(0),
            Control::Local | Control::Lost => return self.control,
            Control::Awaited(_) if received && right => return Control::Host { silence: 0, answered: true },
            Control::Awaited(waited) if waited < patience => return Control::Awaited(waited + 1),
            Control::Awaited(_) if received => Self::SILENT,
            Control::Awaited(_) => Self::LINK_LOST,
            Control::Host { .. } if !(wanted && received) => Self::LINK_LOST,
            Control::Host { .. } if right => return Control::Host { silence: 0, answered: true },
            Control::Host { .. } if answer == Answer::Wrong => Self::MISMATCH,
            Control::Host { silence, .. } if silence >= patience => Self::SILENT,
            Control::Host { silence, answered } => return Control::Host { silence: silence + 1, answered },
        };
        scan.record(loss);
        Control::Lost
    }

    fn pass_commands(&mut self, table: &mut Table) {
        let (signals, command_word) = (self.signals, self.receiver.image[DRIVE_WORD]);
        let in_control = matches!(self.control, Control::Host { .. });
        let handshaking = matches!(self.control, Control::Host { answered: true, .. });
        let may_move = in_control && !table.bit(self.status.faulted);
        let [run, jog, reset] = &mut self.commands;
        table.set_bit(signals.host_run, run.scans_on(command_word, may_move) > 0);
        table.set_bit(signals.host_jog, jog.scans_on(command_word, may_move) > 0);
        table.set_bit(
            signals.host_reset,
            reset.scans_on(command_word, handshaking) == time::cycles(RESET_TIME),
        );
        table.set_bit(signals.host_in_control, in_control);
        table.set_bit(signals.host_lost, self.control == Control::Lost);
        table[signals.host_rejected_register] = self.mappings.first_rejected().unwrap_or(0) as f64;
    }

    fn reply(&self, scan: &mut Scan<'_>) {
        let (table, signals, status) = (&mut *scan.table, self.signals, self.status);
        let bits = [
            signals.host_in_control,
            status.running,
            status.faulted,
            signals.host_lost,
            signals.host_rejected_register,
        ];
        let trip_code = u16::from(table[status.fault_code] as u8);
        let mut image = [0; DATA];
        image[DRIVE_WORD] = trip_code << 8 | word::pack(&bits.map(|slot| table.bit(slot)));
        image[LOOPBACK] = self.loopback.question;
        self.mappings.report(table, &mut image);
        self.socket.outgoing.send(&image, self.socket.terms.ports(table), scan.cycle, table);
    }
}

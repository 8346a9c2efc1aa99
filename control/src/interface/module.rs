//! The module as a device.

use super::Ports;
use super::registers::{self, Configuration, FOUR_PORT_BITS, LOOPBACK, Map, PortRegisters};
use super::wire::{Overdue, Receiver, Socket};
use crate::line::Orders;
use crate::node::{Blueprint, Device, Event, Refusal, Scan, Severity};
use crate::signal::{Catalog, Signal, Slot, Table};
use crate::time::Edge;
use crate::word;

crate::signals! {
    struct Signals {
        /// The first port that has a fault.
        fault = Signal::choice(["none", "port-1-fault", "port-2-fault", "port-3-fault", "port-4-fault"]),
        /// Added to the time limits at both ends of each port, to ride through lost frames.
        link_grace = Signal::analog("s").live(0.0).range(0.0, 0.5),
    }
}

/// An interface module before it runs.
#[derive(Debug, Clone)]
pub struct InterfaceDesign(Module);

impl InterfaceDesign {
    /// Adds the registers and settings of a module with this many `ports` to `module`.
    pub fn declare(module: &mut Blueprint, ports: Ports) -> Self {
        module.commands = vec!["reset"];
        let catalog = &mut module.catalog;
        let mut map = Map::new(catalog);
        let configuration = map.module(ports);
        let registers: Vec<_> = (1..=ports.count()).map(|number| map.port(number)).collect();
        Self(Module {
            configuration,
            signals: Signals::declare(catalog),
            orders: catalog.mirror(Orders::declare),
            line_reset: Edge::default(),
            ports: (1..).zip(registers).map(|(number, own)| Port::declare(catalog, number, own)).collect(),
            mode: ports,
            next_mode: ports,
        })
    }

    /// The module at power-up.
    pub fn device(&self) -> Box<dyn Device> {
        Box::new(self.0.clone())
    }

    /// Its copy of the line's orders, of which it heeds the reset.
    pub fn orders(&self) -> Orders {
        self.0.orders
    }

    pub(super) fn socket(&self, port: usize) -> Option<&Socket> {
        self.0.ports.get(port - 1).map(|port| &port.socket)
    }
}

#[derive(Debug, Clone)]
struct Module {
    configuration: Configuration,
    signals: Signals,
    orders: Orders,
    line_reset: Edge,
    ports: Vec<Port>,
    mode: Ports,
    /// A new mode waits here for a scan, which makes the manual's 14 ms.
    next_mode: Ports,
}

impl Module {
    fn wanted_mode(&self, table: &Table) -> Ports {
        Ports::four_if(word::bits(table[self.configuration.control]) & FOUR_PORT_BITS != 0)
    }

    fn reset(&mut self) {
        self.ports.iter_mut().for_each(Port::recover);
    }
}

impl Device for Module {
    fn scan(&mut self, scan: &mut Scan<'_>) {
        if self.mode != self.next_mode {
            self.mode = self.next_mode;
            self.ports.iter_mut().for_each(Port::start_over);
        }
        if self.line_reset.rose(scan.table.bit(self.orders.line_reset)) {
            self.reset();
        }
        self.next_mode = self.wanted_mode(scan.table);
        scan.table[self.configuration.status] = registers::configuration_word(self.mode);
        for (position, port) in self.ports.iter_mut().enumerate() {
            let terms = port.socket.terms;
            scan.table.set_bit(terms.four_ports, self.mode == Ports::Four);
            scan.table[terms.grace] = scan.table[self.signals.link_grace];
            if position < self.mode.count() {
                port.receive(scan);
            }
            port.transmit(self.mode, scan);
            port.show(scan.table);
        }
        let faulted = self.ports.iter().position(|port| port.fault.is_some());
        scan.table[self.signals.fault] = faulted.map_or(0.0, |position| position as f64 + 1.0);
    }

    fn command(&mut self, _command: usize, _scan: &mut Scan<'_>) -> Result<Vec<(Slot, f64)>, Refusal> {
        self.reset();
        Ok(Vec::new())
    }

    fn check_write(&self, proposed: &Table, _written: &[(Slot, f64)]) -> Result<(), Refusal> {
        let wanted = self.wanted_mode(proposed);
        if wanted.count() > self.ports.len() {
            return Err(Refusal::Invalid("configuration: this module has only one port".to_owned()));
        }
        let Some(last) = self.ports.iter().rposition(|port| port.is_enabled(proposed)) else {
            return Ok(());
        };
        let why = if wanted != self.mode || wanted != self.next_mode {
            "no port may transmit from a change of `configuration` until `configuration_status` shows it"
        } else if last >= wanted.count() {
            "only port 1 transmits in one-port mode; set bit 2 of `configuration` first"
        } else {
            return Ok(());
        };
        Err(Refusal::NotNow(format!("port_{}.control: {why}", last + 1)))
    }
}

#[derive(Debug, Clone)]
struct Port {
    registers: PortRegisters,
    socket: Socket,
    data_received_signal: Slot,
    fault_signal: Slot,
    auto_loopback: Slot,
    receiver: Receiver,
    data_received: bool,
    fault: Option<Overdue>,
    was_enabled: bool,
    stood_in: bool,
}

impl Port {
    const FAULTS: [&str; 3] = ["none", "high-speed-data", "low-speed-data"];
    // A warning, because it is the drive's own trip that stops the line.
    const FAULT: Event = Event::new(
        Severity::Warning,
        "port-fault",
        "Check the drive's node and the network. Once data is received, reset or raise TRANSMIT ENABLE anew.",
    );
    const STANDING_IN: Event = Event::new(
        Severity::Warning,
        "auto-loopback",
        "The drive cannot notice a dead host. Turn it off when commissioning is done.",
    );

    fn declare(catalog: &mut Catalog, number: usize, registers: PortRegisters) -> Self {
        let name = |name: &str| format!("port_{number}.{name}");
        let mut add = |own, signal: Signal, about| catalog.add(signal.named(name(own)).about(about));
        Self {
            data_received_signal: add("data_received", Signal::bit(), "The input registers are valid."),
            fault_signal: add(
                "fault",
                Signal::choice(Self::FAULTS),
                "The first fault since the last recovery.",
            ),
            auto_loopback: add(
                "auto_loopback",
                Signal::bit().volatile(0.0),
                "The module returns the loop-back word itself, in place of a host.",
            ),
            socket: Socket::declare(catalog, name("link_ok")),
            registers,
            receiver: Receiver::new(),
            data_received: false,
            fault: None,
            was_enabled: false,
            stood_in: false,
        }
    }

    fn is_enabled(&self, table: &Table) -> bool {
        word::has(word::bits(table[self.registers.control]), 0)
    }

    /// Drops DATA RECEIVED without a fault, since the drive has yet to learn the new pace.
    fn start_over(&mut self) {
        self.receiver.forget();
        self.data_received = false;
    }

    /// Clears the fault, if the drive is heard again.
    fn recover(&mut self) {
        self.fault = self.fault.filter(|_| !self.data_received);
    }

    fn receive(&mut self, scan: &mut Scan<'_>) {
        let reception = self.receiver.receive(&self.socket, scan.table);
        if let (Err(overdue), true, None) = (reception, self.data_received, self.fault) {
            self.fault = Some(overdue);
            scan.record(Self::FAULT.with_value(self.fault_signal, f64::from(overdue as u8)));
        }
        self.data_received = reception.is_ok();
        for (slot, input) in self.registers.inputs.iter().zip(&self.receiver.image) {
            scan.table[*slot] = word::signed(*input);
        }
    }

    fn transmit(&mut self, mode: Ports, scan: &mut Scan<'_>) {
        let enabled = self.is_enabled(scan.table);
        if enabled && !self.was_enabled {
            self.recover();
        }
        self.was_enabled = enabled;
        scan.table.set_bit(self.socket.terms.enabled, enabled);
        self.stand_in_for_host(scan);
        if enabled && self.fault.is_none() {
            let image = self.registers.outputs.map(|slot| word::bits(scan.table[slot]));
            self.socket.outgoing.send(&image, mode, scan.cycle, scan.table);
        } else {
            self.socket.outgoing.send_nothing(scan.table);
        }
    }

    fn stand_in_for_host(&mut self, scan: &mut Scan<'_>) {
        let stands_in = scan.table.bit(self.auto_loopback);
        if stands_in {
            scan.table[self.registers.outputs[LOOPBACK]] = scan.table[self.registers.inputs[LOOPBACK]];
        }
        if stands_in && !self.stood_in {
            scan.record(Self::STANDING_IN.about(self.auto_loopback));
        }
        self.stood_in = stands_in;
    }

    fn show(&self, table: &mut Table) {
        let code = self.fault.map_or(0, |overdue| overdue as u16);
        table[self.registers.status] = f64::from(code << 8 | word::pack(&[self.data_received, code != 0]));
        table.set_bit(self.data_received_signal, self.data_received);
        table[self.fault_signal] = f64::from(code);
    }
}

//! The register map. Each register is a signal with a name and the label `REGISTER n`.

use super::Ports;
use crate::signal::{Catalog, Signal, Slot};
use crate::word;

/// Registers from one port's base to the next.
pub(super) const PORT_SPAN: usize = 512;
/// Data registers in each direction.
pub(super) const DATA: usize = 252;
/// The first this many of them are fast.
pub(super) const FAST: usize = 7;
pub(super) const FIRST_OUTPUT: usize = 8;
pub(super) const FIRST_INPUT: usize = FIRST_OUTPUT + DATA;

/// The position among the data registers of the drive's command word, and of its status word.
pub(super) const DRIVE_WORD: usize = 0;
/// The position of LOOPBK_IN, and of LOOPBK_OUT.
pub(super) const LOOPBACK: usize = 1;
/// The first position that a line file may map.
pub(super) const FIRST_FREE: usize = 2;

const MODULE_ID: u16 = 0xFAFA;
/// Bit 2 of the configuration registers, and its mirror image in the high byte.
pub(super) const FOUR_PORT_BITS: u16 = 0x0404;

/// The value of a configuration register that stands for `ports`.
pub(super) fn configuration_word(ports: Ports) -> f64 {
    if ports == Ports::Four { f64::from(FOUR_PORT_BITS) } else { 0.0 }
}

/// Adds registers in the order of their numbers.
pub(super) struct Map<'a> {
    catalog: &'a mut Catalog,
    next: usize,
}

/// Registers 3 and 4.
#[derive(Debug, Clone, Copy)]
pub(super) struct Configuration {
    pub(super) control: Slot,
    pub(super) status: Slot,
}

#[derive(Debug, Clone)]
pub(super) struct PortRegisters {
    pub(super) control: Slot,
    pub(super) status: Slot,
    pub(super) outputs: [Slot; DATA],
    pub(super) inputs: [Slot; DATA],
}

impl<'a> Map<'a> {
    pub(super) fn new(catalog: &'a mut Catalog) -> Self {
        Self { catalog, next: 0 }
    }

    fn add(&mut self, name: impl Into<String>, signal: Signal, about: &str) -> Slot {
        let label = format!("REGISTER {}", self.next);
        self.next += 1;
        self.catalog.add(signal.named(name).labelled(label).about(about))
    }

    fn skip_to(&mut self, number: usize) {
        while self.next < number {
            self.add(format!("unused_{}", self.next), Signal::whole().constant(0.0), "Not used.");
        }
    }

    /// Registers 0 to 4, of a module that starts with all its `ports` in use.
    pub(super) fn module(&mut self, ports: Ports) -> Configuration {
        let at_start = configuration_word(ports);
        self.skip_to(2);
        self.add("id", Signal::whole().constant(f64::from(MODULE_ID)), "The module's type: FAFA hex.");
        Configuration {
            control: self.add(
                "configuration",
                word::writable().default(at_start),
                "Bit 2 or bit 10 selects four-port mode.",
            ),
            status: self.add(
                "configuration_status",
                Signal::whole().default(at_start),
                "Bits 2 and 10 are set while four-port mode is in effect.",
            ),
        }
    }

    /// The registers of port `number`, from 1.
    pub(super) fn port(&mut self, number: usize) -> PortRegisters {
        let base = PORT_SPAN * (number - 1);
        let name = |name: &str| format!("port_{number}.{name}");
        self.skip_to(base + 5);
        let control = self.add(
            name("control"),
            word::writable(),
            "Bit 0 is TRANSMIT ENABLE; its rising edge clears the port's fault.",
        );
        let status = self.add(
            name("status"),
            Signal::whole(),
            "Bit 0 is DATA RECEIVED, bit 1 is FAULT, and the high byte is the fault code.",
        );
        self.skip_to(base + FIRST_OUTPUT);
        let outputs = std::array::from_fn(|position| {
            let (own, about) = match position {
                DRIVE_WORD => ("drive_command".to_owned(), "Bit 0 runs, bit 1 jogs, bit 2 resets the drive."),
                LOOPBACK => ("loopback_in".to_owned(), "The host keeps copying `loopback_out` to here."),
                _ => (data_name("output", position), "A word for the drive."),
            };
            self.add(name(&own), word::writable(), about)
        });
        let inputs = std::array::from_fn(|position| {
            let (own, about) = match position {
                DRIVE_WORD => ("drive_status".to_owned(), "The drive's state bits, and its trip code above."),
                LOOPBACK => {
                    ("loopback_out".to_owned(), "The drive doubles it each time the host returns it.")
                }
                _ => (data_name("input", position), "A word from the drive."),
            };
            self.add(name(&own), Signal::whole(), about)
        });
        PortRegisters { control, status, outputs, inputs }
    }
}

fn data_name(direction: &str, position: usize) -> String {
    match position.checked_sub(FAST) {
        None => format!("fast_{direction}_{}", position + 1),
        Some(slow) => format!("slow_{direction}_{}", slow + 1),
    }
}

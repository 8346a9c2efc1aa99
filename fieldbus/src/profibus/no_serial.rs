//! Stands in for the serial port on systems that have no termios.

use std::io;

use lineshaft_config::line::fieldbus::Serial;

pub(super) enum SerialPort {}

impl SerialPort {
    pub(super) fn open(_: &Serial) -> io::Result<Self> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "serial ports need a Unix system"))
    }

    pub(super) fn discard_input(&self) -> io::Result<()> {
        match *self {}
    }

    pub(super) async fn read(&self, _: &mut [u8]) -> io::Result<usize> {
        match *self {}
    }

    pub(super) fn send(&self, _: &[u8]) -> bool {
        match *self {}
    }
}

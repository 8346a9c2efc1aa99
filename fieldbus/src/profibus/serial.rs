//! A serial port: 8 data bits, 1 stop bit, and no handshake.

use std::io;

use lineshaft_config::line::fieldbus::{Parity, Serial};
use rustix::fs::{Mode, OFlags};
use rustix::termios::{self, ControlModes, InputModes, OptionalActions, QueueSelector};
use tokio::net::unix::pipe;

/// It is waited on as a pipe is.
pub(super) struct SerialPort(pipe::Receiver);

impl SerialPort {
    pub(super) fn open(serial: &Serial) -> io::Result<Self> {
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
        let device = rustix::fs::open(&serial.device, flags, Mode::empty())?;
        let mut settings =
            termios::tcgetattr(&device).map_err(|_| io::Error::other("it is not a serial port"))?;
        settings.make_raw();
        settings.set_speed(serial.baud)?;
        settings.control_modes -= ControlModes::CSTOPB | ControlModes::CRTSCTS | ControlModes::PARODD;
        settings.control_modes |= ControlModes::CLOCAL | ControlModes::CREAD;
        settings.control_modes.set(ControlModes::PARENB, serial.parity == Parity::Even);
        // A byte with wrong parity is dropped, which spoils its telegram.
        settings.input_modes |= InputModes::INPCK | InputModes::IGNPAR;
        settings.input_modes -= InputModes::IXOFF;
        termios::tcsetattr(&device, OptionalActions::Now, &settings)?;
        pipe::Receiver::from_owned_fd_unchecked(device).map(Self)
    }

    /// Drops what has come so far. Nobody waits for its answer any more.
    pub(super) fn discard_input(&self) -> io::Result<()> {
        Ok(termios::tcflush(&self.0, QueueSelector::IFlush)?)
    }

    pub(super) async fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            self.0.readable().await?;
            match self.0.try_read(buffer) {
                Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                result => return result,
            }
        }
    }

    /// A reply that finds no room is dropped: it would come too late anyway, and the master asks again.
    pub(super) fn send(&self, bytes: &[u8]) -> bool {
        rustix::io::write(&self.0, bytes) == Ok(bytes.len())
    }
}

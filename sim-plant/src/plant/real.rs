//! Real I/O, in place of some of the plant's converters, sensors and actuators.
//!
//! The model runs on beside it, with each real roll turned at its measured speed. That is how a simulated
//! section comes to feel a real neighbour, and where a real drive's unwired sensors come from.

use std::sync::Arc;

use lineshaft_config::line::fieldbus::{Rack, Terminal};
use lineshaft_control::node::Consumed;
use lineshaft_control::signal::{Slot, Table};

use super::Wiring;
use crate::cams::{Cam, Travel};

/// A loss is shown for this many cycles at least, so that no dropped frame can hide it.
const LEAST_LOSS: u64 = Consumed::STANDARD_TIMEOUT;

/// The way to a line's racks. It must not wait for them.
pub trait RemoteIo: Send + Sync {
    /// Takes the outputs among `values`, which has one for each point of the rack at this position, and fills
    /// in the inputs. Returns whether they are fresh. One that cannot be believed is NaN.
    fn swap(&self, rack: usize, values: &mut [f64]) -> bool;
}

struct Channel {
    terminal: Terminal,
    /// The plant's copy of that sensor or reference.
    slot: Option<Slot>,
}

pub(crate) struct Real {
    io: Arc<dyn RemoteIo>,
    /// Each rack's points, and room for their values.
    racks: Vec<(Vec<Channel>, Vec<f64>)>,
    /// For each drive and each limit switch, the cycles for which it is still shown a loss.
    drives: Vec<u64>,
    switches: Vec<u64>,
}

impl Real {
    pub(crate) fn new(io: Arc<dyn RemoteIo>, racks: &[Rack], wiring: &Wiring, switches: usize) -> Self {
        let channel = |terminal| {
            let converter = |drive: usize| &wiring.drives[drive].converter;
            let slot = match terminal {
                Terminal::Sensor(drive, sensor) => Some(converter(drive).sensors.slots()[sensor]),
                Terminal::Reference(drive, reference) => Some(converter(drive).references.slots()[reference]),
                _ => None,
            };
            Channel { terminal, slot }
        };
        let rack = |rack: &Rack| {
            (rack.points.iter().map(|point| channel(point.terminal)).collect(), vec![0.0; rack.points.len()])
        };
        let (drives, switches) = (vec![0; wiring.drives.len()], vec![0; switches]);
        Self { io, racks: racks.iter().map(rack).collect(), drives, switches }
    }

    /// Sends this cycle's outputs, and takes the newest inputs. It runs before the model does.
    pub(super) fn swap(
        &mut self,
        table: &mut Table,
        wiring: &mut Wiring,
        cams: &[(Cam, Travel)],
        cycle: u64,
    ) {
        for left in self.drives.iter_mut().chain(&mut self.switches) {
            *left = left.saturating_sub(1);
        }
        for (rack, (channels, values)) in self.racks.iter_mut().enumerate() {
            for (channel, value) in channels.iter().zip(&mut *values) {
                *value = match (channel.terminal, channel.slot) {
                    (Terminal::Reference(drive, _), Some(slot)) => {
                        wiring.drives[drive].converter.output(table, slot)
                    }
                    (Terminal::SwitchOutput(switch, output), _) => (self.switches[switch] == 0
                        && cams[switch].0.is_on_midway(table, output, cycle))
                    .into(),
                    _ => 0.0,
                };
            }
            let is_fresh = self.io.swap(rack, values);
            for (channel, _) in channels.iter().zip(&*values).filter(|(_, value)| !is_fresh || value.is_nan())
            {
                match (channel.terminal, channel.terminal.drive()) {
                    (Terminal::SwitchOutput(switch, _), _) => self.switches[switch] = LEAST_LOSS,
                    (_, Some(drive)) => self.drives[drive] = LEAST_LOSS,
                    _ => {}
                }
            }
        }
        for (channel, value) in self.points() {
            if let Terminal::MotorSpeed(drive) = channel.terminal {
                wiring.follow(table, drive, Some(value).filter(|_| self.drives[drive] == 0));
            }
        }
    }

    /// Puts the real readings over the model's.
    pub(super) fn sample(&self, table: &mut Table, cams: &[(Cam, Travel)]) {
        for (channel, value) in self.points() {
            if let (Terminal::Sensor(drive, _), Some(slot)) = (channel.terminal, channel.slot) {
                table[slot] = if self.drives[drive] == 0 { value } else { 0.0 };
            }
        }
        for ((cam, _), left) in cams.iter().zip(&self.switches) {
            cam.show_loss(table, *left > 0);
        }
    }

    /// Whether `sensor`, a slot of the plant, is wired to a rack.
    pub(super) fn measures(&self, sensor: Slot) -> bool {
        self.points().any(|(channel, _)| channel.slot == Some(sensor))
    }

    fn points(&self) -> impl Iterator<Item = (&Channel, f64)> {
        self.racks.iter().flat_map(|(channels, values)| channels.iter().zip(values.iter().copied()))
    }
}

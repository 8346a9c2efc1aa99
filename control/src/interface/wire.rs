//! What passes between the two ends of a port. Both ends send and receive in the same way.

use std::ops::Range;

use super::Ports;
use super::registers::{DATA, FAST};
use crate::signal::{Access, Catalog, Signal, Slot, Table};
use crate::time;
use crate::word;

/// Slow registers travel in packets of this many.
const PACKET: usize = 7;
const PACKETS: usize = (DATA - FAST) / PACKET;
const MOST_PACKETS_IN_A_FRAME: usize = PACKETS.div_ceil(Timing::of(Ports::One).sweep);

/// The data registers of one direction: the fast ones, then the slow.
pub(super) type Image = [u16; DATA];

/// The manual's times, in cycles.
struct Timing {
    /// One pass over the slow packets. With the cycle in transit, it makes 42 or 200 ms.
    sweep: usize,
    /// The age at which fast data is lost: 5 or 20 ms.
    fast_limit: u64,
    /// The age at which a slow packet is lost: 250 ms or 1 s.
    slow_limit: u64,
}

impl Timing {
    const fn of(ports: Ports) -> Self {
        match ports {
            Ports::One => Self { sweep: 4, fast_limit: 1, slow_limit: 30 },
            Ports::Four => Self { sweep: 23, fast_limit: 2, slow_limit: 120 },
        }
    }
}

fn hidden(catalog: &mut Catalog) -> Slot {
    catalog.add(Signal::analog("").named("(port)").access(Access::Hidden))
}

/// The positions in an [`Image`] of what a frame with these packets carries.
fn carried(packets: Range<usize>) -> impl Iterator<Item = usize> {
    (0..FAST).chain(FAST + packets.start * PACKET..FAST + packets.end * PACKET)
}

/// One frame: the fast registers and a run of slow packets.
#[derive(Debug, Clone)]
pub(super) struct FrameSlots {
    /// Differs from frame to frame, and is 0 while nothing is transmitted.
    stamp: Slot,
    first_packet: Slot,
    end_packet: Slot,
    words: [Slot; FAST + MOST_PACKETS_IN_A_FRAME * PACKET],
}

impl FrameSlots {
    fn declare(catalog: &mut Catalog) -> Self {
        let [stamp, first_packet, end_packet] = std::array::from_fn(|_| hidden(catalog));
        Self { stamp, first_packet, end_packet, words: std::array::from_fn(|_| hidden(catalog)) }
    }

    pub(super) fn slots(&self) -> impl Iterator<Item = Slot> {
        [self.stamp, self.first_packet, self.end_packet].into_iter().chain(self.words)
    }

    /// Fills the frame with the part of `image` whose turn it is.
    pub(super) fn send(&self, image: &Image, ports: Ports, cycle: u64, table: &mut Table) {
        let sweep = Timing::of(ports).sweep;
        let turn = (cycle % sweep as u64) as usize;
        let packets = turn * PACKETS / sweep..(turn + 1) * PACKETS / sweep;
        table[self.stamp] = (cycle + 1) as f64;
        table[self.first_packet] = packets.start as f64;
        table[self.end_packet] = packets.end as f64;
        for (position, slot) in carried(packets).zip(self.words) {
            table[slot] = f64::from(image[position]);
        }
    }

    pub(super) fn send_nothing(&self, table: &mut Table) {
        table[self.stamp] = 0.0;
    }
}

/// What the module tells a drive about their link, even while it transmits no registers.
#[derive(Debug, Clone, Copy)]
pub(super) struct Terms {
    /// TRANSMIT ENABLE, by which the drive tells a host that lets go from a broken link.
    pub(super) enabled: Slot,
    pub(super) four_ports: Slot,
    /// Seconds added to the time limits.
    pub(super) grace: Slot,
}

impl Terms {
    pub(super) fn slots(self) -> [Slot; 3] {
        [self.enabled, self.four_ports, self.grace]
    }

    pub(super) fn ports(self, table: &Table) -> Ports {
        Ports::four_if(table.bit(self.four_ports))
    }
}

/// The slots of one end of a port.
#[derive(Debug, Clone)]
pub(super) struct Socket {
    pub(super) outgoing: FrameSlots,
    pub(super) incoming: FrameSlots,
    pub(super) terms: Terms,
    pub(super) ok: Slot,
}

impl Socket {
    pub(super) fn declare(catalog: &mut Catalog, ok_name: String) -> Self {
        let [enabled, four_ports, grace] = std::array::from_fn(|_| hidden(catalog));
        Self {
            outgoing: FrameSlots::declare(catalog),
            incoming: FrameSlots::declare(catalog),
            terms: Terms { enabled, four_ports, grace },
            ok: catalog.add(Signal::bit().named(ok_name).about("Frames arrive from the port's other end.")),
        }
    }
}

/// Which data is overdue. The values are the fault codes of the port status register.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Overdue {
    Fast = 1,
    Slow = 2,
}

/// Gathers frames into an image, and knows how old each part of it is.
#[derive(Debug, Clone)]
pub(super) struct Receiver {
    pub(super) image: Image,
    stamp: f64,
    fast_age: u64,
    packet_ages: [u64; PACKETS],
}

impl Receiver {
    const NEVER: u64 = u64::MAX;

    pub(super) fn new() -> Self {
        Self { image: [0; DATA], stamp: 0.0, fast_age: Self::NEVER, packet_ages: [Self::NEVER; PACKETS] }
    }

    /// Makes the image count as received only once every packet has come again.
    pub(super) fn forget(&mut self) {
        self.packet_ages = [Self::NEVER; PACKETS];
    }

    /// Takes this cycle's frame, if one came. `Ok` is the DATA RECEIVED bit.
    pub(super) fn receive(&mut self, socket: &Socket, table: &Table) -> Result<(), Overdue> {
        for age in self.packet_ages.iter_mut().chain([&mut self.fast_age]) {
            *age = age.saturating_add(1);
        }
        self.take(&socket.incoming, table);
        let timing = Timing::of(socket.terms.ports(table));
        let grace = time::cycles(table[socket.terms.grace]);
        if self.fast_age >= timing.fast_limit.saturating_add(grace) {
            // The other end may come back restarted, with other values in every register.
            self.forget();
            return Err(Overdue::Fast);
        }
        let slow_limit = timing.slow_limit.saturating_add(grace);
        if self.packet_ages.iter().any(|&age| age >= slow_limit) { Err(Overdue::Slow) } else { Ok(()) }
    }

    fn take(&mut self, frame: &FrameSlots, table: &Table) {
        let stamp = table[frame.stamp];
        let is_new = std::mem::replace(&mut self.stamp, stamp) != stamp && stamp != 0.0;
        let packets = table[frame.first_packet] as usize..table[frame.end_packet] as usize;
        let ages = self.packet_ages.get_mut(packets.clone());
        if let Some(ages) = ages.filter(|ages| is_new && ages.len() <= MOST_PACKETS_IN_A_FRAME) {
            ages.fill(0);
            self.fast_age = 0;
            for (position, slot) in carried(packets).zip(frame.words) {
                self.image[position] = word::bits(table[slot]);
            }
        }
    }
}

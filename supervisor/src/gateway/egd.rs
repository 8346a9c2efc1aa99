//! The EGD exchanges of this process's drives.

use std::collections::BTreeMap;
use std::io;
use std::time::Duration;

use lineshaft_config::line::fieldbus::Egd;
use lineshaft_config::{Address, Directory};
use lineshaft_control::node::{Blueprint, Consumed, Frame};
use lineshaft_control::signal::Slot;
use lineshaft_control::time::seconds;
use lineshaft_fieldbus::egd::{Consumer, Inlet, Producer, Tally};
use lineshaft_fieldbus::{MapRow, Station};
use lineshaft_node::Tap;

use super::status::Shown;

/// The position of `egd` among the exchanges that `node` consumes from outside.
fn consumed<'a>(node: &'a Blueprint, egd: &Egd) -> Option<(usize, &'a Consumed)> {
    let is_it = |(_, consumed): &(usize, &Consumed)| !egd.is_produced && consumed.exchange.name == egd.name;
    node.consumed.iter().enumerate().find(is_it)
}

/// The signals of `node` that `egd` is made from or goes to, if it is one of that node's.
pub fn egd_slots(node: &Blueprint, egd: &Egd) -> Option<Vec<Slot>> {
    if egd.is_produced {
        node.produced
            .iter()
            .find(|produced| produced.exchange.name == egd.name)
            .map(|produced| produced.sources.clone())
    } else {
        consumed(node, egd).map(|(_, consumed)| consumed.targets.iter().map(|(_, slot)| *slot).collect())
    }
}

/// The values in each of a node's EGD exchanges, by their byte offsets.
pub fn egd_map(station: &Station, exchanges: &[Egd]) -> Vec<MapRow> {
    let mut rows = Vec::new();
    for egd in exchanges {
        let direction = if egd.is_produced { "produced" } else { "consumed" };
        let table = format!("{direction} {} exchange {}", egd.producer_id, egd.exchange_id);
        for (field, slot) in egd.fields.iter().zip(egd_slots(station.blueprint(), egd).unwrap_or_default()) {
            let is_bit = field.end() == field.offset + 1;
            let place =
                if is_bit { format!("{}.{}", field.offset, field.bit) } else { field.offset.to_string() };
            let row = MapRow::new(
                &table,
                place,
                field.kind.name(),
                &station.directory,
                Address { node: station.node, slot },
            );
            rows.push(MapRow { writable: !egd.is_produced, ..row });
        }
    }
    rows
}

/// Sockets that are open, each with the exchanges that use it and their nodes.
#[derive(Default)]
pub(super) struct Exchanges {
    producers: Vec<(Producer, usize, Egd)>,
    inlets: Vec<(Inlet, Vec<(usize, Egd)>)>,
}

fn shown(egd: &Egd, address: String, tally: Tally) -> Shown {
    let (verb, way) = if egd.is_produced { ("produces", "to") } else { ("consumes", "on") };
    Shown {
        protocol: "egd",
        summary: format!("{verb} {} by egd {way} {address}", egd.name),
        address,
        writable: !egd.is_produced,
        status: Box::new(move || tally.status()),
    }
}

impl Exchanges {
    pub(super) fn open(&mut self, node: usize, egd: &Egd) -> io::Result<()> {
        let place = |egd: &Egd| (egd.address, egd.interface);
        if egd.is_produced {
            self.producers.push((Producer::open(egd)?, node, egd.clone()));
        } else if let Some((_, users)) =
            self.inlets.iter_mut().find(|(_, users)| place(&users[0].1) == place(egd))
        {
            users.push((node, egd.clone()));
        } else {
            self.inlets.push((Inlet::open(egd)?, vec![(node, egd.clone())]));
        }
        Ok(())
    }

    /// Starts them, and returns how status shows each, with its node.
    pub(super) fn start(self, directory: &Directory, taps: &BTreeMap<usize, Tap>) -> Vec<(usize, Shown)> {
        let as_time = |cycles| Duration::from_secs_f64(seconds(cycles));
        let mut all = Vec::new();
        for (producer, node, egd) in self.producers {
            let Some((tap, slots)) = taps.get(&node).cloned().zip(egd_slots(&directory.nodes()[node], &egd))
            else {
                continue;
            };
            let tally = Tally::default();
            all.push((node, shown(&egd, egd.address.to_string(), tally.clone())));
            let read = move || tap.read(slots.iter().copied(), as_time(Consumed::STANDARD_TIMEOUT));
            tokio::spawn(producer.produce(read, tally));
        }
        for (inlet, users) in self.inlets {
            let mut consumers = Vec::new();
            for (node, egd) in users {
                let found = taps.get(&node).cloned().zip(consumed(&directory.nodes()[node], &egd));
                let Some((tap, (position, consumed))) = found else { continue };
                let tally = Tally::default();
                let mut frame = Frame { layout: consumed.exchange.layout, ..Frame::default() };
                all.push((
                    node,
                    shown(&egd, inlet.address().unwrap_or(egd.address).to_string(), tally.clone()),
                ));
                let deliver = move |values: &[f64]| {
                    values.clone_into(&mut frame.values);
                    tap.deliver(position, &mut frame);
                };
                consumers.push(Consumer::new(&egd, as_time(consumed.timeout), tally, deliver));
            }
            tokio::spawn(inlet.consume(consumers));
        }
        all
    }
}

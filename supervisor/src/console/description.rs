//! All that a page needs to know of a line and that never changes: its machine, nodes and signals.

use std::collections::BTreeSet;

use lineshaft_config::Address;
use lineshaft_config::line::{Design, Kind as SectionKind, Machine};
use lineshaft_config::scenario::FAULTS;
use lineshaft_control::block::Pin;
use lineshaft_control::program::Compiled;
use lineshaft_control::signal::{Access, Kind, Slot, UNBOUNDED, Wire};
use serde::Serialize;
use serde_json::{Value, json};
use tonic::Status;

use super::Console;
use crate::access::Role;
use crate::nodes::Nodes;

#[derive(Serialize)]
struct Description<'a> {
    edition: &'a str,
    real: &'a BTreeSet<String>,
    machine: Value,
    faults: Value,
    nodes: Vec<Node<'a>>,
}

#[derive(Serialize)]
struct Node<'a> {
    name: &'a str,
    /// The id of the signal in its slot 0.
    first: usize,
    /// By slot.
    signals: Vec<Signal<'a>>,
    design: Value,
}

/// There are thousands, so what is usual is left out.
#[derive(Serialize)]
struct Signal<'a> {
    name: &'a str,
    kind: &'static str,
    access: &'static str,
    default: f64,
    #[serde(skip_serializing_if = "str::is_empty")]
    unit: &'a str,
    #[serde(skip_serializing_if = "str::is_empty")]
    about: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    number: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    options: Option<&'a [String]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    range: Option<[f64; 2]>,
    /// Who may write it.
    #[serde(skip_serializing_if = "Option::is_none")]
    role: Option<String>,
}

pub(super) fn to_json(console: &Console) -> Result<Vec<u8>, Status> {
    let nodes = &*console.api.nodes;
    let node = |node: usize| {
        let (blueprint, ids) = (&nodes.directory.nodes()[node], console.sampler.ids(node));
        Node {
            name: &blueprint.name,
            first: ids.start,
            signals: (0..ids.len() as u32)
                .map(|slot| signal(nodes, Address { node, slot: Slot(slot) }))
                .collect(),
            design: design(console.designs.get(node)),
        }
    };
    let faults = FAULTS
        .iter()
        .map(|fault| json!({ "name": fault.name, "signal": fault.signal, "value": fault.value }));
    super::json::to_vec(&Description {
        edition: &console.edition,
        real: &console.real,
        machine: machine(&nodes.machine),
        faults: faults.collect(),
        nodes: (0..nodes.directory.nodes().len()).map(node).collect(),
    })
}

fn signal(nodes: &Nodes, address: Address) -> Signal<'_> {
    let signal = nodes.directory.signal(address);
    let is_writable = signal.access.is_writable();
    Signal {
        name: &signal.name,
        kind: match signal.kind {
            Kind::Analog => "analog",
            Kind::Whole => "whole",
            Kind::Bit => "bit",
            Kind::Choice(_) => "choice",
            Kind::Link(None) => "link",
            Kind::Link(Some(Wire::Analog)) => "analog-link",
            Kind::Link(Some(Wire::Bit)) => "bit-link",
        },
        access: match signal.access {
            Access::Output => "output",
            Access::Input => "input",
            Access::Constant => "constant",
            Access::Live => "live",
            Access::Stopped => "stopped",
            Access::Volatile => "volatile",
            Access::Hidden => "hidden",
        },
        default: signal.default,
        unit: &signal.unit,
        about: if signal.is_listed() { &signal.about } else { "" },
        number: signal.number.map(|number| number.to_string()),
        label: signal.own_label.as_deref(),
        options: if let Kind::Choice(options) = &signal.kind { Some(options) } else { None },
        range: (is_writable && signal.min > -UNBOUNDED && signal.max < UNBOUNDED)
            .then_some([signal.min, signal.max]),
        role: is_writable.then(|| Role::to_write(nodes, address).to_string()),
    }
}

fn design(design: Option<&Design>) -> Value {
    match design {
        None => json!({ "kind": "plant" }),
        Some(Design::Supervisor(_)) => json!({ "kind": "supervisor" }),
        Some(Design::Interface(_)) => json!({ "kind": "interface" }),
        Some(Design::Pls(_, shaft)) => {
            json!({ "kind": "pls", "follows": shaft.follows, "repeat": shaft.repeat })
        }
        Some(Design::Drive(drive)) => {
            let mappings = drive.hosts.port.iter().flat_map(|port| port.mappings());
            let mappings =
                mappings.map(|to| json!({ "register": to.register, "slot": to.slot.0, "scale": to.scale }));
            json!({
                "kind": "drive",
                "blocks": drive.listing.blocks().iter().map(block).collect::<Value>(),
                "mappings": mappings.collect::<Value>(),
            })
        }
    }
}

fn block(block: &Compiled) -> Value {
    let pins = |pins: &[Pin], slots: &[Slot]| -> Value {
        let pin =
            |(pin, slot): (&Pin, &Slot)| json!({ "name": pin.name, "slot": slot.0, "unwired": pin.default });
        pins.iter().zip(slots).map(pin).collect()
    };
    json!({
        "name": block.name,
        "type": block.spec.name,
        "sheet": block.sheet,
        "inputs": pins(block.spec.inputs, &block.links),
        "outputs": pins(block.spec.outputs, &block.outputs),
    })
}

fn machine(machine: &Machine) -> Value {
    let sections = machine.sections.iter().enumerate().map(|(position, section)| {
        let span = machine.held_span(position);
        let dancer = span.and_then(|span| machine.spans[span].dancer);
        json!({
            "name": section.name,
            "control": section.control.word(),
            "kind": match section.kind {
                SectionKind::Roll => "roll",
                SectionKind::Unwind(_) => "unwind",
                SectionKind::Rewind(_) => "rewind",
            },
            "diameter": section.diameter,
            "build": section.build().map(|build| json!({ "core": build.core, "full": build.full })),
            "span": span,
            "dancer": dancer.map(|dancer| json!({ "strands": dancer.strands })),
            "nip": section.nip().is_some(),
            "spindle": section.spindle.as_ref().map(|spindle| &spindle.name),
            "helpers": section.helpers.iter().map(|helper| &helper.name).collect::<Vec<_>>(),
        })
    });
    json!({ "name": machine.name, "sections": sections.collect::<Value>() })
}

//! The fieldbus ports in a status, as text.

use lineshaft_proto::{FieldbusCounters, NodeStatus};

use crate::table::{fixed, layout, one_line};

const COUNTERS: &str = ">received|>sent|>refused|>malformed|>missed";

fn row(names: [&str; 3], counters: Option<FieldbusCounters>, remark: String) -> Vec<String> {
    let FieldbusCounters { received, sent, refused, malformed, missed } = counters.unwrap_or_default();
    let counts = [received, sent, refused, malformed, missed].map(|count| count.to_string());
    names.map(str::to_owned).into_iter().chain(counts).chain([remark]).collect()
}

/// Each port with its connections below it, then what has gone wrong. It is empty for a line without ports.
pub(super) fn tables(nodes: &[NodeStatus]) -> String {
    let (mut rows, mut notes) = (Vec::new(), String::new());
    for (node, port) in nodes.iter().flat_map(|node| node.ports.iter().map(move |port| (&node.name, port))) {
        let access = if port.writable { "writable" } else { "read-only" };
        let remark = format!("{access}, turned away {}, lost {}", port.turned_away, port.losses);
        rows.push(row([node, &port.protocol, &port.address], port.totals, remark));
        for connection in &port.connections {
            let control = if connection.in_control { ", in control" } else { "" };
            let remark = format!("heard {} s ago{control}", fixed(connection.silence, 1));
            rows.push(row(
                ["", &format!("  {}", connection.kind), &connection.peer],
                connection.counters,
                remark,
            ));
        }
        for (heading, text) in [("LOST", &port.loss), ("last error", &port.last_error)] {
            if !text.is_empty() {
                notes += &format!("{heading} on {node} {}: {}\n", port.address, one_line(text));
            }
        }
    }
    if rows.is_empty() {
        return String::new();
    }
    format!("\n{}{notes}", layout(&format!("node|fieldbus|address|{COUNTERS}|"), rows))
}

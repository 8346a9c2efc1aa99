//! The API's answers as text.

use lineshaft_control::signal::rounded;
use lineshaft_proto::*;

use crate::table::{fixed, layout};

/// A word, or a number and its unit.
pub(super) fn value(value: &Value) -> String {
    if value.word.is_empty() {
        format!("{} {}", rounded(value.number), value.unit).trim_end().to_owned()
    } else {
        value.word.clone()
    }
}

fn named_value(named: &Value) -> String {
    format!("{} = {}", named.name, value(named))
}

pub(super) fn named_values(values: &[Value]) -> String {
    values.iter().map(|named| named_value(named) + "\n").collect()
}

pub(super) fn sample(sample: &WatchResponse) -> String {
    let values: Vec<String> = sample.values.iter().map(named_value).collect();
    format!("{:.3} s  {}", sample.time, values.join("  "))
}

fn first_out(first: Option<&FirstOut>) -> String {
    match first {
        Some(FirstOut { fault, section }) if section.is_empty() => format!("FIRST OUT: {fault}\n"),
        Some(FirstOut { fault, section }) => format!("FIRST OUT: {fault} on {section}\n"),
        None => String::new(),
    }
}

pub(crate) fn status(status: &GetStatusResponse) -> String {
    let per_minute = |speed: f64| fixed(60.0 * speed, 1);
    let tension = |tension: Option<f64>| tension.map_or("-".to_owned(), |tension| fixed(tension, 1));
    let fault_of = |name: &str| {
        status.nodes.iter().find(|node| node.name == name).map(|node| node.fault.clone()).unwrap_or_default()
    };
    let row = |section: &SectionStatus| {
        vec![
            section.name.clone(),
            per_minute(section.speed),
            tension(section.tension),
            tension(section.tension_setpoint),
            fixed(1e3 * section.diameter, 1),
            fixed(section.current, 1),
            fault_of(&section.name),
        ]
    };
    let mut lines = vec![
        format!(
            "{} is {} at {} m/min, setpoint {} m/min ({:.0} s)\n",
            status.line,
            status.state,
            per_minute(status.speed),
            per_minute(status.speed_setpoint),
            status.time
        ),
        first_out(status.first_out.as_ref()),
        layout(
            "section|>speed m/min|>tension N|>setpoint N|>diameter mm|>current A|",
            status.sections.iter().map(row),
        ),
    ];
    for node in &status.nodes {
        let is_shown = node.name == lineshaft_config::Directory::LINE
            || status.sections.iter().any(|section| section.name == node.name);
        if !node.fault.is_empty() && !is_shown {
            lines.push(format!("FAULT: {} on {}\n", node.fault, node.name));
        }
        lines.extend(node.forces.iter().map(|force| format!("FORCED {}\n", named_value(force))));
        let lost = node.links.iter().filter(|link| !link.ok && node.state() == NodeState::Running);
        lines.extend(
            lost.map(|link| format!("LOST: {} gets no {}.{}\n", node.name, link.producer, link.exchange)),
        );
    }
    lines.extend(status.warnings.iter().map(|warning| format!("warning: {warning}\n")));
    lines.concat()
}

/// Each node's link to the line: the age of its oldest input, and the frames that it has missed.
pub(super) fn nodes(nodes: &[NodeStatus]) -> String {
    let row = |node: &NodeStatus| {
        let link = match node.state() {
            NodeState::Unspecified | NodeState::Absent => {
                return [&node.name, "ABSENT", "-", "-", "-"].map(str::to_owned).to_vec();
            }
            NodeState::Waiting => "WAITING",
            NodeState::Running if node.links.iter().all(|link| link.ok) => "ok",
            NodeState::Running => "LOST",
        };
        let age = node.links.iter().filter_map(|link| link.age).fold(0.0, f64::max);
        let lost: u64 = node.links.iter().map(|link| link.lost + link.mismatched).sum();
        vec![
            node.name.clone(),
            link.to_owned(),
            fixed(1e3 * age, 0),
            lost.to_string(),
            node.overruns.to_string(),
        ]
    };
    format!("\n{}", layout("node|link|>frame age ms|>frames lost|>overruns", nodes.iter().map(row)))
}

pub(super) fn links(nodes: &[NodeStatus]) -> String {
    let addresses = nodes.iter().map(|node| vec![node.name.clone(), node.address.clone()]);
    let row = |node: &NodeStatus, link: &Link| {
        let names = [
            node.name.clone(),
            format!("{}.{}", link.producer, link.exchange),
            if link.ok { "ok" } else { "LOST" }.to_owned(),
        ];
        [names, [link.received, link.lost, link.mismatched].map(|count| count.to_string())].concat()
    };
    let links = nodes.iter().flat_map(|node| node.links.iter().map(move |link| row(node, link)));
    format!(
        "\n{}\n{}",
        layout("node|gRPC", addresses),
        layout("node|consumes|state|>received|>lost|>mismatched", links)
    )
}

pub(super) fn time(unix_millis: i64, decimals: usize) -> String {
    jiff::Timestamp::from_millisecond(unix_millis)
        .map_or_else(|_| "?".to_owned(), |time| format!("{time:.decimals$}"))
}

pub(super) fn audit(entries: &[AuditEntry]) -> String {
    if entries.is_empty() {
        return "No entries.\n".to_owned();
    }
    let row = |entry: &AuditEntry| {
        let outcome = match entry.outcome() {
            AuditOutcome::Done => "done".to_owned(),
            AuditOutcome::Denied => format!("DENIED: {}", entry.reason),
            AuditOutcome::Unspecified | AuditOutcome::Failed => format!("FAILED: {}", entry.reason),
        };
        let AuditEntry { unix_millis, who, role, via, action, subject, old_value, new_value, .. } =
            entry.clone();
        vec![time(unix_millis, 3), who, role, via, action, subject, old_value, new_value, outcome]
    };
    layout("time|who|role|via|action|what|old|new|outcome", entries.iter().map(row))
}

pub(super) fn faults(faults: &ListFaultsResponse) -> String {
    if faults.events.is_empty() {
        return "No events.\n".to_owned();
    }
    let row = |event: &Event| {
        let severity = match event.severity() {
            Severity::Unspecified | Severity::Notice => "notice",
            Severity::Warning => "warning",
            Severity::Fault => "fault",
            Severity::FirstOut => "first out",
        };
        vec![
            time(event.unix_millis, 3),
            event.node.clone(),
            severity.to_owned(),
            event.name.clone(),
            event.detail.clone(),
            event.advice.clone(),
        ]
    };
    first_out(faults.first_out.as_ref())
        + &layout("time|node|kind|event|detail|what to check", faults.events.iter().map(row))
}

/// Meanings make the table too wide for a terminal, so a whole listing goes without.
pub(super) fn parameters(parameters: &[Parameter], with_meanings: bool) -> String {
    if parameters.is_empty() {
        return "No parameter matches.\n".to_owned();
    }
    let row = |parameter: &Parameter| {
        let (now, default) = (
            parameter.value.clone().unwrap_or_default(),
            parameter.default_value.clone().unwrap_or_default(),
        );
        let change = match parameter.access() {
            Access::Unspecified | Access::ReadOnly => "no",
            Access::Input => "by force",
            Access::Live => "any time",
            Access::Stopped => "stopped",
            Access::Volatile => "any time, not kept",
        };
        let mut row = vec![
            parameter.number.clone(),
            now.name.clone(),
            parameter.label.clone(),
            value(&now) + if parameter.forced { " FORCED" } else { "" },
            if parameter.allowed.is_empty() { String::new() } else { value(&default) },
            change.to_owned(),
            parameter.allowed.clone(),
        ];
        row.extend(with_meanings.then(|| parameter.description.clone()));
        row
    };
    let meaning = if with_meanings { "|meaning" } else { "" };
    layout(
        &format!("number|name|label|value|default|may change|allowed{meaning}"),
        parameters.iter().map(row),
    )
}

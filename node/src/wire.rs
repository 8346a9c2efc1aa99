//! Requests and replies to and from their protobuf messages.

use lineshaft_control::node::{
    Capture, Disturbance, EventReport, Health, LinkHealth, Refusal, Reply, Request, Severity,
};
use lineshaft_control::signal::Slot;
use lineshaft_control::time::{cycles, seconds};
use lineshaft_proto::node_reply::Kind as ReplyKind;
use lineshaft_proto::node_request::Kind as RequestKind;
use lineshaft_proto::{self as proto, Nothing, SlotValue, SlotValues, Slots};

pub(crate) fn slots_to_wire(slots: &[Slot]) -> Slots {
    Slots { slots: slots.iter().map(|slot| slot.0).collect() }
}

pub(crate) fn values_to_wire(values: &[(Slot, f64)]) -> SlotValues {
    SlotValues { values: values.iter().map(|&(slot, value)| SlotValue { slot: slot.0, value }).collect() }
}

fn values_from_wire(values: &[SlotValue]) -> Vec<(Slot, f64)> {
    values.iter().map(|value| (Slot(value.slot), value.value)).collect()
}

pub(crate) fn request_to_wire(request: &Request) -> RequestKind {
    match request {
        Request::Check(values) => RequestKind::Check(values_to_wire(values)),
        Request::Write(values) => RequestKind::Write(values_to_wire(values)),
        Request::Feed(values) => RequestKind::Feed(values_to_wire(values)),
        Request::Command(name) => RequestKind::Command(name.clone()),
        &Request::Force(slot, value) => RequestKind::Force(SlotValue { slot: slot.0, value }),
        Request::Release(slot) => RequestKind::Release(slots_to_wire(slot.as_slice())),
        Request::Disturb(exchange, how) => RequestKind::Disturb(proto::Disturb {
            exchange: exchange.clone(),
            silence: *how == Disturbance::Silence,
            wrong_layout: *how == Disturbance::WrongLayout,
        }),
        Request::Events { after } => RequestKind::EventsAfter(*after),
        Request::Capture(name) => RequestKind::Capture(name.clone()),
        Request::Health => RequestKind::Health(Nothing {}),
        Request::Settings => RequestKind::Settings(Nothing {}),
    }
}

pub(crate) fn request_from_wire(request: RequestKind) -> Request {
    match request {
        // A read never comes this far; it asks nothing of the node.
        RequestKind::Read(_) => Request::Check(Vec::new()),
        RequestKind::Check(values) => Request::Check(values_from_wire(&values.values)),
        RequestKind::Write(values) | RequestKind::Restore(values) => {
            Request::Write(values_from_wire(&values.values))
        }
        RequestKind::Feed(values) => Request::Feed(values_from_wire(&values.values)),
        RequestKind::Command(name) => Request::Command(name),
        RequestKind::Force(force) => Request::Force(Slot(force.slot), force.value),
        RequestKind::Release(slots) => Request::Release(slots.slots.first().copied().map(Slot)),
        RequestKind::Disturb(proto::Disturb { exchange, silence, wrong_layout }) => Request::Disturb(
            exchange,
            match (silence, wrong_layout) {
                (true, _) => Disturbance::Silence,
                (false, true) => Disturbance::WrongLayout,
                (false, false) => Disturbance::None,
            },
        ),
        RequestKind::EventsAfter(after) => Request::Events { after },
        RequestKind::Capture(name) => Request::Capture(name),
        RequestKind::Health(_) => Request::Health,
        RequestKind::Settings(_) => Request::Settings,
    }
}

/// A severity as the API has it.
pub fn severity_to_wire(severity: Severity) -> proto::Severity {
    match severity {
        Severity::Notice => proto::Severity::Notice,
        Severity::Warning => proto::Severity::Warning,
        Severity::Fault => proto::Severity::Fault,
        Severity::FirstOut => proto::Severity::FirstOut,
    }
}

/// A link's counters as the API has them.
pub fn link_to_wire(link: LinkHealth) -> proto::Link {
    let LinkHealth { producer, exchange, ok, received, lost, mismatched, age } = link;
    proto::Link { producer, exchange, ok, received, lost, mismatched, age: age.map(seconds) }
}

pub(crate) fn reply_to_wire(reply: Result<Reply, Refusal>) -> ReplyKind {
    let event = |EventReport { sequence, cycle, severity, name, detail, advice }| proto::NodeEvent {
        severity: severity_to_wire(severity).into(),
        sequence,
        cycle,
        name,
        detail,
        advice,
    };
    match reply {
        Err(Refusal::Invalid(why)) => ReplyKind::Invalid(why),
        Err(Refusal::NotNow(why)) => ReplyKind::NotNow(why),
        Ok(Reply::Done) => ReplyKind::Done(Nothing {}),
        Ok(Reply::Writes(values)) => ReplyKind::Writes(values_to_wire(&values)),
        Ok(Reply::Events(events)) => {
            ReplyKind::Events(proto::NodeEvents { events: events.into_iter().map(event).collect() })
        }
        Ok(Reply::Capture(Capture { signals, first_cycle, trigger_cycle, cycles_per_row, values })) => {
            ReplyKind::Capture(proto::Recording {
                slots: slots_to_wire(&signals).slots,
                first_cycle,
                trigger_cycle,
                cycles_per_row,
                values,
            })
        }
        Ok(Reply::Health(Health { forces, links })) => ReplyKind::Health(proto::NodeHealth {
            forces: values_to_wire(&forces).values,
            links: links.into_iter().map(link_to_wire).collect(),
        }),
    }
}

pub(crate) fn reply_from_wire(reply: ReplyKind) -> Result<Reply, Refusal> {
    let event = |event: proto::NodeEvent| EventReport {
        severity: match event.severity() {
            proto::Severity::Unspecified | proto::Severity::Notice => Severity::Notice,
            proto::Severity::Warning => Severity::Warning,
            proto::Severity::Fault => Severity::Fault,
            proto::Severity::FirstOut => Severity::FirstOut,
        },
        sequence: event.sequence,
        cycle: event.cycle,
        name: event.name,
        detail: event.detail,
        advice: event.advice,
    };
    let link = |proto::Link { producer, exchange, ok, received, lost, mismatched, age }| LinkHealth {
        producer,
        exchange,
        ok,
        received,
        lost,
        mismatched,
        age: age.map(cycles),
    };
    Ok(match reply {
        ReplyKind::Invalid(why) => return Err(Refusal::Invalid(why)),
        ReplyKind::NotNow(why) => return Err(Refusal::NotNow(why)),
        ReplyKind::Done(_) | ReplyKind::Reading(_) => Reply::Done,
        ReplyKind::Writes(values) => Reply::Writes(values_from_wire(&values.values)),
        ReplyKind::Events(events) => Reply::Events(events.events.into_iter().map(event).collect()),
        ReplyKind::Capture(proto::Recording {
            slots,
            first_cycle,
            trigger_cycle,
            cycles_per_row,
            values,
        }) => Reply::Capture(Capture {
            signals: slots.into_iter().map(Slot).collect(),
            first_cycle,
            trigger_cycle,
            cycles_per_row,
            values,
        }),
        ReplyKind::Health(health) => Reply::Health(Health {
            forces: values_from_wire(&health.forces),
            links: health.links.into_iter().map(link).collect(),
        }),
    })
}

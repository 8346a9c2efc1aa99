//! The calls that change nothing.

use std::sync::Arc;

use axum::http::HeaderMap;
use axum::http::header::AUTHORIZATION;
use lineshaft_config::line::Design;
use lineshaft_control::signal::Slot;
use lineshaft_proto::line_server::Line;
use lineshaft_proto::{AuditEntry, BackupRequest, GetCaptureRequest, ListAuditRequest};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tonic::Status;

use super::{State, from};
use crate::Guard;
use crate::console::history::Trend;
use crate::console::json::{self, Answer, Call, answer};
use crate::console::{Console, description};
use crate::nodes::LINE;

const MOST_PENS: usize = 16;

/// Who the caller is. Having no token yet is no failure.
pub(super) async fn session(console: State, headers: HeaderMap) -> Answer {
    let secured = !matches!(*console.api.guard, Guard::Open);
    if secured && !headers.contains_key(AUTHORIZATION) {
        return answer(Value::Null);
    }
    let caller = json::caller(&console, &headers)?;
    answer(json!({ "who": caller.who, "role": caller.role.to_string(), "secured": secured }))
}

pub(super) async fn description(console: State, _: Call) -> Answer {
    let describe = || async {
        let console = Arc::clone(&console);
        let described = tokio::task::spawn_blocking(move || description::to_json(&console)).await;
        described.map_err(|error| Status::internal(error.to_string()))?.map(Into::into)
    };
    Ok(json::text(console.description.get_or_try_init(describe).await?.clone()))
}

#[derive(Deserialize)]
pub(super) struct Wanted {
    /// Of the description that the ids are from.
    edition: String,
    signals: Vec<usize>,
    /// The signals whose history is wanted, and the time of the last row that the caller has.
    pens: Vec<usize>,
    after: i64,
}

#[derive(Serialize)]
struct Live {
    time: i64,
    values: Vec<f64>,
    trend: Option<Trend>,
    refusals: Vec<(&'static str, String)>,
    status_version: i64,
    events_version: i64,
}

/// What a page polls. It asks no node anything, and gives nothing to a page of another edition.
pub(super) async fn live(console: State, Call(_, wanted): Call<Wanted>) -> Answer {
    if wanted.edition != console.edition {
        return answer(Value::Null);
    }
    answer(sample(&console, &wanted)?)
}

fn sample(console: &Console, Wanted { signals, pens, after, .. }: &Wanted) -> Result<Live, Status> {
    let (status_version, events_version) = (console.overview.version(), console.alarms.version());
    let samples = console.sampler.samples();
    // A page whose poll is refused loses its link and its stop buttons, so it may ask for all that there is.
    if signals.len() > samples.values.len() || pens.len() > MOST_PENS {
        let limits = format!("a call takes each signal once, and {MOST_PENS} pens at most");
        return Err(Status::invalid_argument(limits));
    }
    if signals.iter().chain(pens).any(|id| *id >= samples.values.len()) {
        return Err(Status::not_found("the line has no such signal"));
    }
    Ok(Live {
        time: samples.time,
        values: signals.iter().map(|id| samples.values[*id]).collect(),
        trend: (!pens.is_empty()).then(|| samples.history.after(*after, pens)),
        refusals: refusals(console, &samples.values[console.sampler.ids(LINE)]),
        status_version,
        events_version,
    })
}

/// The line commands that would be refused, given the supervisor's `values`.
fn refusals(console: &Console, values: &[f64]) -> Vec<(&'static str, String)> {
    let line = &console.api.nodes.directory.nodes()[LINE];
    match &console.designs[LINE] {
        Design::Supervisor(design) if !values.iter().any(|value| value.is_nan()) => {
            let mut table = line.catalog.defaults();
            (0..).zip(values).for_each(|(slot, value)| table[Slot(slot)] = *value);
            design.refusals(&table)
        }
        // Stops are left to the supervisor itself, in case it is only the sample that is late.
        _ => ["tension-on", "thread", "jog", "run", "reset"]
            .map(|command| (command, "the supervisor runs no cycles".to_owned()))
            .to_vec(),
    }
}

pub(super) async fn status(console: State, _: Call) -> Answer {
    answer(console.overview.to_json())
}

pub(super) async fn events(console: State, _: Call) -> Answer {
    answer(console.alarms.to_json())
}

#[derive(Deserialize)]
pub(super) struct Newest {
    last: u32,
}

pub(super) async fn audit(console: State, Call(caller, Newest { last }): Call<Newest>) -> Answer {
    let entries = console.api.list_audit(from(caller, ListAuditRequest { last })).await?.into_inner().entries;
    let entry = |entry: &AuditEntry| {
        json!({
            "time": entry.unix_millis, "who": entry.who, "role": entry.role, "via": entry.via,
            "action": entry.action, "subject": entry.subject, "old": entry.old_value, "new": entry.new_value,
            "outcome": json::word(entry.outcome().as_str_name(), "AUDIT_OUTCOME_"), "reason": entry.reason,
        })
    };
    answer(entries.iter().map(entry).collect::<Value>())
}

#[derive(Deserialize)]
pub(super) struct Recording {
    node: String,
    name: String,
}

/// A recorder that has nothing yet is no failure, so the answer says why instead.
pub(super) async fn capture(
    console: State,
    Call(caller, Recording { node, name }): Call<Recording>,
) -> Answer {
    match console.api.get_capture(from(caller, GetCaptureRequest { node, name })).await {
        Ok(capture) => answer(json!({ "csv": capture.into_inner().csv })),
        Err(why) if why.code() == tonic::Code::FailedPrecondition => {
            answer(json!({ "missing": why.message() }))
        }
        Err(refusal) => Err(refusal.into()),
    }
}

pub(super) async fn backup(console: State, Call(caller, _): Call) -> Answer {
    answer(console.api.backup(from(caller, BackupRequest {})).await?.into_inner().toml)
}

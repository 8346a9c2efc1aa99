//! The events, and which of them have been acknowledged.
//!
//! An acknowledgement is an entry in the audit log, which is also how it outlives a restart. It
//! covers the events of one name on one node, up to its own time.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::Mutex;
use std::time::Duration;

use lineshaft_proto::{AuditOutcome, Event, ListAuditRequest};
use serde_json::{Value, json};
use tonic::Status;

use super::lock;
use super::sampler::Sampler;
use crate::access::{Caller, Role};
use crate::audit::Deed;
use crate::{Api, unix_millis};

const ACTION: &str = "acknowledge";
/// Without news, the events are read this often.
const PERIOD: Duration = Duration::from_secs(10);

#[derive(Default)]
pub(super) struct Alarms(Mutex<Known>);

#[derive(Default)]
struct Known {
    version: i64,
    events: Vec<Event>,
    /// The time of the last acknowledgement, by subject.
    acknowledged: BTreeMap<String, i64>,
}

fn subject(event: &Event) -> String {
    format!("{} {}", event.node, event.name)
}

impl Known {
    fn note(&mut self, subject: String, time: i64) {
        let last = self.acknowledged.entry(subject).or_default();
        *last = time.max(*last);
        self.touch();
    }

    fn touch(&mut self) {
        self.version = unix_millis().max(self.version + 1);
    }
}

impl Alarms {
    pub(super) async fn work(&self, api: &Api, sampler: &Sampler) -> Infallible {
        for entry in api.audit.list(ListAuditRequest::default()).await.unwrap_or_default() {
            if entry.action == ACTION && entry.outcome() == AuditOutcome::Done {
                lock(&self.0).note(entry.subject, entry.unix_millis);
            }
        }
        let mut news = sampler.news();
        loop {
            if let Ok(events) = api.keeping.clone().events().await {
                let mut known = lock(&self.0);
                if known.events != events {
                    known.events = events;
                    known.touch();
                }
            }
            let _ = tokio::time::timeout(PERIOD, news.changed()).await;
        }
    }

    /// It changes with the events and their acknowledgements.
    pub(super) fn version(&self) -> i64 {
        lock(&self.0).version
    }

    /// Oldest first.
    pub(super) fn to_json(&self) -> Value {
        let known = lock(&self.0);
        let event = |event: &Event| {
            let subject = subject(event);
            json!({
                "node": event.node, "time": event.unix_millis, "name": event.name,
                "severity": super::json::word(event.severity().as_str_name(), "SEVERITY_"),
                "detail": event.detail, "advice": event.advice,
                "acknowledged": known.acknowledged.get(&subject).is_some_and(|time| *time >= event.unix_millis),
                "subject": subject,
            })
        };
        known.events.iter().map(event).collect()
    }

    pub(super) fn acknowledge(
        &self,
        api: &Api,
        caller: &Caller,
        subjects: Vec<String>,
    ) -> Result<(), Status> {
        let mut known = lock(&self.0);
        let mut wanted: Vec<String> = known.events.iter().map(subject).collect();
        if subjects.iter().any(|subject| !wanted.contains(subject)) {
            return Err(Status::not_found("there is no such event"));
        }
        wanted.retain(|subject| subjects.contains(subject));
        wanted.sort();
        wanted.dedup();
        let allowed = caller.require(Role::Operator, "acknowledging an alarm");
        let deeds = wanted.iter().map(|subject| Deed { subject: subject.clone(), ..Deed::default() });
        api.audit.record(caller, ACTION, deeds, allowed.as_ref().err());
        allowed?;
        wanted.into_iter().for_each(|subject| known.note(subject, unix_millis()));
        Ok(())
    }
}

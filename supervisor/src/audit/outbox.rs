//! The entries of one service that have yet to reach the store.

use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::Duration;

use lineshaft_proto::audit_request::Kind;
use lineshaft_proto::{
    AuditEntry, AuditOutcome, AuditReply, AuditRequest, ListAuditRequest, ListAuditResponse,
};
use prost::Message;
use tokio::sync::watch;
use tonic::{Code, Status};

use super::{MOST_BYTES_ON_THE_BUS, SERVICE};
use crate::access::Caller;
use crate::keeper::Keeping;
use crate::nodes::LINE;
use crate::unix_millis;

const MOST_WAITING: usize = 10_000;
const MOST_BYTES_AT_ONCE: usize = MOST_BYTES_ON_THE_BUS / 2;
const MOST_TEXT_CHARS: usize = 200;
const TIMEOUT: Duration = Duration::from_secs(10);
const RETRY: Duration = Duration::from_millis(500);
/// How long anyone waits for entries to be stored.
const PATIENCE: Duration = Duration::from_secs(2);

/// What a call did, or would have done, to one thing.
#[derive(Default)]
pub(crate) struct Deed {
    pub(crate) subject: String,
    pub(crate) old: String,
    pub(crate) new: String,
}

#[derive(Default)]
struct Waiting {
    entries: VecDeque<AuditEntry>,
    /// Entries for which there was no room.
    lost: usize,
    /// A task is delivering.
    busy: bool,
    /// Its last try failed.
    failing: bool,
}

pub(crate) struct Outbox {
    node: String,
    keeping: Keeping,
    waiting: watch::Sender<Waiting>,
}

fn short(text: &str) -> String {
    text.chars().take(MOST_TEXT_CHARS).collect()
}

impl Outbox {
    pub(crate) fn new(node: &str, keeping: Keeping) -> Arc<Self> {
        Arc::new(Self { node: node.to_owned(), keeping, waiting: watch::Sender::default() })
    }

    fn entry(&self, action: &str, outcome: AuditOutcome, reason: &str) -> AuditEntry {
        let now = unix_millis();
        AuditEntry {
            id: RandomState::new().hash_one(now),
            unix_millis: now,
            via: self.node.clone(),
            action: action.to_owned(),
            outcome: outcome.into(),
            reason: short(reason),
            ..AuditEntry::default()
        }
    }

    /// Notes that `caller` did `deeds`, or tried and met `refusal`.
    pub(crate) fn record(
        self: &Arc<Self>,
        caller: &Caller,
        action: &str,
        deeds: impl IntoIterator<Item = Deed>,
        refusal: Option<&Status>,
    ) {
        let outcome = match refusal.map(Status::code) {
            None => AuditOutcome::Done,
            Some(Code::PermissionDenied) => AuditOutcome::Denied,
            Some(_) => AuditOutcome::Failed,
        };
        let entry = |Deed { subject, old, new }| AuditEntry {
            who: caller.who.clone(),
            role: caller.role.to_string(),
            subject: short(&subject),
            old_value: short(&old),
            new_value: short(&new),
            ..self.entry(action, outcome, refusal.map_or("", Status::message))
        };
        let entries: Vec<AuditEntry> = deeds.into_iter().map(entry).collect();
        // Refusals leave half the room to what was done.
        let most = if refusal.is_some() { MOST_WAITING / 2 } else { MOST_WAITING };
        self.waiting.send_modify(|waiting| {
            let room = most.saturating_sub(waiting.entries.len());
            waiting.lost += entries.len().saturating_sub(room);
            waiting.entries.extend(entries.into_iter().take(room));
            if !std::mem::replace(&mut waiting.busy, true) {
                tokio::spawn(Arc::clone(self).deliver());
            }
        });
    }

    /// Waits a moment for every entry to be stored, unless storing is known to fail.
    pub(crate) async fn settle(&self) {
        let mut waiting = self.waiting.subscribe();
        let _ = tokio::time::timeout(PATIENCE, waiting.wait_for(|waiting| !waiting.busy || waiting.failing))
            .await;
    }

    /// The whole line's log.
    pub(crate) async fn list(&self, request: ListAuditRequest) -> Result<Vec<AuditEntry>, Status> {
        self.settle().await;
        self.ask(Kind::List(request)).await
    }

    async fn deliver(self: Arc<Self>) {
        while let Some(entries) = self.next_batch() {
            let count = entries.len();
            let result = self.ask(Kind::Append(ListAuditResponse { entries })).await;
            if let (Err(error), false) = (&result, self.waiting.borrow().failing) {
                tracing::warn!("audit entries are waiting to be stored: {}", error.message());
            }
            self.waiting.send_modify(|waiting| {
                waiting.failing = result.is_err();
                waiting.entries.drain(..if waiting.failing { 0 } else { count });
            });
            if result.is_err() {
                tokio::time::sleep(RETRY).await;
            }
        }
    }

    /// The oldest entries, which stay until they are stored. With none, delivering is over.
    fn next_batch(&self) -> Option<Vec<AuditEntry>> {
        let mut batch = Vec::new();
        self.waiting.send_modify(|waiting| {
            if waiting.lost > 0 && !waiting.failing {
                let reason = format!("{} entries found no room", std::mem::take(&mut waiting.lost));
                waiting.entries.push_back(self.entry("lost", AuditOutcome::Failed, &reason));
            }
            let mut bytes = 0;
            let fits = |entry: &&AuditEntry| {
                bytes += entry.encoded_len();
                bytes <= MOST_BYTES_AT_ONCE
            };
            batch.extend(waiting.entries.iter().take_while(fits).cloned());
            waiting.busy = !batch.is_empty();
        });
        Some(batch).filter(|batch| !batch.is_empty())
    }

    async fn ask(&self, kind: Kind) -> Result<Vec<AuditEntry>, Status> {
        let request = AuditRequest { kind: Some(kind) };
        let AuditReply { error, entries } = match &self.keeping {
            Keeping::Here(keeper) => Arc::clone(&keeper.audit).answer(request).await,
            Keeping::Elsewhere(nodes) => {
                let reply = nodes.client.ask(nodes.name(LINE), SERVICE, &request, TIMEOUT).await;
                reply.map_err(|_| {
                    Status::unavailable("the supervisor, which keeps the audit log, does not answer")
                })?
            }
        };
        if error.is_empty() { Ok(entries) } else { Err(Status::unavailable(error)) }
    }
}

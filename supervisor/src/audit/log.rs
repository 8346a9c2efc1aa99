//! The stored log, and its bounds.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::sync::Arc;

use lineshaft_proto::audit_request::Kind;
use lineshaft_proto::{AuditEntry, AuditOutcome, AuditReply, AuditRequest};
use prost::Message;
use tokio::sync::Mutex;
use tonic::Status;

use super::{MOST_BYTES_ON_THE_BUS, SERVICE};
use crate::access::is_register;
use crate::nodes::{self, LINE, Nodes};
use crate::store::{AuditKey, Store};

/// Each queue's name and length. They are apart so that neither a host's cyclic writes nor a flood of
/// refused calls pushes out the record of what people changed.
const CHANGES: (&str, usize) = ("changes", 10_000);
const REGISTERS: (&str, usize) = ("registers", 1000);
const FIELDBUSES: (&str, usize) = ("fieldbuses", 2000);
const REFUSALS: (&str, usize) = ("refusals", 1000);

pub(crate) struct Log {
    nodes: Arc<Nodes>,
    store: Store,
    /// The number and id of each stored entry, by queue, oldest first.
    queues: Mutex<BTreeMap<String, VecDeque<(u64, u64)>>>,
}

impl Log {
    pub(crate) async fn new(nodes: Arc<Nodes>, store: Store) -> Result<Arc<Self>, Status> {
        let mut queues: BTreeMap<String, VecDeque<_>> = BTreeMap::new();
        for ((queue, number), entry) in store.run(Store::audit_entries).await? {
            queues.entry(queue).or_default().push_back((number, entry.id));
        }
        Ok(Arc::new(Self { nodes, store, queues: Mutex::new(queues) }))
    }

    /// Serves the other processes for as long as it is polled.
    pub(crate) async fn serve(self: &Arc<Self>) -> Status {
        let log = Arc::clone(self);
        let answer = move |request| Arc::clone(&log).answer_on_the_bus(request);
        match self.nodes.client.offer(self.nodes.name(LINE), SERVICE, answer).await {
            Ok(serving) => serving.await,
            Err(error) => return nodes::status(error),
        }
        Status::unavailable("the audit log's service has closed")
    }

    async fn answer_on_the_bus(self: Arc<Self>, request: AuditRequest) -> AuditReply {
        let reply = self.answer(request).await;
        if reply.encoded_len() <= MOST_BYTES_ON_THE_BUS {
            return reply;
        }
        let error = "that is too much of the log for a node's service; ask for less, or ask the supervisor";
        AuditReply { error: error.to_owned(), ..AuditReply::default() }
    }

    pub(super) async fn answer(self: Arc<Self>, request: AuditRequest) -> AuditReply {
        let entries = match request.kind {
            Some(Kind::Append(new)) => self.append(new.entries).await.map(|()| Vec::new()),
            Some(Kind::List(list)) => self.list(list.last as usize).await,
            None => Err(Status::invalid_argument("that is not a request")),
        };
        match entries {
            Ok(entries) => AuditReply { entries, ..AuditReply::default() },
            Err(status) => AuditReply { error: status.message().to_owned(), ..AuditReply::default() },
        }
    }

    fn queue_of(&self, entry: &AuditEntry) -> (&'static str, usize) {
        let is_register = |address| is_register(&self.nodes, address);
        if entry.outcome() != AuditOutcome::Done {
            REFUSALS
        } else if entry.action == "set" && self.nodes.directory.find(&entry.subject).is_ok_and(is_register) {
            REGISTERS
        } else if entry.action == "set" && crate::gateway::is_client(&entry.who) {
            FIELDBUSES
        } else {
            CHANGES
        }
    }

    async fn append(&self, entries: Vec<AuditEntry>) -> Result<(), Status> {
        let mut queues = self.queues.lock().await;
        // An outbox that missed the answer sends its entries again.
        let known: HashSet<u64> = queues.values().flatten().map(|(_, id)| *id).collect();
        let last = queues.values().filter_map(VecDeque::back).map(|(number, _)| *number).max().unwrap_or(0);
        let (mut next, mut add, mut remove) = (queues.clone(), Vec::new(), Vec::<AuditKey>::new());
        for (number, entry) in (last + 1..).zip(entries).filter(|(_, entry)| !known.contains(&entry.id)) {
            let (name, length) = self.queue_of(&entry);
            let queue = next.entry(name.to_owned()).or_default();
            queue.push_back((number, entry.id));
            let excess = queue.len().saturating_sub(length);
            remove.extend(queue.drain(..excess).map(|(number, _)| (name.to_owned(), number)));
            add.push(((name.to_owned(), number), entry));
        }
        self.store.run(move |store| store.change_audit(&add, &remove)).await?;
        *queues = next;
        Ok(())
    }

    async fn list(&self, last: usize) -> Result<Vec<AuditEntry>, Status> {
        let stored = self.store.run(Store::audit_entries).await?;
        let mut entries: Vec<AuditEntry> = stored.into_iter().map(|(_, entry)| entry).collect();
        entries.sort_by_key(|entry| entry.unix_millis);
        let skipped = if last == 0 { 0 } else { entries.len().saturating_sub(last) };
        Ok(entries.split_off(skipped))
    }
}

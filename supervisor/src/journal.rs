//! Brings the nodes' events to disk, with the time of day.

use std::time::{SystemTime, UNIX_EPOCH};

use lineshaft_config::Address;
use lineshaft_control::node::{EventReport, Reply, Request, Severity};
use lineshaft_control::time::seconds;
use lineshaft_node::severity_to_wire;
use lineshaft_proto as proto;
use tokio::sync::Mutex;
use tonic::Status;

use crate::nodes::Nodes;
use crate::store::{Store, StoredEvent};

pub(crate) struct Journal {
    store: Store,
    counters: Vec<Address>,
    /// The sequence number of each node's last stored event.
    stored: Mutex<Vec<u64>>,
}

impl Journal {
    pub(crate) fn new(nodes: &Nodes, store: Store) -> Self {
        let counter =
            |node: usize| Address { node, slot: nodes.directory.nodes()[node].signals().event_count };
        let counters: Vec<Address> = nodes.controllers().map(counter).collect();
        Self { store, stored: Mutex::new(vec![0; counters.len()]), counters }
    }

    /// Stores the events that are new. It must not be cancelled part-way.
    pub(crate) async fn gather(&self, nodes: &Nodes) -> Result<(), Status> {
        let mut stored = self.stored.lock().await;
        let counts = nodes.read(&self.counters).await?;
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64();
        let (mut latest, mut events) = (stored.clone(), Vec::new());
        for ((counter, count), last) in self.counters.iter().zip(counts.values).zip(&mut latest) {
            if count as u64 > *last {
                let Reply::Events(new) =
                    nodes.request(counter.node, &Request::Events { after: *last }).await?
                else {
                    return Err(nodes.wrong_answer(counter.node));
                };
                *last = new.last().map_or(*last, |event| event.sequence);
                events.extend(new.into_iter().map(|event| (nodes.name(counter.node).to_owned(), event)));
            }
        }
        if events.is_empty() {
            return Ok(());
        }
        events.sort_by_key(|(_, event)| event.cycle);
        let record = |(node, event): &(String, EventReport)| {
            let time = now + seconds(event.cycle) - seconds(counts.cycle);
            let EventReport { name, detail, advice, .. } = event.clone();
            let severity = severity_to_wire(event.severity).into();
            (node.clone(), StoredEvent { unix_millis: (time * 1e3) as i64, severity, name, detail, advice })
        };
        let records: Vec<_> = events.iter().map(record).collect();
        self.store.run(move |store| store.add_events(&records)).await?;
        *stored = latest;
        for (node, EventReport { severity, name, detail, .. }) in events {
            match severity {
                Severity::Notice => tracing::info!(node, detail, "{name}"),
                Severity::Warning => tracing::warn!(node, detail, "{name}"),
                Severity::Fault | Severity::FirstOut => tracing::error!(node, detail, "{name}"),
            }
        }
        Ok(())
    }

    /// Every stored event, oldest first.
    pub(crate) async fn events(&self) -> Result<Vec<proto::Event>, Status> {
        let event = |(node, StoredEvent { unix_millis, severity, name, detail, advice })| proto::Event {
            node,
            unix_millis,
            severity,
            name,
            detail,
            advice,
        };
        Ok(self.store.run(Store::events).await?.into_iter().map(event).collect())
    }
}

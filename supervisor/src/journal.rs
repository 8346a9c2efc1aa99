//! Brings the nodes' events to disk, with the time of day.

use std::collections::BTreeMap;

use lineshaft_control::node::{EventReport, Reply, Request, Severity};
use lineshaft_control::time::seconds;
use lineshaft_node::severity_to_wire;
use lineshaft_proto::{self as proto, Reading};
use tokio::sync::Mutex;
use tonic::Status;

use crate::nodes::Nodes;
use crate::store::{Store, StoredEvent};

pub(crate) struct Journal {
    store: Store,
    /// The power-up and sequence number of each node's last stored event. They come from the store,
    /// so a restarted supervisor stores no event twice.
    stored: Mutex<BTreeMap<String, (u64, u64)>>,
}

impl Journal {
    pub(crate) async fn new(store: Store) -> Result<Self, Status> {
        let stored = store
            .run(Store::events)
            .await?
            .into_iter()
            .map(|(node, event)| (node, (event.boot, event.sequence)));
        Ok(Self { stored: Mutex::new(stored.collect()), store })
    }

    /// Stores the events that are new. The first value of each reading is its node's count of events.
    pub(crate) async fn gather(&self, nodes: &Nodes, readings: &[(usize, Reading)]) -> Result<(), Status> {
        let mut stored = self.stored.lock().await;
        let now = crate::unix_millis();
        let mut events = Vec::new();
        for (node, reading) in readings {
            let name = nodes.name(*node);
            let after = stored
                .get(name)
                .filter(|(boot, _)| *boot == reading.boot)
                .map_or(0, |(_, sequence)| *sequence);
            if reading.values[0] as u64 > after
                && let Ok(Reply::Events(new)) = nodes.request(*node, &Request::Events { after }).await
            {
                events.extend(new.into_iter().map(|event| (name, reading, event)));
            }
        }
        if events.is_empty() {
            return Ok(());
        }
        events.sort_by_key(|(_, _, event)| event.cycle);
        let record = |(node, reading, event): &(&str, &Reading, EventReport)| {
            let EventReport { name, detail, advice, sequence, cycle, severity } = event.clone();
            let unix_millis = now - (1e3 * seconds(reading.cycle.saturating_sub(cycle))) as i64;
            let severity = severity_to_wire(severity).into();
            (
                (*node).to_owned(),
                StoredEvent { unix_millis, severity, name, detail, advice, boot: reading.boot, sequence },
            )
        };
        let records: Vec<_> = events.iter().map(record).collect();
        self.store.run(move |store| store.add_events(&records)).await?;
        for (node, reading, EventReport { severity, name, detail, sequence, .. }) in events {
            stored.insert(node.to_owned(), (reading.boot, sequence));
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
        let event = |(node, StoredEvent { unix_millis, severity, name, detail, advice, .. })| proto::Event {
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

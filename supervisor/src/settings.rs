//! The one path of every write: checked, then stored, then applied.

use std::collections::BTreeMap;

use lineshaft_config::Address;
use lineshaft_control::node::Request;
use lineshaft_control::signal::Slot;
use tokio::sync::Mutex;
use tonic::Status;

use crate::nodes::Nodes;
use crate::store::{Key, Store, StoredValue};

/// One part of a write.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Change {
    pub(crate) address: Address,
    pub(crate) value: f64,
    /// The signal goes back to following the line file, so its record is removed.
    pub(crate) to_default: bool,
}

#[derive(Default)]
struct Known {
    /// Each setting that has been given a value since the start. The others have their defaults.
    values: BTreeMap<Address, f64>,
    /// Each node's count of the changes that it made by itself, when they were last gathered.
    own_changes: BTreeMap<usize, f64>,
    /// The stored values that could not be applied, and why.
    unapplied: BTreeMap<Key, String>,
}

pub(crate) struct Settings {
    store: Store,
    /// Held through a whole write, so that disk and nodes see writes in the same order.
    known: Mutex<Known>,
}

fn key(nodes: &Nodes, address: Address) -> Key {
    (nodes.name(address.node).to_owned(), nodes.directory.signal(address).name.clone())
}

fn by_node(values: impl IntoIterator<Item = (Address, f64)>) -> BTreeMap<usize, Vec<(Slot, f64)>> {
    let mut writes: BTreeMap<usize, Vec<(Slot, f64)>> = BTreeMap::new();
    for (address, value) in values {
        writes.entry(address.node).or_default().push((address.slot, value));
    }
    writes
}

/// What a stored value means in the line as it now is.
fn interpret(nodes: &Nodes, (node, signal): &Key, stored: &StoredValue) -> Result<(Address, f64), String> {
    let address =
        nodes.directory.find(&format!("{node}.{signal}")).map_err(|_| "the line has no such signal")?;
    let (catalog, signal) = (&nodes.directory.nodes()[address.node].catalog, nodes.directory.signal(address));
    let value = match stored.word.as_str() {
        _ if !signal.access.is_retained() => return Err("it is not a retained setting".to_owned()),
        "" if stored.unit == signal.unit && catalog.word(address.slot, signal.default).is_none() => {
            stored.number
        }
        "" => return Err(format!("it was stored in `{}`", stored.unit)),
        word => catalog.value_of_word(address.slot, word).ok_or_else(|| format!("it has no `{word}`"))?,
    };
    catalog.check_write(address.slot, value).map(|()| (address, value))
}

impl Settings {
    /// Writes the stored values to the nodes. One that no longer fits stays in the store, unapplied.
    pub(crate) async fn restore(nodes: &Nodes, store: Store) -> Result<Self, Status> {
        let mut known = Known::default();
        for (key, stored) in store.run(Store::values).await? {
            match interpret(nodes, &key, &stored) {
                Ok((address, value)) => drop(known.values.insert(address, value)),
                Err(why) => drop(known.unapplied.insert(key, why)),
            }
        }
        for (node, values) in by_node(known.values.clone()) {
            match nodes.request(node, &Request::Write(values)).await {
                Ok(_) => {}
                Err(status) if status.code() == tonic::Code::Unavailable => return Err(status),
                Err(refusal) => {
                    let refused = known.values.extract_if(.., |address, _| address.node == node);
                    known.unapplied.extend(
                        refused.map(|(address, _)| (key(nodes, address), refusal.message().to_owned())),
                    );
                }
            }
        }
        Ok(Self { store, known: Mutex::new(known) })
    }

    pub(crate) async fn warnings(&self) -> Vec<String> {
        let known = self.known.lock().await;
        let warning = |((node, signal), why): (&Key, &String)| {
            format!("the retained value of {node}.{signal} is not applied: {why}")
        };
        known.unapplied.iter().map(warning).collect()
    }

    /// Makes all of `changes` or none. It must not be cancelled part-way.
    pub(crate) async fn write(&self, nodes: &Nodes, changes: &[Change]) -> Result<(), Status> {
        let mut known = self.known.lock().await;
        let writes = by_node(changes.iter().map(|change| (change.address, change.value)));
        for (node, values) in &writes {
            nodes.request(*node, &Request::Check(values.clone())).await?;
        }
        let addresses: Vec<Address> = changes.iter().map(|change| change.address).collect();
        let before = by_node(addresses.iter().copied().zip(nodes.read(&addresses).await?.values));
        let undo = self.put(nodes, changes).await?;
        for (node, values) in &writes {
            // A node can still refuse if it has started to run since the check.
            if let Err(refusal) = nodes.request(*node, &Request::Write(values.clone())).await {
                self.store.run(move |store| store.put_values(&undo)).await?;
                for (written, values) in before.range(..node) {
                    nodes.request(*written, &Request::Write(values.clone())).await?;
                }
                return Err(refusal);
            }
        }
        known.note(nodes, changes);
        for change in changes {
            tracing::info!(
                signal = nodes.directory.name(change.address),
                value = nodes.directory.show(change.address, change.value),
                "written"
            );
        }
        // A write can set off more changes: a limit switch erases setpoints when their scale changes.
        self.gather_from(nodes, writes.into_keys(), &mut known).await
    }

    /// Stores the settings that nodes have changed by themselves.
    pub(crate) async fn gather(&self, nodes: &Nodes) -> Result<(), Status> {
        self.gather_from(nodes, nodes.controllers(), &mut *self.known.lock().await).await
    }

    async fn gather_from(
        &self,
        nodes: &Nodes,
        which: impl Iterator<Item = usize>,
        known: &mut Known,
    ) -> Result<(), Status> {
        let counters: Vec<Address> =
            which.filter_map(|node| nodes.signal(node, "settings_changes")).collect();
        for (Address { node, .. }, count) in counters.iter().copied().zip(nodes.read(&counters).await?.values)
        {
            if known.own_changes.get(&node).copied().unwrap_or(0.0) == count {
                continue;
            }
            let settings = nodes.writes(node, &Request::Settings).await?.into_iter();
            let changes: Vec<Change> = settings
                .map(|(slot, value)| Change { address: Address { node, slot }, value, to_default: false })
                .filter(|change| {
                    change.value
                        != *known
                            .values
                            .get(&change.address)
                            .unwrap_or(&nodes.directory.signal(change.address).default)
                })
                .collect();
            self.put(nodes, &changes).await?;
            known.note(nodes, &changes);
            known.own_changes.insert(node, count);
        }
        Ok(())
    }

    /// Stores those of `changes` that are retained, and returns what would undo it.
    async fn put(
        &self,
        nodes: &Nodes,
        changes: &[Change],
    ) -> Result<Vec<(Key, Option<StoredValue>)>, Status> {
        let directory = &nodes.directory;
        let record = |&Change { address, value, to_default }: &Change| {
            let word = directory.word(address, value).unwrap_or_default().to_owned();
            let stored = StoredValue { number: value, unit: directory.signal(address).unit.clone(), word };
            (key(nodes, address), (!to_default).then_some(stored))
        };
        let records: Vec<_> = changes
            .iter()
            .filter(|change| directory.signal(change.address).access.is_retained())
            .map(record)
            .collect();
        if records.is_empty() {
            return Ok(Vec::new());
        }
        Ok(self.store.run(move |store| store.put_values(&records)).await?)
    }
}

impl Known {
    fn note(&mut self, nodes: &Nodes, changes: &[Change]) {
        for change in changes {
            self.values.insert(change.address, change.value);
            self.unapplied.remove(&key(nodes, change.address));
        }
    }
}

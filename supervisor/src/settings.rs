//! The one path of every write: checked, then stored, then applied.

use std::collections::BTreeMap;

use lineshaft_config::Address;
use lineshaft_config::recipe::LineState;
use lineshaft_control::node::Request;
use lineshaft_control::signal::Slot;
use lineshaft_node::Error;
use tokio::sync::Mutex;
use tonic::Status;

use crate::nodes::{self, Nodes};
use crate::store::{Key, Store, StoredRecipe, StoredValue, Update};

/// One part of a write.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Change {
    pub(crate) address: Address,
    pub(crate) value: f64,
    /// The signal goes back to following the line file, so its record is removed.
    pub(crate) to_default: bool,
}

impl Change {
    /// The changes that give `values` to `node`.
    pub(crate) fn all(node: usize, values: Vec<(Slot, f64)>) -> Vec<Self> {
        values
            .into_iter()
            .map(|(slot, value)| Self { address: Address { node, slot }, value, to_default: false })
            .collect()
    }
}

/// What a write does with the stored values that do not fit the line.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unapplied {
    Keep,
    Forget,
}

/// What the store holds, in the terms of the line as it now is.
#[derive(Default, Clone)]
pub(crate) struct Retained {
    /// Each setting that has a value of its own. The others follow the line file.
    pub(crate) values: BTreeMap<Address, f64>,
    /// The stored values that do not fit the line, and why.
    pub(crate) unapplied: BTreeMap<Key, (StoredValue, String)>,
    /// Each node's count of the changes that it made by itself, when they were last gathered.
    own_changes: BTreeMap<usize, f64>,
    /// The nodes that may lack their share of a write that was cut short, and that share.
    behind: BTreeMap<usize, Vec<Slot>>,
}

impl Retained {
    /// The value that a setting has at power-up.
    pub(crate) fn value(&self, nodes: &Nodes, address: Address) -> f64 {
        *self.values.get(&address).unwrap_or(&nodes.directory.signal(address).default)
    }

    /// The line at power-up.
    pub(crate) fn line<'a>(&self, nodes: &'a Nodes) -> LineState<'a> {
        LineState::new(&nodes.machine, &nodes.directory).after(self.values.clone())
    }
}

pub(crate) struct Settings {
    store: Store,
    /// Held through a whole write, so that disk and nodes see writes in the same order.
    retained: Mutex<Retained>,
    /// A copy of what cannot be applied, which status can read during a write.
    warnings: std::sync::RwLock<Vec<String>>,
}

fn key(nodes: &Nodes, address: Address) -> Key {
    (nodes.name(address.node).to_owned(), nodes.directory.signal(address).name.clone())
}

pub(crate) fn record(nodes: &Nodes, address: Address, value: f64) -> StoredValue {
    let word = nodes.directory.word(address, value).unwrap_or_default().to_owned();
    StoredValue { number: value, unit: nodes.directory.signal(address).unit.clone(), word }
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
    /// Reads the store. A value that does not fit the line stays there, unapplied.
    pub(crate) async fn new(nodes: &Nodes, store: Store) -> Result<Self, Status> {
        let mut retained = Retained::default();
        for (key, stored) in store.run(Store::values).await? {
            match interpret(nodes, &key, &stored) {
                Ok((address, value)) => drop(retained.values.insert(address, value)),
                Err(why) => drop(retained.unapplied.insert(key, (stored, why))),
            }
        }
        for (node, signals) in store.run(Store::unfinished).await? {
            let Ok(node) = nodes.directory.node(&node) else { continue };
            retained.behind.insert(node, signals.iter().filter_map(|name| nodes.slot(node, name)).collect());
        }
        let settings = Self { store, retained: Mutex::default(), warnings: Default::default() };
        settings.publish(nodes, &retained);
        *settings.retained.lock().await = retained;
        Ok(settings)
    }

    pub(crate) async fn retained(&self) -> Retained {
        self.retained.lock().await.clone()
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        self.warnings.read().map(|warnings| warnings.clone()).unwrap_or_default()
    }

    /// Shows those who must not wait for a write what has come of it.
    fn publish(&self, nodes: &Nodes, retained: &Retained) {
        nodes.directory.set_web_width(retained.line(nodes).web().width);
        let warning = |((node, signal), (_, why)): (&Key, &(_, String))| {
            format!("the retained value of {node}.{signal} is not applied: {why}")
        };
        if let Ok(mut warnings) = self.warnings.write() {
            *warnings = retained.unapplied.iter().map(warning).collect();
        }
    }

    /// Restores `node` if it has just powered up, brings it up to date if it is behind, or else stores the
    /// settings that it has changed by itself.
    pub(crate) async fn attend(
        &self,
        nodes: &Nodes,
        node: usize,
        restored: bool,
        own_changes: Option<f64>,
    ) -> Result<(), Status> {
        let mut retained = self.retained.lock().await;
        if !restored {
            self.restore(nodes, node, &mut retained).await
        } else if retained.behind.contains_key(&node) {
            self.catch_up(nodes, node, &mut retained).await
        } else if own_changes
            .is_some_and(|count| count != retained.own_changes.get(&node).copied().unwrap_or(0.0))
        {
            self.gather(nodes, node, &mut retained).await
        } else {
            Ok(())
        }
    }

    async fn restore(&self, nodes: &Nodes, node: usize, retained: &mut Retained) -> Result<(), Status> {
        let values = retained.values.iter().filter(|(address, _)| address.node == node);
        let values: Vec<(Slot, f64)> = values.map(|(address, value)| (address.slot, *value)).collect();
        retained.own_changes.remove(&node);
        match nodes.client.restore(nodes.name(node), &values).await {
            // Each fits by itself, but together they break a rule of the node.
            Err(Error::Refused(refusal)) => {
                for (address, value) in retained.values.extract_if(.., |address, _| address.node == node) {
                    retained
                        .unapplied
                        .insert(key(nodes, address), (record(nodes, address, value), refusal.to_string()));
                }
                self.publish(nodes, retained);
                nodes.client.restore(nodes.name(node), &[]).await
            }
            other => other,
        }
        .map_err(nodes::status)?;
        self.finish(nodes, [node], retained).await;
        Ok(())
    }

    /// Gives a node that kept running its share of a write that was cut short, as the store holds it.
    async fn catch_up(&self, nodes: &Nodes, node: usize, retained: &mut Retained) -> Result<(), Status> {
        let slots = retained.behind.get(&node).cloned().unwrap_or_default();
        let stored: Vec<f64> =
            slots.iter().map(|&slot| retained.value(nodes, Address { node, slot })).collect();
        if nodes.read_node(node, &slots).await?.values != stored {
            nodes.request(node, &Request::Write(slots.into_iter().zip(stored).collect())).await?;
            tracing::warn!(node = nodes.name(node), "a write that was cut short has been finished");
        }
        self.finish(nodes, [node], retained).await;
        Ok(())
    }

    /// Notes that these nodes agree with the store.
    async fn finish(&self, nodes: &Nodes, done: impl IntoIterator<Item = usize>, retained: &mut Retained) {
        let done = done.into_iter().filter(|node| retained.behind.remove(node).is_some());
        let names: Vec<String> = done.map(|node| nodes.name(node).to_owned()).collect();
        // A mark that stays only has the next start compare the node with the store.
        if !names.is_empty()
            && let Err(error) = self.store.run(move |store| store.finish(&names)).await
        {
            tracing::debug!(%error, "a finished write is still marked");
        }
    }

    /// Makes all of `changes` or none, and returns the value that each replaced. It must not be cancelled part-way.
    pub(crate) async fn write(&self, nodes: &Nodes, changes: &[Change]) -> Result<Vec<f64>, Status> {
        let line = LineState::new(&nodes.machine, &nodes.directory);
        if let Some(change) = changes.iter().find(|change| line.is_of_web(change.address)) {
            return Err(Status::invalid_argument(format!(
                "{} changes only by a recipe, which also retunes the loops",
                nodes.directory.name(change.address)
            )));
        }
        self.write_with(nodes, changes, Vec::new(), Unapplied::Keep).await
    }

    /// As [`Settings::write`], where the web may change too, and `recipes` are stored in the same step.
    pub(crate) async fn write_with(
        &self,
        nodes: &Nodes,
        changes: &[Change],
        recipes: Vec<(Key, Option<StoredRecipe>)>,
        unapplied: Unapplied,
    ) -> Result<Vec<f64>, Status> {
        let mut retained = self.retained.lock().await;
        let kept: Vec<_> =
            only_retained(nodes, changes).map(|change| (change.address, change.value)).collect();
        if !kept.is_empty() {
            check_web(nodes, &retained.line(nodes), &kept).await?;
        }
        let writes = by_node(changes.iter().map(|change| (change.address, change.value)));
        let (mut before, mut replaced) = (Vec::new(), BTreeMap::new());
        for (&node, values) in &writes {
            let state = nodes.read_node(node, &[]).await?;
            if state.lockstep {
                return Err(Status::failed_precondition(format!(
                    "{} is playing a scenario",
                    nodes.name(node)
                )));
            } else if !state.restored {
                self.restore(nodes, node, &mut retained).await?;
            } else if retained.behind.contains_key(&node) && !kept.is_empty() {
                self.catch_up(nodes, node, &mut retained).await?;
            }
            nodes.request(node, &Request::Check(values.clone())).await?;
            let slots: Vec<Slot> = values.iter().map(|(slot, _)| *slot).collect();
            let values = nodes.read_node(node, &slots).await?.values;
            replaced.extend(slots.iter().map(|&slot| Address { node, slot }).zip(values.iter().copied()));
            before.push((node, slots.into_iter().zip(values).collect::<Vec<_>>()));
        }
        // Nodes in other processes outlive this one, so until all have their share the store names them.
        let shares = by_node(kept);
        let named = |(&node, share): (&usize, &Vec<(Slot, f64)>)| {
            let signals = share.iter().map(|&(slot, _)| key(nodes, Address { node, slot }).1);
            (nodes.name(node).to_owned(), signals.collect())
        };
        let unfinished = shares.iter().map(named).collect();
        let forgotten = retained.unapplied.keys().filter(|_| unapplied == Unapplied::Forget);
        let values = forgotten.map(|key| (key.clone(), None)).chain(records(nodes, changes)).collect();
        let undo = self.put(Update { values, recipes, unfinished }).await?;
        let marked: Vec<usize> = shares.keys().copied().collect();
        for (node, share) in shares {
            retained.behind.insert(node, share.into_iter().map(|(slot, _)| slot).collect());
        }
        for (applied, (node, values)) in writes.iter().enumerate() {
            // A node can still refuse if it has started to run, or died, since the check.
            if let Err(refusal) = nodes.request(*node, &Request::Write(values.clone())).await {
                self.put(undo).await?;
                for (node, values) in before.drain(..applied) {
                    nodes.request(node, &Request::Write(values)).await?;
                }
                self.finish(nodes, marked.into_iter().filter(|marked| marked != node), &mut retained).await;
                return Err(refusal);
            }
        }
        if unapplied == Unapplied::Forget {
            retained.unapplied.clear();
            self.publish(nodes, &retained);
        }
        self.note(nodes, changes, &mut retained);
        self.finish(nodes, marked, &mut retained).await;
        let is_news = |change: &&Change| !change.to_default || change.value != replaced[&change.address];
        for &Change { address, value, .. } in changes.iter().filter(is_news) {
            tracing::info!(
                signal = nodes.directory.name(address),
                value = nodes.directory.show(address, value),
                "written"
            );
        }
        // A write can set off more changes: a limit switch erases setpoints when their scale changes.
        for node in writes.into_keys() {
            // The write itself is made, so it must not be reported as refused. The keeper tries again.
            if let Err(error) = self.gather(nodes, node, &mut retained).await {
                tracing::warn!(
                    node = nodes.name(node),
                    "its own changes are not yet kept: {}",
                    error.message()
                );
            }
        }
        Ok(changes.iter().map(|change| replaced[&change.address]).collect())
    }

    async fn gather(&self, nodes: &Nodes, node: usize, retained: &mut Retained) -> Result<(), Status> {
        let Some(counter) = nodes.slot(node, "settings_changes") else { return Ok(()) };
        let before = nodes.read_node(node, &[counter]).await?;
        if before.values[0] == retained.own_changes.get(&node).copied().unwrap_or(0.0) {
            return Ok(());
        }
        let mut changes = Change::all(node, nodes.writes(node, &Request::Settings).await?);
        // The defaults of a node that has powered up meanwhile must not replace what is stored.
        if !before.restored || before.lockstep || nodes.read_node(node, &[]).await?.boot != before.boot {
            return Ok(());
        }
        changes.retain(|change| change.value != retained.value(nodes, change.address));
        self.put(Update { values: records(nodes, &changes), ..Update::default() }).await?;
        self.note(nodes, &changes, retained);
        retained.own_changes.insert(node, before.values[0]);
        Ok(())
    }

    /// Stores `update`, and returns what would undo it.
    async fn put(&self, update: Update) -> Result<Update, Status> {
        if update.values.is_empty() && update.recipes.is_empty() {
            return Ok(update);
        }
        Ok(self.store.run(move |store| store.update(&update)).await?)
    }

    fn note(&self, nodes: &Nodes, changes: &[Change], retained: &mut Retained) {
        if only_retained(nodes, changes).next().is_none() {
            return;
        }
        for change in only_retained(nodes, changes) {
            retained.unapplied.remove(&key(nodes, change.address));
            retained.values.remove(&change.address);
            retained.values.extend((!change.to_default).then_some((change.address, change.value)));
        }
        self.publish(nodes, retained);
    }
}

/// Checks that `writes` suit the web, and bring a new one only while no drive pulls on the old.
async fn check_web(nodes: &Nodes, line: &LineState<'_>, writes: &[(Address, f64)]) -> Result<(), Status> {
    line.check_web(writes).map_err(Status::out_of_range)?;
    if !line.after(writes.iter().copied()).web_differs_from(line) {
        return Ok(());
    }
    // The supervisor's state locks the web too, but a drive also runs for a host, a self tune or a fault's stop.
    for node in nodes.controllers().filter(|node| nodes.is_drive(*node)) {
        if nodes.read_node(node, nodes.slot(node, "runx").as_slice()).await?.values.contains(&1.0) {
            return Err(Status::failed_precondition(format!(
                "a new web is refused while the line holds tension, and {} is on; give `off` first",
                nodes.name(node)
            )));
        }
    }
    Ok(())
}

/// What the store keeps of `changes`.
fn records(nodes: &Nodes, changes: &[Change]) -> Vec<(Key, Option<StoredValue>)> {
    let record = |&Change { address, value, to_default }: &Change| {
        (key(nodes, address), (!to_default).then(|| record(nodes, address, value)))
    };
    only_retained(nodes, changes).map(record).collect()
}

fn only_retained<'a>(nodes: &'a Nodes, changes: &'a [Change]) -> impl Iterator<Item = &'a Change> {
    changes.iter().filter(|change| nodes.directory.signal(change.address).access.is_retained())
}

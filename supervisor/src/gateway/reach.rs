//! The running line behind a port: reads from snapshots, and writes by the API's own checks and audit.
//!
//! A PLC repeats itself in every cycle, so only what is news goes on to the disk.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use lineshaft_config::Address;
use lineshaft_config::line::fieldbus::{Listen, Protocol};
use lineshaft_control::node::{Reply, Request};
use lineshaft_control::signal::{Kind, Slot};
use lineshaft_control::time::CYCLE;
use lineshaft_fieldbus::{Pending, Reach, Refused, Repetition};
use lineshaft_node::Tap;
use tokio::sync::Mutex;
use tonic::{Code, Status};

use crate::Api;
use crate::access::{Caller, Role};
use crate::audit::Deed;
use crate::keeper::to_the_end;
use crate::nodes::MOST_IDLE_MILLIS;
use crate::settings::Change;

/// Whether `who`, in the audit log, is a fieldbus client.
pub(crate) fn is_client(who: &str) -> bool {
    who.split_once("://").is_some_and(|(scheme, _)| Protocol::ALL.iter().any(|(name, _)| *name == scheme))
}

fn refused(status: Status) -> Refused {
    let why = status.message().to_owned();
    match status.code() {
        Code::PermissionDenied => Refused::Denied(why),
        Code::OutOfRange | Code::InvalidArgument | Code::NotFound => Refused::Invalid(why),
        Code::FailedPrecondition => Refused::NotNow(why),
        _ => Refused::Unavailable(why),
    }
}

/// What was last read of a node in another process. However fast clients poll, it is asked once a cycle.
#[derive(Default)]
struct Remote {
    values: BTreeMap<Slot, f64>,
    asked: Option<(Instant, Result<(), Status>)>,
}

pub(super) struct Gate {
    api: Api,
    role: Role,
    taps: BTreeMap<usize, Tap>,
    remotes: Vec<Mutex<Remote>>,
    /// The bits of the value with which each signal was last refused, until it is written.
    refusals: Mutex<BTreeMap<Address, u64>>,
}

fn writes_to(node: usize, changes: &[Change]) -> Vec<(Slot, f64)> {
    let own = changes.iter().filter(|change| change.address.node == node);
    own.map(|change| (change.address.slot, change.value)).collect()
}

impl Gate {
    pub(super) fn new(api: Api, taps: BTreeMap<usize, Tap>, listen: &Listen) -> Self {
        let role = if listen.operator_only { Role::Operator } else { Role::Engineer };
        let remotes = api.nodes.directory.nodes().iter().map(|_| Mutex::default()).collect();
        Self { api, role, taps, remotes, refusals: Mutex::default() }
    }

    async fn read_all(&self, addresses: &[Address]) -> Result<Vec<f64>, Status> {
        let mut values = Vec::with_capacity(addresses.len());
        for run in addresses.chunk_by(|a, b| a.node == b.node) {
            let (node, slots) = (run[0].node, run.iter().map(|address| address.slot));
            values.extend(match self.taps.get(&node) {
                Some(tap) => tap
                    .read(slots, Duration::from_millis(MOST_IDLE_MILLIS))
                    .ok_or_else(|| self.api.nodes.not_running(node))?,
                None => self.read_remote(node, run).await?,
            });
        }
        Ok(values)
    }

    async fn read_remote(&self, node: usize, addresses: &[Address]) -> Result<Vec<f64>, Status> {
        let Remote { values, asked } = &mut *self.remotes[node].lock().await;
        let known = values.len();
        for address in addresses {
            values.entry(address.slot).or_default();
        }
        let is_fresh = |(at, _): &(Instant, _)| values.len() == known && at.elapsed().as_secs_f64() < CYCLE;
        let outcome = match asked.take().filter(is_fresh) {
            Some(outcome) => outcome,
            None => {
                let all: Vec<Address> = values.keys().map(|&slot| Address { node, slot }).collect();
                let read = self.api.nodes.read(&all).await;
                let kept =
                    read.map(|(read, _)| values.values_mut().zip(read).for_each(|(old, new)| *old = new));
                (Instant::now(), kept)
            }
        };
        asked.insert(outcome).1.clone()?;
        Ok(addresses.iter().map(|address| values[&address.slot]).collect())
    }

    /// A client that writes back what it has read has changed nothing, though it saw only 32 bits of it.
    fn is_same(&self, address: Address, old: f64, new: f64) -> bool {
        old == new
            || (self.api.nodes.directory.signal(address).kind == Kind::Analog && old as f32 == new as f32)
    }

    async fn write_as(&self, caller: Caller, values: &[(Address, f64)]) -> Result<(), Status> {
        let is_retained =
            |change: &Change| self.api.nodes.directory.signal(change.address).access.is_retained();
        let addresses: Vec<Address> = values.iter().map(|(address, _)| *address).collect();
        let (mut changes, mut replaced, mut repeats) = (Vec::new(), Vec::new(), Vec::new());
        for (&(address, value), old) in values.iter().zip(self.read_all(&addresses).await?) {
            let change = Change { address, value, to_default: false };
            if !self.is_same(address, old, value) {
                changes.push(change);
                replaced.push(old);
            } else if !is_retained(&change) && self.api.allow(&caller, &[change]).is_ok() {
                // The node must hear it all the same: a control word feeds a watchdog.
                repeats.push(change);
            }
        }
        let Some(first) = changes.first().or(repeats.first()) else { return Ok(()) };
        let node = first.address.node;
        self.refuse_again(&caller, &changes).await?;
        let result = if changes.iter().any(|change| is_retained(change) || change.address.node != node) {
            let writing = to_the_end(self.api.clone().set_as(caller, changes.clone())).await;
            writing.map(drop).and(self.write_straight(node, &repeats).await)
        } else {
            // With nothing to retain, a stop in a control word waits neither for the disk nor for the supervisor.
            let result = match self.api.allow(&caller, &changes) {
                Ok(()) => self.write_straight(node, &[changes.as_slice(), &repeats].concat()).await,
                denied => denied,
            };
            if !changes.is_empty() {
                self.api.audit.record(
                    &caller,
                    "set",
                    self.api.deeds(&changes, &replaced),
                    result.as_ref().err(),
                );
            }
            result
        };
        for Change { address, value, .. } in changes {
            self.remotes[address.node].lock().await.asked = None;
            let mut refusals = self.refusals.lock().await;
            if result.is_ok() {
                refusals.remove(&address)
            } else {
                refusals.insert(address, value.to_bits())
            };
        }
        result
    }

    async fn write_straight(&self, node: usize, changes: &[Change]) -> Result<(), Status> {
        let writes = writes_to(node, changes);
        if writes.is_empty() {
            return Ok(());
        }
        self.api.nodes.request(node, &Request::Write(writes)).await.map(drop)
    }

    /// Refuses, without a second entry in the audit log, what has been refused before and is still wrong.
    async fn refuse_again(&self, caller: &Caller, changes: &[Change]) -> Result<(), Status> {
        let refusals = self.refusals.lock().await;
        let is_known = |change: &&Change| refusals.get(&change.address) == Some(&change.value.to_bits());
        let known: Vec<Change> = changes.iter().filter(is_known).copied().collect();
        drop(refusals);
        self.api.allow(caller, &known)?;
        for run in known.chunk_by(|a, b| a.address.node == b.address.node) {
            let node = run[0].address.node;
            self.api.nodes.request(node, &Request::Check(writes_to(node, changes))).await?;
        }
        Ok(())
    }

    async fn hold_stop(&self, caller: Caller, node: usize, name: &str) -> Result<(), Status> {
        let nodes = &self.api.nodes;
        let Some(slot) = nodes.slot(node, "state") else { return Err(nodes.wrong_answer(node)) };
        let state = [Address { node, slot }];
        let old = self.read_all(&state).await?[0];
        nodes.request(node, &Request::Command(name.to_owned())).await?;
        let new = self.read_all(&state).await?[0];
        if new != old {
            let [old, new] = [old, new].map(|value| nodes.directory.show(state[0], value));
            let deed = Deed { subject: format!("{} {name}", nodes.name(node)), old, new };
            self.api.audit.record(&caller, "command", [deed], None);
        }
        Ok(())
    }

    fn caller(&self, who: &str) -> Caller {
        Caller { who: who.to_owned(), role: self.role }
    }
}

impl Reach for Gate {
    fn read<'a>(&'a self, addresses: &'a [Address]) -> Pending<'a, Vec<f64>> {
        Box::pin(async move { self.read_all(addresses).await.map_err(refused) })
    }

    fn write<'a>(&'a self, who: &'a str, values: &'a [(Address, f64)]) -> Pending<'a, ()> {
        Box::pin(async move { self.write_as(self.caller(who), values).await.map_err(refused) })
    }

    fn command<'a>(&'a self, who: &'a str, node: usize, name: &'a str, how: Repetition) -> Pending<'a, ()> {
        let caller = self.caller(who);
        Box::pin(async move {
            let given = match how {
                Repetition::First => {
                    to_the_end(self.api.clone().command_as(caller, node, name.to_owned())).await.map(drop)
                }
                Repetition::Held => self.hold_stop(caller, node, name).await,
            };
            given.map_err(refused)
        })
    }

    fn ask<'a>(&'a self, request: &'a Request) -> Pending<'a, Reply> {
        Box::pin(async move { self.api.nodes.request(self.api.node, request).await.map_err(refused) })
    }

    fn make_safe<'a>(&'a self, who: &'a str, values: &'a [(Address, f64)]) -> Pending<'a, ()> {
        let caller = Caller { role: Role::Engineer, ..self.caller(who) };
        Box::pin(async move { self.write_as(caller, values).await.map_err(refused) })
    }
}

//! The calls that change the line. Each checks its caller's role, acts, and is audited however it ends.

use lineshaft_config::{Address, Source};
use lineshaft_control::node::Request;
use lineshaft_control::signal::Slot;
use lineshaft_proto::{CommandResponse, RestoreRequest, Value};
use tonic::Status;

use super::Api;
use crate::access::{Caller, Role};
use crate::audit::Deed;
use crate::nodes::{self, LINE};
use crate::settings::Change;

impl Api {
    pub(crate) fn deed(&self, change: &Change, old: Option<f64>) -> Deed {
        let show = |value| self.nodes.directory.show(change.address, value);
        Deed {
            subject: self.nodes.directory.name(change.address),
            old: old.map(show).unwrap_or_default(),
            new: show(change.value),
        }
    }

    /// A signal's value as text, which is empty if it cannot be read.
    async fn shown(&self, address: Address) -> String {
        let read = self.nodes.read(&[address]).await;
        read.map(|(values, _)| self.nodes.directory.show(address, values[0])).unwrap_or_default()
    }

    fn shown_forced(&self, address: Address, value: f64) -> String {
        self.nodes.directory.signal(address).measure(value)
    }

    /// The checks of a write that need no node.
    pub(crate) fn allow(&self, caller: &Caller, changes: &[Change]) -> Result<(), Status> {
        let directory = &self.nodes.directory;
        let permit = |&Change { address, .. }: &Change| {
            caller.require(
                Role::to_write(&self.nodes, address),
                &format!("writing {}", directory.name(address)),
            )
        };
        let check = |change: &Change| {
            directory.check_write(change.address, change.value).map_err(Status::out_of_range)
        };
        changes.iter().try_for_each(permit).and_then(|()| changes.iter().try_for_each(check))
    }

    pub(crate) async fn set_as(self, caller: Caller, changes: Vec<Change>) -> Result<Vec<Value>, Status> {
        if let Err(refusal) = self.allow(&caller, &changes) {
            let addresses: Vec<Address> = changes.iter().map(|change| change.address).collect();
            let old = self.nodes.read(&addresses).await.map(|(values, _)| values).unwrap_or_default();
            self.audit.record(&caller, "set", self.deeds(&changes, &old), Some(&refusal));
            return Err(refusal);
        }
        self.write(&caller, changes).await
    }

    pub(crate) fn deeds(&self, changes: &[Change], old: &[f64]) -> Vec<Deed> {
        changes.iter().enumerate().map(|(i, change)| self.deed(change, old.get(i).copied())).collect()
    }

    async fn write(&self, caller: &Caller, changes: Vec<Change>) -> Result<Vec<Value>, Status> {
        let written = self.keeping.clone().write(changes.clone()).await;
        let deeds = self.deeds(&changes, written.as_deref().unwrap_or_default());
        self.audit.record(caller, "set", deeds, written.as_ref().err());
        written?;
        // What outlives a crash is logged before it is acknowledged. A host's register may carry a stop.
        if changes.iter().any(|change| self.nodes.directory.signal(change.address).access.is_retained()) {
            self.audit.settle().await;
        }
        Ok(changes.iter().map(|change| self.value(change.address, change.value)).collect())
    }

    pub(crate) async fn command_as(
        self,
        caller: Caller,
        node: usize,
        name: String,
    ) -> Result<CommandResponse, Status> {
        let mut deed = Deed { subject: format!("{} {name}", self.nodes.name(node)), ..Deed::default() };
        let giving = async {
            let state = self.nodes.slot(node, "state").filter(|_| node == LINE);
            let reading = self.nodes.read_node(node, state.as_slice()).await;
            if let (Some(slot), Ok(reading)) = (state, &reading) {
                deed.old = self.nodes.directory.show(Address { node, slot }, reading.values[0]);
            }
            caller.require(Role::to_command(node, &name), &format!("the command `{}`", deed.subject))?;
            // A command must not lie in wait for cycles that may come at any time.
            if reading.map(|reading| !nodes::is_running(&reading) || reading.lockstep)? {
                return Err(self.nodes.not_running(node));
            }
            // It goes straight to the node: a stop must not queue behind a write that waits for the disk.
            self.nodes.writes(node, &Request::Command(name.clone())).await
        };
        let writes = match giving.await {
            Ok(writes) => writes,
            Err(refusal) => {
                self.audit.record(&caller, "command", [deed], Some(&refusal));
                return Err(refusal);
            }
        };
        tracing::info!(node = self.nodes.name(node), command = name, "commanded");
        let state = self
            .read_named(LINE, ["state"])
            .await
            .map_or_else(|_| "unknown".to_owned(), |([state], _)| state.word);
        if node == LINE {
            deed.new.clone_from(&state);
        }
        self.audit.record(&caller, "command", [deed], None);
        if node == LINE {
            // Once the drives hold the orders, they outlive this supervisor.
            self.nodes.let_frames_arrive(LINE).await?;
        }
        let changes = Change::all(node, writes);
        let values = if changes.is_empty() { Vec::new() } else { self.write(&caller, changes).await? };
        Ok(CommandResponse { state, values })
    }

    pub(crate) async fn force_as(self, caller: Caller, address: Address, value: f64) -> Result<(), Status> {
        let deed = Deed {
            subject: self.nodes.directory.name(address),
            old: self.shown(address).await,
            new: self.shown_forced(address, value),
        };
        let forcing = async {
            caller.require(Role::Engineer, "a force")?;
            self.nodes.request(address.node, &Request::Force(address.slot, value)).await.map(drop)
        };
        let result = forcing.await;
        self.audit.record(&caller, "force", [deed], result.as_ref().err());
        result
    }

    /// Releases one input, or all, of each of some nodes.
    pub(crate) async fn release_as(
        self,
        caller: Caller,
        releases: Vec<(usize, Option<Slot>)>,
    ) -> Result<(), Status> {
        let mut deeds = Vec::new();
        let named = |&(node, slot): &(usize, Option<Slot>)| {
            slot.map_or_else(
                || self.nodes.name(node).to_owned(),
                |slot| self.nodes.directory.name(Address { node, slot }),
            )
        };
        let asked =
            Deed { subject: releases.iter().map(named).collect::<Vec<_>>().join(", "), ..Deed::default() };
        let releasing = async {
            caller.require(Role::Engineer, "a release")?;
            // Every node is asked first, so that a silent one does not leave the release half made.
            let mut held = Vec::new();
            for (node, only) in releases {
                held.push((node, only, self.nodes.health(node).await?.forces));
            }
            for (node, only, mut forces) in held {
                forces.retain(|(slot, _)| only.is_none_or(|only| only == *slot));
                self.nodes.request(node, &Request::Release(only)).await?;
                for (slot, value) in forces {
                    let address = Address { node, slot };
                    deeds.push(Deed {
                        subject: self.nodes.directory.name(address),
                        old: self.shown_forced(address, value),
                        new: self.shown(address).await,
                    });
                }
            }
            Ok(())
        };
        let result = releasing.await;
        let needs_own_entry = deeds.is_empty() || result.is_err();
        self.audit.record(&caller, "release", deeds, None);
        self.audit.record(&caller, "release", needs_own_entry.then_some(asked), result.as_ref().err());
        result
    }

    pub(crate) async fn restore_as(
        self,
        caller: Caller,
        request: RestoreRequest,
    ) -> Result<Vec<Value>, Status> {
        let whole = Deed { subject: request.file_name.clone(), ..Deed::default() };
        let restoring = async {
            caller.require(Role::Engineer, "a restore")?;
            self.keeper()?.restore(&Source::new(request.file_name, request.toml)).await
        };
        let result = restoring.await;
        let each = result.iter().flatten().map(|(change, old)| self.deed(change, Some(*old)));
        self.audit.record(&caller, "restore", std::iter::once(whole).chain(each), result.as_ref().err());
        self.audit.settle().await;
        Ok(result?.iter().map(|(change, _)| self.value(change.address, change.value)).collect())
    }
}

//! A line that does not run, to test and fuzz servers on.

use std::collections::BTreeMap;
use std::future::ready;
use std::sync::{Arc, Mutex};

use lineshaft_config::line::fieldbus::Listen;
use lineshaft_config::{Address, Directory};
use lineshaft_control::node::{Reply, Request};

use super::{Pending, Port, Reach, Refused, Repetition, lock};
use crate::Station;

/// Holds what is written, checks it against each signal's range, and notes commands.
pub struct Bench {
    directory: Directory,
    node: usize,
    values: Mutex<BTreeMap<Address, f64>>,
    commands: Mutex<Vec<String>>,
}

impl Bench {
    /// A port on a new bench.
    pub fn port(station: Station, listen: Listen) -> (Port, Arc<Self>) {
        let (values, commands) = Default::default();
        let bench =
            Arc::new(Self { directory: station.directory.clone(), node: station.node, values, commands });
        (Port::new(station, listen, bench.clone()), bench)
    }

    /// A signal's value.
    pub(crate) fn get(&self, address: Address) -> f64 {
        lock(&self.values).get(&address).copied().unwrap_or(self.directory.signal(address).default)
    }

    /// Gives any signal a value, as a scan would.
    pub(crate) fn put(&self, address: Address, value: f64) {
        lock(&self.values).insert(address, value);
    }

    /// The commands since the last call, each as `NODE COMMAND`.
    #[cfg(test)]
    pub(crate) fn take_commands(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.commands))
    }
}

impl Reach for Bench {
    fn read<'a>(&'a self, addresses: &'a [Address]) -> Pending<'a, Vec<f64>> {
        Box::pin(ready(Ok(addresses.iter().map(|address| self.get(*address)).collect())))
    }

    fn write<'a>(&'a self, _: &'a str, values: &'a [(Address, f64)]) -> Pending<'a, ()> {
        let checked =
            values.iter().try_for_each(|(address, value)| self.directory.check_write(*address, *value));
        Box::pin(ready(
            checked.map(|()| lock(&self.values).extend(values.iter().copied())).map_err(Refused::Invalid),
        ))
    }

    fn command<'a>(&'a self, _: &'a str, node: usize, name: &'a str, _: Repetition) -> Pending<'a, ()> {
        lock(&self.commands).push(format!("{} {name}", self.directory.nodes()[node].name));
        Box::pin(ready(Ok(())))
    }

    fn ask<'a>(&'a self, request: &'a Request) -> Pending<'a, Reply> {
        if let Request::Feed(values) = request {
            values.iter().for_each(|&(slot, value)| self.put(Address { node: self.node, slot }, value));
        }
        Box::pin(ready(Ok(Reply::Done)))
    }

    fn make_safe<'a>(&'a self, who: &'a str, values: &'a [(Address, f64)]) -> Pending<'a, ()> {
        self.write(who, values)
    }
}

//! From the names in a request to signals, and from signals to the values in a response.

use lineshaft_config::Address;
use lineshaft_proto::Value;
use tonic::Status;

use super::Api;
use crate::nodes::LINE;

/// The most signals in one request.
const MOST_SIGNALS: usize = 4096;

pub(super) fn bounded<T>(items: &[T]) -> Result<&[T], Status> {
    if !(1..=MOST_SIGNALS).contains(&items.len()) {
        return Err(Status::invalid_argument(format!(
            "a request takes 1 to {MOST_SIGNALS} signals, not {}",
            items.len()
        )));
    }
    Ok(items)
}

/// No name is nearly this long, and comparing it with every known name would take time.
fn plausible(name: &str) -> Result<&str, Status> {
    if name.len() > 512 { Err(Status::not_found("no name is that long")) } else { Ok(name) }
}

impl Api {
    /// The node called `name`. With no name it is this one, or none in particular on the supervisor.
    pub(crate) fn find_node(&self, name: &str) -> Result<Option<usize>, Status> {
        if name.is_empty() {
            return Ok((self.node != LINE).then_some(self.node));
        }
        let node = self
            .nodes
            .directory
            .node(plausible(name)?)
            .map_err(|problem| Status::not_found(problem.to_string()))?;
        if self.node != LINE && node != self.node {
            return Err(Status::not_found(format!(
                "this is the service of {}; ask the supervisor for {name}",
                self.nodes.name(self.node)
            )));
        }
        Ok(Some(node))
    }

    /// As [`Api::find_node`], with every node where there is none in particular.
    pub(crate) fn find_nodes(&self, name: &str) -> Result<Vec<usize>, Status> {
        Ok(self
            .find_node(name)?
            .map_or_else(|| (0..self.nodes.directory.nodes().len()).collect(), |node| vec![node]))
    }

    pub(crate) fn find(&self, name: &str) -> Result<Address, Status> {
        let directory = &self.nodes.directory;
        let full = directory.find(plausible(name)?);
        let found = match full {
            _ if self.node == LINE => full,
            Ok(address) if address.node == self.node => full,
            _ => {
                let own = self.nodes.name(self.node);
                let within = directory.find(&format!("{own}.{name}"));
                // A misspelt full name is reported as it was given.
                if within.is_err() && name.starts_with(&format!("{own}.")) { full } else { within }
            }
        };
        found.map_err(|problem| Status::not_found(problem.to_string()))
    }

    pub(crate) fn find_all(&self, names: &[String]) -> Result<Vec<Address>, Status> {
        bounded(names)?.iter().map(|name| self.find(name)).collect()
    }

    /// A value without the word that it would stand for.
    pub(crate) fn plain_value(&self, address: Address, number: f64) -> Value {
        let directory = &self.nodes.directory;
        Value {
            name: directory.name(address),
            number,
            unit: directory.signal(address).unit.clone(),
            word: String::new(),
        }
    }

    pub(crate) fn value(&self, address: Address, number: f64) -> Value {
        let word = self.nodes.directory.word(address, number).unwrap_or_default().to_owned();
        Value { word, ..self.plain_value(address, number) }
    }

    /// A value in `unit`, or in its own if that is empty.
    pub(crate) fn value_in(&self, address: Address, number: f64, unit: &str) -> Result<Value, Status> {
        let value = self.value(address, number);
        if unit.is_empty() || !value.word.is_empty() {
            return Ok(value);
        }
        let converted = self.nodes.directory.convert(address, number, plausible(unit)?);
        Ok(Value {
            number: converted.map_err(|problem| Status::invalid_argument(problem.to_string()))?,
            unit: unit.to_owned(),
            ..value
        })
    }

    /// Reads signals that `node` is known to have, and the cycle that they are from.
    pub(crate) async fn read_named<const N: usize>(
        &self,
        node: usize,
        names: [&str; N],
    ) -> Result<([Value; N], u64), Status> {
        let addresses: Option<Vec<Address>> =
            names.iter().map(|name| Some(Address { node, slot: self.nodes.slot(node, name)? })).collect();
        let addresses = addresses.ok_or_else(|| self.nodes.wrong_answer(node))?;
        let (values, cycle) = self.nodes.read(&addresses).await?;
        Ok((std::array::from_fn(|i| self.value(addresses[i], values[i])), cycle))
    }
}

//! Listing and searching parameters.

use lineshaft_config::Address;
use lineshaft_control::names;
use lineshaft_control::signal::{Access, Number, Signal};
use lineshaft_proto::{self as proto, ListParametersRequest, Parameter};
use tonic::Status;

use super::Api;

fn number(signal: &Signal) -> String {
    signal.number.map(|number| number.to_string()).unwrap_or_default()
}

impl Api {
    pub(super) async fn parameters(&self, request: &ListParametersRequest) -> Result<Vec<Parameter>, Status> {
        let group = request.group.to_uppercase();
        if group.len() > 1 || !Number::GROUPS.contains(&group) {
            return Err(Status::invalid_argument(format!(
                "there is no such group; use one letter of {}",
                Number::GROUPS
            )));
        }
        let search = names::normal(&request.search);
        let wanted = |signal: &Signal| {
            let texts = [&number(signal), &signal.name, &signal.label(), &signal.about];
            texts[0].starts_with(&group)
                && (signal.access.is_writable() || !request.changed_only)
                && texts.iter().any(|text| names::normal(text).contains(&search))
        };
        let mut parameters = Vec::new();
        for node in self.find_nodes(&request.node)? {
            let catalog = &self.nodes.directory.nodes()[node].catalog;
            let mut listed: Vec<_> = catalog.listed().filter(|(_, signal)| wanted(signal)).collect();
            listed.sort_by_key(|(_, signal)| (signal.number.is_none(), signal.number));
            let addresses: Vec<Address> = listed.iter().map(|&(slot, _)| Address { node, slot }).collect();
            let values = self.nodes.read(&addresses).await?.0;
            let forces = self.nodes.health(node).await?.forces;
            for (address, value) in addresses.into_iter().zip(values) {
                if !request.changed_only || value != catalog[address.slot].default {
                    parameters.push(self.parameter(
                        address,
                        value,
                        forces.iter().any(|(slot, _)| *slot == address.slot),
                    ));
                }
            }
        }
        Ok(parameters)
    }

    fn parameter(&self, address: Address, value: f64, forced: bool) -> Parameter {
        let signal = self.nodes.directory.signal(address);
        let access = match signal.access {
            Access::Output | Access::Constant | Access::Hidden => proto::Access::ReadOnly,
            Access::Input => proto::Access::Input,
            Access::Live => proto::Access::Live,
            Access::Stopped => proto::Access::Stopped,
            Access::Volatile => proto::Access::Volatile,
        };
        Parameter {
            value: Some(self.value(address, value)),
            default_value: Some(self.value(address, signal.default)),
            number: number(signal),
            label: signal.label(),
            access: access.into(),
            min: signal.min,
            max: signal.max,
            allowed: if signal.access.is_writable() { signal.allowed() } else { String::new() },
            description: signal.about.clone(),
            forced,
        }
    }
}

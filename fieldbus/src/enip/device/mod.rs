//! What each kind of node shows on EtherNet/IP.

mod assemblies;
mod line;
mod parameters;
mod pls;
mod pls_words;

use std::time::Duration;

use lineshaft_config::line::Design;

use self::assemblies::Assembly;
use self::line::Line;
use self::pls::Pls;
use super::adapter::Identity;
use super::conversation::Client;
use super::eds::data_sheet;
use super::message::{Attribute, Status};
use super::router::Objects;
use super::{ASSEMBLY_CLASS, Activity, INPUT_ASSEMBLY, OUTPUT_ASSEMBLY};
use crate::pccc::drive::Files;
use crate::{Connection, MapRow, Port, Refused, Station};

enum Kind {
    Line(Line),
    Drive(Files),
    Pls(Pls),
    /// A line file cannot give the others a port.
    Other,
}

pub(super) struct Device {
    pub(super) identity: Identity,
    kind: Kind,
    inputs: Assembly,
    outputs: Assembly,
}

impl Device {
    pub(super) fn new(station: &Station) -> Self {
        let (product_code, name, kind, [inputs, outputs]) = match &station.design {
            Design::Supervisor(_) => (1, "line", Kind::Line(Line::default()), line::assemblies(station)),
            Design::Drive(_) => (2, "drive", Kind::Drive(Files::new(station)), assemblies::of_drive(station)),
            Design::Pls(pls, _) => (3, "PLS", Kind::Pls(Pls::new(station)), assemblies::of_pls(station, pls)),
            Design::Interface(_) => (0, "module", Kind::Other, Default::default()),
        };
        let product_name = format!("Lineshaft {name}");
        // A node keeps its serial number for as long as it keeps its name.
        let serial = crc32fast::hash(station.blueprint().name.as_bytes());
        Self { identity: Identity { product_code, product_name, serial }, kind, inputs, outputs }
    }

    pub(super) fn sizes(&self) -> [usize; 2] {
        [self.inputs.size(), self.outputs.size()]
    }

    pub(super) async fn inputs(&self, port: &Port) -> Result<Vec<u8>, Refused> {
        let mut inputs = self.inputs.read(port).await?;
        if let Kind::Line(line) = &self.kind {
            line.add_to_inputs(port, &mut inputs);
        }
        Ok(inputs)
    }

    async fn outputs(&self, port: &Port) -> Result<Vec<u8>, Refused> {
        let mut outputs = self.outputs.read(port).await?;
        if let Kind::Line(line) = &self.kind {
            line.add_to_outputs(port, &mut outputs);
        }
        Ok(outputs)
    }

    async fn apply(&self, connection: &Connection, outputs: &[u8]) -> Result<(), Refused> {
        match &self.kind {
            Kind::Line(line) => line.apply(connection, outputs).await,
            _ => self.outputs.write(connection, outputs).await,
        }
    }

    /// Applies an owner's outputs, which no reply can refuse.
    pub(super) async fn apply_cyclic(&self, connection: &Connection, outputs: &[u8]) {
        let result = self.apply(connection, outputs).await;
        if let Err(why) = &result {
            connection.refused(why);
        }
        // The line's inputs tell of a refusal. Elsewhere it could be hiding a stop.
        if result.is_ok() || matches!(self.kind, Kind::Line(_)) {
            // The connection has a watchdog of its own.
            connection.take_control(Duration::MAX);
        } else if matches!(result, Err(Refused::Invalid(_))) {
            connection.lose("sent outputs that are out of range").await;
        }
    }
}

/// A device as one client reaches it.
pub(super) struct View<'a> {
    pub(super) device: &'a Device,
    pub(super) client: &'a Client,
    pub(super) activity: &'a Activity,
}

impl Objects for View<'_> {
    fn has(&self, class: u16, instance: u32) -> bool {
        let station = self.client.connection.port().station();
        match self.device.kind {
            Kind::Drive(_) => class == parameters::CLASS && parameters::find(station, instance).is_some(),
            Kind::Pls(_) => pls::CLASSES.contains(&class) && instance == 1,
            Kind::Line(_) | Kind::Other => false,
        }
    }

    async fn get(&self, attribute: Attribute) -> Result<Vec<u8>, Status> {
        self.activity.note_message();
        let (device, client, port) = (self.device, self.client, self.client.connection.port());
        match (attribute.class, attribute.instance, &device.kind) {
            (ASSEMBLY_CLASS, INPUT_ASSEMBLY, _) => client.coded(device.inputs(port).await),
            (ASSEMBLY_CLASS, ..) => client.coded(device.outputs(port).await),
            (.., Kind::Pls(pls)) => pls.get(client, attribute).await,
            _ => parameters::get(client, attribute).await,
        }
    }

    async fn set(&self, attribute: Attribute, data: &[u8]) -> Result<(), Status> {
        self.activity.note_message();
        let (device, client) = (self.device, self.client);
        client.coded::<_, Status>(client.connection.check_writable())?;
        match (attribute.class, &device.kind) {
            (ASSEMBLY_CLASS, _) => client.coded(device.apply(&client.connection, data).await),
            (_, Kind::Pls(pls)) => pls.set(client, attribute, data).await,
            _ => parameters::set(client, attribute, data).await,
        }
    }

    async fn pccc(&self, command: &[u8]) -> Result<Vec<u8>, Status> {
        let Kind::Drive(files) = &self.device.kind else { return Err(Status::NoSuchObject) };
        self.activity.note_message();
        files.execute(self.client, command).await.ok_or(Status::TooLittleData)
    }
}

/// The text of the EDS file of `station`.
pub fn eds(station: &Station) -> String {
    let Device { identity, inputs, outputs, .. } = Device::new(station);
    data_sheet(&identity, &inputs.members(station), &outputs.members(station))
}

/// What a client can reach on `station`.
pub fn map(station: &Station) -> Vec<MapRow> {
    let Device { kind, inputs, outputs, .. } = Device::new(station);
    let objects = match kind {
        Kind::Drive(files) => [parameters::rows(station), files.rows(station)].concat(),
        Kind::Pls(pls) => pls.rows(station),
        Kind::Line(_) | Kind::Other => Vec::new(),
    };
    [inputs.rows(station, INPUT_ASSEMBLY), outputs.rows(station, OUTPUT_ASSEMBLY), objects].concat()
}

//! An interface module and the drives on its ports.

use lineshaft_control::drive::{Common, DriveDesign};
use lineshaft_control::interface::{
    self, DrivePort, DriveStatus, InterfaceDesign, Mapping, PortError, Ports,
};
use lineshaft_control::node::Blueprint;
use lineshaft_control::signal::{Catalog, UNBOUNDED};

use super::file::{InterfaceEntry, MapEntry};
use super::parameters;
use crate::source::{Error, Source};

pub(super) fn design(
    source: &Source,
    entry: &InterfaceEntry,
    drives: &mut [(Blueprint, DriveDesign)],
    width: f64,
) -> Result<(Blueprint, InterfaceDesign), Error> {
    let ports = match entry.ports.as_ref().map(|ports| (*ports.get_ref(), ports.span())) {
        Some((1, _)) => Ports::One,
        None | Some((4, _)) => Ports::Four,
        Some((other, span)) => {
            return Err(source.error(span, format!("there is no module with {other} ports"), "use 1 or 4"));
        }
    };
    let mut module = Blueprint::new(entry.name.get_ref());
    let design = InterfaceDesign::declare(&mut module, ports);
    for port in &entry.port {
        let position =
            source.position(&port.drive, "drive", drives.iter().map(|(drive, _)| drive.name.as_str()))?;
        let (drive, drive_design) = &mut drives[position];
        if drive_design.hosts.port.is_some() {
            return Err(source.error(
                port.drive.span(),
                format!("`{}` is on a port already", drive.name),
                "a drive has one port",
            ));
        }
        let refused = |error: PortError| match error {
            PortError::Port(why) => source.error(port.number.span(), why, ""),
            PortError::Mapping { position, why } => source.error(port.map[position].register.span(), why, ""),
        };
        let mappings = port
            .map
            .iter()
            .map(|entry| mapping(source, entry, &drive.catalog, width))
            .collect::<Result<Vec<_>, _>>()?;
        let Common { status, machine, .. } = &drive_design.core.common;
        // A winder's is not retained, so its access does not show that it is locked while running.
        let presets = |mapping: &Mapping| mapping.slot == machine.entered_diameter && mapping.is_output();
        if let Some(position) = mappings.iter().position(presets) {
            let why = format!("{} cannot change while running", drive.full_name(machine.entered_diameter));
            return Err(refused(PortError::Mapping { position, why }));
        }
        let status = DriveStatus {
            running: status.runx,
            faulted: status.faulted,
            fault_code: status.fault,
            reset: status.clear_fault,
        };
        let end = DrivePort::declare(drive, *port.number.get_ref(), status, &mappings).map_err(refused)?;
        interface::connect(&design, &mut module, &end, drive).map_err(refused)?;
        drive_design.hosts.port = Some(end);
    }
    let given = parameters::apply(source, &entry.parameters, &mut module.catalog, width)?;
    let place = entry.parameters.0.first().map_or(entry.name.span(), |(_, value)| value.span());
    let checked = design.device().check_write(&module.catalog.defaults(), &given);
    checked.map_err(|why| source.error(place, why.to_string(), ""))?;
    Ok((module, design))
}

fn mapping(source: &Source, entry: &MapEntry, catalog: &Catalog, width: f64) -> Result<Mapping, Error> {
    let slot = parameters::find(source, catalog, entry.parameter.get_ref(), entry.parameter.span())?;
    let scale = match &entry.scale {
        Some(scale) => {
            source.measure_across(scale, &catalog[slot].unit, Some(width), -UNBOUNDED..=UNBOUNDED)?
        }
        None => 1.0,
    };
    Ok(Mapping { register: *entry.register.get_ref(), slot, scale })
}

//! From a simulation to the bus and the actors of a process.

use std::sync::Arc;

use lineshaft_config::Directory;
use lineshaft_node::{Bus, LineId, PowerUp};
use lineshaft_sim_plant::{RemoteIo, Simulation};

use crate::failure::{Failure, Outcome};
use crate::security::Credentials;

/// Joins the line at `router`, or keeps it within this process.
pub(crate) fn open_bus(
    simulation: &Simulation,
    router: Option<&str>,
    credentials: Option<&Credentials>,
) -> Outcome<Bus> {
    let is_address = |address: &str| {
        let plain = |host: &str| {
            !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || ".-_:[]".contains(c))
        };
        address.rsplit_once(':').is_some_and(|(host, port)| plain(host) && port.parse::<u16>().is_ok())
    };
    if let Some(router) = router.filter(|router| !is_address(router)) {
        return Err(Failure::BadInput(format!("--router takes host:port, not `{router}`")));
    }
    let tls = match router.zip(credentials) {
        Some((router, credentials)) => {
            credentials.wait_for_router(router)?;
            Some(credentials.for_bus()?)
        }
        None => None,
    };
    Ok(Bus::open(
        &LineId { name: simulation.machine.name.clone(), signature: simulation.signature },
        router,
        tls.as_ref(),
    )?)
}

/// How to power up the node at `position`. `seed` seeds the plant's noise.
pub(crate) fn power_up(simulation: &Arc<Simulation>, position: usize, seed: u64) -> PowerUp {
    let (name, machine) = (&simulation.directory.nodes()[position].name, &simulation.machine);
    let retains = name != Directory::PLANT;
    let section = machine.sections.iter().position(|section| section.name == *name);
    let holds_span = section.is_some_and(|section| machine.held_span(section).is_some());
    let simulation = Arc::clone(simulation);
    PowerUp { node: Box::new(move || simulation.node(position, seed)), retains, holds_span }
}

/// How to power up the plant with the line's racks wired to it.
pub(crate) fn plant_on(simulation: &Arc<Simulation>, io: Arc<dyn RemoteIo>) -> PowerUp {
    let simulation = Arc::clone(simulation);
    let node = Box::new(move || simulation.plant_on(Arc::clone(&io)));
    PowerUp { node, retains: false, holds_span: false }
}

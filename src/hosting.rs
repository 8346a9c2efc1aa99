//! From a simulation to the bus and the actors of a process.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use lineshaft_config::Directory;
use lineshaft_node::{Bus, LineId, PowerUp};
use lineshaft_sim_plant::{RemoteIo, Simulation};

use crate::failure::{Failure, Outcome};
use crate::security::{Credentials, dial};

/// Processes start in any order, so a shorter wait for the router is no news.
const USUAL_WAIT: Duration = Duration::from_secs(5);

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
    let _waiting = router.map(|router| explain_a_long_wait(router.to_owned()));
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

/// Says why the router cannot be reached, unless the result is dropped soon. Zenoh dials on in silence.
fn explain_a_long_wait(router: String) -> mpsc::Sender<()> {
    let (waiting, joined) = mpsc::channel();
    std::thread::spawn(move || {
        if joined.recv_timeout(USUAL_WAIT) == Err(RecvTimeoutError::Timeout)
            && let Err(cause) = dial(&router)
        {
            tracing::warn!("still waiting for the router at {router}: {cause}");
        }
    });
    waiting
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

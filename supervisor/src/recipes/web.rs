//! Keeps the simulated plant, and the services of other processes, on the web that the line is tuned for.

use std::convert::Infallible;
use std::time::Duration;

use lineshaft_config::recipe::LineState;
use lineshaft_config::{Address, Directory};
use lineshaft_control::node::Request;
use lineshaft_control::signal::Slot;
use tokio::sync::Mutex;
use tonic::Status;

use crate::keeper::Keeping;
use crate::nodes::LINE;
use crate::{Api, Keeper};

/// How often a process without the store asks for the web's width.
const ROUND: Duration = Duration::from_millis(500);

/// The plant's power-up when it was last given a web, and that web. The plant retains none.
#[derive(Default)]
pub(crate) struct PlantWeb(Mutex<Option<(u64, Web)>>);

/// The retained ones of the settings that say what the web is.
type Web = Vec<(Address, f64)>;

impl Keeper {
    /// Gives a simulated plant the web, unless it has had it since it powered up. A line need have no plant.
    pub(crate) async fn load_plant(&self) {
        if let Err(error) = self.try_to_load_plant().await {
            tracing::debug!("the plant has not been given the web: {}", error.message());
        }
    }

    async fn try_to_load_plant(&self) -> Result<(), Status> {
        let (nodes, mut given) = (&self.nodes, self.plant_web.0.lock().await);
        let Ok(plant) = nodes.directory.node(Directory::PLANT) else { return Ok(()) };
        let mut web = self.settings.retained().await.values;
        let at_first = LineState::new(&nodes.machine, &nodes.directory);
        web.retain(|address, _| at_first.is_of_web(*address));
        let web: Vec<_> = web.into_iter().collect();
        let line = at_first.after(web.clone());
        if given.is_none() && !line.web_differs_from(&at_first) {
            return Ok(());
        }
        let state = nodes.read_node(plant, &[]).await?;
        let now = Some((state.boot, web));
        if state.lockstep || *given == now {
            return Ok(());
        }
        // A supervisor that restarts must not disturb a plant that has the web already.
        let (slots, values): (Vec<Slot>, Vec<f64>) =
            line.plant_writes().into_iter().map(|(address, value)| (address.slot, value)).unzip();
        if nodes.read_node(plant, &slots).await?.values != values {
            nodes.request(plant, &Request::Write(slots.into_iter().zip(values).collect())).await?;
        }
        *given = now;
        Ok(())
    }
}

impl Api {
    /// Keeps tensions per unit of width true to the web, for as long as it is polled. Where the keeper
    /// is, that does it.
    pub(crate) async fn follow_the_web(&self) -> Infallible {
        if let Keeping::Here(_) = self.keeping {
            return std::future::pending().await;
        }
        loop {
            if let Ok(([width], _)) = self.read_named(LINE, ["web.width"]).await {
                self.nodes.directory.set_web_width(width.number);
            }
            tokio::time::sleep(ROUND).await;
        }
    }
}

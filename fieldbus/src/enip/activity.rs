//! The two bits by which a drive's application learns that its PLC has fallen silent.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::time::Instant;

use crate::Port;
use crate::port::lock;

const MESSAGE_TIMEOUT: Duration = Duration::from_secs(5);
const ROUND: Duration = Duration::from_millis(20);

#[derive(Default)]
struct Heard {
    last_message: Option<Instant>,
    owner_lost: bool,
}

/// What a drive's EtherNet/IP and CSP ports have heard, all together.
#[derive(Clone, Default)]
pub struct Activity(Arc<Mutex<Heard>>);

impl Activity {
    pub(crate) fn note_message(&self) {
        lock(&self.0).last_message = Some(Instant::now());
    }

    pub(super) fn set_owner_lost(&self, lost: bool) {
        lock(&self.0).owner_lost = lost;
    }

    fn bits(&self) -> [f64; 2] {
        let Heard { last_message, owner_lost } = *lock(&self.0);
        [last_message.is_some_and(|last| last.elapsed() >= MESSAGE_TIMEOUT), owner_lost].map(f64::from)
    }

    /// Keeps D321 and D322 up to date, if the port's node has them, for as long as it is polled.
    pub async fn show(self, port: Port) {
        let [Some(general), Some(implicit)] =
            ["eip_genl_to", "eip_impl_to"].map(|name| port.station().find(name))
        else {
            return;
        };
        let mut shown = [0.0; 2];
        loop {
            tokio::time::sleep(ROUND).await;
            for ((input, bit), shown) in [general, implicit].into_iter().zip(self.bits()).zip(&mut shown) {
                if bit != *shown && port.feed(input, bit).await.is_ok() {
                    *shown = bit;
                }
            }
        }
    }
}

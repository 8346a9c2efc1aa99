//! The process's one Zenoh session, and the keys of a line.

use zenoh::{Session, Wait};

use crate::{Client, Error};

/// A Zenoh session for one line.
///
/// Open and drop it outside any async runtime, and after all that was made from it: Zenoh panics
/// if a session is opened or closed on a single-threaded runtime, which an actor's is.
pub struct Bus {
    pub(crate) session: Session,
    pub(crate) keys: Keys,
}

impl Bus {
    /// A session that stays within this process: it neither listens, connects nor scouts.
    pub fn in_process(line: &str) -> Result<Self, Error> {
        Ok(Self { session: zenoh::open(config()?).wait()?, keys: Keys::new(line) })
    }

    /// A way to ask the line's nodes.
    pub fn client(&self) -> Client {
        Client::new(self.session.clone(), self.keys.clone())
    }
}

impl Drop for Bus {
    fn drop(&mut self) {
        if let Err(error) = self.session.close().wait() {
            tracing::warn!(%error, "the Zenoh session did not close cleanly");
        }
    }
}

/// Every setting that differs from Zenoh's defaults, which are open to the network.
fn config() -> zenoh::Result<zenoh::Config> {
    let mut config = zenoh::Config::default();
    for (key, value) in [
        ("mode", r#""peer""#),
        ("scouting/multicast/enabled", "false"),
        ("scouting/gossip/enabled", "false"),
        ("listen/endpoints", "[]"),
        ("connect/endpoints", "[]"),
    ] {
        config.insert_json5(key, value)?;
    }
    Ok(config)
}

#[derive(Debug, Clone)]
pub(crate) struct Keys {
    prefix: String,
}

impl Keys {
    fn new(line: &str) -> Self {
        Self { prefix: format!("lineshaft/{}", lineshaft_control::names::plain(line)) }
    }

    pub(crate) fn data(&self, node: &str, exchange: &str) -> String {
        format!("{}/{node}/data/{exchange}", self.prefix)
    }

    pub(crate) fn request(&self, node: &str) -> String {
        format!("{}/{node}/request", self.prefix)
    }
}

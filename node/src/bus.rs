//! The process's one Zenoh session, and the keys of a line.

use std::path::PathBuf;

use base64::prelude::{BASE64_STANDARD, Engine};
use lineshaft_control::names;
use zenoh::pubsub::Publisher;
use zenoh::qos::{CongestionControl, Priority};
use zenoh::{Session, Wait};

use crate::{Client, Error};

/// Which line a process belongs to.
#[derive(Debug, Clone)]
pub struct LineId {
    /// The line's name.
    pub name: String,
    /// A signature of its file's meaning.
    pub signature: u32,
}

/// What a process needs to meet others by mutual TLS.
pub struct Tls {
    /// The PEM text of the authority whose certificates may join.
    pub authority: String,
    /// The process's own certificate.
    pub certificate: PathBuf,
    /// Its private key.
    pub key: PathBuf,
}

impl Tls {
    fn settings(&self) -> String {
        let (authority, Self { certificate, key, .. }) = (BASE64_STANDARD.encode(&self.authority), self);
        format!(
            "{{ enable_mtls: true, verify_name_on_connect: true, root_ca_certificate_base64: {authority:?},
                listen_certificate: {certificate:?}, listen_private_key: {key:?},
                connect_certificate: {certificate:?}, connect_private_key: {key:?} }}"
        )
    }
}

/// Makes Zenoh receive and send on one thread. Its TLS link lets the two use a connection at once
/// without a lock, which drops links on a busy computer.
///
/// # Safety
/// It sets an environment variable, Zenoh's only way to say this, so no other thread may be running.
#[expect(unsafe_code, reason = "see above")]
pub unsafe fn use_one_link_thread() {
    // SAFETY: the caller has started no other thread.
    unsafe { std::env::set_var("ZENOH_RUNTIME", "(rx: (handover: tx), tx: (worker_threads: 1))") }
}

/// A Zenoh session that is closed when dropped.
///
/// Open and drop it outside any async runtime, and after all that was made from it: Zenoh panics
/// if a session is opened or closed on a single-threaded runtime, which an actor's is.
struct Open(Session);

enum Place<'a> {
    InProcess,
    Client { router: &'a str },
    Router { listen: &'a str },
}

impl Open {
    /// Every setting that differs from Zenoh's defaults, which are open to the network, is here.
    fn new(place: &Place<'_>, tls: Option<&Tls>) -> Result<Self, Error> {
        let protocol = if tls.is_some() { "tls" } else { "tcp" };
        let endpoint = |address: &str| format!("[{:?}]", format!("{protocol}/{address}"));
        let (mode, listen, connect) = match place {
            Place::InProcess => ("peer", "[]".to_owned(), "[]".to_owned()),
            Place::Client { router } => ("client", "[]".to_owned(), endpoint(router)),
            Place::Router { listen } => ("router", endpoint(listen), "[]".to_owned()),
        };
        let mut config = zenoh::Config::default();
        for (key, value) in [
            ("mode", format!("{mode:?}").as_str()),
            ("scouting/multicast/enabled", "false"),
            ("scouting/gossip/enabled", "false"),
            ("listen/endpoints", &listen),
            ("connect/endpoints", &connect),
            // Processes start in any order, and find a restarted router soon.
            ("connect/timeout_ms", "-1"),
            ("connect/retry", "{ period_init_ms: 100, period_max_ms: 500, period_increase_factor: 2 }"),
            ("transport/link/tx/lease", "5000"),
            // Room for a burst, so that a busy computer drops nothing and the one link thread never waits on itself.
            ("transport/link/tx/queue/size", "{ control: 16, real_time: 16, data: 16 }"),
            // A frozen peer must not hold up the router for Zenoh's usual 5 s.
            ("transport/link/tx/queue/congestion_control/block/wait_before_close", "200000"),
            ("transport/link/rx/max_message_size", "16777216"),
            ("transport/unicast/max_sessions", "256"),
            ("transport/link/protocols", &format!("[{protocol:?}]")),
        ] {
            config.insert_json5(key, value)?;
        }
        if let Some(tls) = tls {
            config.insert_json5("transport/link/tls", &tls.settings())?;
        }
        Ok(Self(zenoh::open(config).wait()?))
    }
}

impl Drop for Open {
    fn drop(&mut self) {
        if let Err(error) = self.0.close().wait() {
            tracing::warn!(%error, "the Zenoh session did not close cleanly");
        }
    }
}

/// The router that separate processes meet at. It routes until it is dropped.
pub struct Router(#[expect(dead_code, reason = "it works by being open")] Open);

impl Router {
    /// Listens on `host:port`.
    pub fn open(listen: &str, tls: Option<&Tls>) -> Result<Self, Error> {
        Open::new(&Place::Router { listen }, tls).map(Self)
    }
}

/// A process's connection to its line. Make and drop it outside any async runtime, and drop it last.
pub struct Bus {
    open: Open,
    pub(crate) keys: Keys,
    pub(crate) signature: u32,
}

impl Bus {
    /// Joins the line at the router on `host:port`, waiting as long as it takes. Without a router the
    /// line stays within this process, which then neither listens nor connects.
    pub fn open(line: &LineId, router: Option<&str>, tls: Option<&Tls>) -> Result<Self, Error> {
        let open = Open::new(&router.map_or(Place::InProcess, |router| Place::Client { router }), tls)?;
        Ok(Self {
            open,
            keys: Keys(format!("lineshaft/{}", names::plain(&line.name))),
            signature: line.signature,
        })
    }

    /// A way to ask the line's nodes.
    pub fn client(&self) -> Client {
        Client::new(self.session().clone(), self.keys.clone())
    }

    pub(crate) fn session(&self) -> &Session {
        &self.open.0
    }

    /// Frames and the clock share one priority, which keeps them in order through a router. Only the
    /// clock's messages are `express`: they follow a cycle's frames and take them along in one packet.
    pub(crate) fn cyclic_publisher(&self, key: String, express: bool) -> Result<Publisher<'static>, Error> {
        let publisher = self.session().declare_publisher(key).priority(Priority::RealTime);
        Ok(publisher.congestion_control(CongestionControl::Drop).express(express).wait()?)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Keys(String);

impl Keys {
    pub(crate) fn data(&self, node: &str, exchange: &str) -> String {
        format!("{}/{node}/data/{exchange}", self.0)
    }

    pub(crate) fn service(&self, node: &str, service: &str) -> String {
        format!("{}/{node}/{service}", self.0)
    }

    pub(crate) fn tick(&self) -> String {
        format!("{}/clock/tick", self.0)
    }

    pub(crate) fn done(&self) -> String {
        format!("{}/clock/done", self.0)
    }

    /// `rest` is `NODE/SIGNATURE/STARTED`, or a pattern.
    pub(crate) fn member(&self, rest: &str) -> String {
        format!("{}/members/{rest}", self.0)
    }
}

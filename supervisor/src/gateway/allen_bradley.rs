//! EtherNet/IP and CSP on a node.

use std::collections::BTreeMap;
use std::io;
use std::net::SocketAddr;

use lineshaft_config::line::fieldbus::{Listen, Protocol};
use lineshaft_fieldbus::enip::{self, Activity};
use lineshaft_fieldbus::{MapRow, Port, Station, csp};
use tokio::net::TcpListener;

/// By node, since all the ports of a drive answer for the same two timeout bits.
#[derive(Default)]
pub(super) struct Activities(BTreeMap<usize, Activity>);

impl Activities {
    pub(super) fn of(&mut self, port: &Port) -> Activity {
        let first = || {
            let activity = Activity::default();
            tokio::spawn(activity.clone().show(port.clone()));
            activity
        };
        self.0.entry(port.station().node).or_insert_with(first).clone()
    }
}

/// The sockets of one `[[listen]]`.
pub(super) enum Server {
    EthernetIp(enip::Sockets),
    Csp(TcpListener),
}

impl Server {
    /// Opens them. It is called within the runtime.
    pub(super) fn bind(listen: &Listen, address: SocketAddr) -> io::Result<Self> {
        if listen.protocol == Protocol::EthernetIp {
            return enip::Sockets::bind(address, listen.io_port).map(Self::EthernetIp);
        }
        lineshaft_fieldbus::tcp::bind(address).map(Self::Csp)
    }

    /// Where it listens.
    pub(super) fn address(&self) -> io::Result<SocketAddr> {
        match self {
            Self::EthernetIp(sockets) => Ok(sockets.address()),
            Self::Csp(listener) => listener.local_addr(),
        }
    }

    /// Serves for as long as it is polled.
    pub(super) async fn serve(self, port: Port, activity: Activity) {
        match self {
            Self::EthernetIp(sockets) => sockets.serve(port, activity).await,
            Self::Csp(listener) => csp::serve(listener, port, activity).await,
        }
    }
}

pub(super) fn map(station: &Station, protocol: Protocol) -> Vec<MapRow> {
    if protocol == Protocol::EthernetIp { enip::map(station) } else { csp::map(station) }
}

/// The text of a node's EDS file.
pub fn eds(station: &Station) -> Result<String, String> {
    Protocol::EthernetIp.check(&station.design)?;
    Ok(enip::eds(station))
}

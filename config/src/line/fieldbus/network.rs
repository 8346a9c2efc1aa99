//! Addresses, and the ranges of them that may reach a port.

use std::net::{IpAddr, SocketAddr};

use ipnet::IpNet;

use crate::line::file::Word;
use crate::source::{Error, Source};
use crate::spanned::Spanned;

/// One host, or a range such as `10.0.1.0/24`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Network(IpNet);

impl Network {
    fn parse(text: &str) -> Option<Self> {
        let host = || text.parse::<IpAddr>().map(|host| host.to_canonical().into());
        let network: IpNet = text.parse().or_else(|_| host()).ok()?;
        (network == network.trunc()).then_some(Self(network))
    }

    /// The networks of a key that may be left out, but not empty: that would read as nobody.
    pub(super) fn read_some(source: &Source, list: &Option<Spanned<Vec<Word>>>) -> Result<Vec<Self>, Error> {
        let Some(list) = list else { return Ok(Vec::new()) };
        if list.get_ref().is_empty() {
            return Err(source.error(list.span(), "the list is empty", "name a host, or remove the key"));
        }
        let read = |word: &Word| {
            Self::parse(word.get_ref()).ok_or_else(|| {
                let cause = format!("`{}` is neither a host nor a network", word.get_ref());
                source.error(word.span(), cause, "write it as \"10.0.1.5\" or \"10.0.1.0/24\"")
            })
        };
        list.get_ref().iter().map(read).collect()
    }

    /// Whether `host` is in one of `networks`. An empty list admits everyone.
    pub fn admit(networks: &[Self], host: IpAddr) -> bool {
        networks.is_empty() || networks.iter().any(|network| network.0.contains(&host.to_canonical()))
    }
}

impl std::fmt::Display for Network {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

/// Reads `IP:PORT`, or an IP address alone. Names are not looked up, since a plant network has no resolver.
pub(super) fn socket_address(source: &Source, word: &Word, usual_port: u16) -> Result<SocketAddr, Error> {
    let text = match word.get_ref().strip_prefix("localhost") {
        Some(port) if port.is_empty() || port.starts_with(':') => format!("127.0.0.1{port}"),
        _ => word.get_ref().clone(),
    };
    text.parse().or_else(|_| text.parse().map(|host| SocketAddr::new(host, usual_port))).map_err(|_| {
        let cause = format!("`{}` is not an IP address and port", word.get_ref());
        source.error(word.span(), cause, format!("write it as \"127.0.0.1:{usual_port}\""))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_network_holds_its_own_hosts_alone() {
        let holds =
            |network, host: &str| Network::admit(&[Network::parse(network).unwrap()], host.parse().unwrap());
        assert!(holds("10.0.1.0/24", "10.0.1.255") && !holds("10.0.1.0/24", "10.0.0.255"));
        assert!(holds("10.0.1.5", "::ffff:10.0.1.5") && !holds("10.0.1.5", "10.0.1.4"));
        assert!(holds("0.0.0.0/0", "192.0.2.1") && !holds("0.0.0.0/0", "::1"));
        for wrong in ["10.0.1.5/24", "10.0.1.0/33", "plc", "10.0.1.0/"] {
            assert_eq!(Network::parse(wrong), None, "{wrong}");
        }
    }
}

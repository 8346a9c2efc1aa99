//! Takes exchanges in.

use std::io;
use std::net::{SocketAddr, SocketAddrV4};
use std::time::Duration;

use lineshaft_config::line::fieldbus::{Egd, Network};
use socket2::{Domain, Socket, Type};
use tokio::net::UdpSocket;
use tokio::time::Instant;

use super::codec::{self, Sample};
use super::tally::Tally;

/// More than the longest sample.
const BUFFER: usize = 2048;

type Deliver = Box<dyn FnMut(&[f64]) + Send>;

/// The receiving end of one exchange, for one node.
pub struct Consumer {
    egd: Egd,
    timeout: Duration,
    deliver: Deliver,
    tally: Tally,
    /// The request id of the last sample taken, and when it came.
    last: Option<(u16, Instant)>,
}

impl Consumer {
    /// One that hands each new sample's values to `deliver`. After `timeout` without one, its producer may have
    /// restarted, so any request id is taken.
    pub fn new(
        egd: &Egd,
        timeout: Duration,
        tally: Tally,
        deliver: impl FnMut(&[f64]) + Send + 'static,
    ) -> Self {
        Self { egd: egd.clone(), timeout, deliver: Box::new(deliver), tally, last: None }
    }

    /// Offers each of `consumers` a datagram from `sender`.
    pub fn offer(consumers: &mut [Self], datagram: &[u8], sender: SocketAddr) {
        let sample = Sample::decode(datagram);
        let mut is_known = false;
        for consumer in consumers.iter_mut() {
            if let Some(sample) = sample.filter(|sample| consumer.wants(sample)) {
                consumer.take(&sample, sender);
                is_known = true;
            }
        }
        for consumer in consumers.iter().filter(|_| !is_known) {
            consumer.tally.count(|status| match sample {
                Some(Sample { producer_id, exchange_id, .. }) => {
                    status.turned_away += 1;
                    status.last_error =
                        format!("nothing here consumes exchange {exchange_id} of {producer_id}");
                }
                None => {
                    status.totals.malformed += 1;
                    status.last_error = format!("a datagram from {sender} is no EGD sample");
                }
            });
        }
    }

    fn wants(&self, sample: &Sample<'_>) -> bool {
        (sample.producer_id, sample.exchange_id) == (self.egd.producer_id, self.egd.exchange_id)
    }

    fn values(&self, sample: &Sample<'_>, sender: SocketAddr) -> Result<Vec<f64>, &'static str> {
        let signatures = [sample.signature, self.egd.signature];
        if !Network::admit(&self.egd.senders, sender.ip()) {
            Err("a sample's sender is not among `senders`")
        } else if !signatures.contains(&0) && signatures[0] != signatures[1] {
            Err("a sample has another signature")
        } else {
            codec::unpack(&self.egd.fields, sample.data)
        }
    }

    fn take(&mut self, sample: &Sample<'_>, sender: SocketAddr) {
        let values = match self.values(sample, sender) {
            Ok(values) => values,
            Err(why) => {
                return self.tally.count(|status| {
                    status.totals.refused += 1;
                    why.clone_into(&mut status.last_error);
                });
            }
        };
        let recent = self.last.filter(|(_, at)| at.elapsed() <= self.timeout);
        let step = recent.map_or(1, |(last, _)| sample.request_id.wrapping_sub(last).cast_signed());
        if step <= 0 {
            return self.tally.count(|status| status.totals.missed += 1);
        }
        self.tally.count(|status| {
            status.totals.received += 1;
            status.totals.missed += step as u64 - 1;
            status.losses += u64::from(self.last.is_some() && recent.is_none());
            if sample.status > 1 {
                status.last_error = format!("a sample was taken with status {}", sample.status);
            }
        });
        self.tally.passed(sender, "consumed");
        self.last = Some((sample.request_id, Instant::now()));
        (self.deliver)(&values);
    }
}

/// The socket that the samples of any number of exchanges arrive on.
pub struct Inlet(UdpSocket);

impl Inlet {
    /// Opens the socket of `egd`, and joins its group if it has one. It must be called within a runtime.
    pub fn open(egd: &Egd) -> io::Result<Self> {
        let socket = Socket::new(Domain::IPV4, Type::DGRAM, None)?;
        let group = Some(*egd.address.ip()).filter(|address| address.is_multicast());
        // Each member of a group gets its own copy, so processes can share that port.
        socket.set_reuse_address(group.is_some())?;
        if let Some(group) = group {
            // Otherwise it would also hear the group on any interface where another program has joined it.
            #[cfg(target_os = "linux")]
            socket.set_multicast_all_v4(false)?;
            socket.join_multicast_v4(&group, &egd.interface)?;
        }
        socket.bind(&egd.address.into())?;
        socket.set_nonblocking(true)?;
        UdpSocket::from_std(socket.into()).map(Self)
    }

    /// Where it listens.
    pub fn address(&self) -> io::Result<SocketAddrV4> {
        match self.0.local_addr()? {
            SocketAddr::V4(address) => Ok(address),
            SocketAddr::V6(_) => Err(io::ErrorKind::Unsupported.into()),
        }
    }

    /// Feeds `consumers` for as long as it is polled.
    pub async fn consume(self, mut consumers: Vec<Consumer>) {
        let mut buffer = [0; BUFFER];
        loop {
            match self.0.recv_from(&mut buffer).await {
                Ok((length, sender)) => Consumer::offer(&mut consumers, &buffer[..length], sender),
                // The drives' timeouts tell of it.
                Err(_) => tokio::time::sleep(Duration::from_millis(10)).await,
            }
        }
    }
}

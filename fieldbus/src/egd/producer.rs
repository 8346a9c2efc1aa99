//! Sends an exchange.

use std::io;
use std::net::SocketAddrV4;
use std::time::{SystemTime, UNIX_EPOCH};

use lineshaft_config::line::fieldbus::Egd;
use socket2::SockRef;
use tokio::net::UdpSocket;
use tokio::time::MissedTickBehavior;

use super::codec::{self, Sample};
use super::tally::Tally;

/// The sending end of one exchange.
pub struct Producer {
    egd: Egd,
    socket: UdpSocket,
}

impl Producer {
    /// Opens its socket. It must be called within a runtime.
    pub fn open(egd: &Egd) -> io::Result<Self> {
        let socket = std::net::UdpSocket::bind(SocketAddrV4::new(egd.interface, 0))?;
        if egd.address.ip().is_multicast() {
            SockRef::from(&socket).set_multicast_if_v4(&egd.interface)?;
        }
        socket.set_nonblocking(true)?;
        Ok(Self { egd: egd.clone(), socket: UdpSocket::from_std(socket)? })
    }

    /// Sends what `read` gives, once a period, for as long as it is polled. Without values it stays silent, so
    /// that its consumers time out.
    pub async fn produce(self, read: impl Fn() -> Option<Vec<f64>>, tally: Tally) {
        let Egd { producer_id, exchange_id, signature, address, period, ref fields, .. } = self.egd;
        let mut ticks = tokio::time::interval(period);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Skip);
        let mut request_id = 0_u16;
        loop {
            ticks.tick().await;
            let Some(values) = read().filter(|values| values.iter().all(|value| (*value as f32).is_finite()))
            else {
                continue;
            };
            request_id = request_id.wrapping_add(1);
            let (time, data) = (
                SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default(),
                codec::pack(fields, &values),
            );
            let sample =
                Sample { request_id, producer_id, exchange_id, time, status: 0, signature, data: &data };
            match self.socket.send_to(&sample.encode(), address).await {
                Ok(_) => {
                    tally.count(|status| status.totals.sent += 1);
                    tally.passed(address.into(), "produced");
                }
                Err(error) => tally.count(|status| {
                    status.totals.missed += 1;
                    status.last_error = format!("cannot send: {error}");
                }),
            }
        }
    }
}

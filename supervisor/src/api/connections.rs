//! Bounds the connections to one service.

use std::io;
use std::net::IpAddr;
use std::pin::Pin;
use std::sync::{Arc, Weak};
use std::task::{Context, Poll};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio_stream::{Stream, StreamExt};
use tonic::transport::server::{Connected, TcpConnectInfo, TcpIncoming};

const MOST: usize = 256;
/// So that one client that leaks connections does not lock out the others.
const MOST_FROM_ONE_ADDRESS: usize = 64;

/// A connection, which is counted for as long as it lives.
pub(crate) struct Counted {
    stream: TcpStream,
    _peer: Arc<IpAddr>,
}

/// The connections to `listener`. One that is over a limit is closed at once.
pub(crate) fn limited(listener: TcpListener) -> impl Stream<Item = io::Result<Counted>> {
    let mut open: Vec<Weak<IpAddr>> = Vec::new();
    let mut admit = move |stream: TcpStream| {
        let peer = Arc::new(stream.peer_addr().ok()?.ip());
        open.retain(|other| other.strong_count() > 0);
        let from_there = open.iter().filter_map(Weak::upgrade).filter(|other| *other == peer).count();
        (open.len() < MOST && from_there < MOST_FROM_ONE_ADDRESS).then(|| {
            open.push(Arc::downgrade(&peer));
            Counted { stream, _peer: peer }
        })
    };
    TcpIncoming::from(listener)
        .with_nodelay(Some(true))
        .filter_map(move |stream| stream.map(&mut admit).transpose())
}

impl Connected for Counted {
    type ConnectInfo = TcpConnectInfo;

    fn connect_info(&self) -> TcpConnectInfo {
        self.stream.connect_info()
    }
}

impl AsyncRead for Counted {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(cx, buffer)
    }
}

impl AsyncWrite for Counted {
    fn poll_write(mut self: Pin<&mut Self>, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(cx, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(cx)
    }
}

//! Allen-Bradley's Client Server Protocol: PCCC on TCP, behind a big-endian header of 28 bytes.

mod session;

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;

use self::session::{Session, frame_length};
use crate::enip::Activity;
use crate::enip::conversation::{Client, Conversation};
use crate::pccc::drive::Files;
use crate::{Connection, MapRow, Port, Station, tcp};

/// A drive as CSP sees it, apart from its socket.
pub struct Target {
    files: Files,
    activity: Activity,
    connections: AtomicU32,
}

impl Target {
    /// The drive `station`.
    pub fn new(station: &Station, activity: Activity) -> Self {
        Self { files: Files::new(station), activity, connections: AtomicU32::new(0) }
    }

    /// Answers a client until either hangs up.
    pub async fn converse(&self, stream: impl AsyncRead + AsyncWrite + Unpin, connection: Connection) {
        let (client, mut conversation) = (Client::new(connection), Conversation::new(stream, frame_length));
        // The identifier 0 is that of a client that has not connected.
        let mut session = Session::new(self.connections.fetch_add(1, Ordering::Relaxed) % u32::MAX + 1);
        while let Some(frame) = conversation.next().await {
            let execute = |command| {
                self.activity.note_message();
                self.files.execute(&client, command)
            };
            if !conversation.reply(session.answer(&frame, execute).await, &client).await {
                break;
            }
        }
    }
}

/// Serves `port` for as long as it is polled.
pub async fn serve(listener: TcpListener, port: Port, activity: Activity) {
    let target = Arc::new(Target::new(port.station(), activity));
    tcp::serve(listener, port, |stream, connection| {
        let target = Arc::clone(&target);
        async move { target.converse(stream, connection).await }
    })
    .await;
}

/// What a client can reach on the drive `station`.
pub fn map(station: &Station) -> Vec<MapRow> {
    Files::new(station).rows(station)
}

#[cfg(test)]
mod tests;

//! Frames on a TCP connection, as EtherNet/IP and CSP both have them.

use std::sync::Mutex;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::time::timeout;

use crate::port::lock;
use crate::tcp::IDLE_LIMIT;
use crate::{Connection, Refused};

/// What to do about a frame.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Answer {
    /// The frame to send, in one piece. It is empty if there is none.
    pub(crate) reply: Vec<u8>,
    /// Whether the request failed.
    pub(crate) refused: bool,
    /// Whether to hang up afterwards.
    pub(crate) close: bool,
}

/// A connection that remembers why its request failed. The client gets only a code, so status gets the words.
pub(crate) struct Client {
    pub(crate) connection: Connection,
    refusal: Mutex<Option<String>>,
}

impl Client {
    pub(crate) fn new(connection: Connection) -> Self {
        Self { connection, refusal: Mutex::default() }
    }

    /// Turns a refusal into a protocol's code.
    pub(crate) fn coded<T, E: From<Refused>>(&self, result: Result<T, Refused>) -> Result<T, E> {
        result.map_err(|refused| {
            self.swap_refusal(Some(refused.to_string()));
            refused.into()
        })
    }

    fn swap_refusal(&self, new: Option<String>) -> Option<String> {
        std::mem::replace(&mut lock(&self.refusal), new)
    }
}

pub(crate) struct Conversation<S> {
    stream: S,
    unread: Vec<u8>,
    frame_length: fn(&[u8]) -> Option<usize>,
}

impl<S: AsyncRead + AsyncWrite + Unpin> Conversation<S> {
    pub(crate) fn new(stream: S, frame_length: fn(&[u8]) -> Option<usize>) -> Self {
        Self { stream, unread: Vec::new(), frame_length }
    }

    /// The next frame, however the segments cut it, unless the client hangs up or takes too long.
    pub(crate) async fn next(&mut self) -> Option<Vec<u8>> {
        let gathering = async {
            // A long pipeline is in the buffer already, and must not keep other connections waiting.
            tokio::task::coop::consume_budget().await;
            loop {
                if let Some(length) = (self.frame_length)(&self.unread).filter(|n| *n <= self.unread.len()) {
                    return Some(self.unread.drain(..length).collect());
                }
                self.unread.reserve(512);
                self.stream.read_buf(&mut self.unread).await.ok().filter(|count| *count > 0)?;
            }
        };
        timeout(IDLE_LIMIT, gathering).await.ok()?
    }

    /// Counts the frame and sends its `answer`. Returns whether the conversation goes on.
    pub(crate) async fn reply(&mut self, answer: Answer, client: &Client) -> bool {
        let (connection, why) = (&client.connection, client.swap_refusal(None));
        if answer.refused && answer.close {
            connection.malformed("a frame was not understood, and its connection was closed");
        } else {
            connection.received();
            if answer.refused {
                connection
                    .refused(why.as_deref().unwrap_or("a request has a wrong address, service or size"));
            }
        }
        if !answer.reply.is_empty() {
            let Ok(Ok(())) = timeout(IDLE_LIMIT, self.stream.write_all(&answer.reply)).await else {
                return false;
            };
            connection.sent();
        }
        !answer.close
    }
}

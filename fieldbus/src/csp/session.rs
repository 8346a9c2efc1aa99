//! The frames of one connection.

use crate::enip::conversation::Answer;
use crate::pccc;

const HEADER: usize = 28;
const MOST_DATA: usize = 2048;

const REQUEST: u8 = 1;
const REPLY: u8 = 2;
const CONNECT: u8 = 1;
const PCCC: u8 = 7;

/// The status of a refusal. The original's values are not known.
#[derive(Debug, Clone, Copy)]
enum Rejection {
    Command = 1,
    Connection = 2,
    Data = 3,
}

/// A command, after its destination, control byte, source and access point.
type Addressed<'a> = ([u8; 4], &'a [u8]);

fn announced(header: &[u8; HEADER]) -> usize {
    u16::from_be_bytes([header[2], header[3]]).into()
}

/// The length of the frame that `bytes` start with, once its header is there.
///
/// A header that cannot be a request's counts as a frame by itself, which its session then refuses.
pub(super) fn frame_length(bytes: &[u8]) -> Option<usize> {
    let header = bytes.first_chunk()?;
    Some(if header[0] == REQUEST && announced(header) <= MOST_DATA {
        HEADER + announced(header)
    } else {
        HEADER
    })
}

/// The state of one TCP connection.
#[derive(Debug)]
pub(super) struct Session {
    id: [u8; 4],
    connected: bool,
}

impl Session {
    /// A connection that is to be known by `id`.
    pub(super) fn new(id: u32) -> Self {
        Self { id: id.to_be_bytes(), connected: false }
    }

    /// Answers one frame, as [`frame_length`] cuts them. `execute` answers a PCCC command.
    pub(super) async fn answer<'a, F>(
        &mut self,
        frame: &'a [u8],
        execute: impl FnOnce(&'a [u8]) -> F,
    ) -> Answer
    where
        F: Future<Output = Option<Vec<u8>>>,
    {
        let Some((header, data)) = frame.split_first_chunk() else {
            return Answer { refused: true, close: true, ..Answer::default() };
        };
        let served = match self.admit(header, data) {
            Ok(Some(([to, control, from, access_point], command))) => {
                let reply = execute(command).await.ok_or(Rejection::Data);
                reply.map(|reply| [&[from, control, to, access_point][..], &reply].concat())
            }
            Ok(None) => Ok(Vec::new()),
            Err(rejection) => Err(rejection),
        };
        let (status, data) = match &served {
            Ok(data) => (0, &data[..]),
            Err(rejection) => (*rejection as u32, &[][..]),
        };
        let id = if self.connected { self.id } else { [0; 4] };
        let (length, context) = ((data.len() as u16).to_be_bytes(), &header[12..]);
        Answer {
            reply: [&[REPLY, header[1]][..], &length, &id, &status.to_be_bytes(), context, data].concat(),
            refused: served.is_err() || data.get(4..).is_some_and(pccc::is_refusal),
            close: served.is_err(),
        }
    }

    /// The PCCC command in a frame, unless it is a connect.
    fn admit<'a>(
        &mut self,
        header: &[u8; HEADER],
        data: &'a [u8],
    ) -> Result<Option<Addressed<'a>>, Rejection> {
        match (header[0], header[1]) {
            (REQUEST, _) if announced(header) != data.len() => Err(Rejection::Data),
            (REQUEST, CONNECT) => {
                self.connected = true;
                Ok(None)
            }
            (REQUEST, PCCC) if !self.connected || header[4..8] != self.id => Err(Rejection::Connection),
            (REQUEST, PCCC) => {
                data.split_first_chunk().map(|(to, command)| Some((*to, command))).ok_or(Rejection::Data)
            }
            _ => Err(Rejection::Command),
        }
    }
}

//! Asks nodes by Zenoh queries.

use std::time::Duration;

use lineshaft_control::node::{Reply, Request};
use lineshaft_control::signal::Slot;
use lineshaft_proto::node_reply::Kind as ReplyKind;
use lineshaft_proto::node_request::Kind as RequestKind;
use lineshaft_proto::{NodeReply, NodeRequest};
use prost::Message;
use zenoh::Session;
use zenoh::query::ConsolidationMode;

use crate::bus::Keys;
use crate::{Error, wire};

const TIMEOUT: Duration = Duration::from_secs(10);

/// Values of one node from one cycle.
#[derive(Debug, Clone, PartialEq)]
pub struct Reading {
    /// The last cycle that ran.
    pub cycle: u64,
    /// The values.
    pub values: Vec<f64>,
}

/// A way to ask the nodes of a line.
#[derive(Clone)]
pub struct Client {
    session: Session,
    keys: Keys,
}

impl Client {
    pub(crate) fn new(session: Session, keys: Keys) -> Self {
        Self { session, keys }
    }

    /// Reads signals from a node's snapshot.
    pub async fn read(&self, node: &str, slots: &[Slot]) -> Result<Reading, Error> {
        match self.query(node, RequestKind::Read(wire::slots_to_wire(slots))).await? {
            ReplyKind::Reading(reading) if reading.values.len() == slots.len() => {
                Ok(Reading { cycle: reading.cycle, values: reading.values })
            }
            other => Err(wire::reply_from_wire(other)
                .err()
                .map_or_else(|| Error::Silent(node.to_owned()), Error::Refused)),
        }
    }

    /// Has a node serve a request between two of its cycles.
    pub async fn request(&self, node: &str, request: &Request) -> Result<Reply, Error> {
        Ok(wire::reply_from_wire(self.query(node, wire::request_to_wire(request)).await?)?)
    }

    async fn query(&self, node: &str, request: RequestKind) -> Result<ReplyKind, Error> {
        let payload = NodeRequest { kind: Some(request) }.encode_to_vec();
        let query = self.session.get(self.keys.request(node)).payload(payload);
        let replies = query.consolidation(ConsolidationMode::None).timeout(TIMEOUT).await?;
        let reply = replies.recv_async().await.ok().and_then(|reply| reply.into_result().ok());
        let reply = reply.and_then(|sample| NodeReply::decode(&*sample.payload().to_bytes()).ok()?.kind);
        reply.ok_or_else(|| Error::Silent(node.to_owned()))
    }
}

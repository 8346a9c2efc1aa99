//! Asks nodes by Zenoh queries.

use std::sync::Arc;
use std::time::Duration;

use lineshaft_control::node::{Reply, Request};
use lineshaft_control::signal::Slot;
use lineshaft_proto::node_reply::Kind as ReplyKind;
use lineshaft_proto::node_request::Kind as RequestKind;
use lineshaft_proto::{Cause, NodeReply, NodeRequest, Reading};
use opentelemetry::context::FutureExt;
use prost::Message;
use tokio::sync::Mutex;
use zenoh::Session;
use zenoh::query::ConsolidationMode;

use crate::bus::Keys;
use crate::service::{self, REQUEST};
use crate::telemetry::{context_of, current_cause};
use crate::{Error, wire};

/// A read is answered at once by any process that runs at all.
const READ_TIMEOUT: Duration = Duration::from_secs(2);
/// A request is void once it is this old, and is waited for a little longer.
const REQUEST_LIFE: Duration = Duration::from_secs(4);
const REQUEST_TIMEOUT: Duration = Duration::from_secs(5);

/// A read of more slots than this has a large reply.
const FEW_SLOTS: usize = 64;

/// A way to ask the nodes of a line.
#[derive(Clone)]
pub struct Client {
    session: Session,
    keys: Keys,
    /// Large replies go one at a time. A burst of them would fill a link's queue, and Zenoh would then
    /// close the link that the line's frames need.
    one_large_reply: Arc<Mutex<()>>,
}

impl Client {
    pub(crate) fn new(session: Session, keys: Keys) -> Self {
        Self { session, keys, one_large_reply: Arc::default() }
    }

    /// Reads a node's state and some of its signals, from its snapshot.
    pub async fn read(&self, node: &str, slots: &[Slot]) -> Result<Reading, Error> {
        let request =
            NodeRequest { kind: Some(RequestKind::Read(wire::slots_to_wire(slots))), ..Default::default() };
        let _turn = if slots.len() > FEW_SLOTS { Some(self.one_large_reply.lock().await) } else { None };
        match self.ask_node(node, &request, READ_TIMEOUT).await? {
            ReplyKind::Reading(reading) if reading.values.len() == slots.len() => Ok(reading),
            other => Err(wire::reply_from_wire(other)
                .err()
                .map_or_else(|| Error::Silent(node.to_owned()), Error::Refused)),
        }
    }

    /// Has a node serve a request between two of its cycles.
    pub async fn request(&self, node: &str, request: &Request) -> Result<Reply, Error> {
        let is_large = matches!(request, Request::Capture(_));
        let _turn = if is_large { Some(self.one_large_reply.lock().await) } else { None };
        self.serve(node, wire::request_to_wire(request)).await
    }

    /// Gives a node that has just powered up its retained values, which lets it run.
    pub async fn restore(&self, node: &str, values: &[(Slot, f64)]) -> Result<(), Error> {
        self.serve(node, RequestKind::Restore(wire::values_to_wire(values))).await.map(drop)
    }

    /// A request that waited in a frozen process must not act when it thaws. Its deadline is set on
    /// that node's own clock, so the computers' clocks need not agree.
    async fn serve(&self, node: &str, kind: RequestKind) -> Result<Reply, Error> {
        let expires_millis = self.read(node, &[]).await?.uptime_millis + REQUEST_LIFE.as_millis() as u64;
        let request = NodeRequest { kind: Some(kind), expires_millis, cause: current_cause() };
        Ok(wire::reply_from_wire(self.ask_node(node, &request, REQUEST_TIMEOUT).await?)?)
    }

    async fn ask_node(
        &self,
        node: &str,
        request: &NodeRequest,
        timeout: Duration,
    ) -> Result<ReplyKind, Error> {
        let reply: NodeReply = self.query(node, REQUEST, request, None, timeout).await?;
        reply.kind.ok_or_else(|| Error::Silent(node.to_owned()))
    }

    /// Asks the service `service` of `node`.
    pub async fn ask<R: Message + Default>(
        &self,
        node: &str,
        service: &str,
        request: &impl Message,
        timeout: Duration,
    ) -> Result<R, Error> {
        self.query(node, service, request, current_cause(), timeout).await
    }

    async fn query<R: Message + Default>(
        &self,
        node: &str,
        service: &str,
        request: &impl Message,
        attached: Option<Cause>,
        timeout: Duration,
    ) -> Result<R, Error> {
        let query = self.session.get(self.keys.service(node, service)).payload(request.encode_to_vec());
        let query = query.attachment(attached.map(|cause| cause.encode_to_vec()));
        let replies = query.consolidation(ConsolidationMode::None).timeout(timeout).await?;
        let reply = replies.recv_async().await.ok().and_then(|reply| reply.into_result().ok());
        reply
            .and_then(|sample| R::decode(&*sample.payload().to_bytes()).ok())
            .ok_or_else(|| Error::Silent(node.to_owned()))
    }

    /// Offers the service `service` of `node`, and returns the work of answering it, one request at a time.
    pub async fn offer<Q, R, F, A>(
        &self,
        node: &str,
        service: &str,
        mut answer: A,
    ) -> Result<impl Future<Output = ()> + use<Q, R, F, A>, Error>
    where
        Q: Message + Default,
        R: Message,
        F: Future<Output = R>,
        A: FnMut(Q) -> F,
    {
        let (sender, mut waiting) = tokio::sync::mpsc::channel(256);
        let queryable = self
            .session
            .declare_queryable(self.keys.service(node, service))
            .callback(move |query| drop(sender.try_send(query)))
            .await?;
        Ok(async move {
            let _offered = queryable;
            while let Some(query) = waiting.recv().await {
                if let Some(request) =
                    query.payload().and_then(|payload| Q::decode(&*payload.to_bytes()).ok())
                {
                    let cause = query.attachment().and_then(|cause| Cause::decode(&*cause.to_bytes()).ok());
                    let reply = answer(request).with_context(cause.map(context_of).unwrap_or_default()).await;
                    service::answer(&query, &reply);
                }
            }
        })
    }
}

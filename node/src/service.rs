//! Answers the Zenoh queries of one node, away from the thread that scans.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use actix::Addr;
use lineshaft_control::node::Refusal;
use lineshaft_proto::node_reply::Kind as ReplyKind;
use lineshaft_proto::node_request::Kind as RequestKind;
use lineshaft_proto::{NodeReply, NodeRequest, Reading};
use prost::Message;
use tokio::sync::{Semaphore, mpsc};
use zenoh::Wait;
use zenoh::query::{Query, Queryable};

use crate::actor::{NodeActor, Serve, Snapshot};
use crate::host::Vitals;
use crate::telemetry::RequestSpan;
use crate::{Bus, Error, lock, wire};

/// The name of every node's own service.
pub(crate) const REQUEST: &str = "request";

/// Requests beyond this many waiting are dropped, which their askers see as no answer.
const MOST_WAITING: usize = 256;
/// A paced actor reads its mail once a cycle, so requests that went one by one would each cost the next a cycle.
/// This many cannot hold up a scan, and fit the mailbox, which keeps them in order.
const MOST_IN_MAILBOX: usize = 8;

/// Serves the node `name` until the result is dropped.
pub(crate) fn start(
    bus: &Bus,
    runtime: &tokio::runtime::Handle,
    name: &str,
    actor: Addr<NodeActor>,
    snapshot: Arc<Mutex<Snapshot>>,
    vitals: Arc<Vitals>,
) -> Result<Queryable<()>, Error> {
    let (sender, waiting) = mpsc::channel(MOST_WAITING);
    runtime.spawn(forward(waiting, actor));
    let node = name.to_owned();
    let queryable = bus.session().declare_queryable(bus.keys.service(name, REQUEST)).callback(move |query| {
        let request = query
            .payload()
            .and_then(|payload| NodeRequest::decode(&*payload.to_bytes()).ok())
            .unwrap_or_default();
        match request.kind {
            Some(RequestKind::Read(slots)) => reply_to(&query, read(&snapshot, &vitals, &slots.slots)),
            Some(kind) => {
                let restores = matches!(kind, RequestKind::Restore(_));
                let expires = vitals
                    .started
                    .checked_add(Duration::from_millis(request.expires_millis))
                    .unwrap_or(vitals.started);
                let (cause, request) = (request.cause, wire::request_from_wire(kind));
                let span = cause.and_then(|cause| RequestSpan::start(&node, &request, cause));
                let cause = span.as_ref().and_then(RequestSpan::cause);
                drop(sender.try_send((query, Serve { request, restores, expires, cause }, span)));
            }
            None => reply_to(&query, refusal("that is not a request")),
        }
    });
    Ok(queryable.wait()?)
}

async fn forward(mut waiting: mpsc::Receiver<(Query, Serve, Option<RequestSpan>)>, actor: Addr<NodeActor>) {
    let places = Arc::new(Semaphore::new(MOST_IN_MAILBOX));
    while let Ok(place) = Arc::clone(&places).acquire_owned().await
        && let Some((query, serve, span)) = waiting.recv().await
    {
        let serving = actor.send(serve);
        tokio::spawn(async move {
            let reply = serving.await.ok().flatten();
            if let Some(span) = span {
                span.end(reply.as_ref());
            }
            if let Some(reply) = reply {
                reply_to(&query, wire::reply_to_wire(reply));
            }
            drop(place);
        });
    }
}

fn read(snapshot: &Mutex<Snapshot>, vitals: &Vitals, slots: &[u32]) -> ReplyKind {
    let Snapshot { reading, last_cycle_at } = &*lock(snapshot);
    let Some(values) = slots.iter().map(|slot| reading.values.get(*slot as usize).copied()).collect() else {
        return refusal("the node has no such slot");
    };
    ReplyKind::Reading(Reading {
        values,
        address: reading.address.clone(),
        uptime_millis: vitals.started.elapsed().as_millis() as u64,
        idle_millis: last_cycle_at.map_or(u64::MAX, |time| time.elapsed().as_millis() as u64),
        overruns: vitals.overruns.load(Ordering::Relaxed),
        slipped_millis: vitals.slipped_millis.load(Ordering::Relaxed),
        ..*reading
    })
}

fn refusal(why: &str) -> ReplyKind {
    wire::reply_to_wire(Err(Refusal::Invalid(why.to_owned())))
}

fn reply_to(query: &Query, reply: ReplyKind) {
    answer(query, &NodeReply { kind: Some(reply) });
}

pub(crate) fn answer(query: &Query, reply: &impl Message) {
    if let Err(error) = query.reply(query.key_expr().clone(), reply.encode_to_vec()).wait() {
        tracing::debug!(%error, "a reply was not sent");
    }
}

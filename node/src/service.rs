//! Answers the Zenoh queries of one node, away from the thread that scans.

use actix::Addr;
use lineshaft_control::node::Refusal;
use lineshaft_proto::node_reply::Kind as ReplyKind;
use lineshaft_proto::node_request::Kind as RequestKind;
use lineshaft_proto::{self as proto, NodeReply, NodeRequest};
use prost::Message;
use tokio::sync::mpsc;
use zenoh::Wait;
use zenoh::query::{Query, Queryable};

use crate::actor::{NodeActor, Serve, Snapshot, lock};
use crate::{Bus, Error, wire};

/// Requests beyond this many waiting are dropped, which their askers see as no answer.
const MOST_WAITING: usize = 256;

/// Serves the node `name` until the result is dropped.
pub(crate) fn start(
    bus: &Bus,
    runtime: &tokio::runtime::Handle,
    name: &str,
    actor: Addr<NodeActor>,
    snapshot: Snapshot,
) -> Result<Queryable<()>, Error> {
    let (sender, mut waiting) = mpsc::channel::<(Query, RequestKind)>(MOST_WAITING);
    runtime.spawn(async move {
        while let Some((query, request)) = waiting.recv().await {
            if let Ok(reply) = actor.send(Serve(wire::request_from_wire(request))).await {
                answer(&query, wire::reply_to_wire(reply));
            }
        }
    });
    let queryable = bus.session.declare_queryable(bus.keys.request(name)).callback(move |query| {
        let request =
            query.payload().and_then(|payload| NodeRequest::decode(&*payload.to_bytes()).ok()?.kind);
        match request {
            Some(RequestKind::Read(slots)) => answer(&query, read(&snapshot, &slots.slots)),
            Some(request) => drop(sender.try_send((query, request))),
            None => answer(&query, refusal("that is not a request")),
        }
    });
    Ok(queryable.wait()?)
}

fn read(snapshot: &Snapshot, slots: &[u32]) -> ReplyKind {
    let snapshot = lock(snapshot);
    match slots.iter().map(|slot| snapshot.values.get(*slot as usize).copied()).collect() {
        Some(values) => ReplyKind::Reading(proto::Reading { cycle: snapshot.cycle, values }),
        None => refusal("the node has no such slot"),
    }
}

fn refusal(why: &str) -> ReplyKind {
    wire::reply_to_wire(Err(Refusal::Invalid(why.to_owned())))
}

fn answer(query: &Query, reply: ReplyKind) {
    if let Err(error) =
        query.reply(query.key_expr().clone(), NodeReply { kind: Some(reply) }.encode_to_vec()).wait()
    {
        tracing::debug!(%error, "a reply was not sent");
    }
}

//! The API against nodes that fail part-way through a call, which real ones do only by chance.

use std::sync::{Arc, Mutex};

use lineshaft_config::{Directory, Line, Source};
use lineshaft_node::{Bus, LineId};
use lineshaft_proto::line_server::Line as _;
use lineshaft_proto::node_reply::Kind as Answer;
use lineshaft_proto::node_request::Kind as Asked;
use lineshaft_proto::*;
use prost::Message;
use tonic::{Code, Request};

use crate::{Api, Guard, Keeper, Nodes, Store};

/// Runs `test` on the rewinder, none of whose nodes answers yet.
fn with_nodes(test: impl AsyncFnOnce(Arc<Nodes>)) {
    let line = Line::parse(Source::new("line.toml", include_str!("../../lines/rewinder/line.toml"))).unwrap();
    let blueprints = line.nodes.iter().map(|(blueprint, _)| Arc::new(blueprint.clone())).collect();
    let directory = Directory::new(blueprints, line.machine.web.width);
    let bus = Bus::open(&LineId { name: "mill".to_owned(), signature: 0 }, None, None).unwrap();
    let runtime = tokio::runtime::Runtime::new().unwrap();
    runtime.block_on(test(Nodes::new(line.machine, directory, bus.client())));
}

/// Has `service` of `node` answer by `answer`, and returns what it will have been asked.
async fn stand_in<Q: Message + Default + 'static, R: Message + 'static>(
    nodes: &Nodes,
    (node, service): (&str, &str),
    answer: fn(&Q) -> R,
) -> Arc<Mutex<Vec<Q>>> {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let noted = Arc::clone(&heard);
    let serving = nodes.client.offer(node, service, move |request| {
        let reply = answer(&request);
        noted.lock().unwrap().push(request);
        std::future::ready(reply)
    });
    tokio::spawn(serving.await.unwrap());
    heard
}

/// It takes every change. All its signals are 1, so it has changed a setting by itself, and it never says which.
fn ailing_node(request: &NodeRequest) -> NodeReply {
    let kind = match &request.kind {
        Some(Asked::Read(Slots { slots })) => Some(Answer::Reading(Reading {
            values: vec![1.0; slots.len()],
            restored: true,
            ..Reading::default()
        })),
        Some(Asked::Health(_)) => Some(Answer::Health(NodeHealth::default())),
        Some(Asked::Settings(_)) => None,
        _ => Some(Answer::Done(Nothing {})),
    };
    NodeReply { kind }
}

#[test]
fn a_write_that_is_stored_and_applied_is_acknowledged_whatever_follows() {
    with_nodes(async |nodes| {
        stand_in(&nodes, ("pull", "request"), ailing_node).await;
        let folder = tempfile::tempdir().unwrap();
        let keeper = Keeper::new(Arc::clone(&nodes), Store::open(folder.path()).unwrap()).await.unwrap();
        let api = Api::new(nodes, 0, Some(Arc::clone(&keeper)), Arc::new(Guard::Open));
        let value = Some(assignment::Value::Number(280.0));
        let assignments = vec![Assignment { name: "pull.tension_setpoint".to_owned(), value }];
        api.set(Request::new(SetRequest { assignments })).await.unwrap();
        assert!(keeper.backup().await.contains(r#""pull.tension_setpoint" = "280 N""#));
    });
}

fn from_an_engineer<T>(message: T) -> Request<T> {
    let mut request = Request::new(message);
    request.extensions_mut().insert(Guard::Open.identify(None).unwrap());
    request
}

#[test]
fn a_release_that_a_silent_node_refuses_releases_nothing() {
    with_nodes(async |nodes| {
        let heard = stand_in(&nodes, ("line", "request"), ailing_node).await;
        let api = Api::new(nodes, 0, None, Arc::new(Guard::Open));
        let refusal = api.release(from_an_engineer(ReleaseRequest::default())).await.unwrap_err();
        assert_eq!((refusal.code(), refusal.message()), (Code::Unavailable, "unwind does not answer"));
        assert!(!heard.lock().unwrap().iter().any(|request| matches!(request.kind, Some(Asked::Release(_)))));
    });
}

#[test]
fn audit_entries_cross_the_bus_in_messages_that_the_router_has_room_for() {
    with_nodes(async |nodes| {
        let heard = stand_in(&nodes, ("line", "audit"), |_: &AuditRequest| AuditReply::default()).await;
        let api = Api::new(nodes, 1, None, Arc::new(Guard::Open));
        let deeds = (0..500).map(|_| crate::audit::Deed { subject: "紙".repeat(200), ..Default::default() });
        api.audit.record(&Guard::Open.identify(None).unwrap(), "restore", deeds, None);
        let count = |request: &AuditRequest| match &request.kind {
            Some(audit_request::Kind::Append(batch)) => batch.entries.len(),
            _ => 0,
        };
        while heard.lock().unwrap().iter().map(count).sum::<usize>() < 500 {
            api.close().await;
        }
        assert!(heard.lock().unwrap().iter().all(|request| request.encoded_len() <= 128 << 10));
    });
}

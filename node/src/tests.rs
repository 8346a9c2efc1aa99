//! The test's thread polls the runtime and steps the host in turns, so nothing here depends on speed.

use std::sync::Arc;

use lineshaft_control::node::{Blueprint, Device, Node, Request, Scan};
use lineshaft_control::signal::Signal;

use crate::{Bus, Host, LineId, PowerUp};

struct Idle;

impl Device for Idle {
    fn scan(&mut self, _: &mut Scan<'_>) {}
}

#[test]
fn eight_waiting_requests_are_served_in_order_in_each_cycle() {
    let bus = Bus::open(&LineId { name: "mill".to_owned(), signature: 0 }, None, None).unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let mut blueprint = Blueprint::new("pull");
    let slot = blueprint.catalog.add(Signal::whole().input().named("count"));
    let blueprint = Arc::new(blueprint);
    let node = Box::new(move || Node::new(Arc::clone(&blueprint), Box::new(Idle)));
    let host = Host::start(vec![PowerUp { node, retains: false, holds_span: false }], &bus, runtime.handle());
    let (host, mut table) = (host.unwrap(), Vec::new());
    for count in 1..=20 {
        let (client, request) = (bus.client(), Request::Feed(vec![(slot, count.into())]));
        runtime.spawn(async move { client.request("pull", &request).await });
    }
    for (cycle, served) in (0..).zip([8.0, 16.0, 20.0]) {
        runtime.block_on(async {
            for _ in 0..100 {
                tokio::task::yield_now().await;
            }
        });
        host.step(cycle, None).unwrap();
        host.copy_table(0, &mut table).unwrap();
        assert_eq!(table[slot.index()], served);
    }
}

//! Direct lockstep: every node on one thread, with frames handed over in memory.

use lineshaft_control::node::{Mailbox, Node, Refusal, Reply, Request};

use crate::run::Rig;

/// A line's nodes, stepped one after the other.
pub struct Direct {
    nodes: Vec<Node>,
    /// One for each exchange, the first node's first.
    mailboxes: Vec<Mailbox>,
    /// For each node, the mailbox of its first produced exchange, and of each consumed one.
    routes: Vec<(usize, Vec<usize>)>,
    cycle: u64,
}

impl Direct {
    /// Connects `nodes`, which must produce every exchange that they consume.
    pub fn new(nodes: Vec<Node>) -> Self {
        let exchanges: Vec<_> = nodes
            .iter()
            .flat_map(|node| &node.blueprint().produced)
            .map(|produced| &produced.exchange)
            .collect();
        let mut first = 0;
        let route = |node: &Node| {
            let blueprint = node.blueprint();
            let find = |wanted| {
                exchanges.iter().position(|exchange| *exchange == wanted).expect("some node produces it")
            };
            let consumed = blueprint.consumed.iter().map(|consumed| find(&consumed.exchange)).collect();
            first += blueprint.produced.len();
            (first - blueprint.produced.len(), consumed)
        };
        let routes = nodes.iter().map(route).collect();
        Self { mailboxes: exchanges.iter().map(|_| Mailbox::default()).collect(), routes, nodes, cycle: 0 }
    }
}

impl Rig for Direct {
    fn step(&mut self) {
        for (node, (first, consumed)) in self.nodes.iter_mut().zip(&self.routes) {
            node.cycle(self.cycle, |position| &self.mailboxes[consumed[position]]);
            for (position, frame) in node.frames() {
                self.mailboxes[first + position].deliver(frame);
            }
        }
        self.cycle += 1;
    }

    fn values(&mut self, node: usize) -> &[f64] {
        self.nodes[node].table().values()
    }

    fn request(&mut self, node: usize, request: &Request) -> Result<Reply, Refusal> {
        self.nodes[node].request(request)
    }
}

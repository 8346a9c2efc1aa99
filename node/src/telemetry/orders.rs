//! Follows a command from the supervisor to the drives, which it reaches only as cyclic orders.
//!
//! The orders name their recent causes, and a consumer records each cause once. The scan only passes
//! a few numbers to another thread, which makes the span.

use std::collections::VecDeque;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

use lineshaft_control::node::Consumed;
use lineshaft_proto::Cause;
use opentelemetry::trace::{Span, SpanBuilder, SpanKind};
use opentelemetry::{KeyValue, global};

use super::{SCOPE, context_of, node_attribute};

/// The supervisor's exchange.
pub(crate) const ORDERS: &str = "orders";

/// A cause is repeated for as long as a consumer may miss frames without losing the exchange.
const REPEATS: u64 = Consumed::STANDARD_TIMEOUT;
/// The most causes in one frame. A newer one pushes out the oldest.
const MOST_CAUSES: usize = 16;
/// Spans beyond this many waiting are dropped.
const MOST_WAITING: usize = 1024;

static RECORDER: OnceLock<SyncSender<Taken>> = OnceLock::new();

/// Has the nodes that start from now on record spans, with the global tracer provider.
pub fn record_traces() {
    RECORDER.get_or_init(|| {
        let (sender, waiting) = sync_channel(MOST_WAITING);
        std::thread::spawn(move || waiting.into_iter().for_each(Taken::record));
        sender
    });
}

/// A node has scanned with orders that `cause` had a part in.
struct Taken {
    node: Arc<str>,
    cause: Cause,
    cycle: u64,
    arrived: SystemTime,
    scanned: SystemTime,
}

impl Taken {
    fn record(self) {
        SpanBuilder::from_name(format!("{} {ORDERS}", self.node))
            .with_kind(SpanKind::Consumer)
            .with_start_time(self.arrived)
            .with_attributes([
                node_attribute(&self.node),
                KeyValue::new("lineshaft.cycle", self.cycle as i64),
            ])
            .start_with_context(&global::tracer(SCOPE), &context_of(self.cause))
            .end_with_timestamp(self.scanned);
    }
}

/// The causes that a producer of orders still names, each with the number of frames left to name it.
#[derive(Default)]
pub(crate) struct Announced(VecDeque<(Cause, u64)>);

impl Announced {
    pub(crate) fn add(&mut self, cause: Cause) {
        if self.0.len() == MOST_CAUSES {
            self.0.pop_front();
        }
        self.0.push_back((cause, REPEATS));
    }

    /// Adds them to the `causes` of the next frame.
    pub(crate) fn name_in(&mut self, causes: &mut Vec<Cause>) {
        self.0.retain_mut(|(cause, left)| {
            causes.push(*cause);
            *left -= 1;
            *left > 0
        });
    }
}

struct Arrival {
    cause: Cause,
    /// The cycle of the first frame that named it.
    cycle: u64,
    time: SystemTime,
    recorded: bool,
}

/// The causes that a consumer of orders has been told of lately.
pub(crate) struct Heard {
    node: Arc<str>,
    arrivals: VecDeque<Arrival>,
    recorder: &'static SyncSender<Taken>,
}

impl Heard {
    /// There is none while traces are off.
    pub(crate) fn new(node: &str) -> Option<Self> {
        RECORDER.get().map(|recorder| Self { node: node.into(), arrivals: VecDeque::new(), recorder })
    }

    pub(crate) fn forget(&mut self) {
        self.arrivals.clear();
    }

    /// Notes the causes that the frame of `cycle` names.
    pub(crate) fn hear(&mut self, causes: &[Cause], cycle: u64) {
        for &cause in causes.iter().take(MOST_CAUSES) {
            if self.arrivals.iter().all(|arrival| arrival.cause != cause) {
                if self.arrivals.len() == 2 * MOST_CAUSES {
                    self.arrivals.pop_front();
                }
                self.arrivals.push_back(Arrival { cause, cycle, time: SystemTime::now(), recorded: false });
            }
        }
    }

    /// The node has scanned `cycle` with the orders of `produced`.
    pub(crate) fn scanned(&mut self, cycle: u64, produced: u64) {
        for arrival in self.arrivals.iter_mut().filter(|arrival| arrival.cycle <= produced) {
            if !std::mem::replace(&mut arrival.recorded, true) {
                let _ = self.recorder.try_send(Taken {
                    node: Arc::clone(&self.node),
                    cause: arrival.cause,
                    cycle,
                    arrived: arrival.time,
                    scanned: SystemTime::now(),
                });
            }
        }
        self.arrivals.retain(|arrival| arrival.cycle + REPEATS > produced);
    }
}

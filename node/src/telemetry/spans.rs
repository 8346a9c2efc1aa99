//! A trace's way over the bus, and the span of a request that a node serves.

use lineshaft_control::node::{Refusal, Reply, Request};
use lineshaft_proto::Cause;
use opentelemetry::global::{self, BoxedSpan};
use opentelemetry::trace::{
    Span, SpanBuilder, SpanContext, SpanKind, Status, TraceContextExt, TraceFlags, TraceId, TraceState,
};
use opentelemetry::{Context, KeyValue};

use super::{SCOPE, node_attribute};

/// Only a trace that is being recorded travels.
fn cause_of(span: &SpanContext) -> Option<Cause> {
    let trace = u128::from_be_bytes(span.trace_id().to_bytes());
    span.is_sampled().then(|| Cause {
        trace_high: (trace >> 64) as u64,
        trace_low: trace as u64,
        span: u64::from_be_bytes(span.span_id().to_bytes()),
    })
}

/// The span that the calling task works for. Background work has none.
pub(crate) fn current_cause() -> Option<Cause> {
    Context::map_current(|context| cause_of(context.span().span_context()))
}

/// The context in which work continues the trace of `cause`.
pub(crate) fn context_of(Cause { trace_high, trace_low, span }: Cause) -> Context {
    let trace = TraceId::from(u128::from(trace_high) << 64 | u128::from(trace_low));
    let remote = SpanContext::new(trace, span.into(), TraceFlags::SAMPLED, true, TraceState::NONE);
    Context::new().with_remote_span_context(remote)
}

/// Lasts from a request's arrival at a node until its actor has answered.
pub(crate) struct RequestSpan {
    span: BoxedSpan,
    acts: bool,
}

impl RequestSpan {
    /// A request that only asks gets no span.
    pub(crate) fn start(node: &str, request: &Request, cause: Cause) -> Option<Self> {
        let mut attributes = vec![node_attribute(node)];
        let verb = match request {
            Request::Command(name) => {
                attributes.push(KeyValue::new("lineshaft.command", name.clone()));
                "command"
            }
            Request::Check(_) => "check",
            Request::Write(_) => "write",
            Request::Force(..) => "force",
            Request::Release(_) => "release",
            _ => return None,
        };
        let span = SpanBuilder::from_name(format!("{node} {verb}"))
            .with_kind(SpanKind::Server)
            .with_attributes(attributes)
            .start_with_context(&global::tracer(SCOPE), &context_of(cause));
        Some(Self { span, acts: !matches!(request, Request::Check(_)) })
    }

    /// The cause of whatever the request changes.
    pub(crate) fn cause(&self) -> Option<Cause> {
        cause_of(self.span.span_context()).filter(|_| self.acts)
    }

    pub(crate) fn end(mut self, reply: Option<&Result<Reply, Refusal>>) {
        match reply {
            Some(Ok(_)) => {}
            Some(Err(refusal)) => self.span.set_status(Status::error(refusal.to_string())),
            None => self.span.set_status(Status::error("the node did not get to it in time")),
        }
    }
}

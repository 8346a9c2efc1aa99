//! A span for each call of `Line` that changes something. Reads get none, since clients poll them.

use std::task::{self, Poll};

use lineshaft_node::telemetry::SCOPE;
use opentelemetry::context::FutureExt;
use opentelemetry::propagation::Extractor;
use opentelemetry::trace::{SpanBuilder, SpanKind, Status, TraceContextExt};
use opentelemetry::{Context, KeyValue, global};
use tonic::Code;
use tonic::codegen::BoxFuture;
use tonic::codegen::http::{HeaderMap, HeaderName, Request, Response};
use tower::Service;

const SERVICE: &str = "lineshaft.v1.Line";
const TRACED: [&str; 5] = ["Command", "Set", "Force", "Release", "Restore"];

/// Serves each such call within its span, which continues the caller's trace if there is one.
#[derive(Clone)]
pub(super) struct Traced<S>(pub(super) S);

impl<S, In, Out> Service<Request<In>> for Traced<S>
where
    S: Service<Request<In>, Response = Response<Out>, Future: Send + 'static>,
{
    type Response = S::Response;
    type Error = S::Error;
    type Future = BoxFuture<S::Response, S::Error>;

    fn poll_ready(&mut self, context: &mut task::Context<'_>) -> Poll<Result<(), S::Error>> {
        self.0.poll_ready(context)
    }

    fn call(&mut self, request: Request<In>) -> Self::Future {
        let context = start_span(&request);
        let answering = self.0.call(request);
        let Some(context) = context else { return Box::pin(answering) };
        Box::pin(async move {
            let response = answering.with_context(context.clone()).await?;
            end_span(&context, response.headers());
            Ok(response)
        })
    }
}

fn start_span<B>(request: &Request<B>) -> Option<Context> {
    let name = request.uri().path().strip_prefix('/')?;
    let (_, method) =
        name.split_once('/').filter(|(service, method)| *service == SERVICE && TRACED.contains(method))?;
    let caller =
        global::get_text_map_propagator(|propagator| propagator.extract(&Headers(request.headers())));
    let span = SpanBuilder::from_name(name.to_owned())
        .with_kind(SpanKind::Server)
        .with_attributes([
            KeyValue::new("rpc.system", "grpc"),
            KeyValue::new("rpc.service", SERVICE),
            KeyValue::new("rpc.method", method.to_owned()),
        ])
        .start_with_context(&global::tracer(SCOPE), &caller);
    Some(caller.with_span(span))
}

/// A refusal has its status in the headers. A success has it only after the body.
fn end_span(context: &Context, headers: &HeaderMap) {
    let (span, status) = (context.span(), tonic::Status::from_header_map(headers));
    let refusal = status.filter(|status| status.code() != Code::Ok);
    let code = refusal.as_ref().map_or(Code::Ok, tonic::Status::code);
    span.set_attribute(KeyValue::new("rpc.grpc.status_code", code as i64));
    if let Some(refusal) = refusal {
        span.set_status(Status::error(refusal.message().to_owned()));
    }
    span.end();
}

struct Headers<'a>(&'a HeaderMap);

impl Extractor for Headers<'_> {
    fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key)?.to_str().ok()
    }

    fn keys(&self) -> Vec<&str> {
        self.0.keys().map(HeaderName::as_str).collect()
    }
}

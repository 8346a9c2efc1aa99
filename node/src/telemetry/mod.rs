//! Traces and metrics of the nodes. Both are off, and cost a scan nothing, until they are switched on.

mod gauges;
mod metrics;
mod orders;
mod spans;

pub use metrics::record_metrics;
pub use orders::record_traces;

pub(crate) use gauges::observe;
pub(crate) use metrics::ScanMeters;
pub(crate) use orders::{Announced, Heard, ORDERS};
pub(crate) use spans::{RequestSpan, context_of, current_cause};

use opentelemetry::KeyValue;

/// The instrumentation scope of every span and metric.
pub const SCOPE: &str = "lineshaft";

fn node_attribute(name: &str) -> KeyValue {
    KeyValue::new("lineshaft.node", name.to_owned())
}

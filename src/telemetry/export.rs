//! Export by OTLP over gRPC. It has threads of its own, so a collector can hold up nothing else.

use std::error::Error;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use lineshaft_node::telemetry::{SCOPE, record_metrics, record_traces};
use opentelemetry::metrics::MeterProvider;
use opentelemetry::{Key, KeyValue, global};
use opentelemetry_otlp::{MetricExporter, SpanExporter, WithExportConfig};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::metrics::SdkMeterProvider;
use opentelemetry_sdk::propagation::TraceContextPropagator;
use opentelemetry_sdk::resource::{EnvResourceDetector, ResourceDetector};
use opentelemetry_sdk::trace::{IdGenerator, RandomIdGenerator, SdkTracerProvider};
use tokio::runtime::Runtime;

use super::{environment, log};

/// How long a process that ends waits for the collector to take what is left.
const LAST_CALL: Duration = Duration::from_secs(1);

/// Sends what is left of one signal. It blocks while the collector does not answer.
type Finish = Box<dyn FnOnce() + Send>;
type Start = fn(String, Resource) -> Result<Finish, Box<dyn Error>>;

/// Exports until it is dropped.
#[derive(Default)]
pub(crate) struct Export {
    runtime: Option<Runtime>,
    signals: Vec<Finish>,
}

impl Export {
    /// Starts each signal that has an endpoint. A wrong setting costs that signal, and never the line.
    pub(super) fn start(service: &'static str) -> Option<Self> {
        let (mut export, resource) = (Self::default(), resource(service));
        for (signal, start) in [("TRACES", traces as Start), ("METRICS", metrics)] {
            if let Err(why) = export.add(signal, start, &resource) {
                log::warning(&format!("{} are not exported: {why}", signal.to_lowercase()));
            }
        }
        (!export.signals.is_empty()).then_some(export)
    }

    fn add(&mut self, signal: &str, start: Start, resource: &Resource) -> Result<(), Box<dyn Error>> {
        let Some(endpoint) = environment::endpoint(signal)? else { return Ok(()) };
        let runtime = match self.runtime.take() {
            Some(runtime) => runtime,
            None => tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?,
        };
        let _entered = self.runtime.insert(runtime).enter();
        self.signals.push(start(endpoint, resource.clone())?);
        Ok(())
    }
}

impl Drop for Export {
    fn drop(&mut self) {
        // Nothing is sent: the wait ends when the last thread drops its sender.
        let (working, all_done) = mpsc::channel::<()>();
        for finish in self.signals.drain(..) {
            let working = working.clone();
            std::thread::spawn(move || {
                finish();
                drop(working);
            });
        }
        drop(working);
        let _ = all_done.recv_timeout(LAST_CALL);
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}

/// What the environment says of this process, and our own word where it says nothing.
fn resource(service: &'static str) -> Resource {
    let given = EnvResourceDetector::new().detect();
    let defaults = [
        ("service.name", service.to_owned()),
        ("service.version", env!("CARGO_PKG_VERSION").to_owned()),
        ("service.instance.id", RandomIdGenerator::default().new_trace_id().to_string()),
    ];
    let missing = defaults.into_iter().filter(|(key, _)| given.get(&Key::new(*key)).is_none());
    let named = environment::variable("OTEL_SERVICE_NAME").map(|name| ("service.name", name));
    Resource::builder()
        .with_attributes(missing.chain(named).map(|(key, value)| KeyValue::new(key, value)))
        .build()
}

fn traces(endpoint: String, resource: Resource) -> Result<Finish, Box<dyn Error>> {
    let exporter = SpanExporter::builder().with_tonic().with_endpoint(endpoint).build()?;
    let provider = SdkTracerProvider::builder().with_resource(resource).with_batch_exporter(exporter).build();
    global::set_text_map_propagator(TraceContextPropagator::new());
    global::set_tracer_provider(provider.clone());
    record_traces();
    Ok(Box::new(move || drop(provider.shutdown())))
}

fn metrics(endpoint: String, resource: Resource) -> Result<Finish, Box<dyn Error>> {
    let exporter = MetricExporter::builder().with_tonic().with_endpoint(endpoint).build()?;
    let provider =
        SdkMeterProvider::builder().with_resource(resource).with_periodic_exporter(exporter).build();
    let (meter, started) = (provider.meter(SCOPE), Instant::now());
    meter
        .f64_observable_gauge("process.uptime")
        .with_unit("s")
        .with_description("The time that the process has been running.")
        .with_callback(move |gauge| gauge.observe(started.elapsed().as_secs_f64(), &[]))
        .build();
    record_metrics(meter);
    Ok(Box::new(move || drop(provider.shutdown())))
}

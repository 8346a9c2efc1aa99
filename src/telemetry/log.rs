//! All that goes to standard error, as text or as one JSON object a line.

use std::io::{self, Write};
use std::sync::OnceLock;

use tracing::{Dispatch, dispatcher};
use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::MakeWriter;

/// Zenoh's peer routing warns at every start that gossip is off, which is as it should be.
const USUAL_LEVELS: &str = "warn,lineshaft=info,zenoh::net::routing::hat::peer=error";

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub(crate) enum Form {
    #[default]
    Text,
    Json,
}

static FORM: OnceLock<Form> = OnceLock::new();

pub(super) fn choose(form: Form) {
    FORM.get_or_init(|| form);
    if is_json() {
        std::panic::set_hook(Box::new(|panic| error(&panic.to_string())));
    }
}

fn is_json() -> bool {
    FORM.get() == Some(&Form::Json)
}

fn logger(levels: EnvFilter, writer: impl for<'a> MakeWriter<'a> + Send + Sync + 'static) -> Dispatch {
    let format = tracing_subscriber::fmt().with_env_filter(levels).with_writer(writer);
    if is_json() {
        format.json().flatten_event(true).finish().into()
    } else {
        format.with_target(false).with_ansi(console::colors_enabled_stderr()).finish().into()
    }
}

/// Sends the log to `writer` from now on, at the levels that `RUST_LOG` gives.
pub(crate) fn send_to(writer: impl for<'a> MakeWriter<'a> + Send + Sync + 'static) {
    let given = super::environment::variable("RUST_LOG").and_then(|levels| {
        let unreadable = |why: &_| warning(&format!("RUST_LOG is ignored: cannot read `{levels}`: {why}"));
        EnvFilter::try_new(&levels).inspect_err(unreadable).ok()
    });
    // Only a second call could fail, and there is none.
    let _ =
        dispatcher::set_global_default(logger(given.unwrap_or_else(|| EnvFilter::new(USUAL_LEVELS)), writer));
}

/// Tells the user of a doubtful input, at once and whatever the level.
pub(crate) fn warning(message: &str) {
    tell("warning", message, || tracing::warn!(target: "lineshaft", "{message}"));
}

/// Tells the user why the process ends, at once and whatever the level.
pub(crate) fn error(message: &str) {
    tell("error", message, || tracing::error!(target: "lineshaft", "{message}"));
}

fn tell(label: &str, message: &str, log: impl FnOnce()) {
    if is_json() {
        dispatcher::with_default(&logger(EnvFilter::new("lineshaft=warn"), io::stderr), log);
    } else {
        // With standard error gone, there is nowhere left to say it.
        let _ = writeln!(io::stderr(), "{label}: {message}");
    }
}

//! The `OTEL_*` variables that say whether and where to export. The SDK reads the others itself.

/// An empty variable counts as not set.
pub(super) fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().map(|value| value.trim().to_owned()).filter(|value| !value.is_empty())
}

/// The name and value of an exporter's setting: that of `signal`, or else that of all signals.
fn setting(signal: &str, setting: &str) -> Option<(String, String)> {
    [format!("OTEL_EXPORTER_OTLP_{signal}_{setting}"), format!("OTEL_EXPORTER_OTLP_{setting}")]
        .into_iter()
        .find_map(|name| variable(&name).map(|value| (name, value)))
}

/// Where `signal`, which is `TRACES` or `METRICS`, is to go. There is no default address.
pub(super) fn endpoint(signal: &str) -> Result<Option<String>, String> {
    let disabled = variable("OTEL_SDK_DISABLED").is_some_and(|value| value.eq_ignore_ascii_case("true"));
    let Some((name, endpoint)) = setting(signal, "ENDPOINT").filter(|_| !disabled) else { return Ok(None) };
    let exporter = format!("OTEL_{signal}_EXPORTER");
    match variable(&exporter).map(|value| value.to_lowercase()).as_deref() {
        None | Some("otlp") => {}
        Some("none") => return Ok(None),
        Some(other) => return Err(format!("{exporter} is `{other}`; allowed: otlp, none")),
    }
    if let Some((name, protocol)) = setting(signal, "PROTOCOL")
        && !protocol.eq_ignore_ascii_case("grpc")
    {
        return Err(format!("{name} is `{protocol}`, but Lineshaft speaks only `grpc`"));
    }
    if !endpoint.starts_with("http://") {
        return Err(format!("{name} must have the form http://HOST:PORT; export has no TLS"));
    }
    Ok(Some(endpoint))
}

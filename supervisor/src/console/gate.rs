//! What every request must pass, and what every response carries.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::header::{self, HeaderName, HeaderValue};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use crate::Guard;

const HEADERS: [(HeaderName, &str); 6] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; \
         connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
         require-trusted-types-for 'script'",
    ),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::X_FRAME_OPTIONS, "DENY"),
    (header::REFERRER_POLICY, "same-origin"),
    (header::CACHE_CONTROL, "no-store"),
    (HeaderName::from_static("cross-origin-resource-policy"), "same-origin"),
];

pub(super) struct Gate {
    pub(super) guard: Arc<Guard>,
    /// The name by which the user had the console listen.
    pub(super) host: String,
}

impl Gate {
    /// Any other name could be a stranger's that has been pointed at this computer.
    fn is_own(&self, host: &str) -> bool {
        host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
            || ["localhost", &self.host].iter().any(|own| own.eq_ignore_ascii_case(host))
            || self.guard.web().is_some_and(|web| web.is_named(host))
    }

    fn check(&self, headers: &HeaderMap) -> Result<(), &'static str> {
        let authority = headers.get(header::HOST).and_then(|host| Authority::try_from(host.as_bytes()).ok());
        let authority = authority.filter(|authority| self.is_own(authority.host())).ok_or(
            "The console does not answer to this name. Use its IP address, or a name that --http or its certificate gives.",
        )?;
        let scheme = if self.guard.web().is_some() { "https" } else { "http" };
        match headers.get(header::ORIGIN) {
            Some(origin)
                if !origin.as_bytes().eq_ignore_ascii_case(format!("{scheme}://{authority}").as_bytes()) =>
            {
                Err("The console takes calls only from its own pages.")
            }
            _ => Ok(()),
        }
    }
}

pub(super) async fn pass(State(gate): State<Arc<Gate>>, request: Request, next: Next) -> Response {
    let mut response = match gate.check(request.headers()) {
        Ok(()) => next.run(request).await,
        Err(why) => (StatusCode::FORBIDDEN, why).into_response(),
    };
    response.headers_mut().extend(HEADERS.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

//! A call's JSON in, and its answer or refusal out.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, to_bytes};
use axum::extract::{FromRequest, Request};
use axum::http::header::{AUTHORIZATION, CONTENT_TYPE};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use tonic::{Code, Status};

use super::Console;
use crate::access::Caller;

const JSON: &str = "application/json";
const MOST_BODY_BYTES: usize = 4 << 20;
const BODY_TIMEOUT: Duration = Duration::from_secs(20);

pub(super) type Answer = Result<Response, Refused>;

/// A call from someone who is known, and may therefore read.
pub(super) struct Call<T = Nothing>(pub(super) Caller, pub(super) T);

#[derive(serde::Deserialize)]
pub(super) struct Nothing {}

pub(super) struct Refused(StatusCode, String);

pub(super) fn caller(console: &Console, headers: &HeaderMap) -> Result<Caller, Status> {
    console.api.guard.identify(headers.get(AUTHORIZATION).and_then(|header| header.to_str().ok()))
}

impl<T: DeserializeOwned> FromRequest<Arc<Console>> for Call<T> {
    type Rejection = Refused;

    async fn from_request(request: Request, console: &Arc<Console>) -> Result<Self, Refused> {
        let caller = caller(console, request.headers())?;
        // Another site's page cannot send this type without a leave that is never given.
        if request.headers().get(CONTENT_TYPE).is_none_or(|given| given != JSON) {
            return Err(Refused(StatusCode::UNSUPPORTED_MEDIA_TYPE, format!("a call is sent as {JSON}")));
        }
        let body = tokio::time::timeout(BODY_TIMEOUT, to_bytes(request.into_body(), MOST_BODY_BYTES))
            .await
            .map_err(|_| Refused(StatusCode::REQUEST_TIMEOUT, "the call did not arrive in time".to_owned()))?
            .map_err(|_| Refused(StatusCode::PAYLOAD_TOO_LARGE, "a call takes 4 MiB at most".to_owned()))?;
        let read = serde_json::from_slice(&body);
        Ok(Self(caller, read.map_err(|error| Status::invalid_argument(format!("unreadable call: {error}")))?))
    }
}

pub(super) fn to_vec(value: &impl Serialize) -> Result<Vec<u8>, Status> {
    serde_json::to_vec(value).map_err(|error| Status::internal(error.to_string()))
}

pub(super) fn text(json: impl Into<Body>) -> Response {
    ([(CONTENT_TYPE, JSON)], json.into()).into_response()
}

pub(super) fn answer(value: impl Serialize) -> Answer {
    Ok(text(to_vec(&value)?))
}

/// `SEVERITY_FIRST_OUT` as `first-out`.
pub(super) fn word(constant: &str, prefix: &str) -> String {
    constant.trim_start_matches(prefix).to_lowercase().replace('_', "-")
}

impl From<Status> for Refused {
    fn from(status: Status) -> Self {
        let code = match status.code() {
            Code::Unauthenticated => StatusCode::UNAUTHORIZED,
            Code::PermissionDenied => StatusCode::FORBIDDEN,
            Code::NotFound => StatusCode::NOT_FOUND,
            Code::InvalidArgument | Code::OutOfRange => StatusCode::BAD_REQUEST,
            Code::FailedPrecondition | Code::AlreadyExists => StatusCode::CONFLICT,
            Code::Unavailable | Code::ResourceExhausted => StatusCode::SERVICE_UNAVAILABLE,
            _ => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self(code, status.message().to_owned())
    }
}

impl IntoResponse for Refused {
    fn into_response(self) -> Response {
        (self.0, text(json!({ "refusal": self.1 }).to_string())).into_response()
    }
}

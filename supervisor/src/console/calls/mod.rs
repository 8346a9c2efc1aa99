//! The calls that the pages make: each a POST of JSON. They are the console's own, and no stable API.

mod changes;
mod reads;
mod recipes;

use std::sync::Arc;

use axum::Router;
use axum::routing::post;

use super::Console;
use crate::access::Caller;

type State = axum::extract::State<Arc<Console>>;

pub(super) fn routes() -> Router<Arc<Console>> {
    Router::new()
        .route("/session", post(reads::session))
        .route("/description", post(reads::description))
        .route("/live", post(reads::live))
        .route("/status", post(reads::status))
        .route("/events", post(reads::events))
        .route("/audit", post(reads::audit))
        .route("/capture", post(reads::capture))
        .route("/backup", post(reads::backup))
        .route("/set", post(changes::set))
        .route("/command", post(changes::command))
        .route("/force", post(changes::force))
        .route("/release", post(changes::release))
        .route("/restore", post(changes::restore))
        .route("/acknowledge", post(changes::acknowledge))
        .route("/recipes/list", post(recipes::list))
        .route("/recipes/compare", post(recipes::compare))
        .route("/recipes/export", post(recipes::export))
        .route("/recipes/apply", post(recipes::apply))
        .route("/recipes/save", post(recipes::save))
        .route("/recipes/import", post(recipes::import))
        .route("/recipes/delete", post(recipes::delete))
}

/// `message` as if `caller` had sent it by gRPC.
fn from<T>(caller: Caller, message: T) -> tonic::Request<T> {
    let mut request = tonic::Request::new(message);
    request.extensions_mut().insert(caller);
    request
}

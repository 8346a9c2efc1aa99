//! What the tests of several protocols share.

use std::task::{Context, Poll, Waker};

use lineshaft_config::{Line, Source};

pub(crate) fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

/// The result of a future that never waits.
pub(crate) fn now<T>(future: impl Future<Output = T>) -> T {
    match std::pin::pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => result,
        Poll::Pending => panic!("it waits"),
    }
}

/// The example converter, with `more` at the end of its file.
pub(crate) fn converter_with(more: &str) -> Line {
    let text = include_str!("../../lines/converter/line.toml").to_owned() + more;
    Line::parse(Source::new("line.toml", text)).unwrap()
}

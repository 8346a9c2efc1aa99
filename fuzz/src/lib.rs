//! What the fuzz targets share: the nodes of an example line, on a bench.

use std::sync::LazyLock;

use lineshaft_config::line::fieldbus::{Listen, Protocol};
use lineshaft_config::{Line, Source};
use lineshaft_fieldbus::{Bench, Port, Station};
use tokio::runtime::Runtime;

/// The supervisor, a DC drive, an AC drive, a limit switch and an interface module.
pub const NODES: [&str; 5] = ["line", "outfeed", "pull", "gluer", "dim"];

static LINE: LazyLock<Line> = LazyLock::new(|| {
    Line::parse(Source::new("line.toml", include_str!("../../lines/converter/line.toml"))).unwrap()
});
static RUNTIME: LazyLock<Runtime> =
    LazyLock::new(|| tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap());

/// A writable port on one of [`NODES`]. It is slow to make, so keep it in a static.
pub fn port(node: &str, protocol: Protocol) -> Port {
    let station = Station::of(&LINE, node).unwrap();
    let listen = Listen { writable: true, ..Listen::new(station.node, protocol) };
    Bench::port(station, listen).0
}

/// Runs `work` to its end.
pub fn block_on<T>(work: impl Future<Output = T>) -> T {
    RUNTIME.block_on(work)
}

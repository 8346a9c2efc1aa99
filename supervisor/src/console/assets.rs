//! The pages, embedded from `supervisor/console/assets/`.

use axum::Router;
use axum::http::header::CONTENT_TYPE;
use axum::routing::get;

macro_rules! embed {
    ($($path:literal),+ $(,)?) => {
        &[$(($path, include_bytes!(concat!("../../console/assets/", $path)))),+]
    };
}

const FILES: &[(&str, &[u8])] = embed![
    "alarms/audit.js",
    "alarms/page.js",
    "alarms/state.js",
    "core/api.js",
    "core/dom.js",
    "core/live.js",
    "core/model.js",
    "core/route.js",
    "core/units.js",
    "icon.svg",
    "index.html",
    "line/card.js",
    "line/commands.js",
    "line/drawing.js",
    "line/faceplate.js",
    "line/page.js",
    "line/section.js",
    "line/web-path.js",
    "line/zone.js",
    "main.js",
    "node/cams.js",
    "node/diagram.js",
    "node/forces.js",
    "node/page.js",
    "node/parameters.js",
    "node/placement.js",
    "node/registers.js",
    "node/tune.js",
    "pages/network.js",
    "pages/sign-in.js",
    "pages/simulation.js",
    "recipes/backup.js",
    "recipes/page.js",
    "shell.js",
    "style/base.css",
    "style/line.css",
    "style/pages.css",
    "style/shell.css",
    "trends/captures.js",
    "trends/page.js",
    "trends/plots.js",
    "trends/viewer.js",
    "vendor/Inter.LICENSE",
    "vendor/Inter.woff2",
    "vendor/uPlot.LICENSE",
    "vendor/uPlot.esm.js",
    "vendor/uPlot.min.css",
    "widgets/actions.js",
    "widgets/editor.js",
    "widgets/files.js",
    "widgets/layout.js",
    "widgets/search.js",
];

pub(super) fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    FILES.iter().fold(Router::new(), |router, &(path, bytes)| {
        let kind = match path.rsplit('.').next() {
            Some("html") => "text/html; charset=utf-8",
            Some("js") => "text/javascript; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("svg") => "image/svg+xml",
            Some("woff2") => "font/woff2",
            _ => "text/plain; charset=utf-8",
        };
        let route = format!("/{}", path.trim_end_matches("index.html"));
        router.route(&route, get(move || async move { ([(CONTENT_TYPE, kind)], bytes) }))
    })
}

#[cfg(test)]
mod tests {
    use std::path::{Path, PathBuf};

    fn files(folder: &Path) -> Vec<PathBuf> {
        let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
    }

    #[test]
    fn every_asset_is_embedded() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("console/assets");
        let mut missing = files(&folder);
        missing.retain(|file| file.extension().is_none_or(|ending| ending != "ts"));
        missing.retain(|file| !super::FILES.iter().any(|(path, _)| folder.join(path) == *file));
        assert!(missing.is_empty(), "add {missing:?} to FILES");
    }
}

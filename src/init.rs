//! `lineshaft init`.

use std::io::{self, Write};
use std::path::Path;

use crate::failure::{Failure, Outcome};

/// The starter line, which is also the built-in demo.
pub(crate) const STARTER_LINE: &str = include_str!("../lines/starter/line.toml");
const STARTER_SCENARIO: &str = include_str!("../lines/starter/scenarios/start-run-stop.toml");

pub(crate) fn init(dir: &Path) -> Outcome {
    let scenarios = dir.join("scenarios");
    let (line, scenario) = (dir.join("line.toml"), scenarios.join("start-run-stop.toml"));
    if let Some(existing) = [&line, &scenario].into_iter().find(|path| path.exists()) {
        return Err(Failure::BadInput(format!(
            "{} exists already; choose another folder",
            existing.display()
        )));
    }
    std::fs::create_dir_all(&scenarios).map_err(Failure::cannot_write(&scenarios))?;
    for (path, text) in [(&line, STARTER_LINE), (&scenario, STARTER_SCENARIO)] {
        std::fs::write(path, text).map_err(Failure::cannot_write(path))?;
    }
    let (line, scenario) = (line.display(), scenario.display());
    writeln!(
        io::stdout(),
        "Wrote {line} and {scenario}. Next:\n\n  lineshaft check {line}\n  lineshaft test {line} {scenario}\n  lineshaft run {line}"
    )?;
    Ok(())
}

//! `lineshaft init`.

use std::io::{self, Write};
use std::path::Path;

use lineshaft_config::FileKind;

use crate::failure::{Failure, Outcome};
use crate::shell::shell_word;

/// The starter line, which is also the built-in demo.
pub(crate) const STARTER_LINE: &str = include_str!("../lines/starter/line.toml");
const STARTER_SCENARIO: &str = include_str!("../lines/starter/scenarios/start-run-stop.toml");

pub(crate) fn init(dir: &Path) -> Outcome {
    let scenarios = dir.join("scenarios");
    let (line, scenario) = (dir.join("line.toml"), scenarios.join("start-run-stop.toml"));
    let schemas = dir.join("schemas");
    let mut files = vec![
        (line.clone(), format!("#:schema ./schemas/line.json\n{STARTER_LINE}")),
        (scenario.clone(), format!("#:schema ../schemas/scenario.json\n{STARTER_SCENARIO}")),
    ];
    files.extend(FileKind::ALL.map(|kind| (schemas.join(format!("{}.json", kind.name)), kind.schema())));
    if let Some((existing, _)) = files.iter().find(|(path, _)| path.exists()) {
        return Err(Failure::BadInput(format!(
            "{} exists already; choose another folder",
            existing.display()
        )));
    }
    for folder in [&scenarios, &schemas] {
        std::fs::create_dir_all(folder).map_err(Failure::cannot_write(folder))?;
    }
    for (path, text) in &files {
        std::fs::write(path, text).map_err(Failure::cannot_write(path))?;
    }
    let [line, scenario] = [line, scenario].map(|path| shell_word(&path.to_string_lossy()));
    writeln!(
        io::stdout(),
        "Wrote {line} and {scenario}. Next:\n\n  lineshaft check {line}\n  lineshaft test {line} {scenario}\n  lineshaft run {line}"
    )?;
    Ok(())
}

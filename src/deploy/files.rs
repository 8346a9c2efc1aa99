//! The ConfigMap: the line file, the scenarios and the files that they name, in one flat folder.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use lineshaft_config::{Line, Source};
use serde_json::{Value, json};

use super::names::Namer;
use super::plan::Plan;
use crate::failure::{Failure, Outcome};

pub(super) const COMPONENT: &str = "files";
/// Where pods find the files.
pub(super) const FOLDER: &str = "/etc/lineshaft/files";
pub(super) const LINE_FILE: &str = "line.toml";

/// Kubernetes refuses a larger ConfigMap.
const MOST_BYTES: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Files {
    texts: BTreeMap<String, String>,
    keys: BTreeMap<PathBuf, String>,
    namer: Namer,
}

impl Files {
    pub(super) fn of_line(source: &Source, line: &Line) -> Outcome<Self> {
        let mut files = Self::default();
        let key = files.free_key(Path::new(LINE_FILE));
        files.copy(key, source, &line.application_files)?;
        Ok(files)
    }

    /// Takes in a file and those that it names, and returns its name in the folder.
    pub(super) fn add(&mut self, source: &Source, named: &[(Range<usize>, PathBuf)]) -> Outcome<String> {
        if let Some(key) = self.keys.get(source.path()) {
            return Ok(key.clone());
        }
        let key = self.free_key(source.path());
        self.keys.insert(source.path().to_owned(), key.clone());
        self.copy(key.clone(), source, named)?;
        Ok(key)
    }

    /// An application or a recipe may lie anywhere under any name, which a ConfigMap cannot mirror.
    /// So the copy of a file names the copy of each.
    fn copy(&mut self, key: String, source: &Source, named: &[(Range<usize>, PathBuf)]) -> Outcome {
        let (mut text, mut copied) = (String::new(), 0);
        for (mention, path) in named {
            let name = self.add(&Source::read(path)?, &[])?;
            text += &format!("{}\"{name}\"", &source.text()[copied..mention.start]);
            copied = mention.end;
        }
        self.texts.insert(key, text + &source.text()[copied..]);
        Ok(())
    }

    fn free_key(&mut self, path: &Path) -> String {
        self.namer.name(&path.file_stem().unwrap_or_default().to_string_lossy()) + ".toml"
    }

    pub(super) fn config_map(&self, plan: &Plan<'_>) -> Outcome<Value> {
        let bytes: usize = self.texts.iter().map(|(key, text)| key.len() + text.len()).sum();
        if bytes > MOST_BYTES {
            return Err(Failure::BadInput(format!(
                "the line's files and scenarios take {bytes} bytes, and a ConfigMap holds {MOST_BYTES}; shorten them, or give fewer"
            )));
        }
        Ok(plan.object("v1", "ConfigMap", COMPONENT, json!({ "data": self.texts })))
    }
}

//! The ConfigMap: the line file, its application files and the scenarios, in one flat folder.

use std::collections::BTreeMap;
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
    /// An application may lie anywhere under any name, which a ConfigMap cannot mirror. So the copy
    /// of the line file names the copy of each application.
    pub(super) fn of_line(source: &Source, line: &Line) -> Outcome<Self> {
        let mut files = Self::default();
        let own_key = files.free_key(Path::new(LINE_FILE));
        let (mut text, mut copied) = (String::new(), 0);
        for (mention, path) in &line.application_files {
            text += &format!("{}\"{}\"", &source.text()[copied..mention.start], files.add(path)?);
            copied = mention.end;
        }
        files.texts.insert(own_key, text + &source.text()[copied..]);
        Ok(files)
    }

    /// Takes in the file at `path`, and returns its name in the folder.
    pub(super) fn add(&mut self, path: &Path) -> Outcome<String> {
        if let Some(key) = self.keys.get(path) {
            return Ok(key.clone());
        }
        let key = self.free_key(path);
        self.texts.insert(key.clone(), Source::read(path)?.text().to_owned());
        self.keys.insert(path.to_owned(), key.clone());
        Ok(key)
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

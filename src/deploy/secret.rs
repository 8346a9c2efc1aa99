//! The Secret that holds a line's credentials, and each pod's share of it.

use std::collections::BTreeMap;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Map, Value, json};

use super::names::Namer;
use super::plan::{Part, Plan, Role};
use crate::failure::{Failure, Outcome};
use crate::security::{AUTHORITIES_FILE, Holder, TOKENS_FILE};
use crate::shell::shell_word;

const COMPONENT: &str = "credentials";

pub(super) struct Secret<'a> {
    plan: &'a Plan<'a>,
    /// The key of each file that some pod reads. The clients' key and tokens are not among them.
    keys: BTreeMap<String, String>,
}

fn files_of(part: &Part) -> Vec<String> {
    let holder =
        if matches!(part.role, Role::Router) { Holder::Router } else { Holder::Node(&part.identity) };
    let mut files = vec![AUTHORITIES_FILE.to_owned()];
    files.extend(holder.files());
    files.extend(part.serves_grpc().then(|| TOKENS_FILE.to_owned()));
    files
}

impl<'a> Secret<'a> {
    pub(super) fn of(plan: &'a Plan<'a>) -> Self {
        let (mut keys, mut namer) = (BTreeMap::new(), Namer::default());
        for file in plan.parts.iter().flat_map(files_of) {
            // Keys are ASCII. No node's name starts with `_`, so such a key is nobody else's.
            let key = |file: &String| {
                if file.is_ascii() { file.clone() } else { format!("_{}", namer.name(file)) }
            };
            keys.entry(file).or_insert_with_key(key);
        }
        Self { plan, keys }
    }

    /// The source of a volume with only the files that `part` reads.
    pub(super) fn share_of(&self, part: &Part) -> Value {
        let items: Vec<Value> =
            files_of(part).iter().map(|file| json!({ "key": self.keys[file], "path": file })).collect();
        json!({ "secretName": self.plan.name(COMPONENT), "items": items })
    }

    /// The Secret itself.
    pub(super) fn filled_from(&self, folder: &Path) -> Outcome<Value> {
        let mut data = Map::new();
        for (file, key) in &self.keys {
            let path = folder.join(file);
            let bytes = std::fs::read(&path).map_err(|error| {
                Failure::BadInput(format!(
                    "cannot read {}: {error}; make the folder with `lineshaft credentials LINE DIR {}`",
                    path.display(),
                    self.host_options().join(" ")
                ))
            })?;
            data.insert(key.clone(), BASE64_STANDARD.encode(bytes).into());
        }
        Ok(self.plan.object("v1", "Secret", COMPONENT, json!({ "type": "Opaque", "data": data })))
    }

    /// Shell commands that make the credentials and the Secret.
    pub(super) fn commands(&self, line_file: &Path) -> String {
        let name = self.plan.name(COMPONENT);
        let mut make =
            vec![format!("lineshaft credentials {} {name}", shell_word(&line_file.to_string_lossy()))];
        make.extend(self.host_options());
        let mut store = vec![format!("kubectl create secret generic {name}")];
        store.extend(self.plan.namespace.map(|namespace| format!("--namespace {namespace}")));
        store.extend(
            self.keys.iter().map(|(file, key)| shell_word(&format!("--from-file={key}={name}/{file}"))),
        );
        [make, store].map(|words| format!("  {}", words.join(" \\\n    "))).join("\n")
    }

    /// Certificates must name each Service.
    fn host_options(&self) -> Vec<String> {
        let served = self.plan.parts.iter().filter(|part| part.port().is_some());
        served.map(|part| format!("--host {}", self.plan.name(&part.component))).collect()
    }
}

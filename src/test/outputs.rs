//! Where the files of a test go.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use super::TestArguments;
use super::suite::{Job, Plan};
use crate::failure::{Failure, Outcome};

/// Where one case's files go.
pub(super) struct Outputs {
    pub(super) csv: Option<PathBuf>,
    pub(super) edges: Option<PathBuf>,
    pub(super) captures: Option<PathBuf>,
}

impl Outputs {
    pub(super) fn of(arguments: &TestArguments, job: &Job<'_>) -> Self {
        let scenario = (arguments.scenarios.len() > 1).then(|| format!("-{}", job.plan.label));
        let case = (job.plan.cases() > 1).then(|| format!("-case-{}", job.case.number));
        let suffix: String = scenario.into_iter().chain(case).collect();
        let name = |path: &PathBuf| {
            let extension = path.extension().map(|extension| format!(".{}", extension.display()));
            match suffix.strip_prefix('-') {
                None => path.clone(),
                // A folder such as `.` has no name to add to.
                Some(own) if path.file_name().is_none() => path.join(own),
                Some(_) => {
                    path.with_file_name(format!("{}{suffix}{}", stem(path), extension.unwrap_or_default()))
                }
            }
        };
        Self {
            csv: arguments.csv.as_ref().map(name),
            edges: arguments.edges.as_ref().map(name),
            captures: arguments.captures.as_ref().map(name),
        }
    }
}

pub(super) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub(super) fn create(path: &Path) -> Outcome<File> {
    File::create(path).map_err(Failure::cannot_write(path))
}

/// Refuses, before anything is written, a file that would replace an input or another output.
pub(super) fn check<'a>(
    arguments: &TestArguments,
    applications: &[PathBuf],
    plans: &'a [Plan<'a>],
) -> Outcome {
    let recipes = plans.iter().flat_map(|plan| &plan.scenario.recipe_files).map(|(_, path)| path);
    let inputs: Vec<PathBuf> = arguments
        .scenarios
        .iter()
        .chain([&arguments.line])
        .chain(applications)
        .chain(recipes)
        .map(|path| resolved(path))
        .collect();
    let of_cases = (plans.iter().flat_map(Plan::jobs))
        .map(|job| Outputs::of(arguments, &job))
        .flat_map(|it| [("--csv", it.csv), ("--edges", it.edges)]);
    let of_all =
        [("--report", &arguments.report), ("--junit", &arguments.junit), ("--json", &arguments.json)]
            .map(|(option, path)| (option, path.clone()));
    let mut taken = BTreeMap::new();
    for (option, path) in of_cases.chain(of_all).filter_map(|(option, path)| Some((option, path?))) {
        let file = resolved(&path);
        if inputs.contains(&file) {
            return Err(Failure::BadInput(format!("{} is an input; write to another file", path.display())));
        }
        if let Some(other) = taken.insert(file, option) {
            return Err(Failure::BadInput(format!(
                "{other} and {option} name the same file, {}",
                path.display()
            )));
        }
    }
    Ok(())
}

/// One name for a file, whether or not it exists yet.
fn resolved(path: &Path) -> PathBuf {
    let in_folder =
        || Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

//! `recipe`: the recipe files that steps apply.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::Word;
use super::step::StepEntry;
use crate::recipe::{self, Heading, LineState, is_same};
use crate::source::{Error, Source};

/// Each is checked against the line when the scenario is read, which takes some milliseconds.
const MOST_STEPS: usize = 1000;

/// The recipes of a scenario.
#[derive(Default)]
pub(super) struct Recipes {
    /// By the place where a step names them.
    texts: BTreeMap<usize, Arc<Source>>,
    pub(super) files: Vec<(Range<usize>, PathBuf)>,
    pub(super) change_the_width: bool,
}

impl Recipes {
    /// Reads the recipe of each step, and checks it against `line` as the recipes above it leave that.
    pub(super) fn read<'a>(
        source: &Source,
        steps: impl Iterator<Item = &'a StepEntry>,
        mut line: LineState<'_>,
    ) -> Result<Self, Error> {
        let (mut recipes, width) = (Self::default(), line.web().width);
        for (name, step) in steps.filter_map(|step| Some((step.recipe.as_ref()?, step))) {
            if recipes.files.len() == MOST_STEPS {
                let cause = format!("more than {MOST_STEPS} steps apply a recipe");
                return Err(source.error(name.span(), cause, "split the scenario"));
            }
            let file = source.read_named(name, "recipe")?;
            Heading::read(&file, None)?;
            if step.refused.is_none() {
                line = line.after(recipe::writes(&file, &line)?);
                recipes.change_the_width |= !is_same(line.web().width, width);
            }
            recipes.files.push((name.span(), file.path().to_owned()));
            recipes.texts.insert(name.span().start, Arc::new(file));
        }
        Ok(recipes)
    }

    pub(super) fn named(&self, name: &Word) -> Arc<Source> {
        Arc::clone(&self.texts[&name.span().start])
    }
}

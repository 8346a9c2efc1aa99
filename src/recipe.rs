//! `lineshaft recipe`.

use crate::failure::Outcome;

#[derive(clap::Args)]
pub(crate) struct RecipeArguments {}

pub(crate) fn call(_: RecipeArguments) -> Outcome {
    Ok(())
}

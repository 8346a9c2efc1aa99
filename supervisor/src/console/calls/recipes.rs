//! The calls about recipes. The API checks the caller's role, and audits those that change anything.

use lineshaft_proto::recipes_server::Recipes;
use lineshaft_proto::{
    AppliedRecipe, ApplyRecipeRequest, CompareRecipesRequest, DeleteRecipeRequest, ExportRecipeRequest,
    ImportRecipeRequest, ListRecipesRequest, RecipeDifference, RecipeSummary, SaveRecipeRequest,
};
use serde::Deserialize;
use serde_json::{Value, json};

use super::changes::{File, changed};
use super::{State, from};
use crate::console::json::{Answer, Call, answer, word};

pub(super) async fn list(console: State, Call(caller, _): Call) -> Answer {
    let list = console.api.list_recipes(from(caller, ListRecipesRequest {})).await?.into_inner();
    let recipe = |RecipeSummary { name, description, unix_millis, who }| json!({ "name": name, "description": description, "time": unix_millis, "who": who });
    let applied = |applied: AppliedRecipe| {
        let line = word(applied.line_match().as_str_name(), "RECIPE_MATCH_");
        json!({ "name": applied.name, "time": applied.unix_millis, "who": applied.who, "line": line })
    };
    let recipes: Value = list.recipes.into_iter().map(recipe).collect();
    answer(json!({ "recipes": recipes, "applied": list.applied.map(applied) }))
}

#[derive(Deserialize)]
pub(super) struct Pair {
    name: String,
    /// Empty for the line.
    other: String,
}

/// A recipe that no longer fits the line is no failure, so the answer says why instead.
pub(super) async fn compare(console: State, Call(caller, Pair { name, other }): Call<Pair>) -> Answer {
    let difference = |RecipeDifference { name, value, other }| {
        let [value, other] = [value, other].map(|value| value.map(|value| value.number));
        json!({ "name": name, "value": value, "other": other })
    };
    match console.api.compare_recipes(from(caller, CompareRecipesRequest { name, other })).await {
        Ok(found) => {
            let differences: Value = found.into_inner().differences.into_iter().map(difference).collect();
            answer(json!({ "differences": differences }))
        }
        Err(why) if why.code() == tonic::Code::FailedPrecondition => {
            answer(json!({ "unfit": why.message() }))
        }
        Err(refusal) => Err(refusal.into()),
    }
}

pub(super) async fn export(console: State, Call(caller, name): Call<String>) -> Answer {
    answer(console.api.export_recipe(from(caller, ExportRecipeRequest { name })).await?.into_inner().toml)
}

pub(super) async fn apply(console: State, Call(caller, name): Call<String>) -> Answer {
    let applied = console.api.apply_recipe(from(caller, ApplyRecipeRequest { name })).await?;
    changed(&console, &applied.get_ref().values)
}

#[derive(Deserialize)]
pub(super) struct Saved {
    name: String,
    description: String,
    replace: bool,
}

pub(super) async fn save(console: State, Call(caller, saved): Call<Saved>) -> Answer {
    let Saved { name, description, replace } = saved;
    let request = SaveRecipeRequest { name, description, signals: Vec::new(), replace };
    let recipe = console.api.save_recipe(from(caller, request)).await?.into_inner().recipe;
    answer(recipe.map(|recipe| recipe.name))
}

#[derive(Deserialize)]
pub(super) struct Imported {
    file: File,
    replace: bool,
}

pub(super) async fn import(console: State, Call(caller, imported): Call<Imported>) -> Answer {
    let Imported { file, replace } = imported;
    let request = ImportRecipeRequest { toml: file.text, file_name: file.name, name: String::new(), replace };
    let recipe = console.api.import_recipe(from(caller, request)).await?.into_inner().recipe;
    answer(recipe.map(|recipe| recipe.name))
}

pub(super) async fn delete(console: State, Call(caller, name): Call<String>) -> Answer {
    console.api.delete_recipe(from(caller, DeleteRecipeRequest { name })).await?;
    answer(())
}

//! `lineshaft recipe`.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use lineshaft_config::recipe::{self, Heading, LineState, Origin, Recipe};
use lineshaft_config::{Line, Source};
use lineshaft_proto::*;
use lineshaft_sim_plant::Simulation;

use super::connect::connect_to_recipes as connect;
use super::{print, print_answer, save};
use crate::cli::Server;
use crate::failure::Outcome;
use crate::table::{layout, one_line};

#[derive(Args)]
pub(crate) struct RecipeArguments {
    #[command(subcommand)]
    command: RecipeCommand,
}

/// A recipe that a running line keeps.
#[derive(Args)]
struct Kept {
    #[command(flatten)]
    server: Server,
    /// The recipe
    name: String,
}

#[derive(Subcommand)]
enum RecipeCommand {
    /// List the recipes, and say whether the line still matches the one that was applied last
    List(Server),
    /// Show what applying a recipe would write
    Show(Kept),
    /// List the settings in which a recipe differs from the line, or from another recipe
    Compare {
        #[command(flatten)]
        recipe: Kept,
        /// The other recipe [default: the running line]
        other: Option<String>,
    },
    /// Write a recipe's settings, all or none. A new web needs the line off
    Apply(Kept),
    /// Make a recipe of the line's present settings
    Save {
        #[command(flatten)]
        recipe: Kept,
        /// What it is for
        #[arg(long, value_name = "TEXT")]
        description: Option<String>,
        /// Another retained setting to put in it, any number of times
        #[arg(long = "with", value_name = "SIGNAL")]
        signals: Vec<String>,
        /// Take the place of a recipe of this name
        #[arg(long)]
        replace: bool,
    },
    /// Check a recipe file against the running line, and keep it
    Import {
        #[command(flatten)]
        server: Server,
        /// The recipe file
        file: PathBuf,
        /// The name to keep it under [default: its `name`, or else the file's]
        #[arg(long)]
        name: Option<String>,
        /// Take the place of a recipe of this name
        #[arg(long)]
        replace: bool,
    },
    /// Write a recipe as a file
    Export {
        #[command(flatten)]
        recipe: Kept,
        /// The file to write [default: standard output]
        file: Option<PathBuf>,
    },
    /// Forget a recipe. The line keeps its settings
    Delete(Kept),
    /// Check a recipe file against a line file, with no line running, and show what it would write
    Check {
        /// The line file
        line: PathBuf,
        /// The recipe file
        file: PathBuf,
    },
}

pub(crate) fn call(RecipeArguments { command }: RecipeArguments) -> Outcome {
    print_answer(ask(command))
}

/// Makes the call, and returns what to print.
async fn ask(command: RecipeCommand) -> Outcome<String> {
    let name_of = |recipe: Option<RecipeSummary>| recipe.unwrap_or_default().name;
    match command {
        RecipeCommand::List(server) => {
            let listed = connect(&server).await?.list_recipes(ListRecipesRequest {}).await?.into_inner();
            server.answer(listed, |listed| list(&listed))
        }
        RecipeCommand::Show(Kept { server, name }) => {
            let shown = connect(&server).await?.get_recipe(GetRecipeRequest { name }).await?.into_inner();
            let row = |setting: &RecipeSetting| {
                let value = setting.value.clone().unwrap_or_default();
                (value.name.clone(), print::value(&value), setting.origin() == RecipeOrigin::Web)
            };
            server.answer(shown, |shown| {
                let RecipeSummary { name, description, .. } = shown.recipe.unwrap_or_default();
                settings(&name, &description, shown.settings.iter().map(row))
            })
        }
        RecipeCommand::Compare { recipe: Kept { server, name }, other } => {
            let request = CompareRecipesRequest { name, other: other.unwrap_or_default() };
            let compared = connect(&server).await?.compare_recipes(request.clone()).await?.into_inner();
            server.answer(compared, |compared| differences(&request, &compared.differences))
        }
        RecipeCommand::Apply(Kept { server, name }) => {
            let applied =
                connect(&server).await?.apply_recipe(ApplyRecipeRequest { name }).await?.into_inner();
            server.answer(applied, |applied| print::named_values(&applied.values) + "Applied.\n")
        }
        RecipeCommand::Save { recipe: Kept { server, name }, description, signals, replace } => {
            let request =
                SaveRecipeRequest { name, description: description.unwrap_or_default(), signals, replace };
            let saved = connect(&server).await?.save_recipe(request).await?.into_inner();
            server.answer(saved, |saved| format!("Saved {}.\n", name_of(saved.recipe)))
        }
        RecipeCommand::Import { server, file, name, replace } => {
            let request = ImportRecipeRequest {
                toml: Source::read(&file)?.toml()?.to_owned(),
                file_name: file.display().to_string(),
                name: name.unwrap_or_default(),
                replace,
            };
            let imported = connect(&server).await?.import_recipe(request).await?.into_inner();
            server.answer(imported, |imported| format!("Imported {}.\n", name_of(imported.recipe)))
        }
        RecipeCommand::Export { recipe: Kept { server, name }, file } => {
            let exported =
                connect(&server).await?.export_recipe(ExportRecipeRequest { name }).await?.into_inner();
            save(&server, exported.clone(), &exported.toml, file.as_deref())
        }
        RecipeCommand::Delete(Kept { server, name }) => {
            let deleted = connect(&server).await?.delete_recipe(DeleteRecipeRequest { name }).await?;
            server.answer(deleted.into_inner(), |_| "Deleted.\n".to_owned())
        }
        RecipeCommand::Check { line, file } => check(&line, &file),
    }
}

fn check(line: &Path, file: &Path) -> Outcome<String> {
    let (Simulation { machine, directory, .. }, source) =
        (Simulation::new(Line::load(line)?), Source::read(file)?);
    let (line, heading) = (LineState::new(&machine, &directory), Heading::read(&source, None)?);
    recipe::writes(&source, &line)?;
    let listed = Recipe::read(&source, &line)?.settings.into_iter().filter(|s| s.origin != Origin::Program);
    let rows = listed.map(|recipe::Setting { address, value, origin }| {
        (directory.name(address), directory.show(address, value), origin == Origin::Web)
    });
    Ok(settings(&heading.name, &heading.description, rows))
}

/// Each row is a setting, its value, and whether that follows from the web.
fn settings(name: &str, description: &str, rows: impl Iterator<Item = (String, String, bool)>) -> String {
    let title = if description.is_empty() { name.to_owned() } else { format!("{name}: {description}") };
    let mut rows: Vec<_> = rows.collect();
    rows.sort_by_key(|(.., of_web)| *of_web);
    let row =
        |(name, value, of_web)| vec![name, value, if of_web { "its web" } else { "the recipe" }.to_owned()];
    let table = layout("setting|value|from", rows.into_iter().map(row));
    format!("{}\n{table}", one_line(&title))
}

fn differences(compared: &CompareRecipesRequest, differences: &[RecipeDifference]) -> String {
    if differences.is_empty() {
        return "No differences.\n".to_owned();
    }
    let value = |value: &Option<Value>| value.as_ref().map_or("-".to_owned(), print::value);
    let row = |row: &RecipeDifference| vec![row.name.clone(), value(&row.value), value(&row.other)];
    let other = if compared.other.is_empty() { "the line" } else { &compared.other };
    // The titles go in as a row, since a name may hold the characters that a header gives a meaning.
    let titles = ["setting", compared.name.trim(), other.trim()].map(str::to_owned).to_vec();
    layout("||", std::iter::once(titles).chain(differences.iter().map(row))).trim_start().to_owned()
}

fn list(ListRecipesResponse { recipes, applied }: &ListRecipesResponse) -> String {
    let time = |unix_millis| print::time(unix_millis, 0);
    let row = |recipe: &RecipeSummary| {
        vec![recipe.name.clone(), time(recipe.unix_millis), recipe.who.clone(), recipe.description.clone()]
    };
    let table = if recipes.is_empty() {
        "No recipes.\n".to_owned()
    } else {
        layout("recipe|stored|by|description", recipes.iter().map(row))
    };
    let Some(applied) = applied else { return table };
    let now = match applied.line_match() {
        RecipeMatch::Same => "The line matches it.",
        RecipeMatch::Different => "The line DIFFERS from it; `lineshaft recipe compare` shows where.",
        RecipeMatch::Deleted => "It has been deleted since.",
        RecipeMatch::Unspecified => "Whether the line matches it cannot be told while a node is away.",
    };
    format!(
        "{table}\nApplied last: {}, at {} by {}. {now}\n",
        applied.name,
        time(applied.unix_millis),
        applied.who
    )
}

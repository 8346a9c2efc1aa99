//! The calls that change the line or its recipes. Each checks its caller's role, acts, and is audited
//! however it ends.

use lineshaft_config::recipe::{Heading, Origin, Recipe, Setting};
use lineshaft_config::{Address, Source};
use lineshaft_proto::{ImportRecipeRequest, SaveRecipeRequest, Value};
use tonic::Status;

use super::compare::read;
use super::library::{self, Shelf};
use crate::Api;
use crate::access::{Caller, Role};
use crate::audit::Deed;
use crate::settings::{Change, Unapplied};
use crate::store::StoredRecipe;

fn invalid(error: impl ToString) -> Status {
    Status::invalid_argument(error.to_string())
}

impl Api {
    /// Logs what became of `action` on the recipe `name`, and waits for the log.
    async fn audited<T>(
        &self,
        caller: &Caller,
        action: &str,
        name: &str,
        more: Vec<Deed>,
        result: Result<T, Status>,
    ) -> Result<T, Status> {
        let whole = Deed { subject: name.trim().to_owned(), ..Deed::default() };
        self.audit.record(caller, action, std::iter::once(whole).chain(more), result.as_ref().err());
        self.audit.settle().await;
        result
    }

    pub(super) async fn apply_as(self, caller: Caller, name: String) -> Result<Vec<Value>, Status> {
        let result = self.apply(&caller, &name).await;
        let deeds = result.iter().flatten().map(|(change, old)| self.deed(change, Some(*old))).collect();
        let changed = self.audited(&caller, "apply-recipe", &name, deeds, result).await?;
        Ok(changed.iter().map(|(change, _)| self.value(change.address, change.value)).collect())
    }

    /// Returns the settings whose values change, each with its old value.
    async fn apply(&self, caller: &Caller, name: &str) -> Result<Vec<(Change, f64)>, Status> {
        caller.require(Role::Operator, "applying a recipe")?;
        let keeper = self.keeper()?;
        let mut shelf = keeper.library.shelf().await;
        let (recipe, line) = (shelf.find(name)?, self.retained_line().await?);
        let change = |Setting { address, value, origin }| {
            let to_default =
                origin == Origin::Program && value == self.nodes.directory.signal(address).default;
            Change { address, value, to_default }
        };
        let changes: Vec<Change> = read(recipe, &line)?.into_iter().map(change).collect();
        let records = vec![library::applying(&recipe.name, &caller.who)];
        let old = keeper.write_with_recipes(&mut shelf, &changes, records, Unapplied::Keep).await?;
        Ok(changes.into_iter().zip(old).filter(|(change, old)| change.value != *old).collect())
    }

    pub(super) async fn save_as(
        self,
        caller: Caller,
        request: SaveRecipeRequest,
    ) -> Result<StoredRecipe, Status> {
        let result = self.save(&caller, &request).await;
        self.audited(&caller, "save-recipe", &request.name, Vec::new(), result).await
    }

    async fn save(&self, caller: &Caller, request: &SaveRecipeRequest) -> Result<StoredRecipe, Status> {
        caller.require(Role::Engineer, "saving a recipe")?;
        let (keeper, name) = (self.keeper()?, request.name.trim());
        Heading::check_name(name).map_err(invalid)?;
        let mut shelf = keeper.library.shelf().await;
        let line = self.retained_line().await?;
        let mut more = if request.signals.is_empty() { Vec::new() } else { self.find_all(&request.signals)? };
        more.iter().try_for_each(|address| line.check_savable(*address)).map_err(invalid)?;
        // A recipe that is tuned on the line and saved again loses none of its settings.
        let replaced = shelf.get(name);
        let earlier = replaced.and_then(|recipe| read(recipe, &line).ok()).unwrap_or_default();
        more.extend(earlier.iter().filter(|given| given.origin == Origin::Given).map(|given| given.address));
        let description = match replaced {
            Some(replaced) if request.description.is_empty() => &replaced.description,
            _ => &request.description,
        };
        let settings: Vec<Address> =
            self.nodes.controllers().flat_map(|node| self.nodes.settings(node)).collect();
        let values = self.nodes.read(&settings).await?.0;
        let text = line.after(settings.into_iter().zip(values)).to_recipe(name, description, &more);
        self.shelve(&mut shelf, caller, &Source::new(name, text), None, request.replace).await
    }

    pub(super) async fn import_as(
        self,
        caller: Caller,
        ImportRecipeRequest { toml, file_name, name, replace }: ImportRecipeRequest,
    ) -> Result<StoredRecipe, Status> {
        let name = Some(name.as_str()).filter(|name| !name.is_empty());
        let importing = async {
            caller.require(Role::Engineer, "importing a recipe")?;
            // A client may send a file just as an editor saved it.
            let text = toml.trim_start_matches('\u{feff}').replace("\r\n", "\n");
            let keeper = self.keeper()?;
            let mut shelf = keeper.library.shelf().await;
            self.shelve(&mut shelf, &caller, &Source::new(&file_name, text), name, replace).await
        };
        let result = importing.await;
        let subject = result.as_ref().map_or(name.unwrap_or(&file_name), |recipe| &recipe.name).to_owned();
        self.audited(&caller, "import-recipe", &subject, Vec::new(), result).await
    }

    /// Checks `source` against the line, and stores it.
    async fn shelve(
        &self,
        shelf: &mut Shelf,
        caller: &Caller,
        source: &Source,
        name: Option<&str>,
        replace: bool,
    ) -> Result<StoredRecipe, Status> {
        let heading = Heading::read(source, name).map_err(invalid)?;
        Recipe::read(source, &self.retained_line().await?).map_err(invalid)?;
        if let Some(taken) = shelf.get(&heading.name).filter(|_| !replace) {
            return Err(Status::already_exists(format!(
                "there is a recipe `{}` already; choose another name, or ask to replace it",
                taken.name
            )));
        }
        let recipe = library::stored(heading, &caller.who);
        let records = vec![(library::key(&recipe.name), Some(recipe.clone()))];
        self.keeper()?.write_with_recipes(shelf, &[], records, Unapplied::Keep).await?;
        Ok(recipe)
    }

    pub(super) async fn delete_as(self, caller: Caller, name: String) -> Result<(), Status> {
        let deleting = async {
            caller.require(Role::Engineer, "deleting a recipe")?;
            let keeper = self.keeper()?;
            let mut shelf = keeper.library.shelf().await;
            shelf.find(&name)?;
            keeper
                .write_with_recipes(&mut shelf, &[], vec![(library::key(&name), None)], Unapplied::Keep)
                .await
                .map(drop)
        };
        let result = deleting.await;
        self.audited(&caller, "delete-recipe", &name, Vec::new(), result).await
    }
}

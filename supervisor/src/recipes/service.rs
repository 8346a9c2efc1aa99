//! The gRPC service `lineshaft.v1.Recipes`.

use lineshaft_config::recipe::{Origin, Setting};
use lineshaft_proto::recipes_server::Recipes;
use lineshaft_proto::*;
use tonic::{Request, Response, Status};

use super::compare::read;
use crate::Api;
use crate::access::Caller;
use crate::keeper::to_the_end;
use crate::store::StoredRecipe;

type Answer<T> = Result<Response<T>, Status>;

fn summary(recipe: &StoredRecipe) -> RecipeSummary {
    RecipeSummary {
        name: recipe.name.clone(),
        description: recipe.description.clone(),
        unix_millis: recipe.unix_millis,
        who: recipe.who.clone(),
    }
}

impl Api {
    async fn recipe(&self, name: &str) -> Result<StoredRecipe, Status> {
        self.keeper()?.library.shelf().await.find(name).cloned()
    }
}

/// Whatever makes a change runs to its end, so that hanging up does not keep it out of the audit log.
#[tonic::async_trait]
impl Recipes for Api {
    async fn list_recipes(&self, _: Request<ListRecipesRequest>) -> Answer<ListRecipesResponse> {
        let shelf = self.keeper()?.library.shelf().await.clone();
        let mut list = ListRecipesResponse { recipes: shelf.recipes().map(summary).collect(), applied: None };
        if let Some(StoredRecipe { name, unix_millis, who, .. }) = shelf.applied().cloned() {
            let line_match = self.line_match(shelf.get(&name)).await?.into();
            list.applied = Some(AppliedRecipe { name, unix_millis, who, line_match });
        }
        Ok(Response::new(list))
    }

    async fn get_recipe(&self, request: Request<GetRecipeRequest>) -> Answer<GetRecipeResponse> {
        let recipe = self.recipe(&request.get_ref().name).await?;
        let listed = |Setting { address, value, origin }| {
            let origin = match origin {
                Origin::Given => RecipeOrigin::Given,
                Origin::Web => RecipeOrigin::Web,
                Origin::Program => return None,
            };
            Some(RecipeSetting { value: Some(self.value(address, value)), origin: origin.into() })
        };
        let settings = read(&recipe, &self.retained_line().await?)?.into_iter().filter_map(listed).collect();
        Ok(Response::new(GetRecipeResponse { recipe: Some(summary(&recipe)), settings }))
    }

    async fn compare_recipes(
        &self,
        request: Request<CompareRecipesRequest>,
    ) -> Answer<CompareRecipesResponse> {
        let (CompareRecipesRequest { name, other }, line) =
            (request.into_inner(), self.retained_line().await?);
        let settings = read(&self.recipe(&name).await?, &line)?;
        let differences = if other.is_empty() {
            self.compare_with_line(&settings).await?
        } else {
            self.compare([settings, read(&self.recipe(&other).await?, &line)?])
        };
        Ok(Response::new(CompareRecipesResponse { differences }))
    }

    async fn apply_recipe(&self, request: Request<ApplyRecipeRequest>) -> Answer<ApplyRecipeResponse> {
        let values =
            to_the_end(self.clone().apply_as(Caller::of(&request), request.into_inner().name)).await?;
        Ok(Response::new(ApplyRecipeResponse { values }))
    }

    async fn save_recipe(&self, request: Request<SaveRecipeRequest>) -> Answer<SaveRecipeResponse> {
        let recipe = to_the_end(self.clone().save_as(Caller::of(&request), request.into_inner())).await?;
        Ok(Response::new(SaveRecipeResponse { recipe: Some(summary(&recipe)) }))
    }

    async fn import_recipe(&self, request: Request<ImportRecipeRequest>) -> Answer<ImportRecipeResponse> {
        let recipe = to_the_end(self.clone().import_as(Caller::of(&request), request.into_inner())).await?;
        Ok(Response::new(ImportRecipeResponse { recipe: Some(summary(&recipe)) }))
    }

    async fn export_recipe(&self, request: Request<ExportRecipeRequest>) -> Answer<ExportRecipeResponse> {
        Ok(Response::new(ExportRecipeResponse { toml: self.recipe(&request.get_ref().name).await?.text }))
    }

    async fn delete_recipe(&self, request: Request<DeleteRecipeRequest>) -> Answer<DeleteRecipeResponse> {
        to_the_end(self.clone().delete_as(Caller::of(&request), request.into_inner().name)).await?;
        Ok(Response::new(DeleteRecipeResponse {}))
    }
}

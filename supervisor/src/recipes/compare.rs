//! What a recipe would write, and where that differs from another recipe or from the line.

use std::collections::{BTreeMap, BTreeSet};

use lineshaft_config::recipe::{LineState, Origin, Recipe, Setting, is_same};
use lineshaft_config::{Address, Source};
use lineshaft_proto::{RecipeDifference, RecipeMatch};
use tonic::Status;

use crate::Api;
use crate::store::StoredRecipe;

/// What a stored recipe means for `line`, whose file or web may have changed since.
pub(super) fn read(recipe: &StoredRecipe, line: &LineState<'_>) -> Result<Vec<Setting>, Status> {
    let source = Source::new(&recipe.name, &recipe.text);
    let unfit = |error| Status::failed_precondition(format!("the recipe does not fit the line: {error}"));
    Ok(Recipe::read(&source, line).map_err(unfit)?.settings)
}

impl Api {
    /// The line by its retained values.
    pub(super) async fn retained_line(&self) -> Result<LineState<'_>, Status> {
        Ok(self.keeper()?.settings.retained().await.line(&self.nodes))
    }

    fn difference(&self, address: Address, value: Option<f64>, other: Option<f64>) -> RecipeDifference {
        let shown = |number| self.value(address, number);
        let name = self.nodes.directory.name(address);
        RecipeDifference { name, value: value.map(shown), other: other.map(shown) }
    }

    /// It asks the nodes, since a host may have put values of its own in the place of retained ones.
    pub(super) async fn compare_with_line(
        &self,
        settings: &[Setting],
    ) -> Result<Vec<RecipeDifference>, Status> {
        let addresses: Vec<Address> = settings.iter().map(|setting| setting.address).collect();
        let pairs = settings.iter().zip(self.nodes.read(&addresses).await?.0);
        Ok(pairs
            .filter(|(setting, present)| !is_same(setting.value, *present))
            .map(|(setting, present)| self.difference(setting.address, Some(setting.value), Some(present)))
            .collect())
    }

    pub(super) fn compare(&self, recipes: [Vec<Setting>; 2]) -> Vec<RecipeDifference> {
        let [ours, theirs] = recipes.map(|settings| {
            settings.into_iter().map(|setting| (setting.address, setting)).collect::<BTreeMap<_, _>>()
        });
        let addresses: BTreeSet<&Address> = ours.keys().chain(theirs.keys()).collect();
        let compare = |address: &Address| {
            let (ours, theirs) = (ours.get(address), theirs.get(address));
            let differs = match (ours, theirs) {
                (Some(ours), Some(theirs)) => !is_same(ours.value, theirs.value),
                // What only follows from a table that the other lacks would bury the rest.
                _ => ours.or(theirs).is_some_and(|only| only.origin == Origin::Given),
            };
            let value = |setting: Option<&Setting>| setting.map(|setting| setting.value);
            differs.then(|| self.difference(*address, value(ours), value(theirs)))
        };
        addresses.into_iter().filter_map(compare).collect()
    }

    pub(super) async fn line_match(&self, recipe: Option<&StoredRecipe>) -> Result<RecipeMatch, Status> {
        let Some(recipe) = recipe else { return Ok(RecipeMatch::Deleted) };
        let Ok(settings) = read(recipe, &self.retained_line().await?) else {
            return Ok(RecipeMatch::Different);
        };
        Ok(match self.compare_with_line(&settings).await.as_deref() {
            Ok([]) => RecipeMatch::Same,
            Ok(_) => RecipeMatch::Different,
            Err(_) => RecipeMatch::Unspecified,
        })
    }
}

//! Recipes: named sets of web data, tensions, draws and limit switch programs. `docs/recipes.md`
//! describes the file.
//!
//! Nothing here touches a line. A [`LineState`] says what its settings are, and a [`Recipe`] is the
//! writes that a file then stands for.

mod file;
mod pls;
mod read;
mod save;
mod state;

pub use self::file::Heading;
pub(crate) use self::file::RecipeFile;
pub use self::state::LineState;
use crate::directory::Address;
use crate::source::{Error, Source};

/// Why a recipe writes a setting.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Its file gives the value.
    Given,
    /// The value follows from its web.
    Web,
    /// It is a part of a limit switch's program that the file does not give.
    Program,
}

/// One write of a recipe.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Setting {
    /// A retained setting of a controller.
    pub address: Address,
    /// Its value, which is in range.
    pub value: f64,
    /// Where that comes from.
    pub origin: Origin,
}

/// What a recipe file means for a line.
#[derive(Debug, Clone, PartialEq)]
pub struct Recipe {
    /// Sorted by address.
    pub settings: Vec<Setting>,
}

/// Every write that applies the recipe in `source` to `line` and to its simulated plant, sorted by
/// address. Give each node its share as one write, in this order: the supervisor, which comes first,
/// refuses a new web while the line holds tension.
pub fn writes(source: &Source, line: &LineState<'_>) -> Result<Vec<(Address, f64)>, Error> {
    let settings = Recipe::read(source, line)?.settings;
    let mut writes: Vec<_> = settings.iter().map(|setting| (setting.address, setting.value)).collect();
    line.check_web(&writes).map_err(|why| source.file_error(why, "give it in the recipe"))?;
    let after = line.after(writes.iter().copied());
    if after.web_differs_from(line) {
        writes.extend(after.plant_writes());
    }
    writes.sort_by_key(|(address, _)| *address);
    Ok(writes)
}

/// Whether two values are the same but for the last digits, as one quantity in two units is.
pub fn is_same(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-10 * a.abs().max(b.abs())
}

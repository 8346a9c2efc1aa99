//! The `parameters` table of a node: other defaults for any of its settings.

use lineshaft_control::signal::{Catalog, Slot};

use crate::scalar::Entries;
use crate::source::{Error, Source};
use crate::spanned::Spanned;

/// The values of `entries`, each checked against its own range.
pub(super) fn read(
    source: &Source,
    entries: &Entries,
    catalog: &Catalog,
    width: f64,
) -> Result<Vec<(Slot, f64)>, Error> {
    let read_one = |(name, given): &(String, Spanned<crate::Scalar>)| {
        let refuse = |cause: String, fix: String| source.error(given.span(), cause, fix);
        let slot = catalog.find(name).filter(|slot| catalog[*slot].is_listed());
        let slot = slot.ok_or_else(|| refuse(format!("unknown parameter `{name}`"), catalog.advice(name)))?;
        let value = given
            .get_ref()
            .for_signal(catalog, slot, width)
            .map_err(|problem| refuse(format!("{name}: {}", problem.cause), problem.fix))?;
        catalog.check_write(slot, value).map_err(|why| refuse(format!("{name}: {why}"), String::new()))?;
        Ok((slot, value))
    };
    entries.0.iter().map(read_one).collect()
}

/// Makes `entries` the defaults of `catalog`, and returns them.
pub(super) fn apply(
    source: &Source,
    entries: &Entries,
    catalog: &mut Catalog,
    width: f64,
) -> Result<Vec<(Slot, f64)>, Error> {
    let values = read(source, entries, catalog, width)?;
    for &(slot, value) in &values {
        catalog[slot].default = value;
    }
    Ok(values)
}

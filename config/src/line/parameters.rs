//! The `parameters` table of a node: other defaults for any of its settings.

use std::ops::Range;

use lineshaft_control::signal::{Catalog, Slot};

use crate::scalar::Entries;
use crate::source::{Error, Source};

/// The parameter `name`, for which the file asks at `place`.
pub(super) fn find(
    source: &Source,
    catalog: &Catalog,
    name: &str,
    place: Range<usize>,
) -> Result<Slot, Error> {
    let slot = catalog.find(name).filter(|slot| catalog[*slot].is_listed());
    slot.ok_or_else(|| source.error(place, format!("unknown parameter `{name}`"), catalog.advice(name)))
}

/// The values of `entries`, each checked against its own range.
pub(super) fn read(
    source: &Source,
    entries: &Entries,
    catalog: &Catalog,
    width: f64,
) -> Result<Vec<(Slot, f64)>, Error> {
    let mut values: Vec<(Slot, f64)> = Vec::new();
    for (name, given) in &entries.0 {
        let refuse = |cause: &str, fix: &str| source.error(given.span(), format!("{name}: {cause}"), fix);
        let slot = find(source, catalog, name, given.span())?;
        if values.iter().any(|(earlier, _)| *earlier == slot) {
            return Err(refuse(&format!("`{}` is given twice", catalog[slot].name), "remove one"));
        }
        let value = given.get_ref().for_signal(catalog, slot, Some(width));
        let value = value.map_err(|problem| refuse(&problem.cause, &problem.fix))?;
        catalog.check_write(slot, value).map_err(|why| refuse(&why, ""))?;
        values.push((slot, value));
    }
    Ok(values)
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

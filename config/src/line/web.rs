//! The web that the line is tuned for, as settings of the supervisor: `line.web.width` and so on.

use lineshaft_control::signal::{Catalog, Signal};

use super::file::WebEntry;
use super::machine::Reader;
use super::model::Web;
use crate::source::{Error, Source};

/// One key of a `[web]` table.
pub struct WebKey {
    /// Its name.
    pub name: &'static str,
    /// Its SI unit.
    pub unit: &'static str,
    /// The unit that people write it in.
    pub(crate) usual_unit: &'static str,
    /// The field that it fills.
    pub field: fn(&mut Web) -> &mut f64,
}

/// Every key of a `[web]` table.
pub const WEB_KEYS: [WebKey; 6] = [
    WebKey { name: "width", unit: "m", usual_unit: "mm", field: |web| &mut web.width },
    WebKey { name: "caliper", unit: "m", usual_unit: "um", field: |web| &mut web.caliper },
    WebKey { name: "modulus", unit: "Pa", usual_unit: "GPa", field: |web| &mut web.modulus },
    WebKey { name: "basis_weight", unit: "kg/m2", usual_unit: "g/m2", field: |web| &mut web.basis_weight },
    WebKey { name: "strength", unit: "N", usual_unit: "kN/m", field: |web| &mut web.breaking_tension },
    WebKey { name: "damping", unit: "s", usual_unit: "ms", field: |web| &mut web.damping },
];

/// Reads a `[web]` table.
pub(crate) fn read_web(source: &Source, entry: &WebEntry) -> Result<Web, Error> {
    Reader { source, warnings: Vec::new() }.web(entry)
}

/// Adds the settings to the supervisor's catalog, with `web` as their defaults.
pub(super) fn declare(catalog: &mut Catalog, mut web: Web) {
    for WebKey { name, unit, field, .. } in WEB_KEYS {
        let what = name.replace('_', " ");
        catalog.add(
            Signal::analog(unit)
                .stopped(*field(&mut web))
                .range(1e-9, 1e12)
                .named(format!("web.{name}"))
                .about(format!("The {what} of the web that the loops are tuned for. A recipe sets it.")),
        );
    }
}

//! The `[web]` table, and the web that the line is tuned for as settings of the supervisor: `line.web.width` and so on.

use std::ops::RangeInclusive;

use lineshaft_control::signal::{Catalog, Signal, rounded};

use super::file::WebEntry;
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
    /// Its limits, in SI.
    range: RangeInclusive<f64>,
    /// The field that it fills.
    pub field: fn(&mut Web) -> &mut f64,
}

/// Every key of a `[web]` table.
pub const WEB_KEYS: [WebKey; 6] = [
    WebKey { name: "width", unit: "m", usual_unit: "mm", range: 0.001..=20.0, field: |web| &mut web.width },
    WebKey {
        name: "caliper",
        unit: "m",
        usual_unit: "um",
        range: 1e-6..=0.02,
        field: |web| &mut web.caliper,
    },
    WebKey {
        name: "modulus",
        unit: "Pa",
        usual_unit: "GPa",
        range: 1e5..=1e12,
        field: |web| &mut web.modulus,
    },
    WebKey {
        name: "basis_weight",
        unit: "kg/m2",
        usual_unit: "g/m2",
        range: 1e-4..=200.0,
        field: |web| &mut web.basis_weight,
    },
    WebKey {
        name: "strength",
        unit: "N",
        usual_unit: "kN/m",
        range: 1e-3..=2e9,
        field: |web| &mut web.breaking_tension,
    },
    WebKey {
        name: "damping",
        unit: "s",
        usual_unit: "ms",
        range: 0.05e-3..=5e-3,
        field: |web| &mut web.damping,
    },
];

impl Web {
    /// Checks that some material is like it.
    pub(crate) fn check_density(&self) -> Result<(), String> {
        let density = self.basis_weight / self.caliper;
        if (5.0..=25_000.0).contains(&density) {
            return Ok(());
        }
        Err(format!("this basis weight and caliper make a density of {} kg/m3", rounded(density)))
    }
}

/// Reads a `[web]` table.
pub(crate) fn read(source: &Source, entry: &WebEntry) -> Result<Web, Error> {
    let [width, caliper, modulus, basis_weight, _, damping] = WEB_KEYS;
    let measure = |value, key: WebKey| source.measure(value, key.unit, key.range);
    let width = measure(&entry.width, width)?;
    let web = Web {
        width,
        caliper: measure(&entry.caliper, caliper)?,
        modulus: measure(&entry.modulus, modulus)?,
        basis_weight: measure(&entry.basis_weight, basis_weight)?,
        breaking_tension: width * source.measure_across(&entry.strength, "N/m", Some(width), 1.0..=1e8)?,
        damping: source.measure_or(&entry.damping, 0.5e-3, damping.unit, damping.range)?,
    };
    let fix = "check the units of both; paper is near 750 kg/m3";
    web.check_density().map_err(|cause| source.error(entry.basis_weight.span(), cause, fix))?;
    Ok(web)
}

/// Adds the settings to the supervisor's catalog, with `web` as their defaults.
pub(super) fn declare(catalog: &mut Catalog, mut web: Web) {
    for WebKey { name, unit, range, field, .. } in WEB_KEYS {
        let what = name.replace('_', " ");
        catalog.add(
            Signal::analog(unit)
                .stopped(*field(&mut web))
                .range(*range.start(), *range.end())
                .named(format!("web.{name}"))
                .about(format!("The {what} of the web that the loops are tuned for. A recipe sets it.")),
        );
    }
}

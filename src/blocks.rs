//! `lineshaft blocks` and `lineshaft block`.

use std::io::{self, Write};
use std::path::Path;

use lineshaft_config::csv::BlockTable;
use lineshaft_config::{Source, units};
use lineshaft_control::block::Spec;
use lineshaft_control::time::CYCLE;

use crate::failure::{Failure, Outcome};
use crate::table::layout;

fn find(name: &str) -> Outcome<&'static Spec> {
    Spec::find(name)
        .ok_or_else(|| Failure::BadInput(format!("unknown block `{name}`; {}", Spec::advice(name))))
}

pub(crate) fn describe(name: Option<&str>) -> Outcome {
    let text = match name {
        Some(name) => find(name)?.reference(),
        None => {
            let listing =
                layout("|", Spec::all().into_iter().map(|spec| vec![spec.name.to_owned(), spec.summary()]));
            listing.trim_start().to_owned()
        }
    };
    Ok(write!(io::stdout(), "{text}")?)
}

pub(crate) fn run(name: &str, table: &Path, period: Option<&str>) -> Outcome {
    let spec = find(name)?;
    let period = period
        .map_or(Ok(CYCLE), |period| units::parse(period, "s", None))
        .map_err(|problem| Failure::BadInput(format!("--period: {problem}")))?;
    if !(1e-6..=3600.0).contains(&period) {
        return Err(Failure::BadInput("--period is out of range; allowed: 1 us to 1 h".to_owned()));
    }
    Ok(BlockTable::parse(&Source::read(table)?, spec)?.run(period, io::stdout().lock())?)
}

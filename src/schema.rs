//! `lineshaft schema`.

use std::io::{self, Write};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use lineshaft_config::FileKind;

use crate::failure::Outcome;

pub(crate) fn kind_parser() -> impl TypedValueParser<Value = FileKind> {
    PossibleValuesParser::new(FileKind::ALL.map(|kind| kind.name)).try_map(|name| {
        FileKind::ALL.into_iter().find(|kind| kind.name.eq_ignore_ascii_case(&name)).ok_or("unknown kind")
    })
}

pub(crate) fn print(kind: FileKind) -> Outcome {
    Ok(io::stdout().write_all(kind.schema().as_bytes())?)
}

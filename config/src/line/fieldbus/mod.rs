//! What a line file says about fieldbuses.

use lineshaft_control::node::Blueprint;
use serde::Deserialize;
use toml::Spanned;

use super::{Design, Machine};
use crate::source::{Error, Source};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ListenEntry {}

/// The fieldbuses of a line.
#[derive(Debug, Clone, Default)]
pub struct Fieldbuses {}

impl Fieldbuses {
    pub(super) fn read(
        &mut self,
        _source: &Source,
        _entries: &[Spanned<ListenEntry>],
        _machine: &Machine,
        _nodes: &mut [(Blueprint, Design)],
    ) -> Result<(), Error> {
        Ok(())
    }
}

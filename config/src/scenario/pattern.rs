//! Signal names with `*` for the name of a node.

use std::collections::BTreeMap;

use crate::directory::{Address, Directory};
use crate::scalar::Scalar;
use crate::units::Problem;

/// Values for signals, of which a later one replaces an earlier one.
pub(super) type Settings = BTreeMap<Address, f64>;

pub(super) fn is_pattern(name: &str) -> bool {
    name.contains('*')
}

/// The signal that `name` means for `node`.
pub(super) fn bind(directory: &Directory, name: &str, node: &str) -> Result<Address, Problem> {
    directory.find(&name.replacen('*', node, 1))
}

/// Every signal that `name` stands for, in the order of the nodes.
pub(super) fn expand(directory: &Directory, name: &str) -> Result<Vec<Address>, Problem> {
    if !is_pattern(name) {
        return Ok(vec![directory.find(name)?]);
    }
    let nodes = || directory.nodes().iter().map(|node| &node.name).filter(|node| *node != Directory::PLANT);
    let found: Vec<Address> = nodes().filter_map(|node| bind(directory, name, node).ok()).collect();
    if found.is_empty() {
        let advice = nodes().filter_map(|node| bind(directory, name, node).err()).map(|problem| problem.fix);
        let likely = advice.rev().find(|fix| fix.starts_with("did you mean"));
        return Err(Problem {
            cause: format!("no node has the signal `{name}`"),
            fix: likely.unwrap_or_else(|| "`*` stands for a node's name, as in `plant.*.tension`".to_owned()),
        });
    }
    Ok(found)
}

/// The node that a signal is about: `pull` for both `pull.tension` and `plant.pull.tension`.
pub(super) fn owner(directory: &Directory, signal: Address) -> &str {
    let node = &directory.nodes()[signal.node].name;
    match directory.signal(signal).name.split_once('.') {
        Some((section, _)) if node == Directory::PLANT => section,
        _ => node,
    }
}

/// What writing `given` to `name` means. A pattern leaves out the nodes where the signal is read-only.
pub(super) fn settings(directory: &Directory, name: &str, given: &Scalar) -> Result<Settings, Problem> {
    let mut signals = expand(directory, name)?;
    let is_writable = |signal: &Address| directory.signal(*signal).access.is_writable();
    if signals.iter().any(is_writable) {
        signals.retain(is_writable);
    }
    signals.into_iter().map(|signal| Ok((signal, directory.value(signal, given)?))).collect()
}

/// As [`settings`], for a write that must be allowed.
pub(super) fn allowed_settings(
    directory: &Directory,
    name: &str,
    given: &Scalar,
) -> Result<Settings, Problem> {
    let settings = settings(directory, name, given)?;
    for (signal, value) in &settings {
        directory
            .check_write(*signal, *value)
            .map_err(|why| Problem { cause: why + &given.note_on_case(), fix: String::new() })?;
    }
    Ok(settings)
}

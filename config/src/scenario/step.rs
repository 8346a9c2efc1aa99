//! `[[step]]`: what is done to a line, and when.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use lineshaft_control::node::{Disturbance, Request};
use lineshaft_control::signal::Slot;
use lineshaft_control::time::cycles;
use lineshaft_control::{line, names};
use schemars::JsonSchema;
use serde::Deserialize;

use super::condition::ConditionEntry;
use super::faults::FAULTS;
use super::shapes::Many;
use super::wait::{self, Wait};
use super::{Context, Moment, Value, Word, pattern};
use crate::directory::{Address, Directory};
use crate::scalar::{Entries, Scalar};
use crate::schema;
use crate::source::{Error, Source};
use crate::spanned::Spanned;

/// By this many seconds after power-up the nodes have heard from each other, so the line can be started.
pub const ACQUAINTED: f64 = 0.1;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct StepEntry {
    /// Lets later steps, and expectations, be timed from this step.
    pub(super) name: Option<Word>,
    /// A time, such as "30 s", the name of a step above, or "NAME + 5 s".
    at: Option<Value>,
    /// A condition or an event to wait for, or a list of them.
    when: Option<Many<ConditionEntry>>,
    /// How long `when` must have been true without a break.
    after: Option<Value>,
    /// The scenario fails if the wait lasts longer.
    timeout: Option<Value>,
    /// A recipe file to apply, by its path from this one.
    pub(super) recipe: Option<Word>,
    /// Values to write, by signal: all or none.
    #[serde(default)]
    set: Entries,
    /// Values to hold inputs at, by signal.
    #[serde(default)]
    force: Entries,
    /// The inputs whose forces end.
    #[serde(default)]
    release: Vec<Word>,
    /// A command for the line, or for the node `on`.
    #[schemars(transform = schema::suggest(line::command_names()))]
    command: Option<Word>,
    /// A fault to inject at `on`.
    #[schemars(transform = schema::one_of_names(fault_names()))]
    fault: Option<Word>,
    /// A fault to take away at `on`.
    #[schemars(transform = schema::one_of_names(fault_names()))]
    clear: Option<Word>,
    /// The node, or NODE.EXCHANGE, that the fault or command is for.
    on: Option<Word>,
    /// The size of the fault.
    value: Option<Spanned<Scalar>>,
    /// Text that the reason must contain, for a step that must be refused.
    pub(super) refused: Option<Word>,
    /// `true` makes this step's cycle the last of the run.
    #[serde(default)]
    end: bool,
}

/// One thing to do.
#[derive(Debug, Clone, PartialEq)]
pub enum Action {
    /// Writes to one or more nodes, all or none.
    Write(BTreeMap<usize, Vec<(Slot, f64)>>),
    /// Applies the recipe in this file. What that writes depends on the web then in force.
    Apply(Arc<Source>),
    /// Any other request to one node.
    Ask(usize, Request),
    /// Begins an outage of one node.
    Fail(usize, Outage),
    /// Ends it.
    Restore(usize, Outage),
}

impl Action {
    /// The write of these values.
    pub fn write(settings: impl IntoIterator<Item = (Address, f64)>) -> Self {
        let mut writes: BTreeMap<usize, Vec<(Slot, f64)>> = BTreeMap::new();
        for (address, value) in settings {
            writes.entry(address.node).or_default().push((address.slot, value));
        }
        Self::Write(writes)
    }
}

/// A way for a node to drop out of the line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outage {
    /// It dies, and comes back with nothing but its retained settings.
    Crash,
    /// It runs no cycles, and carries on where it was.
    Freeze,
    /// It runs, but no frame passes between it and other controllers. A drive still reaches its
    /// converter, unless it is the plant that is cut off.
    Partition,
}

impl Outage {
    /// Every kind.
    pub const ALL: [Self; 3] = [Self::Crash, Self::Freeze, Self::Partition];

    /// Its name after `fault =`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Crash => "crash",
            Self::Freeze => "freeze",
            Self::Partition => "partition",
        }
    }
}

/// Some actions and their time.
#[derive(Debug, Clone)]
pub struct Step {
    /// What other steps and expectations call it.
    pub name: Option<String>,
    /// Where it is in its file.
    pub line: usize,
    /// It is done before this cycle, or begins to wait in it.
    pub at: Moment,
    /// What it waits for.
    pub wait: Option<Wait>,
    /// It is put off until this cycle if it comes sooner.
    pub earliest: u64,
    /// What is done, in order.
    pub actions: Vec<Action>,
    /// If they should be refused: text that the refusal must contain.
    pub refused: Option<String>,
    /// Whether its cycle is the last of the run.
    pub ends: bool,
}

const LINK_FAULTS: [(&str, Disturbance); 2] =
    [("exchange-loss", Disturbance::Silence), ("exchange-layout", Disturbance::WrongLayout)];

fn fault_names() -> impl Iterator<Item = &'static str> + Clone {
    let of_the_plant = FAULTS.iter().map(|fault| fault.name);
    of_the_plant.chain(LINK_FAULTS.map(|(name, _)| name)).chain(Outage::ALL.map(Outage::name))
}

/// Reads the step at this position of the file.
pub(super) fn read(
    context: &Context<'_>,
    entry: &Spanned<StepEntry>,
    position: usize,
) -> Result<Step, Error> {
    let (place, entry) = (entry.get_ref().at.as_ref().map_or(entry.span(), Spanned::span), entry.get_ref());
    let of_a_wait = [&entry.after, &entry.timeout].into_iter().flatten().map(Spanned::span);
    context.refuse_stray(of_a_wait.filter(|_| entry.when.is_none()), "`when`")?;
    let at = match (&entry.at, &entry.when) {
        (Some(at), _) => context.moment(at)?,
        (None, Some(_)) => Moment { step: position.checked_sub(1), cycles: 0 },
        (None, None) => {
            return Err(context.source.error(place, "this step has no time", "give it `at` or `when`"));
        }
    };
    let wait = |when| wait::read(context, when, entry.after.as_ref(), entry.timeout.as_ref());
    let actions = actions(context, entry)?;
    if actions.is_empty() && entry.when.is_none() && entry.name.is_none() && !entry.end {
        return Err(context.source.error(
            place,
            "this step does nothing",
            "give it `set`, `command`, `recipe`, `fault`, `clear`, `force`, `release` or `end`",
        ));
    }
    context.refuse_stray(entry.refused.iter().filter(|_| actions.is_empty()).map(Spanned::span), "action")?;
    let needs_nodes = entry.command.is_some() && entry.refused.is_none();
    Ok(Step {
        name: entry.name.as_ref().map(|name| name.get_ref().clone()),
        line: context.line(place.start),
        at,
        wait: entry.when.as_ref().map(wait).transpose()?,
        earliest: if needs_nodes { cycles(ACQUAINTED.min(context.duration)) } else { 0 },
        actions,
        refused: entry.refused.clone().map(Spanned::into_inner),
        ends: entry.end,
    })
}

/// The actions of one entry, in the order that they are done.
fn actions(context: &Context<'_>, entry: &StepEntry) -> Result<Vec<Action>, Error> {
    let mut actions =
        Vec::from_iter(entry.recipe.iter().map(|name| Action::Apply(context.recipes.named(name))));
    if !entry.set.0.is_empty() {
        let read = if entry.refused.is_some() { pattern::settings } else { pattern::allowed_settings };
        let (mut settings, mut given_already) = (Vec::new(), BTreeSet::new());
        for (name, given) in &entry.set.0 {
            context.count_names(name, 1, given.span())?;
            settings
                .extend(read(context.directory, name, given.get_ref()).map_err(context.at(given.span()))?);
        }
        // Of two values for one signal, the later stands.
        settings.reverse();
        settings.retain(|(address, _)| given_already.insert(*address));
        actions.push(Action::write(settings.into_iter().rev()));
    }
    for (name, given) in &entry.force.0 {
        for address in context.signals(name, given.span())? {
            let value = context.directory.forced_value(address, given.get_ref());
            let value = value.map_err(context.at(given.span()))?;
            actions.push(Action::Ask(address.node, Request::Force(address.slot, value)));
        }
    }
    for name in &entry.release {
        let signals = context.signals(name.get_ref(), name.span())?;
        actions.extend(
            signals.iter().map(|signal| Action::Ask(signal.node, Request::Release(Some(signal.slot)))),
        );
    }
    for (name, inject) in [(&entry.fault, true), (&entry.clear, false)] {
        actions.extend(name.as_ref().map(|name| plant_fault(context, entry, name, inject)).transpose()?);
    }
    let has_fault = entry.fault.is_some() || entry.clear.is_some();
    if let Some(name) = &entry.command {
        actions.push(command(context, name, entry.on.as_ref().filter(|_| !has_fault))?);
    }
    let stray = [
        entry.on.as_ref().map(Spanned::span).filter(|_| !has_fault && entry.command.is_none()),
        entry.value.as_ref().map(Spanned::span).filter(|_| entry.fault.is_none()),
    ];
    context.refuse_stray(stray.into_iter().flatten(), "`fault` or `command`")?;
    Ok(actions)
}

fn writable(context: &Context<'_>, address: Address, given: &Spanned<Scalar>) -> Result<f64, Error> {
    let value = context.value(address, given)?;
    context
        .directory
        .check_write(address, value)
        .map_err(|why| context.source.error(given.span(), why, ""))?;
    Ok(value)
}

fn command(context: &Context<'_>, name: &Word, on: Option<&Word>) -> Result<Action, Error> {
    let node = on.map_or_else(
        || context.node(Directory::LINE, name.span()),
        |on| context.node(on.get_ref(), on.span()),
    )?;
    context.source.position(name, "command", context.directory.nodes()[node].commands.iter().copied())?;
    Ok(Action::Ask(node, Request::Command(name.get_ref().clone())))
}

fn plant_fault(context: &Context<'_>, entry: &StepEntry, name: &Word, inject: bool) -> Result<Action, Error> {
    let (source, directory) = (context.source, context.directory);
    let position = source.position(name, "fault", fault_names())?;
    let on = entry.on.as_ref().ok_or_else(|| {
        source.error(name.span(), "a fault needs a place", "add `on`, with the name of a section")
    })?;
    let Some(fault) = FAULTS.get(position) else {
        if let Some(value) = entry.value.as_ref().filter(|_| inject) {
            return Err(source.error(
                value.span(),
                format!("the fault `{}` has no size", name.get_ref()),
                "remove `value`",
            ));
        }
        return match LINK_FAULTS.get(position - FAULTS.len()) {
            Some((_, how)) => link_fault(context, on, if inject { *how } else { Disturbance::None }),
            None => outage(context, on, Outage::ALL[position - FAULTS.len() - LINK_FAULTS.len()], inject),
        };
    };
    let node = &directory.nodes()[context.node(on.get_ref(), on.span())?].name;
    let address = directory.find(&format!("{}.{node}.{}", Directory::PLANT, fault.signal)).map_err(|_| {
        let able =
            directory.nodes().iter().map(|node| &node.name).filter(|node| {
                directory.find(&format!("{}.{node}.{}", Directory::PLANT, fault.signal)).is_ok()
            });
        source.error(
            on.span(),
            format!("`{node}` cannot have the fault `{}`", fault.name),
            names::advice("", able),
        )
    })?;
    let value = match (&entry.value, fault.value) {
        _ if !inject => directory.signal(address).default,
        (Some(given), _) => writable(context, address, given)?,
        (None, Some(value)) => value,
        (None, None) => {
            let fix = format!("add `value`: {}", directory.signal(address).allowed());
            return Err(source.error(name.span(), format!("the fault `{}` needs a size", fault.name), fix));
        }
    };
    Ok(Action::write([(address, value)]))
}

fn outage(context: &Context<'_>, on: &Word, outage: Outage, inject: bool) -> Result<Action, Error> {
    let node = context.node(on.get_ref(), on.span())?;
    if outage != Outage::Partition && context.directory.nodes()[node].name == Directory::PLANT {
        let cause = format!("the plant cannot {}: it is the machine itself", outage.name());
        return Err(context.source.error(
            on.span(),
            cause,
            "use `partition` to cut every drive from its converter",
        ));
    }
    Ok(if inject { Action::Fail(node, outage) } else { Action::Restore(node, outage) })
}

/// `on` is `NODE.EXCHANGE`.
fn link_fault(context: &Context<'_>, on: &Word, how: Disturbance) -> Result<Action, Error> {
    let nodes = context.directory.nodes().iter().enumerate();
    let exchanges = nodes.flat_map(|(position, node)| {
        node.produced.iter().map(move |produced| (position, &produced.exchange))
    });
    let named: Vec<_> = exchanges
        .map(|(node, exchange)| (format!("{}.{}", exchange.producer, exchange.name), node, exchange))
        .collect();
    let (_, node, exchange) =
        &named[context.source.position(on, "exchange", named.iter().map(|(name, ..)| name.as_str()))?];
    Ok(Action::Ask(*node, Request::Disturb(exchange.name.clone(), how)))
}

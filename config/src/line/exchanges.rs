//! Users' own exchanges: between drives, and to and from PLCs.

use std::collections::BTreeSet;
use std::time::Duration;

use lineshaft_control::names;
use lineshaft_control::node::{Consumed, OnLoss, Produced};
use lineshaft_control::signal::{Access, Catalog, Signal, Slot};
use lineshaft_control::time::{CYCLE, cycles, seconds};
use schemars::JsonSchema;
use serde::Deserialize;

use super::drive::Draft;
use super::fieldbus::{Egd, EgdEntry, Fieldbuses};
use super::file::{Value, Word};
use super::followers;
use crate::schema;
use crate::source::{Error, Source};
use crate::spanned::Spanned;

/// A drive produces and consumes this many at most, together.
const MOST_PER_DRIVE: usize = 32;
const MOST_SIGNALS: usize = 256;
/// Signals times their consumers, in the whole line.
const MOST_COPIES: usize = 100_000;
/// The exchanges that Lineshaft itself gives a drive.
const STANDARD: [&str; 5] = ["autoscan", "converter", "host_port", followers::LEADER, followers::PARTNER];
const LOSSES: [(&str, Loss); 3] = [("hold", Loss::Hold), ("zero", Loss::Zero), ("trip", Loss::Trip)];

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ExchangeEntry {
    /// A consumer gets each signal as `NAME.SIGNAL`, and `NAME.ok` while they are fresh.
    name: Word,
    /// The drive that sends it. An exchange from a PLC has none.
    producer: Option<Word>,
    /// From 1 to 256 names.
    signals: Spanned<Vec<Word>>,
    /// Default: every cycle of 1/120 s.
    period: Option<Value>,
    /// The drives that take it.
    #[serde(default)]
    consumer: Vec<ConsumerEntry>,
    /// Sends it to a PLC, or takes it from one, as Ethernet Global Data.
    egd: Option<EgdEntry>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ConsumerEntry {
    /// A drive.
    node: Word,
    /// Default: three periods or 100 ms, whichever is longer.
    timeout: Option<Value>,
    /// After the timeout, `hold` or `zero` the values, or `trip` the drive. Default: `trip`.
    #[schemars(transform = schema::one_of(LOSSES))]
    on_loss: Option<Word>,
}

#[derive(Clone, Copy, PartialEq)]
enum Loss {
    Hold,
    Zero,
    Trip,
}

pub(super) fn add(
    source: &Source,
    entries: &[ExchangeEntry],
    drafts: &mut [Draft],
    fieldbuses: &mut Fieldbuses,
) -> Result<(), Error> {
    let mut counts = vec![0; drafts.len()];
    let mut enrol = |name: &Spanned<String>, drafts: &[Draft]| {
        let drive =
            source.position(name, "drive", drafts.iter().map(|draft| draft.blueprint.name.as_str()))?;
        counts[drive] += 1;
        if counts[drive] > MOST_PER_DRIVE {
            let cause = format!("`{}` has more than {MOST_PER_DRIVE} exchanges", name.get_ref());
            return Err(source.error(name.span(), cause, "put more signals into fewer exchanges"));
        }
        Ok(drive)
    };
    let (mut taken, mut copies) = (BTreeSet::from(STANDARD.map(names::normal)), 0);
    for entry in entries {
        copies += entry.signals.get_ref().len() * entry.consumer.len();
        if copies > MOST_COPIES {
            let cause =
                format!("with this exchange, the line's drives consume more than {MOST_COPIES} signals");
            return Err(source.error(entry.name.span(), cause, "send each drive only what it reads"));
        }
        let name = source.identifier(&entry.name)?;
        if !taken.insert(names::normal(name)) {
            return Err(source.error(
                entry.name.span(),
                format!("there is an exchange `{name}` already"),
                "choose another name",
            ));
        }
        let period = cycles(source.measure_or(&entry.period, CYCLE, "s", 0.001..=3600.0)?).max(1);
        if !(1..=MOST_SIGNALS).contains(&entry.signals.get_ref().len()) {
            return Err(source.error(
                entry.signals.span(),
                "an exchange has too few or too many signals",
                format!("list 1 to {MOST_SIGNALS}"),
            ));
        }
        let (signals, every) = ((name, &entry.signals), Duration::from_secs_f64(seconds(period)));
        let read =
            |egd: &EgdEntry| egd.read(source, signals, entry.producer.is_some(), every, &fieldbuses.egd);
        let egd = entry.egd.as_ref().map(read).transpose()?;
        let describe = |catalog: &Catalog, producer: &str| -> Result<_, Error> {
            let sources = sources(source, entry, catalog, producer)?;
            let signals: Vec<Signal> = sources.iter().map(|slot| catalog[*slot].clone()).collect();
            Ok((Produced::new(producer, name, period, catalog, sources), signals))
        };
        let (produced, signals) = match (&entry.producer, &egd) {
            (Some(producer), _) => {
                let producer = &mut drafts[enrol(producer, drafts)?].blueprint;
                let (produced, signals) = describe(&producer.catalog, &producer.name)?;
                producer.produced.push(produced.clone());
                (produced, signals)
            }
            (None, Some(egd)) if !entry.consumer.is_empty() => {
                describe(&egd.catalog(source, entry.signals.get_ref())?, Egd::PRODUCER)?
            }
            (None, _) => {
                let fix =
                    "name the drive that sends it; one that comes from a PLC needs `egd` and a `consumer`";
                return Err(source.error(entry.name.span(), format!("`{name}` has no `producer`"), fix));
            }
        };
        fieldbuses.egd.extend(egd);
        for consumer in &entry.consumer {
            let drive = enrol(&consumer.node, drafts)?;
            consume(source, consumer, &produced, &signals, &mut drafts[drive])?;
        }
    }
    Ok(())
}

fn sources(
    source: &Source,
    entry: &ExchangeEntry,
    catalog: &Catalog,
    producer: &str,
) -> Result<Vec<Slot>, Error> {
    let mut slots = Vec::new();
    for name in entry.signals.get_ref() {
        let refuse =
            |why: &str, fix: String| source.error(name.span(), format!("`{}` {why}", name.get_ref()), fix);
        let slot = catalog
            .find(name.get_ref())
            .filter(|slot| catalog[*slot].is_listed() && catalog[*slot].wire().is_some());
        let slot = slot.ok_or_else(|| {
            refuse(&format!("is not a value of `{producer}`"), catalog.advice(name.get_ref()))
        })?;
        if slots.contains(&slot) {
            return Err(refuse("is listed twice", "remove one".to_owned()));
        }
        slots.push(slot);
    }
    Ok(slots)
}

/// Gives the consumer `NAME.SIGNAL` for each signal, and `NAME.ok`.
fn consume(
    source: &Source,
    entry: &ConsumerEntry,
    produced: &Produced,
    signals: &[Signal],
    draft: &mut Draft,
) -> Result<(), Error> {
    let exchange = &produced.exchange;
    let period = seconds(exchange.period);
    let usual_timeout = (3.0 * period).max(seconds(Consumed::STANDARD_TIMEOUT));
    let timeout = cycles(source.measure_or(&entry.timeout, usual_timeout, "s", period..=36_000.0)?);
    let loss = source.pick_or(&entry.on_loss, Loss::Trip, &LOSSES)?;

    let catalog = &mut draft.blueprint.catalog;
    let ok = Signal::bit().named("ok").about(format!("The exchange {} is fresh.", exchange.name));
    let mut targets = Vec::new();
    for signal in std::iter::once(&ok).chain(signals) {
        let name = format!("{}.{}", exchange.name, signal.name);
        if catalog.find(&name).is_some() {
            let cause = format!("`{}` has a signal `{name}` already", entry.node.get_ref());
            return Err(source.error(
                entry.node.span(),
                cause,
                "list each consumer once, or rename the exchange",
            ));
        }
        let mut copy =
            Signal::analog(&signal.unit).named(&signal.name).about(&signal.about).access(Access::Input);
        (copy.kind, copy.min, copy.max) = (signal.kind.clone(), signal.min.min(0.0), signal.max);
        targets.push(catalog.within(&exchange.name, |catalog| catalog.add(copy)));
    }
    let consumed =
        produced.subscribe(targets[0], produced.sources.iter().copied().zip(targets[1..].iter().copied()));
    let on_loss = if loss == Loss::Zero { OnLoss::Zero } else { OnLoss::Hold };
    draft.blueprint.consumed.push(Consumed { timeout, on_loss, ..consumed });
    if loss == Loss::Trip {
        draft.core.trip_without(targets[0]);
    }
    Ok(())
}

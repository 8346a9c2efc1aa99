//! The descriptions of one device's signals.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::{Access, Kind, Number, Pool, Signal, Slot, Table};
use crate::names;

const NOWHERE: Slot = Slot(u32::MAX);

/// Describes each slot of a device's table, and finds it by name, number or label.
#[derive(Debug, Clone, Default)]
pub struct Catalog {
    signals: Vec<Arc<Signal>>,
    /// The slot for each of the pool's keys, by that key's number.
    by_key: Vec<Slot>,
    pool: Pool,
    /// Adjusts each signal that is added, while a group is being declared.
    scope: Option<Scope>,
}

#[derive(Debug, Clone)]
enum Scope {
    Within(String),
    Mirror,
    Channel { prefix: &'static str, position: usize },
}

impl Scope {
    fn adjust(&self, signal: Signal) -> Signal {
        let plain = |name| Signal { name, number: None, own_label: None, ..signal.clone() };
        match self {
            Self::Within(prefix) => plain(format!("{prefix}.{}", signal.name)),
            Self::Mirror => plain(signal.name.clone()).access(Access::Hidden),
            Self::Channel { prefix, position } => Signal {
                number: signal.number.map(|number| number.plus(100 * position)),
                own_label: signal
                    .own_label
                    .as_ref()
                    .map(|label| label.replace('#', &(position + 1).to_string())),
                ..plain(format!("{prefix}_{}.{}", position + 1, signal.name))
            },
        }
    }
}

impl Catalog {
    /// Adds a signal. Where a name, number or label is taken already, the first owner keeps it.
    pub fn add(&mut self, mut signal: Signal) -> Slot {
        let slot = Slot(self.signals.len() as u32);
        if let Some(source) = signal.default_source {
            let source = self.find(source).expect("a link is declared after its default source");
            signal.default = source.as_link();
        }
        if let Some(scope) = &self.scope {
            signal = scope.adjust(signal);
        }
        if matches!(self.scope, Some(Scope::Mirror)) {
            self.signals.push(self.pool.signal(signal));
            return slot;
        }
        let number = signal.number.map(|number| number.to_string());
        for key in [Some(&signal.name), number.as_ref(), signal.own_label.as_ref()].into_iter().flatten() {
            self.file_under(names::normal(key), slot);
        }
        self.signals.push(self.pool.signal(signal));
        slot
    }

    fn file_under(&mut self, key: String, slot: Slot) {
        let number = self.pool.enter_key(key);
        self.by_key.resize(self.by_key.len().max(number + 1), NOWHERE);
        if self.by_key[number] == NOWHERE {
            self.by_key[number] = slot;
        }
    }

    /// From now on, shares what it has in common with the other catalogs of `pool`.
    pub fn share(&mut self, pool: &Pool) {
        let keys =
            self.pool.keys().into_iter().filter_map(|key| Some((self.find(&key)?, key))).collect::<Vec<_>>();
        (self.pool, self.by_key) = (pool.clone(), Vec::new());
        keys.into_iter().for_each(|(slot, key)| self.file_under(key, slot));
    }

    /// Adds `N` like signals with consecutive numbers, named `NAME_1` and on.
    pub fn add_row<const N: usize>(&mut self, first: &Signal) -> [Slot; N] {
        std::array::from_fn(|i| {
            self.add(Signal {
                name: format!("{}_{}", first.name, i + 1),
                number: first.number.map(|number| number.plus(i)),
                own_label: first.own_label.as_ref().map(|label| label.replace('#', &(i + 1).to_string())),
                ..first.clone()
            })
        })
    }

    /// Declares a group of signals as `prefix.NAME`, without numbers or labels.
    pub fn within<T>(&mut self, prefix: &str, declare: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(Scope::Within(prefix.to_owned()), declare)
    }

    /// Declares this node's copy of another node's signals. They are hidden and have no name to find.
    pub fn mirror<T>(&mut self, declare: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(Scope::Mirror, declare)
    }

    /// Declares one of several like groups as `prefix_N.NAME`, each numbered 100 after the last.
    pub(crate) fn channel<T>(
        &mut self,
        prefix: &'static str,
        position: usize,
        declare: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.scoped(Scope::Channel { prefix, position }, declare)
    }

    fn scoped<T>(&mut self, scope: Scope, declare: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.replace(scope);
        let declared = declare(self);
        self.scope = outer;
        declared
    }

    /// The signal with this name, number or label, in any letter case.
    pub fn find(&self, key: &str) -> Option<Slot> {
        self.by_key.get(self.pool.find_key(&names::normal(key))?).copied().filter(|slot| *slot != NOWHERE)
    }

    /// The signal in `slot`, if there is one.
    pub fn get(&self, slot: Slot) -> Option<&Signal> {
        self.signals.get(slot.index()).map(Arc::as_ref)
    }

    /// The signals that users see.
    pub fn listed(&self) -> impl Iterator<Item = (Slot, &Signal)> {
        (0..).map(Slot).zip(self.signals.iter().map(Arc::as_ref)).filter(|(_, signal)| signal.is_listed())
    }

    /// What to try instead of `key`, which names no signal.
    pub fn advice(&self, key: &str) -> String {
        names::advice(key, self.listed().map(|(_, signal)| &signal.name))
    }

    /// The first number from `start` on that no signal has.
    pub(crate) fn free_number(&self, start: Number) -> Number {
        let mut number = start;
        while self.find(&number.to_string()).is_some() {
            number = number.plus(1);
        }
        number
    }

    /// A table that holds every default.
    pub fn defaults(&self) -> Table {
        Table(self.signals.iter().map(|signal| signal.default).collect())
    }

    /// The name that `value` stands for, if the signal in `slot` is a choice or a link.
    pub fn word(&self, slot: Slot, value: f64) -> Option<&str> {
        match &self[slot].kind {
            Kind::Choice(names) => names.get(value as usize).map(String::as_str),
            Kind::Link(_) => self.get(Slot::from_link(value)).map(|source| source.name.as_str()),
            Kind::Analog | Kind::Whole | Kind::Bit => None,
        }
    }

    /// The value that `word` stands for, if the signal in `slot` is a choice or a link.
    ///
    /// A choice may also be given as the Q parameter that bears its name.
    pub fn value_of_word(&self, slot: Slot, word: &str) -> Option<f64> {
        match &self[slot].kind {
            Kind::Choice(options) => names::position(word, options)
                .or_else(|| {
                    Number::parse(word).filter(|number| number.group() == 'Q')?;
                    names::position(&self[self.find(word)?].label(), options)
                })
                .map(|position| position as f64),
            Kind::Link(_) => self.find(word).map(Slot::as_link),
            Kind::Analog | Kind::Whole | Kind::Bit => None,
        }
    }

    /// `value` as a user reads it: a word, or a number and its unit.
    pub fn show(&self, slot: Slot, value: f64) -> String {
        self.word(slot, value).map_or_else(|| self[slot].measure(value), str::to_owned)
    }

    /// Checks that `value` is within what the signal in `slot` allows.
    pub(crate) fn check_value(&self, slot: Slot, value: f64) -> Result<(), String> {
        let signal = &self[slot];
        // A limit typed in other units, or copied from a refusal, may be off in its last digits.
        let slack = |limit: f64| limit.abs() * 1e-9;
        let in_range = (signal.min - slack(signal.min)..=signal.max + slack(signal.max)).contains(&value);
        let whole = value.fract() == 0.0;
        let fits = match signal.kind {
            Kind::Analog => true,
            Kind::Whole | Kind::Bit | Kind::Choice(_) => whole,
            Kind::Link(wanted) => {
                let carried = self.get(Slot::from_link(value)).and_then(Signal::wire);
                whole && carried.is_some() && (wanted.is_none() || wanted == carried)
            }
        };
        if in_range && fits {
            return Ok(());
        }
        let shown = match signal.kind {
            Kind::Link(_) if in_range => self.show(slot, value),
            _ => signal.measure(value),
        };
        Err(format!("{shown} is out of range; allowed: {}", signal.allowed()))
    }

    /// Checks that the signal in `slot` may be written, and with `value`.
    pub fn check_write(&self, slot: Slot, value: f64) -> Result<(), String> {
        if !self[slot].access.is_writable() {
            return Err("it is read-only".to_owned());
        }
        self.check_value(slot, value)
    }
}

impl Index<Slot> for Catalog {
    type Output = Signal;

    fn index(&self, slot: Slot) -> &Signal {
        &self.signals[slot.index()]
    }
}

/// For defaults and ranges; a signal keeps the name, number and label that it was added with.
impl IndexMut<Slot> for Catalog {
    fn index_mut(&mut self, slot: Slot) -> &mut Signal {
        Arc::make_mut(&mut self.signals[slot.index()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::Wire;

    crate::signals! {
        struct Sample {
            /// A measure.
            speed: A002 "ACT SPEED" = Signal::analog("m/s"),
            /// A setting.
            tension: C010 = Signal::analog("N").live(300.0).range(50.0, 2000.0),
            /// A row.
            user[3]: D020 "DIG # IN" = Signal::bit(),
            /// A link.
            run_input: Y000 = Signal::link(Wire::Bit).to("user_2"),
        }
    }

    fn sample() -> (Catalog, Sample) {
        let mut catalog = Catalog::default();
        let sample = Sample::declare(&mut catalog);
        (catalog, sample)
    }

    #[test]
    fn a_signal_is_found_by_name_number_or_label() {
        let (catalog, sample) = sample();
        for key in ["speed", "a002", "ACT SPEED", "act-speed"] {
            assert_eq!(catalog.find(key), Some(sample.speed), "{key}");
        }
        for key in ["user_3", "D022", "DIG 3 IN"] {
            assert_eq!(catalog.find(key), Some(sample.user[2]), "{key}");
        }
    }

    #[test]
    fn a_refusal_says_the_allowed_range() {
        let (catalog, sample) = sample();
        assert_eq!(catalog.check_write(sample.tension, 2000.0), Ok(()));
        assert_eq!(
            catalog.check_write(sample.tension, 2001.0).unwrap_err(),
            "2001 N is out of range; allowed: 50 to 2000 N"
        );
        assert!(catalog.check_write(sample.tension, f64::NAN).is_err());
        assert_eq!(catalog.check_write(sample.speed, 1.0).unwrap_err(), "it is read-only");
    }

    #[test]
    fn a_link_takes_only_its_kind_of_wire() {
        let (catalog, sample) = sample();
        assert_eq!(catalog.defaults().source(sample.run_input), sample.user[1]);
        assert!(catalog.check_write(sample.run_input, sample.user[0].as_link()).is_ok());
        for wrong in [sample.speed.as_link(), sample.run_input.as_link(), 999.0, 2.5, -1.0] {
            assert!(catalog.check_write(sample.run_input, wrong).is_err(), "{wrong}");
        }
    }
}

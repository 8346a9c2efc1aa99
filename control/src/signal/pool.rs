//! One copy of what many catalogs say alike.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Signal;

/// Every process holds the catalogs of the whole line, and drives differ in few of their signals. Without
/// sharing, they would be most of a node's memory.
#[derive(Debug, Clone, Default)]
pub struct Pool(Arc<Mutex<Shared>>);

#[derive(Debug, Default)]
struct Shared {
    /// The latest of each name, since like drives tend to follow each other.
    signals: BTreeMap<String, Arc<Signal>>,
    /// Every name, number and label, numbered in order of arrival.
    keys: BTreeMap<String, usize>,
}

impl Pool {
    fn shared(&self) -> MutexGuard<'_, Shared> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn signal(&self, signal: Signal) -> Arc<Signal> {
        if Arc::strong_count(&self.0) == 1 {
            return Arc::new(signal);
        }
        let signals = &mut self.shared().signals;
        // Bits tell 0 from -0.
        let is_same =
            |known: &&Arc<Signal>| ***known == signal && known.default.to_bits() == signal.default.to_bits();
        signals.get(&signal.name).filter(is_same).cloned().unwrap_or_else(|| {
            let signal = Arc::new(signal);
            signals.insert(signal.name.clone(), Arc::clone(&signal));
            signal
        })
    }

    /// The number of `key`, which is the next one if the key is new.
    pub(super) fn enter_key(&self, key: String) -> usize {
        let keys = &mut self.shared().keys;
        let next = keys.len();
        *keys.entry(key).or_insert(next)
    }

    pub(super) fn find_key(&self, key: &str) -> Option<usize> {
        self.shared().keys.get(key).copied()
    }

    pub(super) fn keys(&self) -> Vec<String> {
        self.shared().keys.keys().cloned().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::Catalog;

    #[test]
    fn like_signals_are_held_once_until_one_is_changed() {
        let pool = Pool::default();
        let [(mut a, slot), (b, _), (other, _)] = [1.0, 1.0, 2.0].map(|default| {
            let mut catalog = Catalog::default();
            catalog.share(&pool);
            let slot = catalog.add(Signal::analog("N").live(default).named("tension"));
            (catalog, slot)
        });
        assert!(std::ptr::eq(&a[slot], &b[slot]));
        a[slot].default = 3.0;
        assert_eq!([a, b, other].map(|catalog| catalog[slot].default), [3.0, 1.0, 2.0]);
    }

    #[test]
    fn a_catalog_finds_only_its_own_signals() {
        let pool = Pool::default();
        let catalogs = [["early", "a"], ["b", "early"]].map(|[before, after]| {
            let mut catalog = Catalog::default();
            catalog.add(Signal::bit().named(before));
            catalog.share(&pool);
            catalog.add(Signal::bit().named(after));
            catalog
        });
        let found =
            catalogs.map(|catalog| ["early", "a", "b"].map(|name| catalog.find(name).map(|slot| slot.0)));
        assert_eq!(found, [[Some(0), Some(1), None], [Some(1), None, Some(0)]]);
    }
}

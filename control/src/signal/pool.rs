//! One copy of what many catalogs say alike.

use std::collections::{BTreeMap, BTreeSet};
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
    keys: BTreeSet<Arc<str>>,
}

impl Pool {
    fn shared(&self) -> MutexGuard<'_, Shared> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn signal(&self, signal: Signal) -> Arc<Signal> {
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

    pub(super) fn key(&self, key: Arc<str>) -> Arc<str> {
        let keys = &mut self.shared().keys;
        keys.insert(Arc::clone(&key));
        keys.get(&key).cloned().unwrap_or(key)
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
}

//! Inputs held at a value for commissioning. Forces live only in memory.

use crate::signal::{Access, Catalog, Kind, Signal, Slot, Table, Wire};

/// The most inputs of one node that can be forced at once.
const MOST: usize = 16;

struct Force {
    input: Slot,
    value: f64,
    /// Where the value goes each scan: the input itself, or the spare slot that a forced link reads.
    holder: Slot,
    /// What `input` held before.
    unforced: f64,
}

pub(super) struct Forces {
    active: Vec<Force>,
    spare: Vec<Slot>,
}

impl Forces {
    /// Adds the slots that forced links point to. They take no wire, so no write can link to one.
    pub(super) fn declare(catalog: &mut Catalog) -> Vec<Slot> {
        (0..MOST).map(|_| catalog.add(Signal::link(None).named("(forced)").access(Access::Hidden))).collect()
    }

    pub(super) fn new(spare: &[Slot]) -> Self {
        Self { active: Vec::new(), spare: spare.to_vec() }
    }

    pub(super) fn len(&self) -> usize {
        self.active.len()
    }

    pub(super) fn holds(&self, input: Slot) -> bool {
        self.active.iter().any(|force| force.input == input)
    }

    pub(super) fn list(&self) -> impl Iterator<Item = (Slot, f64)> {
        self.active.iter().map(|force| (force.input, force.value))
    }

    pub(super) fn apply(&self, table: &mut Table) {
        for force in &self.active {
            table[force.holder] = force.value;
        }
    }

    /// Forces a measured or received signal, or the input that a link feeds.
    pub(super) fn force(
        &mut self,
        input: Slot,
        value: f64,
        catalog: &Catalog,
        table: &mut Table,
    ) -> Result<(), String> {
        let is_link = match (&catalog[input].kind, catalog[input].access) {
            (Kind::Link(wire), access) if access != Access::Hidden => {
                let mut plain = Catalog::default();
                let slot = plain.add(Signal::carrying(wire.unwrap_or(Wire::Analog)));
                plain.check_value(slot, value)?;
                true
            }
            (_, Access::Input) => {
                catalog.check_value(input, value)?;
                false
            }
            _ => return Err("only an input or a block's input pin can be forced".to_owned()),
        };
        if let Some(force) = self.active.iter_mut().find(|force| force.input == input) {
            force.value = value;
        } else {
            if self.active.len() == MOST {
                return Err(format!("{MOST} inputs of this node are forced already; release one first"));
            }
            let free =
                self.spare.iter().find(|spare| self.active.iter().all(|force| force.holder != **spare));
            let holder = free.filter(|_| is_link).copied().unwrap_or(input);
            self.active.push(Force { input, value, holder, unforced: table[input] });
            if is_link {
                table[input] = holder.as_link();
            }
        }
        self.apply(table);
        Ok(())
    }

    /// Releases one force or all, and returns each input with the value it has again.
    pub(super) fn release(&mut self, only: Option<Slot>, table: &mut Table) -> Vec<(Slot, f64)> {
        self.active
            .extract_if(.., |force| only.is_none_or(|slot| slot == force.input))
            .map(|force| {
                table[force.input] = force.unforced;
                (force.input, force.unforced)
            })
            .collect()
    }
}

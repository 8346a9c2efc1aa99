//! Turns a diagram's names into slots.
//!
//! It takes two passes, so that between them a drive can gain the signals that it consumes from
//! other drives' diagrams.

use std::collections::BTreeMap;

use super::{BlockUse, Compiled, Connection, Diagram, DiagramError, Listing, Origin, Source};
use crate::block::{Pin, TABLE_POINTS, TABLE_VALUES};
use crate::names;
use crate::signal::{Access, Catalog, Number, Signal, Slot, UNBOUNDED, Wire, rounded};

/// Adds T000 to T127, and returns the first.
pub fn declare_tables(catalog: &mut Catalog) -> Slot {
    let point = |position: usize| {
        let (table, within) = (position / (2 * TABLE_POINTS), position % (2 * TABLE_POINTS));
        let axis = if within < TABLE_POINTS { 'x' } else { 'y' };
        Signal::analog("")
            .live(0.0)
            .named(format!("table_{table}_{axis}{}", within % TABLE_POINTS))
            .numbered(Number::new('T', position as u32))
            .about("A point of a look-up table for the TABLE block.")
    };
    let slots: Vec<Slot> = (0..TABLE_VALUES).map(|position| catalog.add(point(position))).collect();
    slots[0]
}

/// Hands out parameter numbers, counting on separately in each file's range.
#[derive(Default)]
struct Numbering(BTreeMap<Number, Number>);

impl Numbering {
    fn next(&mut self, catalog: &Catalog, group: char, from: usize) -> Number {
        // Below these are the core's own parameters.
        let start = match group {
            // A diagram has fewer outputs than pins, and far fewer settings.
            'A' | 'D' => Number::new(group, 400).plus(from * 2 / 3),
            'C' => Number::new(group, 100).plus(from / 6),
            _ => Number::new(group, 0).plus(from),
        };
        let next = self.0.entry(start).or_insert(start);
        *next = catalog.free_number(*next);
        *next
    }
}

/// A diagram whose settings and outputs are in the catalog, and whose inputs are yet to be wired.
pub struct Declared<'a> {
    diagram: &'a Diagram,
    outputs: Vec<Vec<Slot>>,
    /// Every output as `block.pin`, whatever its signal is called.
    by_pin: BTreeMap<String, Slot>,
    numbering: Numbering,
}

impl<'a> Declared<'a> {
    /// Adds the diagram's signals to `catalog`. Of the signals there already, blocks may write
    /// only those in `writable`.
    pub fn new(diagram: &'a Diagram, catalog: &mut Catalog, writable: &[Slot]) -> Result<Self, DiagramError> {
        let mut declared =
            Self { diagram, outputs: Vec::new(), by_pin: BTreeMap::new(), numbering: Numbering::default() };
        for (signal, from, origin) in &diagram.calibrations {
            check_spelling(&signal.name, *origin)?;
            check_unused(&signal.name, catalog, *origin)?;
            let number = declared.numbering.next(catalog, 'C', *from);
            catalog.add(signal.clone().numbered(number));
        }
        let mut writers = BTreeMap::new();
        for block in &diagram.blocks {
            declared.declare_outputs(block, catalog, writable, &mut writers)?;
        }
        Ok(declared)
    }

    fn declare_outputs(
        &mut self,
        block: &'a BlockUse,
        catalog: &mut Catalog,
        writable: &[Slot],
        writers: &mut BTreeMap<Slot, &'a str>,
    ) -> Result<(), DiagramError> {
        check_spelling(&block.name, block.origin)?;
        let renamed = by_position(block, &block.outputs, block.spec.outputs, "output")?;
        let mut slots = Vec::new();
        for (position, (pin, renamed)) in block.spec.outputs.iter().zip(renamed).enumerate() {
            let (name, origin) = match renamed {
                Some(connection) => (connection.to.clone(), connection.origin),
                None if position == 0 => (block.name.clone(), block.origin),
                None => (output_name(block, pin), block.origin),
            };
            let slot = match catalog.find(&name) {
                Some(slot) => {
                    if let Some(writer) = writers.get(&slot) {
                        let cause =
                            format!("`{name}` has two writers: blocks `{writer}` and `{}`", block.name);
                        return Err(origin
                            .error(cause, "give this output another name, and rewire what should read it"));
                    }
                    if !writable.contains(&slot) {
                        let cause = format!(
                            "block `{}` would write `{name}`, which belongs to the drive",
                            block.name
                        );
                        return Err(origin.error(cause, "choose another name"));
                    }
                    check_wire(block, pin, &catalog[slot], origin)?;
                    slot
                }
                None => {
                    if renamed.is_some() {
                        check_spelling(&name, origin)?;
                    }
                    let group = if pin.wire == Wire::Bit { 'D' } else { 'A' };
                    let number = self.numbering.next(catalog, group, block.numbered_from);
                    let mut signal = Signal::carrying(pin.wire).named(name).numbered(number).about(pin.about);
                    if position == 0 {
                        signal.unit.clone_from(&block.unit);
                        signal.about = block.about.clone().unwrap_or(signal.about);
                    }
                    catalog.add(signal)
                }
            };
            writers.insert(slot, &block.name);
            let key = names::normal(&format!("{}.{}", block.name, pin.name));
            if self.by_pin.insert(key, slot).is_some() {
                return Err(block
                    .origin
                    .error(format!("there are two blocks called `{}`", block.name), "rename one"));
            }
            slots.push(slot);
        }
        self.outputs.push(slots);
        Ok(())
    }

    /// Wires the inputs, adding a P parameter for each. `tables` is from [`declare_tables`].
    pub fn wire(mut self, catalog: &mut Catalog, tables: Slot) -> Result<Listing, DiagramError> {
        let mut blocks = Vec::new();
        for (block, outputs) in self.diagram.blocks.iter().zip(std::mem::take(&mut self.outputs)) {
            let wired = by_position(block, &block.inputs, block.spec.inputs, "input")?;
            let mut links = Vec::new();
            for (pin, connection) in block.spec.inputs.iter().zip(wired) {
                let source = match connection {
                    Some(connection) => self.source(block, pin, connection, catalog)?,
                    None => constant(catalog, pin.wire, pin.default),
                };
                let name = format!("{}.{}", block.name, names::normal(pin.name));
                check_unused(&name, catalog, block.origin)?;
                let link = Signal::link(pin.wire)
                    .default(source.as_link())
                    .named(name)
                    .numbered(self.numbering.next(catalog, 'P', block.numbered_from))
                    .about(format!("Feeds pin {} of {} block {}.", pin.name, block.spec.name, block.name));
                links.push(catalog.add(link));
            }
            let (name, sheet) = (block.name.clone(), block.sheet.clone());
            blocks.push(Compiled { name, sheet, spec: block.spec, task: block.task, links, outputs });
        }
        Ok(Listing { blocks, tables })
    }

    fn source(
        &self,
        block: &BlockUse,
        pin: &Pin,
        connection: &Connection<Source>,
        catalog: &mut Catalog,
    ) -> Result<Slot, DiagramError> {
        let origin = connection.origin;
        let refuse = |what: &str, fix: String| {
            origin.error(format!("pin {} of `{}` cannot take {what}", pin.name, block.name), fix)
        };
        match (&connection.to, pin.wire) {
            (Source::Signal(name), _) => {
                let slot = self.by_pin.get(&names::normal(name)).copied().or_else(|| catalog.find(name));
                let slot = slot.ok_or_else(|| {
                    let fix = if name.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '.') {
                        "give a constant as a number with no quotes or unit, or add a calibration".to_owned()
                    } else {
                        catalog.advice(name)
                    };
                    origin.error(format!("there is no signal `{name}`"), fix)
                })?;
                check_wire(block, pin, &catalog[slot], origin)?;
                Ok(slot)
            }
            (Source::Bit(on), Wire::Bit) => Ok(constant(catalog, Wire::Bit, f64::from(*on))),
            (Source::Bit(_), Wire::Analog) => Err(refuse("a bit", "it is analog; give a number".to_owned())),
            (&Source::Number(value), Wire::Bit) if value == 0.0 || value == 1.0 => {
                Ok(constant(catalog, Wire::Bit, value))
            }
            (&Source::Number(value), Wire::Bit) => {
                Err(refuse(&rounded(value), "it is a bit; give true or false".to_owned()))
            }
            (&Source::Number(value), Wire::Analog) => {
                pin.check(value).map_err(|allowed| refuse(&rounded(value), allowed))?;
                Ok(constant(catalog, Wire::Analog, value))
            }
        }
    }
}

impl Pin {
    /// Checks a value that a user gives to this input, or says what is allowed.
    pub fn check(&self, value: f64) -> Result<(), String> {
        let (min, max) = self.range;
        match self.wire {
            Wire::Bit if value != 0.0 && value != 1.0 => Err("allowed: 0 or 1".to_owned()),
            Wire::Analog if !(min..=max).contains(&value) && max == UNBOUNDED && min > -UNBOUNDED => {
                Err(format!("allowed: {} or more", rounded(min)))
            }
            Wire::Analog if !(min..=max).contains(&value) => {
                Err(format!("allowed: {} to {}", rounded(min), rounded(max)))
            }
            _ => Ok(()),
        }
    }
}

/// `block.pin`, or `block.pin_out` where an input pin has the same name.
fn output_name(block: &BlockUse, pin: &Pin) -> String {
    let suffix = if block.spec.input(pin.name).is_some() { "_out" } else { "" };
    format!("{}.{}{suffix}", block.name, names::normal(pin.name))
}

/// The connection of each of `pins`.
fn by_position<'c, T>(
    block: &BlockUse,
    connections: &'c [Connection<T>],
    pins: &[Pin],
    direction: &str,
) -> Result<Vec<Option<&'c Connection<T>>>, DiagramError> {
    let known = || pins.iter().map(|pin| pin.name);
    let mut found = vec![None; pins.len()];
    for connection in connections {
        let position = names::position(&connection.pin, known()).ok_or_else(|| {
            let cause = format!("a {} block has no {direction} `{}`", block.spec.name, connection.pin);
            connection.origin.error(cause, names::advice(&connection.pin, known()))
        })?;
        found[position] = Some(connection);
    }
    Ok(found)
}

fn check_wire(block: &BlockUse, pin: &Pin, signal: &Signal, origin: Origin) -> Result<(), DiagramError> {
    let (what, fix) = match signal.wire() {
        Some(wire) if wire == pin.wire => return Ok(()),
        Some(Wire::Bit) => ("a bit", "an ANALOG SELECT block turns a bit into a number"),
        Some(Wire::Analog) => ("analog", "a COMPARATOR block turns a number into a bit"),
        None => ("a configuration parameter", "wire the signal that it points to"),
    };
    let cause =
        format!("`{}` is {what}, but pin {} of `{}` is {}", signal.name, pin.name, block.name, pin.wire);
    Err(origin.error(cause, fix))
}

fn check_spelling(name: &str, origin: Origin) -> Result<(), DiagramError> {
    let cause = || format!("`{name}` cannot be a name");
    if Number::parse(name).is_some() || names::position(name, ["true", "false", "default"]).is_some() {
        return Err(origin.error(cause(), "it reads as a parameter number or a value; choose another"));
    }
    names::check_identifier(name).map_err(|fix| origin.error(cause(), fix))
}

fn check_unused(name: &str, catalog: &Catalog, origin: Origin) -> Result<(), DiagramError> {
    match catalog.find(name) {
        Some(_) => {
            Err(origin.error(format!("the drive has a signal `{name}` already"), "choose another name"))
        }
        None => Ok(()),
    }
}

/// The hidden signal that holds `value`, shared by all pins that are set to it.
fn constant(catalog: &mut Catalog, wire: Wire, value: f64) -> Slot {
    let name = match wire {
        Wire::Bit => (value != 0.0).to_string(),
        // The brackets keep a minus sign from being trimmed as a separator.
        Wire::Analog => format!("({value})"),
    };
    catalog.find(&name).unwrap_or_else(|| {
        catalog.add(Signal::carrying(wire).named(name).default(value).access(Access::Hidden))
    })
}

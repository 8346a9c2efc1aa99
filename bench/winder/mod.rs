//! A scan of the `winder` application, against the same law as one plain function.

mod law;

use std::hint::black_box;

use lineshaft_config::line::Design;
use lineshaft_control::program::{Listing, Program};
use lineshaft_control::signal::{Catalog, Slot, Table};
use lineshaft_control::time::cycles;
use lineshaft_sim_plant::run::Rig;

use self::law::{Inputs, Outputs, Settings, Winder};
use crate::lines;
use crate::report::{Unit, fastest};

/// What the rewind's application is given while the line takes up its slack, ramps and runs.
struct Recording {
    catalog: Catalog,
    listing: Listing,
    slots: [Slot; Inputs::COUNT],
    scans: Vec<[f64; Inputs::COUNT]>,
}

impl Recording {
    fn take() -> Self {
        let simulation = lines::simulate(lines::REWINDER);
        let node = simulation.directory.node("rewind").unwrap();
        let Design::Drive(drive) = &simulation.designs[node] else { panic!("the rewind is a drive") };
        let catalog = simulation.directory.nodes()[node].catalog.clone();
        let slots = Inputs::NAMES.map(|name| catalog.find(name).expect(name));
        let mut rig = lines::start(&simulation);
        let scan = |_| {
            rig.step();
            slots.map(|slot| rig.values(node)[slot.index()])
        };
        let scans = (0..cycles(20.0)).map(scan).collect();
        lines::assert_running(&simulation, &mut rig);
        Self { catalog, listing: drive.listing.clone(), slots, scans }
    }

    fn slot(&self, name: &str) -> Slot {
        self.catalog.find(name).expect(name)
    }

    fn plain(&self, table: &Table) -> Winder {
        let curve = |axis| std::array::from_fn(|point| table[self.slot(&format!("table_3_{axis}{point}"))]);
        let settings = Settings::from(Settings::NAMES.map(|name| table[self.slot(name)]));
        Winder::new(settings, [curve('x'), curve('y')], table[self.slot("diameter")])
    }

    fn scan(&self, inputs: &[f64; Inputs::COUNT], program: &mut Program, table: &mut Table) {
        self.slots.iter().zip(inputs).for_each(|(slot, value)| table[*slot] = *value);
        program.cycle(table);
    }
}

/// Checks that the two agree in every scan, in each mode and with each taper, and that no scan allocates.
pub(crate) fn check() {
    let recording = Recording::take();
    let outputs = Outputs::NAMES.map(|name| (name, recording.slot(name)));
    for (mode, taper_law) in (0..5).zip((0..3).cycle()) {
        let mut table = recording.catalog.defaults();
        let choices = [("mode", f64::from(mode)), ("taper_law", f64::from(taper_law)), ("taper", 30.0)];
        let curve = [("table_3_y0", 1.0), ("table_3_x1", 1.0), ("table_3_y1", 0.5)];
        choices.into_iter().chain(curve).for_each(|(name, value)| table[recording.slot(name)] = value);
        let (mut program, mut plain) =
            (Program::new(recording.listing.clone(), &table), recording.plain(&table));
        for (number, inputs) in recording.scans.iter().enumerate() {
            let allocations =
                allocation_counter::measure(|| recording.scan(inputs, &mut program, &mut table));
            assert_eq!(allocations.count_total, 0, "scan {number} allocates");
            for ((name, slot), theirs) in outputs.iter().zip(plain.scan(&Inputs::from(*inputs)).values()) {
                let ours = table[*slot];
                assert!(
                    (ours - theirs).abs() <= 1e-9 * (1.0 + ours.abs()),
                    "in mode {mode}, scan {number} gives `{name}` {ours}, but bench/winder/law.rs gives {theirs}"
                );
            }
        }
    }
}

pub(crate) fn against_a_plain_function() {
    check();
    let recording = Recording::take();
    let mut table = recording.catalog.defaults();
    let (mut program, mut plain) = (Program::new(recording.listing.clone(), &table), recording.plain(&table));
    let given: Vec<Inputs> = recording.scans.iter().copied().map(Inputs::from).collect();
    let mut by_blocks =
        || recording.scans.iter().for_each(|inputs| recording.scan(inputs, &mut program, &mut table));
    let mut by_function =
        || given.iter().for_each(|inputs| _ = black_box(black_box(&mut plain).scan(inputs)));
    let allocations = allocation_counter::measure(&mut by_blocks).count_total;
    let [blocks, function] =
        fastest(500, [&mut by_blocks, &mut by_function]).map(|time| time / given.len() as f64);
    Unit::Seconds.compare(("A scan of `winder`", blocks), ("One plain function", function), 3.0);
    Unit::Count.limit("Its allocations", allocations as f64, 0.0);
}

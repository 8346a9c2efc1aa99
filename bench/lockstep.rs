//! Direct lockstep: against the plant's integration, and as a line grows.

use lineshaft_control::time::{CYCLE, cycles};
use lineshaft_sim_plant::run::Rig;
use lineshaft_sim_plant::{Direct, Simulation};

use crate::lines;
use crate::report::{Unit, fastest, note};

const ROUNDS: usize = 1000;
const CYCLES: u32 = 100;

fn at_speed(simulation: &Simulation) -> Direct {
    let mut rig = lines::start(simulation);
    (0..cycles(60.0)).for_each(|_| rig.step());
    lines::assert_running(simulation, &mut rig);
    rig
}

pub(crate) fn against_integration() {
    let simulation = lines::simulate(lines::REWINDER);
    let (mut rig, mut integrate) = (at_speed(&simulation), simulation.integration());
    let times = fastest(
        ROUNDS,
        [&mut || (0..CYCLES).for_each(|_| rig.step()), &mut || (0..CYCLES).for_each(|_| integrate())],
    );
    lines::assert_running(&simulation, &mut rig);
    let [whole, plant] = times.map(|time| time / f64::from(CYCLES));
    Unit::Seconds.compare(
        ("A cycle of the rewinder in direct lockstep", whole),
        ("Its plant's integration", plant),
        3.0,
    );
    note("The same, over real time", &format!("{:.0} times", CYCLE / whole));
}

pub(crate) fn as_a_line_grows() {
    let [(long, mut of_80), (short, mut of_8)] = [80, 8].map(|sections| {
        let simulation = lines::simulate(&lines::of_sections(sections));
        let rig = at_speed(&simulation);
        (simulation, rig)
    });
    let times = fastest(
        ROUNDS,
        [&mut || (0..CYCLES / 10).for_each(|_| of_80.step()), &mut || (0..CYCLES).for_each(|_| of_8.step())],
    );
    lines::assert_running(&long, &mut of_80);
    lines::assert_running(&short, &mut of_8);
    let [at_80, at_8] = times.map(|time| time / f64::from(8 * CYCLES));
    Unit::Seconds.compare(("A section's cycle, of 80 sections", at_80), ("Of 8", at_8), 1.3);
}

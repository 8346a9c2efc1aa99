//! The lines that are measured.

use lineshaft_config::{Line, Scalar, Source};
use lineshaft_control::node::Request;
use lineshaft_control::time::cycles;
use lineshaft_sim_plant::run::Rig;
use lineshaft_sim_plant::{Direct, Simulation};

pub(crate) const REWINDER: &str = include_str!("../lines/rewinder/line.toml");
pub(crate) const SPEED: &str = "100 m/min";

/// The rewinder, with its pull roll repeated until it has this many sections.
pub(crate) fn of_sections(count: usize) -> String {
    const HEADING: &str = "[[section]]";
    let mut parts: Vec<String> = REWINDER.split(HEADING).map(str::to_owned).collect();
    let pull = parts[3].clone();
    parts.splice(4..4, (5..=count).map(|number| pull.replace("\"pull\"", &format!("\"pull{number}\""))));
    parts.join(HEADING)
}

pub(crate) fn simulate(line: &str) -> Simulation {
    Simulation::new(Line::parse(Source::new("line.toml", line)).unwrap())
}

/// The line at power-up, told to run.
pub(crate) fn start(simulation: &Simulation) -> Direct {
    let (directory, mut rig) = (&simulation.directory, Direct::new(simulation.power_up(1)));
    let setpoint = directory.find("line.speed_setpoint").unwrap();
    let speed = directory.value(setpoint, &Scalar::Text(SPEED.to_owned())).unwrap();
    (0..cycles(1.0)).for_each(|_| rig.step());
    rig.request(setpoint.node, &Request::Write(vec![(setpoint.slot, speed)])).unwrap();
    rig.request(setpoint.node, &Request::Command("run".to_owned())).unwrap();
    rig
}

/// A line that has tripped would be cheap to simulate.
pub(crate) fn assert_running(simulation: &Simulation, rig: &mut Direct) {
    let state = simulation.directory.find("line.state").unwrap();
    assert_eq!(simulation.directory.word(state, rig.read(state)), Some("running"));
}

//! Real I/O in simulated time, against a rack that answers each cycle's outputs by the next.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::sync::{Arc, Mutex};

use lineshaft_config::line::fieldbus::Point;
use lineshaft_config::{Line, Source};
use lineshaft_control::node::Request;
use lineshaft_control::time::{CYCLE, cycles};
use lineshaft_sim_plant::run::Rig;
use lineshaft_sim_plant::{Direct, RemoteIo, Simulation};

use crate::support::{Folder, assert_scenarios_pass, edit, lineshaft, path, read};

const STAND: &str = include_str!("../../lines/test-stand/line.toml");
/// Of the motor of `pull`: 475 V of its 500 at 1750 rpm, and its roll through 3.2 to 1.
const TORQUE_CONSTANT: f64 = 475.0 / (1750.0 * PI / 30.0);
const INERTIA: f64 = 0.05 + 1.0 / (3.2 * 3.2);
const WEB_PER_RADIAN: f64 = 0.125 / 3.2;

/// An ideal motor.
#[derive(Default)]
struct Bench {
    points: Vec<Point>,
    terminals: BTreeMap<String, f64>,
    speed: f64,
    is_stale: bool,
}

struct Rack(Mutex<Bench>);

impl RemoteIo for Rack {
    fn swap(&self, _: usize, values: &mut [f64]) -> bool {
        let Bench { points, terminals, speed, is_stale } = &mut *self.0.lock().unwrap();
        for (point, value) in points.iter().zip(values) {
            let terminal = terminals.entry(point.name.clone()).or_default();
            if point.terminal.is_output() { *terminal = *value } else { *value = *terminal }
        }
        let [contact, current, field] = ["m_contactor", "current_reference", "field_reference"]
            .map(|name| terminals[&format!("pull.{name}")]);
        let readings = [
            ("motor_speed", *speed),
            ("armature_volts", TORQUE_CONSTANT * *speed),
            ("current", current),
            ("field_current", field),
            ("contact_closed", contact),
        ];
        terminals.extend(readings.map(|(name, value)| (format!("pull.{name}"), value)));
        *speed = contact * (*speed + TORQUE_CONSTANT * current / INERTIA * CYCLE);
        !*is_stale
    }
}

struct Stand {
    simulation: Simulation,
    rig: Direct,
    rack: Arc<Rack>,
}

impl Stand {
    fn new(text: &str) -> Self {
        let simulation = Simulation::new(Line::parse(Source::new("line.toml", text)).unwrap());
        let points = simulation.fieldbuses.racks[0].points.clone();
        let rack = Arc::new(Rack(Mutex::new(Bench { points, ..Bench::default() })));
        let mut nodes = simulation.power_up(0);
        *nodes.last_mut().unwrap() = simulation.plant_on(rack.clone());
        let mut stand = Self { rig: Direct::new(nodes), simulation, rack };
        stand.pass(0.5);
        stand
    }

    /// At 1 m/s.
    fn running() -> Self {
        let mut stand = Self::new(STAND);
        stand.command("run");
        stand.pass(25.0);
        assert_eq!(stand.word("line.state"), "running");
        stand
    }

    fn pass(&mut self, seconds: f64) {
        (0..cycles(seconds)).for_each(|_| self.rig.step());
    }

    fn command(&mut self, name: &str) {
        self.rig.request(0, &Request::Command(name.to_owned())).unwrap();
    }

    fn get(&mut self, name: &str) -> f64 {
        self.rig.read(self.simulation.directory.find(name).unwrap())
    }

    fn word(&mut self, name: &str) -> String {
        let (value, directory) = (self.get(name), &self.simulation.directory);
        directory.show(directory.find(name).unwrap(), value)
    }

    fn bench(&self) -> std::sync::MutexGuard<'_, Bench> {
        self.rack.0.lock().unwrap()
    }

    fn terminal(&self, name: &str) -> f64 {
        self.bench().terminals[name]
    }
}

#[test]
fn a_real_motor_keeps_pace_with_a_simulated_line_and_holds_its_web() {
    let mut stand = Stand::running();
    assert!((stand.bench().speed * WEB_PER_RADIAN - 1.0).abs() < 1e-3);
    for (section, tension) in [("pull", 200.0), ("rewind", 180.0)] {
        assert!((stand.get(&format!("plant.{section}.tension")) / tension - 1.0).abs() < 0.02, "{section}");
    }
}

/// With half a cycle of hold, that is the 3.5 cycles that the loops are tuned for.
#[test]
fn a_change_of_speed_is_answered_in_three_cycles() {
    let (mut stand, mut twin) = (Stand::running(), Stand::running());
    stand.bench().speed += 1.0;
    let differs = |_: &u32| {
        stand.rig.step();
        twin.rig.step();
        stand.terminal("pull.current_reference") != twin.terminal("pull.current_reference")
    };
    assert_eq!((0..10).find(differs), Some(3));
}

#[test]
fn an_output_of_a_limit_switch_is_on_for_its_dwell_to_within_half_a_cycle() {
    let (mut stand, mut cycles_on) = (Stand::running(), 0);
    for _ in 0..cycles(5.0) {
        stand.rig.step();
        // A turn takes a second, and the dwell is from 90° to 270°.
        let past_the_middle = (stand.get("plant.gluer.turns") + CYCLE / 2.0).rem_euclid(1.0) - 0.5;
        let is_on = stand.terminal("gluer.output_1") == 1.0;
        assert!(is_on == (past_the_middle.abs() < 0.25) || (past_the_middle.abs() - 0.25).abs() < 1e-3);
        cycles_on += i32::from(is_on);
    }
    assert!((cycles_on - 300).abs() <= 5);
}

#[test]
fn one_stale_cycle_trips_the_drive_and_the_switch_until_a_reset_and_a_start() {
    let mut stand = Stand::running();
    stand.bench().is_stale = true;
    stand.rig.step();
    stand.bench().is_stale = false;
    stand.rig.step();
    assert_eq!([stand.word("pull.fault"), stand.word("gluer.fault")], ["converter-lost", "plant-lost"]);
    for _ in 0..cycles(15.0) {
        let outputs = ["pull.m_contactor", "pull.current_reference", "gluer.output_1"];
        assert_eq!(outputs.map(|name| stand.terminal(name)), [0.0; 3]);
        stand.rig.step();
    }
    assert_eq!(stand.word("line.state"), "faulted");
    stand.command("reset");
    stand.pass(2.0);
    assert_eq!((stand.terminal("pull.m_contactor"), stand.word("gluer.fault")), (0.0, "none".to_owned()));
    stand.command("tension-on");
    stand.pass(0.2);
    assert_eq!(stand.terminal("pull.m_contactor"), 1.0);
}

#[test]
fn a_drive_that_falls_silent_loses_its_real_contact() {
    let mut stand = Stand::running();
    let pull = stand.simulation.directory.node("pull").unwrap();
    let silence = Request::Disturb("converter".to_owned(), lineshaft_control::node::Disturbance::Silence);
    stand.rig.request(pull, &silence).unwrap();
    stand.pass(0.11);
    assert_eq!([stand.terminal("pull.m_contactor"), stand.terminal("pull.current_reference")], [0.0; 2]);
}

#[test]
fn a_wired_sensor_replaces_the_models_and_an_unwired_one_does_not() {
    let cell = "{ signal = \"pull.tension\", input = 6, type = \"REAL\" },\n{ signal = \"alive\"";
    let mut stand = Stand::new(&edit(&edit(STAND, "[\"pull.tension\"]", "[]"), "{ signal = \"alive\"", cell));
    stand.bench().terminals.insert("pull.tension".to_owned(), 123.0);
    stand.pass(0.1);
    assert_eq!([stand.get("pull.tension"), stand.get("pull.line_freq")], [123.0, 60.0]);
}

#[test]
fn the_loops_are_tuned_for_the_delay_and_a_scenario_rehearses_it() {
    lineshaft(&["check", &path("lines/test-stand/line.toml")]).says(0, &["22.5 ms that real I/O adds"]);
    for millis in [0.0, 10.0, 50.0] {
        let text = edit(STAND, "delay = \"10 ms\"", &format!("delay = \"{millis} ms\""));
        let tuning = Line::parse(Source::new("line.toml", text)).unwrap().tuning;
        assert!(tuning.speed_bandwidth * (3.5 * CYCLE + millis / 1e3 + 0.006) <= 0.5);
    }
    assert_scenarios_pass("test-stand");
}

/// The line with every section and every span real.
fn all_real(line: &str) -> String {
    let points =
        ["unwind", "lead", "pull", "rewind"].into_iter().zip((0..).step_by(20)).flat_map(|(node, at)| {
            let numbers =
                ["current_reference", "motor_speed", "current", "armature_volts", "field_current", "tension"];
            let numbers = (at..)
                .step_by(2)
                .zip(numbers)
                .map(|(at, name)| (name, format!("holding = {at}, type = 'REAL'")));
            let bits =
                [("m_contactor", format!("coil = {at}")), ("contact_closed", format!("discrete = {at}"))];
            numbers
                .chain(bits)
                .map(move |(name, place)| format!("{{ signal = '{node}.{name}', {place} }},\n"))
        });
    format!("{}points = [{}]", &line[..line.find("simulated = [").unwrap()], points.collect::<String>())
}

#[test]
fn a_real_web_that_bounces_too_fast_gets_slow_loops_and_a_warning() {
    let (folder, rehearsal) = (Folder::new(), read("lines/test-stand/scenarios/rehearsal.toml"));
    let (paper, film) = (all_real(STAND), all_real(&edit(STAND, "2.8 GPa", "0.5 GPa")));
    folder.check(&paper).says(0, &["the speed loops can have only 1 rad/s"]);
    assert!(!folder.check(&film).ok().contains("warning"));
    for line in [paper, film] {
        folder.test(&line, &rehearsal, &[]).ok();
    }
}

#[test]
fn a_real_roll_may_not_pull_a_simulated_web_by_torque() {
    let line = edit(STAND, "\"load-cell\"\ntension = \"200 N\"", "\"torque\"\ntension = \"200 N\"");
    Folder::new().check(&line).says(2, &["`pull` pulls by torque"]);
}

#[test]
fn each_mistake_is_refused_with_its_place_and_cause() {
    let scale = "raw = [0, 27648], range = [\"0 %\", \"100 %\"]";
    let mistakes = [
        ("127.0.0.1:5502", "0.0.0.0", "no rack can be there"),
        ("127.0.0.1:5502", "localhost2:5502", "not an IP address"),
        ("\"100 ms\"", "\"1 ms\"", "out of range"),
        ("[\"pull.tension\"]", "[\"pull.motor_speed\"]", "twice"),
        ("[\"pull.tension\"]", "[\"pull.nip_lift\"]", "cannot be left simulated"),
        ("[\"pull.tension\"]", "[\"pull.tension\", \"lead.current\"]", "`lead.m_contactor` is not wired"),
        ("pull.m_contactor", "pul.m_contactor", "did you mean `pull`"),
        ("pull.m_contactor", "pull.tach_count_1", "no terminal"),
        ("gluer.output_1", "gluer.output_33", "`output_32`"),
        ("coil = 1", "coil = 0", "`pull.m_contactor` is at that address"),
        ("coil = 1", "discrete = 1", "cannot be written"),
        ("coil = 1", "coil = 1, holding = 7", "needs one address"),
        ("coil = 1", "coil = 1, invert = true", "takes no `invert`"),
        ("coil = 1", "holding = 7", "say which with `bit`"),
        ("holding = 1,", "coil = 5,", "is a number"),
        ("holding = 1,", "holding = 65535, type = \"REAL\",", "past the last register"),
        ("bit = 0", "bit = 16", "0 to 15"),
        (scale, "raw = [0, 27648]", "needs both"),
        ("[0, 27648]", "[0, 65535]", "no INT is 65535"),
        ("[0, 27648]", "[0, nan]", "no INT is NaN"),
        ("[0, 27648]", "[5, 5]", "two different ends"),
        ("\"-40 A\"", "\"4 A\"", "has none"),
        ("\"-750 V\"", "\"-750 A\"", "V"),
    ];
    let folder = Folder::new();
    for (right, wrong, cause) in mistakes {
        let place = format!("line.toml:{}:", STAND[..=STAND.find(right).unwrap()].lines().count());
        folder.check(&STAND.replacen(right, wrong, 1)).says(2, &[&place, cause]);
    }
    folder.check(&edit(STAND, "[\"pull.tension\"]", "[]")).says(2, &["`pull.tension` is not wired"]);
}

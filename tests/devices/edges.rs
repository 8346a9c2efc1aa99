//! Where the limit switch's edges fall on the plant's true angle, from `--edges`.

use crate::rewinder_with;
use crate::script::{Edge, Run, Script};
use crate::support::read;

/// Half a turn, one degree (a tenth of a tick at 600 rpm), and a dwell through zero.
const DWELLS: [[f64; 2]; 3] = [[90.0, 270.0], [45.0, 46.0], [350.0, 20.0]];
const TURNS: &str = "plant.gluer.turns";

fn line() -> String {
    let outputs =
        (1..).zip(DWELLS).map(|(number, dwell)| format!("{{ number = {number}, dwells = [{dwell:?}] }},"));
    rewinder_with(&format!("output = [{}]", outputs.collect::<String>()))
}

/// Asserts that an output has exactly the edges that a shaft passes on its way from `start` to the end
/// of the run, in one direction. Returns each edge with its error in degrees.
fn errors(run: &Run, output: u8, [on, off]: [f64; 2], start: f64) -> Vec<(Edge, f64)> {
    let turns = run.trace.numbers(TURNS);
    let (from, to) = (turns[(start * 120.0) as usize], turns[turns.len() - 1]);
    let (least, most) = (from.min(to), from.max(to));
    let mut expected: Vec<(f64, bool)> = (least.floor() as i32..=most.floor() as i32)
        .flat_map(|turn| {
            [(on, to > from), (off, to < from)].map(|(at, on)| (f64::from(turn) + at / 360.0, on))
        })
        .filter(|(turns, _)| (least..most).contains(turns))
        .collect();
    expected.sort_by(|a, b| (a.0 - from).abs().total_cmp(&(b.0 - from).abs()));
    let edges: Vec<Edge> = run.edges_of(output).into_iter().filter(|edge| edge.time >= start).collect();
    let states: Vec<bool> = edges.iter().map(|edge| edge.on).collect();
    assert_eq!(edges.len(), expected.len(), "the number of edges of output {output}");
    assert!(states.into_iter().eq(expected.iter().map(|(_, on)| *on)));
    edges
        .into_iter()
        .zip(expected)
        .map(|(edge, (turns, _))| (edge, 360.0 * (edge.turns - turns).abs()))
        .collect()
}

fn assert_on_angle(run: &Run, what: &str, during: std::ops::Range<f64>) {
    let all = (1..).zip(DWELLS).flat_map(|(output, dwell)| errors(run, output, dwell, 1.0));
    let errors: Vec<f64> =
        all.filter(|(edge, _)| during.contains(&edge.time)).map(|(_, error)| error).collect();
    let worst = errors.iter().copied().fold(0.0, f64::max);
    println!("{what}: {} edges, worst {worst:.3} degree", errors.len());
    assert!(errors.len() >= 6 && worst <= 0.1);
}

#[test]
fn the_smallest_entry_fires_once_a_turn_on_the_rewinder() {
    let pls = "group = [{ scale = 360, outputs = [1, 2] }]\noutput = [{ number = 1, dwells = [[90, 270]] }]";
    let scenario = format!("record = [{TURNS:?}]\n{}", read("lines/rewinder/scenarios/start-run-stop.toml"));
    let run = Script::from_text(scenario).play(&rewinder_with(pls));
    assert_eq!(run.edges.header, ["time", "node", "output", "state", "turns"]);
    assert!(run.edges.words("node").iter().all(|node| *node == "gluer"));
    let errors = errors(&run, 1, DWELLS[0], 0.0);
    let worst = errors.iter().map(|(_, error)| *error).fold(0.0, f64::max);
    println!("to 1500 rpm and back: {} edges, worst {worst:.3} degree", errors.len());
    assert!(errors.len() > 3000 && errors.len() == run.edges.rows.len() && worst <= 0.1);
}

#[test]
fn at_constant_speed_every_edge_is_there_and_within_a_tenth_of_a_degree() {
    let stages = || {
        (0..).map(|stage| 1.0 + 30.0 * f64::from(stage)).zip([3.0, 17.0, 60.0, 137.0, 360.0, 599.0, 600.0])
    };
    let script = stages().fold(Script::new(225.0), |script, (at, rpm)| script.run_at(at, 0.4 * rpm));
    let run = script.command(211.0, "stop").record(&[TURNS]).play(&line());
    for (at, rpm) in stages() {
        assert_on_angle(&run, &format!("{rpm} rpm"), at + 6.0..at + 30.0);
    }
    assert_on_angle(&run, "with the ramps", 1.0..225.0);
}

#[test]
fn a_section_jogged_backwards_meets_every_edge_from_the_other_side() {
    let script = Script::unthreaded(45.0)
        .record(&[TURNS])
        .set(0.5, "pull.jog_input", "loc_bit_1")
        .set(0.5, "pull.jog_ref", "-12 m/min")
        .set(1.0, "pull.loc_bit_1", 1)
        .set(12.0, "pull.jog_ref", "-240 m/min")
        .set(33.0, "pull.loc_bit_1", 0)
        .near("gluer.speed", 23.0..=33.0, "-600 rpm", "1 rpm");
    let run = script.play(&line());
    assert_on_angle(&run, "-30 rpm", 4.0..12.0);
    assert_on_angle(&run, "-600 rpm", 23.0..33.0);
}

#[test]
fn a_shaft_at_rest_under_tension_among_setpoints_repeats_nothing() {
    // Dwells of 0.01 degree, side by side around the place where the shaft rests.
    let dwell =
        |number| format!("{{ number = {number}, dwells = [[{}, {}]] }},", 8984 + number, 8985 + number);
    let outputs: Vec<u16> = (1..=32).collect();
    let dwells: String = outputs.iter().map(dwell).collect();
    let pls = format!("group = [{{ scale = 36000, outputs = {outputs:?} }}]\noutput = [{dwells}]");
    let script = Script::new(80.0)
        .record(&[TURNS])
        .command(1.0, "tension-on")
        .set(19.0, "gluer.home_position", 9000)
        .command_on(19.0, "home", "gluer")
        .is("line.state", 19.0..=80.0, "stopped");
    let run = script.play(&rewinder_with(&pls));
    let turns = &run.trace.numbers(TURNS)[19 * 120..];
    let wander = 360.0 * turns.iter().map(|now| (now - turns[0]).abs()).fold(0.0, f64::max);
    let pulses: Vec<usize> =
        (1..=32).map(|output| run.edges_of(output).iter().filter(|edge| edge.on).count()).collect();
    println!("at rest, wandering {wander:.3} degree: pulses {pulses:?}");
    assert_eq!(pulses.into_iter().max(), Some(1));
}

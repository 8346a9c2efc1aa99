use std::f64::consts::PI;

use crate::rig::{Rig, numbered, rig};

#[test]
fn boards_copy_their_terminals() {
    let users = (7..=14).map(|n| format!("USER {n}")).collect();
    let mut runs = vec![
        ("DIGITAL IN", users, numbered("START", "START", 8)),
        ("RESOLVER 1", numbered("BIT1", "BIT", 16), numbered("D IN", "D IN", 16)),
        ("RESOLVER 1", numbered("DO 1", "DO ", 2), numbered("DOUT1", "DOUT", 2)),
    ];
    for name in ["SBXDIA", "SBXDIA4"] {
        runs.push((name, numbered("DIN1", "DIN", 8), numbered("DI1", "DI", 8)));
        runs.push((name, numbered("DO1", "DO", 4), numbered("DOUT1", "DOUT", 4)));
    }
    for (name, inputs, outputs) in runs {
        for bit in 0..inputs.len() {
            assert_eq!(rig(name).bits(&inputs, 1 << bit).scans(1).number(&outputs), 1 << bit, "{name}");
        }
    }
}

#[test]
fn frequency_out_stays_in_the_range_of_the_board() {
    rig("FREQUENCY OUT")
        .check("SPAN=100, OFF=10100, INP=25", "OUT=12600")
        .check("INP=-100", "OUT=200")
        .check("INP=500", "OUT=20200");
}

#[test]
fn resolver_reads_one_to_four_digits() {
    let bits = numbered("BIT1", "BIT", 16);
    rig("RESOLVER 1").bits(&bits, 0x450).check("CNT 2=1, SPAN=2, ZERO=100", "RES=1000");
    rig("RESOLVER 1")
        .bits(&bits, 0x9876)
        .check("", "RES=6")
        .check("CNT 1=1", "RES=76")
        .check("CNT 2=1", "RES=9876")
        .bits(&bits, 0x12A4)
        .check("", "RES=9876");
}

/// The name of each roll's block, and the roll's number.
const ROLLS: [(&str, u32); 6] =
    [("SBXDIA", 1), ("SBXDIA", 2), ("SBXDIA4", 1), ("SBXDIA4", 2), ("SBXDIA4", 3), ("SBXDIA4", 4)];

/// Ends a turn of `roll` at this count of edges, and returns its diameter.
fn pickup(board: &mut Rig, roll: u32, edges: f64) -> f64 {
    let pin = format!("PICKUP{roll}");
    board.put(&pin, 0.0).scans(1).put("EDGES", edges).put(&pin, 1.0).scans(1).get(&format!("DIA{roll}"))
}

#[test]
fn a_diameter_takes_two_pickups_without_a_pause() {
    for (name, n) in ROLLS {
        let mut board = rig(name);
        board
            .put(&format!("CALD{n}"), PI / 64.0)
            .check(&format!("IDIAM{n}=6, PICKUP{n}=1"), &format!("DIA{n}=6"));
        for (pins, edges, diameter) in [
            ("", 100.0, 6.0),
            ("", 740.0, 10.0),
            ("HLD#=1", 1500.0, 10.0),
            ("HLD#=0", 2000.0, 10.0),
            ("", 2768.0, 12.0),
            ("RES#=1, HLD#=1", 3500.0, 6.0),
            ("RES#=0, HLD#=0", 4000.0, 6.0),
            ("", 4448.0, 7.0),
        ] {
            board.set(&pins.replace('#', &n.to_string()));
            assert!((pickup(&mut board, n, edges) - diameter).abs() < 1e-9, "{name} roll {n} at {edges}");
        }
    }
}

#[test]
fn sbxdia4_limits_the_diameter_and_its_rate() {
    let mut board = rig("SBXDIA4");
    board.check("IDIAM3=2, MIN DIA3=5, MAX DIA3=8, RATE3=2, RES3=1", "DIA3=5").set("RES3=0");
    pickup(&mut board, 3, 0.0);
    pickup(&mut board, 3, 100.0);
    board.run("", 0.99).shows("DIA3=7").run("", 1.0).shows("DIA3=8");
}

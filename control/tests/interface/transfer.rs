//! How long registers take, against figure 2.3 of the manual.

use lineshaft_control::interface::Ports;

use crate::rig::Rig;

/// The longest that writes took to cross `pairs`, over every phase of the sweep.
fn slowest(ports: Ports, pairs: &[(String, String)], prepare: fn(&mut Rig)) -> f64 {
    let mut rig = Rig::started(ports);
    prepare(&mut rig);
    let mut slowest: f64 = 0.0;
    for phase in 0..23 {
        while rig.cycle % (4 * 23) != phase {
            rig.step();
        }
        let value = (phase + 1) as f64;
        pairs.iter().for_each(|(from, _)| rig.set(from, value));
        let took = rig.time("all arrive", |rig| pairs.iter().all(|(_, to)| rig.get(to) == value));
        slowest = slowest.max(took);
    }
    slowest
}

fn assert_takes(took: f64, typical: f64) {
    println!("{took:.1} ms against {typical} ms");
    assert!(took <= typical + 1e-9 && took > typical - 8.4, "{took} ms against {typical} ms");
}

#[test]
fn every_slow_output_reaches_its_drive_in_the_typical_time() {
    for (ports, port, typical) in [(Ports::One, 1, 42.0), (Ports::Four, 1, 200.0), (Ports::Four, 4, 200.0)] {
        let pair = |n| (format!("dim.port_{port}.slow_output_{}", n + 1), format!("drive_{port}.spare_{n}"));
        assert_takes(slowest(ports, &(1..=244).map(pair).collect::<Vec<_>>(), |_| {}), typical);
    }
}

#[test]
fn every_slow_input_reaches_the_module_in_the_typical_time_without_transmit_enable() {
    for (ports, typical) in [(Ports::One, 42.0), (Ports::Four, 200.0)] {
        let pair = |n| (format!("drive_1.spare_{n}"), format!("dim.port_1.slow_input_{}", n + 1));
        let release = |rig: &mut Rig| {
            rig.set("dim.port_1.control", 0.0);
            rig.until("drive_1.host_in_control", 0.0);
        };
        assert_takes(slowest(ports, &(1..=244).map(pair).collect::<Vec<_>>(), release), typical);
    }
}

#[test]
fn a_fast_register_goes_in_the_next_frame_and_comes_back_in_the_one_after() {
    for ports in [Ports::One, Ports::Four] {
        let mut rig = Rig::started(ports);
        for counts in (-12..12).map(|n| f64::from(n * 100 + 1)) {
            rig.set("dim.port_1.fast_output_3", counts);
            assert_takes(rig.until("drive_1.speed", counts / 1000.0), 20.0);
            rig.step();
            assert_eq!(rig.get("dim.port_1.fast_input_3"), counts);
        }
    }
}

#[test]
fn ports_do_not_mix() {
    let mut rig = Rig::started(Ports::Four);
    for (register, counts) in [(15, 1000.0), (527, 2000.0), (1039, 3000.0), (1551, 5000.0)] {
        rig.set(&format!("dim.register {register}"), counts);
    }
    rig.silence("drive_1", true);
    rig.run(0.2);
    assert_eq!([2, 3, 4].map(|n| rig.get(&format!("drive_{n}.tension"))), [200.0, 300.0, 500.0]);
    assert_eq!([2, 3, 4].map(|n| rig.get(&format!("dim.port_{n}.status"))), [1.0; 3]);
}

//! The register map, the configuration registers and the truth table.

use lineshaft_control::interface::{DrivePort, InterfaceDesign, Ports};
use lineshaft_control::node::{Blueprint, Refusal};

use crate::rig::Rig;

#[test]
fn every_register_has_the_manuals_number_and_a_name() {
    let mut module = Blueprint::new("dim");
    InterfaceDesign::declare(&mut module, Ports::Four);
    let register = |number: usize| module.catalog.find(&format!("REGISTER {number}"));
    for (number, name) in [
        (2, "id"),
        (3, "configuration"),
        (4, "configuration_status"),
        (5, "port_1.control"),
        (6, "port_1.status"),
        (8, "port_1.drive_command"),
        (14, "port_1.fast_output_7"),
        (15, "port_1.slow_output_1"),
        (259, "port_1.slow_output_245"),
        (260, "port_1.drive_status"),
        (267, "port_1.slow_input_1"),
        (517, "port_2.control"),
        (779, "port_2.slow_input_1"),
        (1030, "port_3.status"),
        (1551, "port_4.slow_output_1"),
        (2047, "port_4.slow_input_245"),
    ] {
        assert_eq!(module.catalog[register(number).unwrap()].name, name);
    }
    for number in 0..2048 {
        let slot = register(number).unwrap();
        let signal = &module.catalog[slot];
        let writable = number == 3 || matches!(number % 512, 5 | 8..=259);
        assert_eq!(signal.access.is_writable(), writable, "{number}");
        assert!(!signal.access.is_retained(), "{number}");
        assert_eq!(module.catalog.find(&signal.name), Some(slot));
    }
    assert_eq!(register(2048), None);
}

#[test]
fn designs_can_be_shared_between_threads() {
    fn shareable<T: Clone + Send + Sync>() {}
    shareable::<InterfaceDesign>();
    shareable::<DrivePort>();
}

#[test]
fn a_register_takes_one_word_of_either_sign() {
    let mut rig = Rig::started(Ports::One);
    assert_eq!(rig.get("dim.register 2"), 64250.0);
    for wrong in [65536.0, -32769.0, 0.5, f64::NAN] {
        assert!(rig.try_set("dim.register 16", wrong).is_err(), "{wrong}");
    }
    for (written, meant) in [(65535.0, -1.0), (-32768.0, -32768.0), (32767.0, 32767.0)] {
        rig.set("dim.register 16", written);
        rig.until("drive_1.spare_1", meant);
        rig.until("dim.register 268", meant);
    }
}

#[test]
fn the_configuration_shows_after_about_14_ms_and_raises_no_fault() {
    let mut rig = Rig::new(Ports::Four);
    for (written, shown, port_2) in [(0, 0, 0.0), (0x0004, 0x0404, 1.0), (0, 0, 0.0), (0x0400, 0x0404, 1.0)] {
        rig.set("dim.configuration", f64::from(written));
        let took = rig.until("dim.configuration_status", f64::from(shown));
        assert!((14.0 - took).abs() < 4.2, "{took} ms is not the nearest cycle");
        rig.run(1.5);
        assert_eq!((rig.get("dim.port_1.status"), rig.get("dim.port_2.status")), (1.0, port_2));
    }
}

#[test]
fn the_mode_is_settled_before_a_port_transmits() {
    let mut rig = Rig::started(Ports::Four);
    assert!(matches!(rig.try_set("dim.configuration", 0.0), Err(Refusal::NotNow(_))));
    let mut rig = Rig::new(Ports::Four);
    rig.set("dim.configuration", 0.0);
    assert!(matches!(rig.try_set("dim.port_1.control", 1.0), Err(Refusal::NotNow(_))));
    rig.until("dim.configuration_status", 0.0);
    assert!(matches!(rig.try_set("dim.port_2.control", 1.0), Err(Refusal::NotNow(_))));
    rig.set("dim.port_1.control", 1.0);
    assert!(matches!(Rig::new(Ports::One).try_set("dim.configuration", 4.0), Err(Refusal::Invalid(_))));
}

#[test]
fn every_row_of_the_truth_table_holds() {
    for row in 0..8 {
        let [enable, received, fault] = [4, 2, 1].map(|bit| row & bit != 0);
        let mut rig = Rig::new(Ports::One);
        if fault {
            rig.until("dim.port_1.data_received", 1.0);
        }
        rig.silence("drive_1", true);
        rig.run(0.1);
        rig.hold("dim.port_1.control", f64::from(enable));
        rig.silence("drive_1", !received);
        rig.set("dim.port_1.fast_output_3", 2000.0);
        rig.set("drive_1.tension", 500.0);
        rig.run(0.5);

        let status = f64::from(u16::from(received) + 0x0102 * u16::from(fault));
        assert_eq!(rig.get("dim.port_1.status"), status, "row {row}");
        assert_eq!(rig.get("dim.port_1.slow_input_1") == 5000.0, received, "inputs, row {row}");
        assert_eq!(rig.get("drive_1.speed") == 2.0, enable && !fault, "outputs, row {row}");
    }
}

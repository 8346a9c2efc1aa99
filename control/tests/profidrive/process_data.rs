//! Reference scaling, process data and the operate modes.

use lineshaft_control::profidrive::{Feedback, Profidrive, ProfidriveSignals};
use lineshaft_control::signal::Catalog;

use crate::rig::Rig;

fn process_out(rig: &Rig) -> [f64; 8] {
    std::array::from_fn(|position| rig.get(&format!("process_out_{}", position + 1)))
}

#[test]
fn the_reference_spans_minimum_to_maximum_frequency_in_both_directions() {
    let mut rig = Rig::fieldbus();
    rig.set("min_frequency", 10.0);
    rig.set("max_frequency", 40.0);
    assert!(rig.try_set("min_frequency", 40.0).is_err());
    assert!(rig.try_set("fieldbus_reference", 10001.0).is_err());
    [0x047E, 0x047F].into_iter().for_each(|word| rig.command(word));
    assert_eq!(rig.get("actual_value"), 0.0);
    for (counts, hertz) in [(0.0, 10.0), (7500.0, 32.5), (10000.0, 40.0), (-5000.0, -25.0), (-10000.0, -40.0)]
    {
        rig.set("fieldbus_reference", counts);
        rig.run(2.0);
        assert_eq!((rig.get("actual_value"), rig.get("process_out_1")), (counts, hertz * 100.0));
    }
}

#[test]
fn process_data_out_is_appendix_a_as_far_as_the_ppo_type_goes() {
    let all = [2500.0, 750.0, 123.0, -456.0, 228.0, 2000.0, 565.0, 0.0];
    for (ppo, words, parameters) in [(1, 0, true), (2, 4, true), (3, 0, false), (4, 4, false), (5, 8, true)] {
        let mut rig = Rig::fieldbus();
        rig.set("ppo_type", f64::from(ppo));
        let mut rig = rig.running();
        assert_eq!(process_out(&rig)[..words], all[..words]);
        assert!(process_out(&rig)[words..].iter().all(|word| *word == 0.0));
        assert_eq!(rig.ask([0x1066, 0, 0, 0])[0], if parameters { 0x1066 } else { 0 }, "PPO {ppo}");
    }
}

#[test]
fn any_signal_can_be_process_data_and_stops_at_the_end_of_a_word() {
    let mut rig = Rig::line();
    rig.set("process_in_3", -77.0);
    for (source, counts) in
        [("tension", 300.0), ("process_in_3", -77.0), ("length", 32767.0), ("X040", 1000.0)]
    {
        rig.choose("process_out_source_2", source);
        assert_eq!(rig.get("process_out_2"), counts, "{source}");
    }
}

#[test]
fn bits_11_to_15_are_digital_inputs_while_bit_10_is_set() {
    let mut rig = Rig::line();
    for (word, inputs) in [(0x8C00, [1.0, 0.0, 0.0, 0.0, 1.0]), (0xF800, [0.0; 5])] {
        rig.command(word);
        assert_eq!([1, 2, 3, 4, 5].map(|n| rig.get(&format!("fieldbus_din_{n}"))), inputs);
    }
}

#[test]
fn echo_returns_every_word_and_none_acts_even_afterwards() {
    let mut rig = Rig::fieldbus();
    rig.choose("operate_mode", "echo");
    rig.set("fieldbus_reference", -1234.0);
    rig.set("process_in_8", 42.0);
    [0x047E, 0x0C7F].into_iter().for_each(|word| rig.command(word));
    assert_eq!(rig.ask([0x22BC, 1, 0, 2]), [0x22BC, 1, 0, 2]);
    assert_eq!((rig.status(), rig.get("actual_value"), rig.get("process_out_8")), (0x0C7F, -1234.0, 42.0));
    assert_eq!(rig.get("fieldbus_din_1"), 0.0);
    rig.choose("operate_mode", "profidrive");
    assert_eq!((rig.get("contact"), rig.get("reference_fault_response")), (0.0, 0.0));
}

#[test]
fn bypass_leaves_the_words_to_the_application_and_serves_parameters() {
    let mut rig = Rig::fieldbus();
    rig.choose("operate_mode", "bypass");
    [0x047E, 0x047F].into_iter().for_each(|word| rig.command(word));
    assert!(!rig.demand().fieldbus_control);
    assert_eq!(rig.ask([0x1066, 0, 0, 0]), [0x1066, 0, 0, 5000]);
}

#[test]
fn feedback_that_is_no_number_reaches_no_signal() {
    fn shareable<T: Clone + Send + Sync>(front: T) -> T {
        front
    }
    let mut catalog = Catalog::default();
    let signals = ProfidriveSignals::declare(&mut catalog, 50.0, 1.0);
    let (mut front, mut table) = (shareable(Profidrive::new(signals, &catalog)), catalog.defaults());
    for bad in [f64::NAN, f64::INFINITY] {
        let _ =
            front.scan(&mut table, &Feedback { speed: bad, rpm: bad, torque: bad, ..Feedback::default() });
        assert!(table.values().iter().all(|value| value.is_finite()));
    }
}

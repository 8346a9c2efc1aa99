//! Each refusal gives the manual's error code, attribute and word.

use lineshaft_control::node::Refusal;

use crate::rig::Rig;

/// Outputs 1 to 8 and 17, and inputs 1 to 4, are in group 1. Output 1 has a dwell.
fn rig() -> Rig {
    let mut rig = Rig::standing(&[&[[90.0, 270.0]]], 0.0);
    rig.set("group_1.outputs=65791 group_1.inputs=15");
    rig
}

#[track_caller]
fn assert_reported(rig: &mut Rig, refusal: &Refusal, signal: &str, words: [u16; 3]) {
    let message = refusal.to_string();
    assert!(message.starts_with(&format!("gluer.{signal}: ")), "{message}");
    assert!(message.contains(&format!("error code {}", words[0])), "{message}");
    rig.step();
    let shown = ["error_code", "error_attribute", "error_word"].map(|name| rig.get(name));
    assert_eq!(shown, words.map(f64::from), "{message}");
}

/// Writes each batch to a fresh switch. The last signal of the batch is at fault.
#[track_caller]
fn assert_refused(cases: &[(&str, [u16; 3])]) {
    for &(batch, words) in cases {
        let mut rig = rig();
        let before = rig.node.table().clone();
        let refusal = rig.try_set(batch).expect_err(batch);
        assert_eq!(*rig.node.table(), before, "{batch}");
        let (signal, _) = batch.rsplit(' ').next().unwrap().split_once('=').unwrap();
        assert_reported(&mut rig, &refusal, signal, words);
    }
}

#[test]
fn a_refusal_names_the_signal_the_cause_the_range_and_the_code() {
    assert_eq!(
        rig().try_set("output_1.dwell_1.on=360").unwrap_err().to_string(),
        "gluer.output_1.dwell_1.on: 360 is out of range; allowed: 0 to 359 \
         (error code 1: invalid data value; attribute 2, word 9)"
    );
}

#[test]
fn a_word_that_a_fieldbus_reports_shows_as_an_invalid_value() {
    assert_refused(&[("invalid_word=8832", [1, 34, 128])]);
}

#[test]
fn groups() {
    assert_refused(&[
        ("group_1.scale=1", [1, 1, 1]),
        ("group_1.scale=0", [1, 1, 1]),
        ("group_8.scale=65536", [1, 1, 43]),
        ("group_2.outputs=1", [2, 1, 8]),
        ("group_2.outputs=65536", [2, 1, 9]),
        ("group_2.outputs=-1", [1, 1, 8]),
        ("group_3.inputs=8", [2, 1, 16]),
        ("group_1.min_speed=2049", [1, 1, 5]),
        ("group_1.min_speed_outputs=256", [1, 1, 6]),
        ("group_2.offset=70000", [1, 36, 3]),
    ]);
}

#[test]
fn outputs() {
    assert_refused(&[
        ("output_1.dwell_count=9", [1, 2, 7]),
        ("output_1.dwell_1.off=-1", [1, 2, 10]),
        ("output_2.dwell_count=2 output_2.dwell_2.on=360", [1, 3, 13]),
        ("output_2.dwell_count=8 output_2.dwell_8.off=360", [1, 3, 26]),
        ("output_17.dwell_count=9", [1, 18, 1]),
        ("output_17.dwell_count=8 output_17.dwell_8.off=360", [1, 18, 20]),
        ("output_1.mode=stitch output_1.stitch_off=1 output_1.stitch_on=0", [1, 2, 11]),
        ("output_1.mode=stitch output_1.stitch_on=1 output_1.stitch_off=360", [1, 2, 12]),
        ("output_1.mode=timed output_1.time=0", [1, 2, 10]),
        ("output_1.mode=timed output_1.time=65.536", [1, 2, 10]),
        ("output_17.mode=motion output_17.motion_speed=2049", [1, 18, 3]),
        ("output_1.mode=motion output_1.dwell_count=2", [2, 2, 7]),
        ("output_1.time=1 output_1.compensation.end_on=5 output_1.mode=timed", [2, 2, 8]),
        ("output_9.dwell_count=1", [2, 10, 7]),
    ]);
}

#[test]
fn compensation() {
    assert_refused(&[
        ("output_1.compensation.start_speed=2049", [1, 2, 1]),
        ("output_16.compensation.end_speed=2049", [1, 17, 4]),
        ("output_1.compensation.start_speed=50", [2, 2, 1]),
        ("output_1.compensation.start_on=1", [2, 2, 2]),
        ("output_1.compensation.start_off=1", [2, 2, 3]),
        ("output_1.compensation.end_on=360", [1, 2, 5]),
    ]);
    for (part, word) in [("speed", 4), ("on", 5), ("off", 6)] {
        let (mut rig, end) = (rig(), format!("output_1.compensation.end_{part}"));
        rig.set(&format!("output_1.compensation.start_{part}=50 {end}=150"));
        let refusal = rig.try_set(&format!("{end}=49")).unwrap_err();
        assert_reported(&mut rig, &refusal, &end, [2, 2, word]);
    }
    assert!(rig().node.blueprint().catalog.find("output_17.compensation.end_on").is_none());
}

#[test]
fn inputs_and_the_add_on_test() {
    assert_refused(&[
        ("input_5.mode=reset", [2, 34, 37]),
        ("input_1.mode=reset input_1.outputs=256", [1, 34, 3]),
        ("input_1.mode=reset input_1.outputs=131072", [1, 34, 4]),
        ("input_2.mode=reset input_2.preset=360", [1, 34, 14]),
        ("input_1.average=33", [1, 34, 6]),
        ("input_1.step=40000", [1, 34, 6]),
        ("input_1.mode=reset-window input_1.window_off=360", [1, 34, 8]),
        ("input_1.mode=enable-single-shot input_1.window_on=360", [1, 34, 6]),
        ("input_1.mode=enable-advanced input_1.enable_at=360", [1, 34, 8]),
        ("add_on.speed=2049", [1, 35, 1]),
        ("add_on.time=66", [1, 35, 2]),
        ("add_on.outputs=65536", [1, 35, 3]),
    ]);
}

#[test]
fn the_limits_themselves_are_taken() {
    let mut rig = rig();
    rig.set("group_2.scale=2 group_3.scale=65535 group_1.min_speed=2048 output_1.dwell_1.off=359");
    rig.set("group_1.scale=1000 output_1.dwell_1.off=999 output_1.dwell_count=8 input_1.average=32");
    assert_eq!(rig.get("output_1.dwell_1.off"), 999.0);
}

#[test]
fn homing_needs_a_valid_position_and_a_sound_resolver() {
    let mut rig = rig();
    rig.set("home_position=360");
    let refusal = rig.command("home").unwrap_err();
    assert_reported(&mut rig, &refusal, "home_position", [1, 36, 2]);
    rig.set("home_position=0 selected_group=2");
    rig.resolver_broken = true;
    rig.settle();
    let refusal = rig.command("home").unwrap_err();
    assert_reported(&mut rig, &refusal, "group_2.offset", [3, 36, 3]);
}

#[test]
fn a_spoilt_stored_program_is_a_memory_error() {
    let mut rig = rig();
    rig.set("program_1.group_1.scale=1");
    let refusal = rig.command("restore").unwrap_err();
    assert_reported(&mut rig, &refusal, "selected_program", [4, 37, 1]);
    assert_eq!(rig.get("group_1.scale"), 360.0);
}

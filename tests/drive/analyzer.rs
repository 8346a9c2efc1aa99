//! The four channels of the signal analyzer.

use crate::script::{Script, assert_near, coater, coater_with, folder, start};
use crate::support::Csv;

/// Channel 1 records `clock`, the number of the cycle, and triggers on `location_1`.
fn channel(seconds: u32, settings: &[(&str, &str)]) -> Script {
    let clock = r#"block = [{ name = "scans", type = "GAIN", inputs = { INP = "scans", GAIN = 1, OFF = 1 } },
        { name = "clock", type = "ERROR", inputs = { INPA = "scans", INPB = 1 } }]"#;
    Script::lasting(seconds)
        .on(coater_with(clock))
        .set(0.0, &[("coat.INP1", "clock"), ("coat.TRIG1", "location_1")])
        .set(0.0, &[settings, &[("coat.ENABLE REC1", "1")]].concat())
}

fn cycles(from: u32, step: u32) -> Vec<f64> {
    (0..1000).map(|row| f64::from(from + row * step)).collect()
}

#[test]
fn a_channel_keeps_its_preview_and_fills_1000_points_at_its_rate() {
    for (rate, preview, done) in [(1, 500, 24.17), (1, 999, 20.0), (3, 200, 39.98)] {
        let settings = [("coat.RATE 1", &*format!("{rate}")), ("coat.PREVIEW 1", &*format!("{preview}"))];
        let capture = channel(45, &settings)
            .set(20.0, &[("coat.location_1", "1")])
            .is("coat.analyzer_1.state", 0.0..=19.99, "armed")
            .is("coat.DONE REC1", 0.0..=done - 0.02, "0")
            .is("coat.DONE REC1", done..=45.0, "1")
            .passes()
            .table("coat-1");
        assert_eq!(capture.numbers("coat.clock"), cycles(2400 - preview * rate, rate));
        assert_eq!(capture.numbers("time")[preview as usize], 0.0);
    }
}

#[test]
fn only_a_crossing_of_the_level_in_the_chosen_direction_triggers() {
    for (slope, cycle) in [("falling", 1200), ("rising", 1440)] {
        let settings = [("coat.TRIG R/F 1", slope), ("coat.TRIG LEVEL1", "10"), ("coat.location_1", "20")];
        let capture = channel(20, &settings)
            .set(8.0, &[("coat.location_1", "11")])
            .set(10.0, &[("coat.location_1", "9")])
            .set(12.0, &[("coat.location_1", "11")])
            .passes()
            .table("coat-1");
        assert_eq!(capture.numbers("coat.clock"), cycles(cycle - 500, 1));
    }
}

#[test]
fn a_channel_triggers_only_while_armed_and_again_after_a_reset() {
    for reset in ["coat.RESET 1", "coat.loc_bit_2"] {
        let links =
            [("coat.ARM BIT 1", "loc_bit_1"), ("coat.ARM LEVEL 1", "low"), ("coat.RESET BIT 1", "loc_bit_2")];
        let pulse = |script: Script, at: f64| {
            script.set(at, &[("coat.location_1", "1")]).set(at + 0.5, &[("coat.location_1", "0")])
        };
        let capture = [2.0, 10.0, 16.0, 30.0]
            .into_iter()
            .fold(channel(40, &links), pulse)
            .set(0.0, &[("coat.loc_bit_1", "1")])
            .set(4.0, &[("coat.loc_bit_1", "0")])
            .set(20.0, &[(reset, "1")])
            .is("coat.analyzer_1.state", 0.0..=3.99, "enabled")
            .is("coat.analyzer_1.state", 10.0..=14.0, "triggered")
            .is("coat.analyzer_1.state", 15.0..=19.99, "done")
            .is("coat.analyzer_1.state", 20.0..=29.99, "armed")
            .passes()
            .table("coat-1");
        assert_eq!(capture.numbers("coat.clock"), cycles(3600 - 500, 1));
    }
}

#[test]
fn the_manuals_automatic_recording_catches_a_fault_plays_it_back_and_rearms() {
    let setup =
        [("coat.ARM BIT 4", "RUN ENABLE"), ("coat.OUT TRIG 4", "DONE REC4"), ("coat.ENABLE REC4", "1")];
    // 500 points follow the fault, which takes 4.2 s. Playing 1000 takes 27.8 s.
    Script::lasting(55)
        .coat_alone("300 m/min")
        .set(0.0, &[("coat.SPAN OUT 4", "2"), ("coat.OFF OUT 4", "-1")])
        .set(0.0, &setup)
        .fault(20.0, "coat", "control-power")
        .is("coat.analyzer_4.state", 20.1..=24.1, "triggered")
        .is("coat.analyzer_4.state", 24.2..=51.9, "playing")
        .near("coat.recorder_4", 24.2..=37.9, "9", "0.1 %")
        .is("coat.OUT DONE4", 0.0..=51.9, "0")
        .is("coat.OUT DONE4", 52.0..=55.0, "1")
        .is("coat.DONE REC4", 52.0..=55.0, "0")
        .passes();
}

#[test]
fn a_playback_saturates_like_a_block() {
    let setup = [("coat.INP1", "location_2"), ("coat.TRIG1", "location_1"), ("coat.OUT TRIG 1", "DONE REC1")];
    Script::lasting(15)
        .set(0.0, &[("coat.location_2", "-1e12"), ("coat.SPAN OUT 1", "1e9"), ("coat.PREVIEW 1", "999")])
        .set(0.0, &[&setup[..], &[("coat.ENABLE REC1", "1")]].concat())
        .set(10.0, &[("coat.location_1", "1")])
        .is("coat.recorder_1", 11.0..=15.0, "-1e15")
        .passes();
}

#[test]
fn an_enabled_channel_keeps_its_setup() {
    channel(3, &[])
        .set(1.0, &[("coat.RATE 1", "2")])
        .refused("analyzer 1 is enabled")
        // Restoring a backup writes the values that are there already.
        .set(1.0, &[("coat.RATE 1", "1"), ("coat.RATE 2", "2")])
        .set(2.0, &[("coat.ENABLE REC1", "0"), ("coat.RATE 1", "2")])
        .is("coat.analyzer_1.state", 2.0..=3.0, "unused")
        .passes();
}

#[test]
fn a_running_line_exports_a_recording_as_csv() {
    let folder = folder();
    let (_process, line) = start(&folder, &coater());
    line.call(&["capture", "coat", "2"]).says(1, &["analyzer 2 has not been triggered"]);
    line.call(&["capture", "coat", "5"]).says(1, &["no capture `5`"]);
    let setup = ["coat.Z102", "A042", "coat.Z105", "A042", "coat.Z111", "990", "coat.Z101", "1"];
    line.call(&[&["set"], &setup[..]].concat()).ok();
    line.wait_until("coat.analyzer_2.state", "armed");
    line.set("coat.A042", "3.5");
    line.wait_until("coat.DONE REC2", "1");
    let capture = Csv::parse(&line.call(&["capture", "coat", "2"]).ok());
    assert_eq!(capture.header, ["time", "coat.location_1"]);
    for (time, value) in capture.numbers("time").into_iter().zip(capture.numbers("coat.location_1")) {
        assert_eq!(value, if time < 0.0 { 0.0 } else { 3.5 });
    }
    assert_near(*capture.numbers("time").last().unwrap(), 9.0 / 120.0, 1e-6);
}

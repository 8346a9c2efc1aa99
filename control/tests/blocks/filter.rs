use std::f64::consts::TAU;

use crate::rig::{Rig, rig};

#[test]
fn lowpass_starts_at_its_input_and_follows_an_exponential() {
    rig("LOWPASS FILTER")
        .check("INP=5, TC=0.5", "OUT=5")
        .run("INP=15", 0.5)
        .is("OUT", 15.0 - 10.0 * f64::exp(-1.0))
        .run("", 1.0)
        .is("OUT", 15.0 - 10.0 * f64::exp(-3.0));
}

#[test]
fn lowpass_limits_its_time_constant() {
    for (asked, used) in [(100.0, 2.5), (0.0, 0.00277), (-1.0, 0.00277)] {
        rig("LOWPASS FILTER")
            .put("TC", asked)
            .scans(1)
            .run("INP=1", 0.01)
            .is("OUT", 1.0 - f64::exp(-0.01 / used));
    }
}

#[test]
fn lead_lag_has_the_step_response_of_its_transfer_function() {
    for (lead, lag) in [(2.0, 10.0), (10.0, 2.0), (3.0, 3.0)] {
        let mut filter = rig("LEAD/LAG");
        filter.put("LEAD", lead).put("LAG", lag).check("INP=4", "OUT=4").run("INP=5", 0.2);
        filter.is("OUT", 5.0 + (lag / lead - 1.0) * f64::exp(-0.2 * lag)).run("", 20.0).shows("OUT=5");
    }
    rig("LEAD/LAG").check("LEAD=0", "OUT=0").check("INP=3", "OUT=3");
}

/// The settled gain of a notch for a sine of a whole number of hertz.
fn notch_gain(settings: &str, hertz: f64, scans_a_second: u32) -> f64 {
    let period = 1.0 / f64::from(scans_a_second);
    let mut notch = Rig::new("NOTCH FILTER", period);
    notch.set(settings);
    let scan = |n: u32| notch.put("INP", (TAU * hertz * f64::from(n) * period).sin()).scans(1).get("OUT");
    let trace: Vec<f64> = (0..10 * scans_a_second).map(scan).collect();
    let last_second = trace.iter().rev().take(scans_a_second as usize);
    (2.0 * period * last_second.map(|out| out * out).sum::<f64>()).sqrt()
}

#[test]
fn notch_depth_sets_the_gain_at_its_centre_at_any_period() {
    for rate in [60, 120, 360] {
        for (settings, hertz, gain) in [
            ("DEPTH=3, FREQ=6", 6.0, 2.0 / 3.0),
            ("DEPTH=1.9, FREQ=6", 6.0, 1.0),
            ("DEPTH=500, FREQ=40", 15.0, 0.02),
            ("DEPTH=10, FREQ=0", 2.0, 0.2),
        ] {
            let actual = notch_gain(settings, hertz, rate);
            assert!((actual - gain).abs() < 1e-6, "{settings} at {rate} scans a second: {actual}");
        }
    }
}

#[test]
fn a_notch_of_width_two_passes_nine_tenths_two_hertz_away() {
    for rate in [60, 120, 360] {
        for hertz in [4.0, 8.0] {
            let gain = notch_gain("WD=2, FREQ=6", hertz, rate);
            assert!((gain - 0.9).abs() < 0.04, "{hertz} Hz at {rate} scans a second: {gain}");
        }
    }
    assert!(notch_gain("WD=0.5, FREQ=6", 8.0, 120) > 0.98);
}

#[test]
fn notch_passes_a_steady_signal_and_what_it_cannot_sample() {
    rig("NOTCH FILTER").check("INP=7", "OUT=7").check("", "OUT=7").run("INP=9", 10.0).shows("OUT=9");
    Rig::new("NOTCH FILTER", 0.1).check("INP=7", "OUT=7").check("INP=9", "OUT=9");
}

#[test]
fn derivative_gives_the_slope_without_a_kick_at_power_up() {
    rig("D/DT").check("INP=100, GAIN=3", "OUT=0").check("INP=100.5", "OUT=150").check("", "OUT=0");
}

#[test]
fn derivative_filters_with_three_equal_lags() {
    let mut derivative = rig("D/DT");
    derivative.set("GAIN=2, LP=0.1");
    for n in 0..200 {
        let t = f64::from(n) * 0.01;
        let x = t / 0.1;
        derivative
            .put("INP", 5.0 * t)
            .scans(1)
            .is("OUT", 10.0 * (1.0 - (-x).exp() * (1.0 + x + x * x / 2.0)));
    }
}

use crate::rig::rig;

const RAMPS: [(&str, &str); 3] =
    [("RAMP", "UP=10, DWN=20"), ("RMP2", "UP=10, DWN=20"), ("RRAMP3", "AF=10, DF=20")];

#[test]
fn rate_change_limits_both_directions() {
    rig("RATE CHANGE")
        .check("INP=5, RATE=10", "OUT=5")
        .check("INP=5.05", "OUT=5.05")
        .run("INP=100", 1.0)
        .shows("OUT=15.05")
        .run("INP=0", 0.5)
        .shows("OUT=10.05")
        .run("RATE=0", 1.0)
        .shows("OUT=10.05");
}

#[test]
fn ramps_start_at_the_reference_and_use_both_rates() {
    for (name, rates) in RAMPS {
        rig(name)
            .set(rates)
            .check("REF=50", "OUT=50, RMP=0")
            .run("REF=60", 0.99)
            .shows("OUT=59.9, RMP=1")
            .check("", "OUT=60, RMP=0")
            .run("REF=0", 1.0)
            .shows("OUT=40, RMP=1");
    }
}

#[test]
fn zero_outranks_reset_which_outranks_hold() {
    for (name, rates) in RAMPS {
        rig(name)
            .set(rates)
            .check("REF=50, ZERO=0, RES=1, HLD=0", "OUT=0")
            .check("ZERO=1", "OUT=50")
            .run("RES=0, REF=80", 1.0)
            .shows("OUT=50, RMP=0")
            .run("HLD=1", 1.0)
            .shows("OUT=60")
            .check("ZERO=0", "OUT=0, RMP=0")
            .run("ZERO=1", 1.0)
            .shows("OUT=10");
    }
}

#[test]
fn a_rate_of_zero_is_no_limit() {
    for (name, _) in RAMPS {
        rig(name).check("", "OUT=0").check("REF=70", "OUT=70, RMP=0").check("REF=-70", "OUT=-70");
    }
}

#[test]
fn ramp_rates_go_by_direction_not_by_magnitude() {
    for name in ["RAMP", "RMP2"] {
        rig(name)
            .check("UP=10, DWN=-20", "OUT=0")
            .run("REF=-100", 1.0)
            .shows("OUT=-20")
            .run("REF=0", 1.0)
            .shows("OUT=-10");
    }
}

#[test]
fn ramp_rounds_with_a_lag_that_goes_on_in_a_hold() {
    let behind = 10.0 * 0.5 * (1.0 - f64::exp(-4.0));
    rig("RAMP")
        .check("UP=10, RND=0.5", "OUT=0")
        .run("REF=100", 2.0)
        .is("OUT", 20.0 - behind)
        .run("HLD=0", 0.5)
        .is("OUT", 20.0 - behind * f64::exp(-1.0));
    rig("RAMP").check("RND=0.5", "OUT=0").run("REF=1", 0.5).is("OUT", 1.0 - f64::exp(-1.0));
    rig("RAMP").check("UP=10, RND=0.004", "OUT=0").run("REF=100", 1.0).shows("OUT=10");
}

#[test]
fn s_curves_follow_the_worked_example() {
    // The area under the example's slopes: 5, 10, 15, 20, 20, 15, 10, 5, 0 and 0.
    let each_second = [2.5, 10.0, 22.5, 40.0, 60.0, 77.5, 90.0, 97.5, 100.0, 100.0];
    for (name, rate, sign) in
        [("RMP2", "UP", 1.0), ("RMP2", "DWN", -1.0), ("RRAMP3", "AF", 1.0), ("RRAMP3", "AR", -1.0)]
    {
        let mut ramp = rig(name);
        ramp.put(rate, 20.0).check("RND=5", "OUT=0").put("REF", 100.0 * sign);
        for (out, second) in each_second.into_iter().zip(1..) {
            ramp.run("", 1.0)
                .near("OUT", out * sign, 1e-6)
                .is("RP OUT", f64::from(second.min(5)) * 20.0 * sign)
                .is("RMP", (second < 5).into());
        }
        assert_eq!(ramp.get("OUT"), 100.0 * sign);
    }
}

#[test]
fn an_s_curve_rounds_into_a_hold() {
    rig("RMP2")
        .check("UP=40, RND=10", "OUT=0")
        .run("REF=1000", 5.0)
        .shows("OUT=120, RP OUT=200")
        .run("HLD=0", 2.0)
        .near("OUT", 180.0, 1e-6)
        .run("", 3.0)
        .shows("OUT=200");
}

#[test]
fn an_s_curve_does_not_overshoot_when_its_rounding_is_lowered() {
    let mut ramp = rig("RMP2");
    ramp.check("UP=20, RND=5", "OUT=0").run("REF=100", 5.0).set("RND=0.1");
    for _ in 0..500 {
        assert!(ramp.scans(1).get("OUT") < 100.0 + 1e-6);
    }
    ramp.shows("OUT=100");
}

#[test]
fn rramp3_changes_rate_as_it_crosses_zero() {
    rig("RRAMP3")
        .check("REF=10.1, AF=1, DF=20, AR=4, DR=8", "OUT=10.1")
        .run("REF=-100", 1.0)
        .shows("OUT=-1.98")
        .run("REF=100", 1.0)
        .shows("OUT=0.7525");
}

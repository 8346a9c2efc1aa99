use crate::rig::rig;

#[test]
fn gain_scales_then_offsets() {
    rig("GAIN").check("INP=3", "OUT=3").check("GAIN=-2, OFF=10", "OUT=4");
}

#[test]
fn error_subtracts() {
    rig("ERROR").check("INPA=10, INPB=12.5", "OUT=-2.5");
}

#[test]
fn multiply_multiplies() {
    rig("MULTIPLY").check("INPA=4", "OUT=4").check("INPB=-2.5", "OUT=-10");
}

#[test]
fn divide_gives_zero_for_a_zero_divisor() {
    rig("DIVIDE").check("INPA=9", "OUT=9").check("INPB=-4", "OUT=-2.25").check("INPB=0", "OUT=0");
}

#[test]
fn percent_multiply_takes_a_percentage() {
    rig("PERCENT MULTIPLY").check("INP=80", "OUT=80").check("PER=150", "OUT=120");
}

#[test]
fn absolute_value_acts_only_when_enabled() {
    rig("ABS").check("INP=-3", "OUT=3").check("EN=0", "OUT=-3").check("INP=2, EN=1", "OUT=2");
}

#[test]
fn analog_invert_acts_only_when_enabled() {
    rig("ANALOG INVERT").check("INP=3", "OUT=-3").check("INP=-2", "OUT=2").check("EN=0", "OUT=-2");
}

#[test]
fn summers_add_the_selected_terms() {
    let bits = ["BIT1", "BIT2", "BIT3", "BIT4", "BIT5"];
    for (name, terms, count) in [
        ("SUMMING JUNCTION", "INPA=1, INPB=2, INPC=4", 3),
        ("5 SUMMER", "INPA=1, INPB=2, INPC=4, INPD=8, INPE=16", 5),
    ] {
        let mut summer = rig(name);
        summer.set(terms).scans(1).is("OUT", f64::from((1 << count) - 1));
        for selection in 0..1 << count {
            summer.bits(&bits[..count], selection).scans(1).is("OUT", selection.into());
        }
    }
}

#[test]
fn unity_scale_maps_its_limits_to_zero_and_one() {
    rig("UNITY SCALE")
        .check("MIN=20, MAX=60, INP=30", "OUT=0.25")
        .check("INP=20", "OUT=0")
        .check("INP=80", "OUT=1.5")
        .check("MAX=20", "OUT=0");
}

use std::f64::consts::PI;

use crate::rig::rig;

#[test]
fn ratio_is_limited_in_value_and_rate() {
    rig("RATIO")
        .check("IDIAM=6, GAIN=4, MIN=5, MAX=40, RT=2, TACH1=500", "BIOUT=6, UNOUT=6")
        .run("TACH2=200", 1.0)
        .shows("BIOUT=8")
        .run("", 2.0)
        .shows("BIOUT=10")
        .run("TACH2=1", 20.0)
        .shows("BIOUT=40")
        .run("TACH2=1000", 20.0)
        .shows("BIOUT=5, UNOUT=40");
}

#[test]
fn ratio_holds_resets_and_unwinds() {
    rig("RATIO")
        .check("IDIAM=30, UP=0, TACH1=20, TACH2=1", "BIOUT=20, UNOUT=20")
        .check("TACH1=25", "BIOUT=25, UNOUT=20")
        .check("TACH1=10, HLD=1", "BIOUT=25, UNOUT=20")
        .check("RES=1", "BIOUT=30, UNOUT=30");
}

#[test]
fn type_2_adds_two_thicknesses_a_turn() {
    rig("TYPE 2 DIA")
        .check("IDIAM=20, THCK=0.01, GAIN=1024, LNTH=102400", "DIA=22")
        .check("MAX=21", "DIA=21")
        .check("UP/DWN=0", "DIA=18")
        .check("MIN=19", "DIA=19")
        .check("RES=1", "DIA=20")
        .check("RES=0, GAIN=0", "DIA=20");
}

#[test]
fn type_3_steps_once_a_wrap() {
    // The first two wraps take 31.416 and 34.558.
    rig("TYPE 3 DIA")
        .check("IDIAM=10, THICK=0.5, LENGTH=1000", "DIA=10")
        .check("LENGTH=1031.4", "DIA=10")
        .check("LENGTH=1040", "DIA=11")
        .check("LENGTH=1000", "DIA=11")
        .check("LENGTH=1065.9", "DIA=11")
        .check("LENGTH=1066", "DIA=12")
        .check("RESET=1", "DIA=10")
        .check("RESET=0, UP/DWN=0, LENGTH=1098", "DIA=9");
}

#[test]
fn type_3_keeps_up_with_many_wraps_in_a_scan() {
    // The web's side area, length times thickness, is the area of the ring that it makes.
    let length = PI / 4.0 * (40.0 * 40.0 - 6.0 * 6.0) / 0.004;
    for (start, end) in [("IDIAM=6", 40.0), ("IDIAM=40, UP/DWN=0", 6.0)] {
        for scans in [1, 7, 5000] {
            let mut roll = rig("TYPE 3 DIA");
            roll.set(start).set("THICK=0.004");
            for scan in 0..=scans {
                roll.put("LENGTH", length * f64::from(scan) / f64::from(scans)).scans(1);
            }
            roll.near("DIA", end, 0.04);
        }
    }
}

#[test]
fn type_3_flags_a_limit_once_it_is_passed() {
    rig("TYPE 3 DIA")
        .check("IDIAM=10, THICK=0.5, MIN DIA=10, MAX DIA=12.5", "IN MIN=0, IN MAX=0")
        .check("LENGTH=500", "DIA=12.5, IN MAX=1")
        .check("", "IN MAX=1")
        .check("UP/DWN=0, LENGTH=9000", "DIA=10, IN MAX=0, IN MIN=1")
        .check("RESET=1", "IN MIN=0");
}

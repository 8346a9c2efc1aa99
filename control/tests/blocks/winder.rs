use std::f64::consts::PI;

use crate::rig::rig;

#[test]
fn inertia_grows_with_the_fourth_power_of_diameter() {
    rig("WINDER WK/D")
        .check("VAR=0.5, WID=4, CDIA=1, DIA=1, FIX=20", "WK=20")
        .check("DIA=3, VDIA=3", "WK=60")
        .check("VDIA=0", "WK=0");
}

#[test]
fn density_is_measured_over_each_run_of_wraps() {
    rig("DENSITY")
        .check("PPR=100, WRAPS=50, WGHT=3, CNT=700, DIA=20", "DENSITY=0, AVG DIA=0")
        .check("CNT=5699, DIA=21", "DENSITY=0")
        .check("CNT=5700", "DENSITY=300, AVG DIA=20.5")
        .check("CNT=9000, DIA=19", "DENSITY=300")
        .check("CNT=10700", "DENSITY=150, AVG DIA=20")
        .check("RES=1", "DENSITY=0, AVG DIA=0");
}

#[test]
fn splicer_follows_each_branch_of_its_equations() {
    // K is 3600, and the roll, 100 inches round, makes 2 turns and 7200 pulses a second.
    let mut splicer = rig("SPLICER");
    splicer
        .put("ON DIA", 100.0 / PI)
        .set("PPR=1200, GR=3, SPD R=1000, PR T=0.1, KN T=0.05, CL A=30, TAIL=10, LGTH=35");
    // KN F = PR F + 720 + 3300 - 360 - 900.
    splicer.check("GL A=180", "PR F=1380, KN F=4140").check("GL A=50", "PR F=3380, KN F=6140");
    // 1380 + 720 + 3300 - 360 - 5400 is -360, so both wait a turn.
    splicer.check("GL A=180, LGTH=160", "PR F=4980, KN F=3240").check("ON DIA=0", "PR F=0, KN F=0");
}

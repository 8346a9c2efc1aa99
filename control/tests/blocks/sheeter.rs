use crate::rig::rig;

#[test]
fn the_marker_marks_each_multiple() {
    rig("ASM")
        .set("MARK STPT=4, MARK HOLD=2")
        .follows(("NUMBER SHTS", "0123456789"), ("AUTO MARK", "0000110011"))
        .check("MARK RESET=1", "AUTO MARK=0")
        .set("MARK RESET=0")
        .follows(("NUMBER SHTS", "0357"), ("AUTO MARK", "0010"))
        .check("MARK STPT=0", "AUTO MARK=0");
}

#[test]
fn counts_during_stop_are_the_area_under_the_ramp() {
    // 6 s at a mean of 30 rpm is 3 turns.
    rig("CDS")
        .check("CDS REF=60, STOP RT=10, GEAR RATIO=5, PPR=100", "COUNT STOP=1500")
        .check("CDS ADJ=60", "COUNT STOP=3000")
        .check("STOP RT=0", "COUNT STOP=0");
}

#[test]
fn sheets_during_stop_are_the_area_under_the_ramp() {
    // 10 s at a mean of 300 feet a minute is 600 inches.
    rig("SDS")
        .check("REF=600, RAT=60, LNGTH=30, WEBS=2", "SDS=40")
        .check("EN=0", "SDS=0")
        .check("EN=1, LNGTH=0", "SDS=0");
}

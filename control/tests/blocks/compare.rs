use crate::rig::rig;

#[test]
fn comparator_switches_at_the_edges_of_its_hysteresis() {
    rig("COMPARATOR")
        .set("INP-=5, HYS=2")
        .follows(("INP+", "57854357"), ("OUT", "00111000"))
        .set("HYS=0")
        .follows(("INP+", "565"), ("OUT", "010"));
}

#[test]
fn hi_low_comparator_works_in_percent_of_the_setpoint() {
    rig("HI/LOW COMPARATOR")
        .check("STPT=200, HI=110, LOW=10, HYS=1, INP=221", "HI=0, LOW=0")
        .check("INP=222", "HI=1")
        .check("INP=218", "HI=1")
        .check("INP=217", "HI=0")
        .check("INP=18", "LOW=0")
        .check("INP=17", "LOW=1, HI=0")
        .check("INP=21", "LOW=1")
        .check("INP=22", "LOW=0");
}

#[test]
fn a_window_includes_its_edges() {
    rig("WINDOW COMPARE")
        .set("LOW=3, HI=6")
        .follows(("INP", "23567"), ("IN", "01110"))
        .check("INP=-4", "IN=0, OUT=1")
        .check("ABS=1, HI=-6", "IN=1, OUT=0")
        .check("INP=-2", "IN=0");
    rig("WINDOW COMPARE").check("ABS=1, HI=6, INP=-2", "IN=1");
}

#[test]
fn percent_difference_trips_on_either_side() {
    rig("PERCENT DIFFERENCE")
        .check("REF=200, FDBK=180, STPT=10", "DIF=10, TRIP=0")
        .check("FDBK=170", "DIF=15, TRIP=1")
        .check("FDBK=230", "DIF=-15, TRIP=1")
        .check("REF=0", "DIF=0, TRIP=0");
}

#[test]
fn diff_trip_needs_an_unbroken_count() {
    rig("DIFF TRIP")
        .check("INPB=5, LMT=2, TICS=3, INPA=4", "OUT=-1")
        .follows(("INPA", "887888830000"), ("TRP", "000001100011"))
        .set("TICS=0")
        .follows(("INPA", "585"), ("TRP", "010"));
}

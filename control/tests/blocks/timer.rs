use crate::rig::rig;

#[test]
fn on_timer_waits_its_scans() {
    rig("ON TIMER")
        .set("TICS=3")
        .follows(("REF", "1110111110"), ("OUT", "0000000110"))
        .set("TICS=0")
        .follows(("REF", "010"), ("OUT", "010"));
}

#[test]
fn off_timer_waits_its_scans() {
    rig("OFF TIMER")
        .set("TICS=3")
        .follows(("REF", "00100100000"), ("OUT", "00111111100"))
        .set("TICS=0")
        .follows(("REF", "010"), ("OUT", "010"));
}

#[test]
fn timer_counts_up_and_down() {
    rig("TIMER").set("CNT=3").follows(("REF", "01101111000001"), ("VAL", "01212333210001"));
}

#[test]
fn timer_latches_until_reset() {
    rig("TIMER")
        .check("CNT=3", "ZERO=1")
        .follows(("REF", "1110000"), ("SET", "0011111"))
        .check("REF=1", "VAL=1, ZERO=0")
        .check("HLD=1", "VAL=1, SET=1")
        .check("RES=0", "VAL=0, SET=0, ZERO=1");
}

use crate::rig::rig;

#[test]
fn a_level_latch_needs_both_holds() {
    for (latch, hold) in [("LTCH1", "HLD2"), ("LTCH2", "HLD1")] {
        rig("LATCH")
            .follows((latch, "0100"), ("OUT", "0111"))
            .follows((hold, "01"), ("OUT", "00"))
            .put(latch, 1.0)
            .follows((hold, "0101"), ("OUT", "0101"));
    }
}

#[test]
fn an_edge_latch_ignores_levels() {
    rig("LATCH")
        .check("EDGE=1, HLD1=0", "OUT=0")
        .check("LTCH1=1", "OUT=1")
        .follows(("HLD1", "0101"), ("OUT", "1100"))
        .check("LTCH2=1", "OUT=1")
        .check("LTCH1=0", "OUT=1")
        .check("LTCH1=1, HLD2=0", "OUT=0");
}

#[test]
fn quad_latch_samples_on_a_rising_edge() {
    rig("QUAD LTCH")
        .check("BIT1=1, BIT3=1, EN=0", "OUT1=0, OUT3=0")
        .check("EN=1", "OUT1=1, OUT2=0, OUT3=1, OUT4=0")
        .check("BIT1=0, BIT2=1, BIT4=1", "OUT1=1, OUT2=0")
        .check("EN=0", "OUT1=1, OUT2=0")
        .check("EN=1", "OUT1=0, OUT2=1, OUT3=1, OUT4=1");
    rig("QUAD LTCH").check("BIT2=1, EN=1", "OUT2=1");
}

#[test]
fn one_shot_lasts_one_scan() {
    rig("ONE SHOT").follows(("INP", "1100111010"), ("OUT", "1000100010"));
}

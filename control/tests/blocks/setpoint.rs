use crate::rig::rig;

#[test]
fn setpoint_follows_the_worked_examples() {
    for (mode, trimmed, doubled) in
        [("ABS=0", "OUT=150, DIF=1.5", "OUT=300"), ("ABS=1", "OUT=150, DIF=50", "OUT=250")]
    {
        rig("SETPOINT")
            .set(mode)
            .check("REF=100, INCR=10, DECR=5", "OUT=100")
            .run("INC=1", 5.0)
            .shows(trimmed)
            .check("DEC=1", trimmed)
            .check("INC=0, DEC=0, REF=200", doubled)
            .check("UP=1", doubled)
            .check("REF=80", "OUT=80")
            .run("DEC=1", 2.0)
            .shows("OUT=70");
    }
}

#[test]
fn setpoint_stops_at_its_limits() {
    for (limits, top, bottom) in
        [("MAXL=1.1, MINL=0.8", "OUT=220", "OUT=160"), ("ABS=1, MAXL=5, MINL=-8", "OUT=205", "OUT=192")]
    {
        rig("SETPOINT")
            .set(limits)
            .run("REF=200, INCR=50, DECR=50, INC=1", 9.0)
            .shows(top)
            .shows("MAX=1, MIN=0")
            .check("INC=0", "MAX=1")
            .check("DEC=1", "MAX=0")
            .run("", 9.0)
            .shows(bottom)
            .shows("MIN=1");
    }
}

#[test]
fn setpoint_resets_on_an_edge_only() {
    rig("SETPOINT").run("REF=100, INC=1", 3.0).check("RES=1", "OUT=100").run("", 2.0).shows("OUT=102");
}

#[test]
fn setpoint_changes_mode_without_a_jump() {
    rig("SETPOINT")
        .run("REF=200, INC=1", 4.0)
        .check("INC=0, ABS=1", "OUT=204, DIF=4")
        .check("ABS=0", "OUT=204, DIF=1.02")
        .check("REF=0, INC=1", "OUT=0, DIF=1.02");
}

#[test]
fn balance_takes_over_from_the_feedback() {
    rig("BALANCE")
        .check("REF=100, FDBK=70", "OUT=100, DIF=0")
        .check("BAL=1", "OUT=100")
        .check("BAL=0", "OUT=70, DIF=30")
        .check("REF=110, FDBK=0", "OUT=80, DIF=30")
        .check("BAL=1", "OUT=110, DIF=30");
}

#[test]
fn a_bumpless_switch_ramps_and_then_follows() {
    rig("BUMPLESS SWITCH")
        .check("REF1=30, REF2=10, RAT1=10, RAT2=5, SW=0", "OUT=10, DN1=0, DN2=1")
        .run("SW=1", 1.0)
        .shows("OUT=20, DN1=0, DN2=0")
        .run("", 1.0)
        .shows("OUT=30, DN1=1")
        .check("REF1=90", "OUT=90")
        .run("SW=0", 2.0)
        .shows("OUT=80, DN1=0, DN2=0")
        .check("RAT2=0", "OUT=10, DN2=1");
}

#[test]
fn a_transfer_ends_when_the_references_pass() {
    rig("BUMPLESS SWITCH")
        .check("REF1=30, REF2=10, RAT1=1, SW=0", "OUT=10")
        .run("SW=1", 1.0)
        .check("REF1=9", "OUT=9, DN1=1");
}

#[test]
fn a_bumpless_switch_ramps_out_of_a_hold() {
    rig("BUMPLESS SWITCH")
        .check("REF1=30, RAT1=10", "OUT=30")
        .run("HOLD=1, REF1=50", 1.0)
        .shows("OUT=30, DN1=1")
        .run("HOLD=0", 1.0)
        .shows("OUT=40, DN1=0")
        .run("", 1.0)
        .shows("OUT=50, DN1=1");
}

use crate::rig::rig;

#[test]
fn clamping_flags_the_limit_that_acts() {
    rig("CLAMPING")
        .check("INP=1e9", "OUT=1e9, MAX=0")
        .check("MAXL=10, MINL=-5", "OUT=10, MAX=1, MIN=0")
        .check("INP=10", "OUT=10, MAX=0")
        .check("INP=-6", "OUT=-5, MAX=0, MIN=1")
        .check("INP=2", "OUT=2, MAX=0, MIN=0")
        .check("MINL=20", "OUT=10, MAX=1, MIN=0");
}

#[test]
fn deadband_zeroes_only_inside_the_band() {
    rig("DEADBAND")
        .check("DBAND=2, REF=2", "OUT=2")
        .check("REF=1.9", "OUT=0")
        .check("REF=-2.5", "OUT=-2.5")
        .check("REF=-1.9", "OUT=0");
}

#[test]
fn current_limit_tapers_with_heat() {
    rig("CURRENT LIMIT")
        .check("POS I=180, NEG I=130, START PER=150, END PER=90, I2R TRIP=25", "POS LIM=150, NEG LIM=-130")
        .check("I2R TRIP=62.5", "POS LIM=120, NEG LIM=-120")
        .check("I2R TRIP=100", "POS LIM=90, NEG LIM=-90")
        .check("BY I2R=1", "POS LIM=180, NEG LIM=-130")
        .check("POS I=300", "POS LIM=200");
}

#[test]
fn current_limit_tapers_with_speed() {
    rig("CURRENT LIMIT")
        .set("POS I=200, NEG I=200, START PER S=160, END PER S=80, BRK SPD=1000, MAX SPD=2000")
        .check("SFDBK=900", "POS LIM=160")
        .check("SFDBK=-1250", "POS LIM=140, NEG LIM=-140")
        .check("SFDBK=2100", "POS LIM=80")
        .check("BY I2R=1", "POS LIM=200");
}

#[test]
fn current_limit_blocks_each_bridge() {
    rig("CURRENT LIMIT")
        .check("BLOCK POS=1", "POS LIM=0, NEG LIM=-100")
        .check("BLOCK POS=0, BLOCK NEG=1", "POS LIM=100, NEG LIM=0");
}

#[test]
fn uv_protect_closes_the_regenerating_side() {
    rig("UV PROTECT")
        .check("POSI=150, NEGI=-120, LOW=400, VAC=460, CEMF=300", "POSO=150, NEGO=-120")
        .check("VAC=400", "POSO=150, NEGO=0.1")
        .check("CEMF=-300", "POSO=-0.1, NEGO=-120");
}

use crate::rig::rig;

const REGULATORS: [&str; 2] = ["PI", "PI2"];

#[test]
fn the_output_is_proportional_plus_integral() {
    for name in REGULATORS {
        rig(name)
            .run("ERR=2, P=3, I=0.5", 1.0)
            .shows("OUT=10, IERR=4, MAX=0, MIN=0")
            .run("I=0.0009", 1.0)
            .shows("OUT=10, IERR=4")
            .check("I=0.001", "IERR=24");
    }
}

#[test]
fn the_integral_does_not_wind_up() {
    for name in REGULATORS {
        rig(name)
            .run("ERR=2, P=3, I=1, MAXL=10, MINL=-10", 60.0)
            .shows("OUT=10, IERR=4, MAX=1, MIN=0")
            .check("ERR=100", "OUT=10, IERR=4")
            .check("ERR=-1", "OUT=0.99, MAX=0")
            .run("", 60.0)
            .shows("OUT=-10, IERR=-7, MAX=0, MIN=1");
    }
}

#[test]
fn without_p_it_is_a_limited_integrator() {
    for name in REGULATORS {
        rig(name)
            .run("ERR=1, P=0, I=1, MAXL=2", 5.0)
            .shows("OUT=2, IERR=2, MAX=1")
            .check("MAXL=1", "OUT=1, IERR=1")
            .run("ERR=-1", 0.5)
            .shows("OUT=0.5, MAX=0")
            .check("MINL=3", "OUT=1, IERR=1");
    }
}

#[test]
fn a_preload_replaces_both_parts() {
    for name in REGULATORS {
        rig(name)
            .check("ERR=2, P=3, I=1, PREL=7, PRE=1", "OUT=7, IERR=7")
            .check("PRE=0", "OUT=13.02, IERR=7.02")
            .check("PRE=1, MAXL=5", "OUT=5, IERR=5, MAX=1");
    }
}

#[test]
fn pi_holds_only_its_integral() {
    rig("PI")
        .run("ERR=1, I=1", 1.0)
        .run("HOLD=1, ERR=5", 1.0)
        .shows("OUT=6, IERR=1")
        .check("PRE=1, PREL=3", "IERR=3");
}

#[test]
fn pi2_holds_each_direction_apart() {
    rig("PI2")
        .run("ERR=1, I=1, H-UP=1", 1.0)
        .shows("OUT=1, IERR=0, CMX=1, CMN=0, MAX=0")
        .run("ERR=-1", 1.0)
        .shows("IERR=-1")
        .run("H-UP=0, H-DN=1", 1.0)
        .shows("OUT=-2, IERR=-1, CMX=0, CMN=1")
        .run("ERR=1", 2.0)
        .shows("IERR=1")
        .check("H-DN=0, MAXL=1.5", "CMX=1, CMN=0")
        .check("ERR=-9, MINL=-1", "CMX=0, CMN=1");
}

#[test]
fn droop_acts_outside_its_band() {
    rig("DROOP")
        .check("REF=1000, STPT=50, GAIN=2, CUR=49", "OUT=1000")
        .check("CUR=60", "OUT=980")
        .check("CUR=-65", "OUT=1030")
        .check("ENABLE=0", "OUT=1000");
}

#[test]
fn iit_warns_trips_and_runs_down() {
    rig("IIT")
        .run("IA=-150, STPT=100, IGN=2, WST=20, FST=30", 7.9)
        .shows("VAL=19.75, WRN=0")
        .run("", 4.0)
        .shows("VAL=29.75, WRN=1, TRP=0")
        .run("", 5.0)
        .shows("VAL=30, TRP=1")
        .run("ZER=1", 1.0)
        .shows("VAL=25, TRP=0")
        .run("", 10.0)
        .shows("VAL=0, WRN=0");
}

#[test]
fn iit_keeps_the_sign_of_a_squared_error() {
    rig("IIT")
        .run("IA=150, SQU=1", 1.0)
        .shows("VAL=25")
        .run("IA=80", 1.0)
        .shows("VAL=21")
        .check("IA=150, IRES=1", "VAL=0");
}

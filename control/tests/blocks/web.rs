//! Lineshaft's own blocks. Scans are 10 ms.

use std::f64::consts::PI;

use crate::rig::rig;

#[test]
fn speed_gain_is_mass_times_bandwidth_and_softens_at_a_crawl() {
    rig("SPEED GAIN")
        .check("INERTIA=9, DIA=0.6, BW=20, REF=1, CRAWL=1, REST=0.25", "MASS=100, OUT=2000, P=2000, I=10000")
        .check("REF=-0.5", "CROSSOVER=10, P=1000, I=2500")
        .check("REF=0", "CROSSOVER=5, OUT=2000")
        .check("LIMIT=2", "CROSSOVER=5, P=200, I=100");
}

#[test]
fn friction_opposes_the_reference_and_is_not_fed_at_rest() {
    rig("FRICTION")
        .check("SPEED=2, REF=2, DIA=0.5, VISCOUS=0.25, DRY=3, DRAG=5", "OUT=25, STICTION=17")
        .check("SPEED=-2, REF=-2", "OUT=-25")
        .check("SPEED=0, REF=0", "OUT=0");
}

#[test]
fn proportional_action_looks_ahead() {
    rig("SPEED PROPORTIONAL").check("ERR=0.1, GAIN=1000, LEAD=0.005", "OUT=150").check("", "OUT=100");
}

#[test]
fn the_speed_integral_holds_at_a_limit_or_astray_and_droops() {
    rig("SPEED INTEGRAL")
        .check("ERR=0.5, GAIN=1000, PULL=100", "OUT=6")
        .check("H-UP=1", "OUT=6")
        .check("H-UP=0, BY SPEED=0", "OUT=7")
        .check("ERR=-2, STRAY=1", "OUT=7")
        .check("REF=1, STICTION=5", "OUT=2")
        .check("", "OUT=2")
        .check("RES=1", "OUT=0")
        // 2 % of 10 m/s at half the rated force is 0.1 m/s.
        .check("RES=0, BY SPEED=1, PULL=0, DROOP=2, REF=10, FORCE=500, RATED=1000, ERR=0.1", "OUT=0");
}

#[test]
fn web_torque_shares_a_force_within_the_current_limits() {
    rig("WEB TORQUE")
        .check("FORCE=400, SHARE=50, DIA=0.6, RATIO=3, PER=0.5", "OUT=20, RATED=1000, MAX=0")
        .check("FORCE=4000", "OUT=50, MAX=1")
        .check("FORCE=-4000, NEG LIM=-60", "OUT=-30, MAX=0, MIN=1");
}

#[test]
fn a_nip_lifts_only_once_its_sides_are_level() {
    rig("NIP")
        .check("OPEN=1, DEMAND=300, OUTER=200", "MERGE=1, LIFT=0, FREE=0")
        .check("DEMAND=201", "LIFT=1, FREE=1")
        .check("OPEN=0, LOAD=10", "LIFT=0, FREE=1, MERGE=1")
        .check("LOAD=60", "FREE=0, MERGE=1")
        .check("LOAD=100", "MERGE=0");
}

#[test]
fn each_mode_has_its_loops() {
    rig("ZONE MODE")
        .check("ON=1, MODE=0", "DRAW=1, CELL=1, LEARN=0")
        .check("SPEED=1, BW=3", "CELL=0, BY SPEED=1, GAIN=0")
        .run("SPEED=0", 4.0)
        .shows("GAIN=0")
        .run("SHARE=50", 4.0)
        .shows("CELL=1, GAIN=1.5")
        .check("MODE=1", "DRAW=0, CELL=1, LEARN=1, YIELD=0")
        .check("MODE=2", "CELL=1, LEARN=0, YIELD=1, BY SPEED=0, BY PULL=1")
        .check("MODE=3", "CELL=0, BLIND=1, YIELD=1, BY PULL=0")
        .check("FREE=1", "YIELD=0, BY SPEED=1")
        .check("FREE=0, MODE=4", "DANCER=1, FLOAT=1, CELL=0");
}

#[test]
fn a_target_is_a_setpoint_or_what_a_draw_gives() {
    rig("ZONE TARGET")
        .check("SETPOINT=300, SHARE=50", "OUT=150")
        .check("SHARE=100, BY DRAW=1, DRAW=0.05, UPSTREAM=200, EA=400000", "OUT=400, SPARE=0")
        .check("SIDE=-1, DRAW=0.1", "OUT=0, SPARE=0.0005")
        .check("MERGE=1, OUTER=120", "OUT=120");
}

#[test]
fn a_span_is_taken_up_gently_and_only_an_established_one_can_break() {
    let mut watch = rig("SPAN WATCH");
    watch.run("ON=1, TARGET=200, DEMAND=50, NOISE=1", 5.0).shows("OUT=50, BREAK=0");
    watch.run("TENSION=50", 0.1).shows("OUT=200, READY=0, TAUT=1");
    watch.run("TENSION=200, DEMAND=200", 2.0).shows("READY=1, ESTABLISHED=1, SOUND=1");
    watch.run("TENSION=0", 0.09).shows("SOUND=0, BREAK=0").run("", 0.06).shows("BREAK=1");
}

#[test]
fn a_cascade_adds_its_draw_and_learns_only_while_moving_forwards() {
    rig("CASCADE")
        .run("INNER RATIO=1.01, DEMAND=400, UPSTREAM=200, EA=400000, SPAN=4, INNER TRIM=0.1", 0.02)
        .shows("RATIO=1.010505, TRIM=0.1")
        .run("CORR=100, LEARN=1", 1.0)
        .shows("LEARNED=0, TRIM=0.101")
        .run("SPEED=1", 1.0)
        .shows("LEARNED=0.00025")
        .run("", 100.0)
        .shows("LEARNED=0.02");
}

#[test]
fn a_dancers_trim_is_its_bandwidth_times_the_web_that_is_out_of_place() {
    rig("DANCER")
        .check("STORE=0.8, BW=2, SPEED=5, LOAD=300", "OUT=0, STORED=0.4")
        .run("EN=1, POS=65", 1.0)
        .shows("OUT=0.24, RATE=0.12, TENSION=300, PLACED=0")
        .check("POS=75", "TENSION=0")
        .run("", 1.0)
        .shows("TENSION=300, OUT=0.35")
        .run("POS=99", 1.0)
        .shows("TENSION=0");
}

#[test]
fn overspeed_gives_way_up_to_its_limit() {
    rig("OVERSPEED")
        .run("EN=1, MASS=100, SPRING=10000, BW=20, OVER=3, SPEED=10, CRAWL=0.05, ERR=-0.01", 1.0)
        .shows("OUT=0.025, LIMIT=14")
        .run("", 20.0)
        .shows("OUT=0.35");
}

#[test]
fn web_speed_allows_for_stretch_and_for_a_moving_dancer() {
    rig("WEB SPEED")
        .check("INNER=5, TENSION=400, UPSTREAM=200, EA=400000, SPAN=3, STORED=0.4", "OUT=5.0025")
        .check("STORED=0.401", "OUT=4.9025");
}

#[test]
fn a_diameter_counts_wraps_and_corrects_a_wrong_preset() {
    let mut roll = rig("ROLL DIAMETER");
    roll.check("CORE=0.1, FULL=1.2, PREL=0.5, PRE=1, CALIPER=0.0001", "OUT=0.5").put("SHAFT", 2.0 * PI);
    roll.run("PRE=0, COUNT=1", 100.0).shows("OUT=0.52");
    roll.run("COUNT=0, LEARN=1, SPEED=0.3, WEB=0.3, SHAFT=1", 30.0).near("OUT", 0.6, 1e-4);
}

#[test]
fn a_roll_ends_within_a_quick_stop() {
    let mut end = rig("ROLL END");
    end.check("DIA=0.3, END=0.1, STOP=0.2, CALIPER=0.0001, SIDE=-1, SPEED=10, TOP=10, TIME=8", "OUT=0");
    end.is("LEFT", 200.0 * PI).is("TO STOP", 125.0 * PI);
    // 50 m are left, and the stop takes 40 m.
    end.check("DIA=0.128", "OUT=1");
}

#[test]
fn each_law_tapers_from_the_core_to_the_full_roll() {
    rig("TAPER")
        .check("INP=200, CORE=0.2, FULL=1, TAPER=40, DIA=0.2", "OUT=200")
        .check("DIA=0.4", "OUT=180")
        .check("LAW=1", "OUT=150")
        .check("DIA=1", "OUT=120")
        .check("LAW=2, CURVE=0.7", "OUT=140")
        .check("CURVE=0", "OUT=200");
}

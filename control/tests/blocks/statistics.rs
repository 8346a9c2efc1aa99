use crate::rig::rig;

#[test]
fn peak_detect_keeps_the_extreme() {
    rig("PEAK DETECT")
        .check("INP=-3", "OUT=0")
        .follows(("INP", "25371"), ("OUT", "25577"))
        .check("HLD=1, INP=9", "OUT=7")
        .check("RES=1", "OUT=0")
        .check("RES=0, HLD=0, POS=0, INP=-4", "OUT=-4")
        .check("INP=-1", "OUT=-4");
}

#[test]
fn snapavg_averages_the_means_of_its_windows() {
    rig("SNAPAVG")
        .set("TICS=2")
        .follows(("INP", "1235679"), ("OUT", "0022244"))
        .shows("TTL=8, CNT=2")
        .run("HLD=1", 1.0)
        .shows("OUT=4, CNT=2")
        .check("RES=1", "OUT=0, TTL=0, CNT=0")
        .set("RES=0, HLD=0")
        .follows(("INP", "333"), ("OUT", "003"));
}

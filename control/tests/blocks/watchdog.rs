use crate::rig::rig;

#[test]
fn watchdogs_trip_when_the_heartbeat_stops() {
    for (name, beat, timeout) in [("COM WD", "WD IP", "TOUT"), ("COM LOSS", "WDIN", "TIM")] {
        rig(name)
            .put(timeout, 0.03)
            .follows((beat, "0101"), ("WDOUT", "1010"))
            .follows((beat, "00001111110"), ("TRIP", "00000000110"))
            .follows(("EN", "1111001111"), ("TRIP", "0001000001"));
    }
}

#[test]
fn eip_tout_times_both_kinds_of_message() {
    rig("EIP TOUT")
        .set("RPI=0.02")
        .follows(("IMPL MSG", "10010001"), ("EIP IMPL TO", "00000010"))
        .run("IMPL MSG=0", 5.0)
        .shows("EIP GENL TO=0")
        .check("", "EIP GENL TO=1")
        .check("GENL MSG=1", "EIP GENL TO=0, EIP IMPL TO=1");
}

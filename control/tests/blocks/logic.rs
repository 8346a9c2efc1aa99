use crate::rig::{numbered, rig};

const INPUTS: [&str; 5] = ["INPA", "INPB", "INPC", "INPD", "INPE"];

#[test]
fn and_gates_need_every_input() {
    for (name, count) in [("2 AND", 2), ("5 AND", 5)] {
        let mut gate = rig(name);
        gate.check("INPA=1", "OUT=1");
        for bits in 0..1 << count {
            gate.bits(&INPUTS[..count], bits).scans(1).is("OUT", (bits + 1 == 1 << count).into());
        }
    }
}

#[test]
fn or_gates_need_any_input() {
    for (name, count) in [("2 OR", 2), ("DIGITAL OR", 4)] {
        let mut gate = rig(name);
        gate.check("INPA=0", "OUT=0");
        for bits in 0..1 << count {
            gate.bits(&INPUTS[..count], bits).scans(1).is("OUT", (bits != 0).into());
        }
    }
}

#[test]
fn bit_invert_inverts() {
    rig("BIT INVERT").follows(("INP", "010"), ("OUT", "101"));
}

#[test]
fn eight_bit_invert_inverts_each_bit() {
    let mut invert = rig("8 BIT INVERT");
    for bits in 0..256 {
        invert.bits(&numbered("INP", "INP", 8), bits).scans(1);
        assert_eq!(invert.number(&numbered("OUT", "OUT", 8)), 255 - bits);
    }
}

#[test]
fn bit_select_takes_a_when_high() {
    rig("BIT SELECT")
        .set("INPA=1")
        .follows(("SEL A", "10"), ("OUT", "10"))
        .set("INPA=0, INPB=1")
        .follows(("SEL A", "10"), ("OUT", "01"));
}

#[test]
fn demux_routes_to_one_output() {
    rig("DEMUX")
        .check("INP=1", "OUT0=1, OUT1=0, OUT2=0, OUT3=0")
        .check("BIT1=1", "OUT0=0, OUT1=1, OUT2=0, OUT3=0")
        .check("BIT1=0, BIT2=1", "OUT0=0, OUT1=0, OUT2=1, OUT3=0")
        .check("BIT1=1", "OUT0=0, OUT1=0, OUT2=0, OUT3=1")
        .check("INP=0", "OUT3=0");
}

#[test]
fn bit_convert_counts_in_binary_while_enabled() {
    let mut convert = rig("BIT CONVERT");
    convert.check("INPA=1, ENABLE=0", "OUT=0").set("ENABLE=1");
    for number in 0..16 {
        convert.bits(&INPUTS[..4], number).scans(1).is("OUT", number.into());
    }
    convert.check("ENABLE=0, INPD=0", "OUT=15");
}

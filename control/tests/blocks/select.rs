use crate::rig::{numbered, rig};

#[test]
fn copy_copies() {
    rig("COPY").check("INP=-7.5", "OUT=-7.5");
}

#[test]
fn analog_switch_gives_zero_when_off() {
    rig("ANALOG SWITCH").check("INP=5", "OUT=5").check("EN=0", "OUT=0");
}

#[test]
fn analog_select_takes_a_when_high() {
    rig("ANALOG SELECT").check("INPA=1, INPB=2, SELA=1", "OUT=1").check("SELA=0", "OUT=2");
}

#[test]
fn four_analog_select_follows_its_truth_table() {
    rig("4 ANALOG SELECT")
        .check("INPA=1, INPB=2, INPC=3, INPD=4", "OUT=1")
        .check("CNTL1=1, CNTL2=0", "OUT=3")
        .check("CNTL1=0, CNTL2=1", "OUT=2")
        .check("CNTL1=1, CNTL2=1", "OUT=4");
}

#[test]
fn most_win_takes_the_highest_wired_input() {
    rig("MOST WIN")
        .check("INPB=-20", "OUT=-20")
        .check("INPA=40, INPC=-30", "OUT=40")
        .check("INPC=41", "OUT=41");
}

#[test]
fn least_win_takes_the_lowest_wired_input() {
    rig("LEAST WIN")
        .check("INPA=40", "OUT=40")
        .check("INPB=-20, INPC=-30", "OUT=-30")
        .check("INPB=-31", "OUT=-31");
}

#[test]
fn mov8_copies_while_enabled() {
    let mut mov = rig("MOV8");
    for n in 1..=8 {
        let (input, output) = (format!("IN{n}"), format!("OUT{n}"));
        mov.set("EN=1").put(&input, n.into()).scans(1).is(&output, n.into());
        mov.set("EN=0").put(&input, -1.0).scans(1).is(&output, n.into());
    }
}

#[test]
fn recipe_moves_all_ten_values_by_priority() {
    let mut recipe = rig("RECIPE");
    for (set, base) in [("RECA", 100), ("RECB", 200), ("RECC", 300)] {
        for (pin, value) in numbered(set, set, 10).iter().zip(base..) {
            recipe.put(pin, value.into());
        }
    }
    for (choice, base, fault) in [
        (0, 100, 1),
        (1, 100, 0),
        (2, 200, 0),
        (3, 100, 1),
        (4, 300, 0),
        (5, 100, 1),
        (6, 200, 1),
        (7, 100, 1),
    ] {
        recipe.bits(&["ENA", "ENB", "ENC"], choice).scans(1).is("FLT", fault.into());
        for (pin, value) in numbered("OUT", "OUT", 10).iter().zip(base..) {
            recipe.is(pin, value.into());
        }
    }
}

#[test]
fn recipe_starts_with_set_a_and_holds_while_disabled() {
    rig("RECIPE")
        .check("RECA=1, RECB=2, ENB=1, EN=0", "OUT=1, FLT=0")
        .check("EN=1", "OUT=2")
        .check("EN=0, ENB=0, RECB=9", "OUT=2, FLT=0");
}

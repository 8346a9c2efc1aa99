use crate::rig::{Rig, rig};

/// Both blocks at half speed, with three feedbacks that can be told apart.
fn running() -> [Rig; 2] {
    ["TACH SELECT", "TACH SELECT-W"].map(|name| {
        let mut select = rig(name);
        select.check("MXSPD=1000, TACH1=501, TACH2=502, CEMF=500", "OUT=501, 1WARN=0, 2WARN=0, TL=0");
        select
    })
}

#[test]
fn the_bits_choose_the_feedback() {
    for mut select in running() {
        select.check("1 OR 2=0", "OUT=502").check("SPDVOL=0", "OUT=500").check("GAIN=2", "OUT=1000");
    }
}

#[test]
fn a_tach_fails_when_slow_or_reversed_at_speed() {
    for (feedbacks, failed) in [
        ("CEMF=200, TACH1=0", 0.0),
        ("CEMF=201, TACH1=50", 0.0),
        ("CEMF=201, TACH1=49", 1.0),
        ("CEMF=-500, TACH1=-500", 0.0),
        ("CEMF=-500, TACH1=-49", 1.0),
        ("CEMF=500, TACH1=-500", 1.0),
        ("CEMF=100, TACH1=-100", 0.0),
    ] {
        for mut select in running() {
            select.set(feedbacks).scans(1).is("1WARN", failed).is("TL", failed);
        }
    }
}

#[test]
fn a_loss_lasts_until_reset() {
    for mut select in running() {
        select
            .check("TACH1=3", "OUT=3, TL=1")
            .check("TACH1=501", "1WARN=1, TL=1")
            .check("RES=1, TACH1=3, RED=1", "OUT=3, 1WARN=0, TL=0");
    }
}

#[test]
fn it_falls_back_to_the_other_tach_and_then_to_cemf() {
    for (backups, first_loss, second_loss) in [
        ("RED=1, V RED=1", "OUT=502, TL=0", "OUT=500, TL=0"),
        ("RED=1", "OUT=502, TL=0", "OUT=4, TL=1"),
        ("V RED=1", "OUT=500, TL=0", "OUT=500, TL=0"),
    ] {
        for mut select in running() {
            select
                .set(backups)
                .check("TACH1=3", first_loss)
                .check("TACH2=4", second_loss)
                .shows("1WARN=1, 2WARN=1");
        }
    }
}

#[test]
fn it_never_moves_to_a_tach_that_has_failed() {
    for mut select in running() {
        select.check("1 OR 2=0, RED=1, TACH1=3", "OUT=502, 1WARN=1, TL=0").check("TACH2=4", "OUT=4, TL=1");
    }
}

#[test]
fn only_the_plain_block_judges_after_scaling() {
    let feedbacks = "MXSPD=1000, GAIN=3, CEMF=100";
    rig("TACH SELECT").check(feedbacks, "1WARN=1");
    rig("TACH SELECT-W").check(feedbacks, "1WARN=0").check("CEMF=201", "1WARN=1");
}
